"""Codes and text, kept as typed, and the ways in which Excel changes them."""

import re
import unicodedata
from datetime import datetime, timedelta

from backfillplanner.tabular.cells import ERRORS, BadCell, Cell, brief, shown, tidy
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.months import ENGLISH, month_number
from backfillplanner.words import gettext as _

# What 3-4 looks like once Excel has made a date of it and saved that as text.
DAY_AND_MONTH = re.compile(r"\d\d?(?:[-/]|\. ?)([^\W\d]{3,5})\.?(?:[-/ ]\d{2,4})?")
MONTH_AND_YEAR = re.compile(r"([^\W\d]{3,5})\.?[-/.]\d\d")
DATE_DAMAGE = re.compile(
    r"(?:\d{4}[年년] ?)?\d\d?[月월] ?\d\d?[日일]|\d{4}年\d\d?月"
    r"|(?:(?:19|20)\d\d(?:-\d\d-\d\d|/\d\d?/\d\d?)|\d\d?[/.]\d\d?[/.](?:19|20)\d\d|\d\d/\d\d/\d\d)"
    r"(?:[ T]0?0:00(?::00)?)?",
    re.IGNORECASE,
)
EXPONENT_DAMAGE = re.compile(r"\d[.,]\d+E\+\d\d")
FORMULA = re.compile(r"[=@]|[+-](?!\d+(?:\.\d+)?$)")
DASHES = frozenset({"-", "--", "–", "—", "——", "－", "/", "／"})  # how people write “none”
# Words for an empty cell. Those of the second kind could also be a code, or mean “no level”.
BLANKS = frozenset({"n/a", "n.a.", "n/d", "s/d", "s/i", "k.a.", "н/д", "tbd", "tba", "tbc", "待定", "不适用", "暂无"})
NOTHING = frozenset(
    {"na", "none", "null", "nil", "unknown", "?", "pendiente", "ninguno", "aucun", "нет", "无", "未定", "未知"}
)
DITTO = frozenset({'"', "〃", "″", "”", "同上", "ditto", "Ditto", "idem", "Idem", "то же", "-//-"})
TOTAL_WORDS = (
    "total totals sum subtotal subtotals grandtotal average 合计 总计 小计 共计 累计 汇总 总和 平均 平均值 合計 總計 "
    "totales totalgeneral suma promedio totais totalgeral soma totaux totalgénéral soustotal somme summe gesamt "
    "gesamtsumme gesamtergebnis zwischensumme ergebnis итого итог всего общийитог сумма jumlah razem summa totalt "
    "delsumma totale totaal toplam aratoplam 小計 합계 소계"
)
TOTALS = frozenset(TOTAL_WORDS.split())
# Within a longer text, as in “Subtotal level 3” or “3中段小计”.
TOTAL_WITHIN = re.compile(
    r"(?:^|[ (（])(?:(?:sub|sous)[- ]?total\w*|totals?|totale?s|sum|suma|soma|(?:zwischen)?summe|итого|всего|jumlah"
    r"|razem)(?:$|[ :：()（）])|[小合总總][计計]|汇总",
    re.IGNORECASE,
)
APOSTROPHES = "'‘’＇`"
ANY_DASH = re.compile(r" ?(?:——|[-‐-―−⁃˗ー]) ?")
YES = {
    "yes",
    "y",
    "true",
    "1",
    "x",
    "是",
    "有",
    "wahr",
    "ja",
    "sí",
    "si",
    "sim",
    "oui",
    "да",
    "ya",
    "verdadero",
    "vrai",
}
NO = {"no", "n", "false", "0", "否", "无", "不", "falsch", "nein", "não", "non", "нет", "tidak", "falso", "faux"}


def is_blank(cell: Cell | None, kind: str = "") -> bool:
    """Whether the cell says that it has no value, in a column of this kind."""
    if not isinstance(cell, str):
        return False
    return cell in DASHES or cell.lower() in BLANKS or (kind != "code" and cell.lower() in NOTHING)


def needs_guard(text: str) -> bool:
    """Whether the text is written after an apostrophe, lest it be taken for a formula, “none” or Excel's damage."""
    damaged = ERRORS.fullmatch(text) or _was_made_a_date(text) or EXPONENT_DAMAGE.match(text)
    return bool(FORMULA.match(text) or text in DASHES or text.startswith("'") or damaged)


def is_no_code(text: str) -> bool:
    """Whether, without an apostrophe before it, it is taken for something else in a column of codes."""
    return is_blank(text, "code") or text in DITTO or text.startswith(tuple(APOSTROPHES)) or is_total(text)


def is_total(text: str) -> bool:
    return fold(text) in TOTALS or bool(TOTAL_WITHIN.search(text))


def _was_made_a_date(text: str) -> bool:
    """Excel writes no month in capitals, so MAR-12 and 2-OUT are codes. Other programs do write 04-MAR."""
    if found := DAY_AND_MONTH.fullmatch(text):
        return bool(month_number(found[1])) and (not found[1].isupper() or found[1].lower() in ENGLISH)
    if found := MONTH_AND_YEAR.fullmatch(text):
        return bool(month_number(found[1])) and not found[1].isupper()
    return bool(DATE_DAMAGE.fullmatch(text))


def unmarked(text: str) -> str:
    """Without the apostrophe by which people keep Excel off a cell."""
    return text[1:].lstrip() if len(text) > 1 and text[0] in APOSTROPHES else text


def read_text(cell: Cell) -> str:
    text = shown(cell)
    return text[1:] if text[0] == "'" and needs_guard(text[1:]) else text


def as_code(text: str) -> str:
    """The form in which a code comes out of a file: on one line, with single spaces."""
    return " ".join(tidy(text).split())


def match_key(code: str) -> str:
    """The same for codes that differ only in the width of their characters or in their dashes: １－１, 1–1 and 1-1."""
    return ANY_DASH.sub("-", as_code(unicodedata.normalize("NFKC", code)))


def read_code(cell: Cell) -> str:
    if isinstance(cell, datetime):
        message = _(
            "Excel has turned this code into the date %(value)s; it may have been %(code)s. "
            "Format the column as text, and type the code again."
        )
        raise BadCell(message % {"value": brief(cell), "code": f"{cell.month}-{cell.day}"})
    if isinstance(cell, timedelta) or (isinstance(cell, str) and _was_made_a_date(cell)):
        message = _(
            "Excel has turned this code into the date or time “%(value)s”. Format the column as text, and type the "
            "code again. If the code really is so, put an apostrophe before it."
        )
        raise BadCell(message % {"value": brief(cell)})
    if EXPONENT_DAMAGE.fullmatch(shown(cell)) or (isinstance(cell, float) and not abs(cell) < 1e15):
        message = _("Excel has turned this code into the number %(value)s. Format the column as text, and retype it.")
        raise BadCell(message % {"value": brief(cell)})
    return as_code(unmarked(shown(cell)))


def read_yes_no(cell: Cell) -> bool:
    word = fold(shown(cell).removesuffix(".0"))
    if word in YES or cell in ("✓", "✔", "√"):
        return True
    if word in NO:
        return False
    raise BadCell(_("“%(value)s” is neither yes nor no.") % {"value": brief(cell)})
