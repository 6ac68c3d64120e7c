"""From a plan and a planner's limits to the ships that the search may move, and all that stays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import NamedTuple

import numpy as np

from tugcast.planning.fleet.hours import Span
from tugcast.planning.fleet.roster import Hold, Leg, Roster, Slot
from tugcast.planning.fleet.tug_sets import Service, bits_of, bits_where
from tugcast.planning.needs.grading import Grader
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement, BookedSwing
from tugcast.port.bookings.sequence import Link
from tugcast.retiming.limits import Limits
from tugcast.retiming.ships import Escorting, Handling, LegTimes, Ship, Starts, Wait
from tugcast.units import DAY_S, HOUR_S

# A job further than this from every start that is tried cannot want the same tugs.
_REACH_S = 6 * HOUR_S


class Bounds(NamedTuple):
    """The first and last start that the movements which stay leave to one that may move.

    The last is `set_by` one that waits for her, perhaps by way of others.
    """

    first_s: float = -inf
    last_s: float = inf
    set_by: str | None = None


@dataclass(frozen=True)
class Problem:
    """The ships of a search, each after those that she waits for, and what the others take.

    `standing` has the tugs that are held for the others. `swings_s` are their times in each basin,
    and `pilots_s` their pilots', by id. `gaps` are the links that bind, with their least gaps.
    """

    ships: list[Ship]
    standing: Roster
    swings_s: dict[str, dict[str, Span]]
    pilots: int | None
    pilots_s: dict[str, Span]
    gaps: dict[Link, float]
    # The earliest and latest start of each movement that may move.
    ranges_s: dict[str, Span]
    bounds: dict[str, Bounds]


def problem_of(plan: Plan, limits: Limits) -> Problem:
    """Set out a plan for re-timing."""
    slots = {name: each.slot for name, each in plan.movements.items() if each.slot}
    ahead = {name: slot for name, slot in slots.items() if is_worked(plan.movements[name])}
    gaps, in_turn = _binding_links(plan, limits, slots)
    start_s, end_s = limits.period_s(plan.horizon.at_s)
    in_period = {name for name in ahead if start_s <= _booked_s(plan.movements[name]) < end_s}
    ranges_s = _ranges_s(plan, limits, in_period, gaps, in_turn)
    bounds = _bounds(ranges_s, slots, gaps, in_turn)

    reach_s = _REACH_S + (DAY_S if plan.roster.limited else 0)
    edges_s = [*(slots[name].start_s for name in in_period), *np.ravel(list(ranges_s.values()))]
    first_s, last_s = min(edges_s, default=inf) - reach_s, max(edges_s, default=-inf) + reach_s
    names = [name for name in in_turn if name in ahead and first_s <= slots[name].start_s <= last_s]
    holds = [
        hold
        for hold in plan.roster.holds
        if hold.movement_id not in names
        or (hold.movement_id not in ranges_s and _is_engaged(plan, hold))
    ]
    standing = replace(plan.roster, holds=tuple(holds))
    ships = [
        _ship(plan, name, standing, ranges_s.get(name), bounds.get(name), name in in_period)
        for name in names
    ]
    _join(ships, gaps)
    swings_s = {
        basin: {name: span for name, span in spans.items() if name not in ranges_s}
        for basin, spans in plan.swings_s.items()
    }
    pilots_s = {
        name: (slot.start_s + boards_s, slot.start_s + lands_s)
        for name, slot in slots.items()
        if slot.when.is_confirmed and name not in ranges_s
        for boards_s, lands_s in [_pilot_s(plan.movements[name], slot)]
    }
    pilots = plan.port.settings.port.pilots
    return Problem(ships, standing, swings_s, pilots, pilots_s, gaps, ranges_s, bounds)


def is_worked(worked: WorkedMovement) -> bool:
    """Say whether a movement is to come at a confirmed time, and is worked from the weather."""
    is_confirmed = bool(worked.slot and worked.slot.when.is_confirmed)
    return is_confirmed and worked.needs is not None and not worked.outside


def is_under_way(plan: Plan, movement_id: str) -> bool:
    """Say whether a movement's booked time has passed, or her tugs have sailed."""
    has_tugs = any(hold.movement_id == movement_id for hold in plan.roster.sailed)
    return has_tugs or _booked_s(plan.movements[movement_id]) < plan.horizon.at_s


