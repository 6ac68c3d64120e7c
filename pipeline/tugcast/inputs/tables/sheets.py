"""The cells of a text file or a workbook, within limits far above real use."""

import csv
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from tugcast.errors import InputError, did_you_mean
from tugcast.inputs.text_file import SavedFile, one_line

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

_SEPARATORS = ",;\t|"
_DAY_ONE = datetime(1900, 1, 1)  # noqa: DTZ001 (a spreadsheet has no zones)
_LAST_EXCEL_ROW = 1_048_576

Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a worksheet, or its text split at one separator.

    `rows` gives each with its number, from a row number on.
    """

    rows: Callable[[int], Rows]
    name: str = ""
    separator: str = ""


def text_sheets(text: str) -> list[Sheet]:
    """A text as sheets, one for each separator that it might use."""
    lines = text.split("\n")
    return [Sheet(partial(_text_rows, lines, s), separator=s) for s in _SEPARATORS]


def _text_rows(lines: list[str], separator: str, first: int) -> Rows:
    def split(texts: Iterator[str]) -> Any:
        return csv.reader(texts, delimiter=separator, skipinitialspace=True)

    index = first - 1
    while index < len(lines):
        try:
            reader = split(f"{lines[i]}\n" for i in range(index, len(lines)))
            cells = next(reader)
            taken = reader.line_num
            # An open quote would swallow the rows below, so its row is split as it stands.
            if any("\n" in cell and cell.count(separator) >= 2 for cell in cells):
                raise csv.Error
        except csv.Error:
            cells, taken = lines[index].split(separator), 1
        yield index + 1, [one_line(cell) for cell in cells]
        index += taken


def is_workbook(file: SavedFile) -> bool:
    """Whether the file is a workbook, by its first bytes."""
    if file.raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{file.path}: is an old or password-protected workbook. Save it as XLSX, unprotected."
        )
    return file.raw.startswith(b"PK\3\4")


def workbook_sheets(file: SavedFile, named: str) -> list[Sheet]:
    """The visible worksheets, or the one that is `named`."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(file.raw)) as archive:
            # zipfile stops at the stated size, so a member that lies about it fails its checksum.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{file.path}: unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. "
                    "Save only the list."
                )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(file.raw), read_only=True, data_only=True)
    except _DAMAGE:
        raise _damaged(file) from None
    if named and named not in book.sheetnames:
        remedy = did_you_mean(named, book.sheetnames) or f" It has {', '.join(book.sheetnames)}."
        raise InputError(f"{file.path}: has no sheet '{named}'.{remedy}")
    return [
        Sheet(partial(_workbook_rows, file, sheet), sheet.title)
        for sheet in book.worksheets
        if sheet.title == named or (not named and sheet.sheet_state == "visible")
    ]


# XML parsers' errors derive from SyntaxError.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError),
    *(LookupError, ValueError, TypeError, AttributeError, OverflowError),
)


def _damaged(file: SavedFile) -> InputError:
    return InputError(
        f"{file.path}: is damaged, or is not an XLSX workbook. Save it again as XLSX."
    )


def _workbook_rows(file: SavedFile, sheet: Any, first: int) -> Rows:
    sheet.reset_dimensions()  # many programs state the wrong size
    cells_seen = 0
    try:
        for number, row in enumerate(sheet.iter_rows(), start=1):
            cells_seen += len(row)
            if cells_seen > MAX_CELLS or number > _LAST_EXCEL_ROW:
                raise InputError(f"{file.path}: has over {MAX_CELLS:,} cells. Save only the list.")
            if row and number >= first:
                yield number, [_cell_text(cell) for cell in row]
    except _DAMAGE:
        raise _damaged(file) from None


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if value == _DAY_ONE and "y" not in cell.number_format.lower():
            return "24:00"
        # Only its format tells midnight from a day whose time is not yet known.
        timed = value.time() != time() or "h" in cell.number_format.lower()
        return value.isoformat(" ") if timed else value.date().isoformat()
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        text = f"{value:.12g}"
        # A fourth decimal keeps 12.125 from being taken for twelve thousand.
        return text + "0" * (len(text.partition(".")[2]) == 3)
    return "" if value is None else one_line(str(value)[:1000])
