"""Taking the stopes of a case into the site, with their stages, recipes and draws."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from statistics import median_low
from typing import Any, cast

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from equipment.models import Kind, Unit
from scheduling.clock import moment
from scheduling.engine import case as engine
from scheduling.engine.case import TOLERANCE, Case
from scheduling.engine.compiled import compile_case
from scheduling.engine.stages import stope_names
from scheduling.models import Fill, Level, Method, Recipe, Step, Stope
from scheduling.models.layout import Place, fill_label
from scheduling.models.methods import POUR_RATE, STAGE_NAME_LENGTH
from scheduling.services import cure
from scheduling.services.actuals import store_record
from scheduling.services.case_faults import Action, Loaded, naming, placed, refuse
from scheduling.services.course import all_steps
from scheduling.services.fill_book import split_label
from scheduling.services.fill_rows import FillRow, Outcome
from scheduling.services.methods import MOST_STAGES, define_method
from scheduling.services.recipes import recipe_data
from scheduling.services.upsert import upsert_fills

Chain = list[engine.Stope]


def load_recipes(case: Case) -> list[Loaded]:
    stored, loaded = {recipe.name: recipe for recipe in Recipe.objects.all()}, []
    for name, given in (case.recipes or {}).items():
        recipe = stored.get(name) or Recipe(name=name)
        action: Action = (
            "new" if not recipe.pk else "unchanged" if recipe_data(recipe) == given.to_data() else "changed"
        )
        if action != "unchanged":
            vars(recipe).update(given.model_dump(exclude={"binder_share"}))
            recipe.binder_percent = None if given.binder_share is None else round(100 * given.binder_share, 10)
            drawn = [list(each.draws) for each in case.stopes if each.recipe == name and each.draws]
            recipe.binder_kind = (
                recipe.binder_kind
                or Kind.objects.filter(name__in=drawn[0] if drawn and len(drawn[0]) == 1 else ()).first()
            )
            with naming(_("Recipe %(name)s") % {"name": name}):
                recipe.clean_fields()
            recipe.save()
        loaded.append(Loaded("recipe", name, action))
    return loaded


def load_stopes(case: Case, before: Case, origin: datetime, user: User | None) -> list[Loaded]:
    """`before` is the site as a case."""
    chains, is_first_load = _chains(case), not Fill.objects.exists()
    places = _places(case, chains)
    labels = {id: place.label for id, place in places.items()}
    writer, old = _RowWriter(origin), {stope.id: stope for stope in before.stopes}
    new_values, old_values = writer.values(chains, labels), writer.values(_chains(before), {id: id for id in old})
    rows = [writer.row(places[s.id], new_values[s.id], old_values.get(labels[s.id], {})) for s in case.stopes]
    outcomes = dict(zip((stope.id for stope in case.stopes), upsert_fills(rows, user, as_given=True), strict=True))
    refuse([text for id, each in outcomes.items() for text in placed(_stope(id), each.errors)])
    refuse(list(_unfollowed(case, labels)))
    if is_first_load:
        _adopt_stages(chains, outcomes, user)
    loaded = []
    for stope in case.stopes:
        fill, action = outcomes[stope.id].fill, cast(Action, outcomes[stope.id].action)
        known = old.get(labels[stope.id])
        if fill and stope.under_way and not fill.finished and not (known and known.pin == stope.pin):
            fill.started, fill.pour_started, fill.expected_finish = _pinned_start(stope, origin), None, None
            store_record(fill, Unit.objects.filter(code__in=stope.pinned_units.values()), user)
            action = "new" if action == "new" else "changed"
        loaded.append(Loaded("stope", labels[stope.id], action))
    return loaded


def _stope(id: str) -> str:
    return _("Stope %(name)s") % {"name": id}


def _chains(case: Case) -> list[Chain]:
    if not any(stope.follows for stope in case.stopes):
        return [[stope] for stope in case.stopes]
    return [[job.stope for job in chain] for chain in compile_case(case).chains]


def _places(case: Case, chains: Sequence[Chain]) -> dict[str, Place]:
    """Where each entry belongs. 3-4/2 is a lift only if the site has it, or if it waits for the lift below."""
    stored = {place.label: place for place in Fill.objects.order_by().places()}
    codes, lifts = set(Stope.objects.values_list("code", flat=True)), {place[:2] for place in stored.values()}
    names = _names(case, chains)
    levels = {names[head.id]: head.level for head, *_later in chains}
    places = {}
    for chain in chains:
        head, name = chain[0], names[chain[0].id]
        code, lift = split_label(name)
        below = fill_label(code, lift - 1)
        waits = levels.get(below) == head.level and any(names[link.stope] == below for link in head.after)
        place = Place(code, lift) if name not in codes and ((code, lift) in lifts or waits) else Place(name, 1)
        for stope, stage in zip(chain, _stage_names(name, chain), strict=True):
            known = stored.get(stope.id) or stored.get(fill_label(place.code, place.lift, stage=stage))
            if stope is head and not known and place[:2] in lifts:
                refuse([_("%(stope)s has other stages on this site.") % {"stope": _stope(name)}])
            if known and (stope is head or known.part > 1 or known[:2] != place[:2]):
                place = known
            else:
                stage = known.stage_name if known else stage
                place = Place(place.code, place.lift, place.sequence + (stope is not head), 1, stage)
            places[stope.id] = place
    return places


def _names(case: Case, chains: Sequence[Chain]) -> dict[str, str]:
    """The stope of each entry. The stages of one stope follow each other, so no two chains can share a name."""
    if not case.format_2_keys_used() & {"follows", "stope"}:
        return {stope.id: stope.id for stope in case.stopes}
    given = stope_names(case)
    uses = Counter(given[chain[0].id] for chain in chains)
    own = [given[chain[0].id] if uses[given[chain[0].id]] == 1 else chain[0].id for chain in chains]
    return {stope.id: name for chain, name in zip(chains, own, strict=True) for stope in chain}


def _stage_names(name: str, chain: Chain) -> list[str]:
    """Such that a fill's label is the entry's id, if that is the stope's name, a space and more."""
    names = [
        stope.id[len(name) + 1 :]
        if f"{stope.id} ".startswith(f"{name} ")
        else stope.stage or stope.id.removeprefix(name).strip(" -_/.:")
        for stope in chain
    ]
    return names if len(set(names)) == len(names) else [stope.id for stope in chain]


