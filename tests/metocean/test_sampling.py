"""Interpolation, and the ways in which a file could be misread as calm."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

from support.builders import CURRENT, WIND, by_time, vector, write_grid

NAN = complex(np.nan, np.nan)
DEPTHS = ("depth", [0, 10, 20], {"positive": "down"})


def test_bilinear_in_space_and_linear_in_time(sample, file):
    plane = np.array([[0.0], [0.2j], [0.4j]]) + np.array([0.1, 0.2, 0.3])
    write_grid(file, CURRENT, by_time([1, 3]) * plane, hours=[0, 2])
    found = vector(sample("current", hour=0.5, lat=50.025, lon=-7.05))
    assert found == pytest.approx(1.5 * (0.15 + 0.25j), abs=1e-4)


@pytest.mark.parametrize(("later", "bearing"), [(10j, 225), (-10, 270)])
def test_a_veering_wind_keeps_its_speed(sample, file, later, bearing):
    write_grid(file, WIND, by_time([10, later]), hours=[0, 6])
    answer = sample("wind", hour=3).json
    assert (answer["speed_ms"], answer["from_deg"]) == (10, bearing)


def test_a_front_between_two_cells_is_not_a_calm(sample, file):
    write_grid(file, WIND, np.array([12, 12, -12]))
    assert sample("wind", lon=-6.95).json["speed_ms"] == 12


def test_a_turning_tide_passes_through_slack(sample, file):
    write_grid(file, CURRENT, by_time([1, -1]), hours=[0, 2])
    assert vector(sample("current", hour=1)) == 0


@pytest.mark.parametrize("land", [NAN, 0, -999 - 999j, 1e20 + 1e20j, complex(np.nan, 0.1)])
def test_land_drags_nothing_toward_zero(sample, file, land):
    write_grid(file, CURRENT, np.array([0.8, 0.8, land]))
    beside = sample("current", lon=-6.96)
    assert vector(beside) == 0.8
    assert "land cells" in beside.json["assumptions"][0]
    assert "within 2 km (one is 5.7 km away)" in sample("current", lon=-6.92).refusal
    ashore = sample("current", "--nearest-wet-km=6", lon=-6.92)
    assert vector(ashore) == 0.8
    assert "nearest wet cell is used, 5.7 km away" in ashore.json["assumptions"][0]


def test_land_that_only_a_mask_marks(sample, file):
    write_grid(file, CURRENT, np.array([0.8, 0.8, 0.001]))
    with netCDF4.Dataset(file, "a") as dataset:
        dataset.createVariable("mask", "i1", ("lon", "lat"))[:] = [[1] * 3, [1] * 3, [0] * 3]
    assert vector(sample("current", lon=-6.96)) == 0.8


def test_land_zeros_that_packing_has_moved(sample, file, tmp_path_factory):
    plain = write_grid(tmp_path_factory.mktemp("plain") / "a.nc", CURRENT, np.array([0.8, 0.8, 0]))
    packing = {"dtype": "i2", "scale_factor": 0.001, "add_offset": 0.3004, "_FillValue": -32767}
    xr.load_dataset(plain).to_netcdf(file, encoding=dict.fromkeys(CURRENT, packing))
    assert vector(sample("current", lon=-6.96)) == pytest.approx(0.8, abs=0.001)


def test_water_far_off_on_a_fine_grid_is_found(sample, file):
    lons = np.linspace(-7.1, -6.9, 401)
    write_grid(file, CURRENT, np.where(lons > -6.9301, 0.5, NAN), lons=lons, hours=[0])
    assert "5.0 km away" in sample("current", "--nearest-wet-km=8").json["assumptions"][0]


@pytest.mark.parametrize(
    ("bad", "message"),
    [(NAN, "a missing value"), (95, "an impossible value"), (np.inf, "an impossible value")],
)
def test_a_bad_value_spoils_only_the_times_that_lean_on_it(sample, file, bad, message):
    values = np.full((15, 3, 3), 8 + 0j)
    values[5, 1, 1] = bad
    write_grid(file, WIND, values)
    for hour in (4.5, 5, 5.5):
        assert f"{message} at 2030-06-01 05:00 UTC" in sample("wind", hour=hour).refusal
    assert vector(sample("wind", hour=4)) == vector(sample("wind", hour=6)) == 8
    assert vector(sample("wind", hour=5, lon=-7.1)) == 8


@pytest.mark.parametrize("speeds", [[0, 0, 0], [5, 0, 5]])
def test_zero_everywhere_is_not_a_calm(sample, file, speeds):
    write_grid(file, WIND, by_time(speeds), hours=range(3))
    assert "exactly zero" in sample("wind", hour=1).refusal


@pytest.mark.parametrize(
    ("hours", "hour", "is_hole"),
    [
        ([0, 1, 2, 3, 5, 6, 7, 8], 4, True),
        ([0, 3, 6, 9, 21, 24, 27, 30], 15, True),
        ([0, 1, 2, 3, 7, 11, 12, 13, 14], 9, True),
        ([0, 1, 2, 3, 9], 6, True),
        ([0, 18], 9, True),
        ([0, 1, 2, 3, 6, 9, 12, 15], 4, False),
        ([0, 3, 6, 9, 15, 21], 18, False),
        ([0, 6], 3, False),
    ],
)
def test_a_hole_is_told_from_a_longer_step(sample, file, hours, hour, is_hole):
    write_grid(file, WIND, 8, hours=hours)
    outcome = sample("wind", hour=hour)
    assert ("has a hole" in outcome.err, outcome.code) == (is_hole, 2 * is_hole)


def test_nothing_is_extrapolated(sample, file):
    write_grid(file, WIND, 8, hours=[2, 3])
    assert "starts at 2030-06-01 02:00 UTC" in sample("wind", hour=1.75).refusal
    assert "ends at 2030-06-01 03:00 UTC" in sample("wind", hour=3.25).refusal
    assert "ends at" in sample("wind", hour=200).refusal
    assert "off its grid" in sample("wind", hour=2, lat=51).refusal
    assert "off its grid" in sample("wind", hour=2, lon=173).refusal


def test_files_join_in_time_even_on_different_grids(sample, tmp_path):
    write_grid(tmp_path / "b.nc", WIND, 4, hours=[0, 1, 2])
    write_grid(tmp_path / "a.nc", WIND, 8, hours=[3, 4, 5], lats=[49, 51], lons=[352, 354])
    assert vector(sample("wind", hour=2.5)) == 6


def test_where_runs_overlap_the_newer_wins(sample, tmp_path):
    write_grid(tmp_path / "b.nc", WIND, 4, hours=range(24))
    write_grid(tmp_path / "a.nc", WIND, 9, hours=[6, 9, 12, 15])
    assert [vector(sample("wind", hour=hour)) for hour in (5, 7, 16)] == [4, 9, 4]


@pytest.mark.parametrize(
    ("lons", "lon", "expected"),
    [
        (np.arange(0, 360, 10), -2.5, 0.25 * 36 + 0.75 * 1),
        (np.arange(-180, 180, 10), 175, 18.5),
        ([170, 180, -170], -175, 2.5),
        ([0, 10, 20, 340, 350], -5, 3),
        ([20, 10, 0], 2.5, 2.75),
    ],
)
def test_longitude_conventions(sample, file, lons, lon, expected):
    write_grid(file, WIND, np.arange(1, len(lons) + 1), lons=lons, lats=[51, 50, 49])
    assert vector(sample("wind", lon=lon)) == pytest.approx(expected)


def test_the_gap_in_a_grid_cut_across_the_seam_is_not_bridged(sample, file):
    write_grid(file, WIND, 8, lons=[0, 10, 20, 340, 350])
    assert "off its grid" in sample("wind", lon=100).refusal


def test_dimensions_in_any_order(sample, file, tmp_path_factory):
    values = by_time([1, 2]) + np.array([[0], [1j], [2j]]) + np.array([0, 3, 6])
    plain = write_grid(tmp_path_factory.mktemp("plain") / "a.nc", WIND, values, hours=[0, 1])
    xr.load_dataset(plain).transpose("lon", "lat", "time").to_netcdf(file)
    assert vector(sample("wind", hour=1, lat=50.1, lon=-7)) == 5 + 2j


def test_valid_time_is_used_and_the_time_of_the_run_is_not(sample, file, tmp_path_factory):
    plain = write_grid(tmp_path_factory.mktemp("p") / "a.nc", WIND, by_time([3, 7]), hours=[6, 12])
    dataset = xr.load_dataset(plain)
    run = dataset.time[0].values - np.timedelta64(6, "h")
    by_lead = dataset.rename_dims(time="step").rename_vars(time="valid_time")
    by_lead = by_lead.assign_coords(time=run, step=[6, 12])
    by_lead.to_netcdf(file)
    assert vector(sample("wind", hour=12)) == 7
    by_lead.drop_vars("valid_time").isel(step=0).to_netcdf(file)
    assert "no axis of valid times" in sample("wind").refusal


@pytest.mark.parametrize(
    ("profile", "draft", "expected"),
    [([1, 0.5, 0.1], 0, 1), ([1, 0.5, 0.1], 10, 0.75), ([1, 0.5, 0.1], 15, (7.5 + 2) / 15)]
    + [([1, 0.5, bed], 15, (7.5 + 2.5) / 15) for bed in (NAN, 0)],
)
def test_current_is_averaged_over_the_draft(sample, file, profile, draft, expected):
    write_grid(file, CURRENT, by_time(profile), extra=DEPTHS)
    assert vector(sample("current", f"--draft-m={draft}")) == pytest.approx(expected, abs=1e-4)


def test_layers_listed_from_the_bottom_up(sample, file):
    upward = ("z", [-20, -10, 0], {"positive": "up", "units": "m"})
    write_grid(file, CURRENT, by_time([0.1, 0.5, 1]), extra=upward)
    assert vector(sample("current")) == 1


@pytest.mark.parametrize(
    ("units", "expected"),
    [("knots", 1.0289), ("cm/s", 0.02), ("meter second-1", 2), ("km/h", 0.5556)],
)
def test_units(sample, file, units, expected):
    write_grid(file, CURRENT, 2, units=units)
    assert vector(sample("current")) == expected


def test_the_current_with_the_tide_is_preferred(sample, file):
    write_grid(file, CURRENT, 0.1)
    write_grid(file, ("utotal", "vtotal"), 0.9, mode="a")
    assert vector(sample("current")) == 0.9


@pytest.mark.parametrize(
    ("kind", "names", "options", "message"),
    [
        ("wind", WIND, {"units": None}, "'u10' has no units"),
        ("wind", WIND, {"units": "Beaufort"}, "on the Beaufort scale"),
        ("wind", ("u10",), {}, "not the other half"),
        ("wind", ("speed",), {}, "holds no wind"),
        (
            "wind",
            WIND,
            {"extra": ("height", [500, 1000], {"units": "m"})},
            "no level between 2 and 200 m",
        ),
        ("wind", WIND, {"extra": ("level", [10, 850], {"units": "hPa"})}, "no level at a height"),
        ("wind", WIND, {"hours": [0, np.nan]}, "missing times"),
        ("wind", WIND, {"lats": [5e6, 6e6]}, "not degrees"),
        ("current", CURRENT, {"extra": ("k", [1, 2], {})}, "not depth"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(sample, file, kind, names, options, message):
    write_grid(file, names, 1 + 1j, **options)
    assert message in sample(kind).refusal


@pytest.mark.parametrize("file_format", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"])
@pytest.mark.parametrize("lost_bytes", [20, 700, 10**6])
def test_a_file_cut_short_is_refused(sample, file, file_format, lost_bytes):
    whole = write_grid(file, WIND, 3 + 4j, file_format=file_format).read_bytes()
    assert vector(sample("wind", hour=14)) == 3 + 4j
    file.write_bytes(whole[:-lost_bytes])
    assert "Copy or fetch it again" in sample("wind", hour=14).refusal
