"""Which of a table's columns hold a quantity, and their numbers in order of time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.errors import InputError
from tugcast.inputs.tables.dates import is_clock, is_moment
from tugcast.inputs.tables.numbers import split_scale
from tugcast.inputs.tables.unread import Guess, UnreadColumn, mostly
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats import names
from tugcast.metocean.formats.point_series import notes, streams, unread
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.columns import BARE_NAMES, Column
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.point_series.row_times import RowTimes, read_issue_times, read_times
from tugcast.metocean.formats.point_series.table import Table, is_called
from tugcast.metocean.formats.recognition import Found, Item, recognise
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor, si_factor
from tugcast.metocean.hints import Doubt, Hints
from tugcast.metocean.reader import Part, Quantity
from tugcast.units import DAY_S

# Columns that say one thing of every row, as a title would.
_FACT_NAMES = re.compile(r"(vertical_)?datum|units?|uom|(sensor|anemometer|measurement)_height")
# Columns that are read for a row's time or place.
_OTHER_NAMES = re.compile(
    r"lat(itude)?|lon(g|gitude)?|lng|(time_?)?zone|tz|station.*|depth|bin|y+|year|m[mo]|month|dd|hh"
    r"|min(ute)?|lead.*"
)
_EVENT_NAMES = re.compile(r".*(event|type|state|phase|stage|tide|stream|flood|ebb|f_e).*")
_HIGH_OR_LOW = re.compile(
    r"(hh?|ll?|hl|lh)w?|(high|low)(er)?\W?(high|low)?\W?(water|tide)?|nw|[pb]m"
)


class TableReader:
    """Reads each quantity from one table. `flows` are those of wind and current that are wanted.

    Read `by_issue`, an archive of forecasts keeps a row for each time and time of issue.
    """

    def __init__(
        self, table: Table, hints: Hints, flows: set[Quantity], *, by_issue: bool = False
    ) -> None:
        self.table, self._hints, self._flows, self._by_issue = table, hints, flows, by_issue
        facts = [c for c in table.columns if _FACT_NAMES.fullmatch(c.name) and c.cells]
        self._facts = [c for c in facts if not re.match(r"\d+\W\d+\W\d", c.cells[0])]
        stated = [f"{c.name}: {next(filter(None, c.cells), '')} {c.units}" for c in self._facts]
        self._notes = (*stated, *table.notes)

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
        found, by_item = self._recognised(quantity)
        if not found:
            return None
        if mixed := next((c for c in self._facts if len(set(c.cells) - {""}) > 1), None):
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
        if quantity is Quantity.WIND:
            readings.warnings += self._doubts(readings)
        if quantity is Quantity.LEVEL:
            if lone := self._lone_level:
                doubt = (
                    f"'{lone.header}' is taken as the level. If it is, set variables.level to it"
                )
                readings.warnings.append(Doubt(doubt))
            readings.turning_points = self._marks_high_and_low()
        if quantity is Quantity.CURRENT and Part.SPEED in found:
            return self._as_stream(readings, rows)
        return readings

    def _recognised(self, quantity: Quantity) -> tuple[Found, dict[Item, Column]]:
        by_item = {self._item(column, quantity): column for column in self._distinct(quantity)}
        return recognise(list(by_item), quantity, self._hints), by_item

    def _columns_of(self, quantity: Quantity) -> dict[Part, Column]:
        """The columns that hold a quantity's parts, or none where that is not certain."""
        with suppress(InputError):
            found, by_item = self._recognised(quantity)
            return {part: replace(by_item[i], units=i.units) for part, i in found.items()}
        return {}

    @cached_property
    def _unknown(self) -> list[Column]:
        """The columns that no header or setting explains, and that hold no times."""
        return [
            column
            for column in self.table.columns
            if not (column.is_known or column in self._facts or self._is_named(column, ""))
            and not _OTHER_NAMES.fullmatch(column.name)
            and not mostly(_marks_a_turn, column.cells)
            and not (mostly(is_moment, column.cells) or mostly(is_clock, column.cells))
        ]

    @cached_property
    def _lone_level(self) -> Column | None:
        """The only column of numbers, if it is of lengths and the file names their datum."""
        is_named = any(column.kind == "water_level" for column in self.table.columns)
        if is_named or "level" in self._hints.variables or not notes.datum(self._notes):
            return None
        numeric = list(filter(unread.holds_numbers, self._unknown))
        is_lone = len(numeric) == 1 and scaled_factor(numeric[0].units, LENGTH)
        return numeric[0] if is_lone else None

    @cached_property
    def _unread_gusts(self) -> list[Column]:
        """The columns that may be gusts, in a table that has none by name."""
        if len(self.table.columns) < 3:
            return []
        wind, gusts = self._columns_of(Quantity.WIND), self._columns_of(Quantity.GUST)
        speeds = [column for part, column in wind.items() if part is not Part.DIRECTION]
        if not speeds or any(any(column.cells) for column in gusts.values()):
            return []
        mean = np.sqrt(sum(unread.values_of(column) ** 2 for column in speeds))
        units = self._hints.units.get(Quantity.WIND) or speeds[0].units
        return [
            column
            for column in [*self._unknown, *(c for c in self.table.columns if c.kind == "wind")]
            if column.header not in {c.header for c in wind.values()}
            and (column.height_m or 0) <= (speeds[0].height_m or 10)
            and unread.may_be_gusts(column, mean, units)
        ]

    def _doubts(self, wind: Readings) -> list[Doubt]:
        doubts = [
            f"the column '{column.header}' is not used. It runs above the mean wind, as gusts do. "
            f'Set variables.gust = "{column.header}", or else ignore = ["{column.header}"]'
            for column in self._unread_gusts
        ]
        direction = wind.found.get(Part.DIRECTION)
        if direction and "direction" not in self._hints.units and np.ptp(wind.times_s) >= DAY_S:
            is_plain = si_factor(direction.units or "deg", ANGLE) == si_factor("deg", ANGLE)
            degrees = np.unique(wind.numbers[Part.DIRECTION])
            degrees = degrees[(degrees < 360) & (degrees != 99)]
            if (
                is_plain
                and degrees.size > 2
                and np.isin(degrees, range(37)).all()
                and (degrees % 5).any()
            ):
                doubts.append(
                    f"'{direction.name}' never passes 36, so it may be in tens of degrees. Set "
                    'units.direction to "10 deg" if so, and to "deg" if not'
                )
        return list(map(Doubt, doubts))

    def unread(self, quantities: Sequence[Quantity]) -> list[UnreadColumn]:
        """The columns that are not read, with a guess at any that the `quantities` lack."""
        guesses: dict[str, Guess] = {}
        used = set()
        for quantity in quantities if self._unknown else ():
            found = {part: column.header for part, column in self._columns_of(quantity).items()}
            if quantity is Quantity.LEVEL and self._lone_level:
                found = {}
            used |= set(found.values())
            if quantity is Quantity.GUST:
                reason, gusts = "It runs above the mean wind, as gusts do.", self._unread_gusts
                guesses |= {c.header: Guess(reason, "gust", len(gusts) == 1) for c in gusts}
            elif (
                len(found) < 2
                and Part.WHOLE not in found
                and not (quantity is Quantity.CURRENT and Part.SPEED in found)
            ):
                guesses |= unread.guess_quantity(quantity, self._unknown, found)
        return [
            UnreadColumn.of(column.header, column.cells, guesses.get(column.header))
            for column in self._unknown
            if column.header not in used
        ]

    def _kind(self, column: Column) -> str:
        if column is self._lone_level:
            return "water_level"
        if column.kind not in BARE_NAMES:
            return column.kind
        kinds = " ".join(each.kind for each in self.table.columns)
        flows = self._flows
        if "gust" in kinds and not re.search(r"wind_(speed|u)", kinds):
            flows = {Quantity.WIND}
        elif re.search(r"\b(bin|flood|ebb|current_speed)", kinds):
            flows = {Quantity.CURRENT} if "wind_speed" not in kinds else set()
        return f"{next(iter(flows))}_{column.kind}" if len(flows) == 1 else column.kind

    def _item(self, column: Column, quantity: Quantity) -> Item:
        words = set(
            names.plain(re.sub(r"from (true )?north", "", column.header.lower())).split("_")
        )
        ways = {"from": {"from"}, "to": {"to", "toward", "towards", "set"}}
        kind, known = self._kind(column), self.table.known
        flow = next((way for way, marks in ways.items() if marks & words), None)
        is_direction = "direction" in kind or self._is_named(column, "direction")
        units, is_magnetic = column.units, None
        if is_direction:
            said = notes.of_bearings(self._notes, quantity)
            flow = flow or notes.flow(said)
            is_magnetic = True if units == "m" else names.is_magnetic(column.header)
            if is_magnetic is None:
                is_magnetic = any(map(names.is_magnetic, said))
            units = {"m": "deg", "t": "deg"}.get(units, units)
            if not units and any("radian" in clause for clause in said):
                units = "rad"
        elif not units:
            units = notes.units(self._notes, quantity) or known.get("length", "")
        units = self._scaled(column, units, quantity, is_direction=is_direction)
        if known.get("publisher") in ("Open-Meteo", "NDBC", "NOAA CO-OPS"):
            flow = "from" if quantity is Quantity.WIND else "to"
        is_wind = quantity in (Quantity.WIND, Quantity.GUST)
        return Item(
            name=column.header,
            alias=kind,
            units=units,
            standard_name=column.name,
            height_m=(column.height_m or notes.wind_height_m(self._notes)) if is_wind else None,
            grid_relative=False,
            flow=flow,
            title=notes.datum(self._notes) or known.get("datum", ""),
            variation_deg=notes.variation_deg(self._notes) if is_magnetic else None,
        )

    def _scaled(self, column: Column, units: str, quantity: Quantity, *, is_direction: bool) -> str:
        """The units with any scale that a note gives them, unless the values belie it."""
        known = ANGLE if is_direction else LENGTH if quantity is Quantity.LEVEL else SPEED
        others = {c.name for c in self.table.columns if not c.is_known} - {column.name}
        scaled = notes.scaled_units(self._notes, quantity, known, others)
        plain_factor = si_factor(split_scale(scaled)[1], known)
        if not scaled or (units and plain_factor and si_factor(units, known) != plain_factor):
            return units
        values = unread.values_of(replace(column, units=""))
        is_too_big = is_direction and ((values > 36) & (values <= 360) & (values != 99)).any()
        return units if is_too_big or (values % 1 > 0).any() else scaled

    def _is_named(self, column: Column, part: str) -> bool:
        named = (name for key, name in self._hints.variables.items() if key.endswith(part))
        return any(is_called(column, name) for name in named)

    def _distinct(self, quantity: Quantity) -> list[Column]:
        """The columns, less other members, and less any that repeats another in other units."""
        kept: list[Column] = []
        # A true direction goes before a magnetic one.
        for column in sorted(self.table.columns, key=lambda c: bool(names.is_magnetic(c.header))):
            same = [c for c in kept if (c.kind, c.height_m) == (column.kind, column.height_m)]
            if self._is_named(column, "") or not any(
                c.member != column.member or self._agree(c, column, quantity) for c in same
            ):
                kept.append(column)
        return kept

    def _agree(self, one: Column, other: Column, quantity: Quantity) -> bool:
        if names.is_magnetic(other.header) and names.is_magnetic(one.header) is False:
            return True
        part = Part.DIRECTION if "direction" in one.kind else Part.WHOLE
        first, second = (read_numbers(c, c.units, quantity, part) for c in (one, other))
        if part is Part.DIRECTION:
            return not (np.abs((first.values - second.values + 180) % 360 - 180) > 23).mean() > 0.1
        known = LENGTH if quantity is Quantity.LEVEL else SPEED
        factors = [scaled_factor(each.units, known) or np.nan for each in (first, second)]
        if one.units == other.units:
            return np.array_equal(first.values, second.values, equal_nan=True)
        # Either may be rounded to a whole unit of speed, or to a tenth of a foot.
        slack = 0.04 if quantity is Quantity.LEVEL else max(factors)
        close = np.abs(first.values * factors[0] - second.values * factors[1]) <= slack
        # The first is kept, so it must have a value wherever the second has.
        return bool(close.sum() > 0.8 * np.isfinite(second.values).sum())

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
        own = [c for c in self.table.columns if self._kind(c).startswith(start)]
        filled = [c.member for c in own if any(re.search(r"\d", cell) for cell in c.cells)]
        return list(dict.fromkeys(filled or [c.member for c in self.table.columns]))

    def _wind_units(self) -> str:
        """The units of the mean wind, which a gust beside it shares unless it names its own."""
        found, _ = self._recognised(Quantity.WIND)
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

    def _marks_high_and_low(self) -> bool:
        return "rows" in self.table.known or any(
            np.mean([bool(_HIGH_OR_LOW.fullmatch(cell.lower())) for cell in column.cells]) > 0.8
            for column in self.table.columns
        )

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
        stream = streams.with_flood_and_ebb(readings, marks, stated_deg, self._hints, self._notes)
        direction = stream.found.get(Part.DIRECTION)
        is_from_notes = (
            direction != readings.found.get(Part.DIRECTION) and self._hints.flood_to_deg is None
        )
        if direction and is_from_notes and any(map(names.is_magnetic, self._notes)):
            variation_deg = notes.variation_deg(self._notes)
            stream.found[Part.DIRECTION] = replace(direction, variation_deg=variation_deg)
        return stream

    def _stream_deg(self, stream: str) -> Floats:
        for column in self.table.columns:
            if re.fullmatch(rf"(mean)?{stream}_?(dir(ection)?|set)?", column.kind) and (
                column.kind != stream or column.units.startswith(("deg", "°"))
            ):
                return read_numbers(column, "deg", Quantity.CURRENT, Part.DIRECTION).values
        stated = notes.stream_deg(self._notes, stream)
        return np.full(len(self.table.places), np.nan if stated is None else stated)


def _marks_a_turn(cell: str) -> bool:
    return bool(_HIGH_OR_LOW.fullmatch(cell.lower()) or streams.stream_in(cell))
