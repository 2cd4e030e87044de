"""The OpenAPI schema, with the refusals that each route can give."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from backfillplanner.api import idempotency

_DETAIL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}
_USUAL = {
    "list": "List them",
    "retrieve": "Read one",
    "create": "Add one",
    "partial_update": "Change the fields that are sent",
    "destroy": "Delete one",
}
_BY_FIELD = {"type": "object", "additionalProperties": {}}


class Schema(AutoSchema):
    def get_summary(self) -> str:
        """The first sentence of its own description, or what the method does for one that has none."""
        view: Any = self.view
        if own := getattr(view, view.action).__doc__:
            return own.split(". ")[0].removesuffix(".")
        return _USUAL[view.action]

    def get_override_parameters(self) -> list[Any]:
        if self.method == "GET":
            return super().get_override_parameters()
        meaning = "Any text that is new for each request. A repeat with the same key gets the first answer again."
        return [*super().get_override_parameters(), OpenApiParameter(idempotency.HEADER, str, "header", False, meaning)]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        refusals = {
            "400": ("For each field at fault, a list of messages.", _BY_FIELD),
            "401": ("No valid token or sign-in.", _DETAIL),
            "403": ("The user's role does not allow it.", _DETAIL),
            "404": ("No such record or page.", _DETAIL),
        }
        if self.method != "GET":
            refusals["409"] = ("Things are not in a state that allows it. Nothing was saved.", _DETAIL)
            refusals["422"] = ("The Idempotency-Key was used for another request.", _DETAIL)
        for status, (description, schema) in refusals.items():
            answer = {"description": description, "content": {"application/json": {"schema": schema}}}
            operation["responses"].setdefault(status, answer)
        return operation
