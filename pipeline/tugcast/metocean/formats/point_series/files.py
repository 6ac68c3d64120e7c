"""The tables in a saved file of any form, opened as the port's lists are."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.dates import is_moment
from tugcast.inputs.tables.forms.pages import NoTableError
from tugcast.inputs.tables.forms.records import parse_json
from tugcast.inputs.tables.header_rows import Header, first_header, has_values_soon
from tugcast.inputs.tables.sheets import SEPARATORS, Sheet, is_json, is_workbook, read_sheets
from tugcast.inputs.tables.unread import mostly
from tugcast.inputs.text_file import SavedFile, one_line, read_saved
from tugcast.metocean.formats.point_series import publishers, row_a_day
from tugcast.metocean.formats.point_series.diamond_rows import DiamondRows, find_diamond
from tugcast.metocean.formats.point_series.table import SeriesWords, Table, find_tables, is_called
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import NotAForecastError

_LARGEST_DIAMOND_BYTES = 30_000
# What Open-Meteo and NOAA send in place of values.
_SERVERS_ERROR = re.compile(
    r'(?=.*"error").*"(?:reason|message)" ?: ?"([^"]+)|.*?^ ?(?:<error>|Error: )\s*([^<\n]+)',
    re.DOTALL | re.MULTILINE,
)


class _NoHeaderError(NotAForecastError, UnsaidError):
    """The file is either no time series, or one whose time column has to be named."""


@contextmanager
def _unnamed(path: Path) -> Iterator[None]:
    """Reword the errors of a file as a forecast's are, which do not name it."""
    try:
        yield
    except NoTableError:
        raise NotAForecastError(
            "it is a web page with no table, perhaps a server's error. Fetch it again."
        ) from None
    except InputError as error:
        raise InputError(str(error).replace(f"{path}:", "it")) from None


def read_diamond(path: Path, hints: Hints) -> DiamondRows | None:
    """The tidal diamond in a file, if it is one. Messages do not name the file."""
    with _unnamed(path):
        file = read_saved(path)
        if len(file.raw) > _LARGEST_DIAMOND_BYTES and hints.spring_range_m is None:
            return None
        sheets = _sheets(file, hints)
        found = []
        for sheet in sheets:
            if rows := find_diamond(sheet):
                found.append((sheet, rows))
                if sheet.separator:
                    break
    if len(found) > 1:
        raise InputError(f'it has several tidal diamonds. Set sheet, like "{found[0][0].name}".')
    if hints.spring_range_m and not found:
        raise InputError(
            "it is no tidal diamond, with a row for each hour from 6 before high water to 6 after. "
            "Keep one diamond in the file, or remove spring_range_m and neap_range_m."
        )
    return found[0][1] if found else None


def read_tables(path: Path, hints: Hints) -> list[Table]:
    """The file's tables of values in time: at least one. Messages do not name the file."""
    with _unnamed(path):
        file = read_saved(path)
        words = SeriesWords(hints)
        headers = [(sheet, first_header(sheet, words)) for sheet in _sheets(file, hints)]
        tables = _tables(headers, words)
    if tables:
        return [_less_ignored(publishers.with_habits(table), hints) for table in tables]
    if len(file.raw) < 2000 and (said := _SERVERS_ERROR.match(file.raw.decode(errors="replace"))):
        cause = one_line(said[1] or said[2]).rstrip(".")
        raise InputError(f"it is a server's error ({cause}). Correct the request, and fetch again.")
    if any(header.merit.is_header for sheet, header in headers if sheet.separator != " "):
        raise InputError("it has no rows under its header, or none with values. Export it again.")
    if named := hints.variables.get("time"):
        raise NotAForecastError(f"it has no '{named}', which variables.time names. Correct that.")
    raise _NoHeaderError(
        "it has no header with a time column.",
        "If it is a time series, set variables.time to that column's name, or add a header like "
        "time,level (m).",
    )


def _sheets(file: SavedFile, hints: Hints) -> list[Sheet]:
    if not is_workbook(file):
        text = file.decode()[0]
        if is_json(text) and publishers.OPEN_METEO_MARK in text:
            return publishers.open_meteo_sheets(parse_json(file, text))
    return read_sheets(file, hints.sheet or "", separators=f"{SEPARATORS} ")[0]


def _tables(headers: list[tuple[Sheet, Header]], words: SeriesWords) -> list[Table]:
    """The tables of every sheet, or those of a text at the separator that fits it best."""
    # Beside a table with known headers, any other dates and numbers are notes on it.
    goes_by_shape = not any(h.merit.is_header for sheet, h in headers if sheet.separator != " ")
    if not any(sheet.separator for sheet, _ in headers):
        return [t for each in headers for t in _in_sheet(*each, words, by_shape=goes_by_shape)]
    for sheet, header in sorted(headers, key=_likelihood, reverse=True):
        if tables := _in_sheet(sheet, header, words, by_shape=goes_by_shape):
            return tables
    return []


def _likelihood(split: tuple[Sheet, Header]) -> tuple[object, ...]:
    """Rank a text's separators. Any title has spaces, and a bare number may have a comma."""
    sheet, header = split
    if sheet.separator == " ":
        return (0,) if header.made_up else (2,)
    return (1,) if header.made_up and sheet.separator == "," else (3, header.rank)


def _in_sheet(sheet: Sheet, header: Header, words: SeriesWords, *, by_shape: bool) -> list[Table]:
    """A sheet's tables. Only `by_shape` is one taken whose header names no time."""
    if sheet.separator != " " and row_a_day.has_days_across(sheet):
        raise InputError(
            "it has a column for each day, which is not read. Export it with a row for each time, "
            "or for each day."
        )
    if sheet.form != "records" and (unfolded := row_a_day.unfold(sheet)):
        return [unfolded]
    is_wanted = header.merit.is_header or (by_shape and len(header.titles) > 1)
    if not (is_wanted and has_values_soon(sheet, header)):
        return []
    tables = find_tables(sheet, header, words)
    return tables if header.merit.is_header else list(filter(_has_dates, tables))


def _has_dates(table: Table) -> bool:
    return any(mostly(is_moment, column.cells) for column in table.columns)


def _less_ignored(table: Table, hints: Hints) -> Table:
    kept = [c for c in table.columns if not any(is_called(c, name) for name in hints.ignore or ())]
    return replace(table, columns=kept)
