"""Telling the readings of a sensor that has failed from those of the wind."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.metocean.measured.readings import Readings
from tugcast.units import HOUR_S, KNOT_MS

# No port has had a stronger mean wind, or a stronger gust.
MOST_MEAN_KN, MOST_GUST_KN = 150, 220
_UNCHANGED_S = 3 * HOUR_S
# A squall can add 30 kn in minutes, and must be believed.
_JUMP_MS = 40 * KNOT_MS
_JUMP_WITHIN_S = HOUR_S + 60
_JUMP_IS_REAL_AFTER_S = 1800
# A wind this strong does not fall to nothing between two readings. A broken cable does.
_NEVER_STOPS_MS = 15 * KNOT_MS


class Fault(IntEnum):
    """Why a reading is set aside."""

    NONE = 0
    STUCK = 1
    ZERO = 2
    JUMP = 3


def find_faults(readings: Readings) -> Ints:
    """Each reading's `Fault`, shaped (reading,). A spell of one is set aside from its start."""
    times_s, speed_ms = readings.times_s, readings.speed_ms
    if not len(readings):
        return np.zeros(0, dtype=np.intp)
    same_speed = np.diff(speed_ms) == 0
    same_way = np.diff(np.nan_to_num(readings.from_deg, nan=-1)) == 0
    # Readings in whole knots do repeat, so it takes more of them where the vane still moves.
    is_stuck = _lasts(times_s, same_speed & same_way, 6) | _lasts(times_s, same_speed, 12)
    is_dead = _lasts(times_s, same_speed, 3) | _has_stopped_dead(readings, same_speed)
    return np.select(
        [_has_jumped(times_s, speed_ms), is_dead & (speed_ms == 0), is_stuck],
        [Fault.JUMP, Fault.ZERO, Fault.STUCK],
    )


def believed(readings: Readings, faults: Ints) -> Readings:
    """The ten-minute means of the readings with no fault, less any gust that cannot be right."""
    good = readings[faults == Fault.NONE]
    most_ms = np.minimum(2 * good.speed_ms + _JUMP_MS, MOST_GUST_KN * KNOT_MS)
    gust_ms = np.where(good.gust_ms <= most_ms, good.gust_ms, np.nan)
    return replace(good, gust_ms=gust_ms).ten_minute_means()


def _spells(as_before: Flags) -> tuple[Ints, Ints]:
    """For each reading, the first and last of the unbroken spell of like readings that it is in."""
    starts = np.append(True, ~as_before)
    firsts, spell = np.flatnonzero(starts), starts.cumsum() - 1
    return firsts[spell], np.append(firsts[1:], starts.size)[spell] - 1


def _lasts(times_s: Floats, as_before: Flags, least_readings: int) -> Flags:
    first, last = _spells(as_before)
    return (times_s[last] - times_s[first] >= _UNCHANGED_S) & (last - first + 1 >= least_readings)


def _has_stopped_dead(readings: Readings, same_speed: Flags) -> Flags:
    first = _spells(same_speed)[0]
    before = np.maximum(first - 1, 0)
    is_sudden = readings.times_s[first] - readings.times_s[before] <= _JUMP_WITHIN_S
    return is_sudden & (readings.speed_ms[before] >= _NEVER_STOPS_MS)


def _has_jumped(times_s: Floats, speed_ms: Floats) -> Flags:
    """Impossible speeds, and those far from the last that was believed, until they persist."""
    jumped = (speed_ms < 0) | (speed_ms > MOST_MEAN_KN * KNOT_MS)
    possible = np.flatnonzero(~jumped)
    times_s, speed_ms = times_s[possible], speed_ms[possible]
    leaps = (np.abs(np.diff(speed_ms)) > _JUMP_MS) & (np.diff(times_s) <= _JUMP_WITHIN_S)
    for before in np.flatnonzero(leaps).tolist():
        at = before + 1
        is_first = not before or times_s[before] - times_s[before - 1] > _JUMP_WITHIN_S
        if is_first and speed_ms[before] > speed_ms[at]:
            jumped[possible[before]] = True  # a spike, with nothing before it to compare it with
        while (
            not jumped[possible[before]]
            and at < possible.size
            and abs(speed_ms[at] - speed_ms[before]) > _JUMP_MS
            and times_s[at] - times_s[before + 1] < _JUMP_IS_REAL_AFTER_S
        ):
            jumped[possible[at]] = True
            at += 1
    return jumped
