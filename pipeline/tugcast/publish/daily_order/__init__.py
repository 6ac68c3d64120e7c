"""The daily tug order, described in docs/daily-order.md. Safe to call from any thread."""

from collections.abc import Callable
from dataclasses import dataclass

from tugcast.publish.daily_order.compose import daily_order
from tugcast.publish.daily_order.content import DailyOrder, SinceRun
from tugcast.publish.daily_order.formats.pdf import render_pdf
from tugcast.publish.daily_order.formats.web_page import render_html
from tugcast.publish.daily_order.formats.workbook import render_xlsx

__all__ = ["FORMATS", "DailyOrder", "Format", "SinceRun", "daily_order"]


@dataclass(frozen=True)
class Format:
    """A file format of the daily order: its media type, and the function that renders it."""

    media_type: str
    render: Callable[[DailyOrder], bytes]


FORMATS: dict[str, Format] = {
    "pdf": Format("application/pdf", render_pdf),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", render_xlsx
    ),
    "html": Format("text/html; charset=utf-8", render_html),
}
