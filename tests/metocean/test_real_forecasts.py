"""Real model files, against values computed without Tugcast."""

import json
import math
import shutil

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr
from scipy.ndimage import binary_erosion

from support.builders import vector

pytestmark = pytest.mark.slow

FAMILIES = (
    *("adcirc", "arctic20", "arome", "beirut", "brindisi", "cbofs", "cmems", "era5", "gfs-global"),
    *("gfs-grads", "gfs-thredds", "meps", "nam", "northsea", "roms-doppio", "roms-nordic"),
    *("roms-tbofs", "rtofs", "ruegen", "s111-points", "s111-regular", "sailor", "schism", "sfbay"),
    *("wrf", "zygrib"),
)


@pytest.fixture
def truth(shared):
    return json.loads((shared / "forecasts" / "truth.json").read_text())


def sample(tugcast, files, row, *more):
    place = [f"--{key}={row[key]}" for key in ("kind", "lat", "lon", "time")]
    return tugcast("sample", *files, *place, "--json", *more)


@pytest.mark.parametrize("family", FAMILIES)
def test_truth_from_one_file_and_from_the_whole_set(tugcast, shared, truth, family):
    rows = [row for row in truth if row["file"].startswith(family)]
    assert rows
    settings = ["--set=crs=EPSG:2193"] * (family == "schism")
    for row in rows:
        whole_set = {r["file"] for r in rows if r["kind"] == row["kind"]}
        for names in {(row["file"],), tuple(sorted(whole_set, reverse=True))}:
            files = [shared / "forecasts" / name for name in names]
            answer = sample(tugcast, files, row, "--layer", "surface", *settings).json
            miss = math.hypot(answer["east_ms"] - row["east"], answer["north_ms"] - row["north"])
            assert miss < 0.001, row


def test_every_row_of_the_truth_is_in_a_family(truth):
    assert all(row["file"].startswith(FAMILIES) for row in truth)


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("ecmwf-ens-gust-only-51.grib", "only gusts, which have no direction"),
        ("ecmwf-only-u.grib", "'10u' but not the other half of the wind. Export that too, or set"),
        ("schism-nz-no-crs.nc", "x and y in an unknown system. Set crs"),
    ],
)
def test_a_file_that_cannot_answer_says_what_would_fix_it(tugcast, shared, name, remedy):
    kind = "current" if name.startswith("schism") else "wind"
    row = {"kind": kind, "lat": 50, "lon": 0, "time": "2013-10-28T00:00Z"}
    assert remedy in sample(tugcast, [shared / "forecasts" / name], row).refusal


def test_the_format_is_told_by_content(tugcast, shared, truth, tmp_path):
    for family, misleading in (("sailor", "a.nc"), ("northsea", "Göteborg 港.csv"), ("s111", "b")):
        row = next(row for row in truth if row["file"].startswith(family))
        shutil.copyfile(shared / "forecasts" / row["file"], tmp_path / misleading)
        answer = sample(tugcast, [tmp_path / misleading], row).json
        assert answer["east_ms"] == pytest.approx(row["east"], abs=0.001)


@pytest.mark.parametrize("family", ["northsea", "s111-regular", "sailor", "nam", "sfbay"])
@pytest.mark.parametrize("kept", [0.001, 0.6, 0.99])
def test_a_real_file_cut_short_is_refused(tugcast, shared, truth, tmp_path, family, kept):
    row = next(row for row in truth if row["file"].startswith(family))
    whole = (shared / "forecasts" / row["file"]).read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(kept * len(whole))])
    assert "again" in sample(tugcast, [tmp_path / "cut"], row).refusal


def test_contradictory_s111_times_are_said(tugcast, shared, truth):
    row = next(row for row in truth if row["file"].startswith("s111-regular"))
    answer = sample(tugcast, [shared / "forecasts" / row["file"]], row).json
    assert "its header says 2021-01-07 13:00 UTC" in " ".join(answer["assumptions"])


def test_roms_land_that_unpacks_to_a_current_is_land(tugcast, shared):
    path = shared / "forecasts" / "roms-nordic4km-lofoten.nc"
    with netCDF4.Dataset(path) as dataset:
        inland = binary_erosion(dataset["mask_rho"][:] < 0.5)
        lat, lon = (float(dataset[name][:][inland][0]) for name in ("lat_rho", "lon_rho"))
    row = {"kind": "current", "lat": lat, "lon": lon, "time": "2016-02-03T12:00Z"}
    assert "on its land" in sample(tugcast, [path], row).refusal


def test_a_nest_that_has_moved_away_gives_nothing(tugcast, shared):
    path = shared / "forecasts" / "wrf-katrina-moving-nest.nc"
    with netCDF4.Dataset(path) as dataset:
        lat, lon, east = (float(dataset[name][0, 1, 40]) for name in ("XLAT", "XLONG", "U10"))
    row = {"kind": "wind", "lat": lat, "lon": lon, "time": "2005-08-28T12:00Z"}
    assert sample(tugcast, [path], row).json["east_ms"] == pytest.approx(east, abs=0.01)
    assert "off its grid" in sample(tugcast, [path], row | {"time": "2005-08-28T21:00Z"}).refusal


