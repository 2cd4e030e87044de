"""Answering whether a refill or maintenance was the one that was planned or booked."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduling import services
from scheduling.access import Request, needs


@needs("change_fill")
@require_POST
def settle(request: Request) -> HttpResponse:
    same = "same" in request.POST
    try:
        services.settle_match(request.POST.get("key", ""), request.user, same=same)
    except services.WrongState as refusal:
        messages.info(request, str(refusal))
    else:
        messages.success(request, _("It counts as that one.") if same else _("It counts as extra work."))
    return redirect("record")
