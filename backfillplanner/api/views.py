"""What the routes' views share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api import idempotency
from backfillplanner.api.fields import refuse_unknown
from backfillplanner.transactions import transaction_for


class Resource(viewsets.GenericViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    #: For an action, the permissions that it takes in place of the usual one.
    needs: dict[str, list[str]] = {}

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Once the caller is let in, put the method's handler into a transaction, which a refusal undoes."""
        super().initial(request, *args, **kwargs)
        if self.action and (method := str(request.method).lower()) in self.http_method_names:
            setattr(self, method, partial(_in_transaction, getattr(self, method)))

    def filter_queryset(self, queryset: Any) -> Any:
        if self.action != "list":
            return queryset
        # A misspelt filter would otherwise give every row.
        filters = DjangoFilterBackend().get_filterset_class(self, queryset)
        refuse_unknown(self.request.query_params, ["page", "page_size", *(filters.base_filters if filters else ())])
        return super().filter_queryset(queryset)


class Records(Resource, viewsets.ModelViewSet):
    """Rows that are checked by their model."""


def _in_transaction(handler: Callable[..., Response], request: Request, *args: Any, **kwargs: Any) -> Response:
    with transaction_for(request.method):
        return idempotency.once(request, partial(handler, request, *args, **kwargs))
