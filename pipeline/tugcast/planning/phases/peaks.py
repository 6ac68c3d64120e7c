"""The greatest pull at each end of one swing, and what causes it."""

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Swing
from tugcast.planning.results import Peak
from tugcast.units import TONNE_FORCE_N


def tonnes(force_n: float) -> float:
    """A force in tonnes, to the kilogram."""
    return round(float(force_n) / TONNE_FORCE_N, 3) + 0.0  # adding zero clears a minus zero


def rounded_up_t(force_n: Floats) -> Floats:
    """A force in tonnes, rounded up to 0.1 t so that tugs are chosen for the figure shown."""
    return np.ceil(np.round(force_n / TONNE_FORCE_N * 10, 6)) / 10


def split_n(swing: Swing, end: int) -> dict[str, Floats]:
    """Each cause's part along the line of pull, fore (0) or aft (1).

    With no pull there is no such line, so it counts by its side force, and the thrusters are seen
    to cancel the rest.
    """
    forces = (swing.fore, swing.aft)[end]
    pulling, pull_n = forces.pull_n > 1, np.maximum(forces.pull_n, 1)
    ahead, to_port = pulling * forces.x_n / pull_n, np.where(pulling, forces.y_n / pull_n, 1.0)
    return {
        name: ahead * part.x_n + to_port * part[1 + end] for name, part in swing.by_cause.items()
    }


def find_peak(
    swing: Swing, steps: Steps, end: int, start: int, members: Flags | None = None
) -> Peak:
    """Find the peak fore (0) or aft (1) at one start time, in the worst of `members`."""
    forces, shape = (swing.fore, swing.aft)[end], swing.fore.pull_n.shape

    def of_start(values: Floats) -> Floats:
        return np.broadcast_to(values, shape)[slice(None) if members is None else members, start]

    x_n, y_n, pull_n = of_start(forces.x_n), of_start(forces.y_n), of_start(forces.pull_n)
    at = np.unravel_index(pull_n.argmax(), pull_n.shape)
    directions = {"to_port": y_n, "to_starboard": -y_n, "ahead": x_n, "astern": -x_n}
    return Peak(
        pull_t=tonnes(pull_n[at]),
        turned_deg=round(steps.turned_deg[at[1]], 1),
        heading_deg=round(steps.heading_deg[at[1]], 1),
        split_t={cause: tonnes(of_start(n)[at]) for cause, n in split_n(swing, end).items()},
        by_direction_t={name: tonnes(f.max(initial=0)) for name, f in directions.items()},
    )
