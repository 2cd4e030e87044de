"""Every Python name that a release made public is still there, and takes the parameters that it took."""

import inspect
import json
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import pytest

RELEASED = json.loads(Path(__file__).with_name("released-names.json").read_text(encoding="utf-8"))


def find(place):
    module, name = place.split(":")
    with suppress(ModuleNotFoundError):
        import_module(f"{module}.{name}")  # As `from package import module` does.
    return getattr(import_module(module), name)


def is_optional(parameter):
    return parameter.default is not parameter.empty or parameter.kind in (
        parameter.VAR_POSITIONAL,
        parameter.VAR_KEYWORD,
    )


@pytest.mark.parametrize(("place", "released"), RELEASED.items(), ids=RELEASED)
def test_it_takes_its_parameters_in_their_order_and_needs_no_new_one(place, released):
    found = find(place)

    if released or inspect.isfunction(found):
        parameters = list(inspect.signature(found).parameters.values())
        assert [parameter.name for parameter in parameters[: len(released)]] == released
        assert all(map(is_optional, parameters[len(released) :]))
