"""The dashboard's charts, which fill any width and take their looks from charts.css."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from tugcast.publish.charts.axes import Axes, Known, ticks_for
from tugcast.publish.charts.svg import Style, tag


class Plot(Axes):
    """A chart on a page. Its scale holds zero and all of `values`."""

    def __init__(self, height: int, values: Iterable[float | None], least_top: float = 1) -> None:
        super().__init__(height, ticks_for(height, values, least_top))
        self.scale("rule", "base")

    def line(self, xs: Sequence[float], values: Known, style: Style) -> None:
        super().line(xs, values, f"line {style}" if isinstance(style, str) else style)

    def svg(self, description: str) -> Markup:
        return tag(
            "svg", self.elements(), "plot", height=self.height, role="img", aria_label=description
        )
