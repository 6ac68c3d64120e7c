"""The forces at the two tug points that hold a load (Suhr, Womersley and Bhautoo, eqs. 5-8)."""

from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.loads import Load
from tugcast.physics.ship import End


class TugForces(NamedTuple):
    """The tugs' forces on the ship: forward at each end alike, and to port at either end."""

    x_n: Floats
    fore_y_n: Floats
    aft_y_n: Floats

    def plus(self, other: "TugForces") -> "TugForces":
        return TugForces(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


def hold(load: Load, fore: End, aft: End, *, engine_takes_surge: bool) -> TugForces:
    """The tug forces that bring the sums of force and moment to zero."""
    fore_y_n = (load.y_n * aft.tug_x_m - load.moment_nm) / (fore.tug_x_m - aft.tug_x_m)
    return TugForces(
        load.x_n * (0.0 if engine_takes_surge else -0.5), fore_y_n, -load.y_n - fore_y_n
    )


def thruster_relief(needed: TugForces, fore: End, aft: End) -> TugForces:
    """The change in the tug forces when each thruster takes all it can of its end's side force.

    A thruster away from its tug point also loads the other end, so the two settings depend on each
    other. Solving for both without limits, then limiting stern, bow and stern in turn, lands
    exactly on the settings at which neither thruster can do more.
    """
    span_m = fore.tug_x_m - aft.tug_x_m
    bow_felt_fore = (fore.thruster_x_m - aft.tug_x_m) / span_m
    stern_felt_fore = (aft.thruster_x_m - aft.tug_x_m) / span_m
    bow_felt_aft, stern_felt_aft = 1 - bow_felt_fore, 1 - stern_felt_fore

    unlimited_stern_n = (bow_felt_fore * needed.aft_y_n - bow_felt_aft * needed.fore_y_n) / (
        bow_felt_fore - stern_felt_fore
    )
    stern_n = _limit(unlimited_stern_n, aft)
    bow_n = _limit((needed.fore_y_n - stern_felt_fore * stern_n) / bow_felt_fore, fore)
    stern_n = _limit((needed.aft_y_n - bow_felt_aft * bow_n) / stern_felt_aft, aft)
    return TugForces(
        np.zeros(1),
        -bow_felt_fore * bow_n - stern_felt_fore * stern_n,
        -bow_felt_aft * bow_n - stern_felt_aft * stern_n,
    )


def after_thrusters(
    fore_y_n: Floats, aft_y_n: Floats, fore: End, aft: End
) -> tuple[Floats, Floats]:
    """The side forces that are left to the tugs, fore and aft."""
    if all(end.thruster_x_m == end.tug_x_m or not end.thruster_n for end in (fore, aft)):
        # As is usual, no thruster loads the other end.
        return _beyond(fore_y_n, fore), _beyond(aft_y_n, aft)
    relief = thruster_relief(TugForces(np.zeros(1), fore_y_n, aft_y_n), fore, aft)
    return fore_y_n + relief.fore_y_n, aft_y_n + relief.aft_y_n


def _beyond(force_n: Floats, end: End) -> Floats:
    if not end.thruster_n:
        return force_n
    taken_n = _limit(force_n, end)
    return np.subtract(force_n, taken_n, out=taken_n)


def _limit(force_n: Floats, end: End) -> Floats:
    return force_n.clip(-end.thruster_n, end.thruster_n)
