"""GRIB, MIKE, S-111 and OPeNDAP, from files and servers that other libraries make."""

import subprocess
import sys
from datetime import datetime

import h5py
import numpy as np
import pyproj
import pytest

from support import grib_builder as grib
from support.builders import WIND, at, by_time, sloping, vector, write_grid

TIMES = [datetime(2030, 6, 1, hour) for hour in (0, 1, 3)]  # noqa: DTZ001 (MIKE has no zones)
UTM = pyproj.Proj("EPSG:32631")
UTM_TURN = np.exp(-1j * np.radians(UTM.get_factors(-7, 50).meridian_convergence))
ORIGIN = complex(*UTM(-7, 50))
UTM_SCALE = UTM.get_factors(-7, 50).meridional_scale


def by_position(**keys):
    return grib.message(grib.U, lambda lat, lon: lon / 10, **keys) + grib.message(
        grib.V, lambda lat, lon: lat / 10, **keys
    )


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"jPointsAreConsecutive": 1},
        {
            "iScansNegatively": 1,
            "longitudeOfFirstGridPointInDegrees": 355,
            "longitudeOfLastGridPointInDegrees": 0,
        },
        {"sample": "regular_gg_sfc_grib2"},
        {"sample": "reduced_gg_pl_32_grib2"},
    ],
)
def test_grib_grids(sample, file, keys):
    file.write_bytes(b"TTAA00 KWBC\r\r\n" + by_position(**keys) + b"\0" * 40)
    assert vector(sample("wind", lat=51.3)) == pytest.approx(-0.7 + 5.13j, abs=0.02)


def test_grib_rows_in_alternate_directions(sample, file):
    east = np.tile(np.arange(-180, 180, 5) / 10, (37, 1))
    east[1::2] = east[1::2, ::-1]
    file.write_bytes(grib.wind(east + 1j, alternativeRowScanning=1))
    assert vector(sample("wind", lat=52.5)) == pytest.approx(-0.7 + 1j, abs=0.02)


@pytest.mark.parametrize("follows_grid", [0, 1])
def test_grib_rotated_pole(sample, file, follows_grid):
    keys = {"sample": "rotated_ll_sfc_grib2", "Ni": 41, "Nj": 21, "uvRelativeToGrid": follows_grid}
    keys |= {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 10}
    keys |= {"latitudeOfFirstGridPointInDegrees": 5, "latitudeOfLastGridPointInDegrees": -5}
    keys |= {"longitudeOfFirstGridPointInDegrees": 345, "longitudeOfLastGridPointInDegrees": 5}
    keys |= {"iDirectionIncrementInDegrees": 0.5, "jDirectionIncrementInDegrees": 0.5}
    file.write_bytes(by_position(**keys))
    # The grid's y points along the great circle to its pole.
    to_pole_deg = pyproj.Geod(ellps="sphere").inv(-7, 50, -170, 40)[0]
    turn = np.exp(-1j * np.radians(to_pole_deg * follows_grid))
    assert vector(sample("wind")) == pytest.approx((-0.7 + 5j) * turn, abs=0.005)


def test_grib_runs_members_and_gusts_in_any_order(sample, tmp_path):
    later = grib.RUN.replace(hour=3)
    old = [grib.wind(4, step=step, member=number) for step in (6, 0, 3) for number in (1, 0)]
    (tmp_path / "old").write_bytes(b"".join(old))
    for number in (0, 1, 2):
        fields = [grib.wind(9 + number, run=later, step=s, member=number) for s in (0, 3)]
        fields.append(grib.message(grib.GUST, 20, run=later, step=3, member=number, maximum=True))
        (tmp_path / f"new{number}").write_bytes(b"".join(fields))
    assert vector(sample("wind")) == 4
    answer = sample("wind", hour=6).json
    assert (answer["east_ms"], answer["gust_ms"], answer["members"]) == (9, 20, 3)


def test_grib_prefers_speed_and_direction_at_10_m_to_components_aloft(sample, file):
    polar = grib.message(grib.SPEED, 7) + grib.message(grib.DIRECTION, 270)
    file.write_bytes(grib.wind(30, level=100) + polar)
    assert vector(sample("wind")) == 7


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"typeOfLevel": "isobaricInhPa", "level": 850}, "far above the surface"),
        ({"productDefinitionTemplateNumber": 2, "derivedForecast": 4}, "a statistic"),
    ],
)
def test_grib_fields_that_only_look_like_the_wind(sample, file, keys, message):
    file.write_bytes(grib.wind(2, **keys))
    assert message in sample("wind").refusal


