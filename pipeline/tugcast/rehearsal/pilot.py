"""The assumed pilot, who knows the mean weather but not the gusts. All the gains are assumed."""

import math

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.rehearsal.controls import Power, Use
from tugcast.rehearsal.motion import Afloat, Push, State
from tugcast.rehearsal.scene import PlannedSwing, Scene

# The pilot gives orders this often, and each acts this much later.
ORDER_S = 10.0

# The share of the planned braking that is counted on, and the time over which it is eased off.
_BRAKING, _EASING_S = 0.8, 30.0
# The times in which errors of rate, of position and of speed over the ground are taken out.
_RATE_S, _OFFSET_S, _SPEED_S = 40.0, 100.0, 50.0
# From an order to the middle of the time for which it acts.
_AHEAD_S = 1.5 * ORDER_S
_TINY_N = 1e-6


def holding(afloat: Afloat, state: State) -> Push:
    """What keeps her rate of turn and her velocity over the ground, in the mean weather."""
    force_n, moment_nm = afloat.load(state)
    # For that, her speed through the water must swing round in her own axes as she turns.
    swinging_n = afloat.force_for(-1j * state.rate_rad_s * state.speed_ms)
    return Push(swinging_n - force_n, -moment_nm)


def wanted(afloat: Afloat, state: State, time_s: float) -> Push:
    """What also turns her as planned, and brings her back to the basin's centre."""
    rate, acceleration = _planned(afloat.scene.swing, state, time_s)
    ground_ms = state.over_ground_ms(afloat.around)
    back_ms2 = -(state.middle_m / _OFFSET_S**2 + ground_ms / _SPEED_S) * state.bow.conj()
    steering = Push(
        afloat.force_for(back_ms2),
        afloat.yaw_kg_m2 * (acceleration + (rate - state.rate_rad_s) / _RATE_S),
    )
    # The loads to cancel are those that she will meet while the order acts.
    gain = acceleration * _AHEAD_S
    bow_rad = state.bow_rad + _AHEAD_S * (state.rate_rad_s + gain / 2)
    bow = np.exp(1j * bow_rad)
    speed_ms = state.speed_ms * state.bow / bow
    ahead = State(state.middle_m, bow_rad, bow, speed_ms, state.rate_rad_s + gain)
    return holding(afloat, ahead).plus(steering)


def _planned(swing: PlannedSwing, state: State, time_s: float) -> tuple[Floats, Floats]:
    """The rate of turn that is wanted now, and how fast that is changing."""
    top_rate = math.radians(swing.rate_deg_min) / 60
    acceleration = math.radians(swing.acceleration_deg_min2) / 3600
    # The ramp begins when the first order acts. Its last order asks only for what is still lacking.
    ramp_rate = min(acceleration * max(time_s - ORDER_S, 0), top_rate)
    ramp_gain = min(acceleration, max(top_rate - acceleration * time_s, 0) / ORDER_S)

    left_rad = swing.end_rad - state.bow_rad
    braking = _BRAKING * acceleration
    easing = braking * _EASING_S
    stopping_rate = np.sqrt(2 * braking * abs(left_rad) + easing**2) - easing
    is_braking, way = stopping_rate < ramp_rate, np.sign(left_rad)
    stopping_gain = -braking * state.rate_rad_s / (stopping_rate + easing)
    return (
        way * np.minimum(stopping_rate, ramp_rate),
        np.where(is_braking, stopping_gain, way * ramp_gain),
    )


def share_out(scene: Scene, push: Push, power: Power, position_first: Flags) -> Use:
    """The orders that come nearest to a push. Thrusters and engine go first, then the tugs.

    With `position_first`, side force that one end cannot give is asked of the other. That holds
    the ship's place at the cost of her heading.
    """
    fore, aft = scene.ship.fore, scene.ship.aft
    span_m = fore.tug_x_m - aft.tug_x_m
    fore_n = (push.moment_nm - push.force_n.imag * aft.tug_x_m) / span_m
    side_n = np.array([fore_n, push.force_n.imag - fore_n])
    short_n = side_n - _within(side_n, power.tugs_n + power.thrusters_n)
    side_n += position_first * short_n[::-1]

    # A thruster away from its tug point also loads the other end, so each is set in turn, twice.
    thrusters_n = np.zeros_like(side_n)
    for end in (0, 1, 0, 1):
        at_fore = ((fore, aft)[end].thruster_x_m - aft.tug_x_m) / span_m
        felt = np.array([[at_fore], [1 - at_fore]])
        thrust_n = _within(thrusters_n[end] + side_n[end] / felt[end], power.thrusters_n[end])
        side_n -= felt * (thrust_n - thrusters_n[end])
        thrusters_n[end] = thrust_n

    engine_n = _within(push.force_n.real, scene.engine_n)
    has_tugs = power.tugs_n > 0
    ahead_n = (push.force_n.real - engine_n) / np.maximum(has_tugs.sum(axis=0), 1)
    tugs_n = has_tugs * (ahead_n + 1j * side_n)
    return Use(
        tugs_n / np.maximum(abs(tugs_n), power.tugs_n + _TINY_N),
        thrusters_n / (power.thrusters_n + _TINY_N),
        engine_n / (scene.engine_n + _TINY_N),
    )


def _within(force_n: Floats, most_n: Floats | float) -> Floats:
    return np.minimum(np.maximum(force_n, -most_n), most_n)
