"""The way in: all of a file is saved, or none of it."""

from contextlib import nullcontext

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from backfillplanner.tabular.questions import Answers
from scheduling.imports.importer import Importer
from scheduling.imports.preview import Preview
from scheduling.services.writing import sole_writer


def run_import(
    importer: Importer,
    data: bytes,
    name: str,
    answers: Answers | None = None,
    user: User | None = None,
    *,
    dry_run: bool = False,
    seen: str | None = None,
) -> Preview:
    """Saves, unless this is a dry run, a row is faulty, or the outcome is no longer that whose digest was `seen`.

    Raises `Undecided` for what the file leaves open, and `InputError` for one that cannot be read at all.
    """
    writes = importer.rehearses or not dry_run
    with timezone.override(importer.site.zone):
        take_in = importer.read(data, name, answers or {}, user)
        with sole_writer() if writes else nullcontext():
            preview = take_in(not dry_run)
            preview.saved = not dry_run and not preview.faults and (seen is None or seen == preview.digest)
            if writes and not preview.saved:
                transaction.set_rollback(True)
    return preview
