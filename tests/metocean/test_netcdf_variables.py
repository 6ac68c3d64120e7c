"""What the variables in a NetCDF file mean: names, directions, heights, layers, runs, datums."""

import netCDF4
import numpy as np
import pytest

from support.builders import (
    CURRENT,
    KNOT,
    LATS,
    LONS,
    WIND,
    by_time,
    hours,
    said,
    towards,
    vector,
    write_grid,
    write_netcdf,
)

PLANE = {"lat": ("lat", LATS), "lon": ("lon", LONS)}
SINCE = "hours since 2030-06-01"


def field(dimensions, values, **attributes):
    values = np.asarray(values, float)
    everywhere = np.broadcast_to(values[..., None, None], (*values.shape, 3, 3))
    return (f"{dimensions} lat lon", everywhere, {"units": "m/s", **attributes})


def write(path, **variables):
    return write_netcdf(path, PLANE | {"time": hours(0)} | variables)


@pytest.mark.parametrize(
    ("kind", "speed", "direction", "expected"),
    [
        ("wind", "wind_speed", "wind_from_direction", -2),
        ("wind", "wind_speed", "wind_to_direction", 2),
        ("current", "sea_water_speed", "sea_water_velocity_to_direction", 2),
        ("current", "sea_water_speed", "sea_water_velocity_from_direction", -2),
    ],
)
def test_speed_and_direction(sample, file, kind, speed, direction, expected):
    bearing = field("time", [90], standard_name=direction, units="degrees")
    write(file, a=field("time", [2], standard_name=speed), b=bearing)
    assert vector(sample(kind)) == expected


def test_a_direction_through_north_is_interpolated_as_a_vector(sample, file):
    bearings = field("time", np.radians([350, 10]), units="radians")
    write(file, time=hours(0, 2), wind_speed=field("time", [9, 9]), wind_direction=bearings)
    assert vector(sample("wind", hour=1)) == -9j
    assert "taken as where it comes from" in " ".join(sample("wind").json["assumptions"])
    assert vector(sample("wind", "--set=wind_direction=to", hour=1)) == 9j


def test_a_speed_with_no_direction_is_refused(sample, file):
    write(file, ff=field("time", [9], standard_name="wind_speed"))
    assert "'ff' but not the other half of the wind" in sample("wind").refusal
    assert "variables.wind_direction" in sample("wind").refusal


def test_settings_name_what_the_file_does_not(sample, file):
    variables = {"N": ("N", LATS), "E": ("E", LONS), "when": ("t", [0.0], {"units": SINCE})}
    variables |= {n: ("t N E", np.full((1, 3, 3), v)) for n, v in (("A", 30.0), ("B", 40.0))}
    write_netcdf(file, variables)
    steps = {
        "A, B, when). Set variables.current_u": "variables.current_u=A variables.current_v=B",
        "set variables.time": "variables.time=when",
        "Set variables.x and variables.y": "variables.x=E variables.y=N",
        "Set units.current": "units.current=cm/s",
    }
    settings = []
    for remedy, pairs in steps.items():
        assert remedy in sample("current", *settings).refusal
        settings += [f"--set={pair}" for pair in pairs.split()]
    assert vector(sample("current", *settings)) == 0.3 + 0.4j


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            "variables.wind_u=u1O variables.wind_v=v1O",
            "no 'u1O', which variables.wind_u names. Did",
        ),
        ("variables.wind_u=u10", "wind_u and wind_v go together"),
        ("crss=EPSG:4326", "Did you mean 'crs'?"),
        ("crs", "write each key once"),
        ("timezone=Mars", "not a time zone"),
    ],
)
def test_bad_settings(sample, file, settings, message):
    write_grid(file, WIND, 5)
    assert message in sample("wind", *(f"--set={pair}" for pair in settings.split())).refusal


def test_bare_u_and_v_are_not_taken_for_a_current(sample, file):
    write(file, u=field("time", [3]), v=field("time", [1]))
    assert "holds no current" in sample("current").refusal


def test_two_candidates_are_not_chosen_between(sample, file):
    ways = {"a": "east", "b": "east", "c": "north"}
    names = {name: f"{way}ward_sea_water_velocity" for name, way in ways.items()}
    write(file, **{name: field("time", [1], standard_name=s) for name, s in names.items()})
    assert "'a', 'b' could each be the current" in sample("current").refusal