def test_a_member_missing_at_one_step_does_not_cost_the_step(tugcast, shared, truth):
    row = next(row for row in truth if row["file"].startswith("meps"))
    path = shared / "forecasts" / row["file"]
    answer = sample(tugcast, [path], row | {"time": "2017-05-22T07:00Z"}).json
    assert answer["members"] == 3
    assert "1 of 3 members are missing" in answer["assumptions"][0]


def test_a_mesh_of_mixed_polygons_in_a_stated_crs(tugcast, shared):
    path = shared / "forecasts" / "dflowfm-ugrid-idealised.nc"
    with netCDF4.Dataset(path) as dataset:
        face = int(np.ma.count(dataset["mesh2d_face_nodes"][:], axis=1).argmax())
        x, y = (float(dataset[f"mesh2d_face_{axis}"][face]) for axis in "xy")
        along_grid = complex(*(dataset[f"mesh2d_uc{axis}"][-1, face] for axis in "xy"))
    lon, lat = pyproj.Transformer.from_crs(28992, 4326, always_xy=True).transform(x, y)
    turn = -pyproj.Proj("EPSG:28992").get_factors(lon, lat).meridian_convergence
    row = {"kind": "current", "lat": lat, "lon": lon, "time": "2001-05-05T00:02Z"}
    expected = along_grid * np.exp(1j * np.radians(turn))
    assert vector(sample(tugcast, [path], row)) == pytest.approx(expected, abs=0.002)


def test_sigma_layers_are_averaged_over_the_draft(tugcast, shared, truth):
    row = next(row for row in truth if row["file"].startswith("sfbay"))
    path = shared / "forecasts" / row["file"]
    with netCDF4.Dataset(path) as dataset:
        corners = dataset["nv"][:, 165] - 1
        water_m = np.mean(dataset["h"][:][corners] + dataset["zeta"][6][corners])
        depths = -dataset["siglay"][:, 0] * water_m
        over = np.linspace(0, 0.8 * water_m, 500)
        expected = complex(*(np.interp(over, depths, dataset[n][6, :, 165]).mean() for n in "uv"))
    found = vector(sample(tugcast, [path], row, f"--draft-m={0.8 * water_m}"))
    assert found == pytest.approx(expected, abs=0.002)
    assert abs(found - complex(row["east"], row["north"])) > 0.004


def test_maas_in_the_storm(tugcast, shared, tmp_path):
    port = shared / "ports" / "maas" / "port.toml"
    run = tugcast("run", port, "--at=2017-10-27T00:00Z", "--out", tmp_path, "--json").json
    by_id = {movement["id"]: movement for movement in run["movements"]}
    statuses = [by_id[name]["status"] for name in ("M1", "M4", "M6")]
    assert statuses == ["adequate", "inadequate", "not_assessed"]
    assert "ends at 2017-10-29 18:00 UTC" in by_id["M6"]["reason"]
    assert 270 < by_id["M4"]["wind_from_deg"] < 360
    warnings = " ".join(run["warnings"])
    assert "steps of 3 h can miss 27% of a tide's peak" in warnings
    assert "too coarse" in warnings
    checked = " ".join(tugcast("check", port, "--at=2017-10-27T00:00Z").out.split())
    for fact in ("Current velocity, U", "a mesh with values on cells", "speed and direction from"):
        assert fact in checked


def test_current_between_nodes_and_steps_matches_xarray(tugcast, shared):
    path = shared / "forecasts" / "brindisi-cmems-med-current.nc"
    row = {"kind": "current", "lat": 41.313, "lon": 18.207, "time": "2023-10-09T19:30"}
    depths = np.linspace(0, 12, 2001)
    with xr.open_dataset(path) as dataset:
        point = dataset.interp(lat=row["lat"], lon=row["lon"], time=row["time"])
        expected = [np.interp(depths, point.depth, point[name]).mean() for name in ("uo", "vo")]
    answer = sample(tugcast, [path], row, "--draft-m", 12).json
    assert [answer["east_ms"], answer["north_ms"]] == pytest.approx(expected, abs=2e-4)
    assert "cannot show a tide" in answer["assumptions"][0]


def test_a_basin_on_the_models_land_takes_the_nearest_wet_cell(tugcast, shared):
    path = shared / "forecasts" / "beirut-current-20060712.nc"
    row = {"kind": "current", "lat": 33.912, "lon": 35.52, "time": "2006-07-12T13:00Z"}
    assert "nearest_wet_km" in sample(tugcast, [path], row).refusal
    answer = sample(tugcast, [path], row, "--nearest-wet-km", 10).json
    with xr.open_dataset(path, decode_times=False) as dataset:
        cell = dataset.sel(lat=33.96875, lon=35.5).isel(time=0, depth=0)
        expected = [float(cell.uo), float(cell.vo)]
    assert [answer["east_ms"], answer["north_ms"]] == pytest.approx(expected, abs=1e-4)
    assert "6.6 km away" in answer["assumptions"][0]


def test_stretching_that_is_packed_under_a_real_valid_range_is_used(tugcast, shared, truth):
    row = next(row for row in truth if row["file"].startswith("roms-nordic"))
    answer = sample(tugcast, [shared / "forecasts" / row["file"]], row, "--draft-m=12").json
    assert "35 layers that follow the bed or surface" in answer["recognised"]
    assert "stretching" not in " ".join(answer["assumptions"])
