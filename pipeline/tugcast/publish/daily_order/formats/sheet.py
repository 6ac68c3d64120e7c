"""A worksheet filled from the top, on which text is always text."""

import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Protocol

from xlsxwriter import Workbook

from tugcast.publish.daily_order.content import Column, Note

Value = str | int | float | datetime | None
Style = dict[str, Any]

NAVY, RED = "#12385c", "#a3161a"
BOLD: Style = {"bold": True}
LOUD: Style = {"bold": True, "font_color": "#ffffff", "bg_color": RED}
BAND: Style = {"bold": True, "font_color": NAVY, "bg_color": "#eef2f6"}
SMALL: Style = {"font_color": "#4d5965", "font_size": 9}
_BASE: Style = {"font_name": "Arial", "font_size": 10, "valign": "top", "text_wrap": True}
_HEAD: Style = {"bold": True, "font_color": "#ffffff", "bg_color": NAVY, "valign": "bottom"}
_DIVIDED: Style = {"left": 1, "left_color": "#ffffff"}
_RULED: Style = {"top": 1, "top_color": "#c5ccd3"}
_PLACED: dict[str, Style] = {"left": {"align": "left", "indent": 1}, "right": {"align": "right"}}
_PAPER_CODES, _TALLEST_PT = {"a4": 9, "letter": 1}, 409


class Headed(Protocol):
    """What heads and foots each sheet of a workbook."""

    @property
    def port(self) -> str: ...
    @property
    def day_text(self) -> str: ...
    @property
    def paper(self) -> str: ...
    @property
    def disclaimer(self) -> str: ...
    @property
    def notices(self) -> Sequence[Note]: ...


class Sheet:
    """One worksheet of the order, set up for printing and filled row by row."""

    def __init__(
        self, book: Workbook, name: str, title: str, columns: Sequence[Column], order: Headed
    ) -> None:
        self._book, self._columns = book, columns
        self._formats: dict[str, Any] = {}
        self.cells, self.next_row = book.add_worksheet(name), 0
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.set_paper(_PAPER_CODES[order.paper])
        self.cells.set_margins(0.4, 0.4, 0.5, 0.7)
        self.cells.fit_to_pages(1, 0)
        self.cells.set_footer(f"&L&8{order.disclaimer}&R&8Page &P of &N")
        for number, column in enumerate(columns):
            self.cells.set_column(number, number, column.width)
        heading = f"{title}: {order.port}, {order.day_text}"
        self.paragraph(heading, {"bold": True, "font_size": 14, "font_color": NAVY})
        for notice in order.notices:
            self.paragraph(f"{notice.label.upper()}: {notice.text}", LOUD if notice.grave else BAND)

    def paragraph(self, text: str, style: Style | None = None, first_column: int = 0) -> None:
        row, last, style = self.next_row, len(self._columns) - 1, (style or {}) | _PLACED["left"]
        self.cells.merge_range(row, first_column, row, last, "", self._format(style))
        self._write(first_column, text, style)
        size = style.get("font_size", 10) / 10
        width = sum(column.width for column in self._columns[first_column:]) / size
        self._finish_row(size * _lines(text, width))

    def gap(self) -> None:
        self._finish_row(0.3)

    def header(self) -> None:
        self.gap()
        self.cells.repeat_rows(self.next_row)
        self.row([column.title for column in self._columns], _HEAD | _DIVIDED)

    def row(
        self, values: Sequence[Value], style: Style = _RULED, own: dict[int, Style] | None = None
    ) -> None:
        """Add a row. `own` adds to the style of single cells, by column."""
        lines = 1
        for number, (value, column) in enumerate(zip(values, self._columns, strict=True)):
            placed = _PLACED[column.align]
            self._write(number, value, style | placed | (own or {}).get(number, {}))
            if isinstance(value, str):
                lines = max(lines, _lines(value, column.width))
        self._finish_row(lines)

    def _write(self, column: int, value: Value, style: Style) -> None:
        at = self.next_row, column
        if isinstance(value, datetime):
            dated = self._format(style | {"num_format": "ddd dd mmm hh:mm"})
            self.cells.write_datetime(*at, value.replace(tzinfo=None), dated)
        elif isinstance(value, int | float):
            digits = "#,##0" if isinstance(value, int) else "0.0"
            self.cells.write_number(*at, value, self._format({"num_format": digits} | style))
        elif value:
            # XlsxWriter copies a string of this shape into the file as XML.
            text = f"{value} " if value.startswith("<r>") and value.endswith("</r>") else value
            # The prefix keeps it text when someone edits the cell.
            quoted = {"quote_prefix": True} if value.startswith(("=", "+", "-", "@")) else {}
            self.cells.write_string(*at, text, self._format(style | quoted))
        else:
            self.cells.write_blank(*at, None, self._format(style))

    def _finish_row(self, lines: float) -> None:
        """Set the row's height, and move on to the next.

        Spreadsheets do not fit the height of merged cells, and previews fit none.
        """
        self.cells.set_row(self.next_row, min(13 * lines + 4, _TALLEST_PT))
        self.next_row += 1

    def _format(self, style: Style) -> Any:
        if (key := repr(style)) not in self._formats:
            self._formats[key] = self._book.add_format(_BASE | style)
        return self._formats[key]


def _lines(text: str, width: float) -> int:
    return sum(len(textwrap.wrap(line, int(width))) or 1 for line in text.split("\n"))
