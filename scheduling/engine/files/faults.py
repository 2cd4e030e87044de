"""Says where in a case or plan file a fault lies, and what it is."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Self, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scheduling.engine.faults import MOST_FAULTS, Fault, nearest

Path = Sequence[str | int]

#: No value of a case or plan lies deeper. Anything that does is some other program's note.
DEPTH = 6

_CODES = {
    "extra_forbidden": "unknown_key",
    "missing": "missing_key",
    "float_type": "not_a_number",
    "float_parsing": "not_a_number",
    "finite_number": "not_finite",
    "int_type": "not_whole",
    "int_parsing": "not_whole",
    "int_from_float": "not_whole",
    "string_type": "not_text",
    "tuple_type": "not_a_list",
    "dict_type": "not_an_object",
    "model_type": "not_an_object",
    "literal_error": "not_a_choice",
    "datetime_type": "not_a_time",
    "datetime_parsing": "not_a_time",
    "datetime_from_date_parsing": "not_a_time",
    "timezone_aware": "not_a_time",
    "time_of_day": "not_a_time_of_day",
    "date": "not_a_date",
    "year": "not_a_year",
    "time_zone": "not_a_zone",
    "greater_than_equal": "too_small",
    "greater_than": "not_above",
    "less_than_equal": "too_large",
    "string_too_short": "empty",
    "too_short": "empty",
    "string_too_long": "text_too_long",
    "too_long": "too_many",
}
_PARAMS = {"ge": "least", "gt": "least", "le": "most", "max_length": "most", "actual_length": "count"}


class Numeral(float):
    """A number that remembers how it was written, for where it is an id: stope 3.10 is not stope 3.1."""

    __slots__ = ("written",)
    written: str

    def __new__(cls, written: str) -> Self:
        # What was written is finite, however large. It is refused as too large, not as infinite.
        number = super().__new__(cls, min(max(float(written), -sys.float_info.max), sys.float_info.max))
        number.written = written
        return number

    def __str__(self) -> str:
        return self.written


class RepeatedKeys(dict[str, Any]):
    """A JSON object that had a key twice. A JSON reader would keep the last without a word."""

    repeated: list[str]

    @classmethod
    def or_dict(cls, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(plain := dict(pairs)) == len(pairs):
            return plain
        marked = cls(plain)
        marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        return marked


def structure_faults(data: Mapping[str, Any], nulls_allowed: bool) -> list[Fault]:
    """Repeated keys and nulls, which the typed models cannot see."""

    def walk(node: Any, path: Path) -> Iterator[Fault]:
        if isinstance(node, RepeatedKeys):
            yield from (Fault("repeated_key", {"place": _place(data, (*path, key))}) for key in node.repeated)
        for key, value in node.items() if isinstance(node, Mapping) else enumerate(node):
            if value is None and not nulls_allowed:
                yield Fault("null", {"place": _place(data, (*path, key))})
            elif isinstance(value, dict | list) and len(path) < DEPTH:
                yield from walk(value, (*path, key))

    return list(islice(walk(data, ()), MOST_FAULTS))


def format_faults(model: type[BaseModel], data: Mapping[str, Any], error: ValidationError) -> list[Fault]:
    details = error.errors(include_url=False)[: 2 * MOST_FAULTS]
    hints = {
        detail["loc"]: _hint(str(detail["loc"][-1]), _keys(model, detail["loc"][:-1]))
        for detail in details
        if detail["type"] == "extra_forbidden"
    }
    # A misspelt key is one fault, though it also leaves the right key missing.
    misspelt = {(*path[:-1], hint.get("nearest")) for path, hint in hints.items()}
    faults = [
        _fault(data, detail, hints.get(detail["loc"]))
        for detail in details
        if not (detail["type"] == "missing" and detail["loc"] in misspelt)
        # A list counts as too short when its entries were refused.
        and not (detail["type"] == "too_short" and detail["input"])
    ]
    return faults[:MOST_FAULTS]


def _hint(key: str, known: list[str]) -> Mapping[str, Any]:
    return nearest(key.lower(), known) or {"known": known}


def _fault(data: Mapping[str, Any], detail: ErrorDetails, hint: Mapping[str, Any] | None) -> Fault:
    params: dict[str, Any] = {"place": _place(data, detail["loc"])}
    if hint:
        return Fault("unknown_key" if "nearest" in hint else "no_such_key", {**params, **hint})
    if detail["input"] is None:
        return Fault("null", params)
    params["value"] = brief(detail["input"])
    params |= {_PARAMS.get(key, key): value for key, value in detail.get("ctx", {}).items()}
    return Fault(_CODES.get(detail["type"], "bad_value"), params)


def _keys(model: type[BaseModel], path: Path) -> list[str]:
    """The keys that the object at `path` may have."""
    keys = iter(path)
    for key in keys:
        if isinstance(key, str):
            model = next(_models_in(model.model_fields[key].annotation))
            if key in ("calendars", "recipes"):
                next(keys)  # its name
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models_in(part)


def _place(data: Any, path: Path) -> str:
    """Such as stopes["7-1"].hours[2]: an entry goes by its id if it has one, else by its position from 0."""
    place = ""
    for key in path:
        if isinstance(key, int):
            data = data[key] if isinstance(data, list | tuple) and key < len(data) else None
            id = data.get("id") if isinstance(data, Mapping) else None
            place += f"[{brief(str(id))}]" if id and isinstance(id, str | int | float) else f"[{key}]"
        else:
            key = "figures" if key == "some_figures" else key
            data = data.get(key) if isinstance(data, Mapping) else None
            place += f".{key}" if key.isidentifier() and len(key) < 40 else f"[{brief(key)}]"
    return place.removeprefix(".")


def brief(value: object) -> str:
    """A value as the file has it, cut short."""
    if isinstance(value, list | tuple):
        return "[…]"
    if isinstance(value, Mapping):
        return "{…}"
    text = str(value) if isinstance(value, Numeral) else json.dumps(value, ensure_ascii=False, default=str)
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= 60 else text[:59] + "…"
