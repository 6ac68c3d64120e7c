"""The file that `tugcast swing` reads: one ship, one swing, steady conditions."""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from tugcast.inputs.schema import Keyword, Schema
from tugcast.physics.coefficients import AngleTable, AnyDepthTable
from tugcast.physics.steps import Direction
from tugcast.port.records import Angle, Heading, Pace, RegisteredShip
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.settings.rehearsal import RehearsalSettings
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.units import KNOT_MS, vector_towards


class CaseSwing(Pace):
    """The [swing] section: where the ship starts, and how far and which way she turns."""

    start_heading_deg: Heading
    angle_deg: Angle
    direction: Annotated[Direction, Keyword]


class CaseConditions(Schema):
    """The [conditions] section. Wind and current have no defaults, so neither is taken as calm."""

    wind_kn: float = Field(ge=0, le=175)
    wind_from_deg: Heading
    gust_kn: float = Field(0.0, ge=0, le=230)
    current_kn: float = Field(ge=0, le=20)
    current_to_deg: Heading
    depth_m: float = Field(gt=0)

    @property
    def wind_ms(self) -> complex:
        """Where the wind blows to, east + i north. A trace of it keeps the direction for a gust."""
        return -vector_towards(self.wind_kn * KNOT_MS or 1e-9, self.wind_from_deg)


class CaseTable(Schema):
    """A table of coefficients by angle of attack, from 0 to 180 degrees."""

    angle_deg: tuple[float, ...] = Field(min_length=1)
    cx: tuple[float, ...]
    cy: tuple[float, ...]
    cxy: tuple[float, ...]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        angles = self.angle_deg
        if not len(angles) == len(self.cx) == len(self.cy) == len(self.cxy):
            raise ValueError("the lists differ in length. Give cx, cy and cxy for every angle.")
        if (angles[0], angles[-1]) != (0, 180) or any(a >= b for a, b in pairwise(angles)):
            raise ValueError("angle_deg does not rise from 0 to 180. List the angles in order.")
        return self

    def table(self) -> AngleTable:
        return AngleTable(np.radians(self.angle_deg), *np.array([self.cx, self.cy, self.cxy]))


class CaseCoefficients(Schema):
    """The [coefficients] section: tables that replace the default ones."""

    wind: CaseTable | None = None
    current: CaseTable | None = None

    def own(self) -> OwnCoefficients:
        return OwnCoefficients(
            {(None, None): self.wind.table()} if self.wind else {},
            {(None, None): AnyDepthTable(self.current.table())} if self.current else {},
        )


def _no_flag(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError("true or false is not a number. Give a number.")
    return given


_Pulls = Annotated[
    tuple[Annotated[float, BeforeValidator(_no_flag), Field(gt=0, le=2000)], ...],
    Field(max_length=6),
    BeforeValidator(lambda given: [given] if isinstance(given, int | float) else given),
]


class CaseRehearsal(RehearsalSettings):
    """The [rehearsal] section: each tug's pull, and the basin. An empty list is no tug."""

    fore_tugs_t: _Pulls | None = None
    aft_tugs_t: _Pulls | None = None
    basin_diameter_m: float | None = Field(None, ge=20, le=5000)


class SwingCase(Schema):
    """The whole of a file for `tugcast swing`."""

    vessel: RegisteredShip
    swing: CaseSwing
    conditions: CaseConditions
    method: MethodSettings = MethodSettings()
    coefficients: CaseCoefficients = CaseCoefficients()
    rehearsal: CaseRehearsal = CaseRehearsal()
