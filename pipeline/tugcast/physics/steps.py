"""The instants of a swing at which the forces are balanced."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from tugcast.arrays import Floats, Vectors

STEP_DEG = 10.0


class Direction(StrEnum):
    """The side to which the bow turns."""

    PORT = "port"
    STARBOARD = "starboard"


@dataclass(frozen=True, eq=False)
class Steps:
    """The instants of one swing. Each array is shaped (step,).

    Rate and acceleration are positive anticlockwise (bow to port).
    """

    turned_deg: Floats
    seconds: Floats
    heading_deg: Floats
    rate_rad_s: Floats
    acceleration_rad_s2: Floats

    @cached_property
    def bow(self) -> Vectors:
        """Unit vectors along the ship's heading."""
        return np.exp(1j * np.radians(90 - self.heading_deg))


def swing_duration_s(angle_deg: float, rate_deg_min: float, acceleration_deg_min2: float) -> float:
    """The time that a swing takes, from rest to rest."""
    top_deg_min = min(rate_deg_min, math.sqrt(angle_deg * acceleration_deg_min2))
    return 60 * (angle_deg / top_deg_min + top_deg_min / acceleration_deg_min2)


def plan_steps(
    start_heading_deg: float,
    angle_deg: float,
    direction: Direction,
    rate_deg_min: float,
    acceleration_deg_min2: float,
) -> Steps:
    """The steps of a swing that accelerates to the rate, holds it, and brakes to the final heading.

    There is a step every 10 degrees, on the final heading, as acceleration ends (still
    accelerating) and as braking starts (already braking): there, inertia meets the most drag.
    """
    acceleration = acceleration_deg_min2 / 3600
    ramp_deg = min(rate_deg_min**2 / (2 * acceleration_deg_min2), angle_deg / 2)
    top_rate = math.sqrt(2 * acceleration * ramp_deg)
    ramp_s = top_rate / acceleration
    braking_deg = angle_deg - ramp_deg
    duration_s = swing_duration_s(angle_deg, rate_deg_min, acceleration_deg_min2)

    marks = np.arange(0.0, angle_deg - 1e-9, STEP_DEG)
    marks = marks[~(np.isclose(marks, ramp_deg) | np.isclose(marks, braking_deg)) | (marks == 0)]
    speeding = np.append(marks[marks < ramp_deg], ramp_deg)
    steady = marks[(marks > ramp_deg) & (marks < braking_deg)]
    braking = np.concatenate([[braking_deg], marks[marks > braking_deg], [angle_deg]])

    since_start_s = np.sqrt(2 * speeding / acceleration)
    until_stop_s = np.sqrt(2 * (angle_deg - braking) / acceleration)
    seconds = np.concatenate(
        [since_start_s, ramp_s + (steady - ramp_deg) / top_rate, duration_s - until_stop_s]
    )
    rate = np.minimum(acceleration * np.minimum(seconds, duration_s - seconds), top_rate)
    phase = np.repeat([1.0, 0.0, -1.0], [speeding.size, steady.size, braking.size])
    turned_deg = np.concatenate([speeding, steady, braking])
    anticlockwise = 1.0 if direction is Direction.PORT else -1.0
    return Steps(
        turned_deg=turned_deg,
        seconds=seconds,
        heading_deg=(start_heading_deg - anticlockwise * turned_deg) % 360,
        rate_rad_s=anticlockwise * np.radians(rate),
        acceleration_rad_s2=anticlockwise * phase * math.radians(acceleration),
    )
