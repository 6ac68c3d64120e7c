"""One more swing, for any ship and time, on a run's forecast and the tugs that it leaves free."""

from dataclasses import replace

from tugcast.metocean.forecast import Forecast
from tugcast.planning.assessment.assess import PlanContext, assess
from tugcast.planning.assessment.assignment import assign
from tugcast.planning.assessment.ways_out import Basins
from tugcast.planning.duties.port_duties import port_duties
from tugcast.planning.fleet.roster import Hold, Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.swung_movement import swing_movement
from tugcast.planning.results import Movement, Result, Run, local_time
from tugcast.planning.summary.cautions import with_cautions
from tugcast.planning.summary.chart_data import SwingSteps, swing_steps
from tugcast.planning.summary.sentence import order_sentence
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.loading import Port
from tugcast.units import DAY_S, HOUR_S

_AROUND_S = 6 * HOUR_S


class WhatIf(Result):
    """A swing that is tried and not booked.

    The movement's windows and ways out reach six hours either way.
    """

    movement: Movement
    steps: SwingSteps | None


def what_if(
    port: Port, booked: BookedSwing, forecasts: dict[str, Forecast], run: Run, now_s: float
) -> WhatIf:
    """Assess one more swing against a run.

    If it has the id of one of the run's movements, it is tried in that one's place.
    """
    whole = replace(Horizon.of(port.settings.port, run.issued_at.timestamp()), at_s=now_s)
    first_s, last_s = booked.time.timestamp(), (booked.latest or booked.time).timestamp()
    near = replace(
        whole,
        at_s=max(now_s, min(first_s, whole.end_s) - _AROUND_S),
        end_s=max(min(whole.end_s, last_s + _AROUND_S), now_s + whole.step_s),
    )
    roster, own_id = Roster(port, whole), booked.listed.id
    for tug in (tug for tug in run.plan.tugs if tug.name in roster.index):
        for job in (job for job in tug.jobs if job.movement_id != own_id):
            sails_s, back_s = job.sails_at.timestamp(), job.back_at.timestamp()
            swing_s = job.swing_at.timestamp()
            roster.hold(Hold(roster.index[tug.name], sails_s, back_s, job.movement_id, swing_s))
    swung = swing_movement(booked, port.settings, forecasts, near, roster.rated_t)
    swings = [
        (m.basin, span[0].timestamp(), span[1].timestamp(), m.id)
        for m in run.movements
        if m.basin and (span := m.in_basin)
    ]
    for other in (m for m in run.all_movements if m.id != own_id and not m.time_confirmed):
        if other.placed and other.booked_time:
            names = [name for name in other.placed.tugs if name in roster.index]
            slot = replace(
                swung.slot, id=other.id, start_s=other.booked_time.timestamp(), placed=names
            )
            roster.promise(slot, slot.start_s + DAY_S)
    duties = port_duties(port, [swung], forecasts, near, roster)
    assignment = assign(port, [swung], duties, roster, None)
    found = assess(swung, PlanContext(port, near, roster, assignment, Basins(swings), duties))
    steps = swing_steps(found.way) if found.way and found.movement.fore else None
    others = [movement for movement in run.movements if movement.id != own_id]
    tried = run.model_copy(update={"movements": [found.movement, *others], "berthings": []})
    movement = with_cautions(tried, local_time(now_s, port.zone)).movements[0]
    summary = order_sentence(movement, "It would take")
    return WhatIf(movement=movement.model_copy(update={"summary": summary}), steps=steps)
