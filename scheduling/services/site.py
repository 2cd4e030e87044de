"""The site's clock."""

from datetime import datetime

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from backfillplanner.models import SiteSettings, validate_planning_date
from scheduling.services import values
from scheduling.services.errors import Invalid
from scheduling.services.writing import save_as, sole_writer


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
