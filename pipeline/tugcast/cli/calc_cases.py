"""A calculator's input from options and a case file, with the files that it names read in."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tugcast.calculator_io.parts import IN_A_FILE, faults, inner_model, read_part
from tugcast.calculators.cases import Case
from tugcast.errors import InputError
from tugcast.inputs.schema import parse_toml
from tugcast.inputs.text_file import read_saved


def flag(name: str) -> str:
    """The option for a field: --beam-m for `beam_m`."""
    return "--" + name.replace("_", "-")


def read_case(
    model: type[Case], path: Path | None, options: Mapping[str, Any]
) -> tuple[Case, list[str]]:
    """The case, and warnings about how its files were read."""
    given: dict[str, Any] = {}
    warnings: list[str] = []
    if path:
        given, warnings = parse_toml(read_saved(path))
        given = _with_files(model, given, path.parent, warnings)
    try:
        case = model.model_validate(given | {name: _typed(text) for name, text in options.items()})
    except ValidationError as error:
        raise InputError(_message(model, error, path, options)) from None
    return case, list(dict.fromkeys(warnings))


def _typed(text: Any) -> Any:
    if not isinstance(text, str):
        return [_typed(each) for each in text] if isinstance(text, list) else text
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return text


def _with_files(model: type[Case], given: Any, folder: Path, warnings: list[str]) -> Any:
    """`given`, with each file name that stands for a table or a mesh replaced by its content."""
    if isinstance(given, list):
        return [_with_files(model, each, folder, warnings) for each in given]
    if isinstance(given, str) and issubclass(model, IN_A_FILE):
        return _read_named(model, given, folder, warnings)
    if not isinstance(given, dict):
        return given
    inner = {name: inner_model(field.annotation) for name, field in model.model_fields.items()}
    return {
        name: _with_files(part, value, folder, warnings) if (part := inner.get(name)) else value
        for name, value in given.items()
    }


def _read_named(model: type[Case], name: str, folder: Path, warnings: list[str]) -> Case:
    name, sheet = name.strip().replace("\\", "/"), ""
    if in_workbook := re.fullmatch(r"(.+\.xls[xm])#(.+)", name, re.IGNORECASE):
        name, sheet = in_workbook.groups()
    return read_part(model, read_saved(folder / name), sheet, warnings)


def _message(
    model: type[Case], error: ValidationError, path: Path | None, options: Mapping[str, Any]
) -> str:
    place, fault = faults(error)[0]
    name = re.split(r"[.\[]", place)[0]
    if path and name not in options:
        return ": ".join(filter(None, (str(path), place, fault)))
    if name and inner_model(model.model_fields[name].annotation):
        return f"It needs {name}, which only a case file can give. Name one: see --help."
    fault = re.sub(r"\w+_\w+", lambda m: flag(m[0]) if m[0] in model.model_fields else m[0], fault)
    return f"{flag(name)} {fault}" if name else fault[0].upper() + fault[1:]
