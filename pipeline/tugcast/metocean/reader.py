"""What a reader of one file format provides. Everything after it is the same for all formats."""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Vectors
from tugcast.errors import InputError
from tugcast.metocean.hints import Hints

if TYPE_CHECKING:
    import xarray as xr

DEGREE_M = 111_195.0


@dataclass(frozen=True, eq=False)
class InMemory:
    """An xarray Dataset that a program has handed over, and what messages and records call it."""

    name: str
    dataset: "xr.Dataset"


# A file or a Zarr store, the address of a store or of an OPeNDAP dataset, or a program's dataset.
Location = Path | str | InMemory


class NotAForecastError(InputError):
    """A file that is no forecast in a format that is read, as against one that is damaged."""


class Quantity(StrEnum):
    """What a forecast can give: wind, gust, current or water level."""

    WIND = "wind"
    GUST = "gust"
    CURRENT = "current"
    LEVEL = "level"


class Part(StrEnum):
    """Which part of a quantity a variable holds: all of it, or one half of a vector."""

    WHOLE = "whole"
    U = "u"
    V = "v"
    SPEED = "speed"
    DIRECTION = "direction"


@dataclass(frozen=True)
class Area:
    """The surroundings of a basin. Positions in it are metres from its centre, east + i north."""

    lat_deg: float
    lon_deg: float
    radius_m: float

    def north_m(self, lat_deg: Floats) -> Floats:
        return (lat_deg - self.lat_deg) * DEGREE_M

    def east_m(self, lon_deg: Floats) -> Floats:
        return ((lon_deg - self.lon_deg + 180) % 360 - 180) * self.east_m_per_deg

    def positions_m(self, lon_deg: Floats, lat_deg: Floats) -> Vectors:
        return np.asarray(self.east_m(lon_deg) + 1j * self.north_m(lat_deg))

    def degrees(self, positions_m: Vectors) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of positions in the area."""
        return (
            self.lon_deg + positions_m.real / self.east_m_per_deg,
            self.lat_deg + positions_m.imag / DEGREE_M,
        )

    @property
    def east_m_per_deg(self) -> float:
        return DEGREE_M * math.cos(math.radians(self.lat_deg))


class Tide(NamedTuple):
    """One high water, with the ranges before and after it, which are NaN if they are not known."""

    high_s: float
    rise_m: float
    fall_m: float
    source: str


@dataclass(frozen=True)
class Request:
    """The part of a file that is wanted. Layers are wanted down to `depth_m`.

    `reach_m` is how far from the area the port allows a value to come from. `tides`, in order
    of time, are what a tidal diamond is timed by.
    """

    area: Area
    start_s: float
    end_s: float
    depth_m: float
    quantities: tuple[Quantity, ...] = ()
    hints: Hints = field(default_factory=Hints)
    reach_m: float = math.inf
    tides: tuple[Tide, ...] = ()

    def wants(self, times_s: Floats) -> Flags:
        return (times_s >= self.start_s) & (times_s <= self.end_s)


class Grid(Protocol):
    """The nodes of a file's grid around an area, and how to interpolate between them."""

    @property
    def nodes_m(self) -> Vectors:
        """The position of each node in the area."""

    @property
    def spacing_m(self) -> float:
        """The size of a cell near the centre; 0 for a series at a point."""

    def stencil(self, points_m: Vectors) -> tuple[Ints, Floats]:
        """The nodes around each point and their weights, both shaped (point, corner).

        A point's weights sum to 1, or to 0 if it is off the grid.
        """


@dataclass(frozen=True, eq=False)
class Patch:
    """What one model run in one file says of one quantity in an area.

    `values` is shaped (member, time, layer, node), in SI: vectors point where the flow goes,
    relative to true north; scalars are real; land and missing values are NaN. `times_s` rises and
    may be empty, while `span_s` is the first and last time of the whole run in the file.
    """

    grid: Grid
    times_s: Floats
    values: Vectors
    span_s: tuple[float, float]
    variables: tuple[str, ...]
    depths_m: Floats = field(default_factory=lambda: np.zeros(1))
    # When the model was run, where the file says.
    issued_s: float | None = None
    # Half of a vector waits for its other half, from another file.
    part: Part = Part.WHOLE
    member_ids: tuple[int, ...] = (0,)
    # Nodes that fall dry at some time.
    dries: Flags | None = None
    # Each value is the highest since the step before.
    period_maximum: bool = False
    above_chart_datum: bool = False
    # A tide table is as good after a year as on its first day.
    ages: bool = True
    # Where files overlap, the lowest wins: the wind nearest 10 m, the current with the tide.
    rank: float = 0.0
    recognised: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    # What someone should put right: a setting that contradicts the file, or rows set aside.
    warnings: tuple[str, ...] = ()
    # The keys of the settings that could bear on these values, whether or not they are set.
    settings: tuple[str, ...] = ()
    # Each value is the mean over a period this long, and its time is that period's middle.
    period_s: float = 0.0
    # The times that a tide table lists, where a curve has been drawn between them.
    turning_points_s: tuple[float, ...] = ()

    @property
    def place(self) -> tuple[bytes, bytes]:
        """A key that is equal for patches on the same nodes and layers."""
        return self.grid.nodes_m.tobytes(), self.depths_m.tobytes()


class ModelFile(Protocol):
    """One open forecast file, from which each quantity can be read around the request's area."""

    def read(self, quantity: Quantity) -> list[Patch]:
        """The file's patches of a quantity: none if it lacks it.

        Raises `InputError` if the quantity is there but cannot be read for certain.
        """

    def names(self) -> list[str]:
        """The variables in the file, for a message."""


class Reader(Protocol):
    """The reader of one file format. `name` is the format's, for messages."""

    name: str

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        """Whether the file is in this reader's format."""

    def open(self, path: Path, request: Request) -> AbstractContextManager[ModelFile]:
        """Open the file. Raises `InputError`, without the file's name, if it is damaged."""
