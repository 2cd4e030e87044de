"""The ledger's dated entries."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from backfillplanner.api.fields import Named, Record, TimeFilter
from backfillplanner.api.views import Records
from equipment.models import Failure, Maintenance, MeterReading, Outage, Refill, SiloReading, Stop, Unit


class EntrySerializer(Record):
    unit = Named("code", queryset=Unit.objects.all())


class MemberEntrySerializer(EntrySerializer):
    member = serializers.CharField(
        source="member.name", required=False, allow_null=True, help_text="One parallel member; null is the whole unit."
    )

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        if "member" in validated_data:
            name, unit = validated_data["member"]["name"], validated_data.get("unit") or instance.unit
            member = validated_data["member"] = unit.members.filter(name=name).first()
            if name and not member:
                message = _("%(member)s is not a member of %(unit)s.") % {"member": name, "unit": unit}
                raise ValidationError({"member": message})
        return super().update(instance, validated_data)


def _fields(*own: str) -> list[str]:
    return ["id", "unit", *own, "note", "source", "entered_at"]


class MeterReadingSerializer(MemberEntrySerializer):
    class Meta:
        model = MeterReading
        fields = _fields("member", "at", "meter_h", "age_h", "new_meter")


class SiloReadingSerializer(EntrySerializer):
    class Meta:
        model = SiloReading
        fields = _fields("at", "stock_t")


class MaintenanceSerializer(MemberEntrySerializer):
    class Meta:
        model = Maintenance
        fields = _fields("member", "start", "end", "status", "purpose", "effect", "reference")


class RefillSerializer(EntrySerializer):
    class Meta:
        model = Refill
        fields = _fields("start", "end", "status")


class FailureSerializer(MemberEntrySerializer):
    class Meta:
        model = Failure
        fields = _fields("member", "at", "mode", "downtime_h", "repair", "reference")


class OutageSerializer(MemberEntrySerializer):
    class Meta:
        model = Outage
        fields = _fields("member", "start", "end")


class MomentFilter(filters.FilterSet):
    unit = filters.CharFilter("unit__code", label="The code of a unit.")
    since = TimeFilter("at", "gte", "At this time or later.")
    before = TimeFilter("at", "lt", "Before this time.")


class SpanFilter(MomentFilter):
    since = TimeFilter("start", "gte", "Starts at this time or later.")
    before = TimeFilter("start", "lt", "Starts before this time.")


class StopFilter(SpanFilter):
    status = filters.ChoiceFilter(choices=Stop.Status.choices)


class MeterReadings(Records):
    """Readings of an hour meter, of the service age, or of both. Latest first."""

    queryset = MeterReading.objects.select_related("unit", "member").order_by("-at", "-pk")
    serializer_class = MeterReadingSerializer
    filterset_class = MomentFilter


class SiloReadings(Records):
    """Readings of a silo's stock. Latest first."""

    queryset = SiloReading.objects.select_related("unit").order_by("-at", "-pk")
    serializer_class = SiloReadingSerializer
    filterset_class = MomentFilter


class Maintenances(Records):
    """Maintenance done or booked. Without a status, one that starts in the future is booked. Latest first."""

    queryset = Maintenance.objects.select_related("unit", "member").order_by("-start", "-pk")
    serializer_class = MaintenanceSerializer
    filterset_class = StopFilter


class Refills(Records):
    """Refills done or booked. Without a status, one that starts in the future is booked. Latest first."""

    queryset = Refill.objects.select_related("unit").order_by("-start", "-pk")
    serializer_class = RefillSerializer
    filterset_class = StopFilter


class Failures(Records):
    """Breakdowns. Their downtime keeps the unit out of plans. Latest first."""

    queryset = Failure.objects.select_related("unit", "member").order_by("-at", "-pk")
    serializer_class = FailureSerializer
    filterset_class = MomentFilter


class Outages(Records):
    """Times in which a unit is out of service. A null end means until further notice. Latest first."""

    queryset = Outage.objects.select_related("unit", "member").order_by("-start", "-pk")
    serializer_class = OutageSerializer
    filterset_class = SpanFilter
