"""The outlook as SVG. Lines differ by dash and marks by shape, so it survives a monochrome printer.

It holds no user's text, so nothing in it needs an unusual font.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from markupsafe import Markup

from tugcast.planning.results import Status
from tugcast.publish.charts.axes import Axes, doubled, stairs, ticks_for
from tugcast.publish.charts.svg import drawing, hatching, joined, moved, tag
from tugcast.publish.daily_order.content import Hour, Outlook

_WIDTH, _HEIGHT, _LEFT, _AXES_WIDTH = 760, 478, 78, 676
_HOUR = timedelta(hours=1)
_INK, _NAVY, _GREY = "#14202b", "#12385c", "#55616d"
_FONTS = "Liberation Sans, Arial, Helvetica, Noto Sans, DejaVu Sans, Libertinus Serif"

_Look = Mapping[str, object]
_RULE: _Look = {"stroke": "#d3d9df", "stroke_width": 0.6}
_BASE: _Look = {"stroke": _INK, "stroke_width": 0.6}
_PLAIN: _Look = {"fill": "none", "stroke": _INK}
_ROUND: _Look = {"stroke_linejoin": "round", "stroke_linecap": "round"}
_MEAN: _Look = {**_PLAIN, **_ROUND, "stroke": _NAVY, "stroke_width": 1.8}
_GUST: _Look = {**_PLAIN, "stroke_dasharray": "3 2"}
_FLEET: _Look = {**_PLAIN, "stroke_width": 1.2, "stroke_dasharray": "6 2"}
_SPREAD, _NEEDED, _GAP = {"fill": "#c3d2e0"}, {"fill": _NAVY}, {"fill": "url(#no-forecast)"}
_NAME: _Look = {"text_anchor": "middle", "font_weight": "bold"}
_GAP_KEY = ("no forecast in a basin", _GAP)
# Square, hollow diamond, triangle and circle, as paths from their centres.
_MARKS: dict[Status, _Look] = {
    Status.INADEQUATE: {"d": "m-4-4h8v8h-8z", "fill": "#a3161a"},
    Status.NOT_ASSESSED: {
        "d": "m0-5l5 5l-5 5l-5-5z",
        "fill": "#fff",
        "stroke": "#4b2a7b",
        "stroke_width": 1.6,
    },
    Status.MARGINAL: {**_BASE, "d": "m0-5l5 9h-10z", "fill": "#f0b429"},
    Status.ADEQUATE: {"d": "m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0", "fill": _GREY},
}


def outlook_svg(outlook: Outlook) -> Markup:
    """The chart of wind, current and tugs over the days ahead, as SVG."""
    hours = outlook.hours
    edges = [*(_x(hours, hour.at) for hour in hours), 100]
    by_top = {
        22: _days(outlook),
        48: _wind(hours, edges),
        198: _current(hours, edges),
        276: _tugs(hours, edges),
        402: _movements(outlook),
    }
    panels = joined(moved(_LEFT, top, axes.elements()) for top, axes in by_top.items())
    font = {"font_family": _FONTS, "font_size": 10.5, "fill": _INK}
    return drawing(_WIDTH, _HEIGHT, outlook.description, hatching("no-forecast") + panels, font)


def _x(hours: Sequence[Hour], at: datetime) -> float:
    first, last = hours[0].at, hours[-1].at + _HOUR
    return 100 * min(max((at - first) / (last - first), 0), 1)


def _days(outlook: Outlook) -> Axes:
    """What stands behind all the panels: the days, and the time that the order covers."""
    axes = Axes(436, (0, 1), _AXES_WIDTH)
    left, right = (_x(outlook.hours, at) for at in outlook.ordered)
    axes.bar(left, right, 0, 1, {"fill": _NAVY, "fill_opacity": 0.07})
    bracket = f"M0 0v5h{(right - left) * _AXES_WIDTH / 100:.1f}v-5"
    axes.mark(left, axes.height, tag("path", "", _PLAIN, d=bracket))
    axes.mark(min((left + right) / 2, 96), axes.height + 17, tag("text", "This order", _NAME))
    for start, end in pairwise(outlook.days):
        left, right = _x(outlook.hours, start), _x(outlook.hours, end)
        axes.mark(left, 0, tag("line", "", _RULE, y1=-18, y2=axes.height))
        if right - left > 2.4:
            name = f"{start:%a %d}" if right - left > 6 else f"{start:%d}"
            axes.mark((left + right) / 2, -7, tag("text", name, _NAME))
    axes.rule(1, _BASE)
    return axes


def _scaled(height: int, values: Sequence[float | None], least_top: float) -> Axes:
    axes = Axes(height, ticks_for(height, values, least_top), _AXES_WIDTH)
    axes.scale(_RULE, _BASE)
    return axes


def _wind(hours: Sequence[Hour], edges: list[float]) -> Axes:
    mean, gust = [hour.wind_kn for hour in hours], [hour.gust_kn for hour in hours]
    high, whole = [h.wind_high_kn for h in hours], [None if h.wind_gap else 0 for h in hours]
    axes = _scaled(120, [*mean, *gust, *high], least_top=10)
    axes.gaps(edges, whole, _GAP)
    axes.band(edges, mean, high, _SPREAD)
    axes.line(edges, gust, _GUST)
    axes.line(edges, mean, _MEAN)
    keys = [("mean", _MEAN)]
    if any(gust):
        keys.append(("gust", _GUST))
    if high != mean:
        keys.append(("up to the highest member", _SPREAD))
    if None in whole:
        keys.append(_GAP_KEY)
    return _titled(axes, "Wind, kn", keys)


def _current(hours: Sequence[Hour], edges: list[float]) -> Axes:
    speed, whole = [h.current_kn for h in hours], [None if h.current_gap else 0 for h in hours]
    axes = _scaled(48, speed, least_top=1)
    axes.gaps(edges, whole, _GAP)
    axes.line(edges, speed, {**_MEAN, "stroke_width": 1.2})
    return _titled(axes, "Current, kn", [_GAP_KEY] if None in whole else [])


def _tugs(hours: Sequence[Hour], edges: list[float]) -> Axes:
    needed, present = [h.tugs_needed for h in hours], [h.tugs_in_service for h in hours]
    # From a top of three, every tick is a whole tug.
    axes, xs = _scaled(100, [*needed, *present], least_top=3), stairs(edges)
    axes.band(xs, [0] * len(xs), doubled(needed), _NEEDED)
    # The white edge keeps the line in sight where the need passes it.
    axes.line(xs, doubled(present), {**_PLAIN, "stroke": "#fff", "stroke_width": 2.6})
    axes.line(xs, doubled(present), _FLEET)
    return _titled(axes, "Tugs", [("known to be needed at once", _NEEDED), ("in service", _FLEET)])


def _movements(outlook: Outlook) -> Axes:
    axes = Axes(14 * len(_MARKS), (len(_MARKS) - 0.5, -0.5), _AXES_WIDTH)
    for row, (status, look) in enumerate(_MARKS.items()):
        axes.rule(row, _RULE, status.replace("_", " "))
        for at, its in outlook.marks:
            if its is status:
                axes.mark(_x(outlook.hours, at), axes.y(row), tag("path", "", look))
    return _titled(axes, "Movements", [])


def _titled(axes: Axes, title: str, keys: Sequence[tuple[str, _Look]]) -> Axes:
    parts, x = [tag("text", title, x=-_LEFT, font_weight="bold", font_size=11.5)], 8.0
    for words, look in keys:
        sample = tag("path", "", look, d="M0 -3.5h18" if "stroke" in look else "M0 0h18v-8h-18z")
        parts.append(moved(x, 0, sample + tag("text", words, x=23, fill=_GREY)))
        x += 40 + 5.2 * len(words)
    axes.mark(0, -9, joined(parts))
    return axes
