"""A what-if: the plan with one booking added or changed, which is worked out and not kept."""

from tugcast.planning.explain.cautions import with_cautions
from tugcast.planning.explain.sentence import order_sentence
from tugcast.planning.results import Movement, Result, Run, local_time
from tugcast.planning.state.plan import Plan, apply
from tugcast.port.loading import Port
from tugcast.publish.record.chart_data import BerthSteps, SwingSteps, berth_steps, swing_steps
from tugcast.publish.record.movement import assess


class WhatIf(Result):
    """A movement that is tried and not booked, with the answer that booking it would give."""

    movement: Movement
    steps: SwingSteps | None
    berths: list[BerthSteps]


def what_if(plan: Plan, run: Run, port: Port, movement_id: str, now_s: float) -> WhatIf:
    """Answer for one movement of the `port` as it would be. `run` is the one that `plan` gave."""
    found = assess(apply(plan, port, now_s, run), movement_id)
    others = [movement for movement in run.movements if movement.id != movement_id]
    tried = run.model_copy(update={"movements": [found.movement, *others], "berthings": []})
    movement = with_cautions(tried, local_time(now_s, port.zone)).movements[0]
    summary = order_sentence(movement, "It would take")
    return WhatIf(
        movement=movement.model_copy(update={"summary": summary}),
        steps=swing_steps(found),
        berths=berth_steps(found),
    )
