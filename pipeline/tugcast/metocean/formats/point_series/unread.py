"""What the columns of a series that are not read may hold, judged by their values."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.inputs.tables.unread import Guess
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.columns import Column
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor
from tugcast.metocean.reader import Part, Quantity

# Gusts are seldom less or more than this, as a multiple of the mean wind.
_GUST_RATIOS = (1.03, 3.0)
# With fewer rows, chance alone makes columns rise and fall together, or fail to.
_ENOUGH_ROWS = 12


def values_of(column: Column, part: Part = Part.SPEED) -> Floats:
    """Read a column in its own units, with NaN for what is no number or marks a missing one."""
    values = read_numbers(column, column.units, Quantity.WIND, part).values
    return np.where(np.abs(values) < 999, values, np.nan)


def holds_numbers(column: Column) -> bool:
    """Whether most of a column's cells that are filled in are numbers."""
    return 2 * int(np.isfinite(values_of(column)).sum()) > sum(map(bool, column.cells))


def may_be_gusts(column: Column, mean: Floats, mean_units: str) -> bool:
    """Whether a column runs above the mean wind, shaped (row,), and rises and falls with it."""
    own_factor, mean_factor = (scaled_factor(u, SPEED) for u in (column.units, mean_units))
    # Brackets may hold no unit at all, as in 'Vmax (3 s)'.
    is_of_another_kind = re.search(r"[%°]|deg|pa\b|bar|^(mm?|cm|km|ft|[cfkv])$", column.units)
    if own_factor is None and is_of_another_kind:
        return False
    values = values_of(column)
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


def guess_quantity(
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
    speeds.sort(key=lambda column: float(np.nanmean(values_of(column))))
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
        if may_be_gusts(higher, values_of(mean), mean.units):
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
    values = values_of(column, Part.DIRECTION)
    values = values[np.isfinite(values)]
    if not values.size or values.min() < 0 or values.max() > 360:
        return False
    return bool(scaled_factor(column.units, ANGLE) or (not column.units and values.max() > 120))
