"""Every form of file gives the same cells, or is named as a form that is not read."""

import gzip
import io
import json
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from tugcast.errors import InputError
from tugcast.inputs.tables.sheets import read_sheets
from tugcast.inputs.tables.zones import stated_zone, zone_named
from tugcast.inputs.text_file import SavedFile

CELLS = [
    ["Date", "Time", "Ship", "Draft"],
    ["2026-03-02", "06:10", "Ægir", "12.1250"],
    ["2026-03-02", "12:00", "Grey Heron", "41 ft"],
]


def sheets(raw):
    return read_sheets(SavedFile(Path("list"), raw.encode() if isinstance(raw, str) else raw))[0]


def cells(sheet):
    return [
        [c.removesuffix(":00") if c.count(":") == 2 else c for c in r] for _, r in sheet.rows(1)
    ]


def zipped(**members):
    with zipfile.ZipFile(raw := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return raw.getvalue()


def xlsx():
    with xlsxwriter.Workbook(raw := io.BytesIO()) as book:
        day, clock, feet = (
            book.add_format({"num_format": form}) for form in ("dd/mm/yy", "hh:mm", '0 "ft"')
        )
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, CELLS[0])
        sheet.merge_range("A2:A3", date(2026, 3, 2), day)
        sheet.write_column("B2", [time(6, 10), time(12)], clock)
        sheet.write_column("C2", ["Ægir", "Grey Heron"])
        sheet.write("D2", 12.125)
        sheet.write("D3", 41, feet)
        sheet.write_blank("D900000", None, feet)
    return raw.getvalue()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name[:2]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    rows = rows.replace("<c", "<ta:table-cell").replace("</c>", "</ta:table-cell>")
    rows = rows.replace("<r", "<ta:table-row").replace("</r>", "</ta:table-row>")
    body = f"<of:document-content {spaces}><ta:table>{rows}</ta:table></of:document-content>"
    return zipped(**{"content.xml": body})


ODS_ROWS = f"""<r>{"".join(f"<c><te:p>{title}</te:p></c>" for title in CELLS[0])}</r>
<r><c of:value-type="date" of:date-value="2026-03-02" ta:number-rows-spanned="2"/>
<c of:value-type="time" of:time-value="PT06H10M00S"/><c><te:p>Ægir</te:p></c>
<c of:value-type="float" of:value="12.125"><te:p>12,1</te:p></c></r>
<r><ta:covered-table-cell/><c of:value-type="time" of:time-value="PT12H00M00S"/>
<c><of:annotation><te:p>late</te:p></of:annotation><te:p>Grey<te:s/>Heron</te:p></c>
<c of:value-type="float" of:value="41"><te:p>41 ft</te:p></c></r>
<r ta:number-rows-repeated="1048000"><c ta:number-columns-repeated="16384"/></r>"""
HTML = """<!DOCTYPE html><meta charset="iso-8859-1"><title>Moves</title>
<script>document.write("<td>no</td>")</script><table><tr><td><h2>Arrivals</h2>
<table><thead><tr><th>Date<th>Time<th>Ship<th>Draft</thead>
<tr><td rowspan=2>2026-03-02<td><s>05:00</s> 06:10<td><a href="x">Ægir</a><td>12.1250
<tr><td>12:00<td>Grey<br>Heron<td>41&nbsp;ft</table></table><p>All times UTC</p>"""
XML = """<?xml version="1.0"?><list xmlns="urn:x" zone="UTC">
<move Date="2026-03-02"><Time>06:10</Time><Ship>Ægir</Ship><Draft>12.1250</Draft></move>
<move Date="2026-03-02"><Time>12:00</Time><Ship><![CDATA[Grey Heron]]></Ship>
<Draft unit="ft">41</Draft></move></list>"""
EXCEL_XML = """<?xml version="1.0"?><Workbook xmlns="{0}" xmlns:ss="{0}"><Worksheet><Table>
<Row>{1}</Row><Row><Cell ss:MergeDown="1"><Data ss:Type="DateTime">2026-03-02T00:00:00.000</Data>
</Cell><Cell><Data ss:Type="DateTime">1899-12-31T06:10:00.000</Data></Cell>
<Cell><Data>Ægir</Data></Cell><Cell><Data ss:Type="Number">12.125</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data>12:00</Data></Cell><Cell><Data>Grey Heron</Data></Cell>
<Cell><Data>41 ft</Data></Cell></Row></Table></Worksheet></Workbook>""".format(
    "urn:schemas-microsoft-com:office:spreadsheet",
    "".join(f"<Cell><Data>{title}</Data></Cell>" for title in CELLS[0]),
)
MOVES = [
    {"Time": "06:10", "Ship": "Ægir", "Draft": 12.125},
    {"Time": "12:00", "Ship": "Grey Heron", "Draft": {"value": 41, "unit": "ft"}},
]
FORMS = {
    "xlsx": xlsx(),
    "xls": (Path(__file__).parents[1] / "data/lists/moves.xls").read_bytes(),
    "ods": ods(ODS_ROWS),
    "excel xml": EXCEL_XML,
    "html": HTML.encode("latin-1"),
    "xml": XML.encode("utf-16"),
    "json": json.dumps([{"Date": "2026-03-02"} | move for move in MOVES]),
    "json lines": "\n".join(json.dumps({"Date": "2026-03-02"} | move) for move in MOVES),
    "json by day": json.dumps({"days": [{"Date": "2026-03-02", "moves": MOVES}]}),
    "json columns": json.dumps({"all": {c[0]: c[1:] for c in zip(*CELLS, strict=True)}}),
    "json rows": json.dumps(CELLS),
}


