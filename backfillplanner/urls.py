from django.contrib import admin
from django.urls import include, path

from scheduling.worker.health import healthz

handler400 = "backfillplanner.api.errors.bad_request"
handler404 = "backfillplanner.api.errors.not_found"
handler500 = "backfillplanner.failures.server_error"

urlpatterns = [
    path("admin/", admin.site.urls),
    path("accounts/", include("backfillplanner.accounts")),
    path("", include("scheduling.urls")),
    path("", include("equipment.urls")),
    path("api/v1/", include("scheduling.api.urls")),
    path("import/", include("scheduling.imports.urls")),
    path("healthz", healthz, name="healthz"),
]
