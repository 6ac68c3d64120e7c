"""Which of a table's columns hold a quantity, by what their headers and its notes say."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import is_clock, is_moment
from tugcast.inputs.tables.numbers import split_scale
from tugcast.inputs.tables.unread import mostly
from tugcast.metocean.formats import names
from tugcast.metocean.formats.point_series import notes, streams
from tugcast.metocean.formats.point_series.cells import holds_numbers, read_numbers, some_values
from tugcast.metocean.formats.point_series.columns import BARE_NAMES, Column
from tugcast.metocean.formats.point_series.table import Table, is_called
from tugcast.metocean.formats.recognition import Found, Item, recognise
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor, si_factor
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import Part, Quantity

# Columns that say one thing of every row, as a title would.
_FACT_NAMES = re.compile(r"(vertical_)?datum|units?|uom|(sensor|anemometer|measurement)_height")
# Columns that are read for a row's time or place.
_OTHER_NAMES = re.compile(
    r"lat(itude)?|lon(g|gitude)?|lng|(time_?)?zone|tz|station.*|depth|bin|y+|year|m[mo]|month|dd|hh"
    r"|min(ute)?|lead.*"
)
_HIGH_OR_LOW = re.compile(
    r"(hh?|ll?|hl|lh)w?|(high|low)(er)?\W?(high|low)?\W?(water|tide)?|nw|[pb]m"
)


class Meanings:
    """Makes out one table's columns. `flows` are those of wind and current that are wanted."""

    def __init__(self, table: Table, hints: Hints, flows: set[Quantity]) -> None:
        self.table, self.hints, self._flows = table, hints, flows
        facts = [c for c in table.columns if _FACT_NAMES.fullmatch(c.name) and c.cells]
        self.facts = [c for c in facts if not re.match(r"\d+\W\d+\W\d", c.cells[0])]
        stated = [f"{c.name}: {next(filter(None, c.cells), '')} {c.units}" for c in self.facts]
        self.notes = (*stated, *table.notes)

    def recognised(self, quantity: Quantity) -> tuple[Found, dict[Item, Column]]:
        by_item = {self._item(column, quantity): column for column in self._distinct(quantity)}
        return recognise(list(by_item), quantity, self.hints), by_item

    def columns_of(self, quantity: Quantity) -> dict[Part, Column]:
        """The columns that hold a quantity's parts, or none where that is not certain."""
        with suppress(InputError):
            found, by_item = self.recognised(quantity)
            return {part: replace(by_item[i], units=i.units) for part, i in found.items()}
        return {}

    @cached_property
    def unknown(self) -> list[Column]:
        """The columns that no header or setting explains, and that hold no times."""
        return [
            column
            for column in self.table.columns
            if not (column.is_known or column in self.facts or self._is_named(column, ""))
            and not _OTHER_NAMES.fullmatch(column.name)
            and not mostly(_marks_a_turn, column.cells)
            and not (mostly(is_moment, column.cells) or mostly(is_clock, column.cells))
        ]

    @cached_property
    def lone_level(self) -> Column | None:
        """The only column of numbers, if it is of lengths and the file names their datum."""
        is_named = any(column.kind == "water_level" for column in self.table.columns)
        if is_named or "level" in self.hints.variables or not notes.datum(self.notes):
            return None
        numeric = list(filter(holds_numbers, self.unknown))
        is_lone = len(numeric) == 1 and scaled_factor(numeric[0].units, LENGTH)
        return numeric[0] if is_lone else None

    def marks_high_and_low(self) -> bool:
        return "rows" in self.table.known or any(
            np.mean([bool(_HIGH_OR_LOW.fullmatch(cell.lower())) for cell in column.cells]) > 0.8
            for column in self.table.columns
        )

    def kind(self, column: Column) -> str:
        if column is self.lone_level:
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
        kind, known = self.kind(column), self.table.known
        flow = next((way for way, marks in ways.items() if marks & words), None)
        is_direction = "direction" in kind or self._is_named(column, "direction")
        units, is_magnetic = column.units, None
        if is_direction:
            said = notes.of_bearings(self.notes, quantity)
            flow = flow or notes.flow(said)
            is_magnetic = True if units == "m" else names.is_magnetic(column.header)
            if is_magnetic is None:
                is_magnetic = any(map(names.is_magnetic, said))
            units = {"m": "deg", "t": "deg"}.get(units, units)
            if not units and any("radian" in clause for clause in said):
                units = "rad"
        elif not units:
            units = notes.units(self.notes, quantity) or known.get("length", "")
        units = self._scaled(column, units, quantity, is_direction=is_direction)
        if known.get("publisher") in ("Open-Meteo", "NDBC", "NOAA CO-OPS"):
            flow = "from" if quantity is Quantity.WIND else "to"
        is_wind = quantity in (Quantity.WIND, Quantity.GUST)
        return Item(
            name=column.header,
            alias=kind,
            units=units,
            standard_name=column.name,
            height_m=(column.height_m or notes.wind_height_m(self.notes)) if is_wind else None,
            grid_relative=False,
            flow=flow,
            title=notes.datum(self.notes) or known.get("datum", ""),
            variation_deg=notes.variation_deg(self.notes) if is_magnetic else None,
        )

    def _scaled(self, column: Column, units: str, quantity: Quantity, *, is_direction: bool) -> str:
        """The units with any scale that a note gives them, unless the values belie it."""
        known = ANGLE if is_direction else LENGTH if quantity is Quantity.LEVEL else SPEED
        others = {c.name for c in self.table.columns if not c.is_known} - {column.name}
        scaled = notes.scaled_units(self.notes, quantity, known, others)
        plain_factor = si_factor(split_scale(scaled)[1], known)
        if not scaled or (units and plain_factor and si_factor(units, known) != plain_factor):
            return units
        values = some_values(replace(column, units=""))
        is_too_big = is_direction and ((values > 36) & (values <= 360) & (values != 99)).any()
        return units if is_too_big or (values % 1 > 0).any() else scaled

    def _is_named(self, column: Column, part: str) -> bool:
        named = (name for key, name in self.hints.variables.items() if key.endswith(part))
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


def _marks_a_turn(cell: str) -> bool:
    return bool(_HIGH_OR_LOW.fullmatch(cell.lower()) or streams.stream_in(cell))