def offset_s(worked: WorkedMovement) -> float:
    """Give the time from a movement's booked time to its start."""
    return worked.slot.start_s - _booked_s(worked) if worked.slot else 0.0


def _booked_s(worked: WorkedMovement) -> float:
    return worked.listed.time.timestamp() if worked.listed.time else inf


def _is_engaged(plan: Plan, hold: Hold) -> bool:
    slot = plan.assignment.slots.get((hold.movement_id, hold.leg))
    return bool(slot and plan.roster.engaged(slot)[hold.tug])


def _pilot_s(worked: WorkedMovement, slot: Slot) -> Span:
    """A pilot is aboard from the booked time, or from when the tugs are fast, until they let go."""
    times = slot.attendance
    return -max(offset_s(worked), times.before_s), slot.duration_s + times.after_s


def _binding_links(
    plan: Plan, limits: Limits, slots: dict[str, Slot]
) -> tuple[dict[Link, float], list[str]]:
    """Give each link's least gap, and the movements in an order that keeps every link.

    Two ships that swap berths would each wait for the other, so one such link is dropped.
    """
    gaps = {}
    for link in plan.port.links:
        if link.first not in slots or link.second not in slots:
            continue
        is_timed = slots[link.first].when.is_confirmed and slots[link.second].when.is_confirmed
        gaps[link] = link.booked_s if link.kind == "call" and is_timed else link.clear_s
        if link.kind == "call" and (hours := limits.of(link.second).alongside_h) is not None:
            gaps[link] = max(HOUR_S * hours, link.clear_s)
    while True:
        order = TopologicalSorter[str]()
        for name in sorted(slots, key=lambda name: slots[name].start_s):
            order.add(name)
        for link in gaps:
            order.add(link.second, link.first)
        try:
            return gaps, list(order.static_order())
        except CycleError as error:
            cycle = [link for link in gaps if {link.first, link.second} <= set(error.args[1])]
            del gaps[max(cycle, key=lambda link: (link.kind == "berth", link.is_broken))]


def _ranges_s(
    plan: Plan, limits: Limits, in_period: set[str], gaps: dict[Link, float], in_turn: list[str]
) -> dict[str, Span]:
    """Give the earliest and latest start of each movement that may move."""
    ranges_s: dict[str, Span] = {}
    for name in in_turn:
        worked, own = plan.movements[name], limits.of(name)
        if not (worked.slot and is_worked(worked)) or own.pin or is_under_way(plan, name):
            continue
        start_s, offset = worked.slot.start_s, offset_s(worked)
        may_wait = limits.end is None and any(
            link.second == name and ranges_s[link.first][1] + gap_s > start_s
            for link, gap_s in gaps.items()
            if link.first in ranges_s
        )
        if name in in_period or may_wait:
            first_s = own.earliest.timestamp() + offset if own.earliest else start_s
            usual_s = max(first_s, start_s) + HOUR_S * limits.wait_h
            last_s = own.latest.timestamp() + offset if own.latest else usual_s
            ranges_s[name] = first_s if own.earliest else min(first_s, last_s), last_s
    return ranges_s


def _bounds(
    movable: Iterable[str], slots: dict[str, Slot], gaps: dict[Link, float], in_turn: list[str]
) -> dict[str, Bounds]:
    bounds = dict.fromkeys(movable, Bounds())
    for link in sorted(gaps, key=lambda link: in_turn.index(link.first), reverse=True):
        first, second = slots[link.first], slots[link.second]
        if link.first in bounds:
            fixed = Bounds(last_s=second.when.latest_s, set_by=link.second)
            later = bounds.get(link.second, fixed)
            last_s = later.last_s - gaps[link]
            if not link.is_broken:  # to stay as booked makes nothing worse
                last_s = max(last_s, first.start_s)
            if last_s < bounds[link.first].last_s:
                bounds[link.first] = bounds[link.first]._replace(last_s=last_s, set_by=later.set_by)
        elif link.second in bounds:
            first_s = max(bounds[link.second].first_s, first.start_s + gaps[link])
            bounds[link.second] = bounds[link.second]._replace(first_s=first_s)
    return bounds


