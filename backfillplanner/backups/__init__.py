"""Backups: one zip file that either kind of database can write and read.

It holds `manifest.json` and one file of JSON lines for each table. The manifest names the migrations that the database
had, and rows are written and read through the models as they were then. So a later release restores an old backup by
building the old tables, filling them and migrating on.
"""

from backfillplanner.backups.restoring import check_backup, restore
from backfillplanner.backups.tables import database_holds_data
from backfillplanner.backups.writing import write_backup, write_safety_copy

__all__ = ["check_backup", "database_holds_data", "restore", "write_backup", "write_safety_copy"]
