"""Many trials of one swing, stepped through time together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Vectors
from tugcast.rehearsal import pilot
from tugcast.rehearsal.controls import Controls, Power, Use
from tugcast.rehearsal.motion import Afloat, State
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.weather import Weather, WeatherByTrial

# A trial completes this near its final heading, and turning more slowly than this.
NEAR_DEG, STEADY_DEG_MIN = 5.0, 3.0
# How long a ship is followed after a loss if nobody changes the orders.
UNATTENDED_S = 1200.0


class Ending(IntEnum):
    """How a trial ends, from best to worst. To stall is to stay inside but not come round."""

    COMPLETES = 0
    STALLS = 1
    TOUCHES = 2


class Response(IntEnum):
    """What the pilot does after a loss."""

    HEADING_FIRST = 0
    POSITION_FIRST = 1
    NOTHING = 2


@dataclass(frozen=True, eq=False)
class Trials:
    """What differs from trial to trial, shaped (trial,).

    `weather` picks one of the weathers. At `lost_s`, which is infinite where nothing fails, `power`
    falls to `power_left`.
    """

    weather: Ints
    seed: Ints
    power: Power
    power_left: Power
    lost_s: Floats
    response: Ints

    @classmethod
    def intact(cls, scene: Scene, weather: Ints, seed: Ints, tugs_n: Floats) -> "Trials":
        """Trials in which nothing fails. `tugs_n` is the summed pull, shaped (end, trial)."""
        thrusters_n = [[end.thruster_n] for end in (scene.ship.fore, scene.ship.aft)]
        power = Power(tugs_n, np.broadcast_to(thrusters_n, tugs_n.shape))
        return cls(weather, seed, power, power, np.full(seed.size, np.inf), np.zeros_like(seed))

    def power_at(self, time_s: float) -> Power:
        is_lost = time_s >= self.lost_s
        pairs = zip(self.power_left, self.power, strict=True)
        return Power(*(np.where(is_lost, left, whole) for left, whole in pairs))


class Frame(NamedTuple):
    """The trials at one time. Forces are in the ship's axes, and the wind has its gusts.

    `tugs_n` and `thrusters_n` are shaped (end, trial), and the rest (trial,).
    """

    middle_m: Vectors
    bow_rad: Floats
    rate_rad_s: Floats
    ground_ms: Vectors
    wind_ms: Vectors
    tugs_n: Vectors
    thrusters_n: Floats
    engine_n: Floats


@dataclass(frozen=True, eq=False)
class Sailed:
    """How each trial went, shaped (trial,). `peak_use` of the tugs' pull is shaped (end, trial).

    `frames` are `pilot.ORDER_S` apart, along a new first axis. A trial stands still once it has
    ended. Unless they were asked for, there is only the first.
    """

    ending: Ints
    ended_s: Floats
    least_clearance_m: Floats
    least_at_s: Floats
    final_speed_ms: Floats
    off_heading_deg: Floats
    peak_use: Floats
    frames: Frame


class _Lookout:
    """Follows each trial's clearance, and ends it when it completes, touches or is out of time."""

    def __init__(self, scene: Scene, trials: Trials, state: State) -> None:
        self._scene, count = scene, trials.seed.size
        self._is_piloted = trials.response != Response.NOTHING
        self._until_s = np.where(
            self._is_piloted, scene.swing.allowed_s, trials.lost_s + UNATTENDED_S
        )
        self._reach_m = math.hypot(scene.ship.hull.loa_m, scene.ship.hull.beam_m) / 2
        self.is_under_way: Flags = np.ones(count, dtype=bool)
        self.ending = np.full(count, Ending.STALLS, dtype=np.intp)
        self.ended_s, self.least_at_s = np.zeros((2, count))
        self.least_m = np.full(count, np.inf)
        # The clearance is no less than this, so it is measured only when it could be a new least.
        self._at_least_m, self._last = np.zeros(count), state
        self.look(state, 0.0)

    def look(self, state: State, time_s: float) -> None:
        self._measure(state, time_s)
        is_round = abs(self._scene.swing.end_rad - state.bow_rad) <= math.radians(NEAR_DEG)
        is_steady = abs(state.rate_rad_s) < math.radians(STEADY_DEG_MIN) / 60
        completes, touches = is_round & is_steady & self._is_piloted, self.least_m <= 0
        ends = self.is_under_way & (completes | touches | (time_s >= self._until_s))
        if ends.any():
            self.ending[ends & completes] = Ending.COMPLETES
            self.ending[ends & touches] = Ending.TOUCHES
            self.ended_s[ends] = time_s
            self.is_under_way = self.is_under_way & ~ends

    def _measure(self, state: State, time_s: float) -> None:
        last, self._last = self._last, state
        self._at_least_m -= abs(state.middle_m - last.middle_m)
        self._at_least_m -= self._reach_m * abs(state.bow_rad - last.bow_rad)
        due = np.flatnonzero(self.is_under_way & (self._at_least_m < self.least_m))
        if due.size:
            least_m, hull = self.least_m[due], self._scene.ship.hull
            gap_m = self._scene.edge.clearance_m(
                hull, state.middle_m[due], state.bow[due], least_m + self._reach_m
            )
            self._at_least_m[due], self.least_m[due] = gap_m, np.minimum(gap_m, least_m)
            self.least_at_s[due[gap_m < least_m]] = time_s