def test_grib_with_a_broken_message_in_the_middle_is_refused(sample, file):
    steps = [grib.wind(np.linspace(3, 4, 72 * 37), step=step) for step in (0, 3, 6)]
    file.write_bytes(steps[0] + steps[1][:-900] + steps[2])
    assert "Copy or fetch it again" in sample("wind").refusal


def test_grib_current_in_layers(sample, file):
    layers = [
        grib.message((1, number), speed, discipline=10, typeOfLevel="depthBelowSea", level=depth)
        for number in (2, 3)
        for depth, speed in ((0, 1), (10, 0.5))
    ]
    file.write_bytes(b"".join(layers))
    assert vector(sample("current", "--draft-m=10")) == 0.75 + 0.75j


@pytest.mark.parametrize(
    ("module", "start", "extra"),
    [("eccodes", b"GRIB\0\0\0\2", "grib"), ("mikecore.DfsFile", b"DHI_DFS_", "mike")],
)
def test_a_missing_extra_names_its_install_command(sample, file, monkeypatch, module, start, extra):
    monkeypatch.setitem(sys.modules, module, None)
    file.write_bytes(start)
    assert f'pip install "tugcast[{extra}]"' in sample("wind").refusal


@pytest.fixture
def mikeio():
    return pytest.importorskip("mikeio") if sys.platform == "darwin" else __import__("mikeio")


def mike_current(mikeio, geometry, values, names=("U velocity", "V velocity"), **options):
    types = (mikeio.EUMType.u_velocity_component, mikeio.EUMType.v_velocity_component)
    return mikeio.Dataset(
        [
            mikeio.DataArray(
                part, time=TIMES, geometry=geometry, item=mikeio.ItemInfo(name, kind), **options
            )
            for part, name, kind in zip((values.real, values.imag), names, types, strict=True)
        ]
    )


def true_metres(utm):
    return (utm - ORIGIN) * UTM_TURN / UTM_SCALE


@pytest.mark.parametrize("projection", ["UTM-31", "NON-UTM"])
def test_dfsu_on_a_utm_mesh_is_turned_from_grid_north(sample, tmp_path, mikeio, projection):
    corner = ORIGIN - 500 - 500j
    grid = mikeio.Grid2D(
        x0=corner.real, y0=corner.imag, dx=100, dy=100, nx=11, ny=11, projection=projection
    )
    geometry = grid.to_geometryFM()
    centres = true_metres(geometry.element_coordinates @ [1, 1j, 0])
    values = np.outer([1, 1, 3], sloping(centres) / UTM_TURN)
    mike_current(mikeio, geometry, values).to_dfs(tmp_path / "a.dfsu")
    settings = []
    if projection == "NON-UTM":
        assert "Set crs" in sample("current").refusal
        settings = ["--set=crs=EPSG:32631"]
    found = vector(sample("current", *settings, **at(130 - 70j)))
    assert found == pytest.approx(sloping(130 - 70j), abs=0.002)
    assert vector(sample("current", *settings, hour=3)) == pytest.approx(3 * sloping(0), abs=0.003)
    in_summer_time = sample("current", *settings, "--set=timezone=Europe/London", hour=2)
    assert vector(in_summer_time) == pytest.approx(3 * sloping(0), abs=0.003)


def test_dfs2_on_a_turned_grid(sample, tmp_path, mikeio):
    turn = np.exp(-1j * np.radians(30))
    first = ORIGIN - (500 + 400j) * turn
    grid = mikeio.Grid2D(
        dx=100,
        dy=80,
        nx=11,
        ny=12,
        origin=(first.real, first.imag),
        orientation=30,
        projection="UTM-31",
    )
    centres = true_metres(first + turn * (100 * np.arange(11) + 80j * np.arange(12)[:, None]))
    values = np.multiply.outer([1, 1, 1], sloping(centres) / UTM_TURN / turn)
    mike_current(mikeio, grid, values).to_dfs(tmp_path / "a.dfs2")
    found = vector(sample("current", **at(130 - 70j)))
    assert found == pytest.approx(sloping(130 - 70j), abs=0.002)


def test_dfs2_wind_components_are_no_current(sample, tmp_path, mikeio):
    grid = mikeio.Grid2D(x0=-7.2, y0=49.9, dx=0.1, dy=0.1, nx=4, ny=3, projection="LONG/LAT")
    values = np.broadcast_to(np.arange(1, 5) + 1j * np.arange(1, 4)[:, None], (3, 3, 4))
    mike_current(mikeio, grid, values, ("Wind U", "Wind V")).to_dfs(tmp_path / "a.dfs2")
    assert vector(sample("wind")) == 3 + 2j
    assert "holds no current" in sample("current").refusal


