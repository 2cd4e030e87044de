"""Setting up fill methods and recipes. Each service takes a row with its new values, checks it and saves it.

Stopes keep their figures when a method changes. `offers` passes a change on to those that wait.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Max
from django.utils.translation import gettext as _

from equipment.models import Kind
from scheduling.engine import limits
from scheduling.models import Fill, Method, Recipe, Stage, Step
from scheduling.models.fills import FillQuerySet
from scheduling.services.errors import Invalid, StaleEdit, WrongState
from scheduling.services.usage import follow_downtime
from scheduling.services.writing import acting_as, sole_writer

Row = TypeVar("Row", bound=models.Model)
MOST_STAGES = 20


def _checked(row: Row) -> Row:
    try:
        row.full_clean()
    except ValidationError as error:
        raise Invalid(error.message_dict) from None
    row.save()
    return row


@contextmanager
def _revising(method: Method, user: User | None, revision: int | None) -> Iterator[None]:
    with sole_writer(), acting_as(user):
        stored = Method.objects.filter(pk=method.pk)
        last = stored.values_list("revision", flat=True).first()
        if last is None or revision not in (None, last):
            raise StaleEdit(_("Somebody else has changed this fill method. Look at it again before you save."))
        method.revision = last + 1
        stored.update(revision=method.revision)
        yield


def save_recipe(recipe: Recipe, user: User | None) -> Recipe:
    with sole_writer(), acting_as(user):
        _checked(recipe)
        follow_downtime()  # The pours under way draw their binder by it.
        return recipe


def remove_recipe(recipe: Recipe, user: User | None) -> None:
    with sole_writer(), acting_as(user):
        if recipe.stages.exists() or recipe.fills.exists():
            raise WrongState(_("The recipe %(name)s is in use, so it cannot be removed.") % {"name": recipe})
        recipe.delete()


def add_method(method: Method, user: User | None) -> Method:
    """With one stage and no work yet. A site's first method is its default."""
    with sole_writer(), acting_as(user):
        method.is_default = not Method.objects.exists()
        _checked(method)
        Stage.objects.create(method=method, name=_("pour"), position=1)
        return method


def save_method(method: Method, user: User | None, *, revision: int | None = None) -> Method:
    with _revising(method, user, revision):
        if (former := Method.objects.default()) == method:
            if not method.is_default:
                raise Invalid({"is_default": _("Make another method the default instead.")})
        elif method.is_default:
            if not method.steps.exists():
                raise Invalid({"is_default": _("Add its work first.")})
            Fill.objects.filter(method=None).update(method=former)  # They are filled as before.
            former.is_default = False
            former.save()
        return _checked(method)


def remove_method(method: Method, user: User | None, *, revision: int | None = None) -> None:
    with _revising(method, user, revision):
        if fills_of(method).exists():
            raise WrongState(_("Stopes are filled by %(name)s, so it cannot be removed.") % {"name": method})
        if method.is_default and Method.objects.count() > 1:
            raise WrongState(_("Make another method the default first."))
        method.delete()


def fills_of(method: Method) -> FillQuerySet:
    own = models.Q(method=method)
    return Fill.objects.filter(own | models.Q(method=None) if method.is_default else own)


def save_stage(stage: Stage, steps: Iterable[Step], user: User | None, *, revision: int | None = None) -> Stage:
    """A new one comes last."""
    method = stage.method
    with _revising(method, user, revision):
        others = list(Stage.objects.filter(method=method).exclude(pk=stage.pk))
        if stage.name in [other.name for other in others]:
            raise Invalid({"name": _("Another stage of this method has that name.")})
        if len(others) >= MOST_STAGES:
            raise WrongState(_("A fill method can have at most %(most)s stages.") % {"most": MOST_STAGES})
        if not stage.pk:
            stage.position = max((other.position for other in others), default=0) + 1
            if len(others) == 1:
                others[0].steps.set(Step.objects.filter(method=method))  # So far it had them all without saying.
        _checked(stage).steps.set(steps)
        if sum(each.percent or 0 for each in [stage, *others]) > 100 + 1e-9:
            raise Invalid({"percent": _("The shares add up to more than 100%.")})
        return stage


def remove_stage(stage: Stage, user: User | None, *, revision: int | None = None) -> None:
    with _revising(stage.method, user, revision):
        if not Stage.objects.filter(method=stage.method).exclude(pk=stage.pk).exists():
            raise WrongState(_("A fill method needs at least one stage."))
        stage.delete()


