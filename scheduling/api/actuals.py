"""What really happened at each stope. These records feed the ledger."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import Number, Strict, Time, TimeFilter
from scheduling import services
from scheduling.api.base import NoteSerializer, ServiceResource
from scheduling.models import Fill


class UnitCodes(serializers.ListField):
    child = serializers.CharField()

    def get_attribute(self, instance: Fill) -> list[str]:
        return [unit.code for unit in instance.units_used.all()]


class ActualSerializer(Strict):
    id = serializers.IntegerField(read_only=True, help_text="That of the stope.")
    label: Any = serializers.CharField(read_only=True)
    status = serializers.ChoiceField(Fill.Status.choices, read_only=True)
    started = Time(allow_null=True, help_text="Null only where nothing is recorded yet.")
    finished = Time(required=False, allow_null=True)
    tonnes_placed = Number(required=False, allow_null=True, help_text="Once finished. Its planned tonnes unless given.")
    full = serializers.BooleanField(
        required=False, allow_null=True, help_text="Once finished. If false, the rest is planned as a further part."
    )
    units = UnitCodes(required=False, help_text="Unless given: those recorded before, or else those published.")
    awaiting_pour = serializers.BooleanField(required=False, help_text="The pour has not begun.")
    pour_started = Time(required=False, allow_null=True, help_text="If it did not follow the preparation at once.")
    expected_finish = Time(required=False, allow_null=True, help_text="If it runs longer or shorter than planned.")
    revision = serializers.IntegerField(required=False, help_text="Send it back to be refused if it has changed.")


class RecordedSerializer(ActualSerializer):
    warnings = NoteSerializer(many=True, read_only=True, help_text="About the record, which is stored all the same.")
    rest = serializers.IntegerField(read_only=True, allow_null=True, help_text="The id of the further part, if any.")


class DueWorkSerializer(serializers.Serializer):
    key = serializers.CharField()
    work = serializers.ChoiceField(["start", "finish", "refill", "maintenance"], source="type")
    stope = serializers.CharField(source="fill.label", allow_null=True)
    unit = serializers.CharField(source="unit.code", allow_null=True)
    start = Time()
    end = Time()
    text = serializers.CharField(source="note.text")
    breakdown = NoteSerializer(source="breakdown.note", allow_null=True, help_text="It is accepted only up to this.")


class AsPlannedSerializer(Strict):
    keys = serializers.ListField(child=serializers.CharField(), required=False, help_text="All of it unless given.")


class StopMatchSerializer(serializers.Serializer):
    key = serializers.CharField()
    type = serializers.ChoiceField(["refill", "maintenance"], source="work.type")
    unit = serializers.CharField(source="work.unit.code")
    done = Time(source="work.start")
    expected = Time(source="expected.start", help_text="The start that was planned or booked.")
    text = serializers.CharField(source="note.text")


class SettleStopSerializer(Strict):
    key = serializers.CharField()
    same = serializers.BooleanField(help_text="True counts the work as that stop, and false as extra work.")


class ActualFilter(filters.FilterSet):
    stope = filters.CharFilter("stope__code", label="The stope's code.")
    level = filters.CharFilter("stope__level__name", label="The name of a level.")
    finished = filters.BooleanFilter("finished", "isnull", exclude=True, label="False for those under way.")
    since = TimeFilter("started", "gte", "Started at this time or later.")
    before = TimeFilter("started", "lt", "Started before this time.")


class Actuals(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """Each stope's record, under the stope's id. The list holds those that have started, latest first."""

    queryset = Fill.objects.select_related("stope").prefetch_related("units_used").order_by("-started", "-pk")
    serializer_class = ActualSerializer
    filterset_class = ActualFilter
    http_method_names = [*ServiceResource.http_method_names, "put"]
    needs = {"destroy": ["change_fill"], "as_planned": ["change_fill"], "settle_stop": ["change_fill"]}

    def get_queryset(self) -> Any:
        fills = super().get_queryset()
        return fills.filter(started__isnull=False) if self.action == "list" else fills

    @extend_schema(request=ActualSerializer, responses=RecordedSerializer)
    def update(self, request: Request, pk: str) -> Response:
        """Replace the stope's record."""
        fill = services.record_fill(self.get_object(), self.user, **self.read(RecordedSerializer))
        warnings = NoteSerializer(services.broken_facts([fill]), many=True).data
        return Response({**self.answer(fill).data, "warnings": warnings, "rest": fill.rest and fill.rest.pk})

    def destroy(self, request: Request, pk: str) -> Response:
        """Take back a record that was made by mistake. The stope waits again, and the ledger forgets its pour."""
        services.clear_record(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(responses=DueWorkSerializer(many=True))
    @action(["get"], detail=False, pagination_class=None, filter_backends=[])
    def due(self, request: Request) -> Response:
        """Published or booked work whose time has passed without a record."""
        return Response(DueWorkSerializer(services.unrecorded_work(), many=True).data)

    @extend_schema(request=AsPlannedSerializer, responses=DueWorkSerializer(many=True))
    @action(["post"], detail=False, url_path="as-planned", pagination_class=None, filter_backends=[])
    def as_planned(self, request: Request) -> Response:
        """Record due work as done just as it was planned. Answers with what was recorded."""
        work = services.accept_as_planned(self.user, **self.read(AsPlannedSerializer))
        return Response(DueWorkSerializer(work, many=True).data)

    @extend_schema(responses=StopMatchSerializer(many=True))
    @action(["get"], detail=False, url_path="stop-matches", pagination_class=None, filter_backends=[])
    def stop_matches(self, request: Request) -> Response:
        """Refills and maintenance in the ledger that may be a planned or booked one, done early or late."""
        return Response(StopMatchSerializer(services.stop_matches(), many=True).data)

    @extend_schema(request=SettleStopSerializer, responses=StopMatchSerializer)
    @action(["post"], detail=False, url_path="settle-stop", filter_backends=[])
    def settle_stop(self, request: Request) -> Response:
        """Say whether such work was that stop."""
        return Response(
            StopMatchSerializer(services.settle_match(user=self.user, **self.read(SettleStopSerializer))).data
        )
