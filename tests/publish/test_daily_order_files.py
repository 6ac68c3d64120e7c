"""The daily order's three files, and the command that writes them."""

import csv
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from io import BytesIO
from pathlib import Path

import lxml.html
import openpyxl
import pytest
from pypdf import PdfReader

from support.builders import START, VESSELS, PortFolder, towards
from tugcast.publish.daily_order import FORMATS, daily_order
from tugcast.run import work_cycle

pytestmark = pytest.mark.slow

NAMES = ["<script>", "=1+1", '#import "x"', "Søren Łódź", "Звезда", "<r>a&b</r>", "*a* $b$ \\"]
# No font has a glyph for a code that Unicode leaves unassigned.
NO_FONT = "Sea \u0378"
AT = ("--at", "2030-06-01T00:00Z")
STEM = "tug-order-test-port-2030-06-01"


def pages(data):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(data)).pages]


def movements(data):
    rows = list(openpyxl.load_workbook(BytesIO(data))["Order"].values)
    titles = next(row for row in rows if row[0] == "Time")
    return [dict(zip(titles, row, strict=True)) for row in rows if row[2] and row is not titles]


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """Sixty movements, of which the last is after the end of the wind."""
    port = PortFolder(tmp_path_factory.mktemp("busy") / "port")
    port.edit("horizon_days = 0.5", "horizon_days = 1\nstart_step_min = 60\nsynthetic = true")
    port.edit('files = "wind*.nc"', 'files = "wind*.nc"\ncredit = "Wind by Met Example."')
    port.wind(towards(5, 210), hours=range(23))
    port.current(towards(0.1, 180), hours=range(26))
    header, (_, *particulars) = csv.reader(VESSELS.splitlines())
    ships = [*NAMES, NO_FONT]
    with (port.folder / "vessels.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *([name, *particulars] for name in ships)])
    times = [START + timedelta(minutes=21 * n + 30) for n in range(59)]
    times.append(START + timedelta(hours=23))
    port.book()
    with (port.folder / "bookings.csv").open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [f"M{n:02}", ships[n % len(ships)], time.isoformat(), "main", 0, 180, "starboard"]
            for n, time in enumerate(times)
        )
    worked = work_cycle(port.file, START, port.folder / "runs", None)
    order = daily_order(worked.run, worked.details(), date(2030, 6, 1), None, START)
    with ThreadPoolExecutor() as pool:
        jobs = {name: pool.submit(each.render, order) for name, each in FORMATS.items()}
    return {name: job.result() for name, job in jobs.items()} | {"run": worked.run}


def test_a_long_pdf_keeps_every_movement_under_its_headings(busy):
    every = pages(busy["pdf"])
    order = every[
        : 1 + next(n for n, page in enumerate(every) if "Exceptions In this order" in page)
    ]
    assert 1 < len(order) <= 5
    places = [" ".join(order).index(f" M{n:02} ") for n in range(60)]
    assert places == sorted(places)
    assert all("TUGS FORE" in page for page in order[:-2])
    assert re.search(r"NOT ASSESSED: [^.]+ \(Sat 22:45\)", order[0])
    for words in ("Tugs NOT KNOWN", "1.26 x the mean wind", "Wind by Met Example."):
        assert words in " ".join(order)
    for page in every:
        assert "the pilot and the harbour master decide. SYNTHETIC DATA" in page


def test_names_stay_text_in_the_pdf_and_a_missing_font_is_said(busy):
    first = pages(busy["pdf"])[0]
    for name in (*NAMES, "Sea [U+0378]", "MISSING FONT"):
        assert name in first


def test_the_spreadsheet_has_figures_as_figures_and_no_formula(busy):
    rows, planned = movements(busy["xlsx"]), busy["run"].movements[0]
    assert [row["Ship"].strip() for row in rows[:8]] == [*NAMES, NO_FONT]
    assert len(rows) == 60
    assert rows[0]["Time"] == datetime.fromisoformat("2030-06-01 00:15")
    assert (rows[0]["Wind, kn"], rows[0]["From, deg"]) == (5, 30)
    assert rows[0]["Pull aft, t"] == planned.aft.required_pull_t
    assert rows[0]["Tugs aft"] == ", ".join(planned.aft.tugs)
    assert 0 <= planned.wind_limit.gust_kn - rows[0]["Gust limit, kn"] < 1
    assert [rows[-1][key] for key in ("Status", "Tugs", "Pull aft, t")] == ["NOT ASSESSED", *"??"]
    book = openpyxl.load_workbook(BytesIO(busy["xlsx"]))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert all(sheet["A2"].value.startswith("SYNTHETIC DATA") for sheet in book)


def test_the_spreadsheets_chart_reads_the_hours(busy):
    book = openpyxl.load_workbook(BytesIO(busy["xlsx"]))
    name, cells = book["Outlook"]._charts[0].series[0].val.numRef.f.split("!")
    winds = [cell.value for (cell,) in book[name.strip("'")][cells]]
    assert winds == [5] * 23 + [None] * 2


def test_the_web_page_stands_alone_and_names_stay_text(busy):
    page = lxml.html.fromstring(busy["html"])
    assert page.xpath("//script | //link | //@src | //@href") == []
    ships = page.xpath("//td[@class='ship']//bdi/text()")
    assert (ships[:8], len(ships)) == ([*NAMES, NO_FONT], 60)
    assert page.xpath("//h2[contains(@class, 'section')]/text()")[:5] == [
        "Exceptions",
        "1-day outlook",
        "Savings against the guideline",
        "Sources",
        "Jobs by tug",
    ]


