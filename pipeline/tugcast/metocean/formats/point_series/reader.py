"""The reader of a table of values in time at one point: a tide table, a stream or a wind."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tugcast.errors import InputError
from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.metocean.formats import conversion, datums
from tugcast.metocean.formats.layers import with_top_checked
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.diamond import diamond_patch
from tugcast.metocean.formats.point_series.diamond_rows import DiamondRows
from tugcast.metocean.formats.point_series.files import read_diamond, read_tables
from tugcast.metocean.formats.point_series.quantities import TableReader
from tugcast.metocean.formats.point_series.readings import Readings, point_patch
from tugcast.metocean.formats.point_series.stations import following, layer_depth_m, one_series
from tugcast.metocean.formats.point_series.table import Table
from tugcast.metocean.formats.point_series.unread import unread_columns
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request

_BINARY_STARTS = (b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
# How far from a basin the place in a table's title may be. A weather service moves a request to
# the nearest node of a model, and one tide gauge serves a whole port, but streams are local.
_REACH_M = {Quantity.CURRENT: 10_000.0, Quantity.LEVEL: 50_000.0, Quantity.WIND: 50_000.0}

Position = tuple[float, float]


class TableFileReader:
    """The reader of tables: text, workbooks, JSON, XML and web pages."""

    name = "a table"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        is_wide_text = len(first_bytes) > 8 and not any(first_bytes[1:400:2])
        return first_bytes.startswith(_BINARY_STARTS) or is_wide_text or b"\0" not in first_bytes

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        if Quantity.CURRENT in request.quantities and (rows := read_diamond(path, request.hints)):
            yield _DiamondFile(rows, request)
        else:
            yield TableFile(read_tables(path, request.hints), request)


@dataclass(frozen=True)
class _DiamondFile:
    rows: DiamondRows
    request: Request

    def names(self) -> list[str]:
        return [column.header for column in self.rows.columns]

    def read(self, quantity: Quantity) -> list[Patch]:
        if quantity is not Quantity.CURRENT:
            return []
        patch = diamond_patch(self.rows, self.request)
        return [_with_distance(patch, quantity, notes.position(self.rows.notes), self.request)]


@dataclass(frozen=True)
class _Station:
    """One place's table. `position` is its latitude and longitude, from its rows or its title."""

    reader: TableReader
    position: Position | None
    in_rows: bool


class TableFile:
    """An open file of tables, each of which may be for another place."""

    def __init__(self, tables: Sequence[Table], request: Request) -> None:
        self._tables, self._request = tables, request
        self._stations = [station for table in tables for station in self._split(table)]

    def names(self) -> list[str]:
        return list(dict.fromkeys(c.header for table in self._tables for c in table.columns))

    def unread(self) -> list[UnreadColumn]:
        """The columns that are not read, with a guess at those that may matter."""
        each = (unread_columns(s.reader.meanings, self._request.quantities) for s in self._stations)
        return [column for columns in each for column in columns]

    def _split(self, table: Table) -> Iterator[_Station]:
        hints, flows = self._request.hints, {Quantity.WIND, Quantity.CURRENT}
        flows &= set(self._request.quantities)
        lat, lon = table.column("latitude", "lat"), table.column("longitude", "lon", "long", "lng")
        if lat and lon:
            degrees = [read_numbers(c, "deg", Quantity.WIND, Part.DIRECTION) for c in (lat, lon)]
            y, x = (each.values for each in degrees)
            if (placed := np.flatnonzero(np.isfinite(x + y))).size:
                # A buoy swings on its mooring, so rows this close are of one place.
                away_m = np.abs(self._request.area.positions_m(x, y))
                at = placed[away_m[placed].argmin()]
                near = ~(np.hypot(x - x[at], y - y[at]) > 0.01)
                if placed.size < x.size and not near.all():
                    near &= np.isfinite(x + y)
                own = one_series(table.only(np.flatnonzero(near).tolist()))
                yield _Station(TableReader(own, hints, flows), (y[at], x[at]), in_rows=True)
                return
        reader = TableReader(one_series(table), hints, flows)
        yield _Station(reader, notes.position(table.notes), in_rows=False)

    def read(self, quantity: Quantity) -> list[Patch]:
        request = self._request
        found: list[tuple[_Station, Readings]] = []
        errors: list[InputError] = []
        for station in sorted(self._stations, key=lambda each: _away_m(each.position, request)):
            if found and station.position and found[0][0].position not in (None, station.position):
                continue
            try:
                if rows := station.reader.read(quantity):
                    _check_has_values(quantity, rows)
                    found.append((station, rows))
            except InputError as error:
                errors.append(error)
        if not found:
            if errors:
                raise errors[0]
            return []
        pieces = following([(station.reader.table, rows) for station, rows in found])
        station = found[0][0]
        cut = cutting.cut_point()
        if station.position and station.in_rows:
            y, x = (np.array([each]) for each in station.position)
            cut = cutting.cut_nodes(Coordinates.of(Frame(), x, y), request.area, stations=True)
        patch = point_patch(quantity, pieces, cut, request, datums.CHART)
        if errors:
            warning = f"one of its tables is set aside: {str(errors[0]).rstrip('.')}"
            patch = conversion.noting(patch, warning=warning)
        if quantity is Quantity.CURRENT:
            patch = with_top_checked(patch, layer_depth_m(station.reader.table))
        if not station.in_rows and quantity is not Quantity.GUST:
            patch = _with_distance(patch, quantity, station.position, request)
        if station.reader.table.sheet:
            patch = conversion.noting(patch, settings=["sheet"])
        return [patch]


def _away_m(position: Position | None, request: Request) -> float:
    if position is None:
        return 0.0
    lat, lon = map(np.array, position)
    return float(np.abs(request.area.positions_m(lon, lat)))


def _with_distance(
    patch: Patch, quantity: Quantity, position: Position | None, request: Request
) -> Patch:
    away_m = _away_m(position, request)
    if position and away_m > max(request.reach_m, _REACH_M[quantity]):
        remedy = ", or raise nearest_wet_km" if away_m < 100_000 else ""
        raise InputError(
            f"its position, {position[0]:.2f}, {position[1]:.2f}, is {away_m / 1000:,.0f} km from "
            f"the basin. Use a file for this place{remedy}."
        )
    if away_m <= 1000:
        return patch
    return conversion.noting(patch, assumed=f"it is for a place {away_m / 1000:.1f} km away")


def _check_has_values(quantity: Quantity, rows: Readings) -> None:
    """Refuse a column that holds nothing, which would later pass for land."""
    is_calm = Part.SPEED in rows.numbers and not rows.numbers[Part.SPEED].any()
    if quantity is Quantity.GUST or is_calm:
        return
    for part, values in rows.numbers.items():
        is_missing = conversion.is_fill(values) | np.isnan(values)
        if part is Part.DIRECTION:
            is_missing |= np.abs(values) > 360
        if is_missing.all():
            what = "directions" if part is Part.DIRECTION else "values"
            raise InputError(
                f"the {what} in its column {rows.found[part].name} are all missing. Export it "
                "again with them."
            )
