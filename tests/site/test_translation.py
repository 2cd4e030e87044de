"""The Chinese catalogue is whole, current and compiled. docs/translation.md says how to bring it up to date."""

import ast
import os
import re
import shutil
from pathlib import Path

import polib
import pytest

from backfillplanner.words import LOCALE_DIR

ROOT = Path(__file__).parent.parent.parent
CATALOGUE = LOCALE_DIR / "zh_Hans/LC_MESSAGES/django.po"
UPDATE = "Run: python scripts/messages.py"
PLACEHOLDER = re.compile(r"%\(\w+\)[-+.\d]*[a-z]|%[%sd]|\{\w*\}|</?\w+>")
GETTEXT = {"_", "gettext", "gettext_lazy", "gettext_noop", "ngettext", "ngettext_lazy"}


@pytest.fixture(scope="module")
def catalogue():
    return polib.pofile(CATALOGUE)


def translations(entries):
    return {
        (entry.msgctxt or None, entry.msgid, entry.msgid_plural): entry.msgstr or entry.msgstr_plural.get(0, "")
        for entry in entries
    }


def test_every_message_is_translated_and_none_is_fuzzy(catalogue):
    assert [entry.msgid for entry in catalogue if not entry.translated()] == []


def test_a_translation_has_the_placeholders_of_its_message(catalogue):
    def marks(text):
        # Also whether it has a lone per cent sign, which raises an error when placeholders are filled in.
        return set(PLACEHOLDER.findall(text)), "%" in PLACEHOLDER.sub("", text)

    pairs = translations(catalogue.translated_entries()).items()

    assert [text for (_context, one, many), text in pairs if marks(text) != marks(many or one)] == []


def test_the_compiled_catalogue_is_current(catalogue):
    compiled = polib.mofile(CATALOGUE.with_suffix(".mo"))

    assert translations(compiled) == translations(catalogue.translated_entries()), UPDATE


def test_the_catalogue_has_the_messages_of_the_source_and_no_others(catalogue, monkeypatch):
    if not shutil.which("xgettext"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Collecting the messages needs gettext's tools.")
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from messages import collected

    assert translations(collected()).keys() == translations(catalogue).keys(), UPDATE


def test_no_message_hides_from_the_collector(catalogue):
    """xgettext passes over a call inside an f-string, and an f-string is never found in the catalogue."""
    known = {entry.msgid for entry in catalogue}
    hidden = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for package in ("backfillplanner", "equipment", "scheduling")
        for path in (ROOT / package).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in GETTEXT and call.args
        if isinstance(text := call.args[0], ast.JoinedStr)
        or (isinstance(text, ast.Constant) and text.value not in known)
    ]

    assert hidden == [], UPDATE
