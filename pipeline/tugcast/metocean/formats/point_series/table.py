"""The columns and times of a CSV time series."""

import csv
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.inputs.text_file import one_line
from tugcast.inputs.times import written_time
from tugcast.metocean.formats.names import plain
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, si_factor
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import NotAForecastError

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 60
_TIME_NAMES = {"time", "date", "datetime", "date_time", "timestamp", "valid_time", "date_and_time"}
_UTC_WORDS = {"utc", "gmt", "ut", "z"}
_BLANKS = {"", "-", "--", "nan", "na", "n/a", "null", "none", "mm"}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_UNITS = SPEED | LENGTH | ANGLE


@dataclass(frozen=True)
class Column:
    """One column of a series. `name` is the header less its units, in plain words."""

    header: str
    name: str
    units: str
    cells: list[str]


@dataclass(frozen=True)
class CsvTable:
    """The columns of a series, with each row's number and time, shaped (row,)."""

    columns: list[Column]
    row_numbers: list[int]
    times_s: Floats

    def numbers(self, column: Column, *, compass: bool = False) -> Floats:
        """A column's numbers, NaN for a blank. With `compass`, points like NNE are degrees."""
        numbers = []
        for row, cell in zip(self.row_numbers, column.cells, strict=True):
            text = cell.lower().replace("\u2212", "-").removesuffix("°")
            if compass and text in _POINTS:
                numbers.append(22.5 * _POINTS.index(text))
            elif text in _BLANKS:
                numbers.append(np.nan)
            elif re.fullmatch(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", text):
                numbers.append(float(text.replace(",", ".")))
            else:
                raise InputError(
                    f"row {row}, column {column.header}: '{cell}' is not a plain number. "
                    "Correct it, or leave it blank."
                )
        return np.array(numbers)


def read_series(text: str, hints: Hints) -> CsvTable:
    """The table in some delimited text, under whatever title lines it has."""
    lines = text.split("\n")
    first, separator = _find_header(lines, hints)
    rows: dict[int, list[str]] = {}
    for number, line in enumerate(lines[first:], start=first + 1):
        cells = _cells(line, separator)
        if any(cells) and (not rows or (cells != rows[first + 1] and not cells[0].startswith("#"))):
            rows[number] = cells
    headers = rows.pop(first + 1)
    units = [""] * len(headers)
    if rows and any(map(_is_units, top := rows[min(rows)])):
        del rows[min(rows)]
        units = top + units
    if not rows:
        raise InputError("it has no rows under its header. Export it again.")
    width = max(len(headers), min(map(len, rows.values())))
    for number, cells in rows.items():
        # A shifted row would put one column's number in the next; a short one may be cut off.
        if len(cells) > width or any(cells[len(headers) :]) or len(cells) < len(_filled(headers)):
            raise InputError(
                f"row {number} has {len(cells)} fields for {len(headers)} columns. Correct it."
            )
    columns = [
        Column(
            header, *_name_and_units(header, units[index]), [row[index] for row in rows.values()]
        )
        for index, header in enumerate(_filled(headers))
        if header
    ]
    return CsvTable(columns, list(rows), _times_s(columns, list(rows), hints))


def _filled(cells: list[str]) -> list[str]:
    return cells[: max(index + 1 for index, cell in enumerate(cells) if cell)]


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"it is not CSV ({error}). Check that it is the right file.") from None
    return [one_line(cell) for cell in cells]


def _is_units(text: str) -> bool:
    return text.lower() not in _POINTS and si_factor(text.strip("()[]"), _UNITS) is not None


def _name_and_units(header: str, stated: str = "") -> tuple[str, str]:
    """From 'Speed (kn)', 'speed_kn', 'speed [m/s]' or 'time_utc'."""
    if match := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", header):
        return plain(match[1]), match[2].lower()
    words = plain(header).split("_")
    for count in (2, 1):
        last = "".join(words[-count:])
        if len(words) > count and (_is_units(last) or last in _UTC_WORDS):
            return "_".join(words[:-count]), last
    return plain(header), stated.strip("()[]-").lower()


def _is_time(header: str, hints: Hints) -> bool:
    if named := hints.variables.get("time"):
        return header.casefold() in (name.strip().casefold() for name in named.split("+"))
    return _name_and_units(header)[0] in _TIME_NAMES


def _find_header(lines: list[str], hints: Hints) -> tuple[int, str]:
    """The line with a time column and the most others: 'Date;today' may be a title."""
    widths = {
        (index, separator): len(list(filter(None, cells)))
        for index, line in enumerate(lines[:_HEADER_WITHIN_LINES])
        for separator in _SEPARATORS
        if len(cells := _cells(line, separator)) > 1 and any(_is_time(c, hints) for c in cells)
    }
    if not widths:
        raise NotAForecastError(
            "it is text, but no CSV header has a time column. If it is a time series, set "
            "variables.time to that column's name."
        )
    return max(reversed(widths), key=widths.__getitem__)


def _times_s(columns: list[Column], row_numbers: list[int], hints: Hints) -> Floats:
    parts = [column for column in columns if _is_time(column.header, hints)]
    if len(parts) > 1 and not hints.variables.get("time"):
        if sorted(column.name for column in parts) != ["date", "time"]:
            raise InputError("it has several time columns. Set variables.time to one of them.")
        parts.sort(key=lambda column: column.name)
    zone = UTC if any(column.units in _UTC_WORDS for column in parts) else None
    named_zone = ZoneInfo(hints.timezone) if hints.timezone else zone
    times_s: list[float] = []
    for row, cells in zip(row_numbers, zip(*(c.cells for c in parts), strict=True), strict=True):
        time = _time(" ".join(cells), row, hints)
        if time.tzinfo is None and named_zone is None:
            raise InputError(
                f"row {row}: '{' '.join(cells)}' has no time zone, and an hour matters in a tide. "
                'Set timezone, like timezone = "UTC".'
            )
        time = time.replace(tzinfo=time.tzinfo or named_zone)
        # When the clocks go back, the repeated hour is told apart by the order of the rows.
        if times_s and time.timestamp() <= times_s[-1] < time.replace(fold=1).timestamp():
            time = time.replace(fold=1)
        times_s.append(time.timestamp())
    return np.array(times_s)


def _time(text: str, row: int, hints: Hints) -> datetime:
    try:
        if hints.time_format:
            return datetime.strptime(text, hints.time_format)  # noqa: DTZ007
        return written_time(text)
    except (ValueError, InputError, re.error):
        wanted = f"in the form '{hints.time_format}'" if hints.time_format else "year first"
        raise InputError(
            f"row {row}: '{text}' is not a date and time {wanted}. Correct it, or set "
            'time_format, like time_format = "%d/%m/%Y %H:%M".'
        ) from None
