"""Units with their state now, and the kinds and types that they name."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers

from backfillplanner.api.fields import Named, Record, save_checked
from backfillplanner.api.views import Records, Resource
from backfillplanner.models import SiteSettings
from equipment.ledger import states
from equipment.models import EquipmentType, Kind, Member, Refill, Silo, SiloReading, Unit, WorkingTime
from equipment.models.wear import ALL_PARAMETERS

MOST_MEMBERS = 100


class KindSerializer(Record):
    class Meta:
        model = Kind
        fields = ["id", "name"]


class Kinds(mixins.ListModelMixin, Resource):
    """What steps ask for: a crew, a mixer, a pipeline."""

    queryset = Kind.objects.all()
    serializer_class = KindSerializer


class EquipmentTypeSerializer(Record):
    kind = serializers.CharField(source="kind.name")

    class Meta:
        model = EquipmentType
        fields = ["id", "name", "kind", *ALL_PARAMETERS, "repair_h", "note"]


class EquipmentTypes(mixins.ListModelMixin, Resource):
    """Makes of machine, with the reliability parameters that their units share."""

    queryset = EquipmentType.objects.select_related("kind")
    serializer_class = EquipmentTypeSerializer


class SiloSerializer(Record):
    feed_working_time = Named("name", queryset=WorkingTime.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Silo
        fields = ["capacity_t", "reserve_t", "refill_h", "feed_tph", "feed_working_time"]

    def to_representation(self, instance: Silo) -> dict[str, Any]:
        """A silo that is refilled reads as it did before silos could be fed."""
        data = super().to_representation(instance)
        return data if instance.is_fed else {key: value for key, value in data.items() if not key.startswith("feed_")}


class UnitStateSerializer(serializers.Serializer):
    """Derived from the ledger's entries, at the mine's now."""

    ages_h = serializers.ListField(child=serializers.FloatField(), help_text="Of the members in service.")
    reliability = serializers.FloatField(allow_null=True)
    hours_left = serializers.FloatField(allow_null=True, help_text="Of service. Negative when it is overdue.")
    stock_t = serializers.FloatField(allow_null=True)
    overdue = serializers.BooleanField()
    stale = serializers.BooleanField(help_text="Its last reading is too old to trust.")
    out_of_service = serializers.BooleanField()
    retired = serializers.BooleanField()


class MemberNames(serializers.ListField):
    child = serializers.CharField(max_length=100)

    def to_representation(self, members: Any) -> list[str]:
        return [member.name for member in members.all()]


class UnitSerializer(Record):
    kind = Named("name", queryset=Kind.objects.all())
    equipment_type = Named("name", queryset=EquipmentType.objects.all(), required=False, allow_null=True)
    working_time = Named("name", queryset=WorkingTime.objects.all(), required=False, allow_null=True)
    silo = SiloSerializer(required=False, allow_null=True)
    members = MemberNames(required=False, max_length=MOST_MEMBERS, help_text="Machines in parallel, by name.")
    state = serializers.SerializerMethodField()

    class Meta:
        model = Unit
        fields = [
            *("id", "code", "kind", "equipment_type", "capacity", "reaches_every_level", "order", "retired_at"),
            *(*ALL_PARAMETERS, "repair_h", "working_time", "silo", "members", "note", "state"),
        ]

    @extend_schema_field(UnitStateSerializer)
    def get_state(self, unit: Unit) -> Any:
        # Worked out for all units at once, which takes no more queries than for one.
        shared: Any = self.context
        if "states" not in shared:
            shared["states"] = {state.unit.pk: state for state in states(units=Unit.objects.all())}
        return UnitStateSerializer(shared["states"][unit.pk]).data

    def update(self, instance: Unit, validated_data: dict[str, Any]) -> Unit:
        parts = {name: validated_data.pop(name) for name in ("silo", "members") if name in validated_data}
        save_checked(instance, validated_data)
        for name, save in (("silo", _save_silo), ("members", _save_members)):
            try:
                if name in parts:
                    save(instance, parts[name])
            except ValidationError as error:
                by_field = name == "silo" and hasattr(error, "error_dict")
                raise serializers.ValidationError({name: error.message_dict if by_field else error.messages}) from None
        unit = Unit.objects.get(pk=instance.pk)
        # With fewer members it may now miss its threshold.
        unit.clean()
        return unit


def _save_silo(unit: Unit, values: dict[str, Any] | None) -> None:
    if values is not None:
        save_checked(unit.silo if unit.has_silo else Silo(unit=unit), values)
    elif unit.has_silo:
        if any(model.objects.filter(unit=unit).exists() for model in (SiloReading, Refill)):
            raise ValidationError(_("Entries in the ledger refer to it."))
        unit.silo.delete()


def _save_members(unit: Unit, names: list[str]) -> None:
    members = {member.name: member for member in Member.objects.filter(unit=unit)}
    for name in members.keys() - names:
        members[name].delete()
    for name in dict.fromkeys(names):
        if name not in members:
            save_checked(Member(unit=unit), {"name": name})


class UnitFilter(filters.FilterSet):
    code = filters.CharFilter()
    kind = filters.CharFilter("kind__name", label="The name of a kind.")
    equipment_type = filters.CharFilter("equipment_type__name", label="The name of an equipment type.")
    retired = filters.BooleanFilter(method="by_retirement", label="Whether it is retired by now.")

    def by_retirement(self, units: Any, _name: str, retired: bool) -> Any:
        now = SiteSettings.load().now()
        return units.filter(retired_at__lte=now) if retired else units.in_service(now)


class Units(Records):
    """Crews, machines and pipelines. A reliability parameter that is null is taken from the equipment type."""

    queryset = Unit.objects.select_related(
        "kind", "equipment_type", "working_time", "silo__feed_working_time"
    ).prefetch_related("members")
    serializer_class = UnitSerializer
    filterset_class = UnitFilter
