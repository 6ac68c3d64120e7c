"""The order as one HTML file, with no script and nothing from another host."""

from functools import cache
from pathlib import Path

from jinja2 import Template

from tugcast.publish.daily_order.content import DailyOrder
from tugcast.publish.daily_order.formats.chart import outlook_svg
from tugcast.publish.html import templates_in


def render_html(order: DailyOrder) -> bytes:
    """The order as an HTML file."""
    return _template().render(order=order, chart=outlook_svg(order.outlook)).encode()


@cache
def _template() -> Template:
    return templates_in(Path(__file__).parent).get_template("order.html")
