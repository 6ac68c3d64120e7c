"""From the movements' needs to named tugs: a job for each leg, and a team for each job."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.planning.fleet.crews import with_crews
from tugcast.planning.fleet.jobs import NOWHERE, Job, JobNeed, Team
from tugcast.planning.fleet.plan import plan_fleet
from tugcast.planning.fleet.roster import Leg, Roster, Slot
from tugcast.planning.fleet.slots import ends_of, job_for
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.memo import Memo
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.escort import MOST_IN_TANDEM, escort_slot
from tugcast.planning.results import Run
from tugcast.planning.state.candidate import Candidate
from tugcast.planning.state.movement_needs import MovementNeeds
from tugcast.planning.state.standing_holds import (
    with_counted_orders,
    with_past_work,
    with_placed_orders,
    with_tugs_under_way,
)
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.amendments import AgreedTugs
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.port.loading import Port
from tugcast.port.settings.port_file import PortSettings

# A movement's id, and one of its legs.
LegKey = tuple[str, Leg]


@dataclass(frozen=True)
class Assignment:
    """Each leg's slot and job, the teams that the plan names, and the roster that holds them.

    `optimal` is false if the time limit cut the search short.
    """

    slots: dict[LegKey, Slot]
    candidates: dict[LegKey, Candidate]
    teams: dict[LegKey, Team]
    roster: Roster
    optimal: bool

    def team_at_ends(self, movement_id: str) -> Team | None:
        """Give a ship's team, unless it is held only because so many tugs are ordered."""
        key = movement_id, Leg.HANDLING
        return self.teams[key] if key in self.teams and self.candidates[key].needs else None


def assign(
    port: Port,
    movements: Mapping[str, WorkedMovement],
    roster: Roster,
    previous: Run | None,
    solved: Memo,
    time_share: float = 1.0,
) -> Assignment:
    """Plan the fleet for these movements, starting from a roster with no tug held.

    `solved` keeps the teams of each group of jobs, for a later plan that has the same group. The
    search has `time_share` of the port's time limit.
    """
    legs = [(each, slot) for each in movements.values() for slot in _slots(each, port.settings)]
    # Among equals, the first in this order is served.
    legs.sort(key=lambda leg: (leg[1].leg.value, leg[0].priority, leg[1].start_s, leg[1].id))
    slots = {(slot.id, slot.leg): slot for _, slot in legs}
    ahead = [slot for each, slot in legs if not each.outside]
    cancelled = {each.listed.id for each in port.skipped if each.cause == "cancelled"}
    standing = with_past_work(roster, ahead, cancelled, previous)
    standing = with_tugs_under_way(standing, ahead, cancelled, previous)
    standing = with_placed_orders(standing, movements.values())

    before = _last_teams(previous)
    candidates = {}
    for each, slot in legs:
        key = slot.id, slot.leg
        candidates[key] = _candidate(each, slot, port.settings, standing, before.get(key, {}))
        agreed, time = port.agreed.get(slot.id), each.listed.time
        if agreed and time and agreed.booked_s == time.timestamp():
            candidates[key] = _with_agreed(candidates[key], agreed, slot.leg, standing)
    planned = {
        (slot.id, slot.leg): slot
        for slot in ahead
        if slot.when.is_confirmed and candidates[slot.id, slot.leg].job.needs
    }
    jobs = [candidates[key].job for key in planned]
    chosen = plan_fleet(jobs, time_share * port.settings.fleet.time_limit_s, solved)
    within_hours = with_crews(jobs, chosen.teams, standing)
    teams = {key: team for key, team in zip(planned, within_hours, strict=True) if team}
    teams = _share_out(planned, candidates, teams, standing)
    teams = _turn_the_safer_way(planned, candidates, teams, standing, movements)
    held = with_counted_orders(_holding(standing, slots, teams), movements, planned.values())
    return Assignment(slots, candidates, teams, held, chosen.optimal)


