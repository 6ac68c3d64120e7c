"""A plan's roster as the published fleet plan: each tug's jobs and absences."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

from tugcast.planning.explain.placed_order import ends_of
from tugcast.planning.explain.reasons import obstacle_text
from tugcast.planning.fleet.roster import Hold, Leg
from tugcast.planning.results import (
    FleetPlan,
    Movement,
    Period,
    TugAbsence,
    TugJob,
    TugPlan,
    local_time,
)
from tugcast.planning.state.plan import Plan
from tugcast.units import DAY_S, HOUR_S

_End = Literal["fore", "aft"]


def record_fleet(plan: Plan, movements: Iterable[Movement]) -> FleetPlan:
    """List what every tug does within the horizon. The `movements` give the ends as ordered."""
    ordered_ends = _ordered_ends(movements)
    roster, zone = plan.roster, plan.port.zone
    first_s, last_s = plan.horizon.at_s, plan.horizon.end_s
    legs: list[dict[str, list[Hold]]] = [{} for _ in roster.tugs]
    for hold in sorted(roster.holds, key=lambda hold: hold.start_s):
        if hold.end_s + roster.turnaround_s > first_s and hold.start_s < last_s + DAY_S:
            legs[hold.tug].setdefault(hold.movement_id, []).append(hold)
    absences: list[list[TugAbsence]] = [[] for _ in roster.tugs]
    for away in sorted(roster.absences, key=lambda away: away.start_s):
        if away.end_s > first_s and away.start_s < last_s:
            absences[away.tug].append(
                TugAbsence(
                    start=local_time(max(away.start_s, first_s), zone),
                    end=local_time(min(away.end_s, last_s), zone),
                    reason=away.reason or obstacle_text(away, roster),
                )
            )
    tugs = [
        TugPlan(
            name=tug.name,
            bollard_pull_t=tug.pull_t,
            pull_is_estimate=tug.pull_is_estimate,
            notice_h=tug.listed.notice_h or None,
            jobs=[_job(holds, plan, ordered_ends) for holds in legs[number].values()],
            absences=absences[number],
            max_work_h=tug.listed.max_work_h,
            min_break_h=tug.listed.min_break_h,
            worked=[
                Period(start=local_time(each.start_s, zone), end=local_time(each.end_s, zone))
                for each in roster.worked
                if each.tug == number
            ],
        )
        for number, tug in enumerate(roster.tugs)
    ]
    currency = plan.port.settings.fleet.currency
    return FleetPlan(optimal=plan.assignment.optimal, currency=currency, tugs=tugs)


def _ordered_ends(movements: Iterable[Movement]) -> dict[tuple[str, str], _End]:
    """Give the end at which each placed order has each of its tugs, by movement and tug."""
    found: dict[tuple[str, str], _End] = {}
    for movement in movements:
        if movement.placed and not movement.placed.made_for:
            fore, aft, _ = ends_of(movement.placed)
            found |= {(movement.id, tug): "fore" for tug in fore.names}
            found |= {(movement.id, tug): "aft" for tug in aft.names}
    return found


def _job(legs: Sequence[Hold], plan: Plan, ordered_ends: dict[tuple[str, str], _End]) -> TugJob:
    """Publish the legs that one tug serves in a row as one job."""
    first, back_s, zone = legs[0], max(hold.end_s for hold in legs), plan.port.zone
    tug, worked = plan.roster.tugs[first.tug], plan.movements.get(first.movement_id)
    order = worked.listed.placed if worked else None
    is_named = bool(order and tug.name in order.names)
    hire_by = None
    if tug.listed.notice_h and not is_named and first.start_s > plan.horizon.at_s:
        hire_by = local_time(math.floor(first.start_s - HOUR_S * tug.listed.notice_h), zone)
    team = plan.assignment.team_at_ends(first.movement_id)
    end: _End | None = None
    if team and first.tug in team.tugs:
        end = "fore" if first.tug in team.fore else "aft"
    cost = tug.cost(back_s - first.start_s)
    return TugJob(
        movement_id=first.movement_id,
        end=end,
        ordered_end=ordered_ends.get((first.movement_id, tug.name)),
        sails_at=local_time(math.floor(first.start_s), zone),
        swing_at=local_time(first.swing_s, zone),
        back_at=local_time(math.ceil(back_s), zone),
        placed=bool(is_named and order and not order.made_for),
        hire_by=hire_by,
        cost=None if cost is None else round(cost),
        escorts=any(hold.leg is Leg.ESCORT for hold in legs),
    )
