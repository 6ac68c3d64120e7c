"""Interpolating in time, from a forecast's steps to the moments of many swings."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tugcast.arrays import Floats, Values, Vectors, blocks
from tugcast.metocean.field import with_speed
from tugcast.metocean.timeline import Timeline


class TimeWeights:
    """The weights that interpolate from a forecast's steps to times shaped (start, step).

    Each step has its own place, unless there is only one. Values come shaped (member, time, place,
    station) and leave as (member, start, step, station). In memory the start is innermost, which
    keeps NumPy's loops long in all that follows.
    """

    def __init__(self, timeline: Timeline, times_s: Floats, places: int) -> None:
        before, after, self._share = timeline.bracket(times_s.T)
        first_of_place = timeline.times_s.size * np.arange(places)[:, None]
        self._before, self._after = before + first_of_place, after + first_of_place

    def linear(self, known: Values) -> Values:
        return self._in_blocks(known, self._between)

    def keeping_speed(self, known: Vectors) -> Vectors:
        def of_rows(rows: Vectors) -> Vectors:
            speed = self._between(np.abs(rows))
            return with_speed(self._between(rows), speed, lambda: rows[:, self._before])

        return self._in_blocks(known, of_rows)

    def period_maximum(self, known: Floats) -> Floats:
        """Interpolate gusts that are each the highest since the step before, so hold throughout."""

        def of_rows(rows: Floats) -> Floats:
            highest = np.fmax(self._between(rows), rows.take(self._after, axis=1))
            return np.where(np.isnan(self._share), np.nan, highest)

        return self._in_blocks(known, of_rows)

    @cached_property
    def _share_of_parts(self) -> Floats:
        """The share twice over: scaling a vector's two parts is quicker than a complex product."""
        return self._share.repeat(2, axis=1)

    def _between(self, rows: Values) -> Values:
        earlier, values = rows.take(self._before, axis=1), rows.take(self._after, axis=1)
        values -= earlier
        parts = values.view(np.float64)
        parts *= self._share if parts.shape == values.shape else self._share_of_parts
        values += earlier
        return values

    def _in_blocks(self, known: Values, interpolate: Callable[[Values], Values]) -> Values:
        members, _, _, stations = known.shape
        rows = known.transpose(0, 3, 2, 1).reshape(members * stations, -1)
        values = np.empty_like(rows, shape=(len(rows), *self._share.shape), order="C")
        for block in blocks(len(rows), self._share.size):
            values[block] = interpolate(rows[block])
        return values.reshape(members, stations, *self._share.shape).transpose(0, 3, 2, 1)
