"""Strength tests, and the cure links that may demand one."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import Number, Strict, Time
from scheduling import services
from scheduling.api.base import ServiceResource
from scheduling.models import CureLink, Fill, StrengthDemand, StrengthTest
from scheduling.services.strength_tests import pour_named
from scheduling.services.strength_verdicts import State, verdicts


@extend_schema_field(str)
class Pour(serializers.Field):
    def to_internal_value(self, data: Any) -> Fill:
        return pour_named(serializers.CharField(max_length=300).run_validation(data))

    def to_representation(self, value: Fill) -> str:
        return value.label


class StrengthTestSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    pour = Pour(source="fill", help_text="Its label, such as `801 plug`.")
    sample = serializers.CharField()
    age_days = Number()
    mpa = Number()
    note = serializers.CharField(required=False, allow_blank=True)


class CorrectionSerializer(StrengthTestSerializer):
    reason = serializers.CharField(write_only=True, required=False, help_text="Needed unless only the note changes.")


class SignedReasonSerializer(Strict):
    reason = serializers.CharField()


class StrengthTestFilter(filters.FilterSet):
    stope = filters.CharFilter("fill__stope__code")
    recipe = filters.CharFilter("fill__recipe__name")
    sample = filters.CharFilter()


class StrengthTests(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """The results of strength tests, newest first."""

    queryset = StrengthTest.objects.select_related("fill__stope")
    serializer_class = StrengthTestSerializer
    filterset_class = StrengthTestFilter
    needs = {"remove": ["delete_strengthtest"]}

    def create(self, request: Request) -> Response:
        return self.answer(services.record_test(user=self.user, **self.read(StrengthTestSerializer)), 201)

    @extend_schema(request=CorrectionSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        test, changes = self.get_object(), self.read(CorrectionSerializer, partial=True)
        return self.answer(services.correct_test(test, self.user, changes.pop("reason", ""), **changes))

    @extend_schema(request=SignedReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def remove(self, request: Request, pk: str) -> Response:
        """Delete a result, with a reason. The audit trail keeps both."""
        services.delete_test(self.get_object(), self.user, **self.read(SignedReasonSerializer))
        return Response(status=204)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, services.Invalid) and "fill" in exc.errors:
            exc.errors["pour"] = exc.errors.pop("fill")
        return super().handle_exception(exc)


class DemandSerializer(Strict):
    mpa = Number(required=False, help_text="If it is left out: the design strength of the awaited pour's recipe.")
    age_days = Number(required=False, help_text="If it is left out: the recipe's design age.")


class ReleaseSerializer(serializers.Serializer):
    reason = serializers.CharField()
    signed_by = serializers.CharField(source="signed_by_name")
    signed_at = Time()


class VerdictSerializer(serializers.Serializer):
    mpa = Number(source="demand.mpa")
    age_days = Number(source="demand.age_days")
    state = serializers.ChoiceField(State.values)
    due = Time(allow_null=True, help_text="Null until the pour has finished.")
    release = ReleaseSerializer(allow_null=True, help_text="The one in force.")


class LinkSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    stope = serializers.CharField(source="fill.label")
    waits_for = serializers.CharField(source="after.label")
    cure_h = Number(source="cure_hours")
    test = VerdictSerializer(source="verdict", allow_null=True, help_text="Null if it demands none.")


class LinkFilter(filters.FilterSet):
    stope = filters.CharFilter("fill__stope__code")
    waits_for = filters.CharFilter("after__stope__code")
    demands_test = filters.BooleanFilter("demand", "isnull", exclude=True)


class CureLinks(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """Cure links, each with the strength test that it demands. A link is added and removed with its stope."""

    queryset = CureLink.objects.select_related("fill__stope", "after__stope")
    serializer_class = LinkSerializer
    filterset_class = LinkFilter
    needs = {
        **{name: ["change_strengthdemand"] for name in ("demand", "drop_demand")},
        **{name: ["add_strengthrelease"] for name in ("release", "revoke")},
    }

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args:
            links = args[0] if kwargs.get("many") else args[:1]
            by_link = {each.demand.link_id: each for each in verdicts(StrengthDemand.objects.filter(link__in=links))}
            for link in links:
                link.verdict = by_link.get(link.pk)
        return super().get_serializer(*args, **kwargs)

    @extend_schema(request=DemandSerializer)
    @action(detail=True, methods=["post"])
    def demand(self, request: Request, pk: str) -> Response:
        """Demand a passed test. A demand can be lowered only after a pass or a release."""
        link = self.get_object()
        services.demand_test(link, self.user, **self.read(DemandSerializer))
        return self.answer(link)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="drop-demand")
    def drop_demand(self, request: Request, pk: str) -> Response:
        """Demand no test any more. It is refused before a pass or a release."""
        link = self.get_object()
        services.drop_demand(link, self.user)
        return self.answer(link)

    @extend_schema(request=SignedReasonSerializer)
    @action(detail=True, methods=["post"])
    def release(self, request: Request, pk: str) -> Response:
        """Sign a release, as an engineer. The stope may then go ahead without the passed test."""
        link = self.get_object()
        services.sign_release(link, self.user, **self.read(SignedReasonSerializer))
        return self.answer(link)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        """Revoke the release that is in force."""
        link = self.get_object()
        services.revoke_release(link, self.user)
        return self.answer(link)
