"""Reading cases and plans, however they were saved, and writing plans."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from backfillplanner.errors import InputError
from backfillplanner.output import write_whole
from backfillplanner.tabular.questions import Undecided
from backfillplanner.tabular.text import decode
from scheduling.engine import limits
from scheduling.engine.case import Case
from scheduling.engine.faults import BadCase, BadPlan, Fault, Refusal
from scheduling.engine.files.faults import Numeral, RepeatedKeys, brief, format_faults, structure_faults
from scheduling.engine.plan import Plan

Document = TypeVar("Document", Case, Plan)


def read_case(path: str | os.PathLike[str]) -> Case:
    return parse_case(_read(Path(path), BadCase), str(path))


def read_plan(path: str | os.PathLike[str]) -> Plan:
    return parse_plan(_read(Path(path), BadPlan), str(path))


def parse_case(content: bytes | Mapping[str, Any], name: str = "") -> Case:
    """The case in a file's bytes or in JSON data. Raises `BadCase`, whose message starts with `name`."""
    return _parse(Case, content, name, BadCase)


def parse_plan(content: bytes | Mapping[str, Any], name: str = "") -> Plan:
    """The plan in a file's bytes or in JSON data. Raises `BadPlan`, whose message starts with `name`."""
    return _parse(Plan, content, name, BadPlan)


def to_json(document: Case | Plan) -> bytes:
    """As a file, with each stope, unit or stop on a line of its own, so that it is easy to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = []
    for key, value in document.to_data().items():
        if value and isinstance(value, list):
            parts.append(f'  "{key}": [\n    ' + ",\n    ".join(map(encode, value)) + "\n  ]")
        else:
            parts.append(f'  "{key}": {encode(value)}')
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


def write_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the whole file or nothing."""
    write_whole(Path(path), to_json(plan))


def _read(path: Path, refusal: type[Refusal]) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise refusal([Fault("unreadable", {"cause": error.strerror})], str(path)) from None


def _parse(model: type[Document], content: bytes | Mapping[str, Any], name: str, refusal: type[Refusal]) -> Document:
    data = _load(content, name, refusal) if isinstance(content, bytes) else content
    expected = model.model_fields["format"].default
    if not isinstance(data, Mapping):
        raise refusal([Fault("not_a_document", {"expected": expected})], name)
    if data.get("format", expected) not in get_args(model.model_fields["format"].annotation):
        raise refusal([Fault("wrong_format", {"value": brief(data["format"]), "expected": expected})], name)
    try:
        document = model.model_validate(data)
    except ValidationError as error:
        raise refusal(format_faults(model, data, error), name) from None
    except Refusal as error:
        raise refusal(error.faults, name) from None
    if faults := structure_faults(data, nulls_allowed=model is Plan):
        raise refusal(faults, name)
    return document


def _load(content: bytes, name: str, refusal: type[Refusal]) -> Any:
    """The file's JSON data, or None if it is not text."""
    if len(content) > limits.FILE_BYTES:
        raise refusal([Fault("file_too_large", {"most": limits.FILE_BYTES // 2**20})], name)
    try:
        text = decode(content, name).text if content else ""
    except Undecided:
        raise refusal([Fault("unknown_encoding")], name) from None
    except InputError:  # a workbook, say
        return None
    if not text.strip():
        raise refusal([Fault("file_empty")], name)
    try:
        return json.loads(text, object_pairs_hook=RepeatedKeys.or_dict, parse_float=Numeral, parse_int=_integer)
    except json.JSONDecodeError as error:
        fault = Fault("not_json", {"line": error.lineno, "column": error.colno, "cause": error.msg})
    except RecursionError:
        fault = Fault("nested_too_deep")
    raise refusal([fault], name)


def _integer(digits: str) -> int | float:
    """Python refuses to read an integer of thousands of digits. As a float it is out of range like any other."""
    return int(digits) if len(digits) < 100 else Numeral(digits)
