"""What a GRIB message holds, and where. Parameters go by WMO number, which outlasts any name."""

import math
from datetime import UTC, datetime
from types import ModuleType
from typing import Any

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError
from tugcast.metocean.formats.recognition import Item
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import Area

# Standard name, units, GRIB 2 (discipline, category, number), GRIB 1 number, ecCodes names.
_PARAMETERS = (
    ("x_wind", "m/s", (0, 2, 2), 33, ("10u", "100u")),
    ("y_wind", "m/s", (0, 2, 3), 34, ("10v", "100v")),
    ("wind_speed", "m/s", (0, 2, 1), 32, ("10si",)),
    ("wind_from_direction", "deg", (0, 2, 0), 31, ("10wdir",)),
    ("wind_speed_of_gust", "m/s", (0, 2, 22), None, ("gust", "10fg", "10fg3", "10fg6", "i10fg")),
    ("x_wind_gust", "m/s", (0, 2, 23), None, ("ugust", "ugst", "10efg")),
    ("y_wind_gust", "m/s", (0, 2, 24), None, ("vgust", "vgst", "10nfg")),
    ("sea_water_x_velocity", "m/s", (10, 1, 2), 49, ("ocu", "sve")),
    ("sea_water_y_velocity", "m/s", (10, 1, 3), 50, ("ocv", "svn")),
    ("sea_water_speed", "m/s", (10, 1, 1), 48, ()),
    ("sea_water_velocity_to_direction", "deg", (10, 1, 0), 47, ()),
    ("sea_surface_height_above_mean_sea_level", "m", (10, 3, 1), 82, ("zos",)),
)
_MEANINGS = {
    key: (standard_name, units)
    for standard_name, units, grib_2, grib_1, names in _PARAMETERS
    for key in (grib_2, grib_1, *names)
    if key is not None
}
# Sailors' files carry NCEP's number for the gust under whichever centre made the model.
_NCEP_GUST = 180
_HARMONIE_TABLE, _HARMONIE_GUSTS = 253, {162: "ugst", 163: "vgst", 228: "gust"}
_ENDS = ("start", "end")
_HEIGHT_LEVELS = ("heightAboveGround", "heightAboveSea")
_PROJECTIONS = ("lambert", "lambert_lam", "polar_stereographic", "mercator")


