"""The tables in a saved file of any form, opened as the port's lists are."""

import re
from pathlib import Path

from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.forms.pages import NoTableError
from tugcast.inputs.tables.forms.records import parse_json
from tugcast.inputs.tables.sheets import SEPARATORS, Sheet, is_json, is_workbook, read_sheets
from tugcast.inputs.text_file import SavedFile, one_line, read_saved
from tugcast.metocean.formats.point_series import publishers, row_a_day
from tugcast.metocean.formats.point_series.table import Table, find_tables, header_width
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import NotAForecastError

# What Open-Meteo and NOAA send in place of values.
_SERVERS_ERROR = re.compile(
    r'(?=.*"error").*"(?:reason|message)" ?: ?"([^"]+)|.*?^ ?(?:<error>|Error: )\s*([^<\n]+)',
    re.DOTALL | re.MULTILINE,
)


class _NoHeaderError(NotAForecastError, UnsaidError):
    """The file is either no time series, or one whose time column has to be named."""


def read_tables(path: Path, hints: Hints) -> list[Table]:
    """The file's tables of values in time: at least one. Messages do not name the file."""
    try:
        file = read_saved(path)
        sheets = _sheets(file, hints)
        if sheets and sheets[0].form == "text":
            tables = _in_text(sheets, hints)
        else:
            tables = [table for sheet in sheets for table in _in_sheet(sheet, hints)]
    except NoTableError:
        raise NotAForecastError(
            "it is a web page with no table, perhaps a server's error. Fetch it again."
        ) from None
    except InputError as error:
        raise InputError(str(error).replace(f"{path}:", "it")) from None
    if tables:
        return list(map(publishers.with_habits, tables))
    if len(file.raw) < 2000 and (said := _SERVERS_ERROR.match(file.raw.decode(errors="replace"))):
        cause = one_line(said[1] or said[2]).rstrip(".")
        raise InputError(f"it is a server's error ({cause}). Correct the request, and fetch again.")
    if any(header_width(sheet, hints) for sheet in sheets if sheet.separator != " "):
        raise InputError("it has no rows under its header. Export it again.")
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


def _in_sheet(sheet: Sheet, hints: Hints) -> list[Table]:
    unfolded = None if sheet.form == "records" else row_a_day.unfold(sheet)
    return [unfolded] if unfolded else find_tables(sheet, hints)


def _in_text(sheets: list[Sheet], hints: Hints) -> list[Table]:
    """The tables at the separator that gives the widest header. Spaces are tried last."""
    widths = [(s.separator != " ", header_width(s, hints)) for s in sheets]
    for at in sorted(range(len(sheets)), key=widths.__getitem__, reverse=True):
        if tables := _in_sheet(sheets[at], hints):
            return tables
    return []
