"""Stopes. Each lift of a stope is a row of its own, and so is each stage of a lift."""

from functools import cached_property
from typing import Any, cast

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import Number, Strict, Time, TimeFilter
from scheduling import services
from scheduling.api.base import NoteSerializer, ServiceResource, by_field
from scheduling.engine import limits
from scheduling.models import Fill, Method
from scheduling.services.fill_rows import FillRow
from scheduling.services.lifts import Lift, lifts_of, standing_for
from scheduling.services.stopes import doubts_about, size_doubts

MOST_ROWS = 10_000


class CureLinkSerializer(Strict):
    stope = serializers.CharField(help_text="The label of the stope that it waits for.")
    cure_h = Number()


class WorkSerializer(Strict):
    step = serializers.CharField(help_text="The name of a step of the stope's method.")
    hours = Number(required=False, allow_null=True)
    tonnes = Number(required=False, allow_null=True)


def _figure(help_text: str) -> Number:
    return Number(required=False, allow_null=True, help_text=help_text)


def _by_step(help_text: str) -> serializers.ListField:
    entry = Number(allow_null=True)
    return serializers.ListField(child=entry, required=False, max_length=limits.STEPS, help_text=help_text)


class StopeSerializer(Strict):
    """A field that is left out stays as it is. A new stope needs `stope`, `level`, `ready`, and a size or hours."""

    id = serializers.IntegerField(read_only=True)
    label: Any = serializers.CharField(
        read_only=True, help_text="Its name in schedules: 3-4, 3-4/2 for a second lift, 3-4 (2) for a rest."
    )
    stope = serializers.CharField(help_text="The stope's code.")
    lift = serializers.IntegerField(required=False, help_text="Without it: the open lift, or else the next.")
    part = serializers.IntegerField(required=False, help_text="2 or more for the rest of an interrupted lift.")
    stage = serializers.CharField(required=False, allow_blank=True, help_text="Without it: the stope as a whole.")
    level = serializers.CharField(required=False)
    status = serializers.ChoiceField(Fill.Status.choices, read_only=True)
    ready = Time(required=False)
    hours = _by_step("One for each step of the default method. Null: from the tonnes, unless it has hours of its own.")
    tonnes = _by_step("One for each step of the default method.")
    work = serializers.ListField(
        child=WorkSerializer(), required=False, max_length=limits.STEPS, help_text="Hours and tonnes, for any method."
    )
    method = serializers.CharField(required=False, help_text="The name of a fill method.")
    volume_m3 = _figure("Of the whole stope. Its stages are worked out from this, or from `stope_tonnes`.")
    stope_tonnes = _figure("Of the whole stope.")
    area_m2 = _figure("The stope's plan area.")
    density = _figure("In t/m³. Null: the method's.")
    pour_rate = _figure("In t/h. Null: the method's.")
    rise_m_h = _figure("The greatest rate of rise. Null: the method's.")
    recipe = serializers.CharField(required=False, allow_null=True, help_text="The name of a recipe.")
    cure_hours = Number(required=False, help_text="Since the end of the stage before this one.")
    task_id = serializers.CharField(required=False, allow_blank=True)
    priority = Number(required=False)
    due = Time(required=False, allow_null=True)
    not_before = Time(required=False, allow_null=True)
    after = serializers.ListField(child=CureLinkSerializer(), required=False, help_text="All of its cure links.")
    on_hold = serializers.BooleanField(required=False)
    hold_reason = serializers.CharField(required=False, allow_blank=True)
    pinned_start = Time(required=False, allow_null=True)
    pinned_units = serializers.ListField(child=serializers.CharField(), required=False)
    note = serializers.CharField(required=False, allow_blank=True)
    revision = serializers.IntegerField(required=False, help_text="Send it back to be refused if it has changed.")
    warnings = NoteSerializer(many=True, read_only=True, help_text="What is allowed, but seldom meant.")

    @cached_property
    def methods(self) -> list[Method]:
        """The default comes first."""
        return list(Method.objects.prefetch_related("steps"))

    @cached_property
    def sized_lifts(self) -> dict[str, Lift]:
        """Of all the fills in the answer."""
        fills = self.parent.instance if self.parent else [self.instance]
        return lifts_of(Fill.objects.filter(pk__in=[fill.pk for fill in fills or () if fill and fill.is_sized]))

    def to_representation(self, fill: Fill) -> dict[str, Any]:
        listed = list(self.methods[0].steps.all())
        method = next(each for each in self.methods if fill.method_id in (each.pk, None))
        work = [step for step in method.steps.all() if step.key in fill.hours]
        lift = self.sized_lifts[fill.lift_label] if fill.is_sized else None
        derived = {
            "stope": fill.stope.code,
            "stage": fill.stage_name,
            "method": method.name,
            "recipe": fill.recipe and fill.recipe.name,
            "work": [{"step": s.name, "hours": fill.hours[s.key], "tonnes": fill.tonnes.get(s.key, 0)} for s in work],
            "level": fill.stope.level.name,
            "hours": fill.hours_by(listed),
            "tonnes": fill.tonnes_by(listed),
            "after": [{"stope": link.after.label, "cure_h": link.cure_hours} for link in fill.cure_links.all()],
            "pinned_units": [unit.code for unit in fill.pinned_units.all()],
            "warnings": doubts_about(fill, method.steps.all()) + (size_doubts(lift, method) if lift else []),
        }
        values = {name: derived[name] if name in derived else getattr(fill, name) for name in map(str, self.fields)}
        return super().to_representation(values)


