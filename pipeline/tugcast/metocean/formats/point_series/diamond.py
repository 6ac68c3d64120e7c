"""A tidal diamond: the stream at each hour from high water, at mean springs and mean neaps."""

from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.errors import InputError, UnsaidError
from tugcast.metocean.formats import conversion, names
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series.cells import read_numbers
from tugcast.metocean.formats.point_series.columns import Column
from tugcast.metocean.formats.point_series.diamond_rows import DiamondRows
from tugcast.metocean.formats.point_series.streams import SLACK as SLACK_WORD
from tugcast.metocean.formats.point_series.streams import stream_in
from tugcast.metocean.formats.point_series.table import is_called
from tugcast.metocean.formats.point_series.tide_curves import SLACK, with_even_steps
from tugcast.metocean.formats.recognition import Item
from tugcast.metocean.formats.units import ANGLE, SPEED, scaled_factor
from tugcast.metocean.grids.cutting import cut_point
from tugcast.metocean.hints import Doubt, Hints
from tugcast.metocean.reader import Part, Patch, Quantity, Request, Tide
from tugcast.units import HOUR_S
from tugcast.wording import and_list

# Two tides' hours may leave this long between them. Any longer, and a tide is missing.
_LONGEST_GAP_S = 3 * HOUR_S


def diamond_patch(rows: DiamondRows, request: Request) -> Patch:
    """Lay a diamond's hours around each of the request's tides, at the rates for its range."""
    spring_m, neap_m = request.hints.spring_range_m, request.hints.neap_range_m
    if spring_m is None or neap_m is None:
        raise UnsaidError(
            "it is a tidal diamond, whose rates depend on each tide's range.",
            "Set spring_range_m and neap_range_m to the mean ranges of the port's tide table.",
        )
    patch = _springs_and_neaps(rows, request.hints)
    if not request.tides:
        raise InputError(
            "it is a tidal diamond, and no high water is known to time it by. Add the port's tide "
            'table for these days, in an entry with provides = ["level"].'
        )
    hours, (spring_ms, neap_ms) = np.array(rows.hours), patch.values[:, :, 0, 0]
    times_s, values = [], []
    highs_s = np.array([-np.inf, *(tide.high_s for tide in request.tides), np.inf])
    for n, tide in enumerate(request.tides):
        own_s = tide.high_s + HOUR_S * hours
        # Where high waters are under 12 h apart, each has the hours that are nearer to it.
        is_own = (2 * own_s > highs_s[n] + tide.high_s) & (
            2 * own_s <= tide.high_s + highs_s[n + 2]
        )
        share = (_ranges_m(tide, hours) - neap_m) / (spring_m - neap_m)
        times_s.append(own_s[is_own])
        values.append(_scaled(spring_ms, neap_ms, share)[is_own])
    dense_s, dense = _filled(np.concatenate(times_s), np.concatenate(values))
    patch = replace(
        patch,
        times_s=dense_s,
        values=dense.reshape(1, -1, 1, 1),
        span_s=(dense_s[0], dense_s[-1]),
        member_ids=(0,),
        ages=False,
        recognised=("a tidal diamond", *patch.recognised),
        settings=(
            *patch.settings,
            "spring_range_m",
            "neap_range_m",
            "sheet",
            "ignore",
            "timezone",
            "date_order",
        ),
    )
    ranges_m = [r for tide in request.tides for r in (tide.rise_m, tide.fall_m) if np.isfinite(r)]
    if ranges_m and not 0.5 * neap_m <= np.median(ranges_m) <= 1.5 * spring_m:
        doubt = (
            f"the tides' usual range, {np.median(ranges_m):.1f} m, is far outside neap_range_m to "
            "spring_range_m. Check those, and the units of the tide table"
        )
        patch = conversion.noting(patch, warning=Doubt(doubt))
    tables = and_list(list(dict.fromkeys(tide.source for tide in request.tides)))
    return conversion.noting(
        patch,
        assumed=f"estimated from a tidal diamond, timed from high water in {tables}, and scaled by "
        f"each tide's range against {neap_m:g} m at neaps and {spring_m:g} m at springs",
    )


