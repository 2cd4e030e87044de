from typing import Any

from django.db import migrations


def gather_steps(apps: Any, schema_editor: Any) -> None:
    """The steps that a site has become its default method, which has one stage."""
    steps = apps.get_model("scheduling", "Step").objects
    if steps.exists():
        method = apps.get_model("scheduling", "Method").objects.create(name="Standard", is_default=True)
        apps.get_model("scheduling", "Stage").objects.create(method=method, name="pour", position=1)
        steps.update(method=method)
        apps.get_model("scheduling", "HistoricalStep").objects.update(method=method)


class Migration(migrations.Migration):
    # On its own, because PostgreSQL cannot change rows and their table in one transaction.
    dependencies = [("scheduling", "0004_fill_methods")]

    operations = [migrations.RunPython(gather_steps, migrations.RunPython.noop)]
