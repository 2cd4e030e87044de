"""Schedule versions: reading, approving, publishing and downloading them."""

from typing import Any

from django.http import FileResponse, HttpResponse
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.bodies import JSONParser
from backfillplanner.api.fields import Record, Strict, Time
from backfillplanner.errors import InputError
from scheduling import documents, services
from scheduling.api.base import NoteSerializer, ServiceResource
from scheduling.api.risk import RiskSerializer
from scheduling.engine.files import to_json
from scheduling.models import Schedule
from scheduling.reports.documents import MEDIA_TYPES

_PDF = {(200, MEDIA_TYPES["pdf"]): OpenApiTypes.BINARY}


class ScheduleSummarySerializer(Record):
    author = serializers.CharField(source="created_by_name")
    approved_by = serializers.CharField(source="approved_by_name")
    rejected_by = serializers.CharField(source="rejected_by_name")
    published_by = serializers.CharField(source="published_by_name")
    start = Time(source="origin", help_text="Hour 0 of its case and plan.")
    end = Time(source="ends")

    class Meta:
        model = Schedule
        fields = [
            *("id", "number", "name", "status", "what_if", "solver", "run", "based_on", "start", "end", "stope_count"),
            *("objective", "total_delay_h", "overdue_h", "makespan_h", "refills", "maintenances", "lower_bound"),
            *("author", "created_at", "approved_by", "approved_at", "rejected_by", "rejected_at", "rejection_reason"),
            *("published_by", "published_at", "superseded_at"),
        ]


class SpanSerializer(serializers.Serializer):
    start = Time(source="start.at")
    end = Time(source="end.at")


class PlannedStopeSerializer(SpanSerializer):
    stope = serializers.CharField(source="id", help_text="The stope's label.")
    level = serializers.CharField()
    ready = Time(source="ready.at")
    pour_start = Time(source="pour_start.at", allow_null=True)
    delay_h = serializers.FloatField()
    tonnes = serializers.FloatField()
    units = serializers.DictField(child=serializers.CharField(), help_text="By kind.")
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Why it waits, as sentences.")


class PlannedStopSerializer(SpanSerializer):
    unit = serializers.CharField()
    type = serializers.ChoiceField(["refill", "maintenance"])
    booked = serializers.BooleanField(help_text="It was in the ledger before the plan was made.")


class ScheduleSerializer(ScheduleSummarySerializer):
    warnings = NoteSerializer(many=True)
    stopes = PlannedStopeSerializer(source="timetable.stopes", many=True)
    stops = PlannedStopSerializer(source="timetable.stops", many=True)
    risk = RiskSerializer(
        source="timetable.risk",
        allow_null=True,
        help_text="Null if its case has no spread and no repair time. It may also be null until its run is `done`.",
    )

    class Meta(ScheduleSummarySerializer.Meta):
        fields = [*ScheduleSummarySerializer.Meta.fields, "warnings", "stopes", "stops", "risk"]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.timetable = documents.timetable_of(instance)
        return super().to_representation(instance)


class ReviewSerializer(serializers.Serializer):
    changes = NoteSerializer(many=True, help_text="In the ledger and the stopes, since the version was made.")
    broken = NoteSerializer(many=True, help_text="Rules that it now breaks. Any of these bars approval.")


class RejectionSerializer(Strict):
    reason = serializers.CharField(allow_blank=True)


class ScheduleFilter(filters.FilterSet):
    status = filters.MultipleChoiceFilter(choices=Schedule.Status.choices, distinct=False, label="May be repeated.")
    what_if = filters.BooleanFilter()


class Schedules(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """Schedule versions, latest first. One version alone also lists its stopes and stops in calendar time."""

    queryset = Schedule.objects.all()
    filterset_class = ScheduleFilter
    parser_classes = [JSONParser, FormParser, MultiPartParser]
    needs = {"approve": ["approve_schedule"], "reject": ["approve_schedule"], "publish": ["publish_schedule"]}

    def get_queryset(self) -> Any:
        return Schedule.objects.listed() if self.action == "list" else Schedule.objects.all()

    def get_serializer_class(self) -> type[Record]:
        return ScheduleSummarySerializer if self.action == "list" else ScheduleSerializer

    @action(["get"], detail=False)
    def published(self, request: Request) -> Response:
        """The schedule that the mine works to, or 404 if none is published."""
        if schedule := Schedule.objects.published():
            return Response(self.get_serializer(schedule).data)
        raise NotFound(_("No schedule is published."))

    @extend_schema(responses=ReviewSerializer)
    @action(["get"], detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """What has changed since it was made. Read this before approving or publishing."""
        return Response(ReviewSerializer(services.review(self.get_object())).data)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approve a draft."""
        return self.answer(services.approve(self.get_object(), self.user))

    @extend_schema(request=RejectionSerializer)
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        """Reject a draft, with a reason."""
        schedule = self.get_object()
        # The service asks for a missing reason, but only of a version that could be rejected at all.
        reason = self.read(RejectionSerializer, partial=True).get("reason", "")
        return self.answer(services.reject(schedule, self.user, reason))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def publish(self, request: Request, pk: str) -> Response:
        """Publish an approved version. The one that was published until now is superseded."""
        return self.answer(services.publish(self.get_object(), self.user))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def case(self, request: Request, pk: str) -> HttpResponse:
        """Its frozen case, in the format `backfill-case/1`, or `backfill-case/2` if it needs a key of that."""
        return HttpResponse(to_json(self.get_object().case), content_type="application/json")

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def plan(self, request: Request, pk: str) -> HttpResponse:
        """Its plan, in the format `backfill-plan/1`."""
        return HttpResponse(to_json(self.get_object().plan), content_type="application/json")

    @extend_schema(responses=_PDF)
    def pdf(self, request: Request, pk: str) -> FileResponse:
        """The schedule as a PDF."""
        return documents.download(self.get_object(), "pdf")

    @extend_schema(responses={(200, MEDIA_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def xlsx(self, request: Request, pk: str) -> FileResponse:
        """The schedule as an Excel workbook."""
        return documents.download(self.get_object(), "xlsx")

    @extend_schema(
        responses=_PDF,
        parameters=[
            OpenApiParameter("kind", str, "path", enum=["pour", "day", "shift", "crew"]),
            OpenApiParameter("only", str, description="One stope, day (2027-03-04), shift (2027-03-04 Night) or crew."),
        ],
    )
    def sheets(self, request: Request, pk: str, kind: str) -> FileResponse:
        """A PDF with a sheet for each pour, day, shift or crew."""
        try:
            return documents.download(self.get_object(), kind, request.query_params.get("only"))
        except InputError as error:
            raise NotFound(str(error)) from None
