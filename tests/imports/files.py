"""Short ways to import a text."""

from django.apps import apps

from scheduling.imports.kinds import KINDS
from scheduling.imports.running import run_import

STOPE_HEADER = "Stope,Level,Ready,Bottom fill (h),Bottom fill (t)\n"


def load(kind, content, answers=None, **options):
    return run_import(
        KINDS[kind](), content.encode() if isinstance(content, str) else content, "list", answers, **options
    )


def exported(kind, format="csv"):
    return KINDS[kind]().write(format)


def actions(preview):
    return [line.action.value for line in preview.lines]


def faults(preview):
    return [str(fault) for fault in preview.faults]


def row_counts():
    """Of every table, histories too, so that any write shows."""
    ours = [
        model
        for app in ("equipment", "scheduling", "backfillplanner")
        for model in apps.get_app_config(app).get_models()
    ]
    return {model.__name__: model.objects.count() for model in ours}
