"""Proposing a re-timing: search, try the answer as a run would, and put it in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from tugcast.planning.fleet.tug_sets import members
from tugcast.planning.results import CLASHES, Movement, Run, Status, local_time
from tugcast.planning.state.plan import Plan, apply
from tugcast.port.bookings.amendments import AgreedTugs, Amendments
from tugcast.port.bookings.editing import with_values
from tugcast.port.loading import Port, PortFiles
from tugcast.publish.record.movement import assess
from tugcast.publish.record.run import with_answers
from tugcast.retiming.describing import describe
from tugcast.retiming.limits import Limits
from tugcast.retiming.problem import Problem, offset_s, problem_of
from tugcast.retiming.proposal import Proposal
from tugcast.retiming.reasons import Outcome
from tugcast.retiming.search import search, with_followers
from tugcast.retiming.timetable import Place

_MOST_MENDS = 4


@dataclass(frozen=True)
class Situation:
    """A port as it stands: its plan, the run that this gave, and what it was read from."""

    files: PortFiles
    amendments: Amendments
    plan: Plan
    run: Run


@dataclass(frozen=True)
class Retiming:
    """A proposal, with the time and tugs of each movement in it, and those that it has `placed`."""

    proposal: Proposal
    agreed: dict[str, AgreedTugs]
    placed: list[str]


def propose(situation: Situation, limits: Limits) -> Retiming:
    """Find new times for a period's movements. Limits that make no sense raise `InputError`."""
    plan = situation.plan
    limits.check(plan)
    problem = problem_of(plan, limits)
    places = search(problem)
    for mends in range(_MOST_MENDS + 1):
        agreed, placed = _agreed(plan, problem, places), _placed(problem, places)
        retimed = apply(plan, _retimed_port(situation, agreed), plan.horizon.at_s, situation.run)
        after = assessed_again(retimed, situation.run, list(agreed))
        failed = not_as_placed(after, placed)
        if not failed or mends == _MOST_MENDS:
            break
        places = _mended(problem, places, failed, is_last=mends >= _MOST_MENDS - 2)
    by_id = {ship.id: place for ship, place in zip(problem.ships, places, strict=True)}
    proposal = describe(
        Outcome(plan, retimed, problem, limits, by_id), situation.run, after, failed
    )
    return Retiming(proposal, agreed, [name for name in placed if name not in failed])


def assessed_again(plan: Plan, run: Run, movement_ids: Sequence[str]) -> dict[str, Movement]:
    """Give a run's movements with their cautions, after answering for some from another plan."""
    answered = (assess(plan, name).movement for name in movement_ids)
    return {each.id: each for each in with_answers(run, plan, answered).all_movements}


def not_as_placed(after: Mapping[str, Movement], placed: Sequence[str]) -> list[str]:
    """Name those of the placed movements that a run would not find adequate and clear."""
    return [
        name
        for name in placed
        if name not in after
        or after[name].status is not Status.ADEQUATE
        or any(caution.kind in CLASHES for caution in after[name].cautions)
    ]


def _placed(problem: Problem, places: Sequence[Place]) -> list[str]:
    return [
        ship.id
        for ship, place in zip(problem.ships, places, strict=True)
        if (ship.must_be_placed and not place.is_left_out) or place.start != ship.starts.booked
    ]


def _agreed(plan: Plan, problem: Problem, places: Sequence[Place]) -> dict[str, AgreedTugs]:
    return {
        ship.id: AgreedTugs(
            ship.starts.times_s[place.start] - offset_s(plan.movements[ship.id]),
            plan.roster.names(members(place.team)),
            plan.roster.names(members(place.escort)),
        )
        for ship, place in zip(problem.ships, places, strict=True)
    }


def with_times(
    amendments: Amendments, port: Port, agreed: Mapping[str, AgreedTugs], who: str, now: datetime
) -> tuple[Amendments, dict[str, str]]:
    """Give the amendments as they would be once a re-timing is accepted, and its new times."""
    amendments, times = replace(amendments, agreed={**amendments.agreed, **agreed}), {}
    for each in port.amended:
        stamp = each.movement.stamp
        if each.id in agreed and stamp and stamp.start.timestamp() != agreed[each.id].booked_s:
            times[each.id] = local_time(agreed[each.id].booked_s, port.zone).isoformat()
            amendments = with_values(amendments, who, each.id, {"time": times[each.id]}, each, now)
    return amendments, times


def _retimed_port(situation: Situation, agreed: Mapping[str, AgreedTugs]) -> Port:
    plan = situation.plan
    now = local_time(plan.horizon.at_s, plan.port.zone)
    amendments, _ = with_times(situation.amendments, plan.port, agreed, "", now)
    return situation.files.join(now, situation.run.booked_times_s(), amendments)


def _mended(
    problem: Problem, places: Sequence[Place], failed: Sequence[str], *, is_last: bool
) -> list[Place]:
    """Search again without the starts that a run did not bear out, or at last without the ships."""
    numbers = [number for number, ship in enumerate(problem.ships) if ship.id in failed]
    for number in numbers:
        ship = problem.ships[number]
        start_s, length_s = ship.starts.times_s[places[number].start], ship.times.away_s[0][1]
        ship.allowed &= 0 if is_last else ~ship.starts.between(start_s - 1, start_s + length_s + 1)
    taken = with_followers(problem.ships, numbers)
    return search(problem, 0.1, [None if n in taken else each for n, each in enumerate(places)])
