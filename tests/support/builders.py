"""Real input files for tests: a forecast on a small grid, and a port around it."""

import cmath
import math
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pyproj

from tugcast.run import run_cycle

START = datetime(2030, 6, 1, tzinfo=UTC)
LATS, LONS = (49.9, 50.0, 50.1), (-7.1, -7.0, -6.9)
KNOT = 1852 / 3600
WIND, CURRENT = ("u10", "v10"), ("uo", "vo")

VESSELS = """\
name,type,loa_m,lpp_m,beam_m,draft_m,displacement_t,lateral_windage_m2,frontal_windage_m2
Meridian Star,container,366,350,48.2,13.5,155000,12500,2100
"""
TUGS = "name,bollard_pull_t\nA,100\nB,95\nC,80\nD,70\nE,45\nF,30\n"
BOOKING_HEADER = "id,vessel,time,basin,start_heading_deg,angle_deg,direction"
GOOD_BOOKING = "B1,Meridian Star,2030-06-01 06:00,main,0,180,starboard"
PORT = """\
[port]
name = "Test Port"
timezone = "UTC"
vessels = "vessels.csv"
tugs = "tugs.csv"
bookings = "bookings.csv"
horizon_days = 0.5

[[basin]]
id = "main"
lat = 50.0
lon = -7.0
diameter_m = 600
depth_m = 16.2

[[forecast]]
provides = ["wind"]
files = "wind*.nc"

[[forecast]]
provides = ["current"]
files = "current*.nc"
"""
# A classic file is the quickest to write and to open, and nearly every test has two.
_CLASSIC = {"file_format": "NETCDF3_64BIT_OFFSET"}


def towards(knots, compass_deg):
    return cmath.rect(knots * KNOT, math.radians(90 - compass_deg))


def by_time(values):
    return np.asarray(values)[:, None, None]


def write_grid(
    path,
    names,
    values,
    *,
    hours=range(15),
    lats=LATS,
    lons=LONS,
    extra=None,
    units="m s-1",
    mode="w",
    file_format="NETCDF4",
):
    """`values` (east + i north) is broadcast to (time, extra axis, lat, lon).

    `extra` is one more axis, as (name, values, attributes).
    """
    axes = [
        ("time", list(hours), {"units": f"hours since {START:%Y-%m-%d}"}),
        *([extra] if extra else []),
        ("lat", lats, {}),
        ("lon", lons, {}),
    ]
    with netCDF4.Dataset(path, mode, format=file_format) as dataset:
        for name, points, attributes in axes:
            if name not in dataset.dimensions:
                dataset.createDimension(name, len(points))
                axis = dataset.createVariable(name, "f8", (name,))
                axis.setncatts(attributes)
                axis[:] = points
        full = np.broadcast_to(values, [len(points) for _, points, _ in axes])
        for name, part in zip(names, (full.real, full.imag), strict=False):
            variable = dataset.createVariable(name, "f4", [name for name, *_ in axes])
            if units:
                variable.units = units
            variable[:] = part
    return path


class PortFolder:
    """A port in the steady conditions of the wind-and-current swing cases, until changed."""

    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.file = folder, folder / "port.toml"
        self.write("port.toml", PORT)
        self.write("vessels.csv", VESSELS)
        self.write("tugs.csv", TUGS)
        self.book(GOOD_BOOKING)
        self.wind(towards(25 / 1.26, 210))
        self.current(towards(0.5, 180))

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, old, new, name="port.toml"):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def add(self, toml):
        self.write("port.toml", f"{self.file.read_text(encoding='utf-8')}\n{toml}\n")

    def add_vessel_columns(self, **columns):
        header, row = (self.folder / "vessels.csv").read_text().splitlines()
        values = ",".join(map(str, columns.values()))
        self.write("vessels.csv", f"{header},{','.join(columns)}\n{row},{values}\n")

    def tugs(self, *pulls_t):
        rows = (f"T{number},{pull_t}" for number, pull_t in enumerate(pulls_t))
        self.write("tugs.csv", "\n".join(["name,bollard_pull_t", *rows, ""]))

    def book(self, *rows, columns=""):
        self.write("bookings.csv", "\n".join([BOOKING_HEADER + columns, *rows, ""]))

    def wind(self, values, name="wind.nc", **options):
        return write_grid(self.folder / name, WIND, values, **_CLASSIC | options)

    def current(self, values, name="current.nc", **options):
        return write_grid(self.folder / name, CURRENT, values, **_CLASSIC | options)

    def cycle(self):
        return run_cycle(self.file, at=START)

    def run(self):
        return self.cycle().result

    def movement(self):
        (only,) = self.run()["movements"]
        return only


def write_netcdf(path, variables, **global_attributes):
    """`variables` maps a name to (dimensions, values) or (dimensions, values, attributes)."""
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.setncatts(global_attributes)
        for name, (dimensions, values, *attributes) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            variable = dataset.createVariable(name, values.dtype, dimensions.split())
            variable[...] = values
            variable.setncatts(attributes[0] if attributes else {})
    return path


def hours(*values):
    return ("time", np.array(values, float), {"units": f"hours since {START:%Y-%m-%d}"})


def degrees(east_north_m):
    """Longitudes and latitudes at metres (east + i north) from the test basin."""
    offsets = np.asarray(east_north_m, complex)
    lon, lat, _ = pyproj.Geod(ellps="sphere").fwd(
        *np.broadcast_arrays(-7.0, 50.0, 90 - np.angle(offsets, deg=True), np.abs(offsets))
    )
    return lon, lat


def at(east_north_m):
    lon, lat = degrees(east_north_m)
    return {"lon": float(lon), "lat": float(lat)}


def sloping(east_north_m):
    """A current that is linear in position, which any sound interpolation gives exactly."""
    return 0.6 + 0.3j + 2e-4 * np.real(east_north_m) - 1e-4j * np.imag(east_north_m)


def vector(outcome):
    return complex(outcome.json["east_ms"], outcome.json["north_ms"])


def peaks(movement):
    return [movement[end]["peak"]["pull_t"] for end in ("fore", "aft")]


def said(movement):
    return " ".join(movement["assumptions"])