def sail(
    scene: Scene, weathers: Sequence[Weather], trials: Trials, step_s: float, *, keep_frames: bool
) -> Sailed:
    """Sail every trial from rest on the basin's centre, where the tugs are holding the ship.

    The step is shortened, if need be, to fit a whole number of times between two orders.
    """
    weather = WeatherByTrial(weathers, trials.weather, trials.seed, scene.ship.hull)
    steps = math.ceil(pilot.ORDER_S / step_s - 1e-9)
    step_s, count = pilot.ORDER_S / steps, trials.seed.size

    middle_m, bow_rad = np.zeros(count, dtype=np.complex128), np.full(count, scene.swing.start_rad)
    bow = np.exp(1j * bow_rad)
    afloat = Afloat.of(scene, weather.around(0.0, middle_m, bow))
    state = State(middle_m, bow_rad, bow, -afloat.around.current_ms / bow, np.zeros(count))
    order = pilot.share_out(
        scene, pilot.holding(afloat, state), trials.power, np.zeros(count, bool)
    )
    controls, lookout = Controls(scene, order), _Lookout(scene, trials, state)
    peak_use: Floats = np.abs(order.tugs)
    final_ms, frames, time_s = np.zeros(count), list[Frame](), 0.0

    while True:
        power, times_s = trials.power_at(time_s), time_s + step_s * np.arange(steps)
        gusts = weather.gusts(times_s, afloat.around)
        if keep_frames or not frames:
            frames.append(_frame(afloat, state, gusts[0].wind_ms, controls.use, power))
        if not (was_under_way := lookout.is_under_way).any():
            break
        acting, order = order, _next_order(afloat, state, trials, order, time_s)
        for now_s, gust in zip(times_s, gusts, strict=True):
            controls.follow(acting, step_s)
            push = afloat.load(state, gust).plus(controls.push(power))
            state = afloat.step(state, push, np.where(lookout.is_under_way, step_s, 0.0))
            peak_use = np.maximum(peak_use, abs(controls.use.tugs) * lookout.is_under_way)
            lookout.look(state, now_s + step_s)
        final_ms = np.where(was_under_way, abs(state.over_ground_ms(afloat.around)), final_ms)
        time_s += pilot.ORDER_S
        afloat = Afloat.of(scene, weather.around(time_s, state.middle_m, state.bow))
    return Sailed(
        lookout.ending,
        lookout.ended_s,
        lookout.least_m,
        lookout.least_at_s,
        final_ms,
        np.degrees(abs(scene.swing.end_rad - state.bow_rad)),
        peak_use,
        Frame(*(np.stack(each) for each in zip(*frames, strict=True))),
    )


def _next_order(afloat: Afloat, state: State, trials: Trials, standing: Use, time_s: float) -> Use:
    scene = afloat.scene
    known_s = time_s - scene.constants.notice_s
    position_first = (known_s >= trials.lost_s) & (trials.response == Response.POSITION_FIRST)
    push = pilot.wanted(afloat, state, time_s)
    new = pilot.share_out(scene, push, trials.power_at(known_s), position_first)
    stands = (time_s >= trials.lost_s) & (trials.response == Response.NOTHING)
    return Use(
        np.where(stands, standing.tugs, new.tugs),
        np.where(stands, standing.thrusters, new.thrusters),
        np.where(stands, standing.engine, new.engine),
    )


def _frame(afloat: Afloat, state: State, gust_ms: Vectors, use: Use, power: Power) -> Frame:
    return Frame(
        state.middle_m,
        state.bow_rad,
        state.rate_rad_s,
        state.over_ground_ms(afloat.around),
        afloat.around.wind_ms + gust_ms,
        use.tugs * power.tugs_n,
        use.thrusters * power.thrusters_n,
        use.engine * afloat.scene.engine_n,
    )
