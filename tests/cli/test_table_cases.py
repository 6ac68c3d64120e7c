"""The tables in tests/data/tables, which were once misread or refused, through the real commands.

A case holds only the files that differ from those of tests/data/tables/base.
"""

import shutil
import tomllib

import pytest

from support.builders import KNOT
from support.paths import DATA

AT = "--at=2027-03-01T00:00Z"


@pytest.fixture
def case(tmp_path, monkeypatch):
    """Makes a case's files the working folder."""

    def enter(name):
        for folder in ("base", name):
            shutil.copytree(DATA / "tables" / folder, tmp_path, dirs_exist_ok=True)
        monkeypatch.chdir(tmp_path)

    return enter


@pytest.fixture
def check(case, tugcast, tmp_path):
    """Checks a case, or checks it again once the lines that it printed are pasted."""

    def call(name=None, paste=""):
        if name:
            case(name)
        with (tmp_path / "port.toml").open("a", encoding="utf-8") as file:
            file.write(f"\n{paste}\n")
        return tugcast("check", "port.toml", AT, "--json").json

    return call


@pytest.fixture
def sampled(case, tugcast):
    def call(name, file, kind, *settings, time="01:00"):
        case(name)
        place = ("--lat=52", "--lon=4", f"--time=2027-03-01T{time}Z", "--json")
        return tugcast("sample", file, "--kind", kind, *place, *(f"--set={s}" for s in settings))

    return call


def booked(answer, *keys):
    return [tuple(booking[key] for key in keys) for booking in answer["bookings"]]


def test_all_midnight(check):
    assert booked(check("all-midnight"), "time_confirmed") == [(False,)] * 6


def test_bare_series(sampled):
    assert sampled("bare-series", "level.noos", "level").json["level_m"] == 2.46


def test_days_across(sampled):
    refusal = sampled("days-across", "tides.html", "level", "timezone=UTC").refusal
    assert "a column for each day, which is not read" in refusal


def test_departure_column_dropped(check):
    before = check("departure-column-dropped")
    assert "'Previsão Saída' is not used" in before["problems"][0]
    after = check(paste=before["paste"])
    assert after["problems"] == []
    assert [time[8:16] for kind, time in booked(after, "kind", "time") if kind == "departure"] == [
        "03T06:00",
        "04T09:00",
    ]


def test_draft_column_dropped(check):
    before = check("draft-column-dropped")
    assert "'Cal' is not used" in before["problems"][0]
    assert booked(check(paste=before["paste"]), "draft_m") == [(12.5,)]


def test_excel_half_swapped(check):
    (problem,) = check("excel-half-swapped")["problems"]
    assert "swapped day and month" in problem


def test_gust_column_dropped(sampled):
    asked = ("gust-column-dropped", "pier.dat", "wind", "timezone=UTC")
    (warning,) = sampled(*asked).json["warnings"]
    assert "'WindSpeed_Max (knots)' is not used" in warning
    named = sampled(*asked, "variables.gust=WindSpeed_Max").json
    assert (named["gust_ms"], named["warnings"]) == (round(39 * KNOT, 2), [])
    assert sampled(*asked, "ignore=WindSpeed_Max").json["warnings"] == []


def test_header_missed(sampled):
    assert sampled("header-missed", "gauge.csv", "level").json["level_m"] == 0.93


def test_html_cell_label(check):
    assert booked(check("html-cell-label"), "kind", "berth") == [("arrival", "North Quay")] * 2


def test_html_footnote(check):
    assert check("html-footnote")["vessels"][0]["bow_thruster_kw"] == 800


def test_html_hidden_text(check):
    assert booked(check("html-hidden-text"), "vessel") == [("Grey Heron",)]


def test_no_direction(sampled):
    refusal = sampled("no-direction", "mast.csv", "wind").refusal
    assert "the directions in its column wind_direction are all missing" in refusal


def test_other_ports_rows(check):
    before = check("other-ports-rows")
    assert "'Port' is not used" in before["problems"][0]
    after = check(paste=before["paste"])
    assert (booked(after, "kind"), after["problems"]) == ([("departure",)], [])


@pytest.mark.parametrize("settings", [(), ("units.direction=deg",)])
def test_scaled_unit_remedy(sampled, settings):
    answer = sampled("scaled-unit-remedy", "mast.csv", "wind", *settings).json
    assert (answer["speed_kn"], answer["from_deg"]) == (23.76, 270)


def test_time_header(check):
    assert booked(check("time-header"), "time") == [("2027-03-02T14:00:00+00:00",)]


