"""Each kind of grid, built around a known current."""

import numpy as np
import pyproj
import pytest

from support.builders import at, degrees, hours, sloping, vector, write_netcdf

BETWEEN_NODES = 130 - 70j
TURN = np.exp(1j * np.radians(35))
EAST, NORTH = (f"{way}ward_sea_water_velocity" for way in ("east", "north"))
ALONG_X, ALONG_Y = (f"sea_water_{axis}_velocity" for axis in "xy")
LON, LAT = {"units": "degrees_east"}, {"units": "degrees_north"}


def flow(dimensions, values, names=(EAST, NORTH), **attributes):
    parts = zip(("uo", "vo"), (np.real(values), np.imag(values)), names, strict=True)
    return {"time": hours(0)} | {
        name: (f"time {dimensions}", part[None], {"units": "m/s", "standard_name": s, **attributes})
        for name, part, s in parts
    }


def positions(dimensions, metres, suffix=""):
    lon, lat = degrees(metres)
    return {f"lon{suffix}": (dimensions, lon, LON), f"lat{suffix}": (dimensions, lat, LAT)}


def turned(columns, rows):
    return 200 * TURN * (np.asarray(columns) - 4 + 1j * (np.asarray(rows)[:, None] - 3))


CELLS = turned(range(9), range(7))


def assert_sloping(sample, *settings, where=BETWEEN_NODES):
    outcome = sample("current", *settings, **at(where))
    assert vector(outcome) == pytest.approx(sloping(where), abs=0.001)


@pytest.mark.parametrize(("names", "turn"), [((EAST, NORTH), 1), ((ALONG_X, ALONG_Y), TURN)])
def test_curvilinear_vectors_are_turned_only_if_they_follow_the_grid(sample, file, names, turn):
    write_netcdf(file, positions("y x", CELLS) | flow("y x", sloping(CELLS) / turn, names))
    assert_sloping(sample)


def test_a_turned_grid_that_does_not_say_is_refused_until_told(sample, file):
    unnamed = flow("y x", sloping(CELLS) / TURN, ("unknown", "unknown"), coordinates="gone lost")
    write_netcdf(file, positions("y x", CELLS) | unnamed)
    assert "turned 35 degrees here" in sample("current").refusal
    assert_sloping(sample, "--set=relative_to=grid")


@pytest.mark.parametrize("storage", ["rows reversed", "columns reversed", "transposed"])
def test_the_grids_x_is_found_however_it_is_stored(sample, file, storage):
    x, cells, dimensions = np.arange(9), CELLS[::-1], "y x"
    if storage == "columns reversed":
        x, cells = x[::-1], CELLS[:, ::-1]
    if storage == "transposed":
        cells, dimensions = CELLS.T, "x y"
    current = flow(dimensions, sloping(cells) / TURN, (ALONG_X, ALONG_Y))
    write_netcdf(file, {"x": ("x", x)} | positions(dimensions, cells) | current)
    assert_sloping(sample)


def c_grid(layout):
    """u and v on their faces, as ROMS, a cut of ROMS, WRF and POM lay them out."""
    shift, extra = {"roms": (0.5, -1), "cut": (0.5, 0), "outer": (-0.5, 1), "pom": (-0.5, 0)}[
        layout
    ]
    at_u = turned(np.arange(9 + extra) + shift, range(7))
    at_v = turned(range(9), np.arange(7 + extra) + shift)
    dimensions = ["y x"] * 3 if layout == "pom" else [f"eta_{g} xi_{g}" for g in ("rho", "u", "v")]
    variables = {"time": hours(0)}
    for points, dims, grid in zip((CELLS, at_u, at_v), dimensions, "euv", strict=True):
        lon, lat = degrees(points)
        if layout == "pom":
            variables |= {f"east_{grid}": (dims, lon), f"north_{grid}": (dims, lat)}
        elif grid == "e":
            variables |= positions(dims, points, "_rho")
    u, v = (sloping(at_u) / TURN).real, (sloping(at_v) / TURN).imag
    for name, values, dims in (("u", u, dimensions[1]), ("v", v, dimensions[2])):
        attributes = {"units": "metre/sec", "coordinates": f"east_{name} north_{name}"}
        variables[name] = (f"time {dims}", values[None], attributes)
    return variables


