"""The four answers, on weather built so that they are known.

The ship and its conditions are those of the wind-and-current swing case: in a BREEZE it needs
80.9 t fore and 131.5 t aft before the margin, and so two tugs of 80 t at each end.
"""

import csv
import json
import shutil
import subprocess
import sys
import tomllib
from datetime import UTC, datetime
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support.builders import GOOD_BOOKING, START, VESSELS, by_time, towards, write_grid
from support.paths import DATA

pytestmark = pytest.mark.slow

BREEZE_KN, STORM_KN = 25 / 1.26, 70
DAY = ("--from", "2030-06-01", "--to", "2030-06-01")
TWO_DAYS = ("--from", "2030-06-01", "--to", "2030-06-02")


def blow(port, knots, first_h=0, name="wind.nc"):
    """Each hour's wind holds for the whole of the swing that starts on that hour."""
    hours = first_h + np.arange(2 * len(knots)) / 2
    port.wind(by_time(np.repeat(knots, 2) * towards(1, 210)), name, hours=hours)


def flow(port, last_h, first_h=0):
    port.current(towards(0.5, 180), hours=range(first_h, last_h + 1, 3))


@pytest.fixture
def hindcast(tugcast, port):
    port.write("tugs.csv", "name,bollard_pull_t\n" + "".join(f"{name},80\n" for name in "ABCDEF"))
    port.add("[method]\nreversal_t = 500")
    flow(port, 51)
    blow(port, [BREEZE_KN] * 48)

    def call(*options):
        return tugcast("hindcast", port.file, *(options or DAY), "--workers=1", "--json")

    return call


def only_ship(outcome):
    (ship,) = outcome.json["ships"]
    return ship


def counted(ship):
    return {name: hours for name, hours in ship["hours"].items() if hours}


def file_of(outcome, name):
    return Path(outcome.json["folder"], name)