def _slots(worked: WorkedMovement, settings: PortSettings) -> Iterator[Slot]:
    """Give the slot of each leg of a movement that has a need."""
    if worked.slot is None:
        return
    if (worked.needs and worked.needs.at_booked_time) or worked.listed.placed:
        yield worked.slot
    if worked.escort:
        yield escort_slot(worked.slot, worked.listed.kind, settings.escort)


def _last_teams(previous: Run | None) -> dict[LegKey, dict[str | None, list[str]]]:
    """Name each leg's tugs in the previous run, by their end if they had one."""
    teams: dict[LegKey, dict[str | None, list[str]]] = {}
    for tug, _, job in previous.jobs_in_turn() if previous else ():
        if job.escorts:
            teams.setdefault((job.movement_id, Leg.ESCORT), {}).setdefault(None, []).append(tug)
        if job.end or not job.escorts:
            team = teams.setdefault((job.movement_id, Leg.HANDLING), {})
            team.setdefault(job.end, []).append(tug)
    return teams


def _candidate(
    worked: WorkedMovement,
    slot: Slot,
    settings: PortSettings,
    roster: Roster,
    before: Mapping[str | None, Sequence[str]],
) -> Candidate:
    booked, needs, placed = worked.booked, worked.needs, worked.listed.placed
    swl_t = booked.vessel.bollard_swl_t if isinstance(booked, BookedMovement) else None
    job = job_for(roster, slot, worked.priority, settings.method.max_tugs_per_end, swl_t)
    # Tugs that work at no end in particular are counted aft.
    at_no_end = ends_of(roster, ((), [tug for tugs in before.values() for tug in tugs]))
    job = replace(job, able=roster.free_for(slot), before=at_no_end)
    if worked.escort and slot.leg is Leg.ESCORT:
        steering_t = worked.escort.steering_t
        job = replace(job, able=job.able & (steering_t > 0), pulls_t=steering_t)
        need = JobNeed((0.0, worked.escort.demand_t))
        return Candidate(replace(job, needs=[need], most_per_end=MOST_IN_TANDEM))
    if not (needs and needs.at_booked_time):
        return _as_ordered(job, placed)

    grader = Grader(roster.rated_t, swl_t, settings)
    key = Candidate, roster.rated_t.tobytes()
    best, bare = needs.memo.answer(key, lambda: _with_whole_fleet(job, needs, grader))
    teams = [(before.get("fore", ()), before.get("aft", ()))]
    if placed:
        teams.append((placed.fore.names, placed.aft.names))
    at_ends = replace(job, before=ends_of(roster, *teams))
    if not slot.when.is_confirmed:
        hardest_s = needs.starts_s[[needs.at_booked_time[best].hardest]]
        at_ends = replace(at_ends, able=roster.access(slot, hardest_s).in_service[0])
    candidate = replace(bare, job=replace(at_ends, needs=bare.job.needs))
    # Tugs that are ordered by count are busy even if no team could serve the ship.
    if not candidate.needs and placed and placed.unnamed and slot.when.is_confirmed:
        return _as_ordered(job, placed)
    return candidate


def _with_agreed(candidate: Candidate, agreed: AgreedTugs, leg: Leg, roster: Roster) -> Candidate:
    """Start a job from the tugs of an accepted re-timing. A hire is still to be paid for."""
    ends = ends_of(roster, ((), agreed.escort if leg is Leg.ESCORT else agreed.tugs))
    is_agreed, before = ends != NOWHERE, candidate.job.before
    if leg is Leg.HANDLING and (candidate.job.placed & candidate.job.able & ~is_agreed).any():
        return candidate  # other tugs have since been ordered
    ends = np.where(is_agreed & (before != NOWHERE), before, ends)
    job = replace(candidate.job, before=ends, agreed=is_agreed & ~roster.hired)
    return replace(candidate, job=job)


