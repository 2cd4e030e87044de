"""Levels and steps."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import mixins, serializers

from backfillplanner.api.fields import Named, Record
from backfillplanner.api.views import Records, Resource
from equipment.models import Unit
from scheduling.models import Level, Step


class LevelSerializer(Record):
    units = Named(
        "code",
        queryset=Unit.objects.all(),
        many=True,
        required=False,
        help_text="The units that reach it, besides those that reach every level.",
    )

    class Meta:
        model = Level
        fields = ["id", "name", "units"]

    def update(self, instance: Level, validated_data: dict[str, Any]) -> Level:
        units = validated_data.pop("units", None)
        super().update(instance, validated_data)
        if units is not None:
            instance.units.set(units)
        return instance


class LevelFilter(filters.FilterSet):
    name = filters.CharFilter()


class Levels(Records):
    """The mine's levels. One that has stopes cannot be deleted."""

    queryset = Level.objects.prefetch_related("units")
    serializer_class = LevelSerializer
    filterset_class = LevelFilter


class StepSerializer(Record):
    kinds: Any = serializers.SlugRelatedField("name", many=True, read_only=True)

    class Meta:
        model = Step
        fields = ["id", "name", "kinds", "pours", "usual_hours", "spread"]


class Steps(mixins.ListModelMixin, Resource):
    """The steps of a fill, in the order in which a stope gives its hours and tonnes."""

    queryset = Step.objects.of_default_method().prefetch_related("kinds")
    serializer_class = StepSerializer
