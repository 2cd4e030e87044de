"""Bytes to text. General encoding guessers misread small files, so this one knows few encodings and else asks."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from backfillplanner.errors import InputError
from backfillplanner.tabular.questions import Question, Undecided
from backfillplanner.words import gettext as _

# UTF-32 comes first: its mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODINGS = {
    "gb18030": "GB18030 (简体中文)",
    "cp1252": "Windows-1252 (Western)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Кириллица)",
    "cp950": "Big5 (繁體中文)",
    "cp932": "Shift JIS (日本語)",
    "cp949": "Windows-949 (한국어)",
    "utf-8": "UTF-8",
}
DECLARED = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "iso-8859-1": "cp1252", "big5": "cp950", "shift_jis": "cp932"}
SAMPLE = 200_000
MINING_CHARACTERS = frozenset("采场号段区矿巷硐充填砂仓泵管班队东南西北部上中下一二三")
NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
WESTERN_RUN = re.compile(r"[À-ÖØ-öø-ÿŠšŒœŽžŸ]{0,3}[\xa0°±²³µ·×–—‘’‚“”„«»…•€£§©®™ºª¼½¾´¿¡]{0,2}[À-ÖØ-öø-ÿ]?")
# A word with an accent among plain letters, or French “à” as a word. A letter on its own, as in К-1, could be any.
WESTERN_WORD = re.compile(r"[A-Za-z]{2}[À-ÿŠšŽž]|[À-ÿŠšŽž][A-Za-z]{2}|[A-Za-z][À-ÿ]+[a-z]|[a-z]{2} [àé](?![^\s,;])")
# Polish ł, ą, ż and ś, read as Windows-1252.
CENTRAL_EUROPEAN = re.compile(r"[A-Za-z][³¹¿][a-zà-ÿ]|[a-z]{2}[³¹]|£[a-zà-ÿ]|[Œœ][^ui]|Ÿ")
CYRILLIC_WORD = re.compile("[А-Я]+|[А-Я]?[а-я]+")
BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")


class Decoded(NamedTuple):
    text: str
    encoding: str


def decode(
    data: bytes, name: str, *, encoding: str | None = None, legacy: str = "gb18030", codes: Collection[str] = ()
) -> Decoded:
    """The text of a file, without its byte-order mark.

    A mark in the file outranks `encoding`. Without either, the site's own `codes` and its `legacy` encoding help.
    """
    encoding = _marked(data) or encoding or _unmarked(data, name, legacy, codes)
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff"), encoding)
    except UnicodeDecodeError as error:
        raise _damaged(data, name, encoding, error.start) from None
    except (LookupError, ValueError):
        raise InputError(_("“%(name)s” is not the name of an encoding.") % {"name": encoding}) from None


def declared_encoding(data: bytes) -> str | None:
    """That which a web page or an XML file names, if the file bears it out. Many name one and are in another."""
    if not data.lstrip().startswith(b"<") or not (found := DECLARED.search(data[:4000])):
        return None
    label = found[1].decode().lower()
    encoding = WIDER.get(label, label)
    with suppress(LookupError, ValueError):
        if _attempt(data, "utf-8") is None and data.decode(encoding).lstrip().startswith("<"):
            return encoding
    return None


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)


def _unmarked(data: bytes, name: str, legacy: str, codes: Collection[str]) -> str:
    if wide := _wide(data[:4000]):
        return wide
    head = data[:4000].decode("latin-1")
    if head.startswith("%PDF-") or len(BINARY.findall(head)) > max(3, len(head) // 50):
        raise InputError(_("%(file)s is not a text file or a workbook that can be read.") % {"file": name})
    if _attempt(data, "utf-8") is not None:
        return "utf-8"
    # Only the lines with more than ASCII tell the encodings apart.
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    sample = lines[: lines.find(b"\n", SAMPLE)] if b"\n" in lines[SAMPLE:] else lines
    if known := _by_codes(sample, codes):
        return known
    chinese, western = _attempt(sample, "gb18030"), _attempt(sample, "cp1252")
    likely = [
        *(["gb18030"] if chinese and _is_chinese(chinese) else []),
        *(["cp1252"] if western and _is_western(western, legacy == "cp1252") else []),
    ]
    if likely:
        return legacy if legacy in likely else likely[0]
    if _is_mostly_utf8(sample):
        return "utf-8"
    raise Undecided(name, [_ask_encoding(sample)])


def _by_codes(sample: bytes, codes: Collection[str]) -> str | None:
    """The encoding in which the file has codes that the site knows, unless a second one has some too."""
    known = {code for code in codes if not code.isascii()}
    texts = {encoding: _attempt(sample, encoding) or "" for encoding in ENCODINGS if known}
    fitting = [
        encoding
        for encoding, text in texts.items()
        if known.intersection(cell.strip() for cell in re.split(r'[,;|"<>\t\r\n]', text))
    ]
    return fitting[0] if len({texts[encoding] for encoding in fitting}) == 1 else None


def _wide(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of its ASCII characters stand."""
    zero = [part.count(0) > len(part) / 4 for part in (head[offset::4] for offset in range(4))]
    patterns = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
    return patterns.get("".join(str(int(flag)) for flag in zero))


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _is_chinese(text: str) -> bool:
    """Other encodings, read as GB18030, give rare characters, or common ones in the middle of Latin words."""
    characters = set("".join(NOT_ASCII.findall(text)))
    codes = [character.encode("gb18030") for character in characters]
    # The first rows of GB2312 hold the punctuation, Greek, Cyrillic and the 3,755 common characters.
    common = [code for code in codes if len(code) == 2 and 0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1]
    # Korean uses the same bytes as the first half of the common characters, but has spaces between its words.
    korean = all(0xB0 <= code[0] <= 0xC8 for code in common) and re.search(r"[^\x00-\x7f]{2} [^\x00-\x7f]{2}", text)
    if len(characters & MINING_CHARACTERS) > bool(korean):
        return len(common) >= len(codes) / 3
    # Two Cyrillic letters have the bytes of one common character.
    runs = (run.encode("gb18030").decode("cp1251", "replace") for run in NOT_ASCII.findall(text))
    if all(map(CYRILLIC_WORD.fullmatch, runs)):
        return False
    if re.search(r"[A-Za-z][^\x00-\x7f][a-z]", text) and not re.search(r"[^\x00-\x7f]{2}", text):
        return False
    if all(len(code) == 4 for code in codes if code not in common) and any(len(code) == 4 for code in codes):
        return True  # no other encoding makes these four-byte forms
    return len(common) >= 0.7 * len(codes) and not korean


