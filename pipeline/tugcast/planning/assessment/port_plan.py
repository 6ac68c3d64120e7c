"""The whole port's order: swing every booking, share the fleet, then answer for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tugcast.metocean.forecast import Forecast
from tugcast.planning.assessment.assess import AssessedMovement, PlanContext, assess
from tugcast.planning.assessment.assignment import Assignment, assign
from tugcast.planning.assessment.berthings import assess_berthing
from tugcast.planning.assessment.ways_out import Basins
from tugcast.planning.duties.port_duties import port_duties
from tugcast.planning.fleet.roster import Hold, Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.swung_movement import SwungMovement, swing_movements
from tugcast.planning.results import (
    FleetPlan,
    Movement,
    Run,
    TugAbsence,
    TugJob,
    TugPlan,
    local_time,
)
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.loading import Port
from tugcast.units import DAY_S, HOUR_S


@dataclass(frozen=True)
class PortPlan:
    """Every movement's answer, and the fleet plan that they share."""

    assessments: list[AssessedMovement]
    plan: FleetPlan
    roster: Roster
    clashes: list[str]
    berthings: list[Movement]


def plan_port(
    port: Port,
    forecasts: dict[str, Forecast],
    horizon: Horizon,
    previous: Run | None,
    progress: Callable[[str, int, int], None],
) -> PortPlan:
    """Swing every movement, share out the fleet, and assess each with what it gets."""
    roster, swings, total = Roster(port, horizon), port.swings, len(port.bookings)
    swung: dict[int, SwungMovement] = {}
    for number, each in swing_movements(swings, port.settings, forecasts, horizon, roster.rated_t):
        swung[number] = each
        progress("Swinging ships", len(swung), len(swings))
    all_swung = [swung.pop(number) for number in range(len(swung))]
    duties = port_duties(port, all_swung, forecasts, horizon, roster)
    assignment = assign(port, all_swung, duties, roster, previous)
    context = PlanContext(port, horizon, roster, assignment, Basins.of(all_swung), duties)
    # Each is let go once it is assessed, since its needs are most of a run's memory.
    all_swung.reverse()
    assessments = []
    for booked in port.bookings:
        assessments.append(
            assess(all_swung.pop() if isinstance(booked, BookedSwing) else booked, context)
        )
        progress("Ordering tugs", len(assessments), total)
    berthings = [found for each in duties.unswung if (found := assess_berthing(each, context))]
    plan = _fleet_plan(port, horizon, roster, assignment)
    return PortPlan(assessments, plan, roster, assignment.clashes, berthings)


def _one_for_each_movement(holds: Sequence[Hold]) -> list[Hold]:
    """One tug's holds in order. Where it both escorts a ship and swings it, that is one job."""
    joined: dict[str, Hold] = {}
    for hold in sorted(holds, key=lambda hold: hold.start_s):
        first = joined.setdefault(hold.movement_id, hold)
        end_s, escort = max(first.end_s, hold.end_s), first.escort or hold.escort
        joined[hold.movement_id] = replace(first, end_s=end_s, escort=escort)
    return list(joined.values())


def _fleet_plan(port: Port, horizon: Horizon, roster: Roster, assignment: Assignment) -> FleetPlan:
    all_listed = (each.listed for each in (*port.bookings, *port.skipped))
    placed = {listed.id: listed.placed.names for listed in all_listed if listed.placed}

    def job(hold: Hold) -> TugJob:
        tug, team = roster.tugs[hold.tug], assignment.teams.get(hold.movement_id)
        is_placed = tug.name in placed.get(hold.movement_id, ())
        to_hire = tug.hired and not is_placed and hold.start_s > horizon.at_s
        hire_s = hold.start_s - HOUR_S * (tug.listed.notice_h or 0)
        cost = tug.cost(hold.end_s - hold.start_s)
        ends: dict[str, Sequence[int]] = {"fore": team.fore, "aft": team.aft} if team else {}
        return TugJob(
            movement_id=hold.movement_id,
            end=next((end for end, tugs in ends.items() if hold.tug in tugs), None),
            sails_at=local_time(hold.start_s // 1, port.zone),
            swing_at=local_time(hold.swing_s, port.zone),
            back_at=local_time(-(-hold.end_s // 1), port.zone),
            placed=is_placed,
            hire_by=local_time(hire_s // 1, port.zone) if to_hire else None,
            cost=cost and round(cost),
            escorts=hold.escort,
        )

    first_s, last_s = horizon.at_s, horizon.end_s
    tugs = [
        TugPlan(
            name=tug.name,
            bollard_pull_t=tug.pull_t,
            pull_is_estimate=bool(tug.estimate),
            notice_h=tug.listed.notice_h or None,
            jobs=[
                job(hold)
                for hold in _one_for_each_movement(holds)
                if hold.end_s + roster.turnaround_s > first_s and hold.start_s < last_s + DAY_S
            ],
            absences=[
                TugAbsence(
                    start=local_time(max(away.start_s, first_s), port.zone),
                    end=local_time(min(away.end_s, last_s), port.zone),
                    reason=away.reason,
                )
                for away in sorted(absences, key=lambda away: away.start_s)
                if away.end_s > first_s and away.start_s < last_s
            ],
        )
        for tug, holds, absences in zip(roster.tugs, roster.holds, roster.absences, strict=True)
    ]
    return FleetPlan(optimal=assignment.optimal, currency=port.settings.fleet.currency, tugs=tugs)
