"""The water's force on a tug that moves at a drift angle: measured, or modelled."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import model_validator

from tugcast.arrays import Floats
from tugcast.calculators.cases import Case, Columns, check_rising, described, number, numbers

# Hoerner's cross-flow drag against B / 2T, as digitised by Fossen.
_BEAM_RATIOS = (0.988, 1.308, 1.639, 1.860, 2.313)
_CROSS_FLOW_DRAG = (0.828, 0.760, 0.691, 0.657, 0.631)

_Coefficients = tuple[Annotated[float, numbers(-5, 5)], ...]


class MeasuredCoefficients(Columns):
    """The hull's measured force coefficients, by drift angle.

    Forces over half rho V^2 L T, and the moment about midships over that times L.
    """

    headers: ClassVar[dict[str, str]] = {
        "drift_deg": "drift-angle angle beta β",
        "cm": "cn cmz cxy",
    }

    drift_deg: Annotated[
        tuple[Annotated[float, numbers(0, 90)], ...], described("Drift angle", "deg")
    ]
    cx: Annotated[_Coefficients, described("CX", about="Forward, so drag is negative.")]
    cy: Annotated[_Coefficients, described("CY", about="Away from the ship.")]
    cm: Annotated[_Coefficients, described("CM", about="Positive where it increases the drift.")]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        check_rising("drift_deg", self.drift_deg)
        if sum(self.cy) <= 0:
            raise ValueError(
                "cy is mostly negative. Count it away from the ship, and cm as positive where it "
                "increases the drift."
            )
        return self

    def at(self, drift_deg: Floats) -> tuple[Floats, Floats, Floats]:
        cx, cy, cm = (np.interp(drift_deg, self.drift_deg, c) for c in (self.cx, self.cy, self.cm))
        return cx, cy, cm


class HullFactors(Case):
    """The factors from which the hull's forces are modelled.

    Positions are forward of midships, as shares of the length. Every default is assumed.
    """

    lateral_area: Annotated[
        float, number("Lateral area", "", 0.5, 1.5, "Over length times draft.")
    ] = 0.9
    cross_flow_drag: Annotated[
        float | None, number("Cross-flow drag", "", 0.2, 3, "By default from beam and draft.")
    ] = None
    axial_drag: Annotated[float, number("Axial drag", "", 0, 0.5)] = 0.03
    lift_position: Annotated[float, number("Centre of lift", "", -0.5, 0.5)] = 0.25
    tow_position: Annotated[float, number("Towing point", "", 0, 0.5)] = 0.35
    thruster_position: Annotated[float, number("Thrusters", "", -0.5, -0.1)] = -0.4

    def at(
        self, drift_deg: Floats, length_m: float, beam_m: float, draft_m: float
    ) -> tuple[Floats, Floats, Floats]:
        """CX, CY and CM as if measured: the lift of a short wing, and cross-flow drag."""
        drag = self.cross_flow_drag or float(
            np.interp(beam_m / (2 * draft_m), _BEAM_RATIOS, _CROSS_FLOW_DRAG)
        )
        sin, cos = np.sin(np.radians(drift_deg)), np.cos(np.radians(drift_deg))
        lift = math.pi * draft_m / length_m * sin * cos
        return (
            -self.lateral_area * self.axial_drag * cos**2,
            lift + self.lateral_area * drag * sin**2,
            self.lift_position * lift,
        )
