"""Tugcast from Python: datasets and frames in, frames out, and the page that describes it."""

import re
import subprocess
import sys
import tomllib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tugcast as package
from support.builders import KNOT, START, towards
from support.paths import DATA
from support.wind_files import forecasts_text, readings_text
from tugcast import InputError, open_run, run_cycle

pytestmark = pytest.mark.slow


def wind_dataset(knots=25 / 1.26, **attrs):
    """Made from nothing, with the test port's own wind."""
    times = pd.date_range(START.replace(tzinfo=None), periods=15, freq="h")
    wind = towards(knots, 210)
    axes = {"time": times, "lat": [49.9, 50.1], "lon": [-7.1, -6.9]}
    parts = {"u10": wind.real, "v10": wind.imag}
    full = {
        k: (list(axes), np.full((15, 2, 2), v), {"units": "m/s", **attrs}) for k, v in parts.items()
    }
    return xr.Dataset(full, axes)


def pulls(cycle):
    return cycle.movements.loc[0, ["fore_required_pull_t", "aft_required_pull_t"]].tolist()


@pytest.mark.parametrize("key", ["wind", "wind*.nc"])
@pytest.mark.parametrize("lazy", [False, True])
def test_a_dataset_takes_the_place_of_files(port, key, lazy):
    from_files = pulls(port.cycle())
    port.wind(towards(50, 0))
    dataset = wind_dataset().chunk(time=4) if lazy else wind_dataset()
    cycle = run_cycle(port.file, at=START, forecasts={key: dataset})
    assert pulls(cycle) == pytest.approx(from_files, abs=0.11)
    assert cycle.result["movements"][0]["sources"]["wind"] == [f"dataset '{key}'"]


def test_a_dataset_spares_the_provider_and_a_hole_in_it_is_not_calm(port):
    port.edit('files = "wind*.nc"', 'provider = "url"\nurl = "http://127.0.0.1:9/wind.nc"')
    holed = wind_dataset()
    holed["u10"][6] = np.nan
    cycle = run_cycle(port.file, at=START, forecasts={"wind": holed})
    assert cycle.movements.loc[0, "status"] == "not_assessed"
    assert cycle.movements.loc[0, ["tug_count", "fore_required_pull_t"]].isna().all()
    assert not (port.folder / "runs" / "fetched").exists()


@pytest.mark.parametrize(
    ("forecasts", "said"),
    [
        ({"wnid": wind_dataset()}, "Did you mean 'wind'"),
        ({"wind": wind_dataset()["u10"]}, "DataArray, not an xarray.Dataset"),
        ({"wind": wind_dataset().drop_attrs()}, "'u10' has no units"),
        ({"wind": wind_dataset()[["u10"]]}, "other half"),
        ({"wind": wind_dataset(GRIB_typeOfLevel="maxWind")}, "10 m"),
        ({"level": wind_dataset()}, "level"),
        (wind_dataset(), "needs a key for each dataset"),
    ],
)
def test_a_dataset_that_cannot_be_read_is_refused_and_nothing_is_published(port, forecasts, said):
    with pytest.raises(InputError, match=said):
        run_cycle(port.file, at=START, forecasts=forecasts)
    assert not (port.folder / "runs" / "LATEST").exists()


def test_lists_as_frames_give_the_run_of_their_files(port):
    port.edit('"UTC"', '"Europe/Amsterdam"')
    port.book(
        "B1,Meridian Star,2030-06-01 06:00,main,0,180,port,12.125,A/B",
        columns=",draft_m,ordered_tugs",
    )
    expected = port.run()["movements"]
    frames = {k: pd.read_csv(port.folder / f"{k}.csv") for k in ("bookings", "vessels", "tugs")}
    for name in frames:
        (port.folder / f"{name}.csv").unlink()
    port.add('[lists]\ndecimal = ","')
    frames["tugs"] = frames["tugs"].set_index("name").assign(notice_h=np.nan)
    frames["vessels"] = frames["vessels"].astype({"beam_m": "float32"})
    frames["bookings"] = frames["bookings"].assign(
        time=pd.Timestamp("2030-06-01 00:00", tz="America/New_York"), ordered_tugs=[["A", "B"]]
    )
    result = run_cycle(port.file, at=START, **frames).result
    assert result["movements"] == expected
    assert "tugs DataFrame" in [each["path"] for each in result["inputs"]]


def test_a_frames_bad_row_costs_that_row_and_a_column_of_days_is_to_be_confirmed(port):
    bookings = pd.read_csv(port.folder / "bookings.csv").loc[[0, 0]]
    bookings = bookings.assign(id=[7.0, 8.0], time=pd.Timestamp("2030-06-01"), draft_m=[pd.NA, "x"])
    movements = run_cycle(port.file, at=START, bookings=bookings).movements.set_index("id")
    assert not movements.loc["7", "time_confirmed"]
    assert movements.loc["8", "reason"].startswith("bookings DataFrame, row 3")


