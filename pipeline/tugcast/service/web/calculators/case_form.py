"""A calculator's input model as a form, and that form read back.

An input is named as a fault in the model is placed: `condition[2].draft_m`.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from tugcast.calculator_io.parts import IN_A_FILE, faults, inner_model, read_part
from tugcast.calculators.cases import Case, Columns, unit_of
from tugcast.calculators.stability.curves import CrossCurves
from tugcast.errors import InputError
from tugcast.inputs.tables.numbers import UNITS, read_number
from tugcast.inputs.text_file import SavedFile
from tugcast.service.web.forms import Form, Input, as_sentence, typed
from tugcast.wording import spaced

_MOST_REPEATS = 30
_PASTE = "Paste it with its header from a spreadsheet, or choose a CSV or XLSX file."


@dataclass(frozen=True)
class Section:
    """The inputs for one model of a calculator's case, under a heading."""

    title: str
    about: str
    inputs: list[Input]
    is_optional: bool


def repeated_fields(model: type[Case]) -> dict[str, str]:
    """The name and title of each field that is a list of models."""
    return {
        name: str(field.title)
        for name, field in model.model_fields.items()
        if inner_model(field.annotation) and get_origin(field.annotation) is tuple
    }


def _repeats(form: Form, name: str) -> list[str]:
    prefixes = (f"{name}[{n}]." for n in range(2, _MOST_REPEATS + 1))
    used = takewhile(lambda prefix: any(key.startswith(prefix) for key in form.values), prefixes)
    return [f"{name}[1].", *used]


def add_repeat(form: Form, name: str) -> None:
    """Add a blank section for one more item of a repeated field."""
    form.values[f"{name}[{len(_repeats(form, name)) + 1}]."] = ""


def sections(
    model: type[Case], form: Form, prefix: str = "", title: str = "", is_optional: bool = False
) -> Iterator[Section]:
    """The form's sections for a model, followed by those of the models within it."""
    inputs, later = [], list[Section]()
    for name, field in model.model_fields.items():
        part = inner_model(field.annotation)
        if part is None or issubclass(part, IN_A_FILE):
            inputs.append(_input(prefix + name, field, part))
        elif name in repeated_fields(model):
            for n, inner in enumerate(_repeats(form, prefix + name), 1):
                later += sections(part, form, inner, f"{field.title}: {n}")
        else:
            inner = f"{prefix}{name}."
            later += sections(part, form, inner, str(field.title), not field.is_required())
    yield Section(title, (model.__doc__ or "") if title else "", inputs, is_optional)
    yield from later


def _input(name: str, field: FieldInfo, part: type[Case] | None) -> Input:
    hint, origin = field.description or "", get_origin(field.annotation)
    default = "" if field.is_required() else _as_typed(field.default)
    shared: dict[str, Any] = {"name": name, "label": field.title, "required": field.is_required()}
    if part and issubclass(part, Columns):
        header = ", ".join(part.model_fields)
        return Input(**shared, kind="table", hint=f"{hint} {_PASTE}".strip(), blank=header)
    if part is CrossCurves:
        return Input(**shared, kind="table", hint=_PASTE, blank="displacement_t, 10, 20, 30")
    if part:
        return Input(**shared, kind="file", hint="A closed mesh, as STL.")
    if origin is Literal:
        options = {word: spaced(word) for word in get_args(field.annotation)}
        blank = default and f"{spaced(default)} (default)"
        return Input(**shared, kind="choice", hint=hint, options=options, blank=blank)
    if field.annotation is bool:
        return Input(**shared, kind="flag", hint=hint)
    hint = f"{hint} Put a space between numbers.".strip() if origin is tuple else hint
    kind: Literal["text", "number"] = "text" if field.annotation is str else "number"
    return Input(**shared, kind=kind, unit=unit_of(field), hint=hint, blank=default)


def _as_typed(value: object) -> str:
    return " ".join(map(typed, value)) if isinstance(value, tuple) else typed(value)


def filled_with(case: Case, prefix: str = "") -> dict[str, str]:
    """The inputs that would give this case."""
    values = {}
    for name in case.model_fields_set:
        value = getattr(case, name)
        if isinstance(value, Columns | CrossCurves):
            values[prefix + name] = _as_table(value)
        elif isinstance(value, Case):
            values |= filled_with(value, f"{prefix}{name}.")
        elif name in repeated_fields(type(case)):
            for n, each in enumerate(value, 1):
                values |= filled_with(each, f"{prefix}{name}[{n}].")
        else:
            values[prefix + name] = _as_typed(value)
    return values