def _unfollowed(case: Case, labels: Mapping[str, str]) -> Iterator[str]:
    before = cure.stages_before(Fill.objects.all()) if any(stope.follows for stope in case.stopes) else {}
    for stope in case.stopes:
        if stope.follows and getattr(before.get(labels[stope.id]), "label", None) != labels[stope.follows.stope]:
            yield _("%(stope)s has other stages on this site.") % {"stope": _stope(stope.id)}


def _pinned_start(stope: engine.Stope, origin: datetime) -> datetime | None:
    return None if stope.pinned_start is None else moment(origin, stope.pinned_start / 60)


class _RowWriter:
    """The site's steps are by now those of the case."""

    def __init__(self, origin: datetime) -> None:
        self.origin, self.steps = origin, all_steps()
        self.levels = {level.name: level for level in Level.objects.all()}
        self.kinds = dict(Kind.objects.values_list("name", "pk"))
        self.recipes = {recipe.name: recipe for recipe in Recipe.objects.all()}

    def values(self, chains: Sequence[Chain], labels: Mapping[str, str]) -> dict[str, dict[str, Any]]:
        return {stope.id: self._values(stope, chain[0], labels) for chain in chains for stope in chain}

    def _values(self, stope: engine.Stope, head: engine.Stope, labels: Mapping[str, str]) -> dict[str, Any]:
        origin = self.origin
        return {
            "level": head.level,
            "stage_level": None if stope.level == head.level else self.levels[stope.level],
            "ready": moment(origin, head.ready_h or 0),
            "hours": stope.hours,
            "tonnes": stope.tonnes,
            "priority": head.weight,
            "due": None if stope.due_h is None else moment(origin, stope.due_h),
            "not_before": None if stope.not_before_h is None else moment(origin, stope.not_before_h),
            "after": [(labels[link.stope], link.cure_h) for link in stope.after],
            "pinned_start": None if stope.under_way else _pinned_start(stope, origin),
            "pinned_units": [] if stope.under_way else sorted(stope.pinned_units.values()),
            "recipe": stope.recipe,
            "own_draws": self._own_draws(stope),
            "task_id": stope.task_id or "",
            **({"cure_hours": stope.follows.cure_h} if stope.follows else {}),
        }

    def _own_draws(self, stope: engine.Stope) -> dict[str, Any] | None:
        """None if they are what its recipe gives."""
        given = {self.kinds[kind]: tonnes for kind, tonnes in (stope.draws or {}).items() if kind in self.kinds}
        recipe, usual = self.recipes.get(stope.recipe or ""), {}
        if recipe and recipe.binder_kind_id and recipe.binder_share is not None:
            usual[recipe.binder_kind_id] = [placed * recipe.binder_share for placed in stope.tonnes]
        pairs = (pair for kind in usual for pair in zip(given[kind], usual[kind], strict=True))
        if given.keys() == usual.keys() and all(abs(one - other) <= TOLERANCE for one, other in pairs):
            return None
        return {
            str(kind): {step.key: pair for step, *pair in zip(self.steps, drawn, stope.tonnes, strict=True) if pair[0]}
            for kind, drawn in given.items()
        }

    def row(self, place: Place, values: Mapping[str, Any], old: Mapping[str, Any]) -> FillRow:
        # An export also holds what is derived, such as a finished neighbour's cure. Only what differs from it is news.
        row = {key: value for key, value in values.items() if key not in old or old[key] != value}
        if "recipe" in row:
            row["own_draws"] = values["own_draws"]
        amounts = zip(self.steps, values["hours"], values["tonnes"], strict=True)
        methods = {step.method for step, hours, tonnes in amounts if hours or tonnes}
        if len(methods) > 1:
            refuse([_("%(stope)s has work of several of this site's fill methods.") % {"stope": _stope(place.label)}])
        for method in methods or {self.steps[0].method}:
            own = [(index, step) for index, step in enumerate(self.steps) if step.method == method]
            lists = {amount: row.pop(amount) for amount in ("hours", "tonnes") if amount in row}
            row["method"] = method.name
            if method.is_default:
                row |= {amount: [given[index] for index, _step in own] for amount, given in lists.items()}
            elif lists:
                row["work"] = {step.name: {key: given[index] for key, given in lists.items()} for index, step in own}
        where = {"code": place.code, "lift": place.lift, "part": place.part}
        return cast(FillRow, row | where | {"stage": place.stage_name, "sequence": place.sequence})


