"""Tables of numbers from any form of table.

Unlike a list of bookings, a curve is useless with a row missing, so one bad row refuses the file.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tugcast.calculators.cases import Columns
from tugcast.errors import InputError
from tugcast.inputs.tables.headers import Column, Headers
from tugcast.inputs.tables.numbers import UNITS, decimal_mark, read_number, unit_ending
from tugcast.inputs.tables.sheets import Sheet, read_sheets
from tugcast.inputs.tables.words import fold
from tugcast.inputs.text_file import SavedFile

_HEADER_WITHIN_ROWS = 30
_MOST_COLUMNS = 300
_ANGLE = re.compile(r"(?:kn\W*)?(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) ?(?:°|deg\w*)?", re.IGNORECASE)
_DISPLACEMENT = Headers(["displacement_t"], {"displacement_t": "displ disp"}, {})
_BESIDE_DISPLACEMENT = ("disp", "draft", "draught", "trim", "volume", "km")


@dataclass(frozen=True)
class _Found:
    file: SavedFile
    sheet: Sheet
    header_row: int
    titles: list[str]
    columns: list[Column]


def read_columns(
    file: SavedFile, sheet: str, model: type[Columns], warnings: list[str]
) -> dict[str, Any]:
    """The numbers in each of a model's columns, by field. It adds to `warnings`."""
    fields = model.model_fields
    needed = [name for name, field in fields.items() if field.is_required()]
    headers = Headers(list(fields), model.headers, {})

    def match(cells: list[str]) -> list[Column]:
        matched = sorted(headers.match(cells), key=lambda column: column.rank)
        best: dict[str, Column] = {}
        for column in matched:
            if (chosen := best.setdefault(column.field, column)) is not column and (
                chosen.rank == column.rank
            ):
                raise InputError(f"{file.path}: has two columns for {column.field}. Remove one.")
        return list(best.values()) if best.keys() >= set(needed) else []

    found = _find(file, sheet, match, f"the columns {', '.join(needed)}", warnings)
    rows = _numbers(found, warnings)
    return {column.field: [row[at] for row in rows] for at, column in enumerate(found.columns)}


def read_cross_curves(file: SavedFile, sheet: str, warnings: list[str]) -> dict[str, Any]:
    """The fields of `CrossCurves`, from a row for each displacement and a column for each heel."""

    def match(cells: list[str]) -> list[Column]:
        displacement = _DISPLACEMENT.match(cells)[:1]
        angled = [at for at, cell in enumerate(cells) if _ANGLE.match(cell)]
        if not displacement or len(angled) < 2:
            return []
        # A damaged title among the angles must be refused, not passed over with its levers.
        start = min(displacement[0].index + 1, angled[0])
        return displacement + [
            Column("kn_m", at, cells[at], None, 0)
            for at in range(start, angled[-1] + 1)
            if not fold(cells[at]).startswith(_BESIDE_DISPLACEMENT)
        ]

    found = _find(file, sheet, match, "displacement_t and then each angle of heel", warnings)
    heel_deg = []
    for column in found.columns[1:]:
        if not (angle := _ANGLE.fullmatch(column.header)):
            raise InputError(
                f"{file.path}: column {column.index + 1} is headed '{column.header}', which is no "
                "angle of heel. Write it like 10, or remove the column."
            )
        heel_deg.append(float(angle[1].replace(",", ".")))
    rows = _numbers(found, warnings)
    return {
        "heel_deg": heel_deg,
        "displacement_t": [row[0] for row in rows],
        "kn_m": [row[1:] for row in rows],
    }


def _find(
    file: SavedFile,
    named: str,
    match: Callable[[list[str]], list[Column]],
    wanted: str,
    warnings: list[str],
) -> _Found:
    sheets, about_encoding = read_sheets(file, named)
    warnings += about_encoding
    tables = []
    for sheet in sheets:
        for number, cells in islice(sheet.rows(1), _HEADER_WITHIN_ROWS):
            if columns := match(cells[:_MOST_COLUMNS]):
                tables.append(_Found(file, sheet, number, cells, columns))
                break
    if not tables:
        raise InputError(f"{file.path}: has no header with {wanted}. Add one above the numbers.")
    if len(tables) > 1 and not tables[0].sheet.separator:
        raise InputError(
            f"{file.path}: several sheets hold such a table. "
            f'Name one, like "{file.path.name}#{tables[0].sheet.name}".'
        )
    found = max(tables, key=lambda table: (len(table.columns), len(table.titles)))
    taken = {column.index for column in found.columns}
    if unused := [title for at, title in enumerate(found.titles) if title and at not in taken]:
        warnings.append(f"{file.path}: ignored the columns {', '.join(unused[:8])}.")
    return found


def _numbers(found: _Found, warnings: list[str]) -> list[list[float]]:
    path, width = found.file.path, len(found.titles)
    records = [
        (number, cells)
        for number, cells in found.sheet.rows(found.header_row + 1)
        if any(cells) and not cells[0].startswith("# ") and cells != found.titles
    ]

    def wanted(cells: Sequence[str]) -> list[str]:
        return [cells[c.index] if c.index < len(cells) else "" for c in found.columns]

    units = [column.unit for column in found.columns]
    if records and (stated := _units(found.columns, wanted(records[0][1]))):
        units, records = stated, records[1:]
    while records and _is_footer(records[-1][1]):
        warnings.append(f"{path}, row {records.pop()[0]}: was left out as a total or a note.")
    decimal = _decimal_mark(text for _, cells in records for text in wanted(cells))
    rows = []
    for number, cells in records:
        if found.sheet.separator and any(cells[width:]):
            raise InputError(
                f"{path}, row {number}: has {len(cells)} fields for {width} columns. "
                f"Put quotes around any value that holds a {found.sheet.separator!r}."
            )
        rows.append(
            [
                _number(
                    f"{path}, row {number}, column {column.header}", text, column, unit, decimal
                )
                for column, text, unit in zip(found.columns, wanted(cells), units, strict=True)
            ]
        )
    return rows


def _units(columns: Sequence[Column], cells: Sequence[str]) -> list[str | None]:
    """The units, if that is all that the row holds."""
    words = [fold(cell) for cell in cells]
    for column, word in zip(columns, words, strict=True):
        if word and word not in UNITS.get(unit_ending(column.field) or "", {}):
            return []
    stated = [word or column.unit for column, word in zip(columns, words, strict=True)]
    return stated if any(cells) else []


def _is_footer(cells: Sequence[str]) -> bool:
    first, *others = filter(None, cells)
    is_note = not others and first[0].isalpha() and " " in first and first == cells[0]
    return is_note or fold(first) in ("total", "totals", "sum", "grandtotal")


def _decimal_mark(cells: Iterable[str]) -> str | None:
    # Levers have three decimals, which look like thousands unless one starts with a zero.
    texts = [f"{cell}0" if re.fullmatch(r"\W?0[.,]\d{3}", cell) else cell for cell in cells]
    return decimal_mark(texts)


def _number(place: str, text: str, column: Column, unit: str | None, decimal: str | None) -> float:
    if not text:
        raise InputError(f"{place}: is empty. Fill it in, or remove the row.")
    if decimal is None and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        # No ship that needs an escort is under 1,000 t, so here the mark can only be thousands.
        if column.field == "dwt_t":
            return read_number(re.sub(r"[.,]", "", text), column.field, unit, decimal)
        if "," in text:
            raise InputError(
                f"{place}: '{text}' could be {text.replace(',', '')} or {text.replace(',', '.')}. "
                "Write the one that is meant."
            )
    try:
        return read_number(text, column.field, unit, decimal)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