def _springs_and_neaps(rows: DiamondRows, hints: Hints) -> Patch:
    """Read the stream at each hour, with springs as the first member and neaps as the second."""
    direction, rates = _direction_and_rates(rows, hints)
    is_slack = np.array(
        [
            SLACK_WORD in map(stream_in, row)
            for row in zip(*(c.cells for c in rows.columns), strict=True)
        ]
    )
    read = [
        read_numbers(c, c.units or rates[0].units or rates[1].units, Quantity.CURRENT, Part.SPEED)
        for c in rates
    ]
    speeds = np.array([np.where(is_slack & np.isnan(r.values), 0, r.values) for r in read])
    if len({scaled_factor(each.units, SPEED) for each in read}) > 1:
        raise InputError("its spring and neap rates are in different units. Give both in one.")
    # Whatever they are called, the stronger rates are those of springs.
    speeds = speeds[np.argsort(-np.nansum(speeds, axis=1))]
    units = read[0].units or notes.units(rows.notes, Quantity.CURRENT)
    if scaled := notes.scaled_units(rows.notes, Quantity.CURRENT, SPEED, ()):
        units = units if (speeds % 1 > 0).any() else scaled
    said = [direction.header, *notes.of_bearings(rows.notes, Quantity.CURRENT)]
    is_magnetic = direction.units == "m" or any(map(names.is_magnetic, said))
    found = {
        Part.SPEED: Item(" and ".join(dict.fromkeys(c.header for c in rates)), units),
        Part.DIRECTION: Item(
            direction.header,
            direction.units if scaled_factor(direction.units, ANGLE) else "",
            flow="to",
            variation_deg=notes.variation_deg(rows.notes) if is_magnetic else None,
        ),
    }
    numbers = {
        Part.SPEED: speeds[:, :, None, None],
        Part.DIRECTION: _bearings(direction)[None, :, None, None],
    }
    hours_s = HOUR_S * np.array(rows.hours)
    patch = conversion.make_patch(
        Quantity.CURRENT, found, numbers, cut_point(), hours_s, (0, 0), hints
    )
    if (bad := np.flatnonzero(np.isnan(patch.values).any(axis=(0, 2, 3)))).size:
        raise InputError(
            f"{rows.places[bad[0]]} lacks a direction, or a rate that is not negative. Correct it."
        )
    return patch


def _bearings(column: Column) -> Floats:
    return read_numbers(column, column.units, Quantity.CURRENT, Part.DIRECTION).values


def _direction_and_rates(rows: DiamondRows, hints: Hints) -> tuple[Column, list[Column]]:
    def holds_values(column: Column) -> bool:
        is_value = np.isfinite(_bearings(column)) | [cell[:1].isdigit() for cell in column.cells]
        return 2 * int(is_value.sum()) > len(column.cells)

    columns = [c for c in rows.columns if not any(is_called(c, n) for n in hints.ignore or ())]
    columns = list(filter(holds_values, columns))
    if len(columns) != 3:
        raise InputError(
            f"it is a tidal diamond with {len(columns)} columns of values beside its hours. Keep "
            "one direction, one spring rate and one neap rate, or list the others under ignore."
        )
    direction = max(
        columns,
        key=lambda column: (
            "direction" in column.kind or bool(scaled_factor(column.units, ANGLE)),
            not scaled_factor(column.units, SPEED),
            np.nan_to_num(_bearings(column)).max(),
        ),
    )
    return direction, [column for column in columns if column is not direction]


def _ranges_m(tide: Tide, hours: Floats) -> Floats:
    """Give the range that drives each hour's stream: the rise before high water, the fall after."""
    at_high_water_m = np.fmax(tide.rise_m, tide.fall_m)
    return np.select([hours < 0, hours > 0], [tide.rise_m, tide.fall_m], at_high_water_m)


def _scaled(spring_ms: Vectors, neap_ms: Vectors, share: Floats) -> Vectors:
    """Give the stream a `share` of the way from neaps to springs, or beyond. It never reverses."""
    rate_ms = np.abs(neap_ms) + share * (np.abs(spring_ms) - np.abs(neap_ms))
    return np.asarray(np.maximum(rate_ms, SLACK) * np.exp(1j * np.angle(spring_ms + neap_ms)))


def _filled(times_s: Floats, values: Vectors) -> tuple[Floats, Vectors]:
    """Interpolate to even steps, since the hour between two tides is longer or shorter."""
    dense_s = with_even_steps(times_s)
    dense = np.interp(dense_s, times_s, values)
    is_lost = np.append(np.diff(times_s) > _LONGEST_GAP_S, False)
    is_lost = is_lost[np.searchsorted(times_s, dense_s, side="right") - 1]
    dense = np.where(np.abs(dense) < SLACK, SLACK, dense)
    return dense_s, np.where(is_lost & ~np.isin(dense_s, times_s), np.nan, dense)
