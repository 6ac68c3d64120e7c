"""Line charts as SVG.

Lines differ by dash and marker as well as colour, so they survive a monochrome printer. There are
no ids, scripts or style sheets, so any number of charts can stand inline in one web page.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from tugcast.calculators.answers import Chart, Series

_WIDTH, _HEIGHT = 760, 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 580, 44, 344
_MARKERS_PER_LINE = 6

_COLOURS = ("#000000", "#0060a0", "#b84a00", "#007050", "#8a3a80", "#555555")
_DASHES = ("none", "9 4", "2 3", "11 3 2 3")
# Circle, square, triangle, diamond and inverted triangle, as paths from their centres.
_MARKERS = (
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-5l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
    "m0 5l4.5-8h-9z",
)


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    start_px: float
    end_px: float

    def place(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start_px + share * (self.end_px - self.start_px), 1)


def charts_svg(charts: Sequence[Chart]) -> str:
    """One drawing, with the charts one above another."""
    height, name = _HEIGHT * len(charts), _safe("; ".join(chart.title for chart in charts))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" role="img" font-family="sans-serif" font-size="13">',
        f"<title>{name}</title>",
        f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>',
    ]
    for index, chart in enumerate(charts):
        parts += [f'<g transform="translate(0 {index * _HEIGHT})">', *_panel(chart), "</g>"]
    return "\n".join([*parts, "</svg>\n"])


def _panel(chart: Chart) -> Iterator[str]:
    drawn = [series for series in chart.series if series.x]
    x = _Axis(round_ticks([value for series in drawn for value in series.x]), _LEFT, _RIGHT)
    y = _Axis(round_ticks([0, *(value for series in drawn for value in series.y)]), _BOTTOM, _TOP)
    title = chart.title if len(chart.title) <= 72 else chart.title[:69] + "..."
    yield _text(_LEFT, 26, title, 'font-size="15" font-weight="bold"')
    for tick in x.ticks:
        yield f'<path d="M{x.place(tick)} {_TOP}V{_BOTTOM}" stroke="#ddd"/>'
        yield _text(x.place(tick), _BOTTOM + 18, f"{tick:z,.10g}", 'text-anchor="middle"')
    for tick in y.ticks:
        colour = "#ddd" if tick else "#000"
        yield f'<path d="M{_LEFT} {y.place(tick)}H{_RIGHT}" stroke="{colour}"/>'
        yield _text(_LEFT - 7, y.place(tick) + 4, f"{tick:z,.10g}", 'text-anchor="end"')
    yield f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}" stroke="#000"/>'
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, chart.x_label, 'text-anchor="middle"')
    upright = 'text-anchor="middle" transform="rotate(-90)"'
    yield _text(-(_TOP + _BOTTOM) / 2, 18, chart.y_label, upright)

    legend_px = _TOP + 10
    for index, series in enumerate(drawn):
        yield from _line(index, _points(series, x, y), index / len(drawn))
        key = [(_RIGHT + offset, legend_px) for offset in (12, 32, 52)]
        yield from _line(index, key if len(series.x) > 1 else key[1:2], None)
        for words in textwrap.wrap(series.label, 17, max_lines=2, placeholder="..."):
            yield _text(_RIGHT + 58, legend_px + 4, words, 'font-size="12"')
            legend_px += 14
        legend_px += 8


def _points(series: Series, x: _Axis, y: _Axis) -> list[tuple[float, float]]:
    return [(x.place(a), y.place(b)) for a, b in zip(series.x, series.y, strict=True)]


def _line(index: int, points: Sequence[tuple[float, float]], phase: float | None) -> Iterator[str]:
    """The SVG elements of one series.

    `phase` staggers the markers of lines that coincide. Without it there is one, midway.
    """
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    if len(points) > 1:
        path = " ".join(f"{x},{y}" for x, y in points)
        yield (
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.8" '
            f'stroke-dasharray="{_DASHES[index % len(_DASHES)]}" stroke-linejoin="round"/>'
        )
    every = math.ceil(len(points) / _MARKERS_PER_LINE)
    marked = [points[len(points) // 2]] if phase is None else points[int(phase * every) :: every]
    path = "".join(f"M{x} {y}{marker}" for x, y in marked)
    fill, width = ("#fff", 1.4) if len(points) > 1 else (colour, 4)
    yield f'<path d="{path}" fill="{fill}" stroke="{colour}" stroke-width="{width}"/>'


def round_ticks(values: Sequence[float], steps: int = 9) -> list[float]:
    """Round numbers that enclose the values, in about so many steps or fewer."""
    low, high = min(values, default=0), max(values, default=0)
    if high - low <= 1e-9 * max(abs(low), 1):
        high = low + max(abs(low), 1)
    rough = (high - low) / steps
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= rough * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [count * step for count in range(first, last + 1)]


def _text(x: float, y: float, words: str, attributes: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" {attributes}>{_safe(words)}</text>'


def _safe(words: str) -> str:
    """The words escaped for XML, less the control characters that it forbids even so."""
    return escape("".join(each if each.isprintable() else " " for each in words))
