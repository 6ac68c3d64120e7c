"""When the port is closed to one ship, whatever the other ships do."""

from itertools import groupby
from math import inf
from typing import NamedTuple

import numpy as np

from tugcast.planning.fleet.roster import Access
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.need import Grade
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement
from tugcast.retiming.proposal import Closure


class ClosedSpan(NamedTuple):
    """Starts from `start_s` and before `end_s`, with one reason."""

    start_s: float
    end_s: float
    why: Closure


def closed_spans(plan: Plan, worked: WorkedMovement) -> list[ClosedSpan]:
    """Find the starts at which all the tugs in service would not be adequate.

    The last span is all the time beyond the horizon.
    """
    booked, slot, needs = worked.booked, worked.slot, worked.needs
    if not (isinstance(booked, BookedMovement) and slot and needs):
        return []
    kept = np.flatnonzero(needs.starts_s >= plan.horizon.at_s)
    starts_s, by_direction = needs.starts_s[kept], [need.at(kept) for need in needs.by_start]
    whole = Grader(plan.roster.rated_t, booked.vessel.bollard_swl_t, plan.port.settings)
    in_service = plan.roster.access(slot, starts_s).in_service
    at_hand = whole.with_access(Access(in_service, in_service))
    grades, at_hand_grades = (
        np.min([grader.grade(need).grade for need in by_direction], axis=0)
        for grader in (whole, at_hand)
    )
    tests: dict[Closure, np.ndarray] = {
        "no_forecast": grades == Grade.NO_FORECAST,
        "tide": grades == Grade.TOO_SHALLOW,
        "port_limit": np.all([need.guided.is_over_limit for need in by_direction], axis=0),
        "weather": grades != Grade.ENOUGH,
        "tugs_away": at_hand_grades != Grade.ENOUGH,
    }
    reasons: list[Closure | None] = [*tests, None]
    found = np.select(list(tests.values()), range(len(tests)), len(tests)).tolist()
    edges_s, spans, place = [*starts_s.tolist(), starts_s[-1] + plan.horizon.step_s], [], 0
    for number, same in groupby(found):
        count = len(list(same))
        if why := reasons[number]:
            spans.append(ClosedSpan(edges_s[place], edges_s[place + count], why))
        place += count
    return [*spans, ClosedSpan(edges_s[-1], inf, "no_forecast")]
