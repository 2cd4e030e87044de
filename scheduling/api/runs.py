"""Runs: searches in the background, each of which ends in a schedule version or a reason."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.bodies import JSONParser
from backfillplanner.api.fields import Number, Record, Strict, Time
from scheduling import services
from scheduling.api.base import NoteSerializer, ServiceResource
from scheduling.engine.solve import SOLVERS
from scheduling.models import Run


class NewRunSerializer(Strict):
    name = serializers.CharField(required=False, allow_blank=True)
    seconds = Number(required=False, help_text="Of search. 10 unless given.")
    solver = serializers.ChoiceField(list(SOLVERS), required=False, help_text="`ga` unless given.")
    seed = serializers.IntegerField(required=False)
    generations = serializers.IntegerField(required=False, allow_null=True, help_text="In place of `seconds`.")
    start = Time(required=False, allow_null=True, help_text="Now, unless a later time is given.")
    freeze_hours = Number(required=False, help_text="Keep this many hours of the published schedule as they are.")
    afresh = serializers.BooleanField(required=False, help_text="Do not start the search from the published plan.")
    robust = serializers.BooleanField(required=False, help_text="Prefer a safer plan. For the solver `ga` only.")
    unrecorded = serializers.ChoiceField(
        ["ask", "as_planned", "not_done"],
        required=False,
        help_text="For published work that lies in the past without a record. `ask`, the default, answers 409.",
    )


class ProgressSerializer(serializers.Serializer):
    """The best plan so far."""

    seconds = serializers.FloatField()
    generation = serializers.IntegerField()
    objective = serializers.FloatField()
    total_delay_h = serializers.FloatField()


class RunSerializer(Record):
    schedule = serializers.IntegerField(source="schedule.pk", allow_null=True, help_text="Its version, once stored.")
    start = Time(source="origin", help_text="Hour 0 of its case.")
    robust = serializers.BooleanField(help_text="It prefers a safer plan.")
    author = serializers.CharField(source="created_by_name")
    progress = ProgressSerializer(allow_null=True)
    faults = NoteSerializer(many=True, help_text="Why it failed.")
    warnings = NoteSerializer(many=True)

    class Meta:
        model = Run
        fields = [
            *("id", "status", "schedule", "name", "solver", "seconds", "generations", "seed", "start", "what_if"),
            *("author", "created_at", "started_at", "finished_at", "progress", "faults", "warnings", "robust"),
        ]


class RunFilter(filters.FilterSet):
    status = filters.MultipleChoiceFilter(choices=Run.Status.choices, distinct=False, label="May be repeated.")


class Runs(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """Searches for a schedule, latest first."""

    queryset: Any = Run.objects.listed()
    serializer_class = RunSerializer
    filterset_class = RunFilter
    parser_classes = [JSONParser, FormParser, MultiPartParser]
    needs = {"cancel": ["change_run"], "stop": ["change_run"]}

    @extend_schema(request=NewRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        """Queue a search from the mine's true state. If the mine cannot be planned, the run fails and says why."""
        return self.answer(services.request_run(self.user, **self.read(NewRunSerializer)), 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """End it now, with no version."""
        return self.answer(services.cancel_run(self.get_object(), self.user))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        """End the search early, and keep its best plan as a version. One that has not begun is cancelled."""
        return self.answer(services.stop_run(self.get_object(), self.user))