@pytest.mark.parametrize("layout", ["roms", "cut", "outer", "pom"])
def test_staggered_faces_are_averaged_to_the_right_cell(sample, file, layout):
    write_netcdf(file, c_grid(layout))
    assert_sloping(sample)


def test_faces_that_a_subset_has_shifted_are_placed_by_their_coordinates(sample, file):
    variables = c_grid("cut")
    at_u = turned(np.arange(9) + 1.5, np.arange(7) - 1)
    variables["u"] = ("time eta_u xi_u", (sloping(at_u) / TURN).real[None], {"units": "m/s"})
    write_netcdf(file, variables | positions("eta_u xi_u", at_u, "_u"))
    assert_sloping(sample)


def test_a_wall_does_not_halve_the_current_beside_it(sample, file):
    variables = c_grid("roms")
    variables["u"][1][:], variables["v"][1][:] = 0.8, 0.5
    variables["u"][1][..., 4:] = 0.341
    mask = np.broadcast_to(np.arange(9) <= 4, (7, 9)).astype(float)
    write_netcdf(file, variables | {"mask_rho": ("eta_rho xi_rho", mask)})
    assert vector(sample("current")) == pytest.approx((0.8 + 0.5j) * TURN, abs=0.001)


def test_a_blank_component_on_a_c_grid_is_not_zero(sample, file):
    variables = c_grid("roms")
    variables["u"][1][:] = np.nan
    write_netcdf(file, variables)
    assert "no cell with data" in sample("current").refusal


def test_staggered_axes_of_a_regular_grid(sample, file):
    lon, lat = np.linspace(-7.02, -6.98, 5), np.linspace(49.98, 50.02, 5)
    variables = {"time": hours(0), "xc": ("xc", lon, LON), "yc": ("yc", lat, LAT)}
    variables |= {"xg": ("xg", lon - 0.005, LON), "yg": ("yg", lat - 0.005, LAT)}
    rising = np.broadcast_to(0.1 * np.arange(1, 6), (1, 5, 5))
    variables["uo"] = ("time yc xg", rising, {"units": "m/s"})
    variables["vo"] = ("time yg xc", 2 * rising.transpose(0, 2, 1), {"units": "m/s"})
    write_netcdf(file, variables)
    assert vector(sample("current")) == pytest.approx(0.35 + 0.7j, abs=0.001)


LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": [60.0, 60.0],
    "longitude_of_central_meridian": 20.0,
    "latitude_of_projection_origin": 60.0,
    "earth_radius": 6371000.0,
}


def projected(crs, mapping, units="m", per_unit=1.0):
    projection = pyproj.Proj(crs)
    x0, y0 = projection(-7, 50)
    x, y = x0 + 300 * np.arange(-4, 5), y0 + 300 * np.arange(4, -5, -1)
    lon, lat = projection(*np.meshgrid(x, y), inverse=True)
    metres = 111_195 * ((lon + 7) * np.cos(np.radians(50)) + 1j * (lat - 50))
    turn = np.exp(-1j * np.radians(projection.get_factors(-7, 50).meridian_convergence))
    axes = {
        name: (
            name,
            values / per_unit,
            {"standard_name": f"projection_{name}_coordinate", "units": units},
        )
        for name, values in (("x", x), ("y", y))
    }
    current = flow("y x", sloping(metres) / turn, (ALONG_X, ALONG_Y), grid_mapping="crs")
    return axes | current | ({"crs": ("", 0, mapping)} if mapping else {})