def _ship(
    plan: Plan,
    name: str,
    standing: Roster,
    range_s: Span | None,
    bounds: Bounds | None,
    is_in_period: bool,
) -> Ship:
    worked = plan.movements[name]
    booked, slot, needs = worked.booked, worked.slot, worked.needs
    assert isinstance(booked, BookedMovement)
    assert slot is not None
    assert needs is not None
    is_booked, is_allowed = needs.starts_s == slot.start_s, np.zeros(needs.starts_s.size, bool)
    if range_s and bounds:
        lead_s = max(-standing.away_s(slot)[0][~standing.hired].min(initial=0), offset_s(worked))
        is_allowed = is_booked | (needs.starts_s >= standing.at_s + lead_s)
        for first_s, last_s in (range_s, (bounds.first_s, bounds.last_s)):
            is_allowed &= (first_s <= needs.starts_s) & (needs.starts_s <= last_s)
    kept = np.flatnonzero(is_allowed | is_booked)
    starts = Starts(needs.starts_s[kept].tolist(), slot.start_s)
    grader = Grader(standing.rated_t, booked.vessel.bollard_swl_t, plan.port.settings)
    handling = Handling([need.at(kept) for need in needs.by_start], grader, starts)
    placed, team = booked.listed.placed, plan.assignment.teams.get((name, Leg.HANDLING))
    # One in the period may have the pick of the tugs. Any other is only to be made no worse.
    offered = (standing if is_in_period else plan.roster).free_for(slot)
    return Ship(
        id=name,
        weight=10 - worked.priority,
        starts=starts,
        allowed=bits_where(is_allowed[kept])
        & handling.in_any_direction(Service.WITH_RESERVE, (1 << len(standing.tugs)) - 1),
        is_in_period=is_in_period,
        is_fixed=range_s is None,
        aim=max(
            service
            for service in Service
            if handling.in_any_direction(service, bits_where(offered)) >> starts.booked & 1
        ),
        times=LegTimes(slot, starts, standing),
        handling=handling,
        escorting=_escorting(plan, name, starts, standing),
        planned=bits_of(team.tugs) if team else 0,
        ordered=bits_where(standing.engaged(slot)),
        ordered_count=placed.count - len(placed.unknown) if placed else 0,
        basin=booked.basin.id if isinstance(booked, BookedSwing) else None,
        duration_s=slot.duration_s,
        pilot_s=_pilot_s(worked, slot),
    )


def _escorting(plan: Plan, name: str, starts: Starts, standing: Roster) -> Escorting | None:
    """An escort that the whole fleet could not give is no reason to move her."""
    key = name, Leg.ESCORT
    if key not in plan.assignment.slots:
        return None
    job = plan.assignment.candidates[key].job
    times = LegTimes(plan.assignment.slots[key], starts, standing)
    escorting = Escorting(replace(job, able=job.pulls_t > 0), times)
    return escorting if escorting.will_do((1 << len(standing.tugs)) - 1) else None


def _join(ships: list[Ship], gaps: dict[Link, float]) -> None:
    """Note the links between ships that may both move. The others are in their `allowed` starts."""
    numbers = {ship.id: number for number, ship in enumerate(ships) if not ship.is_fixed}
    for link, gap_s in gaps.items():
        if link.first in numbers and link.second in numbers:
            first, second = numbers[link.first], numbers[link.second]
            ships[second].waits.append(Wait(first, gap_s, link.clear_s))
            ships[first].followers.append(second)