def rows_of(outcome, name):
    with file_of(outcome, name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def states(outcome, name="state"):
    variable = xr.load_dataset(file_of(outcome, "hours.nc"))[name]
    meanings = dict(zip(variable.flag_values, variable.flag_meanings.split(), strict=True))
    return [meanings.get(value) for value in variable.values[0]]


def test_an_hour_has_the_pull_of_the_swing_case(hindcast):
    case = json.loads((DATA / "swing_cases/wind-and-current-full.json").read_text())
    hours = xr.load_dataset(file_of(hindcast(), "hours.nc"))
    for end in ("fore", "aft"):
        expected_kn = 1.2 * case[f"{end}_peak_t"] * 9.80665
        assert hours[f"{end}_required_pull"].values == pytest.approx(expected_kn, rel=0.01)
    assert (hours.tug_count == 4).all()
    assert str(hours.time.values[-1]).startswith("2030-06-01T23:00")


@pytest.mark.parametrize("direction", ["starboard", ""])
def test_every_hour_agrees_with_a_run(hindcast, port, direction):
    port.book(GOOD_BOOKING.replace("starboard", direction))
    port.edit("horizon_days = 0.5", "horizon_days = 1.5")
    port.edit("bollard_pull_t\nA,80", "bollard_pull_t,working_hours\nA,80,06:00-18:00", "tugs.csv")
    hours = np.arange(51)
    veering = [towards(4 + 1.3 * (7 * hour % 31), 47 * hour) for hour in hours]
    port.wind(by_time(veering), hours=hours)
    port.current(by_time(towards(0.8, 150) * np.sin(0.5 * hours + 1)), hours=hours)
    outcome = hindcast("--from", "2030-06-01T02:00", "--to", "2030-06-02T12:00")
    replayed = xr.load_dataset(file_of(outcome, "hours.nc")).isel(ship=0)
    run = xr.load_dataset(port.cycle().folder / "start_times.nc").isel(movement=0)
    run = run.sel(time=replayed.time)

    assert set(states(outcome)) >= {"adequate", "marginal", "weather"}
    can = run.status.min("direction") <= 1
    assert ((replayed.state <= 1) == can).all()
    for name in ("fore_required_pull", "aft_required_pull", "wind_speed", "current_speed"):
        assert np.isclose(replayed[name], run[name], rtol=1e-5).any(axis=0).all()


def test_hours_lost_are_the_hours_of_storm(hindcast, port):
    blow(port, [5] * 10 + [STORM_KN] * 3 + [5] * 11)
    outcome = hindcast()
    ship = only_ship(outcome)
    assert counted(ship) == {
        **{"adequate": 21, "cannot_swing": 3, "weather": 3},
        "guideline_no_row": 24,
    }
    assert states(outcome)[9:14] == ["adequate", "weather", "weather", "weather", "adequate"]
    assert ship["per_year"] is None
    (row,) = rows_of(outcome, "ships.csv")
    assert (row["cannot_swing_h"], row["cannot_swing_h_per_year"]) == ("3", "")


def test_hours_lost_to_the_tide_are_not_gained_by_a_tug(hindcast, port):
    port.add('[[forecast]]\nprovides = ["level"]\nfiles = "level.nc"')
    level_m = by_time(np.repeat([0.1] * 20 + [-2.5] * 4, 2))
    write_grid(port.folder / "level.nc", ["zos"], level_m, hours=np.arange(48) / 2, units="m")
    hours = only_ship(hindcast())["hours"]
    assert (hours["depth"], hours["cannot_swing"], hours["gained"]) == (4, 4, 0)


@pytest.mark.parametrize(("pull_t", "gained"), [(105, 20), (30, 0)])
def test_one_more_tug_gains_the_hours_that_it_is_strong_enough_for(hindcast, port, pull_t, gained):
    # A breeze takes 102 t fore and 151 t aft: two tugs of 80 t hold only the stern.
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,80\n")
    blow(port, [BREEZE_KN] * 20 + [STORM_KN] * 4)
    hours = only_ship(hindcast(*DAY, f"--extra-tug-t={pull_t}"))["hours"]
    assert (hours["cannot_swing"], hours["gained"]) == (24, gained)


def test_hours_lost_to_a_shift_are_told_from_hours_lost_to_weather(hindcast, port):
    tugs = "name,bollard_pull_t,working_hours\nA,80,\nB,80,\nC,80,\nD,80,05:30-18:00\n"
    port.write("tugs.csv", tugs)
    blow(port, [STORM_KN] + [BREEZE_KN] * 23)
    outcome = hindcast()
    assert states(outcome) == ["weather"] + ["off_duty"] * 5 + ["marginal"] * 12 + ["off_duty"] * 6
    assert only_ship(outcome)["hours"]["gained"] == 11


def test_hired_and_laid_up_tugs_do_not_count(hindcast, port):
    port.write("tugs.csv", "name,bollard_pull_t,notice_h\nA,80,\nB,80,\nC,100,12\nD,100,\n")
    port.add('[[outage]]\ntug = "D"')
    answer = hindcast().json
    assert [tug["name"] for tug in answer["tugs"]] == ["A", "B"]
    assert answer["ships"][0]["hours"]["cannot_swing"] == 24
    assert len(answer["assumptions"]) == 3
    assert "no allowance is made for a forecast's error" in answer["assumptions"][2]


@pytest.mark.parametrize(
    ("row", "in_breeze", "in_storm"),
    [
        ("tugs = 3", "too_few", "too_few"),
        ("tugs = 4", "right", "too_few"),
        ("tugs = 5", "too_many", "too_few"),
        ("tugs = 5\nbollard_pull_t = 40", "too_few", "too_few"),
        ("swings = false", "needless_ban", "right"),
        ("tugs = 4\nmax_wind_kn = 30", "right", "no_row"),
    ],
)
def test_the_guideline_is_set_beside_the_physics(hindcast, port, row, in_breeze, in_storm):
    port.add(f"[order]\nguideline_is_floor = true\n[[guideline]]\n{row}")
    blow(port, [BREEZE_KN] * 20 + [STORM_KN] * 4)
    outcome = hindcast()
    assert states(outcome, "guideline") == [in_breeze] * 20 + [in_storm] * 4
    assert only_ship(outcome)["hours"]["cannot_swing"] == 4


@pytest.mark.parametrize(
    ("rules", "too_few"),
    [
        ("min_tugs = 5\n[[guideline]]\ntugs = 4", True),
        ("min_tugs = 5\n[[guideline]]\ntugs = 5", False),
        ("[[vessel_class]]\nmin_pull_t = 330\n[[guideline]]\ntugs = 4", True),
        ("[[vessel_class]]\nmin_pull_t = 320\n[[guideline]]\ntugs = 4", False),
        # There is room for only 80 t at each end.
        ("max_tugs_per_end = 1\n[[guideline]]\ntugs = 6", True),
    ],
)
def test_a_run_and_a_hindcast_judge_the_guideline_alike(hindcast, port, rules, too_few):
    port.add(f'{rules}\n[order]\ncover = "forecast"')
    assert port.movement()["guideline"]["too_few"] is too_few
    assert set(states(hindcast(), "guideline")) == {"too_few" if too_few else "right"}


def test_the_supported_table_never_gives_too_few(hindcast, port):
    """In one hour the stream is too strong, which a table by wind alone would hide."""
    blow(port, [BREEZE_KN] * 120 + [24] * 201 + [5] * 39)
    stream = np.full(720, towards(0.5, 180))
    stream[400:402] *= 3
    port.current(by_time(stream), hours=np.arange(720) / 2)
    period = ("--from", "2030-06-01", "--to", "2030-06-15")
    first = hindcast(*period)
    ship = only_ship(first)
    assert ship["max_current_kn"] == 0.5
    bands = {band["max_wind_kn"]: band for band in ship["table"]}
    assert [bands[kn]["hours"] for kn in (10, 15, 20, 25, 30)] == [39, 0, 120, 200, 0]
    assert (bands[20]["tugs"], bands[20]["thin"], bands[10]["thin"]) == (4, False, True)
    assert bands[15]["tugs"] is bands[30]["tugs"] is None

    port.add(file_of(first, "guideline.toml").read_text())
    second = hindcast(*period)
    assert states(second, "guideline")[200] == "right"
    hours = only_ship(second)["hours"]
    assert hours["guideline_too_few"] == hours["guideline_no_row"] == 0
    assert hours["guideline_needless_ban"] == 0
    deeper = only_ship(hindcast(*DAY, "--draft-m=14"))["hours"]
    assert deeper["guideline_no_row"] == 24


def test_a_band_with_an_hour_beyond_the_fleet_is_banned_with_all_above(hindcast, port):
    blow(port, [BREEZE_KN] * 23 + [34])
    table = only_ship(hindcast())["table"]
    assert [band["swings"] for band in table] == [True] * 5 + [False] * 3


@pytest.mark.parametrize("fault", [np.nan, 500])
def test_missing_or_impossible_wind_is_never_workable(hindcast, port, fault):
    blow(port, [5] * 10 + [fault] * 4 + [5] * 10)
    outcome = hindcast()
    assert counted(only_ship(outcome)) == {"adequate": 20, "no_data": 4, "guideline_no_row": 20}
    assert states(outcome, "state_with_extra_tug")[10:14] == ["no_data"] * 4
    assert xr.load_dataset(file_of(outcome, "hours.nc")).tug_count[0, 10:14].isnull().all()
    (gap,) = outcome.json["gaps"]
    assert "June 2030: 4 of 24 hours" in gap
    assert "value at 2030-06-01 10:00" in gap
    assert "4 of the 24 hours" in file_of(outcome, "report.html").read_text()


def test_a_damaged_file_costs_only_its_own_hours(hindcast, port):
    blow(port, [5] * 24)
    port.write("wind-2.nc", "half a download")
    outcome = hindcast(*TWO_DAYS)
    assert only_ship(outcome)["hours"]["no_data"] == 24
    assert "wind-2.nc" in outcome.json["problems"][0]


def test_a_swing_may_span_two_months_and_two_files(hindcast, port):
    flow(port, 24, first_h=-24)
    port.wind(towards(5, 0), "wind.nc", hours=range(-24, 0))
    port.wind(towards(5, 0), "wind-june.nc", hours=range(25))
    outcome = hindcast("--from", "2030-05-31", "--to", "2030-06-01")
    assert (outcome.json["months"], only_ship(outcome)["hours"]["adequate"]) == (2, 48)


def test_a_year_weighs_each_month_by_its_length_not_by_its_data(hindcast, port):
    """January is all storm, and half of it is missing."""
    first_h = round((datetime(2031, 1, 1, tzinfo=UTC) - START).total_seconds() / 3600)
    port.edit("depth_m = 16.2", "depth_m = 16.2\nstill_water = true")
    blow(port, [STORM_KN] * 372, first_h)
    port.wind(towards(5, 0), "wind-later.nc", hours=first_h + np.arange(744, 8767, 6))
    outcome = hindcast("--from", "2031", "--to", "2031")
    ship = only_ship(outcome)
    assert (ship["hours"]["cannot_swing"], ship["hours"]["no_data"]) == (372, 372)
    assert ship["per_year"]["cannot_swing"] == 744
    assert ship["cannot_swing_share_by_month"] == [1] + [0] * 11
    assert [(r["year"], r["no_data_h"]) for r in rows_of(outcome, "years.csv")] == [("2031", "372")]
    report = file_of(outcome, "report.html").read_text()
    assert "744 hours a year" in report
    assert "Jan: 100%. Feb: 0%." in report


def test_a_ship_with_no_data_shows_no_zero(hindcast, port):
    port.add('[[basin]]\nid = "far"\nlat = 40\nlon = 0\ndiameter_m = 600\ndepth_m = 17')
    outcome = hindcast(*DAY, "--basin=main", "--basin=far")
    far = rows_of(outcome, "ships.csv")[1]
    assert (far["basin"], far["no_data_h"], far["cannot_swing_h"]) == ("far", "24", "")
    assert "NOT ASSESSED" in file_of(outcome, "report.html").read_text()


def test_a_ship_is_tried_in_each_swing_and_draft_of_its_bookings(hindcast, port):
    second = "B2,Meridian Star,2030-06-01 09:00,main,90,120,port,15.9"
    port.book(GOOD_BOOKING + ",", second, columns=",draft_m")
    port.write("vessels.csv", VESSELS + "Tern,general_cargo,100,,16,6,,,\n")
    star, tern = hindcast().json["ships"]
    assert star["swings"] == ["180° to starboard from 000°", "120° to port from 090°"]
    assert (star["drafts_m"], star["hours"]["depth"]) == ([13.5, 15.9], 24)
    assert (tern["swings_from"], len(tern["swings"])) == (["default"], 4)
    assert "Estimated" in " ".join(tern["assumptions"])

    star = only_ship(hindcast(*DAY, "--ship=meridian star", "--draft-m=12", "--heading-deg=30"))
    assert (star["swings"], star["drafts_m"]) == (["180° from 030°"], [12])
    assert star["hours"]["depth"] == 0


def test_only_months_whose_inputs_changed_are_worked_again(hindcast, port):
    def reused():
        outcome = hindcast("--from", "2030-05", "--to", "2030-06")
        return outcome.json["months_reused"], only_ship(outcome)["hours"]["cannot_swing"]

    flow(port, 300, first_h=-300)
    (port.folder / "wind.nc").unlink()
    blow(port, [5] * 24, -240, "wind-may.nc")
    blow(port, [5] * 24, 240, "wind-june.nc")
    assert [reused(), reused()] == [(0, 0), (2, 0)]
    blow(port, [STORM_KN] * 24, 240, "wind-june.nc")
    assert reused() == (1, 24)
    for month in (port.folder / "hindcasts/months").glob("2030-06-*"):
        month.write_bytes(month.read_bytes()[:-50])
    assert reused() == (1, 24)
    port.write("tugs.csv", "name,bollard_pull_t\nA,10\n")
    assert reused() == (0, 48)


def test_names_stay_text(hindcast, port):
    names = ["<script>alert(1)</script>", "=1+1", "#import", "Ægir 長江"]
    header, row = VESSELS.splitlines()
    port.write(
        "vessels.csv", "\n".join([header, *(row.replace("Meridian Star", n) for n in names)])
    )
    port.edit("Test Port", "<b>Port\\n[port]")
    port.edit("A,80", "<i>,80", "tugs.csv")
    outcome = hindcast(*DAY, "--heading-deg=0")
    tags, texts, parser = set(), set(), HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.add
    parser.feed(file_of(outcome, "report.html").read_text(encoding="utf-8"))
    assert {*names, "<i>", "<b>Port [port]"} <= texts
    assert "svg" in tags
    assert not tags & {"script", "i", "link", "img"}
    for table in ("ships.csv", "years.csv", "table.csv"):
        assert {row["vessel"] for row in rows_of(outcome, table)} == {*names, "'=1+1"} - {"=1+1"}
    rows = tomllib.loads(file_of(outcome, "guideline.toml").read_text(encoding="utf-8"))
    assert list(rows) == ["guideline"]


def test_the_terminal_shows_the_answers_and_the_gaps(hindcast, tugcast, port):
    blow(port, [5] * 10 + [STORM_KN] * 3 + [5] * 7)
    outcome = tugcast("hindcast", port.file, *DAY)
    said = " ".join(outcome.out.split())
    assert (outcome.code, outcome.err) == (0, "")
    assert "Meridian Star main 3 0 4" in said
    assert "the pilot and the harbour master decide" in said
    assert Path(said.split()[-1]).is_file()


def test_the_netcdf_file_follows_the_conventions(hindcast):
    checker = Path(sys.executable).with_name("compliance-checker")
    command = [checker, "--test=cf:1.11", "--criteria=strict", file_of(hindcast(), "hours.nc")]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (checked.returncode, "All tests passed" in checked.stdout) == (0, True), checked.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--from=June", "--to=2030"), "--from: 'June' is not a date"),
        (("--from=2030", "--to=2030-13"), "--to: "),
        (("--from=2031", "--to=2030"), "Give a later --to"),
        (("--from=2010", "--to=2010"), "wind*.nc runs from 2030-06-01"),
        ((*DAY, "--ship=Meridian Start"), "Did you mean 'Meridian Star'?"),
        ((*DAY, "--basin=inner"), "the port has no 'inner'"),
        ((*DAY, "--scheduler=tcp://127.0.0.1:1"), "Give one."),
    ],
)
def test_bad_options_are_refused(hindcast, options, words):
    assert words in hindcast(*options).refusal


