"""An order's trials: the swing in many seeds of gusts, and then with each tug or thruster lost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.rehearsal.controls import Power
from tugcast.rehearsal.pilot import ORDER_S
from tugcast.rehearsal.sailing import Ending, Response, Sailed, Trials, sail
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.weather import Weather

# An order passes if this share of its seeds complete.
PASS_SHARE = 0.95
# A loss is tried at so many moments, in so many of the hardest seeds, at this step.
MOMENTS, HARDEST_SEEDS, FAILURE_STEP_S = 6, 3, 5.0


@dataclass(frozen=True, eq=False)
class Verdict:
    """One order over all its seeds. `trials` are its own among `sailed`, hardest first."""

    sailed: Sailed
    trials: Ints

    def count(self, ending: Ending) -> int:
        return int((self.sailed.ending[self.trials] == ending).sum())

    @property
    def ending(self) -> Ending:
        """`COMPLETES` if it passes, and otherwise the worst of its trials."""
        if self.count(Ending.COMPLETES) >= math.ceil(PASS_SHARE * self.trials.size - 1e-9):
            return Ending.COMPLETES
        return Ending(self.sailed.ending[self.trials[0]])

    @property
    def least_clearance_m(self) -> float:
        return float(self.sailed.least_clearance_m[self.trials].min())

    def most(self, values: Floats, ending: Ending = Ending.COMPLETES) -> float | None:
        """The highest of these values among its trials that end so, if any do."""
        own = self.trials[self.sailed.ending[self.trials] == ending]
        return float(values[own].max()) if own.size else None


class Loss(NamedTuple):
    """What fails, at the fore (0) or aft (1) end: a tug's pull, or the thruster's thrust."""

    end: int
    tug_n: float = 0.0
    thruster_n: float = 0.0


@dataclass(frozen=True, eq=False)
class Aftermath(Verdict):
    """The trials of one loss and one response. `lost_s` goes with all the trials of `sailed`."""

    lost_s: Floats

    @property
    def ending(self) -> Ending:
        """That of its worst moment."""
        return Ending(self.sailed.ending[self.trials[0]])

    @property
    def worst_lost_s(self) -> float:
        return float(self.lost_s[self.trials[0]])

    @property
    def touches_after_s(self) -> float | None:
        """The soonest that she touches after the loss: 0 if she has touched before it."""
        after_s = max(float(self.sailed.ended_s[self.trials[0]]) - self.worst_lost_s, 0)
        return after_s if self.ending is Ending.TOUCHES else None


def sail_orders(
    scene: Scene,
    weathers: Sequence[Weather],
    which: Ints,
    tugs_n: Floats,
    *,
    keep_frames: bool = False,
) -> list[Verdict]:
    """Sail many orders at once, each in every seed of the weather that `which` picks for it.

    `tugs_n` is their summed pull, shaped (end, order).
    """
    seeds = scene.constants.seeds
    order, seed = np.divmod(np.arange(which.size * seeds), seeds)
    trials = Trials.intact(scene, which[order], seed, tugs_n[:, order])
    sailed = sail(scene, weathers, trials, scene.constants.step_s, keep_frames=keep_frames)
    own = np.arange(order.size).reshape(-1, seeds)
    return [Verdict(sailed, _hardest_first(sailed, each, trials.lost_s)) for each in own]


def sail_losses(
    scene: Scene, weather: Weather, tugs_n: Floats, losses: Sequence[Loss], intact: Verdict
) -> list[dict[Response, Aftermath]]:
    """For each loss, what follows under each of the pilot's responses.

    `tugs_n` is the order's summed pull, shaped (end,), and `intact` its verdict with nothing lost.
    """
    if not losses:
        return []
    moments_s = (np.arange(MOMENTS) + 0.5) / MOMENTS * scene.swing.duration_s
    seeds = intact.trials[:HARDEST_SEEDS] % scene.constants.seeds
    tried = product(range(len(losses)), Response, range(MOMENTS), seeds)
    number, response, moment, seed = np.array(list(tried), dtype=np.intp).T

    lost_n = np.zeros((2, 2, len(losses)))
    for n, loss in enumerate(losses):
        lost_n[:, loss.end, n] = loss.tug_n, loss.thruster_n
    whole = Trials.intact(scene, 0 * seed, seed, np.repeat(tugs_n[:, None], seed.size, axis=1))
    left_n = np.array(whole.power) - lost_n[..., number]
    left = Power(*np.where(left_n < 1, 0, left_n))
    lost_s = ORDER_S * np.round(moments_s / ORDER_S)[moment]
    trials = Trials(whole.weather, seed, whole.power, left, lost_s, response)
    sailed = sail(scene, [weather], trials, FAILURE_STEP_S, keep_frames=True)

    own = np.arange(seed.size).reshape(len(losses), len(Response), -1)
    return [
        {
            each: Aftermath(sailed, _hardest_first(sailed, of_loss[each], lost_s), lost_s)
            for each in Response
        }
        for of_loss in own
    ]


def _hardest_first(sailed: Sailed, trials: Ints, lost_s: Floats) -> Ints:
    """By how they end, then by clearance, then by how soon after any loss they end."""
    after_s = sailed.ended_s - np.where(np.isfinite(lost_s), lost_s, 0)
    keys = after_s[trials], sailed.least_clearance_m[trials], -sailed.ending[trials]
    return trials[np.lexsort(keys)]
