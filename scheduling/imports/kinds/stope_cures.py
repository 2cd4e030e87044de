"""The stopes that a row waits for, each with its cure time."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext

from backfillplanner.tabular.cells import some
from backfillplanner.tabular.codes import is_blank
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.measures import SIZES
from backfillplanner.tabular.numbers import Several
from backfillplanner.tabular.questions import Question
from scheduling.imports.job import Job
from scheduling.imports.preview import Line, shown
from scheduling.models import Fill, Method
from scheduling.models.layout import fill_label, possible_codes
from scheduling.names import Names, parted

_LINK = re.compile(
    r"(?P<id>.{1,200}?) ?(?P<type>FS|SS|FF|SF)? ?"
    r"(?:(?P<sign>[+-]) ?(?P<lag>[0-9]{1,6}(?:\.[0-9]+)?) ?(?P<unit>[^\W\d]+))?",
    re.IGNORECASE,
)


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


class Tasks:
    """In a file that has task ids, predecessors are named by them, and may have a lag: 1042FS+28d."""

    def __init__(self, job: Job, stopes: Names[str]) -> None:
        self.stopes, self.is_export = stopes, "task_id" in job.found
        stored = Fill.objects.current().exclude(task_id="").values_list("task_id", "stope__code", "lift")
        self._labels = {id: fill_label(code, lift) for id, code, lift in stored}
        owners = {id: code for id, code, _lift in stored}
        for line in job.lines:
            if (id := line.values.get("task_id")) and (code := stopes.get(line.values["stope"] or "")):
                if owners.setdefault(id, code) != code and not self._is_rest(code, owners[id]):
                    job.fault(line, "task_id", gettext("Stope %(stope)s has this task id.") % {"stope": owners[id]})
                self._labels.setdefault(id, fill_label(code, line.values.get("lift") or 1))
        self.has_usual_cure = any(method.final_cure_hours for method in Method.objects.in_full())
        self.unknown: list[str] = []
        self.rows_without_cure: list[int | None] = []

    @staticmethod
    def _is_rest(label: str, code: str) -> bool:
        return label.startswith((f"{code} (", f"{code}/"))

    def read(self, job: Job, line: Line, text: str) -> tuple[str, float | None] | None:
        """The label and the lag, or None for a task that is no stope here."""
        label = _label(text, self.stopes)
        if not self.is_export or (text not in self._labels and possible_codes(label) & self.stopes.things.keys()):
            return label, None
        link = None if text in self._labels else _LINK.fullmatch(text)
        id = link["id"] if link else text
        if id not in self._labels and id not in self.stopes:
            self.unknown.append(text)
            return None
        size = SIZES["h"].get(fold(link["unit"]).removeprefix("e")) if link and link["lag"] else 1
        if link and ((link["type"] or "FS").upper() != "FS" or link["sign"] == "-" or not size):
            message = gettext("“%(link)s”: only finish-to-start can be planned, with a lag in hours, days or weeks.")
            job.fault(line, "after", message % {"link": text})
            return None
        lag = float(link["lag"]) * size if link and link["lag"] and size else None
        return self._labels.get(id) or _label(id, self.stopes), lag

    def notes(self) -> Iterator[str]:
        if self.unknown:
            note = gettext("These predecessors are no stopes of this site, so nothing waits for them: %(tasks)s.")
            yield note % {"tasks": some(list(dict.fromkeys(self.unknown)))}
        if self.rows_without_cure:
            note = gettext(
                "No cure time is given. A new link takes the last cure of the predecessor's fill method, "
                "or 0 h if that has none. Rows: %(rows)s."
            )
            yield note % {"rows": some(self.rows_without_cure)}


def cure_links(job: Job, line: Line, tasks: Tasks) -> list[tuple[str, float | None]]:
    text = line.values["after"]
    if not text or (is_blank(text) and text not in tasks.stopes):
        return []
    links = [tasks.read(job, line, each) for each in parted(text, tasks.stopes)]
    cure = line.values.get("cure")
    if not cure and (tasks.is_export or tasks.has_usual_cure):
        if any(link and link[1] is None for link in links):
            tasks.rows_without_cure.append(line.row)
        return [link for link in links if link]
    hours = _hours(job, line, cure, len(links)) if cure else ()
    if links and len(hours) not in (1, len(links)):
        job.fault(line, "cure", gettext("Give one cure time, or one for each stope that it waits for."))
        return []
    if cure:
        line.values["cure"] = "; ".join(map(shown, hours))  # for the preview, in hours
    return [(link[0], max(link[1] or 0, hours[place % len(hours)])) for place, link in enumerate(links) if link]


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
