"""What a model's file says of itself counts, and a setting that goes against it is said."""

import numpy as np
import pytest

from support import grib_builder as grib
from support.builders import (
    CURRENT,
    LATS,
    LONS,
    WIND,
    by_time,
    hours,
    said,
    vector,
    write_grid,
    write_netcdf,
)

PLANE = {"lat": ("lat", LATS), "lon": ("lon", LONS)}
SINCE = "hours since 2030-06-01"


def field(dimensions, values, dtype=float, **attributes):
    values = np.asarray(values, dtype)
    everywhere = np.broadcast_to(values[..., None, None], (*values.shape, 3, 3))
    return (f"{dimensions} lat lon", everywhere, {"units": "m/s", **attributes})


def write_clock(path, attributes, of_file=None):
    """A wind of as many m/s as its clock shows hours."""
    time = ("time", np.arange(1.0, 24), {"units": SINCE} | attributes)
    wind = {name: field("time", np.arange(1, 24)) for name in WIND}
    write_netcdf(path, PLANE | wind | {"time": time}, **of_file or {})


def warnings(outcome):
    return " ".join(outcome.json["warnings"])


@pytest.mark.parametrize(
    ("attributes", "of_file", "ahead_h"),
    [
        ({"time_zone": "AEST (UTC+10)"}, {}, 10),
        ({"timezone": "Europe/Paris"}, {}, 2),
        ({}, {"time_zone": "GMT-3"}, -3),
        ({"long_name": "local time (UTC+05:30)"}, {}, 5.5),
        ({"time_zone": "none"}, {}, 0),
        ({"units": f"{SINCE} 00:00Z"}, {"time_zone": "Europe/Paris"}, 0),
    ],
)
def test_a_zone_in_an_attribute(sample, file, attributes, of_file, ahead_h):
    write_clock(file, attributes, of_file)
    assert vector(sample("wind", hour=6)).real == 6 + ahead_h


@pytest.mark.parametrize("attributes", [{"long_name": "local time"}, {"units": f"{SINCE} 0:0 CST"}])
def test_an_uncertain_zone_is_refused_until_it_is_set(sample, file, attributes):
    write_clock(file, attributes)
    assert "Set timezone" in sample("wind", hour=6).refusal
    outcome = sample("wind", "--set=timezone=Asia/Shanghai", hour=6)
    assert (vector(outcome).real, warnings(outcome)) == (14, "")


@pytest.mark.parametrize(
    ("origin", "contradicts"), [("00:00 +02:00", False), ("00:00 UTC", True), ("00:00", False)]
)
def test_the_timezone_setting_overrides_and_says_so(sample, file, origin, contradicts):
    write_clock(file, {"units": f"{SINCE} {origin}"})
    outcome = sample("wind", "--set=timezone=Europe/Paris", hour=6)
    assert vector(outcome).real == 8
    assert ("the file says UTC" in warnings(outcome)) == contradicts


@pytest.mark.parametrize("stamped_at", [0, 1, 2])
def test_a_mean_stands_at_the_middle_of_its_bounds(sample, file, stamped_at):
    starts = np.array([0.0, 2, 4])
    variables = {
        "time": ("time", starts + stamped_at, {"units": SINCE, "bounds": "ends"}),
        "ends": ("time two", starts[:, None] + [0, 2]),
        "gust": field("time", [9, 30, 12], cell_methods="time: maximum"),
        **{name: field("time", [1, 3, 5], cell_methods="area: time: mean") for name in WIND},
    }
    write_netcdf(file, PLANE | variables)
    answer = sample("wind", hour=2.5).json
    assert (answer["east_ms"], answer["gust_ms"]) == (2.5, 30)


@pytest.mark.parametrize(
    ("kind", "setting", "words"),
    [
        ("wind", "units.wind=kn", 'units.wind = "kn" is used, but the file says m/s'),
        ("wind", "wind_height_m=40", "but the file says 10 m"),
        ("level", "level_datum=chart", "says that it is above mean sea level"),
        ("current", "current_direction=from", 'but the file says "to"'),
        ("wind", "wind_direction=to", "wind_direction is set, but applies to nothing"),
        ("wind", "crs=EPSG:32629", "crs is set, but applies to nothing"),
        ("wind", "time_format=%H", "time_format is set, but applies to nothing"),
        ("wind", "variables.gust=squall", "variables.gust is set, but applies to nothing"),
        ("current", "flood_to_deg=20", "flood_to_deg is set, but applies to nothing"),
        ("wind", "units.wind=m s-1", None),
        ("current", "current_direction=to", None),
        ("level", "level_offset_m=2", None),
    ],
)
def test_a_setting_that_contradicts_or_cannot_apply(sample, file, kind, setting, words):
    variables = {
        **{name: field("time", [5]) for name in WIND},
        "a": field("time", [1], standard_name="sea_water_speed"),
        "b": field("time", [90], standard_name="sea_water_velocity_to_direction", units="deg"),
        "zos": field("time", [1], units="m", long_name="height above mean sea level"),
    }
    write_netcdf(file, PLANE | variables | {"time": hours(0)})
    found = warnings(sample(kind, f"--set={setting}"))
    assert words in found if words else not found


