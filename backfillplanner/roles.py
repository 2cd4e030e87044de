"""The four roles, as Django groups."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

VIEWER, ENGINEER, PLANNER, ADMINISTRATOR = "viewer", "engineer", "planner", "administrator"
LABELS = {VIEWER: _("viewer"), ENGINEER: _("engineer"), PLANNER: _("planner"), ADMINISTRATOR: _("administrator")}
DESCRIPTIONS = {
    VIEWER: _("Viewer: reads and downloads"),
    ENGINEER: _("Engineer: keeps the equipment ledger and the strength tests"),
    PLANNER: _("Planner: edits stopes, generates, approves and publishes"),
    ADMINISTRATOR: _("Administrator: all of these, with users and site settings"),
}

_READS = Q(content_type__app_label__in=["equipment", "scheduling"], codename__startswith="view_")
# It is stored beside the ledger, whose fed silos follow it, but it is the planner who keeps it.
_WORKING_TIME = Q(content_type__model__in=["workingtime", "pattern", "stoppage"])
# A planner who could enter a result or sign a release could lift any hold. Either role may demand a test.
_STRENGTH = Q(content_type__model__in=["strengthtest", "strengthrelease"])
_DEMANDS = Q(content_type__model="strengthdemand")
GRANTS = {
    VIEWER: _READS,
    # A level's page is where pipelines are connected to it.
    ENGINEER: _READS
    | (Q(content_type__app_label="equipment") & ~_WORKING_TIME)
    | Q(codename="change_level")
    | _STRENGTH
    | _DEMANDS,
    PLANNER: _READS | (Q(content_type__app_label="scheduling") & ~_STRENGTH) | _WORKING_TIME,
    ADMINISTRATOR: Q(),
}


def create_roles(using: str, **_signal: Any) -> None:
    """Give each role its permissions. Runs after every migration, so new models are covered."""
    for app in apps.get_app_configs():
        create_permissions(app, verbosity=0, using=using)
    for name, grant in GRANTS.items():
        group, _created = Group.objects.using(using).get_or_create(name=name)
        group.permissions.add(*Permission.objects.using(using).filter(grant).exclude(group=group))
