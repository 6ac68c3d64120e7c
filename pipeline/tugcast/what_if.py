"""A what-if: the plan with one booking added or changed, which is worked out and not kept."""

from collections.abc import Iterator

import numpy as np

from tugcast.planning.explain.cautions import with_cautions
from tugcast.planning.explain.effects import Effect, effects
from tugcast.planning.explain.sentence import plan_sentence
from tugcast.planning.fleet.roster import Leg, Slot
from tugcast.planning.results import Movement, Result, Run, local_time
from tugcast.planning.state.plan import Plan, apply
from tugcast.port.loading import Port
from tugcast.publish.record.chart_data import BerthSteps, SwingSteps, berth_steps, swing_steps
from tugcast.publish.record.movement import assess
from tugcast.publish.record.run import with_answers

_TRIED_IN_A_DAY = 48


class WhatIf(Result):
    """A movement that is tried and not booked, with the answer that booking it would give."""

    movement: Movement
    steps: SwingSteps | None
    berths: list[BerthSteps]
    effects: list[Effect]


def what_if(plan: Plan, run: Run, port: Port, movement_id: str, now_s: float) -> WhatIf:
    """Answer for one movement of the `port` as it would be. `run` is the one that `plan` gave."""
    changed, now = apply(plan, port, now_s, run), local_time(now_s, port.zone)
    found = assess(changed, movement_id)
    others = [assess(changed, name).movement for name in _touched(plan, changed, movement_id)]
    tried = with_answers(run, changed, [*others, found.movement])
    movement = next(each for each in tried.all_movements if each.id == movement_id)
    if not movement.placed:  # an order that stands comes first, as it would once booked
        movement = movement.model_copy(update={"summary": plan_sentence(movement, "It would take")})
    return WhatIf(
        movement=movement,
        steps=swing_steps(found),
        berths=berth_steps(found),
        effects=effects(with_cautions(run, now), tried, movement_id, now),
    )


def _touched(before: Plan, after: Plan, movement_id: str) -> Iterator[str]:
    """Name the other movements to come whose own tugs, or whose free ones, are not as they were."""
    for name, worked in after.movements.items():
        if name == movement_id or name not in before.movements or worked.outside or not worked.slot:
            continue
        if _tugs_of(before, worked.slot) != _tugs_of(after, worked.slot):
            yield name


def _tugs_of(plan: Plan, slot: Slot) -> object:
    starts_s = np.unique(np.linspace(slot.when.earliest_s, slot.when.latest_s, _TRIED_IN_A_DAY))
    teams = [plan.assignment.teams.get((slot.id, leg)) for leg in Leg]
    return teams, plan.roster.access(slot, starts_s).free.tolist()
