"""What a planner does to one fill. Each returns the fill as saved, or raises `Invalid`, `WrongState` or `StaleEdit`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.clock import in_hours
from scheduling.engine.case import minutes
from scheduling.models import CureLink, Fill, Method, Step, Stope
from scheduling.models.layout import MAX_HOURS, fill_label
from scheduling.notes import Note
from scheduling.services import values
from scheduling.services.course import all_steps
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.fill_rows import FillRow, Outcome
from scheduling.services.lifts import Lift, lift_of
from scheduling.services.revising import current, discard, save_revised
from scheduling.services.sizing import Size
from scheduling.services.staging import MOST_STAGES, Restaging, split_drafts
from scheduling.services.supply import Supply
from scheduling.services.upsert import upsert_fills
from scheduling.services.usage import write_usage
from scheduling.services.writing import create_all, save_as, sole_writer

MOST_LIFTS_OF_A_SPLIT = 20


def create_fill(row: FillRow, user: User | None, *, create_levels: bool = False) -> Fill:
    """A new stope, or the next lift of a known one. A stope that is still open needs its new `lift` to be named."""
    with sole_writer():
        (outcome,) = upsert_fills([row], user, create_levels=create_levels)
        fill = outcome.fill
        revived = "status" in outcome.changes
        if fill and fill.pk and outcome.action != "new" and not revived:
            message = _("%(stope)s exists already. Edit it, or give the number of a new lift.")
            raise Invalid({"code": message % {"stope": outcome.label}})
        return _saved(outcome)


def update_fill(fill: Fill, row: FillRow, user: User | None, *, create_levels: bool = False) -> Fill:
    """Change the values in `row`. Another `code` renames the stope, with all its lifts."""
    with sole_writer():
        fill = current(fill, row.get("revision"))
        if row.get("lift") not in (None, fill.lift):
            raise Invalid({"lift": _("The number of a lift cannot be changed.")})
        if row.get("part") not in (None, fill.part):
            raise Invalid({"part": _("The number of a part cannot be changed.")})
        if "code" in row and row["code"] != fill.stope.code:
            _rename(fill, row["code"], user)
        if row.get("stage", fill.stage_name) != fill.stage_name:
            raise Invalid({"stage": _("The name of a stage cannot be changed.")})
        place: FillRow = {"code": fill.stope.code, "lift": fill.lift, "stage": fill.stage_name, "part": fill.part}
        row = row | place | {"revision": fill.revision}
        return _saved(upsert_fills([row], user, create_levels=create_levels)[0])


def _rename(fill: Fill, code: str, user: User | None) -> None:
    try:
        fill.stope.code = values.name(code, 100)
        fill.stope.full_clean()
    except ValidationError as error:
        raise Invalid({"code": error.messages}) from None
    save_as(user, fill.stope)
    save_revised(fill, user)


def _saved(outcome: Outcome) -> Fill:
    outcome.errors.refuse()
    if outcome.action == "finished":
        raise WrongState(_("%(stope)s is finished. Only its record can be corrected.") % {"stope": outcome.label})
    assert outcome.fill
    return outcome.fill


def _waiting(fill: Fill, revision: int | None) -> Fill:
    fill = current(fill, revision)
    if fill.status != Fill.Status.WAITING:
        raise WrongState(_("This can only be done to a stope that is waiting, and %(stope)s is not.") % {"stope": fill})
    return fill


def hold_fill(fill: Fill, user: User | None, reason: str = "", *, revision: int | None = None) -> Fill:
    """Keep it out of plans, along with the fills that wait for it."""
    with sole_writer():
        return update_fill(_waiting(fill, revision), {"on_hold": True, "hold_reason": reason}, user)


def release_fill(fill: Fill, user: User | None, *, revision: int | None = None) -> Fill:
    with sole_writer():
        return update_fill(_waiting(fill, revision), {"on_hold": False}, user)


def pin_fill(
    fill: Fill, user: User | None, start: datetime | None, units: Sequence[str] = (), *, revision: int | None = None
) -> Fill:
    """Replace its pins. No start and no units unpin it."""
    with sole_writer():
        return update_fill(_waiting(fill, revision), {"pinned_start": start, "pinned_units": units}, user)


def remove_fill(fill: Fill, user: User | None, *, revision: int | None = None) -> bool:
    """Delete a waiting fill, and return True. If a version names it, it is kept as withdrawn instead.

    To remove the rest of an interrupted fill is to say that the stope is full after all.
    """
    with sole_writer():
        fill = _waiting(fill, revision)
        lift = lift_of(fill)
        before = lift.before(fill)
        if after := next((other for other in lift.stages if other.sequence > fill.sequence), None):
            if fill.part == 1 and not after.started:
                _take_place_of(fill, after, user)
        elif before and fill.part == 1 and not before.finished:
            before.due = before.due or fill.due
            save_revised(before, user)
        if followers := fill.awaited_by.filter(fill__status=Fill.Status.WAITING).select_related("fill__stope"):
            names = {"stope": fill.label, "others": ", ".join(link.fill.label for link in followers)}
            raise WrongState(_("These stopes wait for %(stope)s: %(others)s. Remove their cure links first.") % names)
        if earlier := fill.parts.filter(part__lt=fill.part).last():
            earlier.full = True
            write_usage(save_revised(earlier, user), user)
        return discard(fill, user)


def _take_place_of(removed: Fill, stage: Fill, user: User | None) -> None:
    """The next stage now waits for all that the removed one waited for."""
    stage.cure_hours = removed.cure_hours
    stage.not_before = max(filter(None, (stage.not_before, removed.not_before)), default=None)
    for link in CureLink.objects.filter(fill=removed).exclude(after__in=stage.cure_links.values("after")):
        link.fill = stage
        save_as(user, link)
    save_revised(stage, user)


def remove_stope(fill: Fill, user: User | None, *, revision: int | None = None) -> bool:
    """Remove every waiting stage of the fill's lift. True if all are deleted."""
    with sole_writer():
        waiting = _waiting(fill, revision).stages.filter(status=Fill.Status.WAITING).reverse()
        deleted = [remove_fill(stage, user) for stage in waiting]
        return all(deleted)


