"""A whole case file: steps, levels, units and stopes at once."""

from collections.abc import Callable

from django.contrib.auth.models import User
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from backfillplanner.tabular import limits
from backfillplanner.tabular.questions import Answers
from backfillplanner.tabular.text import decode
from scheduling import services
from scheduling.engine.files import parse_case, to_json
from scheduling.imports.importer import Importer
from scheduling.imports.kinds.stope_notes import too_many_to_plan
from scheduling.imports.preview import Action, Change, Line, Preview

WHAT = {
    "site": _("Site"),
    "step": _("Step"),
    "recipe": _("Recipe"),
    "level": _("Level"),
    "working time": _("Working time"),
    "unit": _("Unit"),
    "stope": _("Stope"),
}


class CaseFile(Importer):
    kind = "case"
    title = _("Case file")
    heading = _("Import a case file")
    summary = _("Steps, levels, units and open stopes in one JSON file, as the solver reads them.")
    permissions = ("scheduling.add_fill", "equipment.add_unit", "backfillplanner.change_sitesettings")
    formats = ("json",)
    rehearses = True

    def read(self, data: bytes, name: str, answers: Answers, user: User | None) -> Callable[[bool], Preview]:
        limits.check_size(len(data), name)
        text = decode(data, name, encoding=answers.get("encoding"), legacy=self.site.legacy_encoding).text
        case = parse_case(text.encode(), name)

        def take_in(_save: bool) -> Preview:
            before = SiteSettings.load()
            try:
                loaded = services.load_case(case, user)
            except services.Refusal as refusal:
                raise InputError(f"{name}: {refusal}") from None
            after = SiteSettings.load()
            lines = [_line(each, _changes(before, after) if each.what == "site" else []) for each in loaded]
            notes = too_many_to_plan([])
            if after.planning_date != before.planning_date:
                note = gettext(
                    "The planning date is set to the case’s hour 0. It is used in place of the present time until you "
                    "clear it."
                )
                notes.append(note)
            return Preview([gettext("What"), gettext("Name")], lines, notes)

        return take_in

    def write(self, format: str, template: bool = False) -> bytes:
        if template:
            raise InputError(gettext("A case file has no template. Export the site’s own case to see one."))
        return to_json(services.export_case())

    def export_warnings(self) -> list[str]:
        """A case holds what is recorded, or it would not import unchanged. A run records these breakdowns first."""
        text = gettext(
            "%(breakdown)s That is not recorded yet, so an exported case has the work going on. "
            "Say what happened under Record work first."
        )
        return [text % {"breakdown": each.note} for each in services.open_breakdowns() if not each.fill.finished]


def _line(loaded: services.Loaded, changes: list[Change]) -> Line:
    line = Line(None, {"what": str(WHAT[loaded.what]), "name": loaded.name}, changes=changes)
    if loaded.action == "finished":
        line.skip(gettext("This fill has finished, and is left as it is."))
    else:
        line.outcome = Action(loaded.action)
    return line


def _changes(before: SiteSettings, after: SiteSettings) -> list[Change]:
    """The planning date is left to a note: without an origin it is the present minute, which no preview can promise."""
    fields = [field for field in SiteSettings._meta.fields if field.name != "planning_date"]
    changes = [Change(str(capfirst(f.verbose_name)), getattr(before, f.name), getattr(after, f.name)) for f in fields]
    return [change for change in changes if change.old != change.new]
