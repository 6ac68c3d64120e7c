"""The tugs that a ship takes to berth or leave when it does not swing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Literal

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.planning.duties.duty import Duty, as_ordered
from tugcast.planning.fleet.jobs import JobNeed
from tugcast.planning.fleet.roster import Slot
from tugcast.planning.needs.guideline import NOT_COVERED, Guided, consult_for
from tugcast.planning.needs.minimum import Minimum, classes_of
from tugcast.port.bookings.booked import USUAL_PRIORITY, Attendance, Skipped
from tugcast.port.settings.orders import GuidelineRow
from tugcast.port.settings.port_file import Basin, PortSettings
from tugcast.units import HOUR_S, KNOT_MS


@dataclass(frozen=True, eq=False)
class UnswungMovement:
    """A movement with no swing, and where its number of tugs comes from.

    `minimum` is its class's. `basis` is None if the port has rules, but its size is not known.
    """

    skipped: Skipped
    duty: Duty
    basis: Literal["order", "guideline", "class", "none"] | None
    minimum: Minimum


def unswung_movement(
    skipped: Skipped, settings: PortSettings, forecasts: dict[str, Forecast]
) -> UnswungMovement:
    """It takes the tugs that are ordered, or else the more of the guideline's and its class's."""
    listed, ship = skipped.listed, skipped.vessel
    assert listed.time is not None
    classes = classes_of(ship.type, ship.loa_m, settings) if ship else []
    own = [each for each in classes if ship and each.includes(ship.type, ship.loa_m)]
    attendance = Attendance.of(settings.fleet, None, listed.handling, *own)
    names = listed.placed.names if listed.placed else ()
    slot = Slot(listed.id, listed.time.timestamp(), 0.0, attendance, names)
    priority = listed.priority or next((c.priority for c in own if c.priority), USUAL_PRIORITY)
    minimum = Minimum.of(classes)
    if listed.placed:
        duty = as_ordered(listed.placed, slot, priority, timed=listed.time_confirmed)
        return UnswungMovement(skipped, duty, "order", minimum)

    tugs, each_t = _guided(skipped, slot, settings, forecasts)
    need = JobNeed(
        (0.0, 0.0),
        least=max(tugs, minimum.tugs),
        strong=tugs * bool(each_t),
        each_t=each_t,
        total_t=minimum.pull_t,
    )
    most = max(need.least, settings.method.max_tugs_per_end)
    duty = Duty(slot, priority, need, most, listed.time_confirmed)
    if ship is None and (settings.guideline or Minimum.of(settings.vessel_class).text):
        return UnswungMovement(skipped, duty, None, minimum)
    if tugs and tugs >= minimum.tugs:
        return UnswungMovement(skipped, duty, "guideline", minimum)
    return UnswungMovement(skipped, duty, "class" if minimum.text else "none", minimum)


def _guided(
    skipped: Skipped, slot: Slot, settings: PortSettings, forecasts: dict[str, Forecast]
) -> tuple[int, float]:
    """The guideline's tugs, and the pull of each, in the basin where it asks for most.

    Where the weather is not known, or allows no swing, it is the most that any weather takes.
    """
    rows = [row for row in settings.guideline if row.swings]
    if not (rows and skipped.cases):
        return 0, 0.0
    times_s = slot.start_s + HOUR_S * np.arange(1 if skipped.listed.time_confirmed else 25)
    found = []
    for basin in settings.basin:
        ship = skipped.cases, skipped.listed.kind, basin.id
        wind_ms, current_ms = _weather_ms(
            basin, forecasts[basin.id], times_s, settings.order.quantile
        )
        guided = consult_for(rows, *ship, wind_ms, current_ms, np.zeros(1))
        if np.isnan(wind_ms + current_ms)[0] or guided.row[0] == NOT_COVERED:
            wind_ms, current_ms = _every_weather_ms(rows)
            guided = consult_for(rows, *ship, wind_ms, current_ms, np.zeros(1))
        found.append(guided[[guided.strictest()]])
    most = reduce(Guided.stricter, found)
    return int(most.tugs[0]), float(most.each_t[0])


def _weather_ms(basin: Basin, forecast: Forecast, times_s: Floats, quantile: float) -> Floats:
    """The highest wind and surface current at a basin's centre, shaped (2, 1)."""
    probe = Probe(np.zeros((1, 1), dtype=np.complex128), times_s[:, None])
    speeds_ms = [
        np.quantile(np.abs(forecast.sample(quantity, probe).values), quantile, axis=0).max()
        for quantity in (Quantity.WIND, Quantity.CURRENT)
    ]
    return np.array([[speeds_ms[0]], [0.0 if basin.still_water else speeds_ms[1]]])


def _every_weather_ms(rows: Sequence[GuidelineRow]) -> Floats:
    """A wind and a current at each of the rows' limits, shaped (2, pair)."""
    limits_kn = (
        {kn for row in rows for kn in row.span(name)} for name in ("wind_kn", "current_kn")
    )
    return np.multiply(KNOT_MS, list(product(*limits_kn))).T
