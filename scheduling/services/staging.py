"""Giving a lift the stages that its method and its size call for. All of it happens in memory, until `save`."""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import count, islice
from math import ceil

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.models import CureLink, Fill, PinnedUnit, Stage, Step
from scheduling.models.fills import OF_THE_LIFT
from scheduling.models.layout import MAX_TONNES, natural_key
from scheduling.services.lifts import Lift
from scheduling.services.revising import discard, save_revised
from scheduling.services.sizing import Size, by_step, in_goes, shared, without_preparation
from scheduling.services.strength_demands import merge_link
from scheduling.services.supply import Supply
from scheduling.services.writing import delete_as, save_as

Status = Fill.Status
#: Of one lift, counting each go of a split pour.
MOST_STAGES = 200
#: What a row takes from the draft of a stage.
DRAFTED = ("stage", "stage_name", "stage_level", "hours", "tonnes", "cure_hours", "recipe", "own_draws", "overruled")


def drafts(lift: Lift, size: Size, supply: Supply, *, afresh: bool) -> list[Fill]:
    """The lift's stages as they should be, in order. Those that have started or are set by hand stand for themselves.

    Unless it is worked out `afresh`, a stage keeps its cure, its recipe and the hours of steps that place nothing,
    and one that was removed stays away. Raises a `ValidationError`.
    """
    old = [fill for fill in lift.stages if fill.hours and fill.status != Status.WITHDRAWN]
    kept = [fill for fill in old if fill.started or (fill.overruled and not afresh)]
    stages = _stages(size, old, kept, afresh)
    own = {stage: [fill for fill in old if fill.stage_id == stage.pk] for stage in stages}
    settled = {stage: sum(fill.total_tonnes for fill in fills if fill in kept) for stage, fills in own.items()}
    stated = [
        settled[stage] if fills and all(fill in kept for fill in fills) else size.stated_tonnes(stage)
        for stage, fills in own.items()
    ]
    result: list[Fill] = []
    cure = 0.0
    for stage, tonnes in zip(stages, shared(size.tonnes, stated), strict=True):
        standing = [fill for fill in own[stage] if fill in kept]
        whole = _whole(size, stage, tonnes, standing)
        if own[stage] and not afresh:
            _carry_over(own[stage][0], whole)
            cure = own[stage][0].cure_hours
        is_done = (standing or stage.pours) and not whole.tonnes
        goes = [] if is_done or not whole.hours else _goes(size, whole, supply)
        if fills := _in_order(size, whole, goes, standing, cure if result else 0):
            result, cure = result + fills, stage.cure_hours
    if len(result) > MOST_STAGES:
        raise _too_many()
    return result


def _stages(size: Size, old: list[Fill], kept: list[Fill], afresh: bool) -> list[Stage]:
    stages = list(size.method.stages.all())
    if not size.tonnes:
        message = _(
            "A volume needs a density. Open “Fill methods”, and enter one for %(method)s. Or give the stope its own, "
            "which in a file is the column “Density (t/m³)”."
        )
        raise ValidationError(message % {"method": size.method})
    if size.tonnes > MAX_TONNES:
        raise ValidationError(_("That comes to more than %(most)s t.") % {"most": f"{MAX_TONNES:,}"})
    if not any(stage.pours for stage in stages):
        raise ValidationError(_("The fill method %(method)s has no work that places fill.") % {"method": size.method})
    if strange := [fill for fill in kept if fill.stage_id not in [stage.pk for stage in stages]]:
        message = _("The stope cannot be worked out again, since %(stope)s has started or is set by hand.")
        raise ValidationError(message % {"stope": strange[0].label})
    present, begun = ({fill.stage_id for fill in fills} for fills in (old, [fill for fill in kept if fill.started]))
    passed = max((stage.position for stage in stages if stage.pk in begun), default=0)
    return [
        stage
        for stage in stages
        if stage.pk in present or (stage.position > passed and (afresh or size.stated_tonnes(stage) is None))
    ]