def _as_table(part: Columns | CrossCurves) -> str:
    if isinstance(part, CrossCurves):
        levers = zip(part.displacement_t, part.kn_m, strict=True)
        rows = [("displacement_t", *part.heel_deg), *((t, *row) for t, row in levers)]
    else:
        columns = {name: values for name, values in part if values is not None}
        rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(typed, row) for row in rows])
    return text.getvalue()


class CaseReader:
    """Reads a calculator's case from a form and its files.

    Faults are left on the form. A table from a file is copied into it, and so is kept.
    """

    def __init__(self, form: Form, files: Mapping[str, SavedFile]) -> None:
        self._form, self._files = form, files
        self.warnings: list[str] = []

    def read(self, model: type[Case]) -> Case | None:
        given = self.given(model)
        try:
            return None if self._form.errors else model.model_validate(given)
        except ValidationError as error:
            for place, fault in faults(error):
                refuse(model, self._form, place, fault)
            return None

    def given(self, model: type[Case], prefix: str = "") -> dict[str, Any]:
        form, given = self._form, dict[str, Any]()
        for key, field in model.model_fields.items():
            name, part, origin = (
                prefix + key,
                inner_model(field.annotation),
                get_origin(field.annotation),
            )
            if part and issubclass(part, IN_A_FILE):
                given[key] = self._part(part, name, str(field.title))
            elif part and origin is tuple:
                given[key] = [self.given(part, inner) for inner in _repeats(form, name)]
                while given[key][1:] and not given[key][-1]:  # one that was added and left blank
                    given[key].pop()
            elif part:
                given[key] = self.given(part, f"{name}.")
            elif not (text := form.text(name)):
                continue
            elif origin is tuple:
                pieces = re.split(r",?[; ]+(?:to )?", text)
                if len(pieces) == 1 and "," in text:
                    form.refuse(
                        name, f"'{text}' could be one number or two. Put a space or a point."
                    )
                given[key] = [_number(form, name, field, piece) for piece in pieces if piece]
            elif field.annotation is bool:
                given[key] = True
            else:
                given[key] = (
                    text
                    if origin is Literal or field.annotation is str
                    else _number(form, name, field, text)
                )
        return {key: value for key, value in given.items() if value is not None}

    def _part(self, model: type[Case], name: str, title: str) -> Case | None:
        file = self._files.get(f"file:{name}") or self._files.get(name)
        pasted = self._form.values.get(name, "")
        if file is None and not pasted.strip():
            return None
        try:
            source = file or SavedFile(Path(title), pasted.encode(errors="replace"))
            part = read_part(model, source, "", self.warnings)
        except InputError as error:
            self._form.refuse(name, str(error))
            return None
        if file and isinstance(part, Columns | CrossCurves):
            self._form.values[name] = _as_table(part)
        return part


def _number(form: Form, name: str, field: FieldInfo, text: str) -> float | None:
    """Read a number that may be followed by its input's own unit, or by another of that kind."""
    if (unit := unit_of(field)) and text.casefold().endswith(unit.casefold()):
        bare = text[: -len(unit)].strip()
        if bare[-1:].isdigit():
            return form.number(name, bare)
    if unit in UNITS["kw"] and text[-1].isalpha():  # horsepower, which no field's name ends in
        with suppress(InputError):
            return round(read_number(text, "power_kw", None, None) / UNITS["kw"][unit], 3)
    return form.number(name, text)


def with_labels(model: type[Case], text: str) -> str:
    """Text with the form's labels in place of the names of keys."""
    inputs = [each for section in sections(model, Form()) for each in section.inputs]
    labels = {}
    for each in reversed(inputs):
        has_twin = any(other.label == each.label and other.unit != each.unit for other in inputs)
        label = f"{each.label}, {each.unit}" if has_twin else each.label
        labels[each.name.rpartition(".")[2]] = f"'{label}'"
    return re.sub(r"\w+_\w+", lambda key: labels.get(key[0], key[0]), text)


def refuse(model: type[Case], form: Form, place: str, fault: str) -> None:
    """Put a fault on the form, beside its input if it has one."""
    every, fault = list(sections(model, form)), with_labels(model, fault)
    for section in every:
        for each in section.inputs:
            if re.match(rf"{re.escape(each.name)}($|[.\[])", place):
                return form.refuse(each.name, as_sentence(fault))
    within = (s.title for s in every if place and s.inputs[0].name.startswith(f"{place}."))
    return form.refuse("", ": ".join(filter(None, (next(within, ""), as_sentence(fault)))))
