"""Fill methods and recipes."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from backfillplanner.api.fields import Named, Record, Strict
from equipment.models import Kind, WorkingTime
from scheduling.api.base import ServiceResource
from scheduling.engine import limits
from scheduling.imports.ready_made import READY_MADE, add_ready_made
from scheduling.models import Method, Recipe, Stage, Step
from scheduling.services import methods


def _names(help_text: str) -> serializers.ListSerializer[str]:
    return serializers.ListSerializer(
        child=serializers.CharField(), required=False, max_length=limits.STEPS, help_text=help_text
    )


class RecipeSerializer(Record):
    binder_kind = Named("name", queryset=Kind.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Recipe
        fields = ["id", "name", "binder_percent", "binder_kind", "binder_price", "strength_mpa", "strength_age_days"]


class MethodStepSerializer(Record):
    kinds = _names("The kinds of unit that it needs. One that the ledger lacks is added.")
    working_time = Named("name", queryset=WorkingTime.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Step
        fields = ["id", "name", "kinds", "pours", "usual_hours", "percent", "working_time", "in_breaks"]


class StageSerializer(Record):
    steps = _names("The names of its steps. An only stage has them all.")
    recipe = Named("name", queryset=Recipe.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Stage
        fields = ["id", "name", "steps", "cure_hours", "recipe", "percent", "height_m", "pour_rate", "rise_m_h"]
        fields += ["longest_pour_h", "rest_hours"]


class MethodSerializer(Record):
    """A list that is sent replaces the stored one, in its order. Its entries are matched by name."""

    steps: Any = serializers.ListSerializer(child=MethodStepSerializer(), required=False, max_length=limits.STEPS)
    stages: Any = serializers.ListSerializer(child=StageSerializer(), required=False, max_length=methods.MOST_STAGES)
    is_default = serializers.BooleanField(required=False)
    revision = serializers.IntegerField(required=False, help_text="Send it back to be refused if it has changed.")

    class Meta:
        model = Method
        fields = ["id", "name", "is_default", "density", "steps", "stages", "revision"]


class ReadyMadeSerializer(Strict):
    method = serializers.ChoiceField(list(READY_MADE))


class _Changeable(mixins.ListModelMixin, mixins.RetrieveModelMixin, ServiceResource):
    def changes(self, row: Any) -> dict[str, Any]:
        # Not `partial`, which would also excuse a step without a name.
        serializer = self.get_serializer(row, data=self.request.data)
        serializer.fields["name"].required = False  # type: ignore[attr-defined]
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class Methods(_Changeable):
    """Fill methods, each with its steps and its stages. A change does not alter the stopes that exist."""

    queryset = Method.objects.in_full().prefetch_related("steps__working_time")
    serializer_class = MethodSerializer

    @extend_schema(responses={201: MethodSerializer})
    def create(self, request: Request) -> Response:
        """Add a method. A site's first is its default."""
        return self.answer(methods.define_method(Method(), self.read(MethodSerializer), self.user), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the fields that are sent."""
        method = self.get_object()
        return self.answer(methods.define_method(method, self.changes(method), self.user))

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a method that no stope has."""
        methods.remove_method(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(request=ReadyMadeSerializer, responses={201: MethodSerializer})
    @action(["post"], detail=False, url_path="ready-made")
    def ready_made(self, request: Request) -> Response:
        """Add one of the three ready-made methods."""
        return self.answer(add_ready_made(self.read(ReadyMadeSerializer)["method"], self.user), 201)


class Recipes(_Changeable):
    """Recipes. A change counts for every stope that has the recipe."""

    queryset = Recipe.objects.select_related("binder_kind")
    serializer_class = RecipeSerializer

    @extend_schema(responses={201: RecipeSerializer})
    def create(self, request: Request) -> Response:
        """Add a recipe."""
        return self.answer(methods.save_recipe(Recipe(**self.read(RecipeSerializer)), self.user), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the fields that are sent."""
        recipe = self.get_object()
        return self.answer(methods.save_recipe(methods.with_values(recipe, self.changes(recipe)), self.user))

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a recipe that nothing uses."""
        methods.remove_recipe(self.get_object(), self.user)
        return Response(status=204)
