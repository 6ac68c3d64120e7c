"""Real model files by way of xarray and Zarr, against values computed without Tugcast."""

import json
import math
from datetime import datetime, timedelta

import numpy as np
import pytest
import xarray as xr

from support.builders import START, towards, write_grid
from tugcast import InputError, run_hindcast, sample

# xarray warns of much that real files do.
pytestmark = pytest.mark.filterwarnings("ignore:::xarray", "ignore:::zarr", "ignore::UserWarning")


@pytest.fixture
def truth(shared):
    """The rows whose files xarray opens with no further package: all but GRIB, MIKE and S-111."""
    rows = json.loads((shared / "forecasts" / "truth.json").read_text())
    return [row for row in rows if row["file"].endswith((".nc", ".nc4"))]


def miss_ms(source, row):
    answer = sample(
        source,
        row["kind"],
        lat=row["lat"],
        lon=row["lon"],
        time=datetime.fromisoformat(row["time"]),
        **({"crs": "EPSG:2193"} if row["file"].startswith("schism") else {}),
    )
    return math.hypot(answer["east_ms"] - row["east"], answer["north_ms"] - row["north"])


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"decode_cf": False}, {"chunks": {}}], ids=str)
def test_the_truth_from_datasets(shared, truth, options):
    misses = {}
    for row in truth:
        with xr.open_dataset(shared / "forecasts" / row["file"], **options) as dataset:
            misses[row["file"], row["lat"], row["time"]] = miss_ms(dataset, row)
    assert len(truth) > 30
    assert {key: miss for key, miss in misses.items() if not miss < 0.001} == {}


def test_a_roms_file_whose_stretching_is_outside_its_own_valid_range(shared, truth):
    row = next(row for row in truth if row["file"] == "roms-nordic4km-lofoten.nc")
    place = {"lat": row["lat"], "lon": row["lon"], "time": datetime.fromisoformat(row["time"])}
    answer = sample(shared / "forecasts" / row["file"], "current", **place, draft_m=12)
    assert "stretching" not in str(answer)


def test_scaling_a_whole_dataset_with_a_direction_in_it_is_refused(tmp_path):
    write_grid(tmp_path / "a.nc", ("wind_speed", "wind_from_direction"), 10 + 200j)
    dataset = xr.load_dataset(tmp_path / "a.nc")
    dataset["wind_speed"].attrs["standard_name"] = "wind_speed"
    dataset["wind_from_direction"].attrs = {"standard_name": "wind_from_direction"}
    place = {"lat": 50, "lon": -7, "time": START}
    with xr.set_options(keep_attrs=True):
        faster = sample(dataset.assign(wind_speed=1.2 * dataset["wind_speed"]), "wind", **place)
        assert (faster["speed_ms"], faster["from_deg"]) == (12, 200)
        with pytest.raises(InputError, match="'wind_from_direction' too"):
            sample(1.2 * dataset, "wind", **place)


@pytest.fixture(params=[2, 3])
def store(request, port):
    """The port's wind as Zarr of each format, with chunks far from the basin too."""
    lons = np.arange(-7.1, 0, 0.1)
    dataset = xr.load_dataset(port.wind(towards(25 / 1.26, 210), lons=lons))
    path = port.folder / "wind.zarr"
    dataset.chunk(time=5, lon=36).to_zarr(path, zarr_format=request.param, consolidated=True)
    return path


def test_a_store_gives_the_run_and_the_hindcast_of_its_file(port, store):
    expected = port.movement()["aft"]
    hours = run_hindcast(port.file, "2030-06-01", "2030-06-01")["ships"][0]["hours"]
    port.edit("wind*.nc", "wind.zarr")
    assert port.movement()["aft"] == expected
    assert run_hindcast(port.file, "2030-06-01", "2030-06-01")["ships"][0]["hours"] == hours


def test_a_chunk_that_is_missing_is_not_calm(port, store):
    port.edit("wind*.nc", "wind.zarr")
    for name in ("u10", "v10"):
        for path in (store / name / "1.0.0", store / name / "c" / "1" / "0" / "0"):
            path.unlink(missing_ok=True)
    assert port.movement()["status"] == "not_assessed"


