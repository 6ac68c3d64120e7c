"""The installed command, used as a port would use it."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support.builders import KNOT, said, write_grid
from support.paths import ROOT
from tugcast.demo.folders import write_demo
from tugcast.run import run_cycle

pytestmark = pytest.mark.slow

COMMAND = Path(sys.executable).with_name("tugcast")
CONFIG = ROOT / "config"


def installed(*arguments, **options):
    done = subprocess.run([COMMAND, *arguments], capture_output=True, check=False, **options)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


@pytest.fixture(scope="module")
def levant(shared, tmp_path_factory):
    port, out = shared / "ports" / "levant" / "port.toml", tmp_path_factory.mktemp("levant")
    result = json.loads(installed("run", port, "--at", "2006-07-12T18:00Z", "--out", out, "--json"))
    return {movement["id"]: movement for movement in result["movements"]}


def test_levant_is_assessed_for_the_whole_week(levant):
    pulls = {"Atlas": 80, "Boreas": 70, "Castor": 70, "Delphin": 60, "Eos": 45}
    assert list(levant) == [f"L{number}" for number in range(1, 9)]
    for movement in levant.values():
        assert movement["status"] == "adequate"
        assert all(
            w["status"] == "adequate" or "held for" in w["reason"] for w in movement["windows"]
        )
        assert movement["windows"][0]["start"] == "2006-07-12T21:00:00+03:00"
        assert movement["windows"][-1]["end"] == "2006-07-19T21:10:00+03:00"
        assert "nearest wet cell" in said(movement)
        for end in (movement["fore"], movement["aft"]):
            assert len(end["tugs"]) == end["tug_count"]
            assert max(sum(pulls[tug] for tug in end["tugs"]), 1.9) >= end["advised_pull_t"]
            assert end["advised_pull_t"] >= end["required_pull_t"]
    assert "Estimated from type" in said(levant["L7"])
    assert "Estimated from type" not in said(levant["L1"])


def test_levant_wind_matches_xarray(levant, shared):
    files = sorted((shared / "forecasts").glob("beirut-wind-*.nc"))
    wind = xr.concat([xr.load_dataset(path) for path in files], "time")
    speed = np.hypot(wind.U10M, wind.V10M).interp(lat=33.912, lon=35.52)
    for movement in levant.values():
        start = datetime.fromisoformat(movement["time"]).astimezone(UTC).replace(tzinfo=None)
        ends = [start, start + timedelta(seconds=movement["duration_s"])]
        assert movement["wind_kn"] == pytest.approx(
            float(speed.interp(time=ends).max()) / KNOT, abs=0.1
        )


def test_check_says_what_the_forecasts_cover(tugcast, shared):
    arguments = ("check", shared / "ports" / "levant" / "port.toml", "--at", "2006-07-17T00:00Z")
    coverage = tugcast(*arguments, "--json").json["basins"][0]["coverage"]
    # The current ends 3.5 days into the 7, and the wind 6 hours later.
    assert coverage["current"]["covered_share"] == pytest.approx(0.5, abs=0.001)
    assert coverage["wind"]["covered_share"] == pytest.approx(90 / 168, abs=0.001)
    assert coverage["wind"]["sources"][0]["variables"] == ["U10M", "V10M"]
    printed = " ".join(tugcast(*arguments).out.split())
    for fact in ("Atlas 80 t", "L7: Estimated", "ends at 2006-07-20 12:00 UTC", "6.6 km away"):
        assert fact in printed


def test_demo_runs_twice_in_one_folder_briefly_and_in_full(tmp_path):
    brief, full = (
        installed("demo", "--no-serve", *more, cwd=tmp_path).decode()
        for more in ([], ["--verbose"])
    )
    for fact in ("Synthetic data", "INADEQUATE", "the pilot and the harbour master decide"):
        assert all(fact in " ".join(printed.split()) for printed in (brief, full))
    lines = brief.splitlines()
    assert (lines[2], len(lines) < 70) == ("Needs attention", True)
    assert [line[14:17] for line in lines if line[14:16] in ("A0", "A1", "A2")][-25:] == [
        f"A{number:02}" for number in range(1, 26)
    ]
    assert ("Thrusters counted on" in brief, "Thrusters counted on" in full) == (False, True)
    assert len(list((tmp_path / "forecasts" / "demo" / "runs").glob("*/run.json"))) == 2


@pytest.mark.parametrize("now", ["2027-03-26T23:59", "2027-07-09T06:07", "2027-10-29T13:30"])
def test_the_demo_week_has_a_gale_whenever_it_starts(tmp_path, now):
    at = datetime.fromisoformat(f"{now}Z")
    result = run_cycle(write_demo(tmp_path, at), at=at).result
    movements = result["movements"] + result["berthings"]
    assert (result["synthetic"], len(movements), len({m["basin"] for m in movements})) == (
        True,
        25,
        2,
    )
    assert {m["status"] for m in movements} >= {"adequate", "inadequate"}
    causes = {w["cause"] for m in movements for w in m["windows"]}
    assert causes >= {None, "weather", "depth", "other_job"}
    alerts = {alert["kind"] for alert in result["alerts"]}
    assert alerts >= {"inadequate", "placed_order", "guideline", "basin_clash"}
    assert result["guideline"]["movements"] > 20


@pytest.mark.parametrize("command", [("init",), ("demo", "--dir")])
def test_no_ones_port_is_overwritten(tugcast, port, command):
    before = {path: path.read_bytes() for path in port.folder.iterdir()}
    assert "already exists" in tugcast(*command, port.folder).refusal
    assert {path: path.read_bytes() for path in port.folder.iterdir()} == before
    assert "cannot be written" in tugcast(*command, port.file / "below").refusal


def test_init_gives_a_port_that_runs_once_it_has_forecasts(tugcast, tmp_path):
    folder = tmp_path / "new [port]"
    port_file = Path(tugcast("init", folder, "--json").json["files"][0])
    assert "no file matches" in tugcast("check", port_file, "--json").json["problems"][0]

    now_h = (datetime.now(UTC) - datetime(2030, 6, 1, tzinfo=UTC)) // timedelta(hours=1)
    hours = range(now_h, now_h + 50)
    write_grid(folder / "forecasts" / "wind-1.nc", ("u10", "v10"), 5, hours=hours)
    write_grid(folder / "forecasts" / "current-1.nc", ("uo", "vo"), 0.1, hours=hours)
    movements = tugcast("run", port_file, "--json").json["movements"]
    assert [movement["status"] for movement in movements] == ["adequate"] * 2


def test_an_offline_starter_covers_its_week_and_says_that_it_is_invented(tugcast, tmp_path):
    name = 'Port "Æ" \\ $1'
    tugcast("init", tmp_path, "--offline", "--name", name, "--timezone", "Pacific/Auckland")
    assert tugcast("check", tmp_path / "port.toml", "--json").json["problems"] == []
    run = tugcast("run", tmp_path / "port.toml", "--json").json
    assert (run["port"], run["timezone"], run["synthetic"]) == (name, "Pacific/Auckland", True)
    assert [movement["status"] for movement in run["movements"]] == ["adequate"] * 2
    assert "not_assessed" not in [window["status"] for window in run["movements"][0]["windows"]]


def test_init_writes_nothing_for_a_wrong_zone_or_over_a_forecast(tugcast, tmp_path):
    assert "'Europe/Lisbon'" in tugcast("init", tmp_path, "--timezone", "Europe/Lisboa").refusal
    (tmp_path / "forecasts").mkdir()
    (tmp_path / "forecasts" / "invented-tides.csv").write_text("mine")
    assert "tides.csv: already exists" in tugcast("init", tmp_path, "--offline").refusal
    assert [path.name for path in tmp_path.rglob("*.*")] == ["invented-tides.csv"]


def test_the_starters_commented_keys_are_real_and_show_the_defaults(tugcast, tmp_path):
    tugcast("init", tmp_path)
    port_file = tmp_path / "port.toml"
    plain = run_cycle(port_file).result["settings"]
    lines = port_file.read_text().splitlines()
    keys = (
        line[2:] if line[:2] == "# " and (" = " in line or line[2] == "[") else line
        for line in lines
    )
    port_file.write_text("\n".join(keys))
    uncommented = run_cycle(port_file).result["settings"]
    assert uncommented["vessel_class"]
    assert all(uncommented[key] == plain[key] for key in ("port", "forecast", "method", "order"))


def test_the_examples_in_config_are_valid(tugcast):
    assert tugcast("swing", CONFIG / "swing.toml", "--json").json["aft_peak_t"] > 0
    checked = tugcast("check", CONFIG / "tidal-port" / "port.toml", "--json").json
    assert len(checked["bookings"]) == 3
    assert all("no file matches" in problem for problem in checked["problems"])


@pytest.mark.parametrize("at", ["tomorrow", "2030-06-01", "2030-13-01T00:00Z"])
def test_a_bad_time_is_refused(tugcast, port, at):
    assert f"'--at': '{at}' is not" in tugcast("run", port.file, "--at", at).refusal


def test_a_console_that_cannot_show_a_name_still_gets_the_order(port):
    for file in ("vessels.csv", "bookings.csv"):
        port.edit("Meridian Star", "海风", file)
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"6 tugs" in installed("run", port.file, "--at", "2030-06-01T00:00Z", env=legacy)


def test_a_terminal_gets_a_progress_bar_beside_clean_json(port):
    screen, terminal = pytest.importorskip("pty").openpty()
    with subprocess.Popen(
        [COMMAND, "run", port.file, "--at", "2030-06-01T00:00Z", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert json.load(process.stdout)["port"] == "Test Port"
    os.close(screen)
    assert b"Swinging ships" in shown


def test_help_loads_no_heavy_library():
    script = (
        "import sys, tugcast.cli.app; print({'numpy', 'netCDF4', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
