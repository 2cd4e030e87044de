from backfillplanner.formats.en.formats import *  # noqa: F403

MONTH_DAY_FORMAT = "n月j日"
