"""Choosing one series from a file that has several stations, layers or tables."""

import re
from collections.abc import Sequence

import numpy as np

from tugcast.errors import InputError
from tugcast.inputs.tables.time_words import CLOCK, MOMENT, time_kind
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.point_series.table import Table
from tugcast.metocean.formats.units import LENGTH, si_factor
from tugcast.metocean.reader import Part, Quantity

_STATION_NAMES = ("station", "station_id", "station_name", "stn", "site", "location", "port")


def one_series(table: Table) -> Table:
    """The table with only its top layer, where it has several. Refuses several stations."""
    station = table.column(*_STATION_NAMES)
    if station and len(names := sorted(set(station.cells) - {""})) > 1:
        raise InputError(
            f"it has several stations, such as {names[0]} and {names[1]}. Keep one series in a "
            "file, or add their latitude and longitude."
        )
    depth = table.column("depth", "bin_depth")
    is_current = any(re.search("speed|current|^u$", column.kind) for column in table.columns)
    # A depth that changes from row to row is that of the water, and not of a layer.
    if not (depth and is_current and 1 < len(set(depth.cells)) <= len(depth.cells) / 2):
        return table
    layers = table.split(depth)
    moments = next((c for c in table.columns if time_kind(c.name) in (MOMENT, CLOCK)), None)
    if moments is None or len(set(moments.cells)) == len(moments.cells):
        return table
    return min(layers, key=lambda layer: _depth(layer, "m"))


def _depth(table: Table, units: str) -> float:
    column = table.column("depth", "bin_depth")
    if column is None or not column.cells:
        return 0.0
    depths = read_numbers(column, units, Quantity.LEVEL, Part.WHOLE).values
    return float(np.nan_to_num(np.abs(depths), nan=np.inf).min())


def layer_depth_m(table: Table) -> float:
    """How far down a table's current is, if it gives the layer's depth and its unit; else 0."""
    column = table.column("depth", "bin_depth")
    if column is None or not table.column("bin", "bin_depth"):
        return 0.0
    units = column.units or notes.units(table.notes, Quantity.LEVEL)
    depth_m = _depth(table, units) * (si_factor(units, LENGTH) or np.nan)
    return depth_m if np.isfinite(depth_m) else 0.0


def following(found: Sequence[tuple[Table, Readings]]) -> list[Readings]:
    """Of one place's tables of a quantity, those that follow each other, as a sheet a month does.

    Where a download has the same times in several forms, the longest is kept. Raises `InputError`
    if tables that may be of different places cover the same times.
    """
    kept: list[tuple[Table, Readings]] = []
    for table, rows in sorted(found, key=lambda f: (-len(f[1].found), -np.ptp(f[1].times_s))):
        first_s, last_s = rows.times_s[[0, -1]]
        rival = next(
            (k for k in kept if k[1].times_s[0] < last_s and first_s < k[1].times_s[-1]), None
        )
        if "publisher" in table.known and kept and table.sheet != kept[0][0].sheet:
            continue
        if rival is None and (not kept or _shape(rows) == _shape(kept[0][1])):
            kept.append((table, rows))
        elif rival and "publisher" not in table.known and not _repeats(rows, rival[1]):
            sheets = {table.sheet, rival[0].sheet}
            listed = " or ".join(f'"{name}"' for name in sorted(sheets))
            remedy = f"Set sheet to {listed}." if len(sheets) > 1 else "Keep one series in a file."
            start = utc_text(max(first_s, rival[1].times_s[0]))
            raise InputError(f"it has two tables for {start}. {remedy}")
    return sorted((rows for _, rows in kept), key=lambda rows: rows.times_s[0])


def _shape(rows: Readings) -> dict[Part, int]:
    return {part: len(values) for part, values in rows.numbers.items()}


def _repeats(rows: Readings, other: Readings) -> bool:
    """Whether every row is also in the other table."""
    if _shape(rows) != _shape(other) or not np.isin(rows.times_s, other.times_s).all():
        return False
    at = np.searchsorted(other.times_s, rows.times_s)
    return all(
        np.allclose(values, other.numbers[part][:, at], equal_nan=True)
        for part, values in rows.numbers.items()
    )
