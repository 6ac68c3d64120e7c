"""A saved file of any supported form as sheets of cells. The form is told by content, not name."""

import io
import re
import zipfile

from tugcast.errors import InputError, did_you_mean
from tugcast.inputs.tables.forms import excel, pages, records, xml_workbooks
from tugcast.inputs.tables.forms.sheet import MAX_UNPACKED_BYTES, Sheet, check_cells
from tugcast.inputs.tables.forms.text import SEPARATORS, text_sheets
from tugcast.inputs.text_file import SavedFile
from tugcast.inputs.unread_formats import TO_TABLE, UNPACK, unread_format

__all__ = ["SEPARATORS", "Sheet", "is_json", "is_workbook", "read_sheets"]

_ZIP, _OFFICE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_OTHER_ZIPS = {
    "xl/workbook.bin": "a binary XLSB workbook",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "Index/Document.iwa": "an Apple Numbers or Pages file",
}
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(
    r"\s*<(\?xml|!|[a-z_][\w:.-]*(\s[^<>]*)?/?>(?![,;|]|\t<\w+>\t))", re.IGNORECASE
)
_HTML = re.compile(r"<(!doctype html|html|body|t[dh])[\s>]", re.IGNORECASE)
_DECLARED = re.compile(
    rb"""<(?:\?xml|meta)[^<>]*(?:encoding|charset)=["']?([\w-]+)""", re.IGNORECASE
)


def read_sheets(
    file: SavedFile, named: str = "", encoding: str | None = None, separators: str = SEPARATORS
) -> tuple[list[Sheet], list[str]]:
    """A file's tables, and any warning about its encoding.

    These are a workbook's visible sheets, a page's tables, the sets of records in JSON or XML, or
    a text split at each of `separators` in turn, of which the caller picks the one that fits.
    `named` asks for one sheet. `encoding` is for a text that is not Unicode.
    """
    if refusal := unread_format(file.raw):
        raise InputError(f"{file.path}: {refusal}")
    warnings: list[str] = []
    if is_workbook(file):
        found = _zipped(file) if file.raw.startswith(_ZIP) else excel.xls_sheets(file)
    else:
        text, warnings = file.decode(encoding or _declared_encoding(file.raw))
        if is_json(text):
            found = [(s, True) for s in records.record_sheets(file, records.parse_json(file, text))]
        elif _MARKUP.match(text):
            found = _marked_up(file, text)
        else:
            check_cells(file, text.count("\n"))
            return text_sheets(text, separators), warnings
    names = [sheet.name for sheet, _ in found]
    if named and named not in names:
        remedy = did_you_mean(named, names) or f" It has {', '.join(names)}."
        raise InputError(f"{file.path}: has no sheet '{named}'.{remedy}")
    return [s for s, visible in found if (s.name == named if named else visible)], warnings


def is_workbook(file: SavedFile) -> bool:
    """Whether the file starts as XLSX, ODS and XLS do. Any other ZIP archive starts so too."""
    return file.raw.startswith((_ZIP, _OFFICE))


def is_json(text: str) -> bool:
    """Whether a text starts as JSON does."""
    return bool(_JSON.match(text))


def _declared_encoding(raw: bytes) -> str | None:
    if not (declared := _DECLARED.search(raw[:4000])):
        return None
    name = declared[1].decode().lower()
    try:
        b"a".decode(name, errors="replace")
    except (LookupError, ValueError):
        return None
    # Browsers read Latin-1 as Windows-1252, so pages that mean the second declare the first.
    return None if name.startswith("utf") else "cp1252" if name == "iso-8859-1" else name


def _marked_up(file: SavedFile, text: str) -> list[tuple[Sheet, bool]]:
    if _HTML.search(text):
        return [(sheet, True) for sheet in pages.page_sheets(file, text)]
    raw = text.lstrip().encode(errors="replace")
    if xml_workbooks.OPEN_DOCUMENT_MARK in text[:10_000]:
        return xml_workbooks.ods_sheets(file, raw)
    root = xml_workbooks.parse_xml(file, raw)
    return xml_workbooks.excel_xml_sheets(file, root) or [
        (sheet, True) for sheet in records.record_sheets(file, records.xml_values(root))
    ]


def _zipped(file: SavedFile) -> list[tuple[Sheet, bool]]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.raw)) as archive:
            # zipfile stops at the stated size, so a member that lies about it fails its checksum.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{file.path}: unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. "
                    "Save only the table."
                )
            members = set(archive.namelist())
            content = archive.read("content.xml") if "content.xml" in members else None
    except excel.DAMAGE:
        raise excel.damaged(file) from None
    if content is not None:
        if not content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            raise InputError(f"{file.path}: is a password-protected workbook. Save it with none.")
        return xml_workbooks.ods_sheets(file, content)
    if form := next((form for name, form in _OTHER_ZIPS.items() if name in members), None):
        raise InputError(f"{file.path}: is {form}, which is not read. {TO_TABLE}")
    if "[Content_Types].xml" not in members:
        raise InputError(f"{file.path}: is a ZIP archive, which is not read. {UNPACK}")
    return excel.xlsx_sheets(file)
