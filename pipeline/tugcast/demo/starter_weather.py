"""Invented weather for the starter port, in the three tables that a small port most often has."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from tugcast.demo.weather import LAST_H, SPRING_LEVEL_M, open_sea_wind_kn, tide_at
from tugcast.units import HOUR_S

_TITLE = "# Invented for trying Tugcast: not a forecast"
_MEAN_LEVEL_M = 2.6
_FLOOD_TO_DEG, _EBB_TO_DEG = 90, 270
# From six hours before high water to six hours after.
_SPRING_RATES_KN = (0.1, 0.3, 0.5, 0.6, 0.5, 0.3, 0.0, 0.3, 0.5, 0.6, 0.5, 0.3, 0.1)
_NEAP_SHARE = 0.56


def starter_weather(start_s: float) -> dict[str, str]:
    """Give the text of each file by its name. They cover a week from `start_s`.

    Results name their sources, so each name says that the file is invented.
    """
    tables = {"wind": _wind(start_s), "tides": _tides(start_s), "diamond": _diamond()}
    return {
        f"invented-{name}.csv": "\n".join([_TITLE, *lines, ""]) for name, lines in tables.items()
    }


def _wind(start_s: float) -> Iterator[str]:
    hours = np.arange(LAST_H + 1.0)
    (wind_kn,), (gust_factor,) = open_sea_wind_kn(start_s, hours, 1)
    from_deg = (270 - np.angle(wind_kn, deg=True)) % 360
    yield "time (UTC),wind_speed (kn),wind_from,gust (kn)"
    for hour, mean_kn, deg, factor in zip(hours, abs(wind_kn), from_deg, gust_factor, strict=True):
        yield f"{_stamp(start_s + hour * HOUR_S)},{mean_kn:.1f},{deg:.0f},{mean_kn * factor:.1f}"


def _tides(start_s: float) -> Iterator[str]:
    # A day more at each end, since a stream is timed from the tides on both sides of it.
    times_s = start_s + np.arange(-24 * HOUR_S, (LAST_H + 24) * HOUR_S, 60.0)
    level_m = _MEAN_LEVEL_M + SPRING_LEVEL_M * tide_at(times_s / HOUR_S).real
    turns = np.flatnonzero(np.diff(np.diff(level_m) > 0)) + 1
    yield "time (UTC),height above chart datum (m)"
    for turn in turns:
        yield f"{_stamp(times_s[turn])},{level_m[turn]:.1f}"


def _diamond() -> Iterator[str]:
    yield "Hours from HW,Direction,Spring rate (kn),Neap rate (kn)"
    for hour, rate_kn in enumerate(_SPRING_RATES_KN, start=-6):
        to_deg = _FLOOD_TO_DEG if hour <= 0 else _EBB_TO_DEG
        yield f"{hour},{to_deg},{rate_kn:.1f},{_NEAP_SHARE * rate_kn:.1f}"


def _stamp(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M}"
