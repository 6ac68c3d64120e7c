"""What every form of file is turned into: sheets of text, within limits far above real use."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Literal

from tugcast.errors import InputError
from tugcast.inputs.text_file import SavedFile, one_line

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000
MAX_COLUMNS = 1000
_DAY_ONE = datetime(1900, 1, 1)  # noqa: DTZ001 (a spreadsheet has no zones)
# Raised digits, other than the powers in units.
_FOOTNOTE_MARK = re.compile("(?<!m)(?<!ft)(?<!⁻)[⁽⁰¹²³⁴-⁹][⁰¹²³⁴-⁹⁾)]*|(?<!⁻)[¹⁴-⁹]")

Rows = Iterator[tuple[int, list[str]]]
# By a merged cell's first row: its last row, and its column's index.
Merges = dict[int, list[tuple[int, int]]]


@dataclass(frozen=True)
class Sheet:
    """One table of a file: a worksheet, an HTML table, a set of records, or a text's lines.

    `rows` gives each row's number and cells, from a row number on. `notes` are what the file says
    outside the table, such as a page's headings or "timezone: UTC". `struck` gains the number of
    each row that is hidden or struck through, as the rows are read.
    """

    rows: Callable[[int], Rows]
    name: str = ""
    separator: str = ""
    form: Literal["text", "workbook", "page", "records"] = "text"
    notes: tuple[str, ...] = ()
    struck: set[int] = field(default_factory=set, compare=False)
    # How many rows it surely has, where that can be told far sooner than they can be read.
    least_rows: int = 0

    @property
    def title(self) -> str:
        """Its own name, without the path to a set of records."""
        return self.name.rpartition("/")[2] if self.form == "records" else self.name

    def place(self, number: int) -> str:
        """A row as a message names it. The names of records' fields are their row 1."""
        return f"record {number - 1}" if self.form == "records" else f"row {number}"


def held_rows(rows: list[list[str]]) -> Callable[[int], Rows]:
    """`Sheet.rows` for rows that are already in memory."""
    return lambda first: ((n, cells) for n, cells in enumerate(rows, start=1) if n >= first)


def check_cells(file: SavedFile, count: int) -> None:
    """Refuse a file that has more cells than any real table."""
    if count > MAX_CELLS:
        raise InputError(f"{file.path}: has over {MAX_CELLS:,} cells. Save only the table.")


def merged_down(file: SavedFile, rows: Rows, merges: Merges, first: int) -> Rows:
    """The rows from `first` on, with a cell that is merged downward repeated in each of its rows.

    `merges` may grow as the rows are read. The rows are counted against the limit on cells. One
    with nothing of its own stays empty.
    """
    carried: dict[int, tuple[int, str]] = {}
    count = 0
    for number, cells in rows:
        if any(cells):
            carried = {column: held for column, held in carried.items() if held[0] >= number}
            cells.extend([""] * (max(carried, default=-1) + 1 - len(cells)))
            for column, (_, text) in carried.items():
                cells[column] = text
        for bottom, column in merges.pop(number, ()):
            if bottom > number and column < min(len(cells), MAX_COLUMNS):
                carried[column] = bottom, cells[column]
        check_cells(file, count := count + len(cells))
        if cells and number >= first:
            yield number, cells


def cell_text(value: object, number_format: str = "") -> str:
    """A typed value as text that can be read only one way."""
    if isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if value == _DAY_ONE and "y" not in number_format.lower():
            return "24:00"
        # Only its format tells midnight from a day whose time is not yet known.
        timed = value.time() != time() or "h" in number_format.lower()
        return value.isoformat(" ") if timed else value.date().isoformat()
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float | int) and not isinstance(value, bool):
        text = f"{value:.13g}" if isinstance(value, float) else str(value)
        if number_format in ("0000", "00\\:00", '00":"00') and text.isdigit():
            return text.zfill(4)  # a time of day, like 0030
        # A fourth decimal keeps 12.125 from being taken for twelve thousand.
        if len(text.partition(".")[2]) == 3:
            text += "0"
        # A format like 0.0 "ft" shows a unit that the value lacks.
        shown = number_format.partition(";")[0].split('"')
        unit = shown[1].strip() if len(shown) == 3 and shown[0] and not shown[2] else ""
        return f"{text} {unit}".strip()
    return "" if value is None else seen_text(str(value)[:1000])


def seen_text(text: str) -> str:
    """Put a cell on one line, without footnote marks, which would be read as more digits."""
    return one_line(text if text.isascii() else _FOOTNOTE_MARK.sub("", text))
