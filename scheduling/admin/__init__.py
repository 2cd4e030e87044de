"""The admin for levels, methods, stopes, fills, runs and versions."""

from scheduling.admin import fills, layout, methods, versions  # noqa: F401 (importing registers them)
