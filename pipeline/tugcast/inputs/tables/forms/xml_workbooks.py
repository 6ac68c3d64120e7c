"""Sheets from the workbooks that are plain XML: OpenDocument, and Excel's XML Spreadsheet 2003."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.excel import DAMAGE, damaged
from tugcast.inputs.tables.forms.sheet import (
    MAX_CELLS,
    MAX_COLUMNS,
    Rows,
    Sheet,
    cell_text,
    check_cells,
    merged_down,
)
from tugcast.inputs.text_file import SavedFile

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_OFFICE, _TABLE, _TEXT, _STYLE = (_ODF % name for name in ("office", "table", "text", "style"))
_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")

_Merges = list[tuple[int, int, int]]


def parse_xml(file: SavedFile, raw: bytes, encoding: str | None = None) -> Any:
    """The root element of some XML. No entity is expanded and nothing is fetched."""
    from lxml import etree

    check_cells(file, raw.count(b"<") // 2)
    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(raw, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(
            f"{file.path}: is not valid XML, at line {error.lineno}. Export it again."
        ) from None
    declared = root.getroottree().docinfo.internalDTD
    if (declared is not None and declared.entities()) or next(
        root.iter(etree.Entity), None
    ) is not None:
        raise InputError(
            f"{file.path}: uses XML entities, which are not read. Export it without a DOCTYPE."
        )
    return root


def xml_workbook_sheets(file: SavedFile, root: Any) -> list[tuple[Sheet, bool]]:
    """Each sheet and whether it is visible, or none if the XML is not a workbook."""
    hidden = {
        style.getparent().get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}table-properties")
        if style.get(f"{_TABLE}display") == "false"
    }

    def sheet(read: Callable[..., Rows], element: Any, name: str) -> Sheet:
        struck: set[int] = set()
        rows = partial(_rows, file, partial(read, file, element, struck))
        return Sheet(rows, name, form="workbook", struck=struck)

    return [
        (
            sheet(_ods_rows, t, t.get(f"{_TABLE}name", "")),
            t.get(f"{_TABLE}style-name") not in hidden,
        )
        for t in root.iter(f"{_TABLE}table")
    ] + [
        (sheet(_excel_rows, w, w.get(f"{_EXCEL}Name", "")), w.find(".//{*}Visible") is None)
        for w in root.iter(f"{_EXCEL}Worksheet")
    ]


def _rows(file: SavedFile, read: Callable[[_Merges], Rows], first: int) -> Rows:
    merges: _Merges = []
    try:
        rows = list(read(merges))
    except DAMAGE:
        raise damaged(file) from None
    return merged_down(file, iter(rows), merges, first)


def _ods_rows(file: SavedFile, table: Any, struck: set[int], merges: _Merges) -> Rows:
    """Like rows and cells are stored once with a count, and the empty ones run to a million."""
    number, count = 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        column = 0
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if column < MAX_COLUMNS and (text := _ods_text(cell)):
                cells += [""] * (column - len(cells)) + [text] * min(width, MAX_COLUMNS - column)
                height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
                merges.append((number, number + height - 1, column))
            column += max(width, 1)
        repeats = max(int(row.get(f"{_TABLE}number-rows-repeated", 1)), 1)
        check_cells(file, count := count + len(cells) * min(repeats, MAX_CELLS + 1))
        for each in range(number, number + repeats) if cells else ():
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                struck.add(each)
            yield each, list(cells)
        number += repeats


def _ods_text(cell: Any) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    for space in cell.iter(f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        space.text = " "
    shown = " ".join("".join(line.itertext()) for line in cell.iterchildren(f"{_TEXT}p"))
    if kind == "date":
        moment = datetime.fromisoformat(cell.get(f"{_OFFICE}date-value"))
        return cell_text(moment, "yh" if ":" in shown else "y")
    if kind == "time" and (span := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        if (minutes := round(60 * int(span[1]) + int(span[2]) + float(span[3]) / 60)) > 2880:
            return cell_text(minutes / 1440)  # a date and time, shown as its time
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if kind in ("float", "currency") and not shown.startswith("#"):
        form = "0000" if re.fullmatch(r"0\d{3}", shown) else ""
        if unit := re.fullmatch(r"[\d.,\s]+([^\W\d]+)", shown):
            form = f'0"{unit[1]}"'
        return cell_text(float(cell.get(f"{_OFFICE}value")), form)
    return cell_text(cell.get(f"{_OFFICE}boolean-value") or shown)


def _excel_rows(file: SavedFile, sheet: Any, struck: set[int], merges: _Merges) -> Rows:
    number = count = 0
    for row in sheet.iter(f"{_EXCEL}Row"):
        number = int(row.get(f"{_EXCEL}Index", number + 1))
        cells: list[str] = []
        column = 0
        for cell in row.iterchildren(f"{_EXCEL}Cell"):
            column = int(cell.get(f"{_EXCEL}Index", column + 1))
            if column <= MAX_COLUMNS and (data := cell.find(f"{_EXCEL}Data")) is not None:
                cells += [""] * (column - 1 - len(cells)) + [_excel_text(data)]
                merges.append((number, number + int(cell.get(f"{_EXCEL}MergeDown", 0)), column - 1))
            column += int(cell.get(f"{_EXCEL}MergeAcross", 0))
        check_cells(file, count := count + len(cells))
        if row.get(f"{_EXCEL}Hidden") == "1":
            struck.add(number)
        yield number, cells


def _excel_text(data: Any) -> str:
    text, kind = "".join(data.itertext()), data.get(f"{_EXCEL}Type")
    if kind == "DateTime" and text:
        moment = datetime.fromisoformat(text)
        return cell_text(moment.time() if moment.year < 1900 else moment)
    return cell_text(float(text) if kind == "Number" and text else text)
