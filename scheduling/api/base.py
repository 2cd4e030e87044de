"""The services' refusals as answers."""

import re
from collections.abc import Mapping
from typing import Any, cast

from django.contrib.auth.models import User
from rest_framework import serializers
from rest_framework.response import Response

from backfillplanner.api.views import Resource
from scheduling.services import errors


class NoteSerializer(serializers.Serializer):
    """A fault, a warning or a change: a code for programs and a sentence for people."""

    code = serializers.CharField()
    text = serializers.CharField()


def by_field(faults: Mapping[str, list[str]]) -> dict[str, Any]:
    """Under the API's names: the services say `code` for `stope`, and `hours_2` for the third entry of `hours`."""
    named: dict[str, Any] = {}
    for key, messages in faults.items():
        if not (entry := re.fullmatch(r"(hours|tonnes)_(\d+)", key)):
            named[{"code": "stope", "__all__": "non_field_errors"}.get(key, key)] = messages
        elif entry[1] not in faults:
            named.setdefault(entry[1], {})[entry[2]] = messages
    return named


class ServiceResource(Resource):
    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def read(self, serializer_class: type[serializers.Serializer], **options: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data, **options)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def answer(self, row: Any, status: int = 200) -> Response:
        """The row as it is now stored."""
        return Response(self.get_serializer(self.get_queryset().get(pk=row.pk)).data, status)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, errors.Invalid):
            return Response(by_field(exc.errors), 400)
        if isinstance(exc, errors.Refusal):
            notes = exc.notes if isinstance(exc, errors.Conflict) else []
            return Response({"detail": str(exc), "faults": NoteSerializer(notes, many=True).data}, 409)
        return super().handle_exception(exc)
