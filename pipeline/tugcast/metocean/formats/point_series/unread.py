"""What the columns of a series may hold, judged by their values and not by their headers."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.inputs.tables.unread import Guess, UnreadColumn
from tugcast.metocean.formats.point_series.cells import holds_numbers, some_values
from tugcast.metocean.formats.point_series.columns import Column
from tugcast.metocean.formats.point_series.meanings import Meanings
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor
from tugcast.metocean.reader import Part, Quantity
from tugcast.units import DAY_S

_AS_GUSTS = "It runs above the mean wind, as gusts do."
# Gusts are seldom less or more than this, as a multiple of the mean wind.
_GUST_RATIOS = (1.03, 3.0)
# With fewer rows, chance alone makes columns rise and fall together, or fail to.
_ENOUGH_ROWS = 12


def unread_columns(meanings: Meanings, quantities: Sequence[Quantity]) -> list[UnreadColumn]:
    """List a table's columns that are not read, with a guess at any that the `quantities` lack."""
    guesses: dict[str, Guess] = {}
    columns = list(meanings.unknown)
    for quantity in quantities:
        if quantity is Quantity.GUST:
            gusts = _possible_gusts(meanings)
            guesses |= {c.header: Guess(_AS_GUSTS, "gust", len(gusts) == 1) for c in gusts}
            columns += [column for column in gusts if column not in columns]
        elif columns:
            found = {part: column.header for part, column in meanings.columns_of(quantity).items()}
            # A stream may be one signed speed.
            is_whole = len(found) == 2 or (quantity is Quantity.CURRENT and Part.SPEED in found)
            if not (is_whole or (Part.WHOLE in found and not meanings.lone_level)):
                guesses |= _guess_quantity(quantity, columns, found)
    return [UnreadColumn.of(c.header, c.cells, guesses.get(c.header)) for c in columns]


def doubts(meanings: Meanings, quantity: Quantity, rows: Readings) -> Iterator[str]:
    """Yield what the values suggest may be wrong in how a quantity was read."""
    if quantity is Quantity.LEVEL and (lone := meanings.lone_level):
        yield f"'{lone.header}' is taken as the level. If it is, set variables.level to it"
    if quantity is not Quantity.WIND:
        return
    for column in _possible_gusts(meanings):
        yield (
            f"the column '{column.header}' is not used. {_AS_GUSTS} If so, set variables.gust = "
            f'"{column.header}". If not, set ignore = ["{column.header}"]'
        )
    if "direction" not in meanings.hints.units and _may_be_in_tens(rows):
        yield (
            f"'{rows.found[Part.DIRECTION].name}' never passes 36, so it may be in tens of "
            'degrees. Set units.direction to "10 deg" if so, and to "deg" if not'
        )


def _may_be_in_tens(wind: Readings) -> bool:
    direction = wind.found.get(Part.DIRECTION)
    if not direction or np.ptp(wind.times_s) < DAY_S:
        return False
    degrees = np.unique(wind.numbers[Part.DIRECTION])
    degrees = degrees[(degrees < 360) & (degrees != 99)]  # 99 is for a variable wind
    is_plain = scaled_factor(direction.units or "deg", ANGLE) == scaled_factor("deg", ANGLE)
    are_small = degrees.size > 2 and np.isin(degrees, range(37)).all()
    return bool(is_plain and are_small and (degrees % 5).any())


def _possible_gusts(meanings: Meanings) -> list[Column]:
    """Find the columns that may be gusts, in a table that has none by name."""
    columns = meanings.table.columns
    speeds = [c for c in columns if c.kind in ("wind", "wind_speed", "speed") and not c.member]
    if not meanings.unknown and len(speeds) < 2:
        return []
    wind, gusts = meanings.columns_of(Quantity.WIND), meanings.columns_of(Quantity.GUST)
    means = [column for part, column in wind.items() if part is not Part.DIRECTION]
    if not means or any(any(column.cells) for column in gusts.values()):
        return []
    mean = np.sqrt(sum(some_values(column) ** 2 for column in means))
    units = meanings.hints.units.get(Quantity.WIND) or means[0].units
    return [
        column
        for column in (*meanings.unknown, *speeds)
        if column.header not in {used.header for used in wind.values()}
        and (column.height_m or 0) <= (means[0].height_m or 10)
        and _may_be_gusts(column, mean, units)
    ]


