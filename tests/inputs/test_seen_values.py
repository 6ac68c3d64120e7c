"""A cell's value is what a reader of the page or the workbook sees in it."""

import gzip
import io
import time
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from tugcast.inputs.tables.sheets import read_sheets
from tugcast.inputs.text_file import SavedFile


def rows(raw):
    file = SavedFile(Path("list"), raw.encode() if isinstance(raw, str) else raw)
    return [cells for _, cells in read_sheets(file)[0][0].rows(1)]


def page(cell, style="", header="Potência"):
    return (
        f"<html><style>{style}</style><table id=t><tr><th>Navio<th>{header}"
        f"<tr><td>Heron<td>{cell}</table></html>"
    )


@pytest.mark.parametrize(
    ("cell", "style"),
    [
        ("800<sup>1</sup>", ""),
        ("<b>800</b><sup><a href='#n'>[2]</a></sup>", ""),
        ("800<a href='#note-1'>1</a>", ""),
        ("800<span class=fn>1</span>", ".fn { vertical-align: super; font-size: 70% }"),
        ("800¹", ""),
        ("800 [1]", ""),
        ("800*", ""),
        ("800⁽²⁾", ""),
        ("<span style='DISPLAY : none'>00800</span>800", ""),
        ("<span hidden>1</span>800", ""),
        ("<span class='a sr-only'>rated at 1</span>800", ""),
        ("800<i class=tip>2 units</i>", "/* a{ */ b, #t td > i.tip {visibility:hidden}"),
        ("800<i class=tip>2</i>", "@media (min-width: 40em) { .tip { display: none } }"),
        ("<span class=x>800</span>", "@media (max-width: 40em) { .x { display: none } }"),
        ("<span class=x>800</span>", "@media print { .x { display: none } }"),
        ("<span class='x on'>800</span>", ".x.on { display: inline } .x { display: none }"),
        ("<span class=x>800</span>", ".menu .x { display: none } .x:hover { display: none }"),
        ("<span class='d-none d-md-inline'>800</span>", ""),
        ("<a href='#ship-3'>800</a>", ""),
        ("<span aria-hidden=true>Potência</span>800", ""),
        ("<b>POTENCIA: </b>800", ""),
        ("<td hidden>00800<td>800", ""),
    ],
)
def test_a_page_shows_800(cell, style):
    assert rows(page(cell, style).replace("<td><td", "<td"))[1] == ["Heron", "800"]


def test_a_power_in_a_unit_is_no_footnote():
    header = "Area<sup>1</sup> (m<sup>2</sup>)"
    assert rows(page("9 m²", header=header)) == [["Navio", "Area (m2)"], ["Heron", "9 m²"]]


def test_a_label_over_nothing_leaves_a_blank():
    assert rows(page("<span>Potência</span>"))[1] == ["Heron", ""]


def test_a_table_on_a_hidden_tab_is_still_read():
    assert rows(page("800", "#t { display: none }"))[1] == ["Heron", "800"]


def ods(body, styles=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "content.xml",
            f"<office:d {spaces}>{styles}<table:table>{body}</table:table></office:d>",
        )
    return raw.getvalue()


def ods_row(*cells):
    inner = "".join(f"<table:table-cell><text:p>{c}</text:p></table:table-cell>" for c in cells)
    return f"<table:table-row>{inner}</table:table-row>"


def test_a_raised_mark_in_a_workbook_or_a_text():
    with xlsxwriter.Workbook(raw := io.BytesIO()) as book:
        raised = book.add_format({"font_script": 1})
        sheet = book.add_worksheet()
        sheet.write_rich_string("A1", "800", raised, "1")
        sheet.write_rich_string("B1", "90 m", raised, "2")
    style = (
        '<style:style style:name="T1">'
        '<style:text-properties style:text-position="super 58%"/></style:style>'
    )
    marked = ods(ods_row('800<text:span text:style-name="T1">1</text:span>', "90 m²"), style)
    for each in (raw.getvalue(), marked, "800¹,90 m²"):
        assert rows(each) == [["800", "90 m²"]]


def test_the_top_of_a_long_ods_is_read_without_the_rest():
    raw = ods(ods_row("Ship", "Time") * 20_000 + "<broken")
    (sheet,), _ = read_sheets(SavedFile(Path("list"), raw))
    assert next(sheet.rows(1)) == (1, ["Ship", "Time"])


@pytest.mark.parametrize(
    ("line", "count", "refusal"),
    [(b",,,\n", 10**6, "no rows under its header"), (b"\n", 6 * 10**7, "is over 20 MB")],
)
def test_a_packed_table_of_empty_rows_is_refused_quickly(sample, file, line, count, refusal):
    file.write_bytes(gzip.compress(b"time (UTC),level (m)\n" + line * count, compresslevel=1))
    started_s = time.process_time()
    assert refusal in sample("level").refusal
    assert time.process_time() - started_s < 5