def _whole(size: Size, stage: Stage, tonnes: float, standing: Sequence[Fill]) -> Fill:
    """What is left of the stage beside the fills that stand, as one fill."""
    steps, lead = size.method.steps_of(stage), size.fill
    left = {key: each - sum(f.tonnes.get(key, 0) for f in standing) for key, each in by_step(tonnes, steps).items()}
    total = max(0, tonnes - sum(fill.total_tonnes for fill in standing))
    shares = zip(left, shared(total, [max(0, each) for each in left.values()]), strict=True)
    whole = Fill(stope=lead.stope, lift=lead.lift, ready=lead.ready, stage=stage, recipe=stage.recipe)
    whole.tonnes = {key: share for key, share in shares if share}
    whole.hours = {step.key: step.usual_hours for step in steps if step.usual_hours and not step.pours}
    whole.hours |= {key: size.hours(stage, placed) for key, placed in whole.tonnes.items()}
    return whole


def _carry_over(old: Fill, whole: Fill) -> None:
    whole.recipe, whole.own_draws, whole.stage_level = old.recipe, old.own_draws, old.stage_level
    placing_nothing = {key: hours for key, hours in old.hours.items() if key not in old.tonnes}
    whole.hours = placing_nothing | {key: whole.hours[key] for key in whole.tonnes}


def _goes(size: Size, whole: Fill, supply: Supply) -> list[Fill]:
    """As few as the stage's longest pour and the supply allow."""
    assert whole.stage
    hours = whole.total_tonnes / min(size.rate(whole.stage), size.greatest_rate(whole.stage))
    least = ceil(round(hours / whole.stage.longest_pour_h, 6)) if whole.stage.longest_pour_h else 1
    return split(whole, list(size.method.steps.all()), supply, least)


def split(whole: Fill, steps: Sequence[Step], supply: Supply, least: int = 1) -> list[Fill]:
    """Unsaved and unnamed copies, at least so many, and each within what the supply allows."""
    for number in range(max(least, supply.pours_needed(whole, steps)), MOST_STAGES + 1):
        goes = [copy(whole) for _index in range(number)]
        for go, amounts in zip(goes, in_goes(whole, steps, number) if number > 1 else (), strict=False):
            go.pk, (go.hours, go.tonnes) = None, amounts
        if number == 1 or all(supply.pours_needed(go, steps) == 1 for go in goes):
            return goes
    raise _too_many()


def _too_many() -> ValidationError:
    message = _("That would take more than %(most)s pours. Check the stope's size, the silos and the breaks.")
    return ValidationError(message % {"most": MOST_STAGES})


def _in_order(size: Size, whole: Fill, goes: list[Fill], standing: list[Fill], cure: float) -> list[Fill]:
    """The goes, named and with their waits, among the fills of the stage that stand."""
    stage = whole.stage
    assert stage
    several = len(goes) + len(standing) > 1
    taken = {fill.stage_name for fill in standing}
    names = numbered(stage.name, taken) if several else iter([stage.name if size.method.is_staged else ""])
    for go, name in zip(goes, names, strict=False):
        go.stage_name, go.cure_hours = name, stage.rest_hours
    fills = sorted(standing + goes, key=lambda fill: natural_key(fill.stage_name))
    if goes and fills[0] is goes[0]:
        goes[0].cure_hours = cure
    elif goes:
        goes[0].hours = without_preparation(goes[0].hours, goes[0], list(size.method.steps.all()))
    return fills


def numbered(name: str, taken: set[str]) -> Iterator[str]:
    names = (f"{name}{'.' if name[-1].isdigit() else ' '}{number}" for number in count(1))
    return (each for each in names if each not in taken)


def split_drafts(lift: Lift, fill: Fill, steps: Sequence[Step], supply: Supply, least: int) -> list[Fill]:
    """The lift's stages, with this one in several goes. Raises a `ValidationError`."""
    goes = split(fill, steps, supply, least)
    names = numbered(fill.stage_name or _("pour"), {other.stage_name for other in lift.rows})
    for go, name in zip(goes, islice(names, len(goes)), strict=True):
        go.stage_name, go.overruled = name, True
    for go in goes[1:]:
        go.cure_hours = fill.stage.rest_hours if fill.stage else 0
    return [each for stage in lift.stages for each in (goes if stage is fill else [stage])]


