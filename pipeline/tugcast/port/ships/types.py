"""What is taken for each type of ship where its own figures are not known.

The wind profiles are Blendermann's, with the beam drag of ballasted tankers and LNG carriers raised
to OCIMF's and SIGTTO's. Proportions sit at the top of the usual range; see docs/method.md.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

from tugcast.physics.default_coefficients import WindProfile


class ShipType(StrEnum):
    """The types of ship that have their own proportions and wind coefficients."""

    CONTAINER = "container"
    CAR_CARRIER = "car_carrier"
    CRUISE = "cruise"
    FERRY = "ferry"
    GENERAL_CARGO = "general_cargo"
    TANKER = "tanker"
    BULKER = "bulker"
    LNG_MEMBRANE = "lng_membrane"
    LNG_SPHERICAL = "lng_spherical"


class Loading(StrEnum):
    """Whether a ship carries cargo or is in ballast."""

    LOADED = "loaded"
    BALLAST = "ballast"


@dataclass(frozen=True)
class Proportions:
    """The usual shape of one type of ship.

    `side_height_m` maps length overall to lateral windage / length, and the frontal windage is the
    beam times that height plus `front_extra_m`. Types with `ballast_wind` ride much higher when
    empty; their heights are for the loaded ship. `drafts` are the least and the most over the beam,
    and the deepest in metres.
    """

    wind: WindProfile
    block_coefficient: float
    length_per_beam: float
    side_height_m: dict[float, float]
    front_extra_m: float
    drafts: tuple[float, float, float]
    ballast_wind: WindProfile | None = None


_TANKER = Proportions(
    WindProfile(0.70, 0.90, 0.55, 0.4, -0.15),
    0.86,
    5.4,
    {100: 7.5, 333: 13.6},
    14,
    (0.15, 0.42, 24.0),
    ballast_wind=WindProfile(1.0, 0.75, 0.55, 0.4, -0.05),
)
_LNG = Proportions(
    WindProfile(1.1, 0.60, 0.65, 0.5, -0.05),
    0.78,
    6.0,
    {100: 13, 290: 25.9},
    12,
    (0.19, 0.30, 12.5),
)

PROPORTIONS = {
    ShipType.CONTAINER: Proportions(
        WindProfile(0.90, 0.55, 0.55, 0.4),
        0.72,
        6.0,
        {100: 15, 200: 25, 366: 38.3, 400: 45},
        8,
        (0.17, 0.42, 17.0),
    ),
    ShipType.CAR_CARRIER: Proportions(
        WindProfile(0.95, 0.55, 0.60, 0.8),
        0.64,
        5.3,
        {100: 22, 200: 32.5, 265: 36},
        5,
        (0.20, 0.35, 12.0),
    ),
    ShipType.CRUISE: Proportions(
        WindProfile(0.90, 0.40, 0.40, 0.8),
        0.74,
        7.0,
        {100: 20, 300: 43.4, 360: 50},
        6,
        (0.17, 0.27, 10.5),
    ),
    ShipType.FERRY: Proportions(
        WindProfile(0.90, 0.45, 0.50, 0.8), 0.68, 5.5, {100: 20, 200: 32}, 5, (0.15, 0.28, 8.0)
    ),
    ShipType.GENERAL_CARGO: Proportions(
        WindProfile(0.85, 0.65, 0.55, 0.4),
        0.82,
        6.0,
        {80: 10, 120: 12.5, 200: 18},
        10,
        (0.17, 0.46, 12.0),
    ),
    ShipType.TANKER: _TANKER,
    ShipType.BULKER: replace(_TANKER, block_coefficient=0.88, drafts=(0.15, 0.46, 23.0)),
    ShipType.LNG_MEMBRANE: _LNG,
    ShipType.LNG_SPHERICAL: replace(
        _LNG, wind=WindProfile(1.2, 0.60, 0.65, 0.5, -0.03), side_height_m={100: 16, 290: 32}
    ),
}