def test_a_store_at_an_address_is_read_only_around_the_basin(port, store, provider):
    expected = port.movement()["aft"]
    for path in filter(lambda path: path.is_file(), store.rglob("*")):
        provider.files[f"/wind.zarr/{path.relative_to(store).as_posix()}"] = path.read_bytes()
    port.edit("wind*.nc", f"{provider.url}/wind.zarr")
    assert port.movement()["aft"] == expected
    chunks = {path[-1] for path in provider.paths() if "/u10/" in path and path[-1].isdigit()}
    assert chunks == {"0"}


@pytest.fixture
def archive():
    """Runs of 12, 6 and 0 h before the start, with a west wind of 5, 7 and 9 m/s throughout."""
    axes = {
        "init_time": np.datetime64("2030-06-01T00", "ns") + np.array([-12, -6, 0], "m8[h]"),
        "ensemble_member": [0, 1],
        "lead_time": np.arange(0, 25, 3).astype("m8[h]").astype("m8[ns]"),
        "latitude": [49.9, 50.1],
        "longitude": [-7.1, -6.9],
    }
    east_ms = np.array([5.0, 7, 9])[:, None, None, None, None] + np.zeros((3, 2, 9, 2, 2))
    winds = {"wind_u_10m": east_ms, "wind_v_10m": 0 * east_ms}
    return xr.Dataset({n: (list(axes), v, {"units": "m s-1"}) for n, v in winds.items()}, axes)


def wind_at(source, hour):
    return sample(source, "wind", lat=50, lon=-7, time=START + timedelta(hours=hour))


@pytest.mark.parametrize(
    ("unwritten", "fill", "speeds_ms"),
    [
        (np.s_[2], np.nan, [7, 7, 7]),
        (np.s_[2, :, 2:], np.nan, [9, 7, 7]),
        (np.s_[2, :, 2:], 0, [9, 7, 7]),
        (np.s_[2, :, 2:4], np.nan, [9, 7, 9]),
        (np.s_[2, 1], np.nan, [7, 7, 7]),
        (np.s_[2, :, 2:, 0], np.nan, [9, 7, 7]),
        (np.s_[1:, :, 2:], np.nan, [9, 5, 5]),
    ],
)
def test_an_older_run_supplies_what_the_newest_has_yet_to_write(
    archive, unwritten, fill, speeds_ms
):
    assert "partly written" not in str(wind_at(archive, 6))
    archive["wind_u_10m"].values[unwritten] = fill
    assert [wind_at(archive, hour)["speed_ms"] for hour in (3, 6, 12)] == speeds_ms
    assert "partly written, so an older one is used" in str(wind_at(archive, 6))


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_a_store_that_lists_a_run_before_its_chunks_are_there(archive, tmp_path, zarr_format):
    path = tmp_path / "wind.zarr"
    archive.chunk(init_time=1, lead_time=3).to_zarr(path, zarr_format=zarr_format)
    for chunk in (1, 2):
        name = f"2.0.{chunk}.0.0" if zarr_format == 2 else f"c/2/0/{chunk}/0/0"
        (path / "wind_u_10m" / name).unlink()
    assert [wind_at(path, hour)["speed_ms"] for hour in (6, 7.5, 18)] == [9, 8, 7]
    with pytest.raises(InputError, match="missing"):
        wind_at(path, 24)


def test_gusts_that_are_written_after_the_wind_come_from_the_older_run(archive, port):
    archive["wind_gust_10m"] = (2 * archive["wind_u_10m"]).assign_attrs(units="m s-1")
    archive["wind_gust_10m"].values[2] = np.nan
    archive.to_zarr(port.folder / "wind.zarr")
    port.edit("wind*.nc", "wind.zarr")
    movement = port.movement()
    assert (movement["wind_kn"], movement["gust_kn"]) == (17.5, 27.2)
    assert "partly written" in " ".join(movement["assumptions"])