def test_mike_21s_water_depth_is_not_a_level(sample, tmp_path, mikeio):
    grid = mikeio.Grid2D(x0=-7.2, y0=49.9, dx=0.1, dy=0.1, nx=4, ny=3, projection="LONG/LAT")
    item = mikeio.ItemInfo("H Water Depth m", mikeio.EUMType.Water_Level)
    depth = mikeio.DataArray(np.full((3, 3, 4), 9.4), time=TIMES, geometry=grid, item=item)
    depth.to_dfs(tmp_path / "a.dfs2")
    assert "holds no level" in sample("level").refusal


def test_dfsu_in_layers_is_averaged_over_the_draft(sample, tmp_path, mikeio):
    corners = [(-7.01, 49.99), (-6.99, 49.99), (-6.99, 50.01), (-7.01, 50.01)]
    heights = [-19.0, -9, -3, 1]
    nodes = np.array([(*corner, z) for corner in corners for z in heights])
    prisms = [
        np.array([4 * corner + layer + up for up in (0, 1) for corner in triangle])
        for triangle in ((0, 1, 2), (0, 2, 3))
        for layer in range(3)
    ]
    geometry = mikeio.spatial.GeometryFM3D(
        node_coordinates=nodes, element_table=prisms, projection="LONG/LAT", n_layers=3, n_sigma=3
    )
    values = np.tile([0.2, 0.5, 1], (3, 2)) + 0.1j
    mike_current(mikeio, geometry, values, zn=np.tile(nodes[:, 2], (3, 1))).to_dfs(
        tmp_path / "a.dfsu"
    )
    assert vector(sample("current")) == 1 + 0.1j
    # The layers' middles are 2, 7 and 15 m down.
    assert vector(sample("current", "--draft-m=7")).real == pytest.approx(
        (2 + 5 * 0.75) / 7, abs=1e-3
    )


def test_dfs0_as_components_a_signed_stream_and_a_level(sample, tmp_path, mikeio):
    def item(name, kind, values, **options):
        info = mikeio.ItemInfo(name, getattr(mikeio.EUMType, kind), **options)
        return mikeio.DataArray(np.array(values, float), time=TIMES, item=info)

    path = tmp_path / "a.dfs0"
    mike_current(mikeio, None, np.array([1, 0.5, 0.2]) + 0.1j).to_dfs(path)
    assert vector(sample("current", hour=0.5)) == 0.75 + 0.1j
    level = item("Tide", "Water_Level", [10, 20, 5], unit=mikeio.EUMUnit.feet)
    stream = item("Stream", "Current_Speed", [1, -0.5, -1])
    mean = item("Wind", "Wind_speed", [4, 8, 8], data_value_type="MeanStepBackward")
    mikeio.Dataset([level, stream, mean, item("From", "Wind_Direction", [270] * 3)]).to_dfs(path)
    assert sample("level", hour=0.5).json["level_m"] == 4.572
    assert vector(sample("wind")) == 6
    assert "set flood_to_deg" in sample("current", hour=1).refusal
    assert vector(sample("current", "--set=flood_to_deg=90", hour=1)) == -0.5


def test_dfs1_is_named(sample, tmp_path, mikeio):
    line = mikeio.Grid1D(nx=4, dx=10)
    mike_current(mikeio, line, np.ones((3, 4)) + 1j).to_dfs(tmp_path / "a.dfs1")
    assert "a MIKE dfs1 file, which Tugcast does not read" in sample("current").refusal


def write_s111(path, coding=2):
    with h5py.File(path, "w") as file:
        file.attrs["horizontalCRS"] = 4326
        feature = file.create_group("SurfaceCurrent")
        feature.attrs["dataCodingFormat"] = coding
        instance = feature.create_group("SurfaceCurrent.01")
        instance.attrs.update({"gridOriginLongitude": -7.01, "gridOriginLatitude": 49.99})
        for axis, count in (("Longitudinal", 4), ("Latitudinal", 3)):
            instance.attrs.update({f"gridSpacing{axis}": 0.01, f"numPoints{axis}": count})
        for number, speed in enumerate([1, 3]):
            values = np.zeros(
                (3, 4), [("surfaceCurrentSpeed", "f4"), ("surfaceCurrentDirection", "f4")]
            )
            values[:], values[:, 2:] = (speed, 180), (-9999, -9999)
            group = instance.create_group(f"Group_{number + 1:03}")
            group.attrs["timePoint"] = np.bytes_(f"20300601T0{number}0000Z")
            group["values"] = values


def test_s111_with_compact_times_and_land(sample, file):
    write_s111(file)
    answer = sample("current", hour=0.5, lon=-6.996).json
    assert (answer["speed_kn"], answer["to_deg"]) == (2, 180)
    write_s111(file, coding=4)
    assert "coding format 4" in sample("current").refusal


