"""Fits an equipment type's parameters from the ledger, keeps the fit as a proposal, and applies it."""

from collections import Counter, defaultdict
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from equipment.ledger import UnitState, states
from equipment.ledger.lives import lives
from equipment.models import EquipmentType, Failure, Fit, Maintenance, MeterReading, Source, Unit, Usage, Wear
from equipment.models.wear import PARAMETERS, wear_from
from equipment.reliability.exposure import Interval
from equipment.reliability.fitting import CannotFit, Estimate, fit

USUAL_THRESHOLD = 0.8
REPAIRED_WITHIN = timedelta(days=7)


class Mode(NamedTuple):
    name: str
    failures: int
    downtime_h: float


def failure_modes(equipment_type: EquipmentType, moment: datetime) -> list[Mode]:
    """The most frequent first. Spellings that differ only in case are one mode."""
    failures = Failure.objects.filter(unit__equipment_type=equipment_type, at__lte=moment).order_by("at")
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    downtime: dict[str, float] = defaultdict(float)
    for mode, hours in failures.values_list("mode", "downtime_h"):
        name = spellings.setdefault(mode.casefold(), mode)
        counts[name] += 1
        downtime[name] += hours or 0
    return [Mode(name, count, downtime[name]) for name, count in counts.most_common()]


def propose(equipment_type: EquipmentType, gamma_h: float = 0) -> Fit:
    """An unsaved fit to all that the ledger holds for the type's units, retired ones too. Raises CannotFit."""
    moment = SiteSettings.load().now()
    units = list(equipment_type.units.select_related("equipment_type").prefetch_related("members"))
    machines = lives(units, moment)
    left_out = {
        "without_hours": sum(life.failures_without_hours for life in machines),
        "repairs_alone": _repairs_without_a_failure(units, moment),
    }
    try:
        intervals = [interval for life in machines for interval in life.intervals]
        estimate = fit(intervals, gamma_h, equipment_type.threshold or USUAL_THRESHOLD)
    except CannotFit as error:
        raise CannotFit(" ".join([str(error), *_left_out(left_out)])) from error
    data = {
        "until": moment.isoformat(),
        "model": "power-law" if any(life.minimally_repaired for life in machines) else "weibull",
        "intervals": {life.name: life.intervals for life in machines if life.intervals},
        "modes": failure_modes(equipment_type, moment),
        **left_out,
        "taken_as_new": [life.name for life in machines if life.taken_as_new],
        "generated": Failure.objects.filter(unit__in=units, source=Source.GENERATED).exists(),
        "estimated": Usage.objects.filter(unit__in=units, source=Source.ESTIMATED).exists(),
    }
    return Fit(equipment_type=equipment_type, gamma_h=gamma_h, data=data, result=asdict(estimate))


def estimate_of(proposal: Fit) -> Estimate:
    return Estimate(**proposal.result)


def intervals_of(proposal: Fit) -> list[tuple[str, Interval]]:
    return [(name, Interval(*row)) for name, rows in proposal.data["intervals"].items() for row in rows]


def cautions(proposal: Fit) -> list[str]:
    """What a reader should know about the data behind a fit."""
    data = proposal.data
    texts = _left_out(data)
    if data["generated"]:
        texts.append(_("The data hold generated failures. They show how fitting works, and describe no real machine."))
    if data["estimated"]:
        texts.append(_("Some hours of service are estimated from dates and the operating hours per day."))
    if data["taken_as_new"]:
        text = _("Taken as new where their records begin: %(units)s. If one was not, enter its service age then.")
        texts.append(text % {"units": ", ".join(data["taken_as_new"])})
    if _ledger_changed_since(proposal):
        texts.append(_("Failures, maintenance or readings have changed since. Fit again to take them in."))
    return texts


def _ledger_changed_since(proposal: Fit) -> bool:
    units = proposal.equipment_type.units.all()
    later = {"unit_id__in": list(units.values_list("pk", flat=True)), "history_date__gt": proposal.made_at}
    return any(model.history.filter(**later).exists() for model in (Failure, Maintenance, MeterReading))


