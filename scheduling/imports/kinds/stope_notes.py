"""What a stope list may hold, but its author should look at again."""

import re
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext

from backfillplanner.tabular.cells import some
from backfillplanner.tabular.codes import as_code, match_key
from scheduling.engine import limits
from scheduling.models import Fill
from scheduling.names import Names

LOOK_ALIKES = str.maketrans("АВЕКМНОРСТХ", "ABEKMHOPCTX")  # Cyrillic and Latin


def too_many_to_plan(imported: Iterable[Fill]) -> list[str]:
    """A note if more stopes would be waiting, with these fills as they are now, than a run can take."""
    waiting = {*Fill.objects.open().filter(on_hold=False).values_list("pk", flat=True)}
    fills = list(imported)
    count = len(waiting - {fill.pk for fill in fills}) + sum(not fill.finished and not fill.on_hold for fill in fills)
    if count <= limits.STOPES:
        return []
    note = gettext(
        "After this import %(count)s stopes are waiting, but a run can take at most %(most)s. "
        "Put the later ones on hold before you generate a schedule."
    )
    return [note % {"count": f"{count:,}", "most": f"{limits.STOPES:,}"}]


def _looks(code: str) -> str:
    return match_key(code).upper().translate(LOOK_ALIKES)


def doubts(codes: list[str], stored: Names[str]) -> Iterator[str]:
    """About codes that are valid, but may stand for others."""
    padded = {code.lstrip("0"): code for code in stored.things if code.startswith("0")}
    alike = {_looks(code): code for code in stored.things}
    if matched := [f"{code} → {stored.get(code)}" for code in codes if as_code(stored.get(code) or code) != code]:
        yield gettext("These codes were matched to stored stopes: %(codes)s.") % {"codes": some(matched, " · ")}
    new = [code for code in codes if code not in stored]
    for code in new:
        if code in padded:
            note = gettext("%(new)s is new, but there is a stope %(old)s. Has Excel dropped its zeros?")
            yield note % {"new": code, "old": padded[code]}
    if twins := [f"{code} ({alike[_looks(code)]})" for code in new if _looks(code) in alike]:
        note = gettext("These new codes differ from stored ones only in their case or their alphabet: %(codes)s.")
        yield note % {"codes": some(twins)}
    # A date whose cell is then formatted as text shows its serial number.
    serials = [code for code in new if re.fullmatch("4[5-9][0-9]{3}", code)]
    if serials and any(re.fullmatch("[0-9]{1,2}-[0-9]{1,2}", code) for code in [*codes, *stored.things]):
        note = gettext("These new codes look like Excel’s numbers for dates: %(codes)s. Were they codes like 3-4?")
        yield note % {"codes": some(serials)}
