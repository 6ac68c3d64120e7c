"""The wind in a table's own rows, as an anemometer recorded it. Nothing is interpolated."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.errors import InputError, os_cause
from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.metocean.formats.conversion import make_patch
from tugcast.metocean.formats.packed import packing, unpacked
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series.files import read_tables
from tugcast.metocean.formats.point_series.meanings import Meanings
from tugcast.metocean.formats.point_series.quantities import TableReader
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.point_series.stations import following, one_series
from tugcast.metocean.formats.point_series.table import Table
from tugcast.metocean.formats.point_series.unread import unread_columns
from tugcast.metocean.formats.recognition import not_found
from tugcast.metocean.grids.cutting import cut_point
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import Part, Quantity


@dataclass(frozen=True, eq=False)
class WindRows:
    """A table's wind. The arrays are shaped (row,), with NaN for what a row lacks.

    `times_s` rises, and repeats only for another `issued_s`. Speeds are as measured, at `height_m`
    if the file or a setting gives that, and not brought to 10 m. `position` is the latitude and
    longitude in the file's title, if any.
    `set_aside` says why each row or cell that could not be read was not. `notes` are the reader's
    assumptions and warnings.
    """

    times_s: Floats
    speed_ms: Floats
    from_deg: Floats
    gust_ms: Floats
    issued_s: Floats
    height_m: float | None
    position: tuple[float, float] | None
    set_aside: list[str]
    notes: list[str]


def read_wind_rows(path: Path, hints: Hints, *, by_issue: bool = False) -> WindRows:
    """The wind in a table, which may be packed. Raises `InputError`, which names the file.

    Only `by_issue`, for an archive of forecasts, are the times of issue read.
    """
    try:
        return _rows(_tables(path, hints), hints, by_issue)
    except InputError as error:
        raise error.at(str(path)) from None


def unread_in_wind(path: Path, hints: Hints) -> list[UnreadColumn]:
    """The columns of a table of wind that are not read, or none if it does not open."""
    try:
        tables = [Meanings(table, hints, {Quantity.WIND}) for table in _tables(path, hints)]
    except InputError:
        return []
    return [c for each in tables for c in unread_columns(each, [Quantity.WIND, Quantity.GUST])]


def _tables(path: Path, hints: Hints) -> list[Table]:
    try:
        with path.open("rb") as file:
            how = packing(path, file.read(512))
    except OSError as error:
        raise InputError(f"it cannot be opened ({os_cause(error)}). Check the path.") from None
    if not how:
        return read_tables(path, hints)
    with unpacked(path, how) as files:
        if len(files) != 1:
            raise InputError("it does not hold exactly one file. Unpack it.")
        return read_tables(next(iter(files.values())), hints)


def _rows(tables: list[Table], hints: Hints, by_issue: bool) -> WindRows:
    readers = [
        TableReader(one_series(table), hints, {Quantity.WIND}, by_issue=by_issue)
        for table in tables
    ]
    winds = [(r, rows) for r in readers if (rows := r.read(Quantity.WIND))]
    winds = [(r, rows) for r, rows in winds if Part.SPEED in rows.found or len(rows.found) == 2]
    if not winds:
        headers = [column.header for table in tables for column in table.columns]
        raise not_found([Quantity.WIND], headers, hints)
    pieces, set_aside, said = [], list[str](), list[str]()
    # One model run's table overlaps the next one's.
    issues = [rows for _, rows in winds if rows.issued_s is not None]
    for rows in issues or following([(reader.table, rows) for reader, rows in winds]):
        reader = next(reader for reader, own in winds if own is rows)
        halves = {part: _in_si(Quantity.WIND, rows, part, hints, said) for part in rows.found}
        if Part.SPEED in halves:
            speed_ms, towards = halves[Part.SPEED].real, halves.get(Part.DIRECTION, np.nan)
        else:
            speed_ms = np.abs(towards := halves[Part.U] + halves[Part.V])
        from_deg = np.round(270 - np.angle(towards, deg=True), 6) % 360
        gust_ms = np.full(speed_ms.shape, np.nan)
        if gusts := reader.read(Quantity.GUST):
            parts = [_in_si(Quantity.GUST, gusts, part, hints, said) for part in gusts.found]
            gust_ms = np.abs(sum(parts)) if len(parts) > 1 else parts[0].real
            set_aside += gusts.set_aside
        set_aside += rows.set_aside
        said += rows.assumptions + rows.warnings
        from_deg = np.where(speed_ms == 0, np.nan, from_deg)
        issued_s = np.nan * rows.times_s if rows.issued_s is None else rows.issued_s
        pieces.append([rows.times_s, speed_ms, from_deg, gust_ms, issued_s])
    times_s, speed_ms, from_deg, gust_ms, issued_s = np.concatenate(pieces, axis=1)
    firsts = np.unique(times_s + 1j * np.nan_to_num(issued_s), return_index=True)[1]
    reader, rows = winds[0]
    return WindRows(
        times_s[firsts],
        speed_ms[firsts],
        from_deg[firsts],
        np.where(gust_ms < 0, np.nan, gust_ms)[firsts],
        issued_s[firsts],
        hints.wind_height_m or next(iter(rows.found.values())).height_m,
        notes.position(reader.table.notes),
        list(dict.fromkeys(set_aside)),
        list(dict.fromkeys(said)),
    )


def _in_si(
    quantity: Quantity, rows: Readings, part: Part, hints: Hints, said: list[str]
) -> Vectors:
    """One part of the first member, converted as a forecast's is but left at its own height."""
    patch = make_patch(
        quantity,
        {part: replace(rows.found[part], height_m=10.0)},
        {part: rows.numbers[part][:1, :, None, None]},
        replace(cut_point(), assumptions=()),
        rows.times_s,
        (rows.times_s[0], rows.times_s[-1]),
        replace(hints, wind_height_m=None),
    )
    said += [*patch.assumptions, *patch.warnings]
    return patch.values.ravel()
