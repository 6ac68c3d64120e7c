"""The outlook as SVG. Lines differ by dash and marks by shape, so it survives a monochrome printer.

It holds no user's text, so nothing in it needs escaping or an unusual font.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby, pairwise

from tugcast.planning.results import Status
from tugcast.publish.daily_order.content import Hour, Outlook

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP = 760, 478, 78, 754, 22
_HOUR = timedelta(hours=1)
_INK, _NAVY, _GREY, _RULE = "#14202b", "#12385c", "#55616d", "#d3d9df"
_FONTS = "Liberation Sans, Arial, Helvetica, Noto Sans, DejaVu Sans, Libertinus Serif"
_MEAN = f'fill="none" stroke="{_NAVY}" stroke-width="1.8" stroke-linejoin="round"'
_GUST = f'fill="none" stroke="{_INK}" stroke-dasharray="3 2"'
_SPREAD = 'fill="#c3d2e0"'
_NEEDED = f'fill="{_NAVY}"'
_FLEET = f'fill="none" stroke="{_INK}" stroke-width="1.2" stroke-dasharray="6 2"'
_GAP = 'fill="url(#no-forecast)"'
# Circle, triangle, square and hollow diamond, as paths from their centres.
_MARKS = {
    Status.INADEQUATE: ("m-4-4h8v8h-8z", 'fill="#a3161a"'),
    Status.NOT_ASSESSED: ("m0-5l5 5l-5 5l-5-5z", 'fill="#fff" stroke="#4b2a7b" stroke-width="1.6"'),
    Status.MARGINAL: ("m0-5l5 9h-10z", f'fill="#f0b429" stroke="{_INK}" stroke-width=".7"'),
    Status.ADEQUATE: ("m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0", f'fill="{_GREY}"'),
}

Value = Callable[[Hour], float | None]


@dataclass(frozen=True)
class _Panel:
    hours: Sequence[Hour]
    top: float
    bottom: float
    highest: float = 1.0

    def x(self, at: datetime) -> float:
        first, last = self.hours[0].at, self.hours[-1].at + _HOUR
        return round(_LEFT + (_RIGHT - _LEFT) * min(max((at - first) / (last - first), 0), 1), 1)

    def y(self, value: float) -> float:
        return round(self.bottom - (self.bottom - self.top) * value / self.step / self.steps, 1)

    @property
    def step(self) -> float:
        rough = self.highest / ((self.bottom - self.top) // 20)
        return next((s for s in (1, 2, 5, 10, 20, 50) if s >= rough), math.ceil(rough))

    @property
    def steps(self) -> int:
        return int(self.highest // self.step) + 1

    def grid(self) -> Iterator[str]:
        for value in (n * self.step for n in range(self.steps + 1)):
            y, colour = self.y(value), _RULE if value else _INK
            yield _path(f"M{_LEFT} {y}H{_RIGHT}", f'stroke="{colour}" stroke-width=".6"')
            yield _text(_LEFT - 6, y + 3.5, f"{value:g}", 'text-anchor="end"')

    def stretches(self, value: Value) -> Iterator[list[tuple[float, float]]]:
        """Broken where the value is not known, so that a gap is never drawn as a calm."""
        for known, hours in groupby(self.hours, lambda hour: value(hour) is not None):
            if known:
                yield [(self.x(hour.at), self.y(value(hour) or 0)) for hour in hours]

    def line(self, value: Value, style: str) -> Iterator[str]:
        return (_path(_through(points), style) for points in self.stretches(value))

    def stairs(self, value: Callable[[Hour], int]) -> str:
        return "".join(f"V{self.y(value(h))}H{self.x(h.at + _HOUR)}" for h in self.hours)

    def gaps(self, is_gap: Callable[[Hour], bool]) -> Iterator[str]:
        for gap, hours in groupby(self.hours, is_gap):
            if gap:
                times = [hour.at for hour in hours]
                left, right = self.x(times[0]), self.x(times[-1] + _HOUR)
                yield _path(f"M{left} {self.top}H{right}V{self.bottom}H{left}z", _GAP)


def outlook_svg(outlook: Outlook) -> str:
    """The chart of wind, current and tugs over the days ahead, as SVG."""
    hours = outlook.hours
    winds = [kn or 0 for h in hours for kn in (h.wind_kn, h.wind_high_kn, h.gust_kn)]
    tugs = [count for h in hours for count in (h.tugs_needed, h.tugs_in_service)]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{outlook.description}" '
        f'font-family="{_FONTS}" font-size="10.5" fill="{_INK}">',
        '<pattern id="no-forecast" width="6" height="6" patternUnits="userSpaceOnUse">'
        '<path d="M0 6L6 0" stroke="#6b5a8a" stroke-width=".8"/></pattern>',
        *_days(outlook, _Panel(hours, _TOP, _HEIGHT - 20)),
        *_wind(_Panel(hours, 48, 168, max(*winds, 10))),
        *_current(_Panel(hours, 198, 246, max(hour.current_kn or 0 for hour in hours))),
        *_tugs(_Panel(hours, 276, 376, max(tugs))),
        *_movements(outlook, _Panel(hours, 402, _HEIGHT - 20)),
    ]
    return "\n".join([*parts, "</svg>"])


def _days(outlook: Outlook, panel: _Panel) -> Iterator[str]:
    left, right = map(panel.x, outlook.ordered)
    yield _path(f"M{left} {panel.top}H{right}V{panel.bottom}H{left}z", 'fill="#eef2f6"')
    yield _path(f"M{left} {panel.bottom}v5H{right}v-5", f'fill="none" stroke="{_INK}"')
    middle = min((left + right) / 2, _RIGHT - 25)
    yield _text(middle, panel.bottom + 17, "This order", 'text-anchor="middle" font-weight="bold"')
    for start, end in pairwise(outlook.days):
        left, right = panel.x(start), panel.x(end)
        yield _path(f"M{left} 4V{panel.bottom}", f'stroke="{_RULE}" stroke-width=".8"')
        if right - left > 16:
            name = f"{start:%a %d}" if right - left > 40 else f"{start:%d}"
            yield _text((left + right) / 2, 15, name, 'text-anchor="middle" font-weight="bold"')
    yield _path(f"M{_LEFT} {panel.top}H{_RIGHT}", f'stroke="{_INK}" stroke-width=".8"')


def _wind(panel: _Panel) -> Iterator[str]:
    hours = panel.hours
    keys = [("mean", _MEAN)]
    keys += [("gust", _GUST)] * any(hour.gust_kn for hour in hours)
    spread = any(hour.wind_high_kn != hour.wind_kn for hour in hours)
    keys += [("up to the highest member", _SPREAD)] * spread
    keys += [("no forecast in a basin", _GAP)] * any(hour.wind_gap for hour in hours)
    yield from _heading(panel, "Wind, kn", keys)
    yield from panel.grid()
    yield from panel.gaps(lambda hour: hour.wind_gap)
    highs, means = panel.stretches(lambda h: h.wind_high_kn), panel.stretches(lambda h: h.wind_kn)
    for high, mean in zip(highs, means, strict=False):
        yield _path(_through(high + mean[::-1]) + "z", _SPREAD)
    yield from panel.line(lambda hour: hour.gust_kn, _GUST)
    yield from panel.line(lambda hour: hour.wind_kn, _MEAN)


def _current(panel: _Panel) -> Iterator[str]:
    gaps = any(hour.current_gap for hour in panel.hours)
    yield from _heading(panel, "Current, kn", [("no forecast in a basin", _GAP)] * gaps)
    yield from panel.grid()
    yield from panel.gaps(lambda hour: hour.current_gap)
    yield from panel.line(lambda hour: hour.current_kn, _MEAN.replace("1.8", "1.2"))


def _tugs(panel: _Panel) -> Iterator[str]:
    keys = [("known to be needed at once", _NEEDED), ("in service", _FLEET)]
    yield from _heading(panel, "Tugs", keys)
    yield from panel.grid()
    needed = panel.stairs(lambda hour: hour.tugs_needed)
    yield _path(f"M{_LEFT} {panel.bottom}{needed}V{panel.bottom}z", _NEEDED)
    fleet = f"M{_LEFT} {panel.y(panel.hours[0].tugs_in_service)}"
    fleet += panel.stairs(lambda hour: hour.tugs_in_service)
    # The white edge keeps the line in sight where the need passes it.
    yield _path(fleet, 'fill="none" stroke="#fff" stroke-width="2.6"')
    yield _path(fleet, _FLEET)


def _movements(outlook: Outlook, panel: _Panel) -> Iterator[str]:
    yield from _heading(panel, "Movements", [])
    for row, (status, (shape, style)) in enumerate(_MARKS.items()):
        y = panel.top + 7 + 14 * row
        yield _path(f"M{_LEFT} {y}H{_RIGHT}", f'stroke="{_RULE}" stroke-width=".6"')
        yield _text(_LEFT - 8, y + 3.5, status.replace("_", " "), 'text-anchor="end"')
        for at, its in outlook.marks:
            if its is status:
                yield _path(f"M{panel.x(at)} {y}{shape}", style)


def _heading(panel: _Panel, title: str, keys: Sequence[tuple[str, str]]) -> Iterator[str]:
    y, x = panel.top - 9, _LEFT + 8.0
    yield _text(0, y, title, 'font-weight="bold" font-size="11.5"')
    for words, style in keys:
        yield _path(f"M{x} {y - 3.5}h18" if "stroke" in style else f"M{x} {y}h18v-8h-18z", style)
        yield _text(x + 23, y, words, f'fill="{_GREY}"')
        x += 40 + 5.2 * len(words)


def _through(points: Sequence[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x} {y}" for x, y in points)


def _path(outline: str, style: str) -> str:
    return f'<path d="{outline}" {style}/>'


def _text(x: float, y: float, words: str, style: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{words}</text>'
