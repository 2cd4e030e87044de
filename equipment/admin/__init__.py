"""The engineer's pages. Importing a module registers its models."""

from equipment.admin import entries, fits, types, units  # noqa: F401
