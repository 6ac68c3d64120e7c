"""The numbers in the columns that hold a quantity, in order of time."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.errors import InputError
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats import names
from tugcast.metocean.formats.point_series import notes, streams, unread
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.columns import Column
from tugcast.metocean.formats.point_series.meanings import Meanings
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.point_series.row_times import RowTimes, read_issue_times, read_times
from tugcast.metocean.formats.point_series.table import Table
from tugcast.metocean.formats.recognition import Item
from tugcast.metocean.hints import Doubt, Hints
from tugcast.metocean.reader import Part, Quantity

_EVENT_NAMES = re.compile(r".*(event|type|state|phase|stage|tide|stream|flood|ebb|f_e).*")


class TableReader:
    """Reads each quantity from one table. `flows` are those of wind and current that are wanted.

    Read `by_issue`, an archive of forecasts keeps a row for each time and time of issue.
    """

    def __init__(
        self, table: Table, hints: Hints, flows: set[Quantity], *, by_issue: bool = False
    ) -> None:
        self.table, self._hints, self._by_issue = table, hints, by_issue
        self.meanings = Meanings(table, hints, flows)

    @cached_property
    def _times(self) -> RowTimes:
        return read_times(self.table, self._hints)

    @cached_property
    def _issued(self) -> RowTimes | None:
        if not self._by_issue:
            return None
        return read_issue_times(self.table, self._times.times_s, self._hints)

    def read(self, quantity: Quantity) -> Readings | None:
        """The quantity's rows, or None if no column holds it."""
        found, by_item = self.meanings.recognised(quantity)
        if not found:
            return None
        if mixed := next((c for c in self.meanings.facts if len(set(c.cells) - {""}) > 1), None):
            raise InputError(f"its column {mixed.header} varies. Keep one series in a file.")
        times = self._times
        set_aside = [*self.table.set_aside, *times.set_aside]
        numbers = {}
        for part, item in found.items():
            found[part], numbers[part] = self._numbers(
                by_item[item], item, quantity, part, set_aside
            )
        rows, spoiled = self._in_order(numbers, set_aside)
        readings = Readings(
            found,
            {part: np.where(spoiled, np.nan, values[:, rows]) for part, values in numbers.items()},
            times.times_s[rows],
            from_a_model=self.table.known.get("publisher") == "Open-Meteo",
            period_s=times.period_s,
            set_aside=set_aside,
            recognised=[f"{name}'s layout" for name in [self.table.known.get("publisher")] if name],
            assumptions=list(times.assumptions),
            warnings=list(times.warnings),
            settings=list(times.settings),
        )
        if self._issued:
            readings.issued_s = self._issued.times_s[rows]
            set_aside += self._issued.set_aside
        readings.warnings += map(Doubt, unread.doubts(self.meanings, quantity, readings))
        if quantity is Quantity.LEVEL:
            readings.turning_points = self.meanings.marks_high_and_low()
        if quantity is Quantity.CURRENT and Part.SPEED in found:
            return self._as_stream(readings, rows)
        return readings

    def _numbers(
        self, column: Column, item: Item, quantity: Quantity, part: Part, set_aside: list[str]
    ) -> tuple[Item, Floats]:
        """The item with any units that its cells give, and its numbers, shaped (member, row)."""
        key = "direction" if part is Part.DIRECTION else quantity
        units = item.units or self._hints.units.get(key, "")
        same = {
            c.member: c
            for c in [*self.table.columns, column]
            if (c.kind, c.height_m) == (column.kind, column.height_m)
        }
        members = self._members(quantity) if len(same) > 1 else [column.member]
        values = np.full((len(members), len(column.cells)), np.nan)
        for own, member in zip(values, members, strict=True):
            if member in same:
                read = read_numbers(same[member], units, quantity, part)
                own[:], units = read.values, read.units
                set_aside += [
                    f"{self.table.places[row]}, column {same[member].header}: {fault}"
                    for row, fault in read.faults.items()
                ]
        if np.isnan(values).all() and part is not Part.DIRECTION and quantity is not Quantity.GUST:
            blank = f"its column {column.header} is blank. Export it again."
            raise InputError([*set_aside, blank][0])
        if quantity is Quantity.GUST and not units and Quantity.WIND not in self._hints.units:
            units = self._wind_units()
        return replace(item, units=units), values

    def _members(self, quantity: Quantity) -> list[str]:
        """The members that have any wind, or any current or level, in the order of the columns."""
        start = {Quantity.CURRENT: "current", Quantity.LEVEL: "water"}.get(quantity, "wind")
        own = [c for c in self.table.columns if self.meanings.kind(c).startswith(start)]
        filled = [c.member for c in own if any(re.search(r"\d", cell) for cell in c.cells)]
        return list(dict.fromkeys(filled or [c.member for c in self.table.columns]))

    def _wind_units(self) -> str:
        """The units of the mean wind, which a gust beside it shares unless it names its own."""
        found, _ = self.meanings.recognised(Quantity.WIND)
        return next((item.units for part, item in found.items() if part is not Part.DIRECTION), "")

    def _in_order(self, numbers: dict[Part, Floats], set_aside: list[str]) -> tuple[Ints, Flags]:
        """A row for each time, in order, and whether another row gives that time other values."""
        times_s = self._times.times_s
        keys = times_s + 1j * self._issued.times_s if self._issued else times_s
        timed = np.flatnonzero(np.isfinite(keys))
        _, firsts, inverse = np.unique(keys[timed], return_index=True, return_inverse=True)
        values = np.concatenate(list(numbers.values()))[:, timed]
        clash = ~np.isclose(values, values[:, firsts][:, inverse], equal_nan=True).all(axis=0)
        faults = [
            f"{self.table.places[row]} gives a second value for {utc_text(times_s[row])}. "
            "Keep one series in a file."
            for row in timed[clash]
        ]
        spoiled = np.bincount(inverse, clash, minlength=firsts.size) > 0
        if spoiled.mean() > 0.25:
            raise InputError(faults[0])
        set_aside += faults
        return timed[firsts], spoiled

    def _as_stream(self, readings: Readings, rows: Ints) -> Readings:
        marks = [""] * rows.size
        for column in self.table.columns:
            # Elsewhere, E and S are points of the compass.
            is_speed = column.header == readings.found[Part.SPEED].name
            letters = is_speed or bool(_EVENT_NAMES.fullmatch(column.name))
            letters |= {cell.lower() for cell in column.cells} >= {"f", "e"}
            by_cell = {c: streams.stream_in(c, letters=letters) for c in set(column.cells)}
            marks = [
                mark or by_cell[column.cells[row]] for mark, row in zip(marks, rows, strict=True)
            ]
            direction = readings.found.get(Part.DIRECTION)
            if direction and direction.name == column.header and streams.EBB in by_cell.values():
                # A column called direction may hold only the words flood and ebb.
                del readings.found[Part.DIRECTION], readings.numbers[Part.DIRECTION]
        readings.turning_points = all(marks)
        stated_deg = [self._stream_deg(stream)[rows] for stream in (streams.FLOOD, streams.EBB)]
        stream = streams.with_flood_and_ebb(
            readings, marks, stated_deg, self._hints, self.meanings.notes
        )
        direction = stream.found.get(Part.DIRECTION)
        is_from_notes = (
            direction != readings.found.get(Part.DIRECTION) and self._hints.flood_to_deg is None
        )
        if direction and is_from_notes and any(map(names.is_magnetic, self.meanings.notes)):
            variation_deg = notes.variation_deg(self.meanings.notes)
            stream.found[Part.DIRECTION] = replace(direction, variation_deg=variation_deg)
        return stream

    def _stream_deg(self, stream: str) -> Floats:
        for column in self.table.columns:
            if re.fullmatch(rf"(mean)?{stream}_?(dir(ection)?|set)?", column.kind) and (
                column.kind != stream or column.units.startswith(("deg", "°"))
            ):
                return read_numbers(column, "deg", Quantity.CURRENT, Part.DIRECTION).values
        stated = notes.stream_deg(self.meanings.notes, stream)
        return np.full(len(self.table.places), np.nan if stated is None else stated)
