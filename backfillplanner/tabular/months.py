"""The names of months and weekdays in the main languages of mining."""

import re
import unicodedata
from collections import defaultdict

ENGLISH = "january february march april may june july august september october november december"
OTHERS = (
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz april mei juni juli augustus setiembre oktober nopember desember",  # regional forms
    "januari februari maret april maj juni juli augusti september oktober november december",
    "januari pebruari maart april mei juni juli agustus september oktober november desember",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
)
WEEKDAY = re.compile(
    r"(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b|dom|seg|ter|qua|qui|sex|mer|jeu|ven|sam|dim"
    r"|die|mit|don|fre|son|sen|sel|rab|kam|jum|min|пон|вто|сре|чет|пят|суб|вос)[^\W\d]*(?:-feira)?\.?,? "
    r"|(?:mo|di|mi|do|fr|sa|so|пн|вт|ср|чт|пт|сб|вс)\.?,? "
)


def _bare(word: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(each))


def _beginnings() -> dict[str, int]:
    meant = defaultdict(set)
    for names in (ENGLISH, *OTHERS):
        for number, name in enumerate(map(_bare, names.split()), 1):
            for size in range(3, len(name) + 1):
                meant[name[:size]].add(number)
    return {word: numbers.pop() for word, numbers in meant.items() if len(numbers) == 1}


_MONTHS = _beginnings()


def month_number(word: str) -> int | None:
    """Of a month's name, or of as much of it as can mean no other month."""
    return _MONTHS.get(_bare(word))