def add_s111_instance(path, number, first_hour, speed, east_deg=0.0):
    with h5py.File(path, "a") as file:
        name = f"SurfaceCurrent.{number:02}"
        file["SurfaceCurrent"].copy("SurfaceCurrent.01", name)
        instance = file["SurfaceCurrent"][name]
        instance.attrs["gridOriginLongitude"] += east_deg
        for step, group in enumerate(instance.values()):
            group.attrs["timePoint"] = f"20300601T{first_hour + step:02}0000Z"
            group["values"]["surfaceCurrentSpeed", :, :2] = speed


def test_s111_instances_follow_each_other_or_lie_side_by_side(sample, file):
    write_s111(file)
    add_s111_instance(file, 2, first_hour=2, speed=5)
    add_s111_instance(file, 3, first_hour=1, speed=7, east_deg=0.5)
    assert [sample("current", hour=h).json["speed_kn"] for h in (0, 1, 1.5, 3)] == [1, 3, 4, 5]
    assert sample("current", hour=1, lon=-6.5).json["speed_kn"] == 7


@pytest.mark.parametrize(
    "issues", [("20300531", "180000Z", "20300531", "120000Z"), ("2030-05-31", "", "2030-05-30", "")]
)
def test_the_s111_file_that_was_issued_last_wins(sample, tmp_path, issues):
    for name, day, time in (("a", *issues[:2]), ("b", *issues[2:])):
        write_s111(tmp_path / name)
        with h5py.File(tmp_path / name, "a") as file:
            file.attrs.update({"issueDate": day, "issueTime": time})
    with h5py.File(tmp_path / "a", "a") as file:
        file["SurfaceCurrent/SurfaceCurrent.01/Group_001/values"]["surfaceCurrentSpeed", :, :2] = 4
    assert sample("current").json["speed_kn"] == 4


def test_s111_far_below_the_keel_is_refused(sample, file):
    write_s111(file)
    with h5py.File(file, "a") as opened:
        opened.attrs.update({"depthTypeIndex": 1, "surfaceCurrentDepth": -40.0})
    assert "40 m down" in sample("current").refusal


def test_a_grib_mean_belongs_at_the_middle_of_its_period(sample, file):
    keys = {"productDefinitionTemplateNumber": 8, "stepType": "avg"}
    file.write_bytes(b"".join(grib.wind(s, stepRange=f"{s - 2}-{s}", **keys) for s in (2, 4)))
    assert vector(sample("wind", hour=2)) == pytest.approx(3, abs=0.01)


SERVER = """
import sys
from wsgiref.simple_server import make_server
import netCDF4, numpy
from pydap.handlers.lib import BaseHandler
from pydap.model import BaseType, DatasetType

dataset = DatasetType("forecast")
for name, variable in netCDF4.Dataset(sys.argv[1]).variables.items():
    values = numpy.array(variable[:])
    dataset[name] = BaseType(name, values, dims=variable.dimensions, **variable.__dict__)
handler = BaseHandler(dataset)

def app(environ, start):
    if environ["PATH_INFO"].startswith("/2030060100/wind"):
        return handler(environ, start)
    start("404 Not Found", [])
    return [b""]

server = make_server("127.0.0.1", 0, app)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture
def opendap(file):
    """pydap on loopback, in its own process since the NetCDF library is not thread-safe."""
    write_grid(file, WIND, by_time(np.arange(1, 16)) + np.array([0, 1j, 2j]))
    command = [sys.executable, "-c", SERVER, file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield f"http://127.0.0.1:{int(server.stdout.readline())}"
        server.terminate()


@pytest.mark.slow
def test_opendap(tugcast, opendap, port):
    place = ("--kind=wind", "--lat=50", "--lon=-7", "--time=2030-06-01T02:30Z", "--json")
    answer = tugcast("sample", f"{opendap}/2030060100/wind", *place).json
    assert answer["east_ms"] == pytest.approx(3.5, abs=0.01)
    assert "over OPeNDAP" in tugcast("sample", f"{opendap}/absent", *place).refusal

    port.edit('"wind*.nc"', f'"{opendap}/2030060100/wind"')
    direct = port.movement()
    assert direct["wind_kn"] == pytest.approx(14.5, abs=0.2)
    template = f'provider = "opendap"\nurl = "{opendap}/{{run:%Y%m%d%H}}/wind"'
    port.edit(f'files = "{opendap}/2030060100/wind"', template)
    assert port.movement()["wind_kn"] == direct["wind_kn"]
