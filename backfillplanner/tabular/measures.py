"""Units of time and mass: the words for them, their sizes, and where a heading names one."""

import re
import unicodedata
from functools import lru_cache
from itertools import takewhile

from backfillplanner.tabular.columns import UNIT_WORDS, fold

_WORDS: dict[str, dict[float | None, str]] = {
    "h": {
        1: " ".join(UNIT_WORDS["h"])
        + " hs hora horas heure heures std stunde stunden ч час часа часов часы jam godz tim timmar saat"
        " 小時 个小时 小时数 hmm hhmm hhmmss",
        1 / 60: "min mins minute minutes minuto minutos minuten mn мин минут минуты menit 分 分钟 分鐘 分钟数",
        1 / 3600: "s sec secs second seconds seg segundos secondes sek sekunden сек секунд 秒",
        24: "d day days día días dia dias j jour jours tag tage сут сутки суток дн день дня дней дни hari dni dagar"
        " dygn gün 天 日 天数",
        168: "wk wks week weeks semana semanas semaine semaines woche wochen нед недели недель minggu 周 星期 周数",
        1000: "kh 1000h 千小时",
        None: "shift shifts turno turnos poste postes schicht schichten смена смен смены 班 台班 班次 班数"
        " month months mes meses mois monate мес 月 个月 year years yr yrs años anos ans jahre лет 年 cycles km",
    },
    "t": {
        1: " ".join(UNIT_WORDS["t"]) + " tonelada toneladas tonnen т тонн тонны 噸 公吨 吨数 metricton metrictons dmt",
        1e-3: "kg kgs kilogram kilograms kilos кг 千克 公斤",
        1e3: "kt kton ktons ktonnes kilotonne kilotonnes 000t 1000t x1000t 103t 000tonnes thousandtonnes тыст"
        " тыстонн кт 千吨",
        1e4: "万吨 万t 万 104t 萬噸",
        0.90718474: "shortton shorttons",
        1.0160469088: "longton longtons",
        0.00045359237: "lb lbs pounds",
        None: "ton tons tn st mt wmt m3 м3 yd3 ft3 bcm cubicmetres cubicmeters 立方米 立方 方 万m3 万方 万立方米",
    },
}
SIZES = {
    unit: {fold(word): size for size, words in sizes.items() for word in words.split()}
    for unit, sizes in _WORDS.items()
}
"""For hours and for tonnes, how many of them each folded word is. None where only the user knows: a shift, a m³."""

NAMES = {"h": "hours", "t": "tonnes"}
NO_UNITS = {"dry", "plan", "planned", "actual", "est", "estimated", "total", "optional", "计划", "实际", "干", "累计"}
MULTIPLES = re.compile(r"[\d/]|\b(k|per|thousands?|millions?|miles|mil|тыс|млн|short|long)\b|[千万]", re.IGNORECASE)
BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
# Chinese has no spaces. A word of one character, such as 天 or 方, is too often part of another, unless it comes last.
CHINESE = sorted((w for sizes in SIZES.values() for w in sizes if re.match("[一-鿿].", w)), key=len, reverse=True)
PIECES = re.compile(rf"{'|'.join(CHINESE)}|[吨天](?=\W*$)|(?<=\W)[一-鿿](?=\W*$)|[^\W_一-鿿]+")
TITLE = re.compile(r"(?:单位|\bunits?|\bunidad(?:es)?) ?: ?(.+)|\bin (\w+)\W*$", re.IGNORECASE)


def is_unit(text: str) -> bool:
    return any(fold(text) in sizes for sizes in SIZES.values())


@lru_cache(maxsize=4096)
def spellings_of(heading: str) -> tuple[str, ...]:
    """The heading folded, and then as it would be in hours or tonnes: “Cure (days)” is also “cureh”."""
    text = _spaced(heading)
    found = [fold(heading)]
    for start in (0, *(piece.start() for piece in PIECES.finditer(text))):
        name, word = fold(re.sub(r"\b(in|en) $", "", text[:start])), fold(text[start:])
        found += [name + (unit if name else NAMES[unit]) for unit, sizes in SIZES.items() if word in sizes]
    return tuple(found)


def without_brackets(heading: str) -> str:
    return BRACKETS.sub(" ", _spaced(heading))


def unit_in_heading(heading: str, unit: str) -> str:
    """The word by which the heading of a column of hours or tonnes names its unit, known or not; or nothing."""
    text, sizes = _spaced(heading), SIZES[unit]
    bracketed = [part.strip() for part in reversed(BRACKETS.findall(text)) if fold(part) not in {"", *NO_UNITS}]
    for part in bracketed:
        if fold(part) in sizes or MULTIPLES.search(part):
            return part
        if word := _unit_among(part, unit):
            return word
    return _unit_among(without_brackets(heading), unit) or next(iter(bracketed), "")


def unit_in_title(title: str, unit: str) -> str:
    """The unit that a line above the table gives for all of it: “单位：万吨”, “All figures in kt”."""
    found = TITLE.search(_spaced(title))
    words = takewhile(is_unit, re.findall(r"\w+", found[1] or found[2]) if found else ())
    return next((word for word in words if fold(word) in SIZES[unit]), "")


def _spaced(heading: str) -> str:
    """With CureDays as two words."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))


def _unit_among(text: str, unit: str) -> str:
    """The word for a unit among other words. Where that is in doubt it is the whole text, whose size is then asked."""
    sizes, pieces = SIZES[unit], list(PIECES.finditer(text))
    last = next((piece for piece in pieces if fold(text[piece.start() :]) in sizes), None)
    ending = [text[last.start() :].strip()] if last else []
    # A single letter counts only at the end: “Pump D time” is not in days.
    before = pieces[: pieces.index(last)] if last else pieces
    inner = [piece[0] for piece in before if len(piece[0]) > 1 and fold(piece[0]) in sizes]
    if not (words := ending + inner):
        return ""
    # “Hours per day” names two units. “Days to wait” names one, but “Min cure” and “Second pour” may name none.
    plain = ending or sizes[fold(words[0])] == 1 or words[0].lower().endswith(("s", "数", "kt", "kg"))
    alike = len({sizes[fold(word)] for word in words}) == 1
    return words[0] if plain and alike else text.strip()
