"""The Idempotency-Key header: a program that got no answer may send its request again."""

import json
from collections.abc import Callable
from datetime import timedelta
from typing import cast

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner import repeats

HEADER = "Idempotency-Key"
KEY_LASTS = timedelta(days=7)


class KeyReused(APIException):
    status_code = 422


def once(request: Request, answer: Callable[[], Response]) -> Response:
    """Only a success is remembered, so a request that was refused may be corrected and sent with the same key."""
    if request.method in SAFE_METHODS or not (header := request.headers.get(HEADER)):
        return answer()
    user, key = cast(User, request.user), repeats.fingerprint(header)
    sent = repeats.fingerprint(request.method, request.get_full_path(), request.data)
    if receipt := repeats.receipt_for(user, key):
        if receipt.request != sent:
            raise KeyReused(_("This Idempotency-Key was used for another request. Give each request a key of its own."))
        return Response(**json.loads(receipt.answer), headers={"Idempotent-Replayed": "true"})
    response = answer()
    if response.status_code < 300:
        data = json.loads(JSONRenderer().render(response.data) or "null")
        repeats.keep_receipt(user, key, sent, {"status": response.status_code, "data": data}, KEY_LASTS)
    return response
