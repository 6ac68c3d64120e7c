"""A column's cells as numbers. A cell that cannot be read costs only its own row."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.inputs.tables.numbers import decimal_mark, read_number, split_number
from tugcast.inputs.tables.unread import mostly
from tugcast.inputs.tables.words import is_unknown
from tugcast.metocean.formats.point_series.columns import COMPASS_POINTS, Column
from tugcast.metocean.formats.point_series.streams import stream_in
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor, si_factor
from tugcast.metocean.reader import Part, Quantity

_BLANKS = {"none", "mm", "missing", "vrb", "var", "variable", "calm"}
_ENOUGH_ROWS = 2000
_PLAIN = re.compile(r"-?\d+(\.\d+)?")
# Stand-ins for a missing value that could also be real, as -99 cm could.
_SENTINELS = (9.99, 9.999, 99.0, 99.9, 99.99)
_POINT_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "-": "", " ": ""}


@dataclass(frozen=True)
class Numbers:
    """A column's `values`, shaped (row,) and in `units`. `faults` says why some rows have none."""

    values: Floats
    units: str
    faults: dict[int, str]


def read_numbers(column: Column, units: str, quantity: Quantity, part: Part) -> Numbers:
    """The column's numbers, with NaN for blanks. A cell's own unit is converted to `units`.

    With no `units`, they are those that most cells give.
    """
    known = ANGLE if part is Part.DIRECTION else LENGTH if quantity is Quantity.LEVEL else SPEED
    # Only a level in millimetres can run to thousands.
    decimal = decimal_mark(column.cells) or (None if scaled_factor(units, known) == 0.001 else "")
    values, own_units, faults = np.full(len(column.cells), np.nan), {}, {}
    for row, cell in enumerate(column.cells):
        if decimal != "," and _PLAIN.fullmatch(cell):
            values[row] = float(cell)
            continue
        try:
            values[row], unit = _number(cell, decimal, quantity, part)
            if unit and si_factor(unit, known) is None:
                raise InputError(f"'{cell}' is not a number. Write it in digits.")
            if unit:
                own_units[row] = unit
        except InputError as error:
            values[row], faults[row] = np.nan, str(error)
    if not units and own_units:
        units = Counter(own_units.values()).most_common(1)[0][0]
    factor = scaled_factor(units or "deg", known)
    for row, unit in own_units.items() if factor else ():
        values[row] *= (si_factor(unit, known) or np.nan) / (factor or np.nan)
    if part is not Part.DIRECTION:
        for row in _sentinel_rows(values, quantity, factor):
            faults[row] = f"{values[row]:g} seems to mark a missing value. Leave it blank."
            values[row] = np.nan
    return Numbers(values, units, faults)


def some_values(column: Column, part: Part = Part.SPEED) -> Floats:
    """Read enough of a column to judge it by, in its own units, with NaN for what is no value."""
    some = replace(column, cells=column.cells[:: len(column.cells) // _ENOUGH_ROWS + 1])
    values = read_numbers(some, column.units, Quantity.WIND, part).values
    return np.where(np.abs(values) < 999, values, np.nan)


def holds_numbers(column: Column) -> bool:
    """Whether most of a column's cells that are filled in are numbers."""
    return mostly(lambda cell: re.match(r"[-+\u2212]?[.,]?\d", cell), column.cells)


def _number(cell: str, decimal: str | None, quantity: Quantity, part: Part) -> tuple[float, str]:
    """A cell's number, and its own unit if it has one."""
    text = cell.lower()
    if part is Part.DIRECTION:
        point = re.sub("|".join(_POINT_WORDS), lambda word: _POINT_WORDS[word[0]], text)
        if point in COMPASS_POINTS:
            return 22.5 * COMPASS_POINTS.index(point), "deg"
    if text == "calm" and part is Part.SPEED:
        return 0.0, ""
    is_stream = quantity is Quantity.CURRENT and stream_in(text) and not re.search(r"\d", text)
    if is_unknown(cell) or text in _BLANKS or is_stream:
        return np.nan, ""
    if quantity is Quantity.LEVEL and re.search(r"\d ?('|ft)[ -]?\d|'$", text):
        return read_number(cell, "level_m", None, decimal or None), "m"
    if decimal == "":
        decimal = "," if "," in cell else "."
    number, rest = split_number(cell, decimal)
    if quantity is Quantity.CURRENT:
        rest = " ".join(word for word in rest.split() if not stream_in(word, letters=True))
    elif quantity is Quantity.LEVEL:
        rest = re.sub(r"\s*\b[hl]w?$", "", rest)
    return number, "deg" if part is Part.DIRECTION and rest in ("t", "° t") else rest


def _sentinel_rows(values: Floats, quantity: Quantity, factor: float | None) -> list[int]:
    """The rows whose value is a run of nines, and far from what the rows around it suggest."""
    suspect = np.isin(np.abs(values), _SENTINELS)
    if quantity in (Quantity.WIND, Quantity.GUST):
        # A sudden 99 km/h must be believed.
        return np.flatnonzero(
            suspect & (np.abs(values) > 90) & ((values < 0) | (factor == 1))
        ).tolist()
    sound = np.flatnonzero(~suspect & (np.abs(values) < 999))
    if not suspect.any() or sound.size < 2:
        return []
    expected = np.interp(np.arange(values.size), sound, values[sound])
    step = max(np.percentile(np.abs(np.diff(values[sound])), 90), 0.1 / (factor or 1))
    return np.flatnonzero(suspect & (np.abs(values - expected) > 3 * step)).tolist()
