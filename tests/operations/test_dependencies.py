"""The locks agree with pyproject.toml, and what they pin may be handed on. docs/licences.md has the findings."""

import re
import tomllib
from importlib.metadata import metadata

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from scripts import bootstrap
from tests.processes import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PERMISSIVE = re.compile(r"\b(MIT|0?BSD|Apache|PSF|ISC|Zlib|CC0|Zope Public)\b")
COPYLEFT = re.compile(r"GPL|General Public|MPL|Mozilla|EUPL|SSPL|BUSL|Proprietary")
#: Used unchanged, as libraries, which the LGPL allows any program to do.
ACCEPTED = {"psycopg": "LGPL-3.0-only", "psycopg-binary": "LGPL-3.0-only"}


def for_this_platform(lines):
    requirements = map(Requirement, lines)
    return {canonicalize_name(each.name): each for each in requirements if not each.marker or each.marker.evaluate()}


def entries(lock):
    """Each pin with its hashes, on one line."""
    lines = (ROOT / lock).read_text(encoding="utf-8").replace("\\\n", "").splitlines()
    return [line for line in lines if not line.startswith("#")]


def pinned(lock):
    return for_this_platform(entry.partition("--hash")[0] for entry in entries(lock))


def licence_of(package):
    declared = metadata(package)
    classifiers = [line for line in declared.get_all("Classifier", []) if line.startswith("License ::")]
    return declared.get("License-Expression") or " ".join(classifiers) or declared.get("License", "")


def test_every_pinned_package_has_a_permissive_licence_or_was_looked_at():
    licences = {package: licence_of(package) for package in pinned("requirements.txt")}

    others = {name: text for name, text in licences.items() if COPYLEFT.search(text) or not PERMISSIVE.search(text)}

    assert others == ACCEPTED


@pytest.mark.parametrize(("lock", "extras"), [("requirements.txt", []), ("requirements-dev.txt", ["dev"])])
def test_the_lock_holds_every_declared_dependency(lock, extras):
    declared = PROJECT["dependencies"] + [line for name in extras for line in PROJECT["optional-dependencies"][name]]
    versions = {name: str(pin.specifier).removeprefix("==") for name, pin in pinned(lock).items()}

    for name, requirement in for_this_platform(declared).items():
        assert name in versions, "Run: python scripts/lock.py"
        assert versions[name] in requirement.specifier, "Run: python scripts/lock.py"


@pytest.mark.parametrize("lock", ["requirements.txt", "requirements-dev.txt"])
def test_every_pin_has_a_hash_and_no_address(lock):
    assert [entry for entry in entries(lock) if "--hash=sha256:" not in entry or "://" in entry] == []


@pytest.mark.parametrize("minor", range(8, 18))
def test_the_set_up_refuses_the_pythons_that_the_package_refuses(minor):
    assert bool(bootstrap.python_fault((3, minor))) == (f"3.{minor}" not in SpecifierSet(PROJECT["requires-python"]))


def test_a_python_that_is_too_new_is_told_why():
    assert "OR-Tools" in bootstrap.python_fault((3, 15))
