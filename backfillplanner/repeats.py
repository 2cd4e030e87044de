"""A request that arrives twice is carried out once. Call these as the sole writer, in the request's transaction."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from backfillplanner.models import Receipt

#: The same form with the same values, sent again within this time, is a double click.
DOUBLE_CLICK = timedelta(seconds=10)
_LAST_FORM = "last form"


def fingerprint(*parts: Any) -> str:
    plain = [dict(part.lists()) if isinstance(part, MultiValueDict) else part for part in parts]
    return hashlib.sha256(json.dumps(plain, sort_keys=True, default=str).encode()).hexdigest()


def receipt_for(user: User, key: str) -> Receipt | None:
    return Receipt.objects.filter(user=user, key=key, expires_at__gt=timezone.now()).first()


def keep_receipt(user: User, key: str, request: str, answer: dict[str, Any], lasts: timedelta) -> None:
    now = timezone.now()
    Receipt.objects.filter(expires_at__lte=now).delete()
    columns = {"request": request, "answer": json.dumps(answer), "expires_at": now + lasts}
    Receipt.objects.update_or_create(user=user, key=key, defaults=columns)


def ignores_double_click(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For a view whose form would add a second row if it were sent again.

    Django masks the CSRF token anew on each page, which tells a second click from a form that was opened again.
    """

    @wraps(view)
    def once(request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if "csrfmiddlewaretoken" not in request.POST:
            return view(request, *args, **kwargs)
        sent = fingerprint(request.get_full_path(), request.POST)
        if (last := receipt_for(request.user, _LAST_FORM)) and last.request == sent:
            messages.info(request, _("The form was sent twice. The second time was ignored."))
            return HttpResponseRedirect(json.loads(last.answer)["location"])
        response = view(request, *args, **kwargs)
        if isinstance(response, HttpResponseRedirect):  # A form that is refused is shown again instead.
            keep_receipt(request.user, _LAST_FORM, sent, {"location": response.url}, DOUBLE_CLICK)
        return response

    return once
