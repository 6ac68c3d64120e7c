"""A forecast across a whole basin and through one swing, for a free ship and for her picture."""

from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats, Values, Vectors
from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.physics.ship import Hull
from tugcast.physics.swing import design_speed_ms
from tugcast.planning.phases.weather import needed_quantities
from tugcast.port.settings.port_file import Basin, MethodSettings
from tugcast.rehearsal.weather import Weather

# The forecast is sampled so many times in the planned swing, and for half as long again.
SPANS = 4
_AXIS = np.linspace(-1, 1, 17)
# Nodes shaped (north, east), where the basin's radius is 1.
GRID = _AXIS + 1j * _AXIS[:, None]
_CENTRE = _AXIS.size // 2


@dataclass(frozen=True, eq=False)
class BasinWeather:
    """The weather to sail in, and the wind on the same grid as its current, to be drawn."""

    weather: Weather
    wind_ms: Vectors
    assumptions: list[str]


def basin_weather(
    forecast: Forecast,
    basin: Basin,
    hull: Hull,
    span_s: tuple[float, float],
    member: int,
    method: MethodSettings,
) -> BasinWeather:
    """One member's weather for a swing's start and duration. `InputError` if any is unknown.

    The ship meets the wind and level of the basin's centre, and the current where she lies.
    """
    start_s, duration_s = span_s
    times_s = start_s + duration_s / SPANS * np.arange(1.5 * SPANS + 1)
    radius_m, assumptions = basin.diameter_m / 2, []
    values = {
        Quantity.CURRENT: np.zeros((times_s.size, *GRID.shape), dtype=np.complex128),
        Quantity.LEVEL: np.zeros((times_s.size, *GRID.shape), dtype=np.complex128),
    }
    gust_ms: Floats = np.zeros(times_s.size)
    for quantity in needed_quantities(basin, forecast):
        # The forecast is read for the basin's circle. It may have no water near the rim of that,
        # but the order was worked from the current along the hull and the rest at the centre.
        inner_m, draft_m = 0.0, 0.0
        if quantity is Quantity.CURRENT:
            inner_m, draft_m = hull.lpp_m / 2, hull.draft_m
        for reach_m in (inner_m,) if quantity is Quantity.LEVEL else (radius_m, inner_m):
            points_m = np.minimum(abs(GRID) * radius_m, reach_m) * np.exp(1j * np.angle(GRID))
            probe = Probe(points_m.reshape(1, -1), times_s[:, None], draft_m)
            sample = forecast.sample(quantity, probe)
            if _known_times(own := _of(member, sample.values)) > SPANS:
                break
            assumptions.append(
                f"The {quantity} is not known across the whole basin, so that nearest its centre "
                "is used."
            )
        else:
            why = " ".join(forecast.explain(quantity, probe, sample, _known_times(own)))
            raise InputError(f"The {quantity} is not known for the whole swing. {why}")
        values[quantity] = own.reshape(-1, *GRID.shape)
        assumptions += sample.assumptions
        if quantity is Quantity.WIND:
            gust_ms = np.broadcast_to(_of(member, sample.gust_ms), own.shape)[:, 0, GRID.size // 2]

    known = slice(min(map(_known_times, values.values())))
    wind_ms, level_m = (values[q][known, _CENTRE, _CENTRE] for q in (Quantity.WIND, Quantity.LEVEL))
    # The order has already checked that she floats, unless her draft is only a guess.
    afloat_m = hull.draft_m * (1 + method.min_under_keel_fraction)
    weather = Weather(
        wind_ms,
        design_speed_ms(abs(wind_ms), gust_ms[known], method.for_physics()),
        np.maximum(basin.depth_m + level_m.real, afloat_m),
        values[Quantity.CURRENT][known],
        duration_s / SPANS,
        radius_m,
    )
    return BasinWeather(weather, values[Quantity.WIND][known], assumptions)


def _of(member: int, values: Values) -> Values:
    """One member's values. A smaller ensemble repeats its members, as it does for the order."""
    return np.asarray(values[member % len(values)])


def _known_times(values: Vectors) -> int:
    """How many times from the first have every value."""
    is_known = np.isfinite(values).reshape(len(values), -1).all(axis=1)
    return int(is_known.cumprod().sum())
