"""The administrator's pages: site settings and users. The REST framework adds its page for tokens."""

from contextlib import nullcontext
from typing import Any
from zoneinfo import available_timezones

from axes import admin as lockout_admin
from django import forms
from django.apps import apps
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import DateTimeField, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q import admin as queue_admin
from simple_history.admin import SimpleHistoryAdmin

from backfillplanner import roles
from backfillplanner.forms import MomentField
from backfillplanner.models import Preference, SiteSettings

# The roles are fixed, and the Run row says all there is to know of a task. A scheduled task could call any function.
admin.site.unregister([Group, User])
admin.site.unregister([queue_admin.Schedule, queue_admin.Success, queue_admin.Failure, queue_admin.OrmQ])
# Of django-axes only the attempts are kept; deleting one lifts its lock.
admin.site.unregister([lockout_admin.AccessAttempt, lockout_admin.AccessLog, lockout_admin.AccessFailureLog])
apps.get_app_config("axes").verbose_name = _("Sign-in locks")


class SiteSettingsForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [(name, name) for name in sorted(available_timezones() - {"localtime", "Factory"})],
        help_text=_("Every page and document shows times in this zone."),
    )

    def full_clean(self) -> None:
        # Read the planning date in the zone that is saved with it, not in the one being replaced.
        zone = self.data.get("time_zone")
        with timezone.override(zone) if self.is_bound and zone in available_timezones() else nullcontext():
            super().full_clean()


@admin.register(SiteSettings)
class SiteSettingsAdmin(SimpleHistoryAdmin):
    form = SiteSettingsForm
    formfield_overrides = {DateTimeField: {"form_class": MomentField, "widget": MomentField.widget}}
    object_history_template = "admin/settings_history.html"  # The library's own has inline style.
    fieldsets = [
        (None, {"fields": ["name", "time_zone", "planning_date"]}),
        (
            _("Planning"),
            {"fields": ["pour_rate", "refills_at_once", "maintenances_at_once", "overdue_weight", "currency"]},
        ),
        (_("Approval"), {"fields": ["second_person_approves"]}),
        (_("Ledger and imports"), {"fields": ["stale_after_days", "legacy_encoding"]}),
    ]

    def get_urls(self) -> list[URLPattern]:
        """Without the page that reverts to earlier settings."""
        return admin.ModelAdmin.get_urls(self)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> SiteSettings | None:
        return SiteSettings.load() if object_id == "1" else None

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return redirect("admin:backfillplanner_sitesettings_change", 1)


class RolesField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, group: Any) -> str:
        return str(roles.DESCRIPTIONS.get(group.name, group.name))


class RoleFilter(admin.SimpleListFilter):
    title = _("roles")
    parameter_name = "role"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(roles.LABELS.items())

    def queryset(self, request: HttpRequest, users: QuerySet[User]) -> QuerySet[User]:
        return users.filter(groups__name=self.value()) if self.value() else users


class PreferenceInline(admin.StackedInline):
    model = Preference
    can_delete = False


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):
    list_display = ["username", "get_full_name", "role_names", "is_active", "last_login"]
    list_filter = [RoleFilter, "is_active"]
    filter_horizontal = ()
    readonly_fields = ["last_login", "date_joined"]
    inlines = [PreferenceInline]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        (_("Access"), {"fields": ["groups", "is_active", "last_login", "date_joined"]}),
    ]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2", "first_name", "last_name", "groups"]})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return RolesField(
            Group.objects.order_by("pk"), label=_("Roles"), required=False, widget=forms.CheckboxSelectMultiple
        )

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        user = form.instance
        if user.is_active and not user.is_superuser and not user.groups.exists():
            messages.warning(request, _("“%(user)s” has no role, and can see nothing. Tick one.") % {"user": user})

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """The audit trail names its users, so one who leaves is made inactive instead."""
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        # Administrators cannot shut themselves out, so the site always keeps one.
        own = [] if obj != request.user else ["is_active"] if obj.is_superuser else ["is_active", "groups"]
        return [*self.readonly_fields, *own]

    @admin.display(description=_("name"), ordering="last_name")
    def get_full_name(self, user: User) -> str:
        return user.get_full_name()

    @admin.display(description=_("roles"))
    def role_names(self, user: User) -> str:
        names = {group.name for group in user.groups.all()} | ({roles.ADMINISTRATOR} if user.is_superuser else set())
        return ", ".join(str(roles.LABELS.get(name, name)) for name in sorted(names))


@admin.register(lockout_admin.AccessAttempt)
class AccessAttemptAdmin(admin.ModelAdmin):
    """The library's own page has labels that cannot be translated."""

    list_display = fields = readonly_fields = ("username", "failures_since_start", "attempt_time", "ip_address")
    search_fields = ["username"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
