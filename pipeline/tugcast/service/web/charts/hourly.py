"""What changes by the hour: a basin's weather, the fleet's load, and one ship's need of pull."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from markupsafe import Markup

from tugcast.planning.results import Movement, moment
from tugcast.publish.charts.axes import Known, doubled, runs, stairs
from tugcast.publish.charts.svg import tag
from tugcast.publish.record.chart_data import BasinConditions, Details, PullByHour
from tugcast.service.web.charts.plot import Plot
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.wording import figure
from tugcast.wording import stamp

_ARROWS = 42
_ARROW = "M0 -6V6M-3 2.5L0 6L3 2.5"
_NO_FORECAST = ("unknown", "no forecast")


@dataclass(frozen=True)
class Panel:
    """One titled chart.

    `keys` are the style and meaning of each line. `readings` are the words for each hour.
    """

    title: str
    svg: Markup
    keys: list[tuple[str, str]]
    readings: list[str] = field(default_factory=list)


class _Hours:
    """The hours of a run that an axis shows."""

    def __init__(self, hours: list[datetime], axis: TimeAxis) -> None:
        edges = axis.edges(hours)
        inside = [n for n in range(len(hours)) if edges[n] <= 100 and edges[n + 1] > 0]
        self._shown = slice(inside[0], inside[-1] + 1)
        self.edges = [min(max(x, 0), 100) for x in edges[inside[0] : inside[-1] + 2]]
        self.xs = self.edges[:-1]

    def __call__(self, values: Known) -> Known:
        return values[self._shown]


def _range(values: Known, unit: str) -> str:
    known = [value for value in values if value is not None]
    if not known:
        return "not known"
    text = f"{min(known):g} to {max(known):g} {unit}"
    return f"{text}, with gaps" if None in values else text


def weather_panels(details: Details, basin: BasinConditions, axis: TimeAxis) -> list[Panel]:
    """The charts of a basin's wind, current and tide."""
    hours = _Hours(details.hours, axis)
    return [_wind(basin, hours), _current(basin, hours), _tide(basin, hours)]


