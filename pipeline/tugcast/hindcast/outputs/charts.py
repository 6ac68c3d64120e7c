"""The charts that stand in the rows of a hindcast's report. Their looks are in report.css."""

import math
from collections.abc import Sequence

from markupsafe import Markup

from tugcast.hindcast.wording import percent
from tugcast.publish.charts.axes import Axes, Known
from tugcast.publish.charts.svg import hatching, tag

_MOST_LABELS = 12
# However small a loss is, it stays in sight: as a percentage of a bar, and a share of a column.
_LEAST_WIDTH, _LEAST_HEIGHT = 0.3, 0.04


def bar(parts: Sequence[tuple[str, float]], whole: float, *, leftward: bool = False) -> Markup:
    """Pairs of a style and a value, laid end to end. `whole` would fill the width."""
    axes, left = Axes(16, (0, 1)), 0.0
    for style, value in parts:
        if value:
            right = left + max(100 * value / whole, _LEAST_WIDTH)
            axes.bar(left, right, 0, 1, style)
            left = right
    style = "bar leftward" if leftward else "bar"
    return tag("svg", axes.elements(), style, height=axes.height, aria_hidden="true")


def columns(names: Sequence[object], shares: Known, labels: Sequence[object]) -> Markup:
    """A column for each name's share, hatched where there are no data. The highest is marked."""
    top = max(share or 0 for share in shares) or 1
    axes, width = Axes(26, (0, top)), 100 / len(shares)
    titles = [
        f"{name}: {'no data' if share is None else percent(share)}"
        for name, share in zip(names, shares, strict=True)
    ]
    axes.rule(0, "base")
    for n, (share, title) in enumerate(zip(shares, titles, strict=True)):
        left, middle, right = (width * (n + part) for part in (0.1, 0.5, 0.9))
        if share is None:
            axes.bar(left, right, 0, top, "unknown", title)
        elif share:
            axes.bar(left, right, 0, max(share, _LEAST_HEIGHT * top), "lost", title)
        if share == top and n == shares.index(top):
            axes.mark(middle, -3, tag("text", percent(top), "peak", text_anchor="middle"))
        if n % math.ceil(len(shares) / _MOST_LABELS) == 0:
            axes.label(middle, str(labels[n]))
    about = ". ".join(titles)
    return tag("svg", axes.elements(), "columns", height=axes.height, role="img", aria_label=about)


def key(style: str) -> Markup:
    """A small square in a bar's style."""
    return tag("svg", tag("rect", "", style, width=10, height=10), "key", aria_hidden="true")


def patterns() -> Markup:
    """The hatching that the styles refer to, which a page holds once."""
    return tag("svg", hatching("hatched"), "patterns", aria_hidden="true")