def test_rendering_does_not_load_the_netcdf_library():
    code = "import sys, tugcast.publish.daily_order; sys.exit('netCDF4' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_day_with_no_bookings_is_written_only_under_the_folder(tugcast, port, tmp_path):
    port.book()
    before = set(port.folder.iterdir())
    answer = tugcast("report", port.file, *AT, "--out", tmp_path / "out", "--json").json
    assert answer["subject"].endswith("Tug order, Test Port, Sat 01 Jun 2030: no movements")
    assert answer["files"] == {kind: str(tmp_path / "out" / f"{STEM}.{kind}") for kind in FORMATS}
    assert set(port.folder.iterdir()) == before
    assert "Nothing is booked" in pages((tmp_path / "out" / f"{STEM}.pdf").read_bytes())[0]


def test_the_next_day_keeps_its_tugs_and_says_what_changed(tugcast, port, tmp_path):
    port.edit("horizon_days = 0.5", "horizon_days = 2\nstart_step_min = 60")
    port.edit('"UTC"', '"Asia/Tokyo"')
    port.wind(towards(10, 210), hours=range(80))
    port.current(towards(0.1, 180), hours=range(80))
    port.write("tugs.csv", "name,bollard_pull_t\nA,150\nB,150\n")
    port.book("B1,Meridian Star,2030-06-02 09:00,main,0,180,starboard")
    assert tugcast("report", port.file, *AT, "--out", tmp_path).code == 0
    # A fresh plan would take these, as the weakest that do.
    port.write("tugs.csv", "name,bollard_pull_t\nA,150\nB,150\nC,140\nD,140\n")
    port.edit("09:00", "10:00", "bookings.csv")
    for _ in range(2):  # a second edition is still compared with yesterday's
        at = ("--at", "2030-06-01T22:00Z")
        answer = tugcast("report", port.file, *at, "--out", tmp_path, "--json").json
        assert answer["date"] == "2030-06-02"
        (row,) = movements((tmp_path / "tug-order-test-port-2030-06-02.xlsx").read_bytes())
        assert {row["Tugs fore"], row["Tugs aft"]} == {"A", "B"}
        assert row["Since yesterday"] == "Changed"
        first = pages((tmp_path / "tug-order-test-port-2030-06-02.pdf").read_bytes())[0]
        assert "CHANGED Time was Sun 02 Jun 09:00." in first


def test_marks_that_no_one_font_has_do_not_stop_the_pdf(tugcast, port, tmp_path):
    port.book("B1,Key 1\ufe0f\u20e3 a\u20dd,2030-06-01 06:00,main,0,180,starboard")
    assert tugcast("report", port.file, *AT, "--out", tmp_path).code == 0
    assert "06:00 Key" in pages((tmp_path / f"{STEM}.pdf").read_bytes())[0]


def test_a_damaged_record_of_yesterday_is_not_read_as_no_change(tugcast, port, tmp_path):
    (tmp_path / "order-runs").mkdir()
    (tmp_path / "order-runs" / "tug-order-test-port-2030-05-31.json").write_text("{")
    assert tugcast("report", port.file, *AT, "--out", tmp_path).code == 0
    assert "no order from yesterday" in pages((tmp_path / f"{STEM}.pdf").read_bytes())[0]


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("2030-05-31", "before the forecast, which starts on 2030-06-01 at 00:00 UTC"),
        ("2030-06-02", "after the forecast, which ends on 2030-06-01 at 12:00 UTC"),
        ("tomorrow", "'tomorrow' is not a date. Write it like"),
    ],
)
def test_a_day_outside_the_forecast_is_refused(tugcast, port, tmp_path, day, cause):
    out = tmp_path / "out"
    assert cause in tugcast("report", port.file, *AT, "--date", day, "--out", out).refusal
    assert not out.exists()


def test_if_one_file_cannot_be_written_none_is(tugcast, port, tmp_path):
    out = tmp_path / "out"
    (out / f"{STEM}.html").mkdir(parents=True)
    (out / f"{STEM}.pdf").write_text("the first edition")
    assert "could not be written" in tugcast("report", port.file, *AT, "--out", out).refusal
    assert [path.name for path in out.rglob("*") if path.is_file()] == [f"{STEM}.pdf"]
    assert (out / f"{STEM}.pdf").read_text() == "the first edition"


def test_the_towage_companys_copy_has_the_tugs_and_no_cost_on_letter_paper(tugcast, port, tmp_path):
    port.edit("horizon_days", 'paper = "Letter"\nhorizon_days')
    port.add('[fleet]\ncost_per_job = 777\ncurrency = "XTS"\n[[guideline]]\ntugs = 4')
    arguments = ("report", port.file, "--out", tmp_path / "out", *AT, "--json")
    answer = tugcast(*arguments, "--towage").json

    def texts(files):
        book = openpyxl.load_workbook(files["xlsx"])
        assert {sheet.page_setup.paperSize for sheet in book} == {1}  # Letter, in ECMA-376
        pdf = PdfReader(files["pdf"]).pages
        assert {(page.mediabox.width, page.mediabox.height) for page in pdf} == {(612, 792)}
        return [
            str([row for sheet in book for row in sheet.values]),
            " ".join(page.extract_text() for page in pdf),
            Path(files["html"]).read_text(encoding="utf-8"),
        ]

    assert all("XTS" in text for text in texts(answer["files"]))
    for text in texts(answer["towage_files"]):
        assert "Meridian Star" in text
        assert not re.search("XTS|777|[Cc]ost|[Ss]aving", text)
    port.edit("06:00", "07:00", "bookings.csv")
    assert all("07:00" in text for text in texts(tugcast(*arguments).json["towage_files"])[1:])
