"""Sheets from Excel's workbooks, XLSX and the older XLS. Formulas count by their saved values."""

import io
import re
import struct
import warnings
import zipfile
import zlib
from functools import partial
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.sheet import (
    Merges,
    Rows,
    Sheet,
    cell_text,
    check_cells,
    merged_down,
)
from tugcast.inputs.text_file import SavedFile

# XML parsers' errors derive from SyntaxError.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, struct.error),
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError, AssertionError),
)
RAISED = str.maketrans("0123456789-()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾")
_LAST_ROW = 1_048_576
_ROW = re.compile(rb'<(?:\w+:)?row\b[^<>]*?\br="(\d+)"')
_HIDDEN_ROW = re.compile(rb'row r="(\d+)"[^<>]*? hidden="(?:1|true)"')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')


def damaged(file: SavedFile) -> InputError:
    """The error for a workbook that does not open."""
    return InputError(f"{file.path}: is a damaged workbook. Save it again as XLSX.")


def xlsx_sheets(file: SavedFile) -> list[tuple[Sheet, bool]]:
    """Each worksheet, and whether it is visible. With defusedxml, openpyxl refuses entities."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(file.raw), read_only=True, data_only=True, rich_text=True
            )
    except DAMAGE:
        raise damaged(file) from None
    found = []
    for each in book.worksheets:
        struck: set[int] = set()
        rows = partial(_xlsx_rows, file, each, struck)
        sheet = Sheet(rows, each.title, form="workbook", struck=struck)
        found.append((sheet, each.sheet_state == "visible"))
    return found


def _xlsx_rows(file: SavedFile, sheet: Any, struck: set[int], first: int) -> Rows:
    from openpyxl.utils import column_index_from_string

    def rows(last: int) -> Rows:
        sheet.reset_dimensions()  # many programs state the wrong size
        for number, row in zip(range(1, last + 1), sheet.iter_rows(), strict=False):
            filled = [cell for cell in row if cell.value is not None]
            if filled and filled[0].font.strike:
                struck.add(number)
            yield number, [_xlsx_text(cell) for cell in row]

    try:
        # When it streams a sheet, openpyxl tells nothing of merged cells or hidden rows.
        with sheet._get_source() as source:
            xml = source.read()
        # Rows that are only formatted may run on for a million lines below the last value.
        end = max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0)
        last = _ROW.match(xml, max(xml.rfind(b"<row ", 0, end), 0))
        check_cells(file, xml.count(b"<c ", 0, end))
        struck.update(map(int, _HIDDEN_ROW.findall(xml, 0, end)))
        merges: Merges = {}
        for column, top, bottom in _MERGE.findall(xml, end):
            index = column_index_from_string(column.decode()) - 1
            merges.setdefault(int(top), []).append((int(bottom), index))
        yield from merged_down(
            file, rows(min(int(last[1]), _LAST_ROW) if last else _LAST_ROW), merges, first
        )
    except DAMAGE:
        raise damaged(file) from None


def _xlsx_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, list):  # runs of text, each with its own font
        raised = [getattr(getattr(run, "font", None), "vertAlign", "") for run in value]
        value = "".join(
            str(run).translate(RAISED) if how == "superscript" else str(run)
            for run, how in zip(value, raised, strict=True)
        )
    return cell_text(value, cell.number_format or "")


def xls_sheets(file: SavedFile) -> list[tuple[Sheet, bool]]:
    """Each worksheet of an Excel 97-2003 workbook, and whether it is visible."""
    import xlrd

    found, count = [], 0
    try:
        book = xlrd.open_workbook(
            file_contents=file.raw,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
        for each in map(book.sheet_by_index, range(book.nsheets)):
            check_cells(file, count := count + sum(map(each.row_len, range(each.nrows))))
            struck = {index + 1 for index, row in each.rowinfo_map.items() if row.hidden}
            rows = partial(_xls_rows, file, each, struck)
            sheet = Sheet(rows, each.name, form="workbook", struck=struck)
            found.append((sheet, not each.visibility))
    except (*DAMAGE, xlrd.XLRDError, xlrd.compdoc.CompDocError):
        raise InputError(
            f"{file.path}: is a password-protected or damaged workbook, or another Office file. "
            "Save the table as XLSX, with no password."
        ) from None
    return found


def _xls_rows(file: SavedFile, sheet: Any, struck: set[int], first: int) -> Rows:
    import xlrd

    book = sheet.book

    def text(cell: Any, number: int) -> str:
        if cell.value == "":
            return ""
        style, value = book.xf_list[cell.xf_index], cell.value
        if book.font_list[style.font_index].struck_out and cell.ctype == xlrd.XL_CELL_TEXT:
            struck.add(number)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < 2e6:
            value = xlrd.xldate_as_datetime(value + 1e-8, book.datemode).replace(microsecond=0)
            value = value.time() if cell.value < 1 else value
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        return cell_text(value, book.format_map[style.format_key].format_str or "")

    rows = ((n, [text(c, n) for c in sheet.row(n - 1)]) for n in range(1, sheet.nrows + 1))
    merges: Merges = {}
    for top, bottom, column, _ in sheet.merged_cells:
        merges.setdefault(top + 1, []).append((bottom, column))
    try:
        yield from merged_down(file, rows, merges, first)
    except DAMAGE:
        raise damaged(file) from None