def _wind(basin: BasinConditions, hours: _Hours) -> Panel:
    mean, gust = hours(basin.wind_kn), hours(basin.gust_kn)
    low, high = hours(basin.wind_low_kn), hours(basin.wind_high_kn)
    plot = Plot(104, [*gust, *high], least_top=20)
    plot.gaps(hours.edges, mean)
    plot.band(hours.xs, low, high, "spread")
    plot.line(hours.xs, gust, "gust")
    plot.line(hours.xs, mean, "wind")
    every = max(len(mean) // _ARROWS, 1)
    arrows = list(zip(hours.xs, hours(basin.wind_from_deg), strict=True))[every // 2 :: every]
    for n, (x, from_deg) in enumerate(arrows):
        if from_deg is not None and 1 < x < 99:
            arrow = tag("path", d=_ARROW, transform=f"rotate({from_deg:g})")
            plot.mark(x, -9, arrow, "arrow wide-only" if n % 2 else "arrow")
    keys = [("line wind", "mean")]
    if any(gust):
        keys.append(("line gust", "gust"))
    if low != high:
        keys.append(("spread", "ensemble"))
    if None in mean:
        keys.append(_NO_FORECAST)
    readings = [
        "no forecast"
        if kn is None
        else f"{kn:.0f} kn from {from_deg or 0:03.0f}°" + (f", gusts {gusts:.0f}" if gusts else "")
        for kn, from_deg, gusts in zip(
            basin.wind_kn, basin.wind_from_deg, basin.gust_kn, strict=True
        )
    ]
    return Panel("Wind, kn", plot.svg(f"Mean wind: {_range(mean, 'knots')}."), keys, readings)


def _current(basin: BasinConditions, hours: _Hours) -> Panel:
    speed = hours(basin.current_kn)
    plot = Plot(36, speed)
    plot.gaps(hours.edges, speed)
    plot.line(hours.xs, speed, "current")
    readings = []
    for kn, to_deg in zip(basin.current_kn, basin.current_to_deg, strict=True):
        if kn is None:
            readings.append("no forecast")
        elif kn > 0:
            readings.append(f"{kn:.1f} kn to {to_deg or 0:03.0f}°")
        else:
            readings.append(f"{kn:.1f} kn")
    svg = plot.svg(f"Current: {_range(speed, 'knots')}.")
    return Panel("Current, kn", svg, [_NO_FORECAST] if None in speed else [], readings)


def _tide(basin: BasinConditions, hours: _Hours) -> Panel:
    level = hours(basin.level_m)
    plot = Plot(36, level)
    plot.gaps(hours.edges, level)
    plot.band(hours.xs, [0] * len(level), level, "spread")
    plot.line(hours.xs, level, "tide")
    readings = ["no forecast" if m is None else f"{m:z.1f} m" for m in basin.level_m]
    svg = plot.svg(f"Water level: {_range(level, 'metres')}.")
    return Panel("Tide, m", svg, [_NO_FORECAST] if None in level else [], readings)


def _uncounted(times: list[datetime], movements: Sequence[Movement]) -> list[bool]:
    """The hours in which a swing may need tugs that the count leaves out."""
    hours, days = set(), set()
    for movement in movements:
        at = moment(movement)
        if at and not movement.time_confirmed and movement.tug_count != 0:
            days.add(at.date())
        elif at and movement.tug_count is None:
            end = at + timedelta(seconds=movement.duration_s or 0)
            hours |= {hour for hour in times if at - timedelta(hours=1) < hour <= end}
    return [hour in hours or hour.date() in days for hour in times]


def tugs_panel(details: Details, axis: TimeAxis, movements: Sequence[Movement]) -> Panel:
    """A chart of the tugs needed and in service, by the hour."""
    hours, uncounted = _Hours(details.hours, axis), _uncounted(details.hours, movements)
    needed, present = hours(details.tugs_needed), hours(details.tugs_in_service)
    plot, short = Plot(72, [*needed, *present], least_top=3), False
    counted = hours([None if more else 0 for more in uncounted])
    plot.gaps(hours.edges, counted)
    for n, (need, have) in enumerate(zip(needed, present, strict=True)):
        if need and have is not None:
            left, right, short = hours.edges[n], hours.edges[n + 1], short or need > have
            plot.bar(left, right, 0, min(need, have), "needed")
            if need > have:
                plot.bar(left, right, have, need, "short")
    plot.line(stairs(hours.edges), doubled(present), "available")
    is_any_untimed = any(moment(movement) is None for movement in movements)
    keys = [("needed", "needed, at least" if is_any_untimed else "needed")]
    keys.append(("line available", "in service"))
    if short:
        keys.append(("short", "short"))
    if None in counted:
        keys.append(("unknown", "more may be needed"))
    readings = [
        f"{need}{' or more' if more or is_any_untimed else ''} needed, {have} in service"
        for need, have, more in zip(
            details.tugs_needed, details.tugs_in_service, uncounted, strict=True
        )
    ]
    about = f"Known to be needed: {_range(needed, 'tugs')}. In service: {_range(present, 'tugs')}."
    return Panel("Tugs", plot.svg(about), keys, readings)


def pull_panel(
    times: list[datetime], pull: PullByHour, axis: TimeAxis, has_ensemble: bool
) -> Panel:
    """A chart of one movement's required pull against that of the free tugs, by the hour."""
    hours = _Hours(times, axis)
    required, free, low, high = map(hours, (pull.required_t, pull.free_t, pull.low_t, pull.high_t))
    advised = hours(advised_t := pull.advised_t or pull.required_t)
    plot, xs = Plot(200, [*advised, *free, *high]), stairs(hours.edges)
    plot.gaps(hours.edges, required)
    is_short = [(need or 0) > (have or 0) for need, have in zip(required, free, strict=True)]
    for n in (n for piece in runs(is_short) for n in piece):
        plot.bar(hours.edges[n], hours.edges[n + 1], free[n] or 0, required[n] or 0, "short")
    if has_ensemble:
        plot.band(xs, doubled(low), doubled(high), "spread")
    plot.line(xs, doubled(free), "available")
    keys = [("line wind", "required"), ("line available", "free tugs")]
    if advised != required:
        plot.line(xs, doubled(advised), "gust")
        keys.insert(1, ("line gust", "advised"))
    plot.line(xs, doubled(required), "wind")
    if has_ensemble:
        keys.append(("spread", "ensemble"))
    if any(is_short):
        keys.append(("short", "short"))
    if None in required:
        keys.append(("unknown", "no figure"))
    readings = [
        f"{figure(need, 't')} required, "
        + (f"{figure(advice, 't')} advised, " if advice != need else "")
        + f"{figure(have, 't')} free"
        for need, advice, have in zip(pull.required_t, advised_t, pull.free_t, strict=True)
    ]
    svg = plot.svg(f"Required: {_range(required, 'tonnes')}. Free: {_range(free, 'tonnes')}.")
    return Panel("Pull, t", svg, keys, readings)


def readout(times: list[datetime], panels: Sequence[Panel], axis: TimeAxis) -> list[list[object]]:
    """What the pointer shows at each hour: its place, then its lines of text."""
    return [
        [
            axis.x(at),
            stamp(at, axis.zone),
            *(f"{panel.title.partition(',')[0]}: {panel.readings[n]}" for panel in panels),
        ]
        for n, at in enumerate(times)
        if axis.holds(at)
    ]
