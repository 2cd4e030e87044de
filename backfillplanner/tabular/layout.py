"""Which column of a file holds which field."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import brief, letters
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.dates import time_of_day
from backfillplanner.tabular.header import Header
from backfillplanner.tabular.measures import spellings_of, without_brackets
from backfillplanner.tabular.questions import Answers, Question, Undecided
from backfillplanner.tabular.source import Source, open_source
from backfillplanner.words import gettext as _

TIME_HEADINGS = ("time", "starttime", "时间", "时刻", "开始时间", "hora", "heure", "uhrzeit", "время")
CONVERTED = 10_000  # added to a rank, so that a column in tonnes wins over its twin in kt


class ColumnsMissing(Undecided):
    """The file does not say which of its columns hold these fields."""


@dataclass
class TableLayout:
    name: str
    source: Source
    columns: Sequence[Column]
    places: dict[str, int]  # of each expected column that the file has
    absent: Collection[str]  # the keys of those that the user has said it has not

    @cached_property
    def found(self) -> dict[str, str]:
        """The heading of each expected column that the file has."""
        return {key: self.source.header.headings[place] for key, place in self.places.items()}

    @cached_property
    def clocks(self) -> dict[str, int]:
        """For each date whose time of day has a column of its own, the place of that column."""
        pairs = _time_columns(self.source)
        places = {c.key: pairs.get(self.places.get(c.key, -1)) for c in self.columns if c.kind == "date"}
        return {key: place for key, place in places.items() if place is not None and place not in self.places.values()}

    @property
    def used(self) -> set[int]:
        return {*self.places.values(), *self.clocks.values()}

    @property
    def spare(self) -> list[str]:
        used = self.used
        return [heading for place, heading in self.source.header.headings.items() if place not in used]

    def nearly_found(self, columns: Iterable[Column]) -> list[Column]:
        """Those of these that the file lacks, though a spare heading is much like theirs, as if misspelt."""
        spare = [fold(heading) for heading in self.spare]
        lacking = [column for column in columns if column.key not in self.places and column.key not in self.absent]
        return [column for column in lacking if get_close_matches(fold(column.label), spare, cutoff=0.75)]

    def in_strange_units(self) -> list[Column]:
        """Those that the file lacks, though a spare heading is theirs with an unknown unit: “Cure (rounds)”."""
        lacking = []
        for heading in self.spare:
            name = fold(without_brackets(heading))
            named = [c for c in self.columns if c.unit and name != fold(heading) and name + c.unit in c.ranks]
            if not any(column.key in self.places for column in named):
                lacking += [column for column in named if column.key not in self.absent]
        return lacking

    def lessons(self) -> dict[str, str | None]:
        """For each heading, what must be remembered to read it so again: a key, "" to ignore it, or None."""
        keys = {place: key for key, place in self.places.items()}
        plain = {place: key for key, place in _by_rank(self.source, self.columns, {}, {}).items()}
        return {
            heading: None if keys.get(place) == plain.get(place) else keys.get(place, "")
            for place, heading in self.source.header.headings.items()
        }

    def lacks(self, missing: Sequence[Column]) -> InputError:
        row = self.source.header.line.number
        if not self.spare:
            message = _("%(file)s, row %(row)s: the header lacks these columns: %(columns)s.")
            labels = ", ".join(column.label for column in missing)
            return InputError(message % {"file": self.name, "row": row, "columns": labels})
        text = _("No column is headed “%(label)s”. Which one holds it?")
        if not self.places:
            text = _("Row %(row)s names no known column; if the file has no header, add one. Which one is “%(label)s”?")
        choices = tuple((heading, heading) for heading in self.spare)
        questions = [Question(f"column:{c.key}", text % {"label": c.label, "row": row}, choices) for c in missing]
        return ColumnsMissing(self.name, questions)


def read_layout(
    data: bytes,
    name: str,
    columns: Sequence[Column],
    answers: Answers,
    legacy: str,
    remembered: Mapping[str, str] | None = None,
    codes: Collection[str] = (),
) -> TableLayout:
    """What the user says now comes first, then what is `remembered` of `TableLayout.lessons`, then the known headings.

    The `codes` that the site knows help to tell the encoding.
    """
    said = {
        _key_of(key.removeprefix("column:"), columns): heading
        for key, heading in answers.items()
        if key.startswith("column:")
    }
    keys = {"", *(column.key for column in columns)}
    taught = {_folded(heading): key for heading, key in (remembered or {}).items() if key in keys}
    spellings = {spelling for column in columns for spelling in column.ranks}
    spellings |= {fold(heading) for heading in [*said.values(), *taught]} - {""}
    source = open_source(data, name, spellings, answers, legacy, codes)
    header = source.header

    chosen = {key: _place_of(heading, header, name) for key, heading in said.items() if heading}
    for key, place in chosen.items():
        if any(place == other_place and key != other for other, other_place in chosen.items()):
            message = _("%(file)s: the column “%(heading)s” is chosen for more than one field.")
            raise InputError(message % {"file": name, "heading": brief(header.headings[place])})
    places = _by_rank(source, [column for column in columns if column.key not in said], chosen, taught)
    for place in places.values():
        _place_of(header.headings[place], header, name)  # refuses a heading that is there twice
    return TableLayout(name, source, columns, places, [key for key, heading in said.items() if not heading])


def _folded(heading: str) -> str:
    return fold(heading) or heading


def _key_of(field: str, columns: Sequence[Column]) -> str:
    """A field may be named by its key or by its usual heading."""
    named = [c for c in columns if c.key == field] or [c for c in columns if fold(field) in c.ranks]
    if not named:
        message = _("“%(field)s” is not a field of this kind of file. The fields are: %(fields)s.")
        raise InputError(message % {"field": brief(field), "fields": ", ".join(column.label for column in columns)})
    return named[0].key


def _time_columns(source: Source) -> dict[int, int]:
    """From the place of “Start date” to that of “Start time”, or of a plain “Time” beside it, if it holds times."""
    headings = {place: fold(heading) for place, heading in source.header.headings.items()}
    places, pairs = {heading: place for place, heading in headings.items()}, {}
    for place, heading in headings.items():
        twin = heading.replace("date", "time").replace("日期", "时间")
        other = place + 1 if headings.get(place + 1) in TIME_HEADINGS else places.get(twin, place)
        cells = (line.cells[other] for line in source.lines if other in line.cells) if other != place else ()
        first = list(islice(cells, 20))
        if first and sum(time_of_day(cell) is not None for cell in first) * 2 >= len(first):
            pairs[place] = other
    return pairs


def _by_rank(
    source: Source, columns: Sequence[Column], chosen: dict[str, int], taught: Mapping[str, str]
) -> dict[str, int]:
    matches, times = [], _time_columns(source).values()
    for place, heading in source.header.headings.items():
        meant = taught.get(_folded(heading))
        for order, column in enumerate(columns):
            if meant == column.key:
                matches.append((-1, order, place))
            elif meant is None and not (column.kind == "date" and place in times):
                plain, *converted = spellings_of(heading)
                ranks = [column.ranks[each] + CONVERTED for each in converted if column.unit and each in column.ranks]
                matches += [
                    (rank, order, place) for rank in ([column.ranks[plain]] if plain in column.ranks else ranks)
                ]
    places = dict(chosen)
    for _rank, order, place in sorted(matches):
        if columns[order].key not in places and place not in places.values():
            places[columns[order].key] = place
    return places


def _place_of(heading: str, header: Header, name: str) -> int:
    places = [place for place, found in header.headings.items() if _folded(found) == _folded(heading)]
    if not places:
        raise InputError(_("%(file)s has no column “%(heading)s”.") % {"file": name, "heading": brief(heading)})
    if len(places) > 1:
        message = _("%(file)s, row %(row)s: columns %(first)s and %(second)s are both “%(heading)s”. Rename one.")
        where = {"row": header.line.number, "first": letters(places[0]), "second": letters(places[1])}
        raise InputError(message % {"file": name, "heading": brief(heading), **where})
    return places[0]