@pytest.mark.parametrize(("heights", "factor"), [([100, 50], 0.8705), ([2], 1.1747), ([80, 10], 1)])
def test_wind_is_brought_to_10_m_from_the_nearest_level(sample, file, heights, factor):
    """ln(10 / 0.0002) / ln(z / 0.0002), worked by hand."""
    speeds = [99.0] * (len(heights) - 1) + [10]
    names = [f"{part}-component_of_wind_height_above_ground" for part in "uv"]
    write_grid(file, names, by_time(speeds), extra=("height", heights, {"units": "m"}))
    outcome = sample("wind")
    assert vector(outcome) == pytest.approx(10 * factor, abs=0.001)
    assert ("estimated at 10 m" in " ".join(outcome.json["assumptions"])) == (factor != 1)


def test_wind_on_a_pressure_level_is_refused(sample, file):
    aloft = {
        n: field("time level", [[9]], standard_name=f"{n}ward_wind") for n in ("east", "north")
    }
    write(file, level=("level", [850], {"units": "hPa"}), **aloft)
    assert "no level between 2 and 200 m" in sample("wind").refusal


def test_fill_in_centimetres_is_not_a_current(sample, file):
    write_grid(file, CURRENT, np.array([80, 80, -999]), units="cm/s")
    assert vector(sample("current", lon=-6.96)) == 0.8


def test_a_gust_that_is_the_highest_of_its_period_holds_throughout_it(sample, file):
    calm = {name: field("time", [3, 3, 3]) for name in WIND}
    gusts = field("time", [5, 20, 8], cell_methods="time: maximum")
    write(file, time=hours(0, 3, 6), gust=gusts, **calm)
    assert [sample("wind", hour=hour).json["gust_ms"] for hour in (0.5, 4.5)] == [20, 14]


def test_components_in_separate_files(sample, tmp_path):
    write_grid(tmp_path / "u.nc", ["u10"], 3, hours=range(4))
    write_grid(tmp_path / "v.nc", ["v10"], 4, hours=range(3))
    assert vector(sample("wind", hour=2)) == 3 + 4j
    assert "missing value" in sample("wind", hour=3).refusal


def test_members_in_separate_files_are_all_counted(port):
    for number, knots in enumerate([5, 30, 10]):
        path = port.wind(towards(knots, 210), name="wind.nc" if not number else f"wind{number}.nc")
        with netCDF4.Dataset(path, "a") as dataset:
            dataset.createVariable("realization", "i4")[...] = number
    movement = port.movement()
    assert movement["wind_kn"] == 30
    assert "worst of 3 ensemble members" in said(movement)


@pytest.mark.parametrize("with_valid_time", [True, False])
def test_several_runs_by_lead_time_where_the_newest_wins(sample, file, with_valid_time):
    runs, leads = np.array([6.0, 0.0]), np.array([0.0, 3, 6, 9, 12])
    variables = {
        "forecast_reference_time": ("forecast_reference_time", runs, {"units": SINCE}),
        "forecast_period": ("forecast_period", leads * 3600, {"units": "seconds"}),
    }
    dimensions = "forecast_period forecast_reference_time"
    if with_valid_time:
        variables["valid_time"] = (dimensions, leads[:, None] + runs, {"units": SINCE})
    speeds = 1 + leads[:, None] + 5 * runs
    write_netcdf(file, PLANE | variables | {name: field(dimensions, speeds) for name in WIND})
    assert [vector(sample("wind", hour=h)).real for h in (3, 9, 18)] == [4, 34, 43]


def test_runs_joined_end_to_end_in_one_file(sample, file):
    write_grid(file, WIND, by_time([4, 4, 4, 4, 9, 9, 9]), hours=[0, 1, 2, 3, 2, 3, 4])
    assert [vector(sample("wind", hour=hour)) for hour in (1, 2, 4)] == [4, 9, 9]


def test_a_later_run_wins_even_if_it_starts_earlier(sample, tmp_path):
    for name, issued, times, speed in (("a.nc", 3, [0, 3, 6], 9), ("b.nc", 1, [3, 6], 4)):
        wind = {part: field("time", [speed] * len(times)) for part in WIND}
        write(tmp_path / name, time=hours(*times), reftime=("", issued, {"units": SINCE}), **wind)
    assert vector(sample("wind", hour=4)).real == 9


def test_blurred_32_bit_times_are_put_on_the_hour(sample, file):
    days = np.float32((22_066 * 24 + np.array([1, 2])) / 24)
    time = ("time", days, {"units": "days since 1970-01-01"})
    write(file, time=time, **{name: field("time", [2, 8]) for name in WIND})
    assert [vector(sample("wind", hour=hour)).real for hour in (1, 2)] == [2, 8]