def _adopt_stages(chains: Sequence[Chain], outcomes: Mapping[str, Outcome], user: User | None) -> None:
    """A site's only method, if it has no stages yet, takes those that most of the case's stopes have."""
    methods = list(Method.objects.in_full())
    lifts = [[fill for stope in chain if (fill := outcomes[stope.id].fill)] for chain in chains]
    shapes = Counter(tuple(fill.stage_name for fill in lift) for lift in lifts)
    names = shapes.most_common(1)[0][0] if shapes else ()
    if len(methods) > 1 or methods[0].is_staged or not 1 < len(names) <= MOST_STAGES:
        return
    alike = [lift for lift in lifts if tuple(fill.stage_name for fill in lift) == names]
    steps = list(methods[0].steps.all())
    stages = [_usual_stage(alike, index, steps) for index in range(len(names))]
    if len({stage["name"] for stage in stages}) < len(stages):
        return
    for last_pour in [stage for stage in stages if stage["percent"]][-1:]:
        last_pour["percent"] = None
    method = define_method(methods[0], {"stages": stages}, user)
    for index, stage in enumerate(Method.objects.get(pk=method.pk).stages.all()):
        for lift in alike:
            lift[index].stage = stage
        Fill.objects.filter(pk__in=[lift[index].pk for lift in alike]).update(stage=stage)


def _usual_stage(lifts: Sequence[Sequence[Fill]], index: int, steps: Sequence[Step]) -> dict[str, Any]:
    fills = [lift[index] for lift in lifts]
    tonnes, hours = sum(f.total_tonnes for f in fills), sum(f.hours.get(key, 0) for f in fills for key in f.tonnes)
    all_tonnes = sum(fill.total_tonnes for lift in lifts for fill in lift)
    return {
        "name": fills[0].stage_name[:STAGE_NAME_LENGTH] or _("pour"),
        "steps": [step.name for step in steps if any(step.key in fill.hours for fill in fills)],
        "cure_hours": median_low(lift[index + 1].cure_hours if lift[index + 1 :] else 0 for lift in lifts),
        "recipe": fills[0].recipe,
        "percent": int(100 * tonnes / all_tonnes) if tonnes else None,
        "pour_rate": min(max(round(tonnes / hours, 1), POUR_RATE[0]), POUR_RATE[1]) if hours else None,
    }