def _with_whole_fleet(job: Job, needs: MovementNeeds, grader: Grader) -> tuple[int, Candidate]:
    """Number the best direction, and list the ways to do a job with that one first."""
    graded = [grader.grade(each.need) for each in needs.at_booked_time]
    best = int(choose_directions(graded)[0])
    return best, Candidate.of(job, {best: graded[best]} | dict(enumerate(graded)), grader)


def _as_ordered(job: Job, placed: PlacedOrder | None) -> Candidate:
    """Take as many of the port's tugs as are ordered, at no end in particular."""
    count = placed.count - len(placed.unknown) if placed else 0
    need, most = JobNeed((0.0, 0.0), least=count), max(job.most_per_end, math.ceil(count / 2))
    return Candidate(replace(job, needs=[need], most_per_end=most))


def _holding(roster: Roster, slots: Mapping[LegKey, Slot], teams: Mapping[LegKey, Team]) -> Roster:
    return roster.holding(
        hold for key, team in teams.items() for hold in roster.holds_for(slots[key], team.tugs)
    )


def _share_out(
    slots: Mapping[LegKey, Slot],
    candidates: Mapping[LegKey, Candidate],
    planned: Mapping[LegKey, Team],
    standing: Roster,
) -> dict[LegKey, Team]:
    """Give each leg any better team that the idle tugs make, until none can do better.

    So a ship that is below her advice comes as near to it as she can. A tug that is with her for
    another leg costs her nothing more.
    """
    teams, has_changed = dict(planned), True
    roster = _holding(standing, slots, teams)
    while has_changed:
        has_changed = False
        for key, slot in slots.items():
            candidate, team = candidates[key], teams.get(key)
            other = teams.get((slot.id, Leg.ESCORT if slot.leg is Leg.HANDLING else Leg.HANDLING))
            if other:
                with_her = np.isin(np.arange(len(roster.tugs)), other.tugs)
                job = replace(candidate.job, agreed=with_her | candidate.job.agreed)
                candidate = replace(candidate, job=job)
            elif team and not candidate.is_below_advice(team):
                continue
            best = candidate.best_among(roster.free_for(slot))
            if best and (team is None or candidate.merit(best) < candidate.merit(team)):
                teams[key], has_changed = best, True
                roster = _holding(standing, slots, teams)
    return teams


def _turn_the_safer_way(
    slots: Mapping[LegKey, Slot],
    candidates: Mapping[LegKey, Candidate],
    planned: Mapping[LegKey, Team],
    standing: Roster,
    movements: Mapping[str, WorkedMovement],
) -> dict[LegKey, Team]:
    """Turn each ship the other way if only that is adequate, though it may take another tug.

    That tug may have been a neighbour's reserve, so it is all done again until none is turned.
    """
    teams, roster = dict(planned), _holding(standing, slots, planned)
    two_ways = [key for key in teams if len(set(candidates[key].directions)) > 1]
    for _ in range(len(two_ways)):
        before = dict(teams)
        for key in two_ways:
            needs = movements[key[0]].needs
            safer = needs and _safer_team(candidates[key], teams[key], needs, slots[key], roster)
            if safer:
                teams[key] = safer
                roster = _holding(standing, slots, teams)
        if teams == before:
            break
    return teams


def _safer_team(
    candidate: Candidate, team: Team, needs: MovementNeeds, slot: Slot, roster: Roster
) -> Team | None:
    assert candidate.grader is not None
    grader = candidate.grader.with_access(roster.access(slot, np.array([slot.start_s])))
    is_adequate = [each.graded_by(grader).grade[0] == Grade.ENOUGH for each in needs.at_booked_time]
    if is_adequate[candidate.directions[team.need]] or not any(is_adequate):
        return None
    number = candidate.directions.index(is_adequate.index(True))
    job = replace(candidate.job, needs=[candidate.job.needs[number]])
    found = best_team(job, roster.free_for(slot))
    return replace(found, need=number) if found else None
