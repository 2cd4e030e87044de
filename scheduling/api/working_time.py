"""Working times, with their shifts, blast windows, holidays and shutdowns."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from backfillplanner.api.fields import Named, Record, Strict, TimeFilter
from backfillplanner.api.views import Records
from equipment.models import Pattern, Stoppage, Unit, WorkingTime
from equipment.models.working_time import LONGEST_CYCLE_DAYS
from scheduling import services
from scheduling.api.base import ServiceResource
from scheduling.models import Level, Step
from scheduling.services.calendars import STOP_COLUMNS


class KeptWorkSerializer(Strict):
    id = serializers.IntegerField(min_value=1, max_value=2**31 - 1, help_text="Of a step.")
    name = serializers.CharField(read_only=True)
    in_breaks = serializers.ChoiceField(Step.InBreaks.choices, default=Step.InBreaks.PAUSE)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        step = serializers.PrimaryKeyRelatedField(queryset=Step.objects.all()).run_validation(attrs.get("id"))
        return {"step": step, "in_breaks": attrs.get("in_breaks", step.in_breaks)}


class WorkingTimeSerializer(Record):
    name = serializers.CharField(max_length=200)
    for_maintenance = serializers.BooleanField(required=False, help_text="Whether the fitters keep it.")
    for_refills = serializers.BooleanField(required=False)
    steps = KeptWorkSerializer(
        many=True, required=False, help_text="The work that keeps it, and what each does at a break."
    )
    units = Named("code", queryset=Unit.objects.all(), many=True, required=False)

    class Meta:
        model = WorkingTime
        fields = ["id", "name", "for_maintenance", "for_refills", "steps", "units"]

    def update(self, instance: WorkingTime, validated_data: dict[str, Any]) -> WorkingTime:
        given, user = validated_data, self.context["request"].user
        row = services.save_working_time(given.get("name", instance.name), user, instance)
        steps: dict[Step, tuple[WorkingTime | None, str]] = {}
        units: dict[Unit, WorkingTime | None] = {}
        if "steps" in given:
            steps = {step: (None, step.in_breaks) for step in row.steps.all()}
            steps |= {each["step"]: (row, each["in_breaks"]) for each in given["steps"]}
        if "units" in given:
            units = dict.fromkeys(row.units.all()) | dict.fromkeys(given["units"], row)
        stops = {
            type: row if given[column] else None
            for type, column in STOP_COLUMNS.items()
            if column in given and given[column] != getattr(row, column)
        }
        services.assign_working_times(user, steps=steps, units=units, stops=stops)
        return WorkingTime.objects.get(pk=row.pk)


class WorkingTimes(ServiceResource, Records):
    """The hours that work, units and fitters keep. Without shifts, one runs round the clock except for its breaks."""

    queryset = WorkingTime.objects.prefetch_related("steps", "units")
    serializer_class = WorkingTimeSerializer

    def perform_destroy(self, instance: WorkingTime) -> None:
        services.remove_working_time(instance, self.user)


class PeriodSerializer(Record):
    name = serializers.CharField(max_length=200, required=False)
    working_times = Named(
        "name", queryset=WorkingTime.objects.all(), many=True, required=False, help_text="Left out: the usual ones."
    )
    levels = Named("name", queryset=Level.objects.all(), many=True, required=False, help_text="Unless on every level.")

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        save: Any = services.save_pattern if isinstance(instance, Pattern) else services.save_stoppage
        return save(validated_data, self.context["request"].user, instance)


class PatternSerializer(PeriodSerializer):
    days = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        max_length=LONGEST_CYCLE_DAYS,
        help_text="Those on which it starts, from 1. Without `first_day`, day 1 is a Monday. Left out: every day.",
    )

    class Meta:
        model = Pattern
        fields = [
            *("id", "type", "name", "start", "end", "days", "every_days", "first_day", "on_sheets"),
            *("working_times", "every_level", "levels"),
        ]


class StoppageSerializer(PeriodSerializer):
    class Meta:
        model = Stoppage
        fields = [
            *("id", "type", "name", "start", "end", "every_days", "every_h", "until"),
            *("working_times", "every_level", "levels"),
        ]


class Periods(ServiceResource, Records):
    def perform_destroy(self, instance: Pattern | Stoppage) -> None:
        services.remove_period(instance, self.user)


class Patterns(Periods):
    """Shifts and blast windows. Their times are those of the site's clocks, so they hold across summer time."""

    queryset = Pattern.objects.prefetch_related("working_times", "levels")
    serializer_class = PatternSerializer


class StoppageFilter(filters.FilterSet):
    since = TimeFilter("start", "gte", "Those that first begin at or after this time.")


class Stoppages(Periods):
    """Holidays, mill shutdowns and other breaks with a date."""

    queryset = Stoppage.objects.prefetch_related("working_times", "levels")
    serializer_class = StoppageSerializer
    filterset_class = StoppageFilter