@pytest.mark.parametrize("form", FORMS)
def test_one_table_in_every_form(form):
    assert cells(sheets(FORMS[form])[-1]) == CELLS


def test_what_stands_outside_a_table_is_kept_as_notes():
    (page,) = sheets(HTML)
    assert (page.name, set(page.notes)) == ("Arrivals", {"Moves", "Arrivals", "All times UTC"})
    assert sheets(XML)[-1].notes == ("zone: UTC",)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b"%PDF-1.7\n", "is a PDF"),
        (gzip.compress(b"a,b"), "is a packed file"),
        (zipped(a="a,b"), "is a ZIP archive"),
        (zipped(**{"word/document.xml": ""}), "is a Word document"),
        (zipped(**{"xl/workbook.bin": ""}), "is a binary XLSB"),
        (FORMS["xls"][:1500], "password-protected or damaged"),
        (FORMS["xlsx"][:-40], "is a damaged workbook"),
        ("<html><body><div id=app></div></body></html>", "no table in it"),
        (XML[:-9], "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY e "Ship">]><a><b>&e;</b><b c="&e;"/></a>', "uses XML entities"),
        (ods('<r ta:number-rows-repeated="9000000"><c><te:p>x</te:p></c></r>'), "5,000,000 cells"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 30 else "",
)
def test_what_is_not_read_is_named(raw, message):
    with pytest.raises(InputError, match=message):
        cells(sheets(raw)[0])


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(("Time (UTC+08:00)", 8), ("eta_utc", 0), ("etaUtc", 0), ("ETA GMT -3", -3)),
        *(("Time (UTC+5.5)", 5.5), ("time UTC+0530", 5.5), ("Time (+10:00)", 10), ("ETA (Z)", 0)),
        *(("Movements, all times UTC", 0), ("Time Zone: GMT", 0), ("Times are in AEST", 10)),
        *(("timezone: America/New_York", -4), ("ETA (LT)", 1), ("Hora local", 1), ("ETA BST", 1)),
        *(("All times local, not UTC", 1), ("Time (LST/LDT)", 1), ("Time (LST)", 0)),
        *(("Printed 02/03/2026 08:00 UTC", None), ("Est. arrival", None), ("Local agent", None)),
        *(("EST ARRIVAL", None), ("Berth Z", None), ("Outcome", None), ("Time (hh:mm)", None)),
    ],
)
def test_a_stated_zone_in_a_london_summer(text, hours):
    name = stated_zone(text)
    zone = name and zone_named(name, ZoneInfo("Europe/London"))
    offset = zone and datetime(2026, 7, 1, tzinfo=zone).utcoffset() / timedelta(hours=1)
    assert offset == hours


@pytest.mark.parametrize("text", ["Time (IST)", "Time zone: Harbour", "ETA (UTC+25)"])
def test_a_zone_that_cannot_be_told_is_refused(text):
    with pytest.raises(InputError, match="time zone"):
        zone_named(stated_zone(text), ZoneInfo("Europe/Oslo"))
