"""From the studied bookings to named tugs, held in the roster."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.physics.steps import swing_duration_s
from tugcast.planning.assessment.candidate import Candidate
from tugcast.planning.assessment.reasons import obstacles_text
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.plan import plan_fleet
from tugcast.planning.fleet.roster import Hold, Roster, Slot
from tugcast.planning.fleet.slots import ends_of, job_for
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Run
from tugcast.port.bookings.booked import USUAL_PRIORITY, Attendance, ListedFacts
from tugcast.port.loading import Port
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True)
class Assignment:
    """The jobs and their teams, by movement id. One with no team has no tugs named."""

    candidates: dict[str, Candidate]
    teams: dict[str, Team]
    optimal: bool
    clashes: list[str]


def assign(
    port: Port, all_swung: Sequence[SwungMovement], roster: Roster, previous: Run | None
) -> Assignment:
    """Plan the fleet for these movements, and hold their tugs in the roster."""
    ahead = sorted(
        (swung for swung in all_swung if swung.at_booked_time),
        key=lambda swung: (swung.booked.priority, swung.booked.time, swung.slot.id),
    )
    timed = [swung for swung in ahead if not swung.booked.latest]
    _hold_under_way(port, ahead, roster, previous)
    clashes = _hold_placed(port, all_swung, roster)

    before = {
        m.id: (m.fore.tugs, m.aft.tugs)
        for m in (previous.movements if previous else ())
        if m.fore and m.aft
    }
    candidates = {
        swung.slot.id: _candidate(swung, port.settings, roster, before.get(swung.slot.id, ()))
        for swung in ahead
    }
    slots = [swung.slot for swung in timed if candidates[swung.slot.id].job.needs]
    plan = plan_fleet([candidates[s.id].job for s in slots], port.settings.fleet.time_limit_s)
    teams = {}
    for slot, team in zip(slots, plan.teams, strict=True):
        if team:
            teams[slot.id] = team
            roster.hold_for(slot, team.tugs)
    _share_what_is_left(slots, candidates, teams, roster)
    return Assignment(candidates, teams, plan.optimal, clashes)


def _share_what_is_left(
    slots: Sequence[Slot], candidates: dict[str, Candidate], teams: dict[str, Team], roster: Roster
) -> None:
    """Bring each movement that is below its advice as near to it as the idle tugs allow."""
    improved = True
    while improved:
        improved = False
        for slot in slots:
            candidate, team = candidates[slot.id], teams.get(slot.id)
            if team is None or candidate.is_below_advice(team):
                best = candidate.best_among(roster.access(slot, np.array([slot.start_s])).free[0])
                if best and (team is None or candidate.lack(best) < candidate.lack(team)):
                    roster.release(slot, team.tugs if team else ())
                    roster.hold_for(slot, best.tugs)
                    teams[slot.id], improved = best, True


def _hold_under_way(
    port: Port, ahead: Sequence[SwungMovement], roster: Roster, previous: Run | None
) -> None:
    """A tug that has sailed stays with its ship, even if the row is gone, unless it is put off."""
    starts_s = {swung.slot.id: swung.slot.start_s for swung in ahead}
    cancelled = {each.listed.id for each in port.skipped if each.cause == "cancelled"}
    for tug in previous.plan.tugs if previous else ():
        for job in tug.jobs if tug.name in roster.index else ():
            times = (job.sails_at, job.swing_at, job.back_at)
            name, (sails_s, swing_s, back_s) = job.movement_id, (t.timestamp() for t in times)
            stands = name not in cancelled and starts_s.get(name, swing_s) == swing_s
            if stands and sails_s <= roster.at_s < back_s + roster.turnaround_s:
                roster.sailed.setdefault(name, []).append(roster.index[tug.name])
                if name not in starts_s:
                    roster.hold(Hold(roster.index[tug.name], sails_s, back_s, name, swing_s))
    for slot in (swung.slot for swung in ahead if swung.slot.id in roster.sailed):
        roster.hold_for(slot, roster.sailed[slot.id])


def _hold_placed(port: Port, all_swung: Sequence[SwungMovement], roster: Roster) -> list[str]:
    """Returns what no movement's own check will say: the faults in orders that are not assessed."""
    claims = [
        (s.booked.priority, s.slot, bool(s.at_booked_time))
        for s in all_swung
        if not s.booked.latest
    ]
    claims += [(priority, slot, False) for priority, slot in _unswung(port)]
    clashes = []
    for _, slot, is_checked in sorted(
        claims, key=lambda c: (c[1].start_s >= roster.at_s, c[0], c[1].start_s, c[1].id)
    ):
        if tugs := [roster.index[name] for name in slot.placed]:
            free = roster.access(slot, np.array([slot.start_s])).free[0]
            lost = roster.obstacles(slot, slot.start_s, [n for n in tugs if not free[n]])
            roster.hold_for(slot, [n for n in tugs if free[n]])
            if lost and not is_checked and slot.start_s >= roster.at_s:
                clashes.append(
                    f"{slot.id}: not all its ordered tugs can come. {obstacles_text(lost)}"
                )
    return clashes


def _unswung(port: Port) -> Iterator[tuple[int, Slot]]:
    """Tugs that are ordered are busy even if the ship does not swing, or its row is at fault."""
    settings = port.settings
    half_turn_s = swing_duration_s(180, *settings.method.pace())
    swung = {swing.listed.id for swing in port.swings}
    all_listed: list[tuple[ListedFacts, float]] = [
        *((b.listed, half_turn_s) for b in port.bookings if b.listed.id not in swung),
        *((each.listed, 0.0) for each in port.skipped if each.cause == "no_swing"),
    ]
    for each, duration_s in all_listed:
        if each.placed and each.time and each.time_confirmed:
            attendance = Attendance.of(settings.fleet, None, each.handling)
            slot = Slot(each.id, each.time.timestamp(), duration_s, attendance, each.placed.names)
            yield each.priority or USUAL_PRIORITY, slot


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
