"""The verdict on a tanker's escort."""

from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.planning.fleet.roster import Leg, Obstacle
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.need import Grade
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import WorkedMovement

_TRIED_IN_A_DAY = 24


@dataclass(frozen=True)
class EscortVerdict:
    """An escort's grade and its `tugs`.

    `alone` are the free tugs that could each do it singly, and `obstacles` keep the others.
    """

    grade: Grade
    tugs: list[int] = field(default_factory=list)
    alone: list[int] = field(default_factory=list)
    obstacles: dict[int, Obstacle] = field(default_factory=dict)


def judge_escort(plan: Plan, worked: WorkedMovement) -> EscortVerdict:
    """Judge an escort by its planned team or, if it holds none, by the tugs that it could have."""
    key, roster = (worked.listed.id, Leg.ESCORT), plan.roster
    slot, job = plan.assignment.slots[key], plan.assignment.candidates[key].job
    job = replace(job, able=job.pulls_t > 0)
    access = roster.access(slot, np.array([slot.start_s]))
    is_planned = slot.when.is_confirmed and not worked.outside
    if is_planned:
        free = job.able & access.free[0]
    elif worked.outside:
        free = job.able
    else:
        day_s = np.linspace(slot.start_s, slot.when.latest_s, _TRIED_IN_A_DAY, endpoint=False)
        free = job.able & roster.access(slot, day_s).in_service.any(axis=0)
    team = plan.assignment.teams.get(key) if is_planned else best_team(job, free)
    demand = job.needs[0].demand
    alone = [n for n in np.flatnonzero(free).tolist() if job.pulls_of((), [n]).meets(demand, 0)[0]]
    if team:
        return EscortVerdict(Grade.ENOUGH, sorted(team.tugs), alone)
    if not best_team(job, job.able):
        return EscortVerdict(Grade.WEAK_FLEET)
    is_held = is_planned and best_team(job, access.in_service[0])
    obstacles = {n: why for n, why in access.obstacles_at(0).items() if job.able[n] and not free[n]}
    return EscortVerdict(Grade.TUGS_HELD if is_held else Grade.TUGS_AWAY, [], alone, obstacles)