def _row(values: dict[str, Any]) -> FillRow:
    if "stope" in values:
        values["code"] = values.pop("stope")
    if "after" in values:
        values["after"] = [(link["stope"], link["cure_h"]) for link in values["after"]]
    if "work" in values:
        values["work"] = {amounts.pop("step"): amounts for amounts in values["work"]}
    return cast(FillRow, values)


class BulkSerializer(Strict):
    rows = serializers.ListField(child=StopeSerializer(), max_length=MOST_ROWS)
    dry_run = serializers.BooleanField(default=False, help_text="Say what would happen, and save nothing.")
    create_levels = serializers.BooleanField(default=False, help_text="Add the levels that do not exist yet.")


class OutcomeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="fill.pk", allow_null=True, help_text="Null for a new stope in a dry run.")
    label: Any = serializers.CharField()
    action = serializers.ChoiceField(
        ["new", "changed", "unchanged", "finished"], help_text="`finished`: it differs, but is never overwritten."
    )


class BulkResultSerializer(serializers.Serializer):
    rows = OutcomeSerializer(many=True)


class SplitPourSerializer(Strict):
    pours = serializers.IntegerField(default=2, help_text="The fewest goes. It takes more if they are too large.")


class StopeFilter(filters.FilterSet):
    stope = filters.CharFilter("stope__code", label="The stope's code.")
    level = filters.CharFilter("stope__level__name", label="The name of a level.")
    status = filters.MultipleChoiceFilter(choices=Fill.Status.choices, distinct=False, label="May be repeated.")
    task_id = filters.CharFilter()
    on_hold = filters.BooleanFilter()
    since = TimeFilter("ready", "gte", "Ready at this time or later.")
    before = TimeFilter("ready", "lt", "Ready before this time.")


class Stopes(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    """Each stage of each lift of each stope."""

    queryset = Fill.objects.in_full()
    serializer_class = StopeSerializer
    filterset_class = StopeFilter
    needs = {"bulk": ["add_fill", "change_fill"], "work_out": ["change_fill"]}

    @extend_schema(responses={201: StopeSerializer})
    def create(self, request: Request) -> Response:
        """Add a stope, or the next lift of one. The answer is its first stage."""
        return self.answer(services.create_fill(_row(self.read(StopeSerializer)), self.user), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the fields that are sent."""
        fill = self.get_object()
        # Not `partial`, which would also excuse half a cure link.
        serializer = StopeSerializer(data=request.data)
        serializer.fields["stope"].required = False
        serializer.is_valid(raise_exception=True)
        return self.answer(standing_for(services.update_fill(fill, _row(serializer.validated_data), self.user)))

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a waiting stope. If a schedule names it, it is kept as withdrawn."""
        services.remove_fill(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(request=SplitPourSerializer)
    @action(["post"], detail=True, url_path="split-pour")
    def split_pour(self, request: Request, pk: str) -> Response:
        """Pour it in several goes that follow each other. The answer is the first."""
        return self.answer(services.split_pour(self.get_object(), self.user, **self.read(SplitPourSerializer))[0])

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="work-out")
    def work_out(self, request: Request, pk: str) -> Response:
        """Work the stope out again from its size and its method, dropping what was set by hand."""
        return self.answer(standing_for(services.work_out_again(self.get_object(), self.user)))

    @extend_schema(request=BulkSerializer, responses=BulkResultSerializer)
    @action(["post"], detail=False)
    def bulk(self, request: Request) -> Response:
        """Add and change stopes, matched by code and lift as in an import. All rows are saved, or none."""
        options = self.read(BulkSerializer)
        outcomes = services.upsert_fills([_row(row) for row in options.pop("rows")], self.user, **options)
        if faults := {index: by_field(outcome.errors) for index, outcome in enumerate(outcomes) if outcome.errors}:
            return Response({"rows": faults}, 400)
        return Response(BulkResultSerializer({"rows": outcomes}).data)
