"""Sampling a basin for a week, against xarray on the same file and points.

Both open the file and take its surface layer. See docs/performance.md.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np
import xarray as xr
from pyproj import Geod

from standard_week import AT
from tugcast.arrays import Vectors
from tugcast.demo.weather import write_sea
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.loading import load
from tugcast.metocean.reader import Area, Quantity, Request
from tugcast.metocean.series import Probe
from tugcast.metocean.source import Source
from tugcast.physics.loads import STATIONS
from tugcast.physics.steps import Direction, plan_steps

LAT, LON = 50.0, -7.0
ROUNDS = 7


def with_tugcast(path: Path, quantity: Quantity, probe: Probe) -> Vectors:
    first_s, last_s = probe.times_s.min(), probe.times_s.max()
    source = Source(path.name, (path,), (quantity,), 1.0)
    loaded = load(source, Request(Area(LAT, LON, 350), first_s, last_s, 0.0), first_s)
    return np.asarray(Forecast([loaded]).sample(quantity, probe).values[0])


def with_xarray(path: Path, quantity: Quantity, probe: Probe) -> Vectors:
    points_m = probe.points_m
    centre = np.full(points_m.shape, LON), np.full(points_m.shape, LAT)
    bearings_deg = 90 - np.angle(points_m, deg=True)
    lon, lat, _ = Geod(ellps="WGS84").fwd(*centre, bearings_deg, np.abs(points_m))
    places = {"lat": (("step", "station"), lat), "lon": (("step", "station"), lon)}
    where = xr.Dataset({"time": (("start", "step"), probe.times_s), **places})
    names = ["uo", "vo"] if quantity is Quantity.CURRENT else ["zeta"]
    with xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
        found = dataset.isel(depth=0)[names].interp(dict(where.variables))
    east, *north = (found[name].transpose("start", "step", "station").values for name in names)
    return np.asarray(east + 1j * sum(north))


def main() -> None:
    steps = plan_steps(20, 180, Direction.PORT, 10, 4)
    times_s = AT.timestamp() + 600.0 * np.arange(7 * 144)[:, None] + steps.seconds
    along_hull_m = steps.bow[:, None] * STATIONS * 350
    print("| Sampled | Values | Tugcast, CPU ms | xarray | Ratio | Most apart |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        write_sea(path := Path(folder) / "sea.nc", AT.timestamp())
        for label, quantity, probe in (
            ("Current along the hull, m/s", Quantity.CURRENT, Probe(along_hull_m, times_s)),
            ("Level at the centre, m", Quantity.LEVEL, Probe(0 * along_hull_m[:, :1], times_s)),
        ):
            ways = [partial(way, path, quantity, probe) for way in (with_tugcast, with_xarray)]
            ours, theirs = (way() for way in ways)
            if not (apart := np.abs(ours - theirs).max()) < 0.001:
                sys.exit(f"{label}: the answers differ by {apart}.")
            rounds_s = [
                [timeit(w, timer=time.thread_time, number=1) for w in ways] for _ in range(ROUNDS)
            ]
            ours_ms, theirs_ms = 1000 * np.min(rounds_s, axis=0)
            print(
                f"| {label} | {ours.size:,} | {ours_ms:.1f} | {theirs_ms:.1f} "
                f"| {ours_ms / theirs_ms:.2f}x | {apart:.0e} |"
            )


if __name__ == "__main__":
    main()