def work_out_again(fill: Fill, user: User | None, *, revision: int | None = None) -> Fill:
    """Give the lift the stages that its method now has. What was set by hand is dropped; what has started stays."""
    with sole_writer():
        return update_fill(lift_of(current(fill, revision)).next, {"afresh": True}, user)


def split_pour(fill: Fill, user: User | None, pours: int = 2, *, revision: int | None = None) -> list[Fill]:
    """Pour it in at least so many goes, or as many more as the supply needs. They follow each other with no cure."""
    faults = values.Faults()
    pours = faults.check("pours", values.whole_number, pours, 2, MOST_STAGES)
    faults.refuse()
    with sole_writer():
        lift = lift_of(_waiting(fill, revision))
        fill = next(each for each in lift.rows if each.pk == fill.pk)
        if not fill.total_tonnes or fill.part > 1:
            raise WrongState(_("%(stope)s has no tonnes to share out.") % {"stope": fill.label})
        wanted = faults.check("pours", split_drafts, lift, fill, all_steps(), Supply(), pours)
        faults.refuse()
        restaging = Restaging(lift, wanted)
        if taken := Stope.objects.filter(code__in=[each.label for each in lift.fills]).exclude(pk=fill.stope_id):
            raise WrongState(_("Another stope has the code %(code)s.") % {"code": taken[0].code})
        goes = [each for each in lift.fills if each is fill or not each.pk]
        restaging.pass_on(fill, goes[-1])
        for each in lift.fills:
            if each.pk and each.sequence >= fill.sequence:
                save_revised(each, user)
        create_all(user, goes[1:])
        restaging.save(user)
        return goes


def doubts_about(fill: Fill, steps: Iterable[Step]) -> list[Note]:
    """What is allowed in a waiting fill, but seldom meant."""
    doubts = {
        "no_tonnes": not (fill.total_tonnes or fill.is_stage) and any(step.pours for step in steps),
        "due_before_ready": fill.due and fill.due < fill.ready,
        "pinned_too_early": fill.pinned_start and fill.pinned_start < max(fill.ready, fill.not_before or fill.ready),
    }
    waiting = fill.status == Fill.Status.WAITING
    return [Note(code, {"stope": fill.label}) for code, applies in doubts.items() if applies and waiting]


