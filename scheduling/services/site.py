"""Setting a site up, and its clock."""

from datetime import datetime

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings, validate_planning_date
from equipment.models import Kind
from scheduling.models import Step
from scheduling.services import values
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.writing import acting_as, save_as, sole_writer


def set_planning_date(moment: datetime | None, user: User | None) -> SiteSettings:
    """Let this moment stand in for now. None goes back to the real time."""
    try:
        if moment := values.optional_time(moment):
            validate_planning_date(moment)
    except ValidationError as error:
        raise Invalid({"planning_date": error.messages}) from None
    with sole_writer():
        site = SiteSettings.load()
        site.planning_date = moment
        return save_as(user, site)


def add_usual_steps(user: User | None) -> list[Step]:
    """The five steps of the paper's mine and their kinds of unit, named in the reader's language."""
    crew, water, pipeline = _("crew"), _("water"), _("pipeline")
    everything = [crew, water, _("mixer"), _("binder"), pipeline]
    usual = [
        (_("Preparation"), [crew], 8),
        (_("Water induction"), [crew, water, pipeline], 0.5),
        (_("Bottom fill"), everything, 0),
        (_("Top fill"), everything, 0),
        (_("Pipeline cleaning"), [crew, water, pipeline], 0.5),
    ]
    with sole_writer(), acting_as(user):
        if Step.objects.exists():
            raise WrongState(_("This site has its steps already."))
        kinds = {name: Kind.objects.get_or_create(name=name)[0] for name in everything}
        for position, (name, needs, hours) in enumerate(usual, 1):
            step = Step.objects.create(name=name, position=position, usual_hours=hours, pours=not hours)
            step.kinds.set(kinds[kind] for kind in needs)
        return list(Step.objects.all())
