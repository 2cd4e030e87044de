"""What the routes' views share."""

from typing import Any

from django.db import transaction
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import refuse_unknown


class Resource(viewsets.GenericViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    #: For an action, the permissions that it takes in place of the usual one.
    needs: dict[str, list[str]] = {}

    def filter_queryset(self, queryset: Any) -> Any:
        if self.action != "list":
            return queryset
        # A misspelt filter would otherwise give every row.
        filters = DjangoFilterBackend().get_filterset_class(self, queryset)
        refuse_unknown(self.request.query_params, ["page", "page_size", *(filters.base_filters if filters else ())])
        return super().filter_queryset(queryset)


class Records(Resource, viewsets.ModelViewSet):
    """Rows that are checked by their model. Each request saves all of its parts or none."""

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        serializer.save()

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # Two requests that change different fields of one row must not undo each other.
        list(self.get_queryset().model.objects.select_for_update().filter(pk=kwargs["pk"]))
        return super().update(request, *args, **kwargs)
