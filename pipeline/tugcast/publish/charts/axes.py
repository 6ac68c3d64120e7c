"""The axes of a chart, on which values become lines, bands, bars and marks."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from markupsafe import Markup

from tugcast.publish.charts.svg import Style, joined, moved, tag

Known = Sequence[float | None]
_PIXELS_PER_TICK = 24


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


def ticks_for(height: int, values: Iterable[float | None], least_top: float = 1) -> list[float]:
    """As many round numbers as fit a height in pixels. They enclose zero and all the values."""
    known = [0, least_top, *(value for value in values if value is not None)]
    return round_ticks(known, max(height // _PIXELS_PER_TICK, 2))


def tick_text(value: float) -> str:
    """A number as it is written beside an axis."""
    return f"{value:z,.10g}"


def runs(flags: Iterable[bool]) -> Iterator[range]:
    """Each unbroken stretch of true values."""
    for flag, group in groupby(enumerate(flags), lambda pair: pair[1]):
        if flag:
            places = [place for place, _ in group]
            yield range(places[0], places[-1] + 1)


def doubled(values: Known) -> list[float | None]:
    """Each value twice, for a line that keeps it between two edges."""
    return [value for value in values for _ in range(2)]


def stairs(edges: Sequence[float]) -> list[float]:
    """The places of `doubled` values."""
    return [edge for edge in edges for _ in range(2)][1:-1]


class Axes:
    """A chart that is being drawn, from the first of `ticks` up to the last.

    Across, a place is a percentage of the width. With no `width` in pixels, the chart fills
    whatever holds it and its text keeps its size. An unknown value breaks a line: it is no zero.
    """

    def __init__(self, height: int, ticks: Sequence[float], width: int | None = None) -> None:
        self.height, self._ticks, self._width = height, ticks, width
        self._rules: list[Markup] = []
        self._bars: list[Markup] = []
        self._lines: list[Markup] = []
        self._marks: list[Markup] = []

    def y(self, value: float) -> float:
        """A value's place, in pixels down from the top."""
        low, high = self._ticks[0], self._ticks[-1]
        return round(self.height * (high - value) / (high - low), 1)

    def _x(self, x: float) -> str | float:
        return x * self._width / 100 if self._width else f"{x:.2f}%"

    def _points(self, xs: Sequence[float], values: Known, places: Iterable[int]) -> str:
        scale = (self._width or 100) / 100
        return "L".join(f"{scale * xs[n]:.2f} {self.y(values[n] or 0):g}" for n in places)

    def rule(self, value: float, style: Style, words: str = "") -> None:
        """Draw a level line behind all else, with any words to its left."""
        y = self.y(value)
        self._rules.append(tag("line", "", style, x2=self._x(100), y1=y, y2=y))
        if words:
            self._rules.append(tag("text", words, x=-6, y=y + 4, text_anchor="end"))

    def scale(self, style: Style, zero_style: Style) -> None:
        """Rule and number each tick."""
        for tick in self._ticks:
            self.rule(tick, style if tick else zero_style, tick_text(tick))

    def upright(self, x: float, style: Style) -> None:
        """Draw an upright line behind all else."""
        self._rules.append(tag("line", "", style, x1=self._x(x), x2=self._x(x), y2=self.height))

    def line(self, xs: Sequence[float], values: Known, style: Style) -> None:
        """Join the known values. With round caps, one that stands alone shows as a dot."""
        pieces = runs(value is not None for value in values)
        outline = "".join(f"M{self._points(xs, values, piece)}h0" for piece in pieces)
        self._lines.append(tag("path", "", style, d=outline or None))

    def band(self, xs: Sequence[float], lows: Known, highs: Known, style: Style) -> None:
        """Fill between two lines, where both are known."""
        pieces = runs(None not in pair for pair in zip(lows, highs, strict=True))
        outline = "".join(
            f"M{self._points(xs, highs, piece)}L{self._points(xs, lows, reversed(piece))}z"
            for piece in pieces
        )
        self._lines.append(tag("path", "", style, d=outline or None))

    def bar(
        self, left: float, right: float, low: float, high: float, style: Style, title: str = ""
    ) -> None:
        """Fill a box behind the lines. Any `title` shows under the pointer."""
        top, bottom = sorted((self.y(low), self.y(high)))
        across = {"x": self._x(left), "width": self._x(right - left)}
        inner = tag("title", title) if title else ""
        self._bars.append(tag("rect", inner, style, **across, y=top, height=bottom - top))

    def gaps(self, edges: Sequence[float], values: Known, style: Style = "unknown") -> None:
        """Shade the unknown values. `edges` are one more than the values, and enclose them."""
        for piece in runs(value is None for value in values):
            self.bar(edges[piece.start], edges[piece.stop], self._ticks[0], self._ticks[-1], style)

    def mark(self, x: float, y: float, inner: Markup, style: Style | None = None) -> None:
        """Draw `inner`, which is in pixels, around a place on the chart."""
        if self._width:
            self._marks.append(moved(x * self._width / 100, y, inner, style))
        else:
            self._marks.append(tag("svg", inner, style, x=self._x(x), y=y, overflow="visible"))

    def label(self, x: float, words: str, style: Style | None = None) -> None:
        """Write under the chart."""
        self.mark(x, self.height + 15, tag("text", words, text_anchor="middle"), style)

    def elements(self) -> Markup:
        """All that has been drawn, with its origin at the chart's top left."""
        lines = joined(self._lines)
        if lines and not self._width:
            # A path takes no percentages, so it stands in an inner picture that stretches.
            box = f"0 0 100 {self.height}"
            lines = tag("svg", lines, viewBox=box, preserveAspectRatio="none", overflow="visible")
        return joined([*self._rules, *self._bars, lines, *self._marks])
