"""Peak memory and time of `tugcast sample` on generated files of 2 GB. Linux only.

Usage: python benchmarks/big_files.py [FOLDER]. One file at a time is written there and deleted.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from processes import run_python

LIMIT_MB = 300
SIZE = 2 * 10**9
EAST, NORTH = 0.6, 0.3
PLACE = ("--lat=50.013", "--lon=-7.021", "--time=2030-06-01T03:30Z", "--json")


def _netcdf(
    path: Path, sizes: dict[str, int], fixed: Callable[[Any], None], **storage: Any
) -> None:
    import netCDF4
    import numpy as np

    step = np.ones(tuple(sizes.values()), dtype=np.float32)
    steps = -(-SIZE // (2 * step.nbytes))
    with netCDF4.Dataset(path, "w") as dataset:
        for name, size in {"time": steps, **sizes}.items():
            dataset.createDimension(name, size)
        _add(dataset, "time", ("time",), np.arange(steps), units="hours since 2030-06-01")
        fixed(dataset)
        for name, speed in (("u_eastward", EAST), ("v_northward", NORTH)):
            variable = dataset.createVariable(name, "f4", ("time", *sizes), **storage)
            variable.units = "m s-1"
            for index in range(steps):
                variable[index] = speed * step


def _add(
    dataset: Any, name: str, dimensions: tuple[str, ...], values: Any, **attributes: str
) -> None:
    variable = dataset.createVariable(name, values.dtype, dimensions)
    variable.setncatts(attributes)
    variable[:] = values


def _lattice(side: int) -> tuple[Any, Any]:
    """Longitudes and latitudes of a square turned by 30 degrees, with cells of about 100 m."""
    import numpy as np

    axis = 0.001 * (np.arange(side) - side // 2)
    turned = (axis + 1j * axis[:, None]) * np.exp(0.52j)
    return -7 + 1.55 * turned.real, 50 + turned.imag


def regular(path: Path) -> None:
    import numpy as np

    def axes(dataset: Any) -> None:
        _add(dataset, "depth", ("depth",), np.array([0.0, 10, 20]), positive="down")
        _add(dataset, "lat", ("lat",), np.linspace(-80, 90, 2041))
        _add(dataset, "lon", ("lon",), np.arange(4320) / 12 - 180)

    _netcdf(path, {"depth": 3, "lat": 2041, "lon": 4320}, axes, chunksizes=(1, 1, 2041, 4320))


def curvilinear(path: Path) -> None:
    import numpy as np

    def grid(dataset: Any) -> None:
        for name, values in zip(
            ("lon", "lat", "h"), (*_lattice(2000), np.full((2000, 2000), 20.0)), strict=True
        ):
            _add(dataset, name, ("y", "x"), values)
        _add(dataset, "sigma", ("sigma",), np.linspace(-0.1, -0.9, 5))

    _netcdf(path, {"sigma": 5, "y": 2000, "x": 2000}, grid)


def mesh(path: Path) -> None:
    import numpy as np

    side = 1200
    corner = np.arange(side**2).reshape(side, side)[:-1, :-1].ravel()
    triangles = np.concatenate(
        [corner[:, None] + offsets for offsets in ([0, 1, side + 1], [0, side + 1, side])]
    )
    # Real meshes are numbered in no useful order.
    triangles = np.random.default_rng(0).permutation(triangles)

    def grid(dataset: Any) -> None:
        dataset.createDimension("node", side**2)
        dataset.createDimension("three", 3)
        for name, values in zip(("lon", "lat"), _lattice(side), strict=True):
            _add(dataset, name, ("node",), values.ravel())
        _add(dataset, "nv", ("three", "nele"), (triangles.T + 1).astype(np.int32))

    _netcdf(path, {"nele": len(triangles)}, grid)


def grib(path: Path) -> None:
    """Global fields at a quarter of a degree: winds among many that are not wanted."""
    import numpy as np

    from tugcast.errors import import_extra

    eccodes = import_extra("eccodes", "grib")
    handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
    keys = {"dataDate": 20300601, "dataTime": 0, "Ni": 1440, "Nj": 721, "bitsPerValue": 24}
    keys |= {"latitudeOfFirstGridPoint": 90_000_000, "latitudeOfLastGridPoint": -90_000_000}
    keys |= {"longitudeOfFirstGridPoint": 0, "longitudeOfLastGridPoint": 359_750_000}
    eccodes.codes_set_key_vals(handle, keys)
    ripple = np.linspace(0, 1e-4, 1440 * 721)
    with path.open("wb") as file:
        step = 0
        while file.tell() < SIZE:
            for name, value in (("10u", EAST), ("10v", NORTH), *[("2t", 280.0)] * 8):
                eccodes.codes_set_key_vals(handle, {"shortName": name, "step": step})
                eccodes.codes_set_values(handle, value + ripple)
                eccodes.codes_write(handle, file)
            step += 1


def dfsu(path: Path) -> None:
    from datetime import datetime, timedelta

    import numpy as np

    from tugcast.errors import import_extra

    mikeio = import_extra("mikeio", "test")
    grid = mikeio.Grid2D(
        x0=-7.4, y0=49.7, dx=0.001, dy=0.001, nx=1000, ny=1000, projection="LONG/LAT"
    )
    geometry = grid.to_geometryFM()
    steps = -(-SIZE // (8 * geometry.n_elements))
    times = [datetime(2030, 6, 1) + timedelta(hours=hour) for hour in range(steps)]  # noqa: DTZ001
    kinds = {
        "U": (EAST, mikeio.EUMType.u_velocity_component),
        "V": (NORTH, mikeio.EUMType.v_velocity_component),
    }
    arrays = [
        mikeio.DataArray(
            np.broadcast_to(np.float32(speed), (steps, geometry.n_elements)).copy(),
            time=times,
            geometry=geometry,
            item=mikeio.ItemInfo(f"{name} velocity", kind),
        )
        for name, (speed, kind) in kinds.items()
    ]
    mikeio.Dataset(arrays).to_dfs(path)


FILES = {
    "NetCDF, global at 1/12 degree, a chunk for each layer": (regular, "a.nc", "current"),
    "NetCDF, curvilinear, 4 million nodes in 5 sigma layers": (curvilinear, "a.nc", "current"),
    "NetCDF, a mesh of 2.9 million cells": (mesh, "a.nc", "current"),
    "GRIB 2, global at 1/4 degree": (grib, "a.grib2", "wind"),
    "MIKE dfsu, a million cells": (dfsu, "a.dfsu", "current"),
}


def measure(path: Path, kind: str) -> tuple[float, float]:
    """Peak memory in MB and seconds, once the answer is known to be right."""
    cost, printed = run_python(
        "-m", "tugcast", "sample", path, f"--kind={kind}", *PLACE, "--draft-m=12"
    )
    answer = json.loads(printed)
    if abs(answer["east_ms"] - EAST) + abs(answer["north_ms"] - NORTH) > 0.001:
        sys.exit(f"Wrong answer: {answer}")
    return cost.peak_mb, cost.wall_s


def main() -> None:
    print("| File | GB | Peak MB | Seconds |\n| --- | --- | --- | --- |")
    worst_mb = 0.0
    for label, (write, name, kind) in FILES.items():
        with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as folder:
            path = Path(folder) / name
            # A child inherits its parent's peak, so this process must stay small.
            with get_context("spawn").Pool(1) as pool:
                pool.apply(write, (path,))
            peak_mb, seconds = measure(path, kind)
            print(f"| {label} | {path.stat().st_size / 1e9:.1f} | {peak_mb:.0f} | {seconds:.1f} |")
        worst_mb = max(worst_mb, peak_mb)
    if worst_mb > LIMIT_MB:
        sys.exit(f"Over the limit of {LIMIT_MB} MB.")


if __name__ == "__main__":
    main()
