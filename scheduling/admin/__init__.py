"""The admin for levels, steps, stopes, fills, runs and versions."""

from scheduling.admin import fills, layout, versions  # noqa: F401 (importing registers them)
