"""A file's coordinate system."""

from functools import lru_cache
from typing import Any

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.errors import InputError
from tugcast.metocean.hints import contradiction
from tugcast.metocean.reader import DEGREE_M, Area

NO_CRS = 'its coordinates are x and y in an unknown system. Set crs, like crs = "EPSG:32631".'
_SAME_PLACE_M = 50.0


class Frame:
    """A coordinate system: longitude and latitude, or x and y in a CRS that pyproj knows."""

    def __init__(self, stated: Any = None, setting: str | None = None) -> None:
        """`stated` is the file's CRS, and `setting` the port's `crs`, which overrides it."""
        self._stated, self.setting = stated, setting
        crs = setting or stated
        self._transformer = None
        self.name, self.unit_m, self.in_degrees = "", 1.0, True
        if crs is not None:
            self._transformer = _transformer(crs)
            source = self._transformer.source_crs
            self.in_degrees = source.is_geographic
            self.unit_m = source.axis_info[0].unit_conversion_factor
            method = source.coordinate_operation.method_name if source.coordinate_operation else ""
            name = source.name.partition(" (with axis order")[0]
            self.name = method if name in ("undefined", "unknown") else name

    def contradiction(self, area: Area) -> str:
        """What to say if the setting puts the area elsewhere than the file's own CRS does."""
        if not (self.setting and self._stated):
            return ""
        try:
            own = Frame(self._stated)
        except InputError:
            return ""
        x, y = self.from_degrees(np.array(area.lon_deg), np.array(area.lat_deg))
        if np.abs(area.positions_m(*own.to_degrees(x, y))) < _SAME_PLACE_M:
            return ""
        return contradiction("crs", self.setting[:60], own.name or "longitude and latitude")

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of x and y; NaN for fill values."""
        if self._transformer is not None:
            x, y = (np.asarray(v) for v in self._transformer.transform(*np.broadcast_arrays(x, y)))
        real = (np.abs(y) <= 90.01) & (np.abs(x) <= 720)
        return np.where(real, x, np.nan), np.where(real, y, np.nan)

    def from_degrees(self, lon_deg: Floats, lat_deg: Floats) -> tuple[Floats, Floats]:
        if self._transformer is None:
            return lon_deg, lat_deg
        x, y = self._transformer.transform(lon_deg, lat_deg, direction="INVERSE")
        return np.asarray(x), np.asarray(y)

    def offsets_m(self, area: Area, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """About how far along each axis from the area's centre, without projecting every node."""
        if self._transformer is None:
            return area.east_m(x), area.north_m(y)
        x0, y0 = self.from_degrees(np.array(area.lon_deg), np.array(area.lat_deg))
        if not np.isfinite([x0, y0]).all():
            raise InputError("the position lies outside its projection. Check it, and the crs.")
        steps = self._step * np.eye(2)
        scale = np.abs(area.positions_m(*self.to_degrees(x0 + steps[0], y0 + steps[1])))
        along_x = (x - x0 + 180) % 360 - 180 if self.in_degrees else x - x0
        return along_x * scale[0] / self._step, (y - y0) * scale[1] / self._step

    def x_axis(self, x: Floats, y: Floats) -> Vectors:
        """The way that x points at each position, as a unit vector."""
        ahead, behind = self.to_degrees(x + self._step, y), self.to_degrees(x - self._step, y)
        return unit(displacement_m(behind, ahead))

    @property
    def _step(self) -> float:
        return 0.01 if self.in_degrees else 1000.0


def displacement_m(start: tuple[Floats, Floats], end: tuple[Floats, Floats]) -> Vectors:
    """The vector from one (longitude, latitude) to another nearby, as east + i north."""
    east_deg = ((end[0] - start[0] + 180) % 360 - 180) * np.cos(np.radians((start[1] + end[1]) / 2))
    return np.asarray(DEGREE_M * (east_deg + 1j * (end[1] - start[1])))


def unit(vectors: Vectors) -> Vectors:
    """The vectors scaled to a length of 1; NaN where there is no direction."""
    return np.asarray(vectors * (1 / np.where(vectors == 0, np.nan, np.abs(vectors))))


@lru_cache(maxsize=16)
def _transformer(crs: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"the coordinate system '{str(crs)[:60]}' is not known. "
            'Set crs, like crs = "EPSG:32631".'
        ) from None