def test_the_tables_agree_with_the_published_files_and_have_the_ports_zone(port):
    port.edit('"UTC"', '"Europe/Amsterdam"')
    cycle = port.cycle()
    for name, times in (("movements", "time"), ("windows", "start"), ("tug_jobs", "sails_at")):
        frame, saved = getattr(cycle, name), pd.read_csv(cycle.folder / f"{name}.csv")
        numbers = [c for c in saved.select_dtypes("number").dropna(axis=1) if c in frame]
        assert frame[numbers].to_numpy(float).tolist() == saved[numbers].to_numpy(float).tolist()
        assert [time.isoformat() for time in frame[times]] == saved[times].tolist()
        assert str(frame[times].dt.tz) == "Europe/Amsterdam"
        pd.testing.assert_frame_equal(getattr(open_run(cycle.folder.parent), name), frame)
    booked = cycle.start_times.sel(movement="B1", direction="starboard", time="2030-06-01 04:00")
    assert booked["aft_required_pull"] / 9.80665 == pytest.approx(pulls(cycle)[1], abs=0.01)
    port.book()
    pd.testing.assert_series_equal(port.cycle().movements.dtypes, cycle.movements.dtypes)


@pytest.mark.parametrize("release", sorted((DATA / "released").iterdir()), ids=lambda p: p.name)
def test_an_earlier_releases_run_opens(release):
    cycle = open_run(release / "data" / "test-port")
    saved = pd.read_csv(cycle.folder / "movements.csv")
    assert cycle.movements["aft_required_pull_t"].equals(saved["aft_required_pull_t"])
    assert cycle.start_times["movement"].to_numpy().tolist() == saved["id"].tolist()
    assert len(cycle.windows) == len(pd.read_csv(cycle.folder / "windows.csv"))
    assert len(cycle.tug_jobs) == len(pd.read_csv(cycle.folder / "tug_jobs.csv"))


@pytest.mark.parametrize(
    ("text", "said"), [(None, "holds no run.json"), ("{", "damaged"), ("{}", "is missing")]
)
def test_a_folder_with_no_run_says_so(tmp_path, text, said):
    if text:
        (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=said):
        open_run(tmp_path)


def test_the_functions_answer_as_their_commands_do(port, tugcast, request, tmp_path):
    case = request.config.rootpath / "config" / "swing.toml"
    assert package.swing(case) == tugcast("swing", case, "--json").json
    assert package.swing(tomllib.loads(case.read_text())) == package.swing(case)
    with pytest.raises(InputError, match="case: vessel: is missing"):
        package.swing({})

    place = {"lat": 50, "lon": -7, "time": START + timedelta(hours=1)}
    wind = package.sample(wind_dataset(20), "wind", **place)
    assert (wind["speed_ms"], wind["from_deg"]) == (pytest.approx(20 * KNOT, abs=1e-3), 30)
    assert package.sample(port.folder / "current.nc", "current", **place)["speed_kn"] == 0.5

    port.write("past.csv", forecasts_text([0, 1], 10))
    port.write("seen.csv", readings_text([0, 1], [12, 14]))
    record = package.verify(port.file, port.folder / "past.csv", port.folder / "seen.csv")
    assert record["overall"]["bias_kn"] == -3

    done = package.run_hindcast(port.file, date(2030, 6, 1), "2030-06-01", ships="Meridian Star")
    assert done["ships"][0]["hours"]["no_data"] == 10  # of 24, with weather until 14:00


def test_the_public_names_are_listed_described_and_slow_libraries_wait(port):
    assert set(package.__all__) < set(dir(package))
    for thing in (getattr(package, name) for name in package.__all__):
        assert thing.__doc__
        assert isinstance(thing, type) or "return" in thing.__annotations__
    code = (
        "import sys, datetime, tugcast; assert 'numpy' not in sys.modules;"
        "tugcast.run_cycle(sys.argv[1], at=datetime.datetime.fromisoformat(sys.argv[2]));"
        "print({'pandas', 'xarray'} & sys.modules.keys())"
    )
    ran = subprocess.run([sys.executable, "-c", code, port.file, str(START)], capture_output=True)
    assert ran.stdout.strip() == b"set()", ran.stderr


def test_the_pages_code_runs(tugcast, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert tugcast("demo", "--no-serve").code == 0
    page = (request.config.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)), names := {})
    before, after = (names[key].movements["wind_kn"] for key in ("as_forecast", "trial"))
    assert (after / before).median() == pytest.approx(1.2, abs=0.01)
    assert (tmp_path / "pull.png").read_bytes().startswith(b"\x89PNG")
