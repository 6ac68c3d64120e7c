"""The tugs, thrusters and engine, which take time to do as they are told."""

from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.rehearsal.motion import Push
from tugcast.rehearsal.scene import Scene

# Both assumed: the time from nothing to full thrust.
THRUSTER_S, ENGINE_S = 15.0, 30.0
# Less of the tugs' pull than this counts as no side force.
_SLACK = 1e-3


class Power(NamedTuple):
    """The most that the tugs and the thruster of each end can give, each shaped (end, trial)."""

    tugs_n: Floats
    thrusters_n: Floats


class Use(NamedTuple):
    """Forces as shares of the most that each source can give, whether ordered or delivered.

    `tugs` is forward + i port and `thrusters` is to port, both shaped (end, trial). `engine` is
    forward, shaped (trial,). So a tug that fails takes its share of the force with it at once.
    """

    tugs: Vectors
    thrusters: Floats
    engine: Floats


class Controls:
    """What each trial's tugs, thrusters and engine are giving. They start by giving `use`."""

    def __init__(self, scene: Scene, use: Use) -> None:
        self.use = use
        self._constants, self._engine_n = scene.constants, scene.engine_n
        ends = scene.ship.fore, scene.ship.aft
        self._tug_x_m = np.array([end.tug_x_m for end in ends])
        self._thruster_x_m = np.array([end.thruster_x_m for end in ends])
        # Tugs that are not yet working stand ready for whichever side is first asked for: 0.
        self._side = np.sign(use.tugs.imag) * (abs(use.tugs.imag) > _SLACK)
        self._changing_s = np.zeros_like(self._side)

    def follow(self, order: Use, step_s: float) -> None:
        """Move toward an order for one step."""
        use, asked = self.use, order.tugs.imag
        is_across = asked * self._side < -_SLACK
        # The change of sides begins once they have eased off, and is dropped if the order is.
        self._changing_s = (self._changing_s + step_s) * (
            is_across & (abs(use.tugs.imag) <= _SLACK)
        )
        is_waiting = is_across & (self._changing_s <= self._constants.change_over_s)
        if not self._constants.change_over_s:
            is_waiting[:] = False
        self._side = np.where(is_waiting | (abs(asked) <= _SLACK), self._side, np.sign(asked))

        change = np.where(is_waiting, order.tugs.real, order.tugs) - use.tugs
        most = step_s / self._constants.build_s
        self.use = Use(
            use.tugs + change * (most / np.maximum(abs(change), most)),
            _toward(use.thrusters, order.thrusters, step_s / THRUSTER_S),
            _toward(use.engine, order.engine, step_s / ENGINE_S),
        )

    def push(self, power: Power) -> Push:
        """Their force and moment on the ship."""
        tugs_n, thrusters_n = self.use.tugs * power.tugs_n, self.use.thrusters * power.thrusters_n
        ends_n = tugs_n + 1j * thrusters_n
        return Push(
            ends_n[0] + ends_n[1] + self.use.engine * self._engine_n,
            self._tug_x_m @ tugs_n.imag + self._thruster_x_m @ thrusters_n,
        )


def _toward(value: Floats, target: Floats, most: float) -> Floats:
    return np.minimum(np.maximum(target, value - most), value + most)