def save_step(
    step: Step,
    needs: Iterable[str],
    user: User | None,
    *,
    stages: Iterable[Stage] | None = None,
    revision: int | None = None,
) -> Step:
    """A new one comes last. `needs` are names of kinds, which are added if the ledger lacks them."""
    with _revising(step.method, user, revision):
        others = Step.objects.filter(method=step.method).exclude(pk=step.pk)
        if not step.pk and Step.objects.count() >= limits.STEPS:
            message = _("All fill methods together can have at most %(most)s pieces of work.")
            raise WrongState(message % {"most": limits.STEPS})
        if not step.pk:
            step.position = others.aggregate(last=Max("position", default=0))["last"] + 1
        _checked(step).kinds.set([_kind(name) for name in needs])
        if stages is not None:
            for stage in Stage.objects.filter(method=step.method):
                if (stage in stages) != stage.steps.contains(step):
                    (stage.steps.add if stage in stages else stage.steps.remove)(step)
        return step


def _kind(name: str) -> Kind:
    try:
        return Kind.objects.filter(name=name).first() or _checked(Kind(name=name))
    except Invalid as error:
        raise Invalid({"kinds": str(error)}) from None


def fills_with(step: Step) -> int:
    # Not has_key, which takes a key of digits for an index into a list on SQLite.
    return sum(step.key in hours for hours in Fill.objects.order_by().values_list("hours", flat=True))


def remove_step(step: Step, user: User | None, *, revision: int | None = None) -> None:
    with _revising(step.method, user, revision):
        if fills_with(step):
            message = _("Stopes have hours for %(name)s, so it cannot be removed. Give it 0 usual hours instead.")
            raise WrongState(message % {"name": step})
        step.delete()


def reorder(method: Method, rows: Sequence[Stage | Step], user: User | None, *, revision: int | None = None) -> None:
    """`rows` are all the method's stages, or all its steps, in their new order."""
    with _revising(method, user, revision):
        for position, row in enumerate(rows, 1):
            if row.position != position:
                row.position = position
                row.save()


def define_method(method: Method, values: Mapping[str, Any], user: User | None) -> Method:
    """Add or change a whole method, all or nothing. `values` are its columns, with its `steps` and its `stages`.

    Each of those lists is complete, in order, and matched by name. A step names its `kinds`, and a stage its `steps`.
    """
    own = {key: value for key, value in values.items() if key not in ("steps", "stages", "revision", "is_default")}
    with sole_writer():
        with_values(method, own)
        revision = values.get("revision") if method.pk else add_method(method, user).revision
        save_method(method, user, revision=revision)
        if "steps" in values:
            with _within("steps"):
                _define_steps(method, values["steps"], user)
        if "stages" in values:
            with _within("stages"):
                _define_stages(method, values["stages"], user)
        if values.get("is_default", method.is_default) != method.is_default:
            save_method(with_values(method, {"is_default": values["is_default"]}), user)
        return method


def _define_steps(method: Method, given: Sequence[Mapping[str, Any]], user: User | None) -> None:
    stored = {step.name: step for step in Step.objects.filter(method=method)}
    for name in stored.keys() - {values["name"] for values in given}:
        remove_step(stored[name], user)
    steps = []
    for values in map(dict, given):
        step = stored.pop(values["name"], None) or Step(method=method)
        needs = values.pop("kinds", [kind.name for kind in step.kinds.all()] if step.pk else [])
        with _within(values["name"]):
            steps.append(save_step(with_values(step, values), needs, user))
    reorder(method, steps, user)


def _define_stages(method: Method, given: Sequence[Mapping[str, Any]], user: User | None) -> None:
    if not given:
        raise Invalid({"name": _("A fill method needs at least one stage.")})
    steps = {step.name: step for step in Step.objects.filter(method=method)}
    with acting_as(user):
        method.stages.exclude(name__in=[values["name"] for values in given]).delete()
    stored = {stage.name: stage for stage in Stage.objects.filter(method=method)}
    had = {name: [step.name for step in stage.steps.all()] for name, stage in stored.items()}
    Stage.objects.filter(method=method).update(percent=None)  # Old and new shares must not be added up.
    chosen = []
    for values in map(dict, given):
        stage = stored.pop(values["name"], None) or Stage(method=method)
        names = values.pop("steps", had.get(stage.name, []))
        with _within(values["name"]):
            if unknown := [name for name in names if name not in steps]:
                message = _("The fill method %(method)s has no step “%(step)s”.")
                raise Invalid({"steps": message % {"method": method.name, "step": unknown[0]}})
            own = [steps[name] for name in names]
            chosen.append((save_stage(with_values(stage, values), own, user), own))
    with acting_as(user):
        chosen[0][0].steps.set(chosen[0][1])  # It was taken for an only stage until the second came.
    reorder(method, [stage for stage, _steps in chosen], user)


def with_values(row: Row, values: Mapping[str, Any]) -> Row:
    for key, value in values.items():
        setattr(row, key, value)
    return row


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Faults are told under this key, each with the key that it had."""
    try:
        yield
    except Invalid as error:
        texts = [f"{key}: {text}" for key, texts in error.errors.items() for text in texts]
        raise Invalid({place: texts}) from None
