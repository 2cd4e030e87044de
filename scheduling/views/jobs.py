"""The administrator's page of what the site does unattended."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from backfillplanner.models import JobSettings
from scheduling.access import Request
from scheduling.forms.base import posted
from scheduling.worker.health import worker_alive
from scheduling.worker.jobs import outcomes, schedules


class JobSettingsForm(forms.ModelForm):
    class Meta:
        model = JobSettings
        fields = ["backup_at", "backups_kept", "draft_at", "draft_seconds"]
        widgets = {name: forms.TimeInput({"type": "time"}, "%H:%M") for name in ("backup_at", "draft_at")}


@permission_required("backfillplanner.change_jobsettings", raise_exception=True)
def jobs(request: Request) -> HttpResponse:
    if (name := request.POST.get("start", "")) in schedules.JOBS:
        _start(request, name)
        return redirect("jobs")
    form = JobSettingsForm(posted(request), instance=JobSettings.load())
    if form.is_valid():
        chosen = form.save()
        schedules.keep_in_step()
        for name in ("backup", "draft"):
            if schedules.JOBS[name].when(chosen) is None:  # No later success would clear them.
                outcomes.forget_failures(name)
        messages.success(request, _("The times are saved."))
        return redirect("jobs")
    context = {
        "form": form,
        "outcomes": outcomes.outcomes(),
        "backup_folder": settings.BACKUP_DIR,
        "mail_server": settings.EMAIL_HOST,
        "worker_alive": worker_alive(),
    }
    return render(request, "scheduling/jobs/index.html", context)


def _start(request: Request, name: str) -> None:
    if name == "mail" and not request.user.email:
        messages.warning(request, _("You have no e-mail address yet. Give one in “E-mail messages”, under your name."))
        return
    schedules.start_now(name, *([request.user.pk] if name == "mail" else []))
    messages.success(request, _("The job has been handed to the worker. Reload this page to see how it went."))
