"""The reader of a CSV time series at one point: a tide table, a tidal stream, a wind forecast."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.inputs.text_file import read_saved
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats import conversion, datums
from tugcast.metocean.formats.point_series import tide_curves
from tugcast.metocean.formats.point_series.table import Column, CsvTable, read_series
from tugcast.metocean.formats.recognition import Found, Item, recognise
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request
from tugcast.units import DAY_S

_LEVEL_NAMES = {"level", "height", "tide", "tide_height", "prediction", "predicted", "elevation"}
# These could be wind or current, so they count only in a source that provides one of the two.
_BARE_NAMES = {
    **{name: name for name in ("speed", "direction", "u", "v", "east", "north")},
    **{"velocity": "speed", "dir": "direction"},
}


class CsvReader:
    """The reader of a time series at one point, as delimited text."""

    name = "a CSV time series"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        return first_bytes.startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" not in first_bytes

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        try:
            text = read_saved(path).decode()[0]
        except InputError as error:
            raise InputError(str(error).replace(f"{path}:", "it")) from None
        if text.lstrip().startswith("<"):
            raise InputError("it is a web page, perhaps a server's error. Fetch it again.")
        yield _CsvFile(read_series(text, request.hints), request)


class _CsvFile:
    def __init__(self, table: CsvTable, request: Request) -> None:
        self._table, self._request = table, request

    def names(self) -> list[str]:
        return [column.header for column in self._table.columns]

    def _item(self, column: Column) -> Item:
        words = {*column.name.split("_"), *column.units.split()}
        name = re.sub(r"_(above_.*|towards?)$|(?<=direction)_(to|from)$", "", column.name)
        flows = {Quantity.WIND, Quantity.CURRENT} & set(self._request.quantities)
        if name in _BARE_NAMES and len(flows) == 1:
            name = f"{flows.pop()}_{_BARE_NAMES[name]}"
        ways = {"from": {"from"}, "to": {"to", "toward", "towards"}}
        return Item(
            name=column.header,
            alias="water_level" if name in _LEVEL_NAMES else name,
            units=re.sub(
                r"\b(above .*|from|to|towards?|a?cd|a?msl|mllw)$", "", column.units
            ).strip(),
            standard_name=column.name,
            grid_relative=False,
            flow=next((way for way, marks in ways.items() if marks & words), None),
        )

    def read(self, quantity: Quantity) -> list[Patch]:
        table, request, hints = self._table, self._request, self._request.hints
        items = [self._item(column) for column in table.columns]
        found = recognise(items, quantity, hints)
        if not found:
            return []
        numbers = {
            part: table.numbers(table.columns[items.index(item)], compass=part is Part.DIRECTION)
            for part, item in found.items()
        }
        if quantity is Quantity.CURRENT and Part.SPEED in found:
            found, numbers = self._flood_and_ebb(found, numbers)
        times_s, rows, inverse = np.unique(table.times_s, return_index=True, return_inverse=True)
        for values in numbers.values():
            if (clash := ~np.isclose(values, values[rows][inverse], equal_nan=True)).any():
                raise InputError(
                    f"row {table.row_numbers[clash.argmax()]} gives a second value for "
                    f"{utc_text(table.times_s[clash.argmax()])}. Keep one series in a file."
                )
        # Turning points are recognised from some days of rows.
        near = (times_s >= request.start_s - 2 * DAY_S) & (times_s <= request.end_s + 2 * DAY_S)
        numbers = {
            part: values[rows[near]].reshape(1, -1, 1, 1) for part, values in numbers.items()
        }
        span_s = (float(times_s[0]), float(times_s[-1]))
        patch = conversion.make_patch(
            quantity, found, numbers, self._cut(), times_s[near], span_s, hints, datums.CHART
        )
        if quantity is Quantity.CURRENT:
            patch = tide_curves.keep_slack_water(patch)
        if patch.part is Part.WHOLE:
            patch = tide_curves.fill_turning_points(quantity, patch)
        ages = quantity in (Quantity.WIND, Quantity.GUST)
        # A table's gust is usually the highest since the row before.
        patch = conversion.noting(patch, settings=hints.given())
        return [replace(patch, ages=ages, period_maximum=quantity is Quantity.GUST)]

    def _flood_and_ebb(
        self, found: Found, numbers: dict[Part, Floats]
    ) -> tuple[Found, dict[Part, Floats]]:
        """A stream given as one signed speed, positive on the flood."""
        hints, cells = self._request.hints, [column.cells for column in self._table.columns]
        slack = [
            any(cell.lower().startswith("slack") for cell in row)
            for row in zip(*cells, strict=True)
        ]
        speeds = np.where(np.isnan(numbers[Part.SPEED]) & slack, 0.0, numbers[Part.SPEED])
        numbers = numbers | {Part.SPEED: speeds}
        if hints.flood_to_deg is None:
            if (speeds[np.abs(speeds) < 999] < 0).any():
                raise InputError(
                    f"'{found[Part.SPEED].name}' has negative speeds. If they are the ebb, set "
                    "flood_to_deg and ebb_to_deg."
                )
            return found, numbers
        ebb_deg = (hints.flood_to_deg + 180) % 360 if hints.ebb_to_deg is None else hints.ebb_to_deg
        bearings = np.where(speeds < 0, ebb_deg, hints.flood_to_deg)
        return (
            {Part.SPEED: found[Part.SPEED], Part.DIRECTION: Item("flood_to_deg", "deg", flow="to")},
            {Part.SPEED: np.abs(speeds), Part.DIRECTION: bearings},
        )

    def _cut(self) -> Cut:
        by_name = {column.name: column for column in self._table.columns}
        lon, lat = (
            by_name.get(name) or by_name.get(name[:3]) for name in ("longitude", "latitude")
        )
        if lon is None or lat is None:
            return cutting.cut_point()
        x, y = (self._table.numbers(column) for column in (lon, lat))
        if not (np.ptp(x) < 0.01 and np.ptp(y) < 0.01):
            raise InputError(
                "its latitude and longitude are not one point. Keep one series in a file."
            )
        return cutting.cut_nodes(
            Coordinates.of(Frame(), x[:1], y[:1]), self._request.area, stations=True
        )
