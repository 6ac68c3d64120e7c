"""An order beside the harbour master's table: tugs, cost, fuel and CO2."""

from collections.abc import Sequence

import numpy as np

from tugcast.calculators import engines
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.guideline import NOT_COVERED
from tugcast.planning.needs.need import Need
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import GuidelineAnswer, GuidelineTotals, Movement, Saving
from tugcast.port.settings.orders import FleetSettings
from tugcast.wording import tugs_text


def compare(
    swung: SwungMovement, need: Need, start: int, team: Team | None, grader: Grader, roster: Roster
) -> GuidelineAnswer | None:
    """An order beside the guideline. None if no row covers the movement."""
    guided = need.guided
    if guided.row[0] == NOT_COVERED:
        return None
    count, each_t = int(guided.tugs[0]), float(guided.each_t[0]) or None
    needed = int(grader.whole.would_take(need.pulls).total[0])
    advised = len(team.tugs) if team else needed
    too_few = count < needed
    if each_t and count:
        # A table that names a pull is met by tugs of just that pull.
        too_few = not grader.pool(np.full((1, count), each_t)).can(need.pulls)[0]
        if too_few and count >= needed:
            needed = int(grader.pool(np.full((1, count), each_t)).would_take(need.pulls).total[0])
    asks = tugs_text(count) + (f" of {each_t:g} t" if each_t else "")
    text = f"The guideline gives {asks}" + f", where {advised} are planned" * (count < advised > 1)
    text = f"The guideline gives {asks}: too few, as it needs {needed}." if too_few else f"{text}."
    forbids = bool(guided.forbids[0])
    saved = None
    if team and not forbids:
        saved = _saving(swung, start, team, count, grader, roster)
    return GuidelineAnswer(
        row=guided.row[0] + 1,
        tug_count=None if forbids else count,
        bollard_pull_t=each_t,
        needed_tugs=needed,
        too_few=too_few and not forbids,
        saved=saved,
        text="The guideline allows no swing." if forbids else text,
    )


def _saving(
    swung: SwungMovement, start: int, team: Team, count: int, grader: Grader, roster: Roster
) -> Saving:
    """Only tugs that were free to sail count as saved, the weakest first."""
    more, placed = count - len(team.tugs), swung.booked.listed.placed
    tugs, sign = sorted(team.tugs)[:-more], -1
    if more >= 0:
        free = np.flatnonzero(grader.access.free[start])[::-1].tolist()
        # Tugs that are already ordered sail whether they are needed or not.
        more = max(count - max(len(team.tugs), placed.count if placed else 0), 0)
        spare = (n for n in free if n not in team.tugs)
        tugs, sign = sorted(spare, key=lambda n: roster.tugs[n].hired)[:more], 1
    sails_s, back_s = roster.away_s(swung.slot)
    away = [(roster.tugs[n], back_s[n] - sails_s[n]) for n in tugs]
    load = grader.settings.fleet.engine_load
    fuel_kg = sign * sum(engines.fuel_kg_h(tug.power_kw, load) * s / 3600 for tug, s in away)
    costs = [tug.cost(seconds) for tug, seconds in away] or [roster.tugs[0].cost(0) and 0.0]
    return Saving(
        tugs=sign * len(tugs),
        cost=None if None in costs else round(sign * sum(filter(None, costs))),
        fuel_kg=round(fuel_kg),
        co2_kg=round(fuel_kg * engines.CO2_PER_FUEL),
    )


def totals_text(totals: GuidelineTotals, currency: str) -> str:
    """The run's saving against the guideline, in two sentences."""
    saved = totals.saved
    cost = "" if saved.cost is None else f"{abs(saved.cost):,.0f} {currency}".strip() + ", "
    return (
        f"{tugs_text(totals.ordered_tugs).capitalize()} ordered where the guideline gives "
        f"{totals.guideline_tugs}, over {totals.movements} movements. Estimated "
        f"{'saving' if saved.fuel_kg >= 0 else 'extra'}: {cost}{abs(saved.fuel_kg):,.0f} kg of "
        f"fuel and {abs(saved.co2_kg):,.0f} kg of CO2."
    )


def add_up(movements: Sequence[Movement], settings: FleetSettings) -> GuidelineTotals:
    """The run's totals against the guideline."""
    answers = [(movement, movement.guideline) for movement in movements if movement.guideline]
    both = [(m.tug_count or 0, g.tug_count or 0, g.saved) for m, g in answers if g.saved]
    savings = [saved for _, _, saved in both]
    costs = [saved.cost for saved in savings]
    return GuidelineTotals(
        movements=len(both),
        ordered_tugs=sum(ordered for ordered, _, _ in both),
        guideline_tugs=sum(guided for _, guided, _ in both),
        saved=Saving(
            tugs=sum(saved.tugs for saved in savings),
            cost=None if None in costs or not costs else sum(filter(None, costs)),
            fuel_kg=sum(saved.fuel_kg for saved in savings),
            co2_kg=sum(saved.co2_kg for saved in savings),
        ),
        too_few=[movement.id for movement, answer in answers if answer.too_few],
        basis=(
            f"Savings are estimates: net of the extra tugs where the guideline gives fewer, for "
            f"tugs that were free to sail, from berth to berth at {settings.engine_load:.0%} of "
            "engine power."
        ),
    )
