"""Load coefficients against angle of attack, in OCIMF's convention.

The angle is 0 for flow from astern, pi/2 from starboard and pi from ahead; flow from port has a
negative angle. Cx is even in the angle, Cy and Cxy are odd.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from tugcast.arrays import Floats


class Coefficients(NamedTuple):
    """The coefficients of force forward, force to port and moment, shaped like their angles."""

    cx: Floats
    cy: Floats
    cxy: Floats


class CurrentCoefficients(Protocol):
    """Anything that gives a hull's coefficients in a current."""

    def at(self, angle_rad: Floats, depth_ratio: Floats) -> Coefficients:
        """Coefficients at an angle of attack and a ratio of water depth to draft."""


@dataclass(frozen=True, eq=False)
class AngleTable:
    """Coefficients tabulated from 0 to pi, interpolated linearly."""

    angle_rad: Floats
    cx: Floats
    cy: Floats
    cxy: Floats

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AngleTable) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    @cached_property
    def _content(self) -> bytes:
        return np.array([self.angle_rad, *self.rows]).tobytes()

    @property
    def rows(self) -> Coefficients:
        return Coefficients(self.cx, self.cy, self.cxy)

    def at(self, angle_rad: Floats) -> Coefficients:
        size, side = np.abs(angle_rad), np.copysign(1.0, angle_rad)
        return Coefficients(
            np.interp(size, self.angle_rad, self.cx),
            side * np.interp(size, self.angle_rad, self.cy),
            side * np.interp(size, self.angle_rad, self.cxy),
        )


@dataclass(frozen=True)
class AnyDepthTable:
    """Current coefficients that their author has already fitted to the depth."""

    table: AngleTable

    def at(self, angle_rad: Floats, depth_ratio: Floats) -> Coefficients:
        return self.table.at(angle_rad)


@dataclass(frozen=True)
class DepthTables:
    """Current coefficients at rising ratios of depth to draft, interpolated linearly between.

    The last table holds in deeper water. In water shallower than the first, holding it would give
    too little load, so it grows with (draft / depth) squared: the steepest that UFC 4-159-03 gives.
    """

    depth_ratios: tuple[float, ...]
    tables: tuple[AngleTable, ...]

    def at(self, angle_rad: Floats, depth_ratio: Floats) -> Coefficients:
        growth = np.maximum(self.depth_ratios[0] / depth_ratio, 1.0) ** 2
        total = np.zeros((3, *np.broadcast_shapes(angle_rad.shape, depth_ratio.shape)))
        for table, only_this in zip(self.tables, np.eye(len(self.tables)), strict=True):
            weight = growth * np.interp(depth_ratio, self.depth_ratios, only_this)
            for row, values in zip(total, table.at(angle_rad), strict=True):
                row += weight * values
        return Coefficients(*total)
