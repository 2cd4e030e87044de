from backfillplanner.formats.en.formats import *  # noqa: F403
