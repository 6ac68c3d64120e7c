"""The measured wind, drawn over the forecast, for the hours either side of now."""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.arrays import Floats
from tugcast.publish.charts.svg import tag
from tugcast.publish.record.chart_data import BasinConditions
from tugcast.service.measured_wind.recent import RecentWind
from tugcast.service.web.charts.hourly import Panel
from tugcast.service.web.charts.plot import Plot
from tugcast.units import HOUR_S, KNOT_MS

_BEFORE_S, _AFTER_S = 12 * HOUR_S, 6 * HOUR_S
# Some models give a value only every three hours.
_FORECAST_GAP_S = 3 * HOUR_S

Line = tuple[list[float], list[float | None]]


def measured_panel(
    recent: RecentWind,
    hours: list[datetime],
    basin: BasinConditions,
    now: datetime,
    zone: ZoneInfo,
    limit_kn: float | None = None,
) -> Panel:
    """A chart of one anemometer and its basin's forecast, with a movement's wind limit if given."""
    from_s = now.timestamp() - _BEFORE_S

    def x(time_s: float) -> float:
        return 100 * (time_s - from_s) / (_BEFORE_S + _AFTER_S)

    def line(times_s: Floats, knots: Floats, gap_s: float) -> Line:
        """It breaks at a gap, so that a silence is never drawn as a wind."""
        shown = (times_s >= from_s) & (times_s <= from_s + _BEFORE_S + _AFTER_S)
        breaks = np.flatnonzero(np.diff(times_s[shown]) > gap_s) + 1
        xs = [x(time_s) for time_s in np.insert(times_s[shown], breaks, from_s)]
        return xs, _known(np.insert(knots[shown], breaks, np.nan))

    readings, past = recent.readings, recent.forecast
    hours_s = np.array([hour.timestamp() for hour in hours])
    earlier = past.times_s < hours_s[0]
    forecast = line(
        np.append(past.times_s[earlier], hours_s),
        np.append(past.speed_ms[earlier] / KNOT_MS, np.array(basin.wind_kn, dtype=float)),
        _FORECAST_GAP_S,
    )
    mean = line(readings.times_s, readings.speed_ms / KNOT_MS, recent.silent_after_s)
    gust = line(readings.times_s, readings.gust_ms / KNOT_MS, recent.silent_after_s)

    plot = Plot(96, [*forecast[1], *mean[1], *gust[1], limit_kn], least_top=15)
    for hour_s in np.arange(np.ceil(from_s / HOUR_S), (from_s + _BEFORE_S + _AFTER_S) / HOUR_S):
        if (hour := datetime.fromtimestamp(hour_s * HOUR_S, zone)).hour % 3 == 0:
            plot.label(x(hour.timestamp()), f"{hour:%H:%M}")
    plot.upright(x(now.timestamp()), "at-now")
    plot.mark(x(now.timestamp()), -3, tag("text", "now", text_anchor="middle"))
    keys = [("line measured", "measured"), ("line wind", "forecast")]
    plot.line(*forecast, "wind")
    if any(gust[1]):
        plot.line(*gust, "measured gust")
        keys.insert(1, ("line measured gust", "measured gust"))
    plot.line(*mean, "measured")
    if limit_kn is not None:
        plot.line([0, 100], [limit_kn] * 2, "available")
        keys.append(("line available", "limit of its tugs"))
    return Panel(f"{recent.state.name}, kn at 10 m", plot.svg(recent.state.text), keys)


def _known(values: Iterable[float]) -> list[float | None]:
    return [None if np.isnan(value) else round(float(value), 1) for value in values]
