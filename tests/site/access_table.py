"""Who may do what: for each route, who may read it, and who may write through it.

`None` is a route that only reads, however it is asked. A third item names methods that are open to others. Where a
route has a `kind`, its row may be named `route kind`.
"""

NOBODY = frozenset()
ADMINISTRATOR = frozenset({"administrator"})
ENGINEER = ADMINISTRATOR | {"engineer"}
PLANNER = ADMINISTRATOR | {"planner"}
ANY_ROLE = ENGINEER | PLANNER | {"viewer"}
SIGNED_IN = ANY_ROLE | {"no role"}
ANYONE = SIGNED_IN | {"stranger"}


def rows(names, read, write, prefix=""):
    return {prefix + name: (read, write) for name in names.split()}


def admin(models, read, write, **other):
    """The admin's pages of each model. `other` says who may `add`, `change` or `delete`, where that is not `write`."""
    add, change, delete = (other.get(verb, write) for verb in ("add", "change", "delete"))
    pages = {"changelist": (read, None), "history": (read, None), "change": (read, change)}
    pages |= {"add": (add, add), "delete": (delete, delete)}
    return {f"admin:{model}_{page}": who for model in models.split() for page, who in pages.items()}


def api(resources, write):
    return {f"api-{name}-{part}": (ANY_ROLE, write) for name in resources.split() for part in ("list", "detail")}


