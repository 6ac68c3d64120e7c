"""The forces at the two tug points that hold a load (Suhr, Womersley and Bhautoo, eqs. 5-8)."""

from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.loads import Load
from tugcast.physics.ship import End
from tugcast.units import KNOT_MS

_THRUSTERS_FAIL_MS = 4 * KNOT_MS


class TugForces(NamedTuple):
    """The tugs' forces on the ship: forward at each end alike, and to port at either end."""

    x_n: Floats
    fore_y_n: Floats
    aft_y_n: Floats

    def plus(self, other: "TugForces") -> "TugForces":
        return TugForces(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


def hold(load: Load, fore: End, aft: End, *, engine_takes_surge: bool = False) -> TugForces:
    """The tug forces that bring the sums of force and moment to zero."""
    fore_y_n = (load.y_n * aft.tug_x_m - load.moment_nm) / (fore.tug_x_m - aft.tug_x_m)
    return TugForces(
        load.x_n * (0.0 if engine_takes_surge else -0.5), fore_y_n, -load.y_n - fore_y_n
    )


def engine_relief_n(needed_x_n: Floats, engine_n: float) -> Floats:
    """The change in each end's forward force when the engine takes up to `engine_n` of the load."""
    return -needed_x_n.clip(-engine_n / 2, engine_n / 2)


def thruster_share(along_hull_ms: Floats) -> Floats:
    """The share of its force that a thruster keeps in a stream along the hull.

    It falls in a line to none at 4 kn through the water (Hensen, second-hand).
    """
    return np.maximum(1 - np.abs(along_hull_ms) / _THRUSTERS_FAIL_MS, 0)


def thruster_relief(
    needed: TugForces, fore: End, aft: End, share: Floats | float = 1.0
) -> TugForces:
    """The change in the tug forces when each thruster takes all it can of its end's side force.

    A thruster away from its tug point also loads the other end, so the two settings depend on each
    other. Solving for both without limits, then limiting stern, bow and stern in turn, lands
    exactly on the settings at which neither thruster can do more. Each has a `share` of its force.
    """
    span_m = fore.tug_x_m - aft.tug_x_m
    bow_felt_fore = (fore.thruster_x_m - aft.tug_x_m) / span_m
    stern_felt_fore = (aft.thruster_x_m - aft.tug_x_m) / span_m
    bow_felt_aft, stern_felt_aft = 1 - bow_felt_fore, 1 - stern_felt_fore

    unlimited_stern_n = (bow_felt_fore * needed.aft_y_n - bow_felt_aft * needed.fore_y_n) / (
        bow_felt_fore - stern_felt_fore
    )
    stern_n = _limit(unlimited_stern_n, aft, share)
    bow_n = _limit((needed.fore_y_n - stern_felt_fore * stern_n) / bow_felt_fore, fore, share)
    stern_n = _limit((needed.aft_y_n - bow_felt_aft * bow_n) / stern_felt_aft, aft, share)
    return TugForces(
        np.zeros(1),
        -bow_felt_fore * bow_n - stern_felt_fore * stern_n,
        -bow_felt_aft * bow_n - stern_felt_aft * stern_n,
    )


def after_thrusters(
    fore_y_n: Floats, aft_y_n: Floats, fore: End, aft: End, share: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """The side forces that are left to the tugs, fore and aft."""
    if all(end.thruster_x_m == end.tug_x_m or not end.thruster_n for end in (fore, aft)):
        # As is usual, no thruster loads the other end.
        return _beyond(fore_y_n, fore, share), _beyond(aft_y_n, aft, share)
    relief = thruster_relief(TugForces(np.zeros(1), fore_y_n, aft_y_n), fore, aft, share)
    return fore_y_n + relief.fore_y_n, aft_y_n + relief.aft_y_n


def _beyond(force_n: Floats, end: End, share: Floats | float) -> Floats:
    if not end.thruster_n:
        return force_n
    taken_n = _limit(force_n, end, share)
    return np.subtract(force_n, taken_n, out=taken_n)


def _limit(force_n: Floats, end: End, share: Floats | float) -> Floats:
    most_n = end.thruster_n * share
    within_n = np.minimum(force_n, most_n)
    return np.maximum(within_n, -most_n, out=within_n)
