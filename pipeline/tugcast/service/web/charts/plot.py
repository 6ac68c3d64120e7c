"""A chart that fills any width and keeps its text the same size.

Across, a place is a percentage of the width. Lines cannot be given so, and are drawn in an inner
picture that stretches.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from markupsafe import Markup

from tugcast.publish.line_chart import round_ticks

Known = Sequence[float | None]
_PIXELS_PER_TICK = 24


def tag(name: str, inner: str = "", **attributes: object) -> Markup:
    """An SVG or HTML element.

    Its text and attributes are escaped. Write `class` as `class_`, and a hyphen as `_`.
    """
    written = Markup("").join(
        Markup(' {}="{}"').format(key.rstrip("_").replace("_", "-"), _short(value))
        for key, value in attributes.items()
        if value is not None
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, written, inner)


def _short(value: object) -> object:
    return f"{round(value, 2):g}" if isinstance(value, float) else value


def share(x: float) -> str:
    """A place across the chart, as a percentage."""
    return f"{x:.2f}%"


def runs(flags: Iterable[bool]) -> Iterator[range]:
    """Each unbroken stretch of true values."""
    for flag, group in groupby(enumerate(flags), lambda pair: pair[1]):
        if flag:
            places = [place for place, _ in group]
            yield range(places[0], places[-1] + 1)


class Plot:
    """A chart that is being drawn.

    Its scale holds zero and all of `values`. An unknown value breaks a line: it is no zero.
    """

    def __init__(self, height: int, values: Iterable[float | None], least_top: float = 1) -> None:
        known = [0, least_top, *(value for value in values if value is not None)]
        self.height = height
        self._ticks = round_ticks(known, max(height // _PIXELS_PER_TICK, 2))
        self._under: list[Markup] = []
        self._stretched: list[Markup] = []
        self._over: list[Markup] = []

    def y(self, value: float) -> float:
        low, high = self._ticks[0], self._ticks[-1]
        return round(self.height * (high - value) / (high - low), 1)

    def _points(self, xs: Sequence[float], values: Known, places: Iterable[int]) -> str:
        return "L".join(f"{xs[n]:.2f} {self.y(values[n] or 0):g}" for n in places)

    def line(self, xs: Sequence[float], values: Known, style: str) -> None:
        pieces = runs(value is not None for value in values)
        outline = "".join(f"M{self._points(xs, values, piece)}h0" for piece in pieces)
        self._stretched.append(tag("path", d=outline or None, class_=f"line {style}"))

    def band(self, xs: Sequence[float], lows: Known, highs: Known, style: str) -> None:
        pieces = runs(None not in pair for pair in zip(lows, highs, strict=True))
        outline = "".join(
            f"M{self._points(xs, highs, piece)}L{self._points(xs, lows, reversed(piece))}z"
            for piece in pieces
        )
        self._stretched.append(tag("path", d=outline or None, class_=style))

    def bar(self, left: float, right: float, low: float, high: float, style: str) -> None:
        top, bottom = sorted((self.y(low), self.y(high)))
        box = {"x": share(left), "width": share(right - left), "y": top, "height": bottom - top}
        self._under.append(tag("rect", "", **box, class_=style))

    def gaps(self, edges: Sequence[float], values: Known) -> None:
        """Shade the unknown values. `edges` are one more than the values, and enclose them."""
        for piece in runs(value is None for value in values):
            low, high = self._ticks[0], self._ticks[-1]
            self.bar(edges[piece.start], edges[piece.stop], low, high, "unknown")

    def mark(self, x: float, y: float, inner: Markup, style: str | None = None) -> None:
        """Draw `inner`, which is in pixels, around a place on the chart."""
        self._over.append(tag("svg", inner, x=share(x), y=y, class_=style))

    def label(self, x: float, words: str, style: str | None = None) -> None:
        self.mark(x, self.height + 15, tag("text", words, text_anchor="middle"), style)

    def svg(self, description: str) -> Markup:
        scale = [
            tag("line", x2="100%", y1=self.y(tick), y2=self.y(tick), class_=style)
            + tag("text", f"{tick:z,.6g}", x=-6, y=self.y(tick) + 4, text_anchor="end")
            for tick in self._ticks
            for style in ["rule" if tick else "base"]
        ]
        stretched = tag(
            "svg",
            Markup("").join(self._stretched),
            viewBox=f"0 0 100 {self.height}",
            preserveAspectRatio="none",
            class_="stretched",
        )
        inner = Markup("").join([*scale, *self._under, stretched, *self._over])
        return tag(
            "svg", inner, class_="plot", height=self.height, role="img", aria_label=description
        )


def doubled(values: Known) -> list[float | None]:
    """Each value twice, for a line that keeps it between two edges."""
    return [value for value in values for _ in range(2)]


def stairs(edges: Sequence[float]) -> list[float]:
    """The places of `doubled` values."""
    return [edge for edge in edges for _ in range(2)][1:-1]
