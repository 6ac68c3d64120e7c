"""From the text in a row's cells to a record. One bad row costs one row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

from pydantic import ValidationError

from tugcast.errors import InputError
from tugcast.inputs.schema import Model, first_fault
from tugcast.inputs.tables.habits import Layout, TableHabits
from tugcast.inputs.tables.headers import Column
from tugcast.inputs.tables.numbers import decimal_mark, read_number, unit_ending
from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.inputs.tables.words import is_unknown

# The key of a row's cells that says which optional fields could not be read, and why.
UNREAD = "unread"

# Lists write 0 for a size that they do not know.
_ZERO_IS_UNKNOWN = (
    *("loa_m", "lpp_m", "beam_m", "draft_m", "displacement_t", "windage_m2", "swl_t"),
    *("deadweight_t", "power_kw", "steering_pull_t", "speed_kn"),
)
# No ship has less of these, so 158.000 tonnes is 158 thousand whatever the file's decimal mark.
_THOUSANDS_BELOW = {"deadweight_t": 1000, "displacement_t": 500, "_m2": 60, "_kw": 30}
_ONE_MARK = re.compile(r"([1-9]\d{0,2})([.,])\d{3}(?![\d.,])(?! ?mw)", re.IGNORECASE)
_SEVERAL = re.compile(r"([1-6]) ?[x\u00d7*] ?(\d.*)", re.IGNORECASE)
_CONVERTED = re.compile(
    r"(.*\d ?[a-z]+) ?(?:\(\d[^()]*[a-z]\)|/ ?\d.*(?:hp|kw|ps|cv|kn))", re.IGNORECASE
)


@dataclass(frozen=True)
class RawRow:
    """One row's text by field. It holds only the wanted fields, so nothing else is ever kept."""

    place: str
    cells: dict[str, str]
    fault: str = ""
    columns: Mapping[str, Column] = field(default_factory=dict)

    def header(self, name: str) -> str:
        """The list's own header for a field."""
        return self.columns[name].header if name in self.columns else name

    def where(self, name: str) -> str:
        """The file, the row, and a field's column by the list's own header."""
        return f"{self.place}, column {self.header(name)}" if name else self.place


@dataclass(frozen=True)
class Row(RawRow, Generic[Model]):
    """A row with its cells checked. Either `record` or `fault` is set."""

    record: Model | None = None


@dataclass(frozen=True)
class Table(Generic[Model]):
    """A list's rows. `problems` may have changed a result; `warnings` have not.

    `reached` names the user's units and ignored headers that took effect, like 'unit draft_m'.
    """

    rows: list[Row[Model]]
    warnings: list[str]
    problems: list[str]
    reached: frozenset[str] = frozenset()
    unread: Sequence[UnreadColumn] = ()


def make_rows(
    raw_rows: Sequence[RawRow], layout: Layout[Model], habits: TableHabits
) -> list[Row[Model]]:
    """Each row's text as a record, or as the fault that prevents one."""
    return list(map(_RowMaker(raw_rows, layout, habits).row, raw_rows))


class _RowMaker(Generic[Model]):
    def __init__(
        self, raw_rows: Sequence[RawRow], layout: Layout[Model], habits: TableHabits
    ) -> None:
        self._layout, self._habits, self._numeric = layout, habits, layout.numeric
        sound = (raw.cells for raw in raw_rows if not raw.fault)
        numbers = (text for cells in sound for f, text in cells.items() if f in self._numeric)
        self._decimal = habits.decimal or decimal_mark(numbers)

    def row(self, raw: RawRow) -> Row[Model]:
        layout = self._layout
        cells = layout.tidy({f: self._habits.translated(f, t) for f, t in raw.cells.items() if t})
        if raw.fault:
            return Row(raw.place, cells, f"{raw.place}: {raw.fault}", raw.columns)
        values: dict[str, str | float | None] = {}
        faults: dict[str, str] = {}
        fields = layout.model.model_fields
        for name, text in cells.items():
            if name in fields and (name.endswith(("time", "date", "name")) or not is_unknown(text)):
                try:
                    values[name] = self._value(raw, name, text)
                except InputError as error:
                    faults[name] = str(error)
        while not (needed := [name for name in faults if name not in layout.optional]):
            known = {k: v for k, v in values.items() if v is not None and k not in faults}
            try:
                record = layout.model.model_validate(known)
            except ValidationError as error:
                name, fault = self._fault(error)
                if name in faults or (faults and not name):  # it cannot do without that after all
                    needed = [name or next(iter(faults))]
                    break
                faults[name] = fault
            else:
                unread = " ".join(f"Column {raw.header(k)}: {v}" for k, v in faults.items())
                return Row(
                    raw.place, cells | ({UNREAD: unread} if faults else {}), "", raw.columns, record
                )
        return Row(raw.place, cells, f"{raw.where(needed[0])}: {faults[needed[0]]}", raw.columns)

    def _fault(self, error: ValidationError) -> tuple[str, str]:
        (name, fault), kind = first_fault(error), error.errors()[0]["type"]
        if kind in ("enum", "literal_error") and not fault.endswith("?"):
            section = self._layout.section(f"values.{name}")
            fault += f" Correct it, or translate it under {section}."
        other = {"m": ("feet", "ft"), "t": ("kilonewtons", "kN")}.get(unit_ending(name) or "")
        if kind == "less_than_equal" and other and name.endswith(("_m", "pull_t", "swl_t")):
            section = self._layout.section("units")
            fault += f' If it is in {other[0]}, set {name} = "{other[1]}" under {section}.'
        return name, fault

    def _value(self, raw: RawRow, name: str, text: str) -> str | float | None:
        if name not in self._numeric:
            return self._layout.meaning(name, text)
        unit = raw.columns[name].unit if name in raw.columns and unit_ending(name) else None
        count, decimal = 1, self._decimal
        if name.endswith(("_kw", "thruster_t")) and (several := _SEVERAL.fullmatch(text)):
            count, text = int(several[1]), several[2]
        if converted := _CONVERTED.fullmatch(text):  # '3000 kW (4080 hp)'
            text = converted[1]
        least = next((v for ending, v in _THOUSANDS_BELOW.items() if name.endswith(ending)), 0)
        marked = None if self._habits.decimal or unit == "mw" else _ONE_MARK.match(text)
        if marked and int(marked[1]) < least:
            decimal = "," if marked[2] == "." else "."
        remedy = f'set decimal = "." or "," under [lists.{self._layout.name}]'
        number = count * read_number(text, name, unit, decimal, remedy)
        return None if number == 0 and name.endswith(_ZERO_IS_UNKNOWN) else number
