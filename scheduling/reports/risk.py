"""A version's risk as a superintendent reads it. Page, PDF, workbook and API all show these rows and sentences."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from backfillplanner.offered_names import shown_name
from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.engine.case import minutes
from scheduling.engine.plan import Figures
from scheduling.engine.risk.result import Risk, Source, UnitRisk
from scheduling.reports.clock import Clock, Moment
from scheduling.reports.rows import StopeRow, WholeStope
from scheduling.reports.text import chance

#: A due time that is met less often than this is pointed out.
_SAFE_ENOUGH = 0.9


class EndRow(NamedTuple):
    """When a stope, or one stage of it, may end."""

    stage: StopeRow
    #: Whether the stope is then full.
    is_last: bool
    likely: Moment
    bad: Moment
    on_time: float | None

    @property
    def name(self) -> str:
        return self.stage.part_of if self.is_last else self.stage.id

    @property
    def is_doubtful(self) -> bool:
        return self.on_time is not None and self.on_time < _SAFE_ENOUGH

    @property
    def sentence(self) -> str:
        if self.is_last:
            text = _("Nine times in ten, %(stope)s is full by %(time)s, if the plan is kept to.")
        else:
            text = _("Nine times in ten, %(stope)s is finished by %(time)s, if the plan is kept to.")
        return text % {"stope": self.name, "time": self.bad.with_weekday}


class SourceRow(NamedTuple):
    label: str
    hours: float


@dataclass(frozen=True)
class RiskReport:
    risk: Risk
    is_generated: bool
    planned: Figures
    _stopes: list[WholeStope]
    _clock: Clock

    @cached_property
    def ends(self) -> dict[str, EndRow]:
        """Of every stage, by its id."""
        found, moment = {each.id: each for each in self.risk.stopes}, self._clock.moment
        rows = {}
        for stope in self._stopes:
            last = max(reversed(stope.stages), key=lambda stage: stage.end.minute)
            for stage in stope.stages:
                own = found[stage.id]
                likely, bad = moment(minutes(own.end_p50_h)), moment(minutes(own.end_p90_h))
                rows[stage.id] = EndRow(stage, stage is last, likely, bad, own.on_time)
        return rows

    @property
    def stages(self) -> list[EndRow]:
        return list(self.ends.values())

    @cached_property
    def stopes(self) -> list[EndRow]:
        """The last stage of each stope, and any other that has a due time."""
        return [row for row in self.stages if row.is_last or row.on_time is not None]

    @property
    def has_due_times(self) -> bool:
        return any(row.on_time is not None for row in self.stopes)

    @property
    def units(self) -> list[UnitRisk]:
        """The likeliest to fail first."""
        return sorted(self.risk.units, key=lambda unit: -unit.breakdown_in_pour)

    @property
    def sources(self) -> list[SourceRow]:
        return [SourceRow(_source_label(source), source.saving) for source in self.risk.sources]

    @property
    def sources_note(self) -> str:
        if not self.risk.is_weighted:
            return _("Each figure is the delay that this adds on average.")
        return _("Each figure is the delay that this adds on average, weighted by priorities and due times.")

    @property
    def delays(self) -> list[tuple[str, float]]:
        return [
            (_("Planned delay"), self.planned.total_delay_h),
            (_("Likely delay"), self.risk.likely_delay_h),
            (_("Delay in a bad case"), self.risk.bad_delay_h),
        ]

    @property
    def sentences(self) -> list[str]:
        delays = {"likely": duration(self.risk.likely_delay_h), "bad": duration(self.risk.bad_delay_h)}
        text = _(
            "If the plan is kept to, the delay stays within %(likely)s half the time, and %(bad)s nine times in ten."
        )
        sentences = [text % delays]
        if self.stopes:
            sentences.append(max(self.stopes, key=lambda row: row.bad.minute).sentence)
        if doubtful := [row for row in self.stopes if row.is_doubtful]:
            worst = min(doubtful, key=lambda row: row.on_time or 0)
            text = _("%(stope)s is the least likely to meet its due time: %(chance)s, if the plan is kept to.")
            sentences.append(text % {"stope": worst.name, "chance": chance(worst.on_time)})
        return sentences

    @property
    def basis(self) -> str:
        text = _(
            "The plan was replayed %(runs)s times, with overruns and breakdowns by chance. "
            "All these figures hold if the plan is kept to. Planning again after a setback usually does better."
        )
        return text % {"runs": f"{self.risk.runs:,}"}

    @property
    def caution(self) -> str:
        return generated_caution() if self.is_generated else ""


def generated_caution() -> str:
    return _("Spreads or repair times were generated for the demonstration. They describe no real mine.")


def _source_label(source: Source) -> str:
    if source.type == "step":
        return _("Overruns of %(name)s") % {"name": shown_name(source.name)}
    return _("Breakdowns of %(name)s") % {"name": source.name}
