"""The figures of the Performance page."""

from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import Number, Strict, Time
from scheduling.api.base import ServiceResource
from scheduling.models import Schedule
from scheduling.performance.documents import download
from scheduling.performance.period import MOST_WEEKS, USUAL_WEEKS, period_of
from scheduling.performance.report import Report, performance
from scheduling.reports.documents import MEDIA_TYPES


class PeriodSerializer(Strict):
    first = serializers.DateField(
        required=False,
        help_text=f"A day of the first week. Without it there are {USUAL_WEEKS} weeks; at most {MOST_WEEKS}.",
    )
    last = serializers.DateField(required=False, help_text="A day of the last week. Without it, today.")


class PerformanceFiguresSerializer(serializers.Serializer):
    planned_t = Number()
    placed_t = Number()
    placed_share = Number(allow_null=True)
    starts_due = serializers.IntegerField()
    starts_on_time = serializers.IntegerField()
    on_time_share = Number(allow_null=True)
    void_stopes = serializers.IntegerField()
    void_t = Number()
    binder_t = Number(allow_null=True)
    binder_cost = Number(allow_null=True)
    hours_lost = Number()
    hours_lost_by_cause = serializers.DictField(child=Number())


class WeekSerializer(PerformanceFiguresSerializer):
    monday = serializers.DateField()


class ForecastCheckSerializer(serializers.Serializer):
    checked = serializers.IntegerField(help_text="Stopes and stages that have ended or passed their nine-in-ten time.")
    met = serializers.IntegerField(help_text="Those that ended by that time.")
    share = Number(allow_null=True)
    finding = serializers.CharField(help_text="`too_few`, `too_hopeful`, `too_cautious` or `sound`.")
    generated = serializers.BooleanField(source="is_generated", help_text="It rests on the demonstration's figures.")
    sentences = serializers.ListField(child=serializers.CharField())


class PerformanceSerializer(serializers.Serializer):
    start = Time()
    end = Time()
    currency = serializers.CharField()
    weeks = WeekSerializer(many=True)
    total = PerformanceFiguresSerializer()
    gaps = serializers.ListField(child=serializers.CharField(), help_text="What the figures leave out, as sentences.")
    forecasts = ForecastCheckSerializer()


def _file(extension: str) -> Any:
    return extend_schema(parameters=[PeriodSerializer], responses={(200, MEDIA_TYPES[extension]): OpenApiTypes.BINARY})


class Performance(ServiceResource):
    queryset = Schedule.objects.none()
    serializer_class = PerformanceSerializer

    def _report(self) -> Report:
        period = PeriodSerializer(data=self.request.query_params)
        period.is_valid(raise_exception=True)
        return performance(period_of(**period.validated_data))

    @extend_schema(parameters=[PeriodSerializer])
    def figures(self, request: Request) -> Response:
        """How the mine did, week by week. The Performance page says what each figure means."""
        report = self._report()
        period, figures, lost = report.period, report.figures, report.hours_lost
        weeks = [row | {"monday": day, "hours_lost_by_cause": lost.weeks[day]} for day, row in figures.weeks.items()]
        about = {"start": period.start, "end": period.end, "currency": period.site.currency, "gaps": report.gaps}
        total = figures.total | {"hours_lost_by_cause": lost.total}
        return Response(
            PerformanceSerializer(about | {"weeks": weeks, "total": total, "forecasts": report.forecasts}).data
        )

    @_file("pdf")
    def pdf(self, request: Request) -> FileResponse:
        """The performance report as a PDF."""
        return download(self._report(), "pdf")

    @_file("xlsx")
    def xlsx(self, request: Request) -> FileResponse:
        """The performance report as an Excel workbook."""
        return download(self._report(), "xlsx")
