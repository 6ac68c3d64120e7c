"""Sheets from the workbooks that are plain XML: OpenDocument, and Excel's XML Spreadsheet 2003."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.excel import DAMAGE, RAISED, damaged
from tugcast.inputs.tables.forms.sheet import (
    MAX_CELLS,
    MAX_COLUMNS,
    Merges,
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
_ODS_TABLE = re.compile(rb"""<((?:\w+:)?table)((?:\s+[\w:.-]+=(?:"[^"<]*"|'[^'<]*'))*)\s*>""")
_ODS_FILLED_ROW = re.compile(rb"table-row\b[^<>]*>\s*<[^<>]*>\s*<(?:\w+:)?p>")
_SAFELY = {"resolve_entities": False, "no_network": True, "load_dtd": False}
_BLOCK_BYTES = 1 << 16

OPEN_DOCUMENT_MARK = _TABLE.strip("{}")


def parse_xml(file: SavedFile, raw: bytes) -> Any:
    """The root element of some XML in UTF-8. No entity is expanded and nothing is fetched."""
    from lxml import etree

    _check_xml(file, raw)
    parser = etree.XMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, **_SAFELY)
    try:
        root = etree.fromstring(raw, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(
            f"{file.path}: is not valid XML, at line {error.lineno}. Export it again."
        ) from None
    if next(root.iter(etree.Entity), None) is not None:
        raise _uses_entities(file)
    return root


def _check_xml(file: SavedFile, raw: bytes) -> None:
    check_cells(file, raw.count(b"<") // 2)
    if b"<!ENTITY" in raw:
        raise _uses_entities(file)


def _uses_entities(file: SavedFile) -> InputError:
    return InputError(
        f"{file.path}: uses XML entities, which are not read. Export it without a DOCTYPE."
    )


def excel_xml_sheets(file: SavedFile, root: Any) -> list[tuple[Sheet, bool]]:
    """Each sheet and whether it is visible, or none if the XML is not Excel's."""
    return [
        (
            _sheet(file, partial(_excel_rows, each), each.get(f"{_EXCEL}Name", "")),
            each.find(".//{*}Visible") is None,
        )
        for each in root.iter(f"{_EXCEL}Worksheet")
    ]


def ods_sheets(file: SavedFile, raw: bytes) -> list[tuple[Sheet, bool]]:
    """Each sheet of an OpenDocument's content, and whether it is visible.

    A sheet is parsed only as far as it is read, since a tree takes ten times the room of its XML.
    """
    _check_xml(file, raw)
    tags = list(_ODS_TABLE.finditer(raw))
    if not tags:
        return []
    head = raw[: tags[0].start()]
    outline = head + b"".join(b"<%s%s/>" % tag.groups() for tag in tags)
    try:
        tables = list(_elements(b"", memoryview(outline), "table"))
        styles = list(tables[0].getroottree().iter(f"{_STYLE}style"))
    except DAMAGE:
        raise damaged(file) from None
    hidden = _styles_with(styles, f"{_TABLE}display", "false")
    raised = _styles_with(styles, f"{_STYLE}text-position", "super|[1-9]")

    def rows(tag: re.Match[bytes], struck: set[int], merges: Merges) -> Rows:
        body = memoryview(raw)[tag.start() : raw.index(b"</%s>" % tag[1], tag.end())]
        return _ods_rows(file, _elements(head, body, "table-row"), raised, struck, merges)

    found = []
    ends = [*(tag.start() for tag in tags[1:]), len(raw)]
    for tag, end, table in zip(tags, ends, tables, strict=False):
        sheet = _sheet(file, partial(rows, tag), table.get(f"{_TABLE}name", ""))
        filled = sum(1 for _ in _ODS_FILLED_ROW.finditer(raw, tag.end(), end))
        is_visible = table.get(f"{_TABLE}style-name") not in hidden
        found.append((replace(sheet, least_rows=filled), is_visible))
    return found


def _styles_with(styles: list[Any], key: str, pattern: str) -> set[str]:
    fitting = (s for s in styles if any(re.match(pattern, part.get(key, "")) for part in s))
    return {style.get(f"{_STYLE}name") for style in fitting}


def _elements(head: bytes, body: memoryview, name: str) -> Iterator[Any]:
    """Yield each element of a name as it is parsed. `head` opens the document around `body`."""
    from lxml import etree

    parser = etree.XMLPullParser(tag=f"{_TABLE}{name}", encoding="utf-8", **_SAFELY)
    parser.feed(head)
    for start in range(0, len(body), _BLOCK_BYTES):
        parser.feed(bytes(body[start : start + _BLOCK_BYTES]))
        yield from (element for _, element in parser.read_events())


def _sheet(file: SavedFile, read: Callable[[set[int], Merges], Rows], name: str) -> Sheet:
    struck: set[int] = set()

    def rows(first: int) -> Rows:
        merges: Merges = {}
        try:
            yield from merged_down(file, read(struck, merges), merges, first)
        except DAMAGE:
            raise damaged(file) from None

    return Sheet(rows, name, form="workbook", struck=struck)


def _ods_rows(
    file: SavedFile, rows: Iterator[Any], raised: set[str], struck: set[int], merges: Merges
) -> Rows:
    """Like rows and cells are stored once with a count, and the empty ones run to a million."""
    number, count = 1, 0
    for row in rows:
        for span in row.iter(f"{_TEXT}span"):
            if span.get(f"{_TEXT}style-name") in raised:
                span.text = (span.text or "").translate(RAISED)
        cells: list[str] = []
        column = 0
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if column < MAX_COLUMNS and (text := _ods_text(cell)):
                cells += [""] * (column - len(cells)) + [text] * min(width, MAX_COLUMNS - column)
                height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
                merges.setdefault(number, []).append((number + height - 1, column))
            column += max(width, 1)
        repeats = max(int(row.get(f"{_TABLE}number-rows-repeated", 1)), 1)
        check_cells(file, count := count + len(cells) * min(repeats, MAX_CELLS + 1))
        for each in range(number, number + repeats) if cells else ():
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                struck.add(each)
            yield each, list(cells)
        number += repeats
        row.clear()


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


def _excel_rows(sheet: Any, struck: set[int], merges: Merges) -> Rows:
    number = 0
    for row in sheet.iter(f"{_EXCEL}Row"):
        number = int(row.get(f"{_EXCEL}Index", number + 1))
        cells: list[str] = []
        column = 0
        for cell in row.iterchildren(f"{_EXCEL}Cell"):
            column = int(cell.get(f"{_EXCEL}Index", column + 1))
            if column <= MAX_COLUMNS and (data := cell.find(f"{_EXCEL}Data")) is not None:
                cells += [""] * (column - 1 - len(cells)) + [_excel_text(data)]
                bottom = number + int(cell.get(f"{_EXCEL}MergeDown", 0))
                merges.setdefault(number, []).append((bottom, column - 1))
            column += int(cell.get(f"{_EXCEL}MergeAcross", 0))
        if row.get(f"{_EXCEL}Hidden") == "1":
            struck.add(number)
        yield number, cells


def _excel_text(data: Any) -> str:
    text, kind = "".join(data.itertext()), data.get(f"{_EXCEL}Type")
    if kind == "DateTime" and text:
        moment = datetime.fromisoformat(text)
        return cell_text(moment.time() if moment.year < 1900 else moment)
    return cell_text(float(text) if kind == "Number" and text else text)
