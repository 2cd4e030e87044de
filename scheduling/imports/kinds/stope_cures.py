"""The stopes that a row waits for, each with its cure time."""

import re

from django.utils.translation import gettext

from backfillplanner.tabular.cells import some
from backfillplanner.tabular.codes import is_blank
from backfillplanner.tabular.numbers import Several
from backfillplanner.tabular.questions import Question
from scheduling.imports.job import Job
from scheduling.imports.names import Names, parted
from scheduling.imports.preview import Line, shown


def check_cures(job: Job) -> None:
    """A cure time belongs to a stope that is waited for. Without one it would be lost."""
    layout = job.table.layout
    if not (rows := [line.row for line in job.lines if _has_cure(line) and not line.values.get("after")]):
        return
    if "after" not in job.found and "after" not in layout.absent:
        raise layout.lacks([column for column in layout.columns if column.key == "after"])
    note = gettext("A cure time is ignored where the row waits for no stope. Rows: %(rows)s.")
    job.notes.append(note % {"rows": some(rows)})


def _has_cure(line: Line) -> bool:
    cure = line.values.get("cure")
    return bool(cure and any(cure.amounts + cure.at_commas))


def cure_links(job: Job, line: Line, stopes: Names[str]) -> list[tuple[str, float]]:
    text = line.values["after"]
    if not text or (is_blank(text) and text not in stopes):
        return []
    labels = [_label(label, stopes) for label in parted(text, stopes)]
    cure = line.values.get("cure")
    hours = _hours(job, line, cure, len(labels)) if cure else ()
    if labels and len(hours) not in (1, len(labels)):
        job.fault(line, "cure", gettext("Give one cure time, or one for each stope that it waits for."))
        return []
    if cure:
        line.values["cure"] = "; ".join(map(shown, hours))  # for the preview, in hours
    return [(label, hours[place % len(hours)]) for place, label in enumerate(labels)]


def _label(text: str, stopes: Names[str]) -> str:
    """As the site spells it. It may name a lift, like 3-4/2."""
    if text not in stopes and (found := re.fullmatch(r"(.+)[/／](\d{1,4})", text)) and found[1] in stopes:
        return f"{stopes.get(found[1])}/{int(found[2])}"
    return stopes.get(text) or text


def _hours(job: Job, line: Line, cure: Several, stopes: int) -> tuple[float, ...]:
    """For two stopes, 72,48 may be a time for each or one time with a decimal comma."""
    if stopes == 1 or len(cure.at_commas) != stopes or cure.at_commas == cure.amounts:
        return cure.amounts
    if len(cure.amounts) != 1:
        return cure.at_commas
    text = gettext("“%(value)s” in column “%(column)s” can be one number or two. Which is it?")
    choices = (("point", gettext("Two: a time for each stope")), ("comma", gettext("One, with a decimal comma")))
    question = Question("decimal", text % {"value": cure, "column": job.found["cure"]}, choices)
    # Who parts the stopes with commas parts their times so too, unless the file is from a land of decimal commas.
    plain = "," in line.values["after"] and job.table.layout.source.separator != ";"
    if job.ask(question, "point" if plain else None) == "comma":
        return cure.amounts
    if (note := gettext("A comma between cure times was read as giving a time for each stope.")) not in job.notes:
        job.notes.append(note)
    return cure.at_commas