def _is_western(text: str, usual: bool) -> bool:
    """Accents come one to three at a time, in or beside words of plain letters."""
    if re.search(r"[ÂÃ][\xa0-\xbf]", text):  # UTF-8, misread
        return False
    if not usual and (
        CENTRAL_EUROPEAN.search(text) or (re.search("[À-ÖØ-öø-ÿ]", text) and not WESTERN_WORD.search(text))
    ):
        return False
    runs = list(NOT_ASCII.finditer(text))
    return sum(map(_is_western_run, runs)) >= 0.95 * len(runs)


def _is_western_run(run: re.Match[str]) -> bool:
    around = run.string[max(0, run.start() - 1) : run.start()] + run.string[run.end() : run.end() + 1]
    alone = sum(character.isalpha() for character in run[0]) > 1 and not any(map(str.isalpha, around))
    return bool(WESTERN_RUN.fullmatch(run[0])) and not alone


def _is_mostly_utf8(sample: bytes) -> bool:
    characters = "".join(NOT_ASCII.findall(sample.decode("utf-8", "replace")))
    return characters.count("\ufffd") <= len(characters) / 3


def _ask_encoding(sample: bytes) -> Question:
    choices = []
    for encoding, label in ENCODINGS.items():
        if (text := _attempt(sample, encoding)) and (found := NOT_ASCII.search(text)):
            choices.append((encoding, f"{label}: {text[max(0, found.start() - 10) :].splitlines()[0][:40]}"))
    text = _("The file is not UTF-8, and its encoding is not plain to see. Which encoding is it saved in?")
    return Question("encoding", text, tuple(choices or ENCODINGS.items()))


def _damaged(data: bytes, name: str, encoding: str, position: int) -> InputError:
    line = len((data[:position].decode(encoding, "replace") + " ").splitlines())
    message = _("%(file)s, line %(line)s: a character is not valid %(encoding)s. Type it again, and save as UTF-8.")
    return InputError(message % {"file": name, "line": line, "encoding": encoding.upper()})