def test_a_port_that_cannot_be_replayed_is_refused_with_the_cause(hindcast, port):
    assert "could not be written" in hindcast(*DAY, "--out", port.file).refusal
    port.edit("lat = 50.0", "lat = 40.0")
    assert "off its grid" in hindcast().refusal
    port.edit('files = "wind*.nc"', 'provider = "gfs"')
    assert "providers keep no archive" in hindcast().refusal
    assert [path.name for path in (port.folder / "hindcasts").iterdir()] == ["months"]


def test_real_era5_wind_is_the_files_own(hindcast, port, shared):
    for path in shared.glob("forecasts/brindisi-era5-*.nc"):
        shutil.copy(path, port.folder / f"wind-{path.name}")
    (port.folder / "wind.nc").unlink()
    port.edit("lat = 50.0\nlon = -7.0", "lat = 40.75\nlon = 18.0\nstill_water = true")
    port.edit('[[forecast]]\nprovides = ["current"]\nfiles = "current*.nc"', "")
    outcome = hindcast("--from=2023-10", "--to=2023-10")
    # Five days, less the swing that would end after the last step.
    assert only_ship(outcome)["hours"]["no_data"] == 744 - 119

    day = xr.load_dataset(shared / "forecasts/brindisi-era5-wind-20231009.nc")
    at_node = day.sel(lat=40.75, lon=18.0)
    speed_ms = np.hypot(at_node.U10M, at_node.V10M).values
    highest_ms = np.maximum(speed_ms[:-1], speed_ms[:-1] + np.diff(speed_ms) * 1230 / 3600)
    replayed = xr.load_dataset(file_of(outcome, "hours.nc")).wind_speed[0]
    assert replayed.sel(time=day.time[:-1]).values == pytest.approx(highest_ms, abs=0.01)
