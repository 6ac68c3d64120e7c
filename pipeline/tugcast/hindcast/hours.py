"""What a hindcast keeps of each hour."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

UNKNOWN = -1


class State(IntEnum):
    """Whether a ship could swing in one hour, from best to worst. The numbers are published."""

    ADEQUATE = 0
    MARGINAL = 1
    OFF_DUTY = 2
    WEATHER = 3
    FLEET = 4
    DEPTH = 5
    BASIN = 6
    NO_DATA = 7


class Guideline(IntEnum):
    """How the port's guideline compares with the physics in one hour.

    Of a ship's swings, the highest counts.
    """

    TOO_MANY = 0
    RIGHT = 1
    NEEDLESS_BAN = 2
    NO_ROW = 3
    TOO_FEW = 4


# `tugs` and `guideline` are UNKNOWN, and pulls NaN, where no forces could be worked out.
# `fleet_can` is whether all the tugs together could do it, on duty or not.
HOUR = np.dtype(
    [
        ("state", "i1"),
        ("state_with_extra_tug", "i1"),
        ("guideline", "i1"),
        ("fleet_can", "?"),
        ("tugs", "i2"),
        ("fore_pull_t", "f4"),
        ("aft_pull_t", "f4"),
        ("wind_ms", "f8"),
        ("current_ms", "f8"),
    ]
)
Hours = np.ndarray[tuple[int, ...], np.dtype[np.void]]


@dataclass(frozen=True, eq=False)
class Month:
    """One month's results.

    `hours` is shaped (ship swing, hour), and `assumptions` has a list for each ship swing.

    `doubts` say why an hour that lies within the files' times has no data.
    """

    hours: Hours
    assumptions: list[list[str]]
    problems: list[str]
    doubts: list[str]
    has_gusts: bool