def size_doubts(lift: Lift, method: Method) -> list[Note]:
    """If the stages of an open lift do not add up to its size."""
    fill = lift.next
    tonnes = Size(fill, method, site_rate=0).tonnes
    if not tonnes or abs(lift.tonnes - tonnes) < 1 or fill.status in (Fill.Status.FINISHED, Fill.Status.WITHDRAWN):
        return []
    return [Note("size_differs", {"stope": fill.lift_label, "placed": float(lift.tonnes), "tonnes": float(tonnes)})]


def lifts_needed(fills: Iterable[Fill], most_tonnes: Mapping[int, float]) -> dict[int, int]:
    """By fill, for those too large for any silo: the fewest lifts that fit. `most_tonnes` is `largest_pours()`."""
    limits = ((fill, most_tonnes.get(fill.stope.level_id, 0)) for fill in fills if fill.status == Fill.Status.WAITING)
    return {
        fill.pk: math.ceil(fill.total_tonnes / most) for fill, most in limits if 0 < most < fill.total_tonnes - 1e-6
    }


def split_fill(
    fill: Fill, user: User | None, lifts: int, cure_hours: float, *, revision: int | None = None
) -> list[Fill]:
    """Make so many equal lifts of it, each waiting for the cure of the one below. Returns them, lowest first.

    The pouring steps are shared out; every lift has the other steps in full. Whatever waited for the fill now waits
    for its top lift, which also takes over the due time.
    """
    faults = values.Faults()
    lifts = faults.check("lifts", values.whole_number, lifts, 2, MOST_LIFTS_OF_A_SPLIT)
    cure_hours = faults.check("cure_hours", values.number, cure_hours, 0, MAX_HOURS)
    faults.refuse()
    with sole_writer():
        fill = _waiting(fill, revision)
        if not fill.total_tonnes:
            raise WrongState(_("%(stope)s has no tonnes to share out.") % {"stope": fill.label})
        if fill.is_stage:
            raise WrongState(_("A stage cannot be split into lifts. Split its pour instead."))
        # Lifts above it move up to make room, from the top down so that no two ever share a number.
        for above in fill.stope.fills.filter(lift__gt=fill.lift).order_by("-lift"):
            above.lift += lifts - 1
            save_revised(above, user)
        followers = list(CureLink.objects.filter(after__in=fill.parts).select_related("fill"))
        outcomes = upsert_fills(_lift_rows(fill, lifts, cure_hours), user, as_given=True)
        if problems := [text for outcome in outcomes for texts in outcome.errors.values() for text in texts]:
            raise Invalid({"lifts": problems})
        parts = [_saved(outcome) for outcome in outcomes]
        for link in followers:
            link.after = parts[-1]
            save_as(user, link)
            save_revised(link.fill, user)
        return parts


def _lift_rows(fill: Fill, lifts: int, cure_hours: float) -> list[FillRow]:
    method = fill.method or Method.objects.default()
    steps = list(method.steps.all())
    hours, tonnes = fill.hours_by(steps), fill.tonnes_by(steps)
    rows = []
    for index in range(lifts):
        row = FillRow(
            code=fill.stope.code,
            lift=fill.lift + index,
            part=1 if index else fill.part,
            ready=fill.ready,
            priority=fill.priority,
            due=fill.due if index == lifts - 1 else None,
            # Each lift has its figures as they are given here, and no size to work them out from.
            sequence=1,
            volume_m3=None,
            stope_tonnes=None,
            method=method.name,
            recipe=fill.recipe.name if fill.recipe else None,
            own_draws=fill.own_draws,
            work={
                step.name: {
                    "hours": in_hours(max(1, _share(minutes(span), lifts, index))) if placed else span,
                    "tonnes": _share(round(placed * 1000), lifts, index) / 1000,
                }
                for step, span, placed in zip(steps, hours, tonnes, strict=True)
            },
        )
        if index:
            row["after"] = [(fill_label(fill.stope.code, fill.lift + index - 1), cure_hours)]
        rows.append(row)
    return rows


def _share(whole: int, parts: int, index: int) -> int:
    """Shares that differ by at most one and add up to the whole."""
    return whole // parts + (index < whole % parts)
