import csv
import hashlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support.builders import GOOD_BOOKING, START
from tugcast import __version__
from tugcast.errors import InputError
from tugcast.run import run_cycle

FILES = ["movements.csv", "run.json", "start_times.nc", "tug_jobs.csv", "windows.csv"]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def mixed(port):
    """One good booking, one bad row, and a forecast that ends within the horizon."""
    port.book(GOOD_BOOKING, "B2,Nobody,soon")
    port.current(-0.5j * 1852 / 3600, hours=range(9))
    return port


def test_the_three_formats_agree(mixed):
    cycle = mixed.cycle()
    assert sorted(path.name for path in cycle.folder.iterdir()) == FILES
    assert json.loads((cycle.folder / "run.json").read_text()) == cycle.result
    aft = cycle.result["movements"][0]["aft"]

    good, bad = read_csv(cycle.folder / "movements.csv")
    assert float(good["aft_required_pull_t"]) == aft["required_pull_t"]
    assert good["aft_tugs"].split(" | ") == aft["tugs"]
    assert (bad["status"], bad["aft_tug_count"]) == ("not_assessed", "")
    windows = read_csv(cycle.folder / "windows.csv")
    assert [(w["start"][11:16], w["tug_count"]) for w in windows] == [("00:00", "6"), ("07:40", "")]

    with xr.open_dataset(cycle.folder / "start_times.nc") as dataset:
        meanings = dataset.status.flag_meanings.split()
        assert list(dataset.swing_direction) == ["port", "starboard"]
        assert dataset.sizes["time"] == 73
        booked = dataset.sel(time="2030-06-01T06:00").isel(movement=0, direction=1)
        assert booked.aft_required_pull == pytest.approx(1.2 * 125.102 * 9.80665, abs=3)
        assert (booked.aft_tug_count, meanings[int(booked.status)]) == (3, "adequate")
        late = dataset.isel(movement=0, direction=1, time=-1)
        assert meanings[int(late.status)] == "not_assessed"
        assert np.isnan([late.aft_required_pull, late.aft_tug_count]).all()
        assert dataset.status[0, 0].isnull().all()
        assert (dataset.status[1] == meanings.index("not_assessed")).all()


@pytest.mark.slow
@pytest.mark.parametrize("bookings", ["mixed", "none"])
def test_netcdf_passes_the_cf_checker(mixed, bookings):
    if bookings == "none":
        mixed.book()
    checker = Path(sys.executable).with_name("compliance-checker")
    command = [checker, "--test=cf:1.11", "--criteria=strict", mixed.cycle().folder / FILES[2]]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (checked.returncode, "All tests passed" in checked.stdout) == (0, True), checked.stdout


def test_a_run_records_what_made_it(port):
    first = port.run()
    inputs = {entry["path"]: entry["sha256"] for entry in first["inputs"]}
    assert inputs["tugs.csv"] == hashlib.sha256((port.folder / "tugs.csv").read_bytes()).hexdigest()
    assert first["tugcast_version"] == __version__
    assert first["settings"]["method"]["safety_margin"] == 0.2
    when = {"created_at": None, "previous_issued_at": None}
    assert port.run() | when == first | when
    port.wind(3)
    assert [e["path"] for e in port.run()["inputs"] if e["sha256"] != inputs[e["path"]]] == [
        "wind.nc"
    ]


def test_a_second_run_overwrites_nothing(port, tmp_path):
    before = sorted(port.folder.iterdir())
    out = tmp_path / "out"
    names = [run_cycle(port.file, at=START, out=out).folder.name for _ in range(2)]
    assert names == ["20300601T000000Z", "20300601T000000Z-2"]
    assert sorted(path.name for path in out.iterdir()) == [*names, "LATEST"]
    assert (out / "LATEST").read_text() == f"{names[1]}\n"
    assert sorted(port.folder.iterdir()) == before


@pytest.mark.slow
@pytest.mark.parametrize("room_bytes", [100, 12_000])
def test_a_full_disk_publishes_nothing(port, room_bytes):
    """A limit on file size fails the first file, or only the last, the NetCDF."""
    resource = pytest.importorskip("resource")
    earlier = port.cycle().folder
    failed = subprocess.run(
        [sys.executable, "-B", "-m", "tugcast", "run", port.file, "--at", "2030-06-01T01:00Z"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert failed.returncode == 2
    assert "could not be published" in failed.stderr
    assert sorted(path.name for path in earlier.parent.iterdir()) == [earlier.name, "LATEST"]
    assert (earlier.parent / "LATEST").read_text().strip() == earlier.name


def test_a_time_without_a_zone_is_refused(port):
    with pytest.raises(InputError, match="no time zone"):
        run_cycle(port.file, at=START.replace(tzinfo=None))


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "[red]x[/oops]", ":ship:", "海风 Ñ"])
def test_a_ships_name_stays_text(tugcast, port, name):
    for file in ("vessels.csv", "bookings.csv"):
        port.edit("Meridian Star", f"\x1b{name}", file)
    printed = tugcast("run", port.file, "--at", "2030-06-01T00:00Z").out
    assert name in printed
    assert "\x1b" not in printed
    folder = port.folder / "runs" / "20300601T000000Z"
    for file in ("movements.csv", "windows.csv"):
        assert read_csv(folder / file)[0]["vessel"] == "'" * (name[0] in "=@") + name
    with xr.open_dataset(folder / "start_times.nc") as dataset:
        assert list(dataset.vessel) == [name]
