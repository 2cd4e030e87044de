"""The steps that a new site is offered, after Liu et al. (2024), and how it sets up its own."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.columns import fold
from equipment.models import Kind
from scheduling.models import Step
from scheduling.names import Names, in_every_language
from scheduling.services.errors import Refusal, WrongState
from scheduling.services.writing import save_as, sole_writer

Row = TypeVar("Row", Step, Kind)

CREW, WATER, MIXER, BINDER, PIPELINE = _("crew"), _("water"), _("mixer"), _("binder"), _("pipeline")
TAILINGS = _("tailings")
PREPARATION, INDUCTION, CLEANING = _("Preparation"), _("Water induction"), _("Pipeline cleaning")
BOTTOM, TOP = _("Bottom fill"), _("Top fill")


class NewStep(NamedTuple):
    name: str | Promise
    needs: Sequence[str | Promise]
    pours: bool = False
    usual_hours: float = 0


OFFERED = (
    NewStep(PREPARATION, [CREW], usual_hours=8),
    NewStep(INDUCTION, [CREW, WATER, PIPELINE], usual_hours=0.5),
    NewStep(BOTTOM, [CREW, WATER, MIXER, BINDER, PIPELINE], pours=True),
    NewStep(TOP, [CREW, WATER, MIXER, BINDER, PIPELINE], pours=True),
    NewStep(CLEANING, [CREW, WATER, PIPELINE], usual_hours=0.5),
)
_ALSO_CALLED = (
    (PREPARATION, "准备", "充填准备", "准备工作"),
    (INDUCTION, "引流水", "引水", "引流", "润管"),
    (BOTTOM, "底部充填", "打底充填", "底层充填"),
    (TOP, "顶部充填", "浇面充填", "面层充填", "接顶充填"),
    (CLEANING, "洗管", "管道清洗", "管路清洗"),
    (CREW, "team", "班组", "充填班组"),
    (WATER, "供水", "供水系统"),
    (MIXER, "搅拌机", "搅拌桶", "搅拌系统"),
    (BINDER, "cement", "胶凝材料", "水泥"),
    (TAILINGS, "thickener", "尾砂", "浓密机"),
    (PIPELINE, "pipe", "管道", "管路", "充填管路"),
)


def synonyms(name: str) -> list[str]:
    """The name, and if it is that of an offered step or kind, what else that is called in either language."""
    for text, *others in _ALSO_CALLED:
        names = [*in_every_language(text), *map(str, others)]
        if fold(name) in map(fold, names):
            return [name, *names]
    return [name]


def set_up_steps(steps: Sequence[NewStep], user: User | None) -> None:
    """Kinds that the ledger lacks are added to it."""
    with sole_writer():
        if Step.objects.exists():
            raise WrongState(gettext("The steps are already set up."))
        if not steps:
            raise Refusal(gettext("A fill needs at least one step."))
        kinds = Names({kind.name: kind for kind in Kind.objects.all()})
        for position, new in enumerate(steps, 1):
            step = Step(name=str(new.name), position=position, pours=new.pours, usual_hours=new.usual_hours)
            needs = [*map(str, new.needs)]
            _save(step, user)
            for name in needs:
                if name not in kinds:
                    kinds.add(name, _save(Kind(name=name), user))
            step.kinds.set(kind for name in needs if (kind := kinds.get(name)))


def _save(row: Row, user: User | None) -> Row:
    try:
        row.full_clean()
    except ValidationError as error:
        raise Refusal(f"{row.name}: {' '.join(error.messages)}") from None
    return save_as(user, row)
