"""The API's part of the settings."""

REST_FRAMEWORK = {
    # The token comes first, so a stranger gets 401 with the scheme to use.
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["backfillplanner.api.access.ByRole"],
    "DEFAULT_PARSER_CLASSES": ["backfillplanner.api.bodies.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "backfillplanner.api.bodies.OneAnswerARoute",
    "DEFAULT_PAGINATION_CLASS": "backfillplanner.api.paging.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "backfillplanner.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "backfillplanner.api.errors.explain",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Backfill Planner API",
    "DESCRIPTION": "Send `Authorization: Token …`, or be signed in. Times are ISO 8601; one without an offset is site "
    "time. A 400 names each field at fault. A 409 means that things are not in a state that allows the request.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "RunStatus": "scheduling.models.Run.Status",
        "ScheduleStatus": "scheduling.models.Schedule.Status",
        "StopeStatus": "scheduling.models.Fill.Status",
        "StopStatus": "equipment.models.stops.Status",
        "PatternType": "equipment.models.Pattern.Type",
        "StoppageType": "equipment.models.Stoppage.Type",
        "Type": ["refill", "maintenance"],
        "Effect": "equipment.models.Effect",
    },
}
