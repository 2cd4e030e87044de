from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from backfillplanner.models import SiteSettings


def mine(request: HttpRequest) -> dict[str, Any]:
    """The site settings, as `mine`: Django's own views use the name `site`."""
    return {"mine": SimpleLazyObject(SiteSettings.load)}
