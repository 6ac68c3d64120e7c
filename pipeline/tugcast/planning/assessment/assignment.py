"""From the studied bookings to named tugs, held in the roster."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Flags, Ints
from tugcast.physics.steps import swing_duration_s
from tugcast.planning.assessment.reasons import obstacles_text
from tugcast.planning.fleet.jobs import NOWHERE, Job, JobNeed, Team
from tugcast.planning.fleet.plan import plan_fleet
from tugcast.planning.fleet.roster import Hold, Roster, Slot
from tugcast.planning.fleet.teams import MOST_COST
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Run
from tugcast.port.bookings.booked import USUAL_PRIORITY, Attendance, ListedFacts
from tugcast.port.loading import Port
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import HOUR_S

_LONG_JOB_S = 6 * HOUR_S


@dataclass(frozen=True, eq=False)
class Candidate:
    """A movement as a job for the fleet plan. `ways` go with the job's needs."""

    job: Job
    ways: list[AtBookedTime]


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
    return Assignment(candidates, teams, plan.optimal, clashes)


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
    booked, slot, method = swung.booked, swung.slot, settings.method
    grader = Grader(roster.rated_t, booked.vessel.bollard_swl_t, settings)
    options = [grader.grade(way.need) for way in swung.at_booked_time]
    first = int(choose_directions(options)[0])
    order = sorted(range(len(options)), key=lambda n: n != first)
    ways, needs = [], []
    for number in order:
        if not (grade := Grade(options[number].grade[0])).is_served:
            continue
        ways.append(way := swung.at_booked_time[number])
        pulls, floor = way.need.pulls, grader.floor(way.need)
        worse_t = [
            each.for_tugs_t(method.ignore_below_t)[0] for each in (pulls, *way.need.worse.values())
        ]
        needs.append(
            JobNeed(
                tuple(worse_t[0].tolist()),
                tuple(pulls.reversal[0].tolist()),
                least=max(method.min_tugs, int(floor.tugs[0])),
                strong=int(floor.tugs[0]) if floor.each_t[0] else 0,
                each_t=float(floor.each_t[0]),
                reserve_t=tuple(np.max(worse_t, axis=0).tolist()),
                marginal=grade is Grade.MARGINAL,
            )
        )
    start_s = swung.starts_s[swung.at_booked_time[first].hardest]
    access = roster.access(slot, np.array([start_s]))
    sails_s, back_s = roster.away_s(slot)
    placed = booked.listed.placed
    ends = np.full(len(roster.tugs), NOWHERE)
    for names in (before, (placed.fore.names, placed.aft.names) if placed else ()):
        for end, tugs in enumerate(names):
            ends[_among(tugs, roster)] = end
    job = Job(
        priority=booked.priority,
        needs=needs,
        most_per_end=method.max_tugs_per_end,
        able=(access.in_service if booked.latest else access.free)[0],
        rated_t=roster.rated_t,
        pulls_t=np.minimum(roster.rated_t, booked.vessel.bollard_swl_t or np.inf),
        from_s=start_s + sails_s,
        until_s=start_s + back_s + roster.turnaround_s,
        cost=_costs(roster, slot),
        hired=np.array([tug.hired for tug in roster.tugs]),
        placed=roster.engaged(slot),
        before=ends,
    )
    return Candidate(job, ways)


def _among(names: Collection[str], roster: Roster) -> Flags:
    return np.array([tug.name in names for tug in roster.tugs])


def _costs(roster: Roster, slot: Slot) -> Ints:
    """A tug with no cost counts as the dearest, so that it is not taken as free.

    The unit is a power of ten that suits the currency, the same for every job.
    """
    sails_s, back_s = roster.away_s(slot)
    costs = [tug.cost(s) for tug, s in zip(roster.tugs, back_s - sails_s, strict=True)]
    dearest = max(filter(None, costs), default=0.0)
    longest = max(tug.cost(_LONG_JOB_S) or 1.0 for tug in roster.tugs)
    unit = 10 ** np.ceil(np.log10(longest / MOST_COST))
    known = np.array([dearest if cost is None else cost for cost in costs])
    return np.asarray(np.rint(known / unit).clip(max=MOST_COST), dtype=np.intp)
