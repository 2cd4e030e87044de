"""Everything under /api/v1/."""

from django.urls import path, re_path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.permissions import IsAuthenticated
from rest_framework.routers import APIRootView, DefaultRouter

from equipment.api.routes import ROUTES as LEDGER
from scheduling.api import actuals, levels, methods, performance, runs, schedules, stopes, strength, working_time


class Index(APIRootView):
    """The address of each list."""

    permission_classes = [IsAuthenticated]


class Router(DefaultRouter):
    APIRootView = Index
    include_format_suffixes = False
    root_view_name = "api"

    def get_default_basename(self, viewset: type) -> str:
        return f"api-{super().get_default_basename(viewset)}"


router = Router()
router.register("runs", runs.Runs)
router.register("schedules", schedules.Schedules)
router.register("stopes", stopes.Stopes, "api-stope")
router.register("actuals", actuals.Actuals, "api-actual")
router.register("levels", levels.Levels)
router.register("methods", methods.Methods)
router.register("recipes", methods.Recipes)
router.register("steps", levels.Steps)
router.register("working-times", working_time.WorkingTimes)
router.register("patterns", working_time.Patterns)
router.register("stoppages", working_time.Stoppages)
router.register("strength-tests", strength.StrengthTests)
router.register("cure-links", strength.CureLinks)
for prefix, viewset in LEDGER.items():
    router.register(prefix, viewset)

_SCHEDULE = "^schedules/(?P<pk>[0-9]{1,18})/"

urlpatterns = [
    *router.urls,
    *(
        re_path(_SCHEDULE + pattern, schedules.Schedules.as_view({"get": action}), name=f"api-schedule-{action}")
        for action, pattern in (
            ("pdf", r"export\.pdf$"),
            ("xlsx", r"export\.xlsx$"),
            ("sheets", r"(?P<kind>pour|day|shift|crew)-sheets\.pdf$"),
        )
    ),
    *(
        path(f"performance/{file}", performance.Performance.as_view({"get": action}), name=f"api-performance-{action}")
        for action, file in (("figures", ""), ("pdf", "export.pdf"), ("xlsx", "export.xlsx"))
    ),
    path("schema/", SpectacularJSONAPIView.as_view(), name="api-schema"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="api-docs"),
]