@pytest.mark.parametrize(
    ("crs", "mapping", "units", "per_unit"),
    [
        ("+proj=lcc +lat_1=60 +lat_0=60 +lon_0=20 +R=6371000", LAMBERT, "km", 1000),
        ("EPSG:32631", {"epsg": 32631}, "m", 1),
        ("EPSG:32631", {"crs_wkt": pyproj.CRS(32631).to_wkt()}, "feet", 0.3048),
    ],
)
def test_projected_axes(sample, file, crs, mapping, units, per_unit):
    write_netcdf(file, projected(crs, mapping, units, per_unit))
    assert_sloping(sample)


def test_a_projection_that_is_absent_must_be_given(sample, file):
    write_netcdf(file, projected("EPSG:32631", None))
    assert "Set crs" in sample("current").refusal
    assert "'EPSG:0' is not known" in sample("current", "--set=crs=EPSG:0").refusal
    assert "off its grid" in sample("current", "--set=crs=EPSG:32630").refusal
    assert_sloping(sample, "--set=crs=EPSG:32631")


def test_a_rotated_pole(sample, file):
    """With the pole at 40 N 173 E, the basin is the rotated origin and x points east there."""
    pole = {"grid_north_pole_latitude": 40.0, "grid_north_pole_longitude": 173.0}
    axis = np.linspace(-0.01, 0.01, 5)
    metres = 111_195 * (axis + 1j * axis[:, None])
    variables = {name: (name, axis, {"units": "degrees"}) for name in ("rlat", "rlon")}
    variables["pole"] = ("", 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole})
    current = flow("rlat rlon", sloping(metres), (ALONG_X, ALONG_Y), grid_mapping="pole")
    write_netcdf(file, variables | current)
    assert_sloping(sample)


def mesh(keep=lambda centre: True):
    """Jittered nodes, and the triangles between them whose centres are kept."""
    jitter = np.random.default_rng(1).uniform(-20, 20, (2, 11, 11))
    nodes = 100 * (np.arange(-5, 6) + 1j * np.arange(-5, 6)[:, None]) + jitter[0] + 1j * jitter[1]
    corner = np.arange(121).reshape(11, 11)[:-1, :-1].ravel()[:, None]
    triangles = np.concatenate([np.add(corner, [0, 1, 12]), np.add(corner, [0, 12, 11])])
    nodes = nodes.ravel()
    return nodes, triangles[[keep(centre) for centre in nodes[triangles].mean(axis=1)]]


@pytest.mark.parametrize("first", [0, 1])
def test_values_on_the_nodes_of_a_mesh(sample, file, first):
    nodes, triangles = mesh()
    table = {"element": ("nele three", triangles + first)}
    write_netcdf(file, positions("node", nodes) | table | flow("node", sloping(nodes)))
    assert_sloping(sample)


def fvcom(nodes, triangles, values, *, centres=True):
    variables = positions("node", nodes) | {"nv": ("three nele", triangles.T + 1)}
    if centres:
        variables |= positions("nele", nodes[triangles].mean(axis=1), "c")
    return variables | flow("nele", values)


@pytest.mark.parametrize("centres", [True, False])
def test_values_on_the_cells_of_a_mesh(sample, file, centres):
    nodes, triangles = mesh()
    values = sloping(nodes[triangles].mean(axis=1))
    write_netcdf(file, fvcom(nodes, triangles, values, centres=centres))
    assert_sloping(sample)


def test_no_value_crosses_a_pier(sample, file):
    nodes, triangles = mesh(keep=lambda centre: not 0 < centre.real < 100)
    sides = np.where(nodes[triangles].mean(axis=1).real < 50, 1.0, 0.01)
    write_netcdf(file, fvcom(nodes, triangles, sides))
    beside = sample("current", **at(-25))
    assert vector(beside) == 1
    assert not beside.json["assumptions"]
    assert "nearest wet cell" in sample("current", **at(50)).json["assumptions"][0]


