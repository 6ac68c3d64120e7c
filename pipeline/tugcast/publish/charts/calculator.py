"""A calculator's charts.

Lines differ by dash and marker as well as colour, so they survive a monochrome printer. There are
no ids, scripts or style sheets, so any number of charts can stand inline in one web page.
"""

import math
import textwrap
from collections.abc import Sequence

from markupsafe import Markup

from tugcast.calculators.answers import Chart
from tugcast.publish.charts.axes import Axes, round_ticks, tick_text
from tugcast.publish.charts.svg import Style, drawing, joined, moved, tag

_WIDTH, _HEIGHT = 760, 400
_LEFT, _TOP, _AXES_WIDTH, _AXES_HEIGHT = 70, 44, 510, 300
_MARKERS_PER_LINE = 6

_RULE, _AXIS = {"stroke": "#ddd"}, {"stroke": "#000"}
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


def charts_svg(charts: Sequence[Chart]) -> Markup:
    """One drawing, with the charts one above another."""
    height, about = _HEIGHT * len(charts), "; ".join(chart.title for chart in charts)
    size = {"width": _WIDTH, "height": height}
    parts = [tag("title", about), tag("rect", **size, fill="#fff")]
    parts += [moved(_LEFT, _TOP + n * _HEIGHT, _panel(chart)) for n, chart in enumerate(charts)]
    font = {"font_family": "sans-serif", "font_size": 13}
    return drawing(_WIDTH, height, about, joined(parts), {**size, **font})


def _panel(chart: Chart) -> Markup:
    drawn = [series for series in chart.series if series.x]
    across = round_ticks([x for series in drawn for x in series.x])
    upward = round_ticks([0, *(y for series in drawn for y in series.y)])

    def place(x: float) -> float:
        return 100 * (x - across[0]) / (across[-1] - across[0])

    axes = Axes(_AXES_HEIGHT, upward, _AXES_WIDTH)
    for tick in across:
        axes.upright(place(tick), _RULE)
        axes.label(place(tick), tick_text(tick))
    axes.scale(_RULE, _AXIS)
    axes.upright(0, _AXIS)

    key_y = 10
    for index, series in enumerate(drawn):
        xs, is_line = list(map(place, series.x)), len(series.x) > 1
        stroke, marker = _looks(index, is_line)
        axes.line(xs, series.y, stroke)
        # Each line starts its markers at another point, in case two lines coincide.
        every = math.ceil(len(xs) / _MARKERS_PER_LINE)
        for n in range(every * index // len(drawn), len(xs), every):
            axes.mark(xs[n], axes.y(series.y[n]), marker)
        label = textwrap.wrap(series.label, 17, max_lines=2, placeholder="...")
        key = [tag("path", "", stroke, d="M12 0h40")] if is_line else []
        key.append(moved(32, 0, marker))
        key += [tag("text", words, x=58, y=4 + 14 * n) for n, words in enumerate(label)]
        axes.mark(100, key_y, joined(key), {"font_size": 12})
        key_y += 8 + 14 * len(label)

    title = chart.title if len(chart.title) <= 72 else chart.title[:69] + "..."
    axes.mark(0, -18, tag("text", title, font_size=15, font_weight="bold"))
    axes.mark(50, _AXES_HEIGHT + 40, tag("text", chart.x_label, text_anchor="middle"))
    upright = tag("text", chart.y_label, y=-52, text_anchor="middle", transform="rotate(-90)")
    axes.mark(0, _AXES_HEIGHT / 2, upright)
    return axes.elements()


def _looks(index: int, is_line: bool) -> tuple[Style, Markup]:
    """A series' line and its marker. A lone point's marker is solid and heavier."""
    colour = _COLOURS[index % len(_COLOURS)]
    stroke = {
        "fill": "none",
        "stroke": colour,
        "stroke_width": 1.8,
        "stroke_dasharray": _DASHES[index % len(_DASHES)],
        "stroke_linejoin": "round",
    }
    fill, width = ("#fff", 1.4) if is_line else (colour, 4)
    shape = _MARKERS[index % len(_MARKERS)]
    return stroke, tag("path", d=shape, fill=fill, stroke=colour, stroke_width=width)
