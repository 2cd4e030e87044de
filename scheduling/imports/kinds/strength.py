"""The results of strength tests, and the tests that cure links demand."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.measures import SIZES, unit_in_heading
from scheduling import services
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job
from scheduling.imports.preview import Line
from scheduling.models import CureLink, Fill, StrengthDemand, StrengthTest
from scheduling.names import spellings
from scheduling.services.strength_demands import demand_of
from scheduling.services.strength_tests import pour_named

_AGE = "age, age d, 龄期 d, days, curing age, curing days, test age, 龄期, 养护龄期, 天数"
_STRENGTH_WORDS = ("strength", "ucs", "compressive strength", "result", "强度", "抗压强度", "单轴抗压强度")
_STRENGTH = ", ".join([*(f"{word} mpa, {word}" for word in _STRENGTH_WORDS), "mpa"])
_OTHER_PRESSURE = re.compile(r"kpa|psi|kn|kg|bar|千帕", re.IGNORECASE)


def _refuse_other_units(job: Job) -> None:
    """A figure in kPa or in hours would pass a test that it has failed."""
    mpa, age = job.found.get("mpa", ""), job.found.get("age_days", "")
    in_days = SIZES["h"].get(fold(unit_in_heading(age, "h")), 24) == 24
    if heading := mpa if _OTHER_PRESSURE.search(mpa) else None if in_days else age:
        message = gettext("%(file)s: column “%(column)s” is in another unit. Give strengths in MPa and ages in days.")
        raise InputError(message % {"file": job.table.layout.name, "column": heading})


@contextmanager
def _noting_refusals(job: Job, line: Line, otherwise: str) -> Iterator[None]:
    """`otherwise` is the column that gets a refusal which names none."""
    try:
        yield
    except ValidationError as error:
        job.fault(line, otherwise, " ".join(error.messages))
    except services.Invalid as refusal:
        for key, texts in refusal.errors.items():
            job.fault(line, key if key in job.labels else otherwise, " ".join(texts))
    except services.Refusal as refusal:
        job.fault(line, otherwise, str(refusal))


class StrengthTests(TableImporter):
    kind = "strength"
    title = _("Strength tests")
    heading = _("Import strength tests")
    summary = _("The laboratory's results: pour, sample, age and strength.")
    permissions = ("scheduling.add_strengthtest", "scheduling.change_strengthtest")
    rehearses = True

    @cached_property
    def columns(self) -> list[Column]:
        pour = "stope, stope id, pour id, location, 采场, 采场编号, 取样地点"
        sample = "sample id, sample no, specimen, specimen id, cylinder, 试样, 试样编号, 试件编号, 试块编号"
        return [
            column("pour", _("Pour"), "code", pour, _("As the site names it, like 801 plug."), required=True),
            column("sample", _("Sample"), "code", sample, _("Each specimen has its own name."), required=True),
            column("age_days", _("Age (days)"), "number", _AGE, required=True),
            column("mpa", _("Strength (MPa)"), "number", _STRENGTH, required=True),
            column("note", _("Note"), "text", "notes, comment, comments, remarks, 备注"),
            column("reason", _("Reason for the correction"), "text", note=_("Only to change a stored result.")),
        ]

    def exported(self) -> Iterator[Values]:
        return map(_result, StrengthTest.objects.select_related("fill__stope").order_by("pk"))

    def take(self, job: Job, save: bool) -> None:
        _refuse_other_units(job)
        places = Fill.objects.order_by().places()
        labels = spellings({*(place.label for place in places), *(place.code for place in places)})
        rows: dict[int, int | None] = {}
        for line in (line for line in job.lines if not line.faults):
            values = line.values
            with _noting_refusals(job, line, "pour"):
                fill = pour_named(labels.get(values["pour"]) or values["pour"])
                result = {key: values[key] for key in ("sample", "age_days", "mpa")}
                stored = fill.strength_tests.filter(sample=values["sample"], age_days=values["age_days"]).first()
                if stored is None:
                    test = services.record_test(fill, job.user, **result, note=values.get("note") or "")
                elif stored.pk in rows:
                    message = gettext("Row %(row)s has the same pour, sample and age. Give each specimen its own name.")
                    job.fault(line, "sample", message % {"row": rows[stored.pk]})
                    continue
                else:
                    note, reason = values.get("note") or stored.note, values.get("reason") or ""
                    test = services.correct_test(stored, job.user, reason, **result, note=note)
                rows[test.pk] = line.row
                self.compare(line, _result(stored) if stored else None, _result(test))


def _result(test: StrengthTest) -> Values:
    return {"pour": test.fill.label} | {key: getattr(test, key) for key in ("sample", "age_days", "mpa", "note")}


class StrengthDemands(TableImporter):
    kind = "demands"
    title = _("Demanded tests")
    heading = _("Import demanded tests")
    summary = _("The cure links that demand a passed strength test. Import the stopes with their links first.")
    permissions = ("scheduling.change_strengthdemand",)
    rehearses = True

    @cached_property
    def columns(self) -> list[Column]:
        design = _("Empty: as the recipe's design.")
        return [
            column("stope", _("Stope"), "code", "stope id, 采场编号", _("The one that waits."), required=True),
            column("after", _("Waits for"), "code", "after, pour, predecessor", required=True),
            column("mpa", _("Least strength (MPa)"), "number", _STRENGTH, design),
            column("age_days", _("At an age of (days)"), "number", _AGE, design),
        ]

    def exported(self) -> Iterator[Values]:
        return map(_demand, StrengthDemand.objects.select_related("link__fill__stope", "link__after__stope"))

    def take(self, job: Job, save: bool) -> None:
        _refuse_other_units(job)
        links: dict[tuple[str, str], set[CureLink]] = {}
        for link in CureLink.objects.select_related("fill__stope", "after__stope", "after__recipe"):
            for stope in (link.fill.label, link.fill.lift_label):
                for other in (link.after.label, link.after.lift_label):
                    links.setdefault((stope, other), set()).add(link)
        labels = spellings({label for pair in links for label in pair})
        taken: set[CureLink] = set()
        for line in (line for line in job.lines if not line.faults):
            stope, other = (labels.get(line.values[key]) or line.values[key] for key in ("stope", "after"))
            meant, names = links.get((stope, other), set()), {"stope": stope, "other": other}
            if len(meant) != 1:
                several = gettext("%(stope)s has several cure links to %(other)s. Name the stages.")
                job.fault(
                    line, "after", (several if meant else gettext("%(stope)s has no cure link to %(other)s.")) % names
                )
            elif meant <= taken:
                job.fault(line, "stope", gettext("%(stope)s appears more than once.") % names)
            else:
                (link,), taken = meant, taken | meant
                with _noting_refusals(job, line, "mpa"):
                    before = demand_of(link)
                    after = services.demand_test(link, job.user, line.values.get("mpa"), line.values.get("age_days"))
                    self.compare(line, _demand(before) if before else None, _demand(after))


def _demand(demand: StrengthDemand) -> Values:
    link = demand.link
    return {"stope": link.fill.label, "after": link.after.label, "mpa": demand.mpa, "age_days": demand.age_days}
