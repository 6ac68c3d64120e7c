"""Which tugs of a fleet can escort a tanker. An unknown speed is taken at its least favourable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from tugcast.calculators.engines import Drive
from tugcast.calculators.steering import regressions
from tugcast.calculators.steering.pull import ROUGH
from tugcast.calculators.steering.regressions import (
    BOLLARD_PULL_RANGE_T,
    RATED_SPEED_KN,
    TUG_SPEED_RANGE_KN,
)
from tugcast.errors import InputError


@dataclass(frozen=True)
class EscortTug:
    """A tug that might escort.

    `speed_kn` is the highest when running free; `certified_steering_t` is at 10 kn.
    """

    name: str
    bollard_pull_t: float
    drive: Drive | None = None
    speed_kn: float | None = None
    certified_steering_t: float | None = None


@dataclass(frozen=True)
class Rating:
    """The steering force that one tug is counted for, and the basis of that figure.

    `steering_t` is at the ship's speed, and None for a tug that is not counted.
    """

    name: str
    steering_t: float | None
    basis: str


@dataclass(frozen=True)
class EscortCover:
    """A tanker's steering demand, and how a fleet meets it.

    `team` is the fewest tugs that meet the demand, with least to spare, or empty if none do.
    """

    demand_t: float
    ratings: tuple[Rating, ...]
    alone: tuple[str, ...]
    team: tuple[str, ...]
    team_steering_t: float
    method: str
    source: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def escort_cover(
    dwt_t: float,
    fleet: Sequence[EscortTug],
    *,
    speed_kn: float = 10.0,
    rudder_deg: float = 25.0,
    most_tugs: int = 3,
) -> EscortCover:
    """A tanker's steering demand, and the tugs that meet it alone or in tandem."""
    for what, value in (("deadweight", dwt_t), ("speed", speed_kn), ("rudder angle", rudder_deg)):
        if not 0 < value < 1e7:
            raise InputError(f"An escort's {what} cannot be {value:g}. Give the ship's own.")
    demand_t = regressions.demand_t(dwt_t, speed_kn, rudder_deg)
    ratings = tuple(_rate(tug, speed_kn) for tug in fleet)
    counted = [(each.name, each.steering_t) for each in ratings if each.steering_t]
    team = _team(counted, demand_t, most_tugs)

    assumptions = [f"The escort is at {speed_kn:g} kn, against a rudder at {rudder_deg:g} deg."]
    if any(rating.basis.startswith("estimated") for rating in ratings):
        assumptions.append(ROUGH)
    if speed_kn < RATED_SPEED_KN:
        assumptions.append("Below 10 kn, a tug's steering force falls in proportion to speed.")
    if len(team) > 1:
        assumptions.append("Tugs in tandem lose nothing to each other's wash.")
    return EscortCover(
        demand_t=demand_t,
        ratings=ratings,
        alone=tuple(name for name, steering_t in counted if steering_t >= demand_t),
        team=tuple(name for name, _ in team),
        team_steering_t=math.fsum(steering_t for _, steering_t in team),
        method="A power law for a tanker's rudder force, and Model 3 for uncertified tugs",
        source=regressions.SOURCE,
        assumptions=tuple(assumptions),
        warnings=tuple(regressions.demand_warnings(dwt_t, speed_kn, rudder_deg)),
    )


def _rate(tug: EscortTug, ship_speed_kn: float) -> Rating:
    # Boxer's certificate gives 0.61 of its 10 kn force at 6 kn, and 0.84 at 8 kn.
    share = min(ship_speed_kn / RATED_SPEED_KN, 1.0)
    least_t, most_t = BOLLARD_PULL_RANGE_T
    if tug.speed_kn and tug.speed_kn <= ship_speed_kn:
        return Rating(tug.name, None, "not counted: no faster than the ship")
    if tug.certified_steering_t is not None:
        return Rating(tug.name, share * max(tug.certified_steering_t, 0.0), "certified")
    if tug.drive == "classic":
        return Rating(tug.name, None, "not counted: conventional drive")
    if not tug.bollard_pull_t >= least_t:
        return Rating(tug.name, None, f"not counted: under {least_t:g} t of bollard pull")
    pull_t = min(tug.bollard_pull_t, most_t)
    # An unknown or slow tug gets the model's lowest value, not its rise toward low speeds.
    speed_kn = max(regressions.weakest_speed_kn(pull_t), tug.speed_kn or 0.0)
    steering_t = regressions.steering_t(pull_t, min(speed_kn, TUG_SPEED_RANGE_KN[1]))
    unknown = "" if tug.drive else ", with its drive unknown"
    return Rating(tug.name, share * steering_t, f"estimated from bollard pull{unknown}")


def _team(
    counted: list[tuple[str, float]], demand_t: float, most_tugs: int
) -> tuple[tuple[str, float], ...]:
    def total_t(team: Sequence[tuple[str, float]]) -> float:
        return math.fsum(steering_t for _, steering_t in team)

    strongest = sorted(counted, key=lambda tug: -tug[1])
    for size in range(1, most_tugs + 1):
        if total_t(strongest[:size]) >= demand_t:
            teams = combinations(strongest, size)
            return min((team for team in teams if total_t(team) >= demand_t), key=total_t)
    return ()
