"""Legs whose tugs are set by a rule or an order, and not worked from the weather."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Literal

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.planning.fleet.jobs import JobNeed
from tugcast.planning.needs.guideline import NOT_COVERED, Guided, consult
from tugcast.planning.needs.minimum import Minimum, classes_of
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.port.settings.orders import GuidelineRow
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import HOUR_S, KNOT_MS


@dataclass(frozen=True)
class ByRule:
    """The tugs that a ship takes at no end in particular, and where that number comes from."""

    need: JobNeed
    basis: Literal["order", "guideline", "class", "none"]

    def most_per_end(self, settings: PortSettings) -> int:
        return max(math.ceil(self.need.least / 2), settings.method.max_tugs_per_end)


def as_ordered(placed: PlacedOrder) -> ByRule:
    """Take as many of the port's tugs as are ordered, by name or by count."""
    return ByRule(JobNeed((0.0, 0.0), least=placed.count - len(placed.unknown)), "order")


def berthing_by_rule(
    booked: BookedMovement, settings: PortSettings, forecasts: Mapping[str, Forecast]
) -> ByRule:
    """Take the tugs that are ordered, or else the more of the guideline's and the class's."""
    if booked.listed.placed:
        return as_ordered(booked.listed.placed)
    minimum = Minimum.of(classes_of(booked.vessel.type, booked.vessel.loa_m, settings))
    tugs, each_t = _guided(booked, settings, forecasts)
    least, strong = max(tugs, minimum.tugs), tugs if each_t else 0
    need = JobNeed((0.0, 0.0), least=least, strong=strong, each_t=each_t, total_t=minimum.pull_t)
    if tugs and tugs >= minimum.tugs:
        return ByRule(need, "guideline")
    return ByRule(need, "class" if minimum.tugs or minimum.pull_t else "none")


def _guided(
    booked: BookedMovement, settings: PortSettings, forecasts: Mapping[str, Forecast]
) -> tuple[int, float]:
    """Read the guideline's tugs, and the pull of each, in the basin where it asks for most.

    Where the weather is not known, or allows no swing, it is the most that any weather takes.
    """
    rows = [row for row in settings.guideline if row.swings]
    if not rows:
        return 0, 0.0
    times_s = booked.time.timestamp() + HOUR_S * np.arange(25 if booked.latest else 1)
    probe = Probe(np.zeros((1, 1), dtype=np.complex128), times_s[:, None])
    found = []
    for basin in settings.basin:
        speeds_ms = np.zeros((2, 1))
        for number, quantity in enumerate((Quantity.WIND, Quantity.CURRENT)):
            if quantity is Quantity.WIND or not basin.still_water:
                members_ms = np.abs(forecasts[basin.id].sample(quantity, probe).values)
                speeds_ms[number] = np.quantile(members_ms, settings.order.quantile, axis=0).max()
        guided = consult(rows, booked, basin.id, speeds_ms[0], speeds_ms[1], np.zeros(1))
        if np.isnan(speeds_ms).any() or guided.row[0] == NOT_COVERED:
            wind_ms, current_ms = _every_weather_ms(rows)
            guided = consult(rows, booked, basin.id, wind_ms, current_ms, np.zeros(1))
        found.append(guided[[guided.strictest()]])
    most = reduce(Guided.stricter, found)
    return int(most.tugs[0]), float(most.each_t[0])


def _every_weather_ms(rows: Sequence[GuidelineRow]) -> Floats:
    """Pair a wind and a current at each of the rows' limits, shaped (2, pair)."""
    winds_kn = {kn for row in rows for kn in row.span("wind_kn")}
    currents_kn = {kn for row in rows for kn in row.span("current_kn")}
    return np.multiply(KNOT_MS, list(product(winds_kn, currents_kn))).T
