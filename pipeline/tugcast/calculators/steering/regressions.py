"""The paper's four models. They are bare polynomials, so some go negative: callers judge that.

Errata of the paper:

- Model 2 fits 21 coefficients to about 25 tugs, and gives an ordinary 32 m ASD tug a negative
  force. It is shown only on request.
- Model 3's speed is the tug's highest when running free. The paper enters the escort's 10 kn, which
  gives a 70 t tug 117 t, where her 13 kn give 101 t. Table 3 swaps its minimum and maximum.
- Model 4 lacks its term in the square of the deadweight, -8.125e-10.
- Table 4's 65 t for 100,000 DWT at 12 kn and 10 deg should be 85 t.
- Equation 5's -23.4 should be -23.74, and Table 5 lies mostly outside the data.
"""

import math
from itertools import pairwise
from typing import Literal

from tugcast.calculators.answers import outside

SOURCE = "Pérez-Canosa, Orosa and Pacheco 2021, Applied Sciences 11, 7142"

BOLLARD_PULL_RANGE_T = (32.0, 110.0)
TUG_SPEED_RANGE_KN = (10.0, 16.0)
DEADWEIGHT_RANGE_T = (100_000, 300_000)
RATED_SPEED_KN = 10.0

TugType = Literal["voith", "asd", "tractor"]
DemandForm = Literal["power_law", "restored", "printed"]

_TYPE_CODES: dict[TugType, int] = {"voith": 1, "asd": 2, "tractor": 3}
# Force in t on the rudder of 100,000 DWT at 10 kn. It stalls beyond 25 degrees.
_RUDDER_T = ((0, 0.0), (10, 59.9), (15, 86.4), (25, 120.4), (35, 92.1))
_PULL_SQUARED = 0.0192


def from_particulars_t(
    tug_type: TugType,
    length_m: float,
    beam_m: float,
    depth_m: float,
    draft_m: float,
    speed_kn: float,
    power_hp: float,
    year: int,
) -> tuple[float, float]:
    """Bollard pull by Model 1, and steering pull by Model 2, which is overfitted."""
    code = _TYPE_CODES[tug_type]
    values = (code, length_m, beam_m, depth_m, draft_m, speed_kn, power_hp, year)

    def term(*factors: float, power: int = 1) -> float:
        return sum(factor * value**power for factor, value in zip(factors, values, strict=True))

    model_1 = -1937 + term(12.73, 2.036, -0.155, -0.17, -7.03, 0.03, 0.00681, 0.958)
    model_2 = (
        -7388570
        + term(-5828.47, -253.689, 64.9967, -366.268, -1143.01, -29.2185, 0.161301, 7375.24)
        + term(1002.89, 3.2191, -5.98118, 24.8924, 73.5723, 1.20324, -1e-5, -1.83738, power=2)
        + code * term(0, 12.2277, 57.7064, 75.4063, 181.199, 0, 0, 0)
    )
    return model_1, model_2


def _model_3(tug_speed_kn: float) -> tuple[float, float]:
    """The constant and the slope of the parabola in bollard pull."""
    return 563 - 113.3 * tug_speed_kn + 4.93 * tug_speed_kn**2, 4.93 - 0.081 * tug_speed_kn


def steering_t(bollard_pull_t: float, tug_speed_kn: float) -> float:
    """Model 3: steering pull at 10 kn, from the tug's free-running speed."""
    constant, slope = _model_3(tug_speed_kn)
    return constant + slope * bollard_pull_t - _PULL_SQUARED * bollard_pull_t**2


def ceiling(tug_speed_kn: float) -> tuple[float, float]:
    """The bollard pull in t at which Model 3 peaks, and the steering pull there."""
    peak_t = _model_3(tug_speed_kn)[1] / (2 * _PULL_SQUARED)
    return peak_t, steering_t(peak_t, tug_speed_kn)


def weakest_speed_kn(bollard_pull_t: float) -> float:
    """The tug speed at which Model 3 is lowest.

    Below it, the model credits a slower tug with more force.
    """
    return (113.3 + 0.081 * bollard_pull_t) / (2 * 4.93)


def tandem(demand_t: float, tug_speed_kn: float) -> tuple[int, float]:
    """The fewest equal tugs that meet a demand, and the bollard pull of each in t.

    Steering pulls add. Bollard pulls do not, because Model 3 is concave.
    """
    if demand_t <= 0:
        return 0, 0.0
    peak_t, most_t = ceiling(tug_speed_kn)
    count = math.ceil(demand_t / most_t)
    smaller_root_t = peak_t - math.sqrt(max(most_t - demand_t / count, 0) / _PULL_SQUARED)
    return count, max(smaller_root_t, BOLLARD_PULL_RANGE_T[0])


def demand_t(
    dwt_t: float, speed_kn: float, rudder_deg: float, form: DemandForm = "power_law"
) -> float:
    """Model 4: the force of a tanker's rudder, which the escort must overcome."""
    size, speed, rudder = dwt_t / 100_000, speed_kn, rudder_deg
    if form == "power_law":
        return float(_rudder_t(rudder) * (speed / 10) ** 2 * size**0.558)
    if form == "printed":
        return (
            (-37.8 - 23.74 * speed - 7.4 * size + 11.80 * rudder)
            + (1.406 * speed**2 - 0.3196 * rudder**2)
            + (6.9 * speed * size + 0.3847 * speed * rudder + 0.5 * size * rudder)
        )
    return (
        (-37.79717 - 23.73835 * speed - 7.38453 * size + 11.79728 * rudder)
        + (1.40625 * speed**2 - 8.125 * size**2 - 0.31958 * rudder**2)
        + (6.9375 * speed * size + 0.38475 * speed * rudder + 0.45339 * size * rudder)
    )


def demand_warnings(dwt_t: float | None, speed_kn: float, rudder_deg: float) -> list[str]:
    """A warning for each input that lies outside Model 4's range."""
    return [
        *outside("A deadweight", dwt_t, DEADWEIGHT_RANGE_T, "t"),
        *outside("A ship's speed", speed_kn, (6, 12), "kn"),
        *outside("A rudder angle", rudder_deg, (10, 35), "deg"),
    ]


def _rudder_t(rudder_deg: float) -> float:
    for (start, at_start), (end, at_end) in pairwise(_RUDDER_T):
        if rudder_deg <= end:
            return at_start + (at_end - at_start) * (rudder_deg - start) / (end - start)
    return _RUDDER_T[-1][1]
