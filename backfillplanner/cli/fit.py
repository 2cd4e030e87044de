"""`backfillplanner fit`: reliability parameters from a file of life or repair data."""

import json
import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from backfillplanner.errors import InputError
from backfillplanner.tabular.limits import read_file
from backfillplanner.tabular.questions import add_flags, answers_from
from backfillplanner.words import gettext as _
from equipment.reliability.confidence import LEVEL
from equipment.reliability.files import LifeData, read_life_data
from equipment.reliability.fitting import CannotFit, Estimate, Verdict, fit, rounded


def run(arguments: list[str]) -> int:
    options = _options(arguments)
    name = str(options.file)
    data = read_life_data(read_file(options.file), name, answers_from(vars(options)))
    try:
        estimate = fit(data.intervals, options.location, options.threshold)
    except CannotFit as error:
        raise InputError(f"{name}: {error}") from error
    for note in data.notes:
        print(note, file=sys.stderr)
    print(_as_json(data, estimate) if options.json else _as_text(data, estimate))
    return 0


def _options(arguments: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog="backfillplanner fit",
        description="Fit a Weibull curve to life data (columns hours, event: failure or suspension), "
        "or a power-law process to repair data (columns unit, hours, event: failure or end).",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV file or a workbook")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--location", type=float, default=0, metavar="H", help="the fixed location γ (default: 0)")
    parser.add_argument(
        "--threshold", type=float, default=0.8, metavar="R", help="the reliability for the due age (default: 0.8)"
    )
    parser.add_argument("--ones", choices=("failure", "suspension"), help="what 1 or yes means in the event column")
    add_flags(parser, dates=False)
    options = parser.parse_args(arguments)
    if not 0 <= options.location < math.inf:
        raise InputError(_("--location must be 0 or more hours."))
    if not 0 < options.threshold < 1:
        raise InputError(_("--threshold must lie between 0 and 1. Write 80% as 0.8."))
    return options


def _as_json(data: LifeData, estimate: Estimate) -> str:
    result = {"model": data.model, **asdict(estimate), "confidence": LEVEL, "machines": data.machines}
    if not estimate.supports_maintenance:
        result |= {"due_age": None, "due_age_interval": None}
    result |= {"verdict": estimate.verdict, "findings": [estimate.trend_text, estimate.goodness_text]}
    return json.dumps(result, indent=2)


def _as_text(data: LifeData, estimate: Estimate) -> str:
    titles = {
        "weibull": _("Weibull fit. Items: %(machines)s. Failures: %(failures)s."),
        "power-law": _("Power-law fit of repaired units. Units: %(machines)s. Failures: %(failures)s."),
    }
    title = titles[data.model] % {"machines": data.machines, "failures": estimate.failures}
    fitted = [
        (_("shape β"), estimate.beta, estimate.beta_interval),
        (_("scale η (h)"), estimate.eta, estimate.eta_interval),
    ]
    if estimate.verdict == Verdict.TOO_FEW:
        return "\n".join([title, estimate.trend_text, *(_span(name, interval) for name, _value, interval in fitted)])
    figures = [_figure(*each) for each in fitted]
    if estimate.gamma:
        figures.append(f"  {_('location γ (h)')} = {rounded(estimate.gamma)}")
    if estimate.supports_maintenance:
        label = _("age at which R falls to %(threshold)s (h)") % {"threshold": estimate.threshold}
        figures.append(_figure(label, estimate.due_age, estimate.due_age_interval))
    return "\n".join([title, *figures, estimate.trend_text, estimate.goodness_text])


def _figure(label: str, value: float, interval: Sequence[float]) -> str:
    numbers = {"name": label, "value": rounded(value, 5), "low": rounded(interval[0]), "high": rounded(interval[1])}
    return "  " + _("%(name)s = %(value)s (95%% interval: %(low)s to %(high)s)") % numbers


def _span(label: str, interval: Sequence[float]) -> str:
    numbers = {"name": label, "low": rounded(interval[0]), "high": rounded(interval[1])}
    return "  " + _("%(name)s: from %(low)s to %(high)s (95%% interval)") % numbers