def test_title_statement(sampled):
    assert sampled("title-statement", "mast.csv", "wind").json["from_deg"] == 280


def test_verify_settings(case, tugcast):
    case("verify-settings")
    command = ("verify", "port.toml", "--forecasts=past.csv", "--observed=measured.csv", "--json")
    assert "has no time zone. Set timezone" in tugcast(*command).refusal
    assert tugcast(*command, "--set=timezone=UTC").json["overall"]["forecasts"] > 0


def test_zone_letters(sampled, check):
    asked = ("zone-letters", "tide.csv", "level")
    assert "'EST' stands for several time zones" in sampled(*asked, time="17:00").refusal
    assert "'EST' stands for several time zones" in check()["problems"][0]
    assert sampled(*asked, "timezone=Australia/Brisbane", time="17:00").json["level_m"] == 2.39


def test_check_opens_with_its_problems_and_then_the_lines_to_paste(case, tugcast):
    case("draft-column-dropped")
    lines = [line for line in tugcast("check", "port.toml", AT).out.splitlines() if line]
    assert lines[1] == "Problems"
    assert lines.index('draft_m = "Cal"  # 12,50') < lines.index("Assumptions and estimates")


def test_lists_in_an_unknown_language_are_set_up_in_one_step(case, tugcast, check, tmp_path):
    case("base")
    lists = {
        "bookings": "Lp;Jednostka;Przybycie;Odejście;Zan.;Agent\n"
        "1;Grey Heron;2027-03-02 14:00;2027-03-02 23:00;11,2;Baltic\n"
        "2;Amber Dawn;2027-03-02 16:00;2027-03-02 22:00;8,4;Baltic\n",
        "vessels": "Πλοίο,Μήκος,Βύθισμα\nGrey Heron,294,9.5\nAmber Dawn,200,8.5\n",
        "tugs": "Буксир,Тяга,Год\nAtlas,80,2011\nBoreas,70,2019\n",
    }
    for name, text in lists.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    refusal = tugcast("check", "port.toml", AT).refusal
    paste, _, others = refusal.partition("port file:\n")[2].partition("Other columns")
    assert "bookings, Agent: Baltic" in others
    assert "Baltic" not in paste
    answer = check(paste=paste)
    assert booked(answer, "vessel", "kind", "draft_m")[:2] == [
        ("Grey Heron", "arrival", 11.2),
        ("Grey Heron", "departure", 11.2),
    ]
    assert [tug["bollard_pull_t"] for tug in answer["tugs"]] == [80, 70]
    assert [(ship["loa_m"], ship["draft_m"]) for ship in answer["vessels"]] == [
        (294, 9.5),
        (200, 8.5),
    ]
    assert answer["problems"] == []


MAST = "Zaman (UTC),Rüzgâr (kn),Yön (°),Hamle (kn),Nem (%)\n" + "".join(
    f"2027-02-28 23:{minute},{mean},240,{mean + 9},40\n"
    for minute, mean in ((30, 20), (40, 22), (50, 21))
)


def test_an_anemometers_files_are_checked_and_set_up_in_one_step(case, check, tmp_path):
    case("base")
    entry = '[[anemometer]]\nname = "Pier"\nheight_m = 10\nfiles = "mast*.csv"'
    assert "Pier: no file matches" in check(paste=entry)["problems"][0]
    (tmp_path / "mast.csv").write_text(MAST, encoding="utf-8")
    before = check()
    assert "holds no wind under a name" in before["problems"][0]
    assert tomllib.loads(before["paste"])["variables"] == {
        "wind_speed": "Rüzgâr (kn)",
        "wind_direction": "Yön (°)",
        "gust": "Hamle (kn)",
    }
    after = check(paste=before["paste"])
    (sensor,) = after["anemometers"]
    assert (sensor["readings"], sensor["has_gusts"], after["problems"]) == (3, True, [])


def test_unread_gusts_raise_an_alert_and_samples_stay_out_of_the_run(port):
    rows = "".join(f"2030-06-01 {hour:02}:00,20,210,31\n" for hour in range(15))
    port.write("wind.nc", f"time (UTC),wind_speed (kn),wind_from,Piek (kn)\n{rows}")
    port.book("B1,Meridian Star,2030-06-01 06:00,main,0,180,port,Ann Smith", columns=",Loods")
    run = port.run()
    assert [a["kind"] for a in run["alerts"] if "'Piek (kn)'" in a["message"]] == ["forecast"]
    assert "Smith" not in str(run)
