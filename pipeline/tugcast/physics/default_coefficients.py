"""Open models of wind and current coefficients, tabulated every 10 degrees like OCIMF's."""

import math
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.coefficients import AngleTable, Coefficients
from tugcast.physics.ship import Hull

UFC_VALID_TO_MS = 1.5

_ANGLES_DEG = np.arange(0.0, 181.0, 10.0)
_ANGLES_RAD = np.radians(_ANGLES_DEG)
_GROUNDED_BEAM_DRAG = 3.2
_SKIN_FRICTION = 0.002


@dataclass(frozen=True)
class WindProfile:
    """Blendermann's parameters for a kind of ship. `centre` is sL / Loa, positive forward."""

    beam_drag: float
    bow_drag: float
    stern_drag: float
    cross_force: float
    centre: float = 0.0


def blendermann_wind(hull: Hull, profile: WindProfile) -> AngleTable:
    """Wind coefficients after Blendermann (1994); the formulas are in docs/method.md."""
    off_bow = np.pi - _ANGLES_RAD
    lengthwise = np.where(_ANGLES_DEG >= 90, profile.bow_drag, profile.stern_drag)
    drag_ratio = (lengthwise * hull.frontal_windage_m2) / (
        profile.beam_drag * hull.lateral_windage_m2
    )
    divisor = 1 - 0.5 * profile.cross_force * (1 - drag_ratio) * np.sin(2 * off_bow) ** 2
    cy = profile.beam_drag * np.sin(off_bow) / divisor
    arm = (profile.centre - 0.18 * (off_bow - np.pi / 2)) * hull.loa_m / hull.lpp_m
    return AngleTable(_ANGLES_RAD, -lengthwise * np.cos(off_bow) / divisor, cy, arm * cy)


class UfcCurrent:
    """Current coefficients after UFC 4-159-03, valid to 1.5 m/s; see docs/method.md."""

    def __init__(self, hull: Hull) -> None:
        self._deep_beam_drag = 0.22 * math.sqrt(
            hull.lpp_m * hull.midship_coefficient / (hull.beam_m * hull.block_coefficient)
        )
        profile_m2 = hull.lpp_m * hull.draft_m
        wetted_m2 = 1.7 * profile_m2 + hull.volume_m3 / hull.draft_m
        end_on = (0.1 * hull.beam_m * hull.draft_m + _SKIN_FRICTION * wetted_m2) / profile_m2
        across = np.sin(_ANGLES_RAD)
        self._per_beam_drag = AngleTable(
            _ANGLES_RAD, end_on * np.cos(_ANGLES_RAD), across, 0.0035 * (_ANGLES_DEG - 95) * across
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UfcCurrent) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._per_beam_drag)

    def at(self, angle_rad: Floats, depth_ratio: Floats) -> Coefficients:
        deep = self._deep_beam_drag
        beam_drag = deep + (_GROUNDED_BEAM_DRAG - deep) / depth_ratio**2
        cx, cy, cxy = self._per_beam_drag.at(angle_rad)
        return Coefficients(cx, beam_drag * cy, beam_drag * cxy)
