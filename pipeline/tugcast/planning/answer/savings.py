"""The planned tugs beside the harbour master's table: tugs, cost, fuel and CO2."""

from dataclasses import dataclass

import numpy as np

from tugcast.calculators import engines
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.needs.guideline import NOT_COVERED, Guided
from tugcast.planning.needs.need import Need
from tugcast.planning.phases.booked_time import AtBookedTime
from tugcast.planning.results import Saving
from tugcast.planning.suffices.rule import TeamPulls
from tugcast.units import HOUR_S


@dataclass(frozen=True)
class GuidelineComparison:
    """What the guideline asks for at the booked time, beside the tugs `needed` and `planned`."""

    guided: Guided
    needed: int
    planned: int
    too_few: bool
    saved: Saving | None
    # The pull that its tugs lack, where it is for want of pull that they are too few.
    short_t: float | None = None


def compare_with_guideline(
    graded: GradedMovement, shown: AtBookedTime, verdict: Verdict, team: Team | None
) -> GuidelineComparison | None:
    """Set a movement beside the guideline. None if no row covers it."""
    guided = verdict.need.guided
    if guided.row[0] == NOT_COVERED and not guided.is_over_limit[0]:
        return None
    judged = shown.memo.answer("guideline", lambda: graded.grader.judge_guideline(shown.need))
    is_allowed = not guided.is_over_limit[0]
    needed, saved = int(judged.needed[0]), None
    if team and is_allowed:
        saved = _saving(graded, verdict.start, team, int(guided.tugs[0]))
    planned = len(team.tugs) if team else needed
    too_few = is_allowed and judged.too_few[0]
    short_t = _short_t(graded, verdict.need) if too_few else None
    return GuidelineComparison(guided, needed, planned, too_few, saved, short_t)


def _short_t(graded: GradedMovement, need: Need) -> float | None:
    """Find the least pull that the guideline's tugs lack, however they share the ends."""
    count, each_t, grader = int(need.guided.tugs[0]), float(need.guided.each_t[0]), graded.grader
    if count < need.minimum.tugs or need.minimum.pull_t:
        return None
    rated_t = [each_t] * count if each_t else graded.roster.rated_t[:count].tolist()
    pulls_t = [min(pull_t, graded.booked.vessel.bollard_swl_t or pull_t) for pull_t in rated_t]
    teams = (TeamPulls(pulls_t[:n], pulls_t[n:], rated_t) for n in range(len(pulls_t) + 1))
    return round(min(team.short_t(need.pulls, grader.ignore_t) for team in teams), 1)


def _saving(graded: GradedMovement, start: int, team: Team, guided_count: int) -> Saving:
    """Count as saved only tugs that were free to sail, the weakest first."""
    roster, placed = graded.roster, graded.booked.listed.placed
    if guided_count < len(team.tugs):
        tugs, sign = sorted(team.tugs)[: len(team.tugs) - guided_count], -1
    else:
        # Tugs that are already ordered sail whether they are needed or not.
        sailing = max(len(team.tugs), placed.count if placed else 0)
        free = np.flatnonzero(graded.access.free[start])[::-1].tolist()
        spare = sorted((n for n in free if n not in team.tugs), key=lambda n: roster.hired[n])
        tugs, sign = spare[: max(guided_count - sailing, 0)], 1
    sails_s, back_s = roster.away_s(graded.slot)
    away = [(roster.tugs[n], back_s[n] - sails_s[n]) for n in tugs]
    load = graded.settings.fleet.engine_load
    fuel_kg = sign * sum(engines.fuel_kg_h(tug.power_kw, load) * s / HOUR_S for tug, s in away)
    costs = [tug.cost(seconds) for tug, seconds in away]
    has_costs = None not in costs if tugs else roster.tugs[0].cost(0) is not None
    return Saving(
        tugs=sign * len(tugs),
        cost=round(sign * sum(filter(None, costs))) if has_costs else None,
        fuel_kg=round(fuel_kg),
        co2_kg=round(fuel_kg * engines.CO2_PER_FUEL),
    )