def _repairs_without_a_failure(units: list[Unit], moment: datetime) -> int:
    """Only failures are fitted, so corrective work that follows none hints at a failure that nobody entered."""
    done = Maintenance.objects.filter(unit__in=units, status=Maintenance.Status.DONE, end__lte=moment)
    causes = Failure.objects.filter(
        unit=OuterRef("unit"), at__gte=OuterRef("start") - REPAIRED_WITHIN, at__lte=OuterRef("end")
    )
    return done.filter(~Exists(causes), purpose=Maintenance.Purpose.CORRECTIVE).count()


def _left_out(counts: dict[str, Any]) -> list[str]:
    texts = {
        "without_hours": _(
            "Failures left out, because no hours of service lead up to them: %(count)s. "
            "Meter readings or usage give those hours."
        ),
        "repairs_alone": _(
            "Corrective maintenances with no failure in the week before: %(count)s. "
            "They count as failures only if you enter the failures."
        ),
    }
    return [text % {"count": counts[key]} for key, text in texts.items() if counts[key]]


def parameters_before(proposal: Fit) -> dict[str, Any]:
    """Those that the fit replaced, or those that it would replace."""
    return proposal.replaced or {name: getattr(proposal.equipment_type, name) for name in PARAMETERS}


def former_wear(proposal: Fit) -> Wear | None:
    return EquipmentType(**parameters_before(proposal)).wear


def proposed_wear(proposal: Fit) -> Wear:
    """The fit's β, η and γ with the type's other parameters. More digits than these would only feign precision."""
    estimate, before = estimate_of(proposal), parameters_before(proposal)
    return Wear(
        beta=float(f"{estimate.beta:.4g}"),
        eta_h=float(f"{estimate.eta:.5g}"),
        gamma_h=proposal.gamma_h,
        threshold=before["threshold"] or estimate.threshold,
        maintenance_h=before["maintenance_h"] or 0,
        age_after_h=before["age_after_h"] or 0,
    )


def consequences(proposal: Fit) -> list[tuple[UnitState, UnitState]]:
    """Each unit of the type as it stands now, under the former parameters and under the fit's."""
    now = SiteSettings.load().now()
    layers = EquipmentType(**parameters_before(proposal)), EquipmentType(**asdict(proposed_wear(proposal)))

    def under(state: UnitState, layer: EquipmentType) -> UnitState:
        copy = replace(state)
        copy.wear = wear_from(state.unit, layer)
        return copy

    units = Unit.objects.in_service(now).filter(equipment_type=proposal.equipment_type)
    return [(under(state, layers[0]), under(state, layers[1])) for state in states(now, units)]


def obstacle(proposal: Fit) -> str | None:
    """Why the fit cannot be applied, if it cannot."""
    if proposal.applied_at:
        return _("This fit has already been applied.")
    if not estimate_of(proposal).supports_maintenance:
        return _("No maintenance interval can be drawn from this fit, so it cannot be applied.")
    if proposal.equipment_type.maintenance_h is None:
        return _("Give the equipment type a maintenance time first: plans need it together with β and η.")
    try:
        _with_proposal(proposal).full_clean()
    except ValidationError as error:
        return _("This fit cannot be applied. %(reason)s") % {"reason": " ".join(error.messages)}
    return None


def _with_proposal(proposal: Fit) -> EquipmentType:
    changed = EquipmentType.objects.get(pk=proposal.equipment_type_id)
    for name, value in asdict(proposed_wear(proposal)).items():
        setattr(changed, name, value)
    return changed


@transaction.atomic
def apply(proposal: Fit, author: str) -> None:
    """Make the fit's parameters those of its type. Units that override them keep their own."""
    proposal = Fit.objects.select_for_update().select_related("equipment_type").get(pk=proposal.pk)
    if reason := obstacle(proposal):
        raise InputError(reason)
    changed = _with_proposal(proposal)
    changed._change_reason = _("Applied fit %(number)s") % {"number": proposal.pk}  # type: ignore[attr-defined]
    changed.save()
    proposal.replaced = parameters_before(proposal)
    proposal.applied_at, proposal.applied_by = timezone.now(), author
    proposal.save()