class Restaging:
    """Makes a lift's rows those of the drafts. A row is used again where it can be, so versions still know it."""

    def __init__(self, lift: Lift, wanted: Sequence[Fill]) -> None:
        old, lead = lift.stages, copy(lift.next)
        due, was = lift.last.due, {id(fill): fill.stage_id for fill in old}
        ends = {fill.stage_id: fill for fill in old if fill.stage_id}
        rows = self._rows(lift, wanted)
        #: They are withdrawn in memory, and deleted on saving if no version names them.
        self.dropped = [fill for fill in old if not any(fill is row for row in rows)]
        for sequence, (row, draft) in enumerate(zip(rows, wanted, strict=True), 1):
            if row is not draft:
                _take(row, draft, lead)
            for part in lift.rows:
                if part.stage_name == row.stage_name:
                    part.sequence = sequence
        for fill in self.dropped:
            fill.status = Status.WITHDRAWN
        if not old[-1].finished:
            old[-1].due = None
        lift.last.due = due
        self._unpinned = [row for row in rows if was.get(id(row)) not in (None, row.stage_id)]
        # What waited for the end of a stage, or of the lift, goes on doing so.
        new_ends = {row.stage_id: row for row in rows}
        heirs = [(fill, new_ends.get(was[id(fill)], rows[-1])) for fill in (*self.dropped, *ends.values())]
        self._heirs = {fill.pk: heir for fill, heir in [*heirs, (old[-1], rows[-1])] if fill.pk}
        self._first = lift.next
        if held := [fill for fill in self.dropped if fill.on_hold and not self._first.started]:
            self._first.on_hold, self._first.hold_reason = True, held[0].hold_reason
        for fill in self.dropped:
            fill.on_hold = False

    @staticmethod
    def _rows(lift: Lift, wanted: Sequence[Fill]) -> list[Fill]:
        names = {draft.stage_name for draft in wanted}
        by_name = {fill.stage_name: fill for fill in lift.rows if fill.part == 1}
        spare = [fill for fill in lift.stages if fill.stage_name not in names]
        for draft in wanted:
            if draft.stage_name not in by_name:
                alike = [fill for fill in spare if fill.stage_id == draft.stage_id] or spare
                if alike:
                    spare = [fill for fill in spare if fill is not alike[0]]
                else:
                    lift.rows.append(Fill(stope=draft.stope, lift=draft.lift, ready=lift.first.ready, stage_name="?"))
                by_name[draft.stage_name] = alike[0] if alike else lift.rows[-1]
        return [by_name[draft.stage_name] for draft in wanted]

    def pass_on(self, fill: Fill, heir: Fill) -> None:
        """What waited for the one is to wait for the other."""
        self._heirs[fill.pk] = heir

    def save(self, user: User | None) -> None:
        """Once the rows themselves are saved. Call it as the sole writer."""
        moved = {pk: heir for pk, heir in self._heirs.items() if heir.pk != pk}
        dropped = [fill for fill in self.dropped if fill.pk]
        for link in CureLink.objects.filter(after__in=moved).select_related("fill"):
            _move(link, "after", moved[link.after_id], user)
            save_revised(link.fill, user)
        for link in CureLink.objects.filter(fill__in=dropped):
            _move(link, "fill", self._first, user)
        delete_as(user, PinnedUnit.objects.filter(fill__in=self._unpinned))
        for fill in dropped:
            discard(fill, user)


def _take(row: Fill, draft: Fill, lead: Fill) -> None:
    if row.stage_id not in (None, draft.stage_id):
        row.pinned_start = None
    for source, keys in ((draft, DRAFTED), (lead, OF_THE_LIFT)):
        for key in keys:
            setattr(row, key, getattr(source, key))
    row.status = Status.WAITING


def _move(link: CureLink, side: str, fill: Fill, user: User | None) -> None:
    setattr(link, side, fill)
    if twin := CureLink.objects.filter(fill=link.fill, after=link.after).first():
        merge_link(link, twin, user)
    else:
        save_as(user, link)
