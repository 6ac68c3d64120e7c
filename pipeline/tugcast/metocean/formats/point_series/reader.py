"""The reader of a table of values in time at one point: a tide table, a stream or a wind."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tugcast.errors import InputError
from tugcast.metocean.formats import conversion, datums
from tugcast.metocean.formats.layers import with_top_checked
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.files import read_tables
from tugcast.metocean.formats.point_series.quantities import TableReader
from tugcast.metocean.formats.point_series.readings import Readings, point_patch
from tugcast.metocean.formats.point_series.stations import following, layer_depth_m, one_series
from tugcast.metocean.formats.point_series.table import Table
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request

_BINARY_STARTS = (b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
# How far from a basin the place in a table's title may be. A weather service moves a request to
# the nearest node of a model, and one tide gauge serves a whole port, but streams are local.
_REACH_M = {Quantity.CURRENT: 10_000.0, Quantity.LEVEL: 50_000.0, Quantity.WIND: 50_000.0}


class TableFileReader:
    """The reader of tables: text, workbooks, JSON, XML and web pages."""

    name = "a table"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        is_wide_text = len(first_bytes) > 8 and not any(first_bytes[1:400:2])
        return first_bytes.startswith(_BINARY_STARTS) or is_wide_text or b"\0" not in first_bytes

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        yield _TableFile(read_tables(path, request.hints), request)


@dataclass(frozen=True)
class _Station:
    """One place's table. `position` is its latitude and longitude, from its rows or its title."""

    reader: TableReader
    position: tuple[float, float] | None
    in_rows: bool


class _TableFile:
    def __init__(self, tables: Sequence[Table], request: Request) -> None:
        self._tables, self._request = tables, request
        self._stations = [station for table in tables for station in self._split(table)]

    def names(self) -> list[str]:
        return list(dict.fromkeys(c.header for table in self._tables for c in table.columns))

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

    def _away_m(self, station: _Station) -> float:
        if station.position is None:
            return 0.0
        lat, lon = map(np.array, station.position)
        return float(np.abs(self._request.area.positions_m(lon, lat)))

    def read(self, quantity: Quantity) -> list[Patch]:
        request = self._request
        found: list[tuple[_Station, Readings]] = []
        errors: list[InputError] = []
        for station in sorted(self._stations, key=self._away_m):
            if found and station.position and found[0][0].position not in (None, station.position):
                continue
            try:
                if rows := station.reader.read(quantity):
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
            patch = self._with_distance(patch, quantity, station)
        if station.reader.table.sheet:
            patch = conversion.noting(patch, settings=["sheet"])
        return [patch]

    def _with_distance(self, patch: Patch, quantity: Quantity, station: _Station) -> Patch:
        away_m = self._away_m(station)
        if station.position and away_m > max(self._request.reach_m, _REACH_M[quantity]):
            remedy = ", or raise nearest_wet_km" if away_m < 100_000 else ""
            raise InputError(
                f"its position, {station.position[0]:.2f}, {station.position[1]:.2f}, is "
                f"{away_m / 1000:,.0f} km from the basin. Use a file for this place{remedy}."
            )
        if away_m <= 1000:
            return patch
        return conversion.noting(patch, assumed=f"it is for a place {away_m / 1000:.1f} km away")
