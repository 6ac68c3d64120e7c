"""The steady wind at which a set of tugs stops being enough, in the forecast current and depth."""

import math

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.physics.extremes import Wind
from tugcast.planning.phases.booked_time import AtBookedTime, KeyMoments
from tugcast.planning.phases.setup import PhaseSetup
from tugcast.planning.phases.work import guideline_for
from tugcast.planning.results import WindLimit
from tugcast.planning.suffices.rule import Demand, TeamPulls
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import KNOT_MS

HIGHEST_KN = 70
_COARSE_KN = np.arange(0.0, HIGHEST_KN + 1, 2)
_FINE_KN = np.arange(1, 21) / 10
_BEARINGS_DEG = np.arange(0.0, 360, 10)


def wind_limit(
    shown: AtBookedTime, team: TeamPulls, from_deg: float, port: PortSettings
) -> WindLimit:
    """Find the steady wind at which a team stops being enough, or a binding guideline stops it."""
    key = WindLimit, tuple(team.fore_t), tuple(team.aft_t), len(team.rated_t), from_deg
    return shown.memo.answer(key, lambda: _search(shown, team, from_deg, port))


def _search(shown: AtBookedTime, team: TeamPulls, from_deg: float, port: PortSettings) -> WindLimit:
    settings, setups = port.method, [_in_each_water(moments) for moments in shown.phases]
    need = shown.need

    def holds(bearings_deg: Floats, means_kn: Floats) -> Flags:
        """Try each wind, shaped (bearing, speed), by passing them all as members."""
        grid = np.broadcast_arrays(means_kn * KNOT_MS, np.radians(270 - bearings_deg)[:, None])
        means_ms, towards_rad = (values.ravel() for values in grid)
        wind = Wind(settings.gust_factor * means_ms[:, None, None], towards_rad[:, None, None])
        met = np.ones(means_ms.size, dtype=bool)
        for setup in setups:
            met &= team.meets(Demand(setup.pulls(wind)), settings.ignore_below_t).all(axis=1)
        for each in shown.phases if port.guideline_binds else ():
            weather = np.broadcast_arrays(means_ms, each.need.current_ms, each.need.rise_m)
            guided = guideline_for(each.phase, port, *weather)
            met &= ~guided.stops
            if port.order.guideline_is_floor:
                met &= ~guided.forbids & (guided.tugs <= len(team.rated_t))
        return met.reshape(bearings_deg.size, -1)

    # A ship that lies the worst way to the wind has the same limit from every direction.
    is_all_one = all(setup.lies_any_way for setup in setups)
    bearings_deg = np.append(from_deg, [from_deg] if is_all_one else _BEARINGS_DEG)
    coarse = holds(bearings_deg, _COARSE_KN)
    limits_kn = _last_before_failing(coarse, _COARSE_KN)
    # A wind against the current helps, so the forecast wind may be held where a lighter one is not.
    forecast_kn = need.design_wind_ms[0] / KNOT_MS / settings.gust_factor
    if 0 < forecast_kn < HIGHEST_KN and holds(bearings_deg[:1], np.array([forecast_kn])).all():
        above = forecast_kn < _COARSE_KN
        speeds_kn = np.append(math.floor(10 * forecast_kn) / 10, _COARSE_KN[above])
        limits_kn[0] = _last_before_failing(np.append(True, coarse[0, above])[None], speeds_kn)[0]
    close = np.union1d([0], np.flatnonzero(limits_kn == limits_kn[1:].min())).astype(np.intp)
    fine_kn = limits_kn[close, None] + _FINE_KN
    gains = np.logical_and.accumulate(holds(bearings_deg[close], fine_kn), axis=1).sum(axis=1)
    limits_kn[close] = np.minimum(limits_kn[close] + gains / 10, HIGHEST_KN)
    worst = close[limits_kn[close].argmin()]

    def gust_kn(mean_kn: float) -> float:
        return math.floor(10 * mean_kn * settings.gust_factor / settings.forecast_gust_factor) / 10

    return WindLimit(
        from_deg=from_deg,
        mean_kn=round(limits_kn[0], 1),
        gust_kn=gust_kn(limits_kn[0]),
        worst_from_deg=bearings_deg[worst],
        worst_mean_kn=round(limits_kn[worst], 1),
        worst_gust_kn=gust_kn(limits_kn[worst]),
    )


def _in_each_water(moments: KeyMoments) -> PhaseSetup:
    """Lay out as start times the current and depth of every member that the order is for."""
    if moments.setup.has_one_water:
        return moments.setup.at(np.arange(moments.governing.size), moments.governing)
    members, starts = np.nonzero(moments.kept)
    return moments.setup.at(starts, members)


def _last_before_failing(holds: Flags, speeds_kn: Floats) -> Floats:
    held = np.logical_and.accumulate(holds, axis=1).sum(axis=1)
    return np.asarray(speeds_kn[np.maximum(held - 1, 0)])