class Message:
    """One GRIB message: a parameter on one grid, at one level and time."""

    def __init__(self, eccodes: ModuleType, handle: int) -> None:
        self._eccodes, self._handle = eccodes, handle

    def get(self, key: str, default: Any = None) -> Any:
        defined = self._eccodes.codes_is_defined(self._handle, key)
        return self._eccodes.codes_get(self._handle, key) if defined else default

    def array(self, key: str) -> Floats:
        return np.asarray(self._eccodes.codes_get_array(self._handle, key), dtype=np.float64)

    def item(self) -> Item:
        name = self.get("shortName")
        number = self.get("indicatorOfParameter")
        if self.get("edition") == 2:
            number = tuple(map(self.get, ("discipline", "parameterCategory", "parameterNumber")))
        wmo = self.get("edition") == 2 or self.get("table2Version") in (0, 1, 2, 3, _HARMONIE_TABLE)
        key = "gust" if wmo and number == _NCEP_GUST else number if wmo else None
        if self.get("table2Version") == _HARMONIE_TABLE:
            key = _HARMONIE_GUSTS.get(number, key)
        standard_name, units = _MEANINGS.get(key) or _MEANINGS.get(name) or ("", self.get("units"))
        if name == "unknown":
            name = f"parameter {'.'.join(map(str, np.atleast_1d(number)))}"
        if standard_name and not self._is_plain_value(standard_name):
            return Item(f"{name} (a statistic)")
        return Item(
            # One forecast calls its gust 10fg at some steps and 10fg3 at others.
            name="gust" if standard_name == "wind_speed_of_gust" else name,
            units=units,
            standard_name=standard_name,
            height_m=None if "sea" in standard_name else self._height_m(name),
            grid_relative=bool(self.get("uvRelativeToGrid", 0)),
            flow=next((way for way in ("from", "to") if f"_{way}_" in standard_name), None),
        )

    def _is_plain_value(self, standard_name: str) -> bool:
        """Whether it is no spread or probability, which have the wind's own parameter number."""
        statistic = self.get("derivedForecast", 0) > 1 or self.get("dataType") == "es"
        share = any(self.get(key) is not None for key in ("probabilityType", "percentileValue"))
        steps = ["instant", "avg"]
        if "gust" in standard_name:
            steps += ["max", "accum"]
        return not (statistic or share) and self.get("stepType") in steps

    def _height_m(self, name: str) -> float | None:
        level_type = self.get("typeOfLevel")
        if level_type in _HEIGHT_LEVELS:
            return float(self.get("level")) or None
        if level_type == "surface":
            return 100.0 if name.startswith("100") else 10.0 if name.startswith("10") else None
        return math.nan

    def depth_m(self) -> float | None:
        """The depth of a current; None on a level that is no depth."""
        level_type = self.get("typeOfLevel")
        if level_type == "depthBelowSea":
            return float(self.get("level"))
        no_depth = level_type.startswith(("hybrid", "sigma", "oceanModel", "iso"))
        return None if no_depth or "bottom" in level_type.lower() else 0.0

    def mean_period_s(self) -> float:
        """The length of the period that ends at its time, if it is a mean over one; else 0."""
        if self.get("stepType") != "avg":
            return 0.0
        self._eccodes.codes_set(self._handle, "stepUnits", "s")
        first, last = (self._eccodes.codes_get(self._handle, f"{e}Step", int) for e in _ENDS)
        return float(last - first)

    def time_s(self, kind: str) -> float:
        """The time of the model run if `kind` is 'data', or of the values if 'validity'."""
        text = f"{self.get(f'{kind}Date'):08}{self.get(f'{kind}Time'):04}"
        try:
            return datetime.strptime(text, "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp()
        except ValueError:
            raise InputError(f"it holds the impossible date {text}. Fetch it again.") from None

    def values(self, indices: Ints) -> Floats:
        self._eccodes.codes_set(self._handle, "missingValue", 1e30)
        values = self.array("values")[indices]
        return np.where(values >= 1e30, np.nan, values)

    def cut(self, area: Area) -> tuple[Cut, Ints]:
        """The cut, and where its nodes are among the message's values."""
        grid_type = self.get("gridType")
        if grid_type.startswith("reduced"):
            nodes = Coordinates.of(Frame(), self.array("longitudes"), self.array("latitudes"))
            cut = cutting.cut_nodes(nodes, area)
            return cut, cut.picks[0]
        if grid_type not in ("regular_ll", "regular_gg", "rotated_ll", *_PROJECTIONS):
            raise InputError(
                f"its grid, {grid_type}, has no coordinates that Tugcast can work out. "
                "Use the provider's latitude/longitude product."
            )
        width, height = self.get("Ni"), self.get("Nj")
        by_column, westward = self.get("jPointsAreConsecutive"), self.get("iScansNegatively")
        if grid_type in _PROJECTIONS:
            if by_column or westward or not self.get("jScansPositively"):
                # ecCodes works out these grids' coordinates as if they ran east and north.
                raise InputError(f"its {grid_type} grid is stored in an unusual order. Reorder it.")
            lon, lat = (
                self.array(key).reshape(height, width) for key in ("longitudes", "latitudes")
            )
            cut = cutting.cut_curvilinear(Coordinates.of(Frame(), lon, lat), area)
        elif grid_type == "rotated_ll":
            lat, lon = self._axes()
            cut = cutting.cut_projected(self._rotated_frame(), (lon + 180) % 360 - 180, lat, area)
        else:
            cut = cutting.cut_regular(*self._axes(), area)

        rows, columns = np.meshgrid(*cut.picks, indexing="ij")
        line, along, length = (columns, rows, height) if by_column else (rows, columns, width)
        if self.get("alternativeRowScanning"):
            along = np.where(line % 2, length - 1 - along, along)
        return cut, (line * length + along).ravel()

    def _axes(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes from the end points, since writers get the steps wrong."""
        (lat_0, lat_1), (lon_0, lon_1) = (
            [self.get(f"{axis}Of{end}GridPointInDegrees") for end in ("First", "Last")]
            for axis in ("latitude", "longitude")
        )
        sign, width = -1 if self.get("iScansNegatively") else 1, self.get("Ni")
        span = (sign * (lon_1 - lon_0)) % 360 or (360.0 if width > 1 else 0.0)
        lat = np.linspace(lat_0, lat_1, self.get("Nj"))
        if self.get("gridType") == "regular_gg":
            lat = np.sort(self.array("distinctLatitudes"))[:: 1 if lat_1 > lat_0 else -1]
        return lat, lon_0 + sign * np.linspace(0, span, width)

    def _rotated_frame(self) -> Frame:
        if self.get("angleOfRotationInDegrees", 0):
            raise InputError("its grid is turned about its rotated pole. Regrid it.")
        lat, lon = (self.get(f"{a}OfSouthernPoleInDegrees") for a in ("latitude", "longitude"))
        return Frame(
            f"+proj=ob_tran +o_proj=longlat +o_lat_p={-lat} +o_lon_p=0 +lon_0={lon} +datum=WGS84"
        )
