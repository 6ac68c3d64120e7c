"""From the text in a row's cells to a record. One bad row costs one row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

from pydantic import ValidationError

from tugcast.errors import InputError
from tugcast.inputs.schema import Model, Schema, first_fault
from tugcast.inputs.tables.habits import TableHabits
from tugcast.inputs.tables.headers import Column
from tugcast.inputs.tables.numbers import decimal_mark, read_number, unit_ending
from tugcast.inputs.tables.words import KINDS, fold, is_unknown, meaning

# Lists write 0 for a size that they do not know.
_ZERO_IS_UNKNOWN = (
    *("loa_m", "lpp_m", "beam_m", "draft_m", "displacement_t", "windage_m2", "swl_t"),
    *("deadweight_t", "power_kw", "steering_pull_t", "speed_kn"),
)


@dataclass(frozen=True)
class RawRow:
    """One row's text by field. It holds only the wanted fields, so nothing else is ever kept."""

    place: str
    cells: dict[str, str]
    fault: str = ""
    columns: Mapping[str, Column] = field(default_factory=dict)

    def where(self, name: str) -> str:
        """The file, the row, and a field's column by the list's own header."""
        header = self.columns[name].header if name in self.columns else name
        return f"{self.place}, column {header}" if name else self.place


@dataclass(frozen=True)
class Row(RawRow, Generic[Model]):
    """A row with its cells checked. Either `record` or `fault` is set."""

    record: Model | None = None


@dataclass(frozen=True)
class Table(Generic[Model]):
    """A list's rows. `problems` may have changed a result; `warnings` have not."""

    rows: list[Row[Model]]
    warnings: list[str]
    problems: list[str]


def numeric_fields(model: type[Schema]) -> set[str]:
    """The names of a model's fields that hold numbers."""
    return {name for name, info in model.model_fields.items() if "float" in str(info.annotation)}


def make_rows(
    raw_rows: Sequence[RawRow], model: type[Model], habits: TableHabits
) -> list[Row[Model]]:
    """Each row's text as a record of the model, or as the fault that prevents one."""
    numeric, has_kind = numeric_fields(model), "kind" in model.model_fields
    maps = {name: {fold(k): v for k, v in words.items()} for name, words in habits.values.items()}
    decimal = habits.decimal or decimal_mark(
        cell for raw in raw_rows if not raw.fault for f, cell in raw.cells.items() if f in numeric
    )

    def value(raw: RawRow, name: str, text: str) -> str | float | None:
        if name not in numeric:
            return meaning(name, text)
        unit = raw.columns[name].unit if name in raw.columns and unit_ending(name) else None
        number = read_number(text, name, unit or habits.units.get(name), decimal)
        return None if number == 0 and name.endswith(_ZERO_IS_UNKNOWN) else number

    def row(raw: RawRow) -> Row[Model]:
        cells = {f: maps[f].get(fold(t), t) if f in maps else t for f, t in raw.cells.items() if t}
        # Some lists put arrival or departure under 'Direction' or 'Type'.
        for name in ("direction", "type") if has_kind else ():
            if fold(cells.get(name, "")) in KINDS:
                cells.setdefault("kind", cells.pop(name))
        if raw.fault:
            return Row(raw.place, cells, f"{raw.place}: {raw.fault}", raw.columns)
        values, name = {}, ""
        try:
            for name, text in cells.items():
                if name.endswith(("time", "date", "name")) or not is_unknown(text):
                    values[name] = value(raw, name, text)
            known = {name: given for name, given in values.items() if given is not None}
            return Row(raw.place, cells, "", raw.columns, model.model_validate(known))
        except InputError as error:
            fault = str(error)
        except ValidationError as error:
            name, fault = first_fault(error)
            kind = error.errors()[0]["type"]
            if kind in ("enum", "literal_error") and not fault.endswith("?"):
                fault += f" Correct it, or translate it under [values.{name}]."
            if kind == "less_than_equal" and unit_ending(name) == "m":
                fault += f' If it is in feet, set lists.units.{name} = "ft".'
        return Row(raw.place, cells, f"{raw.where(name)}: {fault}", raw.columns)

    return [row(raw) for raw in raw_rows]