def test_a_crs_that_contradicts_the_files_own(sample, file):
    x, y = 643_300 + np.arange(-2, 3) * 5e3, 5_540_500 + np.arange(-2, 3) * 5e3
    flow = ("time y x", np.ones((1, 5, 5)), {"units": "m/s"})
    axes = {"x": ("x", x, {"units": "m"}), "y": ("y", y, {"units": "m"}), "time": hours(0)}
    write_netcdf(file, axes | {"uo": flow, "vo": flow, "crs": ("", 0, {"epsg": 32630})})
    outcome = sample("current", "--set=crs=EPSG:32629", "--set=relative_to=true_north")
    assert "the file says WGS 84 / UTM zone 30N" in warnings(outcome)


def test_a_zone_cannot_apply_to_grib_and_the_run_says_so(port):
    (port.folder / "wind.nc").write_bytes(b"".join(grib.wind(9, step=s) for s in range(0, 16, 3)))
    port.edit('"wind*.nc"', '"wind*.nc"\ntimezone = "Asia/Tokyo"')
    run = port.run()
    for text in (" ".join(run["warnings"]), said(run["movements"][0])):
        assert "Wind from wind*.nc: timezone is set, but applies to nothing" in text


def test_a_datum_in_a_global_attribute(sample, file):
    level = {"time": hours(0), "zeta": field("time", [1], units="m")}
    write_netcdf(file, PLANE | level, vertical_datum="NAVD88", horizontal_datum="NAD83")
    assert "Set level_offset_m" in sample("level").refusal
    assert sample("level", "--set=level_offset_m=0.5").json["level_m"] == 1.5


@pytest.mark.parametrize(
    "layers",
    [
        ("s_rho", [-0.95], {}),
        ("siglay", [-0.95, -0.85], {}),
        ("depth", [40, 50], {}),
        ("z", [-60, -50], {"standard_name": "altitude"}),
    ],
)
def test_layers_near_the_bed_are_not_the_ships_current(sample, file, layers):
    write_grid(file, CURRENT, 0.1, extra=layers)
    assert "far below the draft" in sample("current", "--draft-m=10").refusal


def test_a_column_that_lacks_its_top_says_so(sample, file):
    write_grid(file, CURRENT, 0.4, extra=("depth", [15, 20], {}))
    assert "top layer is 15 m down" in " ".join(sample("current").json["assumptions"])


def test_a_current_called_the_bottoms_is_passed_over(sample, file):
    def current(place, speed):
        names = {f"{way}_{place}": f"{way}ward_sea_water_velocity" for way in ("east", "north")}
        return {name: field("time", [speed], standard_name=s) for name, s in names.items()}

    variables = PLANE | {"time": hours(0)} | current("bottom", 0.1)
    write_netcdf(file, variables)
    assert "at the bed" in sample("current").refusal
    named = ("--set=variables.current_u=east_bottom", "--set=variables.current_v=north_bottom")
    assert "current at the bed" in warnings(sample("current", *named))
    write_netcdf(file, variables | current("top", 1))
    assert vector(sample("current")) == 1 + 1j


@pytest.mark.parametrize(
    ("name", "land", "attributes"),
    [
        ("mask_rho", 0, {"standard_name": "land_binary_mask"}),
        ("mask", 1, {"standard_name": "land_binary_mask"}),
        ("landmask", 0, {"long_name": "Land-sea mask: 1 = sea ; 0 = land"}),
        ("mask", 1, {"flag_values": [1, 0], "flag_meanings": "land water"}),
    ],
)
def test_which_way_round_a_mask_is(sample, file, name, land, attributes):
    flow = ("time lat lon", np.broadcast_to([0.8, 0.8, 0.1], (1, 3, 3)), {"units": "m/s"})
    mask = ("lat lon", np.broadcast_to([1 - land, 1 - land, land], (3, 3)), attributes)
    write_netcdf(file, PLANE | {"time": hours(0), "uo": flow, "vo": flow, name: mask})
    assert vector(sample("current", lon=-6.96)).real == 0.8


def test_an_impossible_value_is_land_only_if_it_never_changes(sample, file):
    write_grid(file, CURRENT, np.array([0.5, 0.5, -99]))
    assert vector(sample("current", lon=-6.96)) == 0.5
    write_grid(file, CURRENT, np.array([0.5, 0.5, -99]) + by_time(np.arange(15) / 100))
    assert "impossible value" in sample("current", lon=-6.96).refusal


@pytest.mark.parametrize(
    ("limits", "valid"),
    [
        ({"valid_min": -30.0, "valid_max": 30.0}, True),
        ({"valid_range": np.array([-3000, 3000], "i2")}, True),
        ({"valid_max": 10.0}, False),
        ({"valid_max": np.int16(1000)}, False),
    ],
)
def test_a_packed_variables_valid_range_in_either_units(sample, file, limits, valid):
    wind = {name: field("time", [1200], "i2", scale_factor=0.01, **limits) for name in WIND}
    write_netcdf(file, PLANE | wind | {"time": hours(0)})
    outcome = sample("wind")
    assert vector(outcome) == 12 + 12j if valid else "no cell with data" in outcome.refusal


@pytest.mark.parametrize(
    ("names", "factor"), [("uwnd10m vwnd10m", 1), ("UGRD_80m VGRD_80m", 0.8388)]
)
def test_a_known_name_with_a_height_after_it(sample, file, names, factor):
    """ln(10 / 0.0002) / ln(80 / 0.0002), worked by hand."""
    write_grid(file, names.split(), 10)
    assert vector(sample("wind")) == pytest.approx(10 * factor, abs=1e-3)