S = np.linspace(-0.975, -0.025, 20)
CURVE = -(S**2)


@pytest.mark.parametrize(
    ("kind", "z"),
    [
        ("ocean_sigma_coordinate", 2 + S * 22),
        ("ocean_s_coordinate_g1", (g1 := 5 * S + 15 * CURVE) + 2 * (1 + g1 / 20)),
        ("ocean_s_coordinate_g2", 2 + 22 * (5 * S + 20 * CURVE) / 25),
    ],
)
def test_layers_that_follow_the_bed(sample, file, kind, z):
    """Heights are by CF's appendix D, in 20 m of water with 2 m of tide."""
    speeds = 1 - 0.03 * (2 - z)
    write(
        file,
        k=("k", S, {"standard_name": kind, "formula_terms": "s: k C: Cs depth_c: hc"}),
        Cs=("k", CURVE),
        hc=("", 5.0),
        h=field("", 20, units="m"),
        zeta=field("time", [2], units="m"),
        **{name: field("time k", [speeds]) for name in CURRENT},
    )
    assert vector(sample("current")).real == pytest.approx(speeds[-1], abs=1e-4)
    assert vector(sample("current", "--draft-m=12")).real == pytest.approx(0.82, abs=0.001)


def test_a_model_shallower_than_the_draft_does_not_slow_the_current(sample, file):
    profile = {name: field("time k", [[1, 1, 1, 1, 0.001]]) for name in CURRENT}
    write(file, sigma=("k", np.linspace(0, -1, 5)), h=field("", 4, units="m"), **profile)
    outcome = sample("current", "--draft-m=14")
    assert vector(outcome).real == pytest.approx(0.82, abs=0.06)
    assert "stop short of the deepest draft" in outcome.json["assumptions"][0]


def test_layers_with_no_depths_give_the_top_one(sample, file):
    write_grid(file, CURRENT, by_time([0.2, 0.9]), extra=("s_rho", [-0.9, -0.1], {}))
    outcome = sample("current", "--draft-m=10")
    assert vector(outcome) == 0.9
    assert "its top layer is used" in outcome.json["assumptions"][0]


@pytest.mark.parametrize(
    ("datum", "setting", "depth_m"),
    [
        ("_above_mean_sea_level", "", 19.2),
        ("", "", 19.2),
        ("_above_chart_datum", "", 17.2),
        ("", 'level_datum = "chart"', 17.2),
        ("_above_reference_ellipsoid", "level_offset_m = 0.5", 17.7),
        ("_above_reference_ellipsoid", "", None),
    ],
)
def test_a_level_is_brought_to_chart_datum(port, datum, setting, depth_m):
    level = field("time", [1] * 15, units="m", standard_name=f"sea_surface_height{datum}")
    write(port.folder / "level.nc", time=hours(*range(15)), eta=level)
    port.edit("depth_m = 16.2", "depth_m = 16.2\nmean_sea_level_m = 2")
    port.add(f'[[forecast]]\nprovides = "level"\nfiles = "level.nc"\n{setting}')
    movement = port.movement()
    assert movement["depth_m"] == depth_m
    assert ("taken as mean sea level" in said(movement)) == (not datum and not setting)
    assert ("Set level_offset_m" in movement["reason"]) == (depth_m is None)


def test_a_chain_says_which_source_gave_each_time(port):
    port.wind(towards(20, 210), name="fine.nc", hours=range(4))
    port.wind(towards(8, 210))
    entry = '[[forecast]]\nname = "fine"\nprovides = "wind"\nfiles = "fine.nc"\n\n[[forecast]]'
    port.edit("[[forecast]]", entry)
    movement = port.movement()
    assert movement["sources"]["wind"] == ["wind*.nc"]
    assert movement["windows"][0]["sources"]["wind"][0] == "fine"
    assert movement["windows"][-1]["sources"]["wind"] == ["wind*.nc"]


def test_a_source_past_its_maximum_age_is_not_used(port):
    port.wind(5 * KNOT, hours=range(-30, 15))
    port.edit('files = "wind*.nc"', 'files = "wind*.nc"\nmax_age_h = 24')
    movement = port.movement()
    assert movement["status"] == "not_assessed"
    assert "30 h old, over the 24 h of max_age_h" in movement["reason"]
    port.wind(towards(12, 0), name="backup.nc")
    port.add('[[forecast]]\nprovides = "wind"\nfiles = "backup.nc"')
    run = port.run()
    assert run["movements"][0]["wind_kn"] == 12
    assert "30 h old" in run["alerts"][0]["message"]


