"""From the movements' needs and duties to named tugs, held in the roster."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.planning.assessment.candidate import Candidate
from tugcast.planning.assessment.standing_holds import hold_placed, hold_under_way
from tugcast.planning.duties.duty import Duty
from tugcast.planning.duties.port_duties import PortDuties
from tugcast.planning.fleet.jobs import Job, Team
from tugcast.planning.fleet.plan import plan_fleet
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.slots import ends_of, job_for
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Run
from tugcast.port.loading import Port
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True)
class Assignment:
    """The swings' jobs and teams by movement id, and the duties' tugs by their slots' keys.

    A swing with no team has no tugs named. `clashes` are the faults in placed orders that no
    movement's own check will find.
    """

    candidates: dict[str, Candidate]
    teams: dict[str, Team]
    duty_tugs: dict[tuple[str, bool], list[int]]
    optimal: bool
    clashes: list[str]


def assign(
    port: Port,
    all_swung: Sequence[SwungMovement],
    duties: PortDuties,
    roster: Roster,
    previous: Run | None,
) -> Assignment:
    """Plan the fleet for these swings and duties, and hold their tugs in the roster."""
    ahead = sorted(
        (swung for swung in all_swung if swung.at_booked_time),
        key=lambda swung: (swung.booked.priority, swung.booked.time, swung.slot.id),
    )
    slots = [*(swung.slot for swung in ahead), *(duty.slot for duty in duties.ahead)]
    hold_under_way(port, slots, roster, previous)
    hold_placed(port, all_swung, duties, roster)

    before = {
        m.id: (m.fore.tugs, m.aft.tugs)
        for m in (previous.movements if previous else ())
        if m.fore and m.aft
    }
    candidates = {
        swung.slot.id: _candidate(swung, port.settings, roster, before.get(swung.slot.id, ()))
        for swung in ahead
    }
    timed = [swung for swung in ahead if not swung.booked.latest]
    swings = [swung.slot for swung in timed if candidates[swung.slot.id].job.needs]
    unworked = duties.of_orders([s for s in timed if not candidates[s.slot.id].job.needs])
    planned = [duty for duty in (*duties.ahead, *unworked) if duty.timed]
    jobs = _duty_jobs(planned, roster, previous)
    plan = plan_fleet(
        [*(candidates[slot.id].job for slot in swings), *jobs], port.settings.fleet.time_limit_s
    )
    assignment = Assignment(candidates, {}, {}, plan.optimal, [])
    for slot, team in zip(swings, plan.teams, strict=False):
        if team:
            assignment.teams[slot.id] = team
            roster.hold_for(slot, team.tugs)
    for duty, team in zip(planned, plan.teams[len(swings) :], strict=True):
        if team:
            assignment.duty_tugs[duty.slot.key] = team.tugs
            roster.hold_for(duty.slot, team.tugs)
    # A pass may free tugs for a job that the pass before it looked at.
    while _share_out(swings, assignment, roster) | _join_duties(planned, jobs, assignment, roster):
        pass
    assignment.clashes.extend(
        f"{duty.slot.id}: the {duty.need.least} tugs ordered for it cannot all be had."
        for duty in duties.for_unusable
        if duty.slot.key not in assignment.duty_tugs and duty.need.least > len(duty.slot.placed)
    )
    return assignment


def _duty_jobs(duties: Sequence[Duty], roster: Roster, previous: Run | None) -> list[Job]:
    before: dict[tuple[str, bool], list[str]] = {}
    for tug in previous.plan.tugs if previous else ():
        for job in tug.jobs:
            before.setdefault((job.movement_id, job.escorts), []).append(tug.name)
    jobs = [duty.job(roster, duty.free(roster), before.get(duty.slot.key, ())) for duty in duties]
    # An escort is not to draw the ordered tugs away from their swing.
    return [
        replace(job, placed=roster.engaged(replace(duty.slot, placed=())))
        if duty.slot.escort
        else job
        for duty, job in zip(duties, jobs, strict=True)
    ]


def _share_out(slots: Sequence[Slot], assignment: Assignment, roster: Roster) -> bool:
    """Give each swing any better team that the idle tugs make, with those of its own escort.

    So one that is below its advice comes as near to it as it can. Returns whether any changed.
    """
    changed = False
    for slot in slots:
        candidate, team = assignment.candidates[slot.id], assignment.teams.get(slot.id)
        escorting = roster.held_for(replace(slot, escort=True))
        if team and not candidate.is_below_advice(team) and not escorting.any():
            continue
        job = replace(candidate.job, placed=candidate.job.placed | escorting)
        candidate = replace(candidate, job=job)
        best = candidate.best_among(roster.access(slot, np.array([slot.start_s])).free[0])
        if best and (team is None or candidate.merit(best) < candidate.merit(team)):
            roster.release(slot, team.tugs if team else ())
            roster.hold_for(slot, best.tugs)
            assignment.teams[slot.id], changed = best, True
    return changed


def _join_duties(
    duties: Sequence[Duty], jobs: Sequence[Job], assignment: Assignment, roster: Roster
) -> bool:
    """Let a ship's own tugs escort it too, where that takes fewer. Returns whether any changed.

    The plan itself keeps the two jobs apart, since it cannot put one tug in both.
    """
    changed = False
    for duty, planned in zip(duties, jobs, strict=True):
        slot, tugs = duty.slot, assignment.duty_tugs.get(duty.slot.key)
        if tugs is not None and not slot.escort:
            continue
        job = replace(planned, placed=planned.placed | roster.held_for(replace(slot, escort=False)))
        best = best_team(job, duty.free(roster))
        if best and (tugs is None or _price(job, best.tugs) < _price(job, tugs)):
            roster.release(slot, tugs or ())
            roster.hold_for(slot, best.tugs)
            assignment.duty_tugs[slot.key], changed = best.tugs, True
    return changed


def _price(job: Job, tugs: list[int]) -> list[int]:
    return [int(total) for total in job.prices[:, tugs].sum(axis=1)]


def _candidate(
    swung: SwungMovement, settings: PortSettings, roster: Roster, before: Sequence[Sequence[str]]
) -> Candidate:
    booked, slot, swl_t = swung.booked, swung.slot, swung.booked.vessel.bollard_swl_t
    grader = Grader(roster.rated_t, swl_t, settings)
    options = [grader.grade(way.need) for way in swung.at_booked_time]
    first = int(choose_directions(options)[0])
    start_s = swung.starts_s[swung.at_booked_time[first].hardest]
    access = roster.access(slot, np.array([start_s]))
    placed = booked.listed.placed
    job = replace(
        job_for(roster, slot, booked.priority, settings.method.max_tugs_per_end, swl_t),
        able=(access.in_service if booked.latest else access.free)[0],
        before=ends_of(roster, before, (placed.fore.names, placed.aft.names) if placed else ()),
    )
    return Candidate.of(job, [options.pop(first), *options], grader)
