"""The database's tables, whichever release made them."""

from django.apps import apps
from django.db import connection
from django.db.migrations.state import ProjectState
from django.db.models import AutoField, Max, Model

#: Sign-ins, tasks, heartbeats and files that await their preview belong to the moment. A worker makes the schedules
#: of its tasks anew from the settings.
PASSING = {"django_session", "backfillplanner_worker", "scheduling_upload"}
PASSING |= {"django_q_ormq", "django_q_task", "django_q_schedule"}


def models_of(state: ProjectState) -> dict[str, type[Model]]:
    """The models that a backup holds, by table."""
    return {
        model._meta.db_table: model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.db_table not in PASSING
    }


def our_tables() -> list[str]:
    """Found by name, so that those of an older or newer release count too."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    return [table for table in connection.introspection.table_names() if table.startswith(prefixes)]


def database_holds_data() -> bool:
    """Whether there is anything beyond what `migrate` itself puts in."""
    with connection.cursor() as cursor:
        for table in set(our_tables()) - PASSING:
            if table == "auth_user" or table.startswith(("backfillplanner_", "equipment_", "scheduling_")):
                cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
                if cursor.fetchone():
                    return True
    return False


def last_id(model: type[Model]) -> int | None:
    key, table = model._meta.pk, model._meta.db_table
    if not isinstance(key, AutoField):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", [table, key.column])
        counted = cursor.fetchone()[0]
    return max(counted or 0, model._base_manager.aggregate(last=Max("pk"))["last"] or 0) or None


def set_last_id(model: type[Model], value: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, value])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, model._meta.pk.column, value])
