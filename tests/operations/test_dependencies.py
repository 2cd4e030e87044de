"""The locks agree with pyproject.toml, and what they pin may be handed on. docs/licences.md has the findings."""

import re
import tomllib
from importlib.metadata import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.processes import ROOT

PERMISSIVE = re.compile(r"\b(MIT|0?BSD|Apache|PSF|ISC|Zlib|CC0|Zope Public)\b")
COPYLEFT = re.compile(r"GPL|General Public|MPL|Mozilla|EUPL|SSPL|BUSL|Proprietary")
#: Used unchanged, as libraries, which the LGPL allows any program to do.
ACCEPTED = {"psycopg": "LGPL-3.0-only", "psycopg-binary": "LGPL-3.0-only"}


def for_this_platform(lines):
    requirements = [Requirement(line) for line in lines if not line.startswith("#")]
    return {canonicalize_name(each.name): each for each in requirements if not each.marker or each.marker.evaluate()}


def pinned(lock):
    return for_this_platform((ROOT / lock).read_text().splitlines())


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
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = project["dependencies"] + [line for name in extras for line in project["optional-dependencies"][name]]
    versions = {name: str(pin.specifier).removeprefix("==") for name, pin in pinned(lock).items()}

    for name, requirement in for_this_platform(declared).items():
        assert name in versions, "Run: python scripts/lock.py"
        assert versions[name] in requirement.specifier, "Run: python scripts/lock.py"