def test_connectivity_left_over_from_a_larger_mesh_is_ignored(sample, file):
    nodes, triangles = mesh()
    variables = fvcom(nodes, triangles, sloping(nodes[triangles].mean(axis=1)))
    write_netcdf(file, variables | {"nv": ("three nele", triangles.T + 5000)})
    assert_sloping(sample)


def test_bare_nodes_are_interpolated_but_not_across_a_gap(sample, file):
    nodes = np.concatenate([mesh()[0], mesh()[0] + 8000])
    write_netcdf(file, positions("point", nodes) | flow("point", sloping(nodes)))
    assert_sloping(sample)
    assert "joined by distance" in sample("current").json["assumptions"][0]
    assert "off its grid" in sample("current", **at(4000)).refusal


def test_stations_are_never_blended(sample, file):
    stations = np.array([500, -1500 + 900j, -1500 - 900j])
    write_netcdf(file, positions("station", stations) | flow("station", np.array([1, 0.1, 0.1])))
    assert vector(sample("current")) == 1


@pytest.mark.parametrize("marked_by", ["flag", "depth", "fill"])
def test_a_cell_that_dries_counts_as_land(sample, file, marked_by):
    nodes, triangles = mesh()
    flat = np.stack([np.zeros(121, bool), nodes.real > 50])
    speeds = np.where(flat, -99999.0 if marked_by == "fill" else 1e-4, 0.7)
    attributes = {"units": "m/s"} | ({"dry_Value": -99999.0} if marked_by == "fill" else {})
    variables = positions("node", nodes) | {
        "time": hours(0, 1),
        "element": ("nele three", triangles),
    }
    variables |= dict.fromkeys(("u-vel", "v-vel"), ("time node", speeds, attributes))
    if marked_by == "flag":
        variables["wet_nodes"] = ("time node", 1 - flat)
    if marked_by == "depth":
        variables["depth"] = ("node", np.where(flat[1], 1.0, 15.0))
        variables["zeta"] = ("time node", np.broadcast_to([[1.0], [-1.0]], flat.shape))
    write_netcdf(file, variables)
    assert vector(sample("current", hour=1, **at(40))) == 0.7 + 0.7j


def test_of_tiles_from_one_run_the_one_over_the_basin_is_used(sample, tmp_path):
    for name, cells in (("a.nc", CELLS), ("b.nc", CELLS + 2500)):
        write_netcdf(tmp_path / name, positions("y x", cells) | flow("y x", sloping(cells)))
    assert_sloping(sample)


def test_delft3d_has_its_x_first(sample, file):
    variables = c_grid("cut")
    turned_over = {"time": hours(0)} | positions("M N", CELLS.T)
    for name, dimensions in (("u", "time MC N"), ("v", "time M NC")):
        values = variables[name][1].transpose(0, 2, 1)
        turned_over[f"{name.upper()}1"] = (dimensions, values, {"units": "m/s"})
    write_netcdf(file, turned_over)
    assert_sloping(sample, "--set=variables.current_u=U1", "--set=variables.current_v=V1")


@pytest.mark.parametrize("clue", ["angle", "projection", None])
def test_a_point_cut_from_a_grid_is_still_turned(sample, file, clue):
    turn = TURN
    variables = positions("station", np.array([0j])) | {"s_rho": ("s_rho", [-0.1])}
    if clue == "angle":
        variables["angle"] = ("station", [np.angle(TURN)], {"units": "radians"})
    if clue == "projection":
        variables["crs"] = ("", 0, LAMBERT)
        turn = np.exp(1j * np.radians(27 * np.sin(np.radians(60))))
    write_netcdf(file, variables | flow("station", np.array([1 / turn]), (ALONG_X, ALONG_Y)))
    if clue:
        assert vector(sample("current")) == pytest.approx(1, abs=0.002)
    else:
        assert "orientation is not in the file" in sample("current").refusal