TABLE = {
    # Accounts
    **rows("healthz", ANYONE, None),
    **rows("login logout set_language", ANYONE, ANYONE),
    **rows("password_change", SIGNED_IN, SIGNED_IN),
    **rows("password_change_done", SIGNED_IN, None),
    **rows("subscriptions", SIGNED_IN, SIGNED_IN),
    # Pages
    **rows("jobs", ADMINISTRATOR, ADMINISTRATOR),
    **rows("overview alerts fleet stopes stope-row proposed-hours", ANY_ROLE, None),
    **rows(
        "schedules schedule schedule-alerts schedule-charts published compare download shift-sheets run", ANY_ROLE, None
    ),
    **rows("schedule-verdict schedule-risk risk-figures", ANY_ROLE, None),
    **rows("set-spread", PLANNER, PLANNER),
    **rows("set-repair-time", ENGINEER, ENGINEER),
    **rows("try-threshold", ENGINEER | PLANNER, ENGINEER | PLANNER),
    **rows("stope", ANY_ROLE, PLANNER),
    **rows("new-stope quick-edit hold-stope release-stope pin-stope split-stope remove-stope", PLANNER, PLANNER),
    **rows("record accept-as-planned record-stop record-stope clear-record planning-date", PLANNER, PLANNER),
    **rows("generate cancel-run stop-run move-stope pin-moves approve reject publish", PLANNER, PLANNER),
    **rows("methods stope-working", ANY_ROLE, None),
    **rows("method", ANY_ROLE, PLANNER),
    **rows("new-method edit-method apply-method new-stage stage new-work work offer-hours", PLANNER, PLANNER),
    **rows("new-recipe recipe split-pour work-out-stope", PLANNER, PLANNER),
    **rows("new-unit set-up-unit", ENGINEER, ENGINEER),
    **rows("working-time", ANY_ROLE, PLANNER),
    **rows("working-time-warnings", ANY_ROLE, None),
    **rows("start-working-time new-working-time name-working-time new-period pattern stoppage", PLANNER, PLANNER),
    **rows("settle-stop", PLANNER, PLANNER),
    **rows("strength stope-strength performance performance-pdf performance-xlsx", ANY_ROLE, None),
    **rows("new-test correct-test delete-test sign-release revoke-release", ENGINEER, ENGINEER),
    **rows("demand-test", PLANNER | ENGINEER, PLANNER | ENGINEER),
    # Imports. The pages of an uploaded file are tried with a list of stopes, which is the user's own.
    **rows("index checklist template export", ANY_ROLE, None, "imports:"),
    **rows("site", ADMINISTRATOR, ADMINISTRATOR, "imports:"),
    **rows("steps levels review columns save restart discard", PLANNER, PLANNER, "imports:"),
    **rows("stopes levels", PLANNER, PLANNER, "imports:upload "),
    **rows("stopes levels", PLANNER, PLANNER, "imports:forget "),
    **rows("shifts stoppages", PLANNER, PLANNER, "imports:upload "),
    **rows("shifts stoppages", PLANNER, PLANNER, "imports:forget "),
    **rows("units readings records", ENGINEER, ENGINEER, "imports:upload "),
    **rows("units readings records", ENGINEER, ENGINEER, "imports:forget "),
    **rows("strength", ENGINEER, ENGINEER, "imports:upload "),
    **rows("strength", ENGINEER, ENGINEER, "imports:forget "),
    **rows("demands", PLANNER | ENGINEER, PLANNER | ENGINEER, "imports:upload "),
    **rows("demands", PLANNER | ENGINEER, PLANNER | ENGINEER, "imports:forget "),
    **rows("upload forget", ADMINISTRATOR, ADMINISTRATOR, "imports:"),
    # The admin
    "admin:login": (ANYONE - {"no role"}, ANYONE),
    "admin:logout": (SIGNED_IN, SIGNED_IN),
    **rows("password_change", ANY_ROLE, ANY_ROLE, "admin:"),
    **rows("index app_list jsi18n autocomplete view_on_site password_change_done", ANY_ROLE, None, "admin:"),
    **admin("equipment_kind equipment_equipmenttype equipment_unit", ANY_ROLE, ENGINEER),
    **admin("equipment_meterreading equipment_siloreading equipment_usage equipment_failure", ANY_ROLE, ENGINEER),
    **admin("equipment_maintenance equipment_refill equipment_outage", ANY_ROLE, ENGINEER),
    **admin("equipment_fit", ANY_ROLE, NOBODY, add=ENGINEER),
    "admin:equipment_fit_change": (ANY_ROLE, None),
    **rows("unit_audit equipmenttype_meaning fit_data", ANY_ROLE, None, "admin:equipment_"),
    **rows("unit_retire refill_confirm maintenance_confirm fit_apply", ENGINEER, ENGINEER, "admin:equipment_"),
    **rows("refill_settle maintenance_settle", ENGINEER, ENGINEER, "admin:equipment_"),
    **admin("scheduling_step scheduling_stope", ANY_ROLE, PLANNER),
    **admin("scheduling_level", ANY_ROLE, PLANNER, change=PLANNER | ENGINEER),
    **admin("scheduling_fill", ANY_ROLE, PLANNER, delete=NOBODY),
    **admin(
        "scheduling_run scheduling_schedule scheduling_method scheduling_stage scheduling_recipe", ANY_ROLE, NOBODY
    ),
    **admin("backfillplanner_sitesettings", ADMINISTRATOR, NOBODY, change=ADMINISTRATOR),
    **admin("auth_user", ADMINISTRATOR, ADMINISTRATOR, delete=NOBODY),
    "admin:auth_user_password_change": (ADMINISTRATOR, ADMINISTRATOR),
    **admin("authtoken_tokenproxy", ADMINISTRATOR, ADMINISTRATOR),
    **admin("axes_accessattempt", ADMINISTRATOR, ADMINISTRATOR, add=NOBODY),
    # The API
    **rows("api api-schema api-docs", SIGNED_IN, None),
    **api("run stope actual level method recipe", PLANNER),
    **api("unit meterreading siloreading maintenance refill failure outage", ENGINEER),
    "api-level-detail": (ANY_ROLE, PLANNER, {"PUT": PLANNER | ENGINEER, "PATCH": PLANNER | ENGINEER}),
    **api("strengthtest", ENGINEER),
    **api("curelink", NOBODY),
    **rows("strengthtest-remove curelink-release curelink-revoke", ENGINEER, ENGINEER, "api-"),
    **rows("demand drop-demand", PLANNER | ENGINEER, PLANNER | ENGINEER, "api-curelink-"),
    **rows("figures pdf xlsx", ANY_ROLE, NOBODY, "api-performance-"),
    **api("workingtime pattern stoppage", PLANNER),
    **api("schedule", NOBODY),
    **rows("step-list kind-list equipmenttype-list actual-due actual-stop-matches", ANY_ROLE, NOBODY, "api-"),
    **rows("published review case plan pdf xlsx sheets", ANY_ROLE, NOBODY, "api-schedule-"),
    **rows("approve reject publish", PLANNER, PLANNER, "api-schedule-"),
    **rows("method-ready-made stope-split-pour stope-work-out", PLANNER, PLANNER, "api-"),
    **rows(
        "run-cancel run-stop stope-bulk actual-as-planned actual-settle-stop",
        PLANNER,
        PLANNER,
        "api-",
    ),
}