def test_an_entry_for_another_basin_is_not_used(port):
    port.add('[[basin]]\nid = "dock"\nlat = 50\nlon = -7\ndiameter_m = 500\ndepth_m = 15')
    port.edit('files = "current*.nc"', 'files = "current*.nc"\nbasins = "Dock"')
    assert "provides the current here" in port.movement()["reason"]


@pytest.mark.parametrize(
    "origin",
    [
        "2030-5-31 12",
        "2030-05-31T12Z",
        "2030-05-31  12:00:00.0 UTC",
        "2030-05-31 13:00 UTC+1",
        "2030-05-31 06:30 -5:30",
    ],
)
def test_every_part_of_a_time_origin_counts(sample, file, origin):
    time = ("time", [12.0, 13.0], {"units": f"Hours since {origin}"})
    write(file, time=time, **{name: field("time", [2, 8]) for name in WIND})
    assert vector(sample("wind", hour=1)).real == 8


@pytest.mark.parametrize(
    ("attributes", "found"),
    [
        ({"long_name": "Water level above Chart Datum"}, "above chart datum"),
        (
            {"standard_name": "sea_surface_height_above_sea_level", "vertical_datum": "MLLW"},
            "above chart datum",
        ),
        ({"long_name": "Level (NAVD88)"}, "Set level_offset_m"),
    ],
)
def test_a_datum_in_words(sample, file, attributes, found):
    write(file, water_level=field("time", [1], units="m", **attributes))
    outcome = sample("level")
    assert found in outcome.out + outcome.err


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_the_current_with_the_tide_wins_across_files(sample, tmp_path, order):
    write_grid(tmp_path / order[0], ("utotal", "vtotal"), 1.5)
    write_grid(tmp_path / order[1], CURRENT, 0.1, hours=range(1, 15))
    outcome = sample("current", hour=2)
    assert vector(outcome) == 1.5


def test_a_current_whose_tide_is_kept_apart_is_refused(sample, file):
    write(file, **{name: field("time", [1]) for name in (*CURRENT, "utide", "vtide")})
    assert "has the tide in 'utide'" in sample("current").refusal


def test_one_layer_far_below_the_keel_is_refused(sample, file):
    write_grid(file, CURRENT, 0.1, extra=("depth", [500], {}))
    assert "500 m down" in sample("current").refusal


@pytest.mark.parametrize(
    ("name", "attributes", "gust_ms"),
    [
        ("fg10_6", {}, 25),
        ("GUST_10maboveground", {}, 25),
        ("fx", {"long_name": "Wind gust"}, 25),
        ("gust_direction", {"units": "degrees"}, None),
        ("august", {}, None),
    ],
)
def test_gusts_under_any_name(sample, file, name, attributes, gust_ms):
    wind = {part: field("time", [5]) for part in WIND}
    write(file, **wind, **{name: field("time", [25], **attributes)})
    assert sample("wind").json["gust_ms"] == gust_ms


def test_a_stations_altitude_is_not_the_height_of_its_wind(sample, file):
    wind = {f"{part}wind": field("time", [6], coordinates="alt") for part in "uv"}
    write(
        file, alt=("", 60.0, {"standard_name": "altitude", "positive": "up", "units": "m"}), **wind
    )
    assert vector(sample("wind")) == 6 + 6j


def test_layers_at_fixed_heights_hang_from_the_surface(sample, file):
    """Their middles are 1 and 3 m under a surface at +1 m."""
    layers = ("k", [-2.0, 0.0], {"standard_name": "altitude"})
    current = {name: field("time k", [[0.5, 1]]) for name in CURRENT}
    write(file, z=layers, mesh2d_s1=field("time", [1], units="m"), **current)
    assert vector(sample("current", "--draft-m=3")).real == pytest.approx(2.5 / 3, abs=1e-3)


def test_a_dry_cells_level_is_its_bed_and_is_left_out(sample, file):
    bed, level = (np.broadcast_to(values, (3, 3)) for values in ([-15.0, -15, 3], [-1.0, -1, 3]))
    level = ("time lat lon", level[None], {"units": "m"})
    write(file, mesh2d_flowelem_bl=("lat lon", bed), mesh2d_s1=level)
    assert sample("level", lon=-6.96).json["level_m"] == -1