def _may_be_gusts(column: Column, mean: Floats, mean_units: str) -> bool:
    """Whether a column runs above the mean wind, shaped (row,), and rises and falls with it."""
    own_factor, mean_factor = (scaled_factor(u, SPEED) for u in (column.units, mean_units))
    # Brackets may hold no unit at all, as in 'Vmax (3 s)'.
    is_of_another_kind = re.search(r"[%°]|deg|pa\b|bar|^(mm?|cm|km|ft|[cfkv])$", column.units)
    if own_factor is None and is_of_another_kind:
        return False
    values = some_values(column)
    if own_factor and mean_factor:
        values *= own_factor / mean_factor
    both = (values > 0) & (mean > 0)  # some logs write 0 for no gust
    values, mean = values[both], mean[both]
    if not both.any() or (values >= 0.98 * mean).mean() < 0.9:
        return False
    ratio = np.median(values / mean)
    if ratio < _GUST_RATIOS[0] or (ratio > _GUST_RATIOS[1] and not own_factor):
        return False
    if own_factor or mean.size < _ENOUGH_ROWS or not np.ptp(mean):
        return True
    return bool(np.ptp(values) and np.corrcoef(values, mean)[0, 1] > 0.5)


def _guess_quantity(
    quantity: Quantity, unread: Sequence[Column], found: Mapping[Part, str]
) -> dict[str, Guess]:
    """Guess at the columns of a quantity. `found` has the header of any half that is known."""
    if quantity is Quantity.LEVEL:
        heights = _in_units(unread, LENGTH)
        return {
            c.header: Guess("It may be the level.", "level", len(heights) == 1) for c in heights
        }
    bearings = [c for c in unread if _may_be_bearings(c)]
    speeds = _in_units([c for c in unread if c not in bearings], SPEED)
    speeds.sort(key=lambda column: float(np.nanmean(some_values(column))))
    options = {Part.SPEED: speeds, Part.DIRECTION: bearings}
    # The two keys go together, so the half that is known is named as well.
    also = {f"variables.{quantity}_{part}": header for part, header in found.items()}
    chosen = {part: options[part][0] for part in options if part not in found and options[part]}
    is_likely = len(chosen) + len(found) == 2 and len(bearings) < 2 and len(speeds) < 3
    guesses = {
        column.header: Guess(f"It may be the {part}.", f"{quantity}_{part}", is_likely, also)
        for part, column in chosen.items()
    }
    if quantity is Quantity.WIND and Part.SPEED in chosen and len(speeds) == 2:
        mean, higher = speeds
        if _may_be_gusts(higher, some_values(mean), mean.units):
            guesses[higher.header] = Guess("It may be the gust.", "gust", is_likely)
        else:
            guesses = {header: replace(each, is_likely=False) for header, each in guesses.items()}
    return guesses


def _in_units(columns: Collection[Column], known: dict[str, float]) -> list[Column]:
    """The columns of numbers in such units, or else those that state none."""
    numeric = list(filter(holds_numbers, columns))
    fitting = [column for column in numeric if scaled_factor(column.units, known)]
    return fitting or [column for column in numeric if not column.units]


def _may_be_bearings(column: Column) -> bool:
    values = some_values(column, Part.DIRECTION)
    values = values[np.isfinite(values)]
    if not values.size or values.min() < 0 or values.max() > 360:
        return False
    return bool(scaled_factor(column.units, ANGLE) or (not column.units and values.max() > 120))
