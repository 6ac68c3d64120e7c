"""Phrases that several kinds of sentence share."""

import math

from tugcast.planning.needs.minimum import Minimum
from tugcast.planning.results import EndOrder, FreeTeam, GuidelineTotals, Shortfall
from tugcast.wording import and_list, tugs_text

NOT_IN_GUIDELINE = "No row of the guideline covers it."


def tonnes(pull_t: float) -> int:
    """Round a pull that is needed or lacking up to whole tonnes, as its tenths are published."""
    return math.ceil(round(pull_t, 1) or pull_t)


def shortfall_text(lacks: Shortfall) -> str:
    """Say what is lacking, such as '13 t and 1 tug'."""
    parts = []
    if lacks.pull_t:
        parts.append(f"{tonnes(lacks.pull_t)} t")
    if lacks.tugs:
        parts.append(tugs_text(lacks.tugs))
    return and_list(parts) or "a stronger tug"


def more_advised_text(lacks: Shortfall) -> str:
    """Say what else would cover the forecast's error, such as 'it would be safer with 9 t more'."""
    more = " more" if lacks.pull_t or lacks.tugs else ""
    return f"it would be safer with {shortfall_text(lacks)}{more}"


def needs_text(fore: EndOrder, aft: EndOrder) -> str:
    """Say what the forecast needs at the two ends, such as '12 and 30 t'."""
    fore_t, aft_t = tonnes(fore.required_pull_t), tonnes(aft.required_pull_t)
    return f"{fore_t} and {aft_t} t" if fore_t or aft_t else "no pull"


def minimum_text(minimum: Minimum) -> str:
    """Say what the port requires, such as '2 tugs and 120 t in all'."""
    parts = []
    if minimum.tugs:
        parts.append(tugs_text(minimum.tugs))
    if minimum.pull_t:
        parts.append(f"{minimum.pull_t:g} t in all")
    return and_list(parts)


def free_team_text(team: FreeTeam) -> str:
    """Name the best team that is free, and the wind that it holds."""
    ends = [
        f"{and_list(tugs)} {end}" for end, tugs in (("fore", team.fore), ("aft", team.aft)) if tugs
    ]
    limit = team.wind_limit
    holds = f"{int(limit.mean_kn)} kn, or gusts of {int(limit.gust_kn)} kn"
    if not ends:
        return f"No tug is free, and alone she holds {holds}. The pilot decides."
    return f"The best free team is {', and '.join(ends)}, which holds {holds}. The pilot decides."


def totals_text(totals: GuidelineTotals, currency: str) -> str:
    """Give a run's saving against the guideline, in two sentences."""
    saved = totals.saved
    cost = "" if saved.cost is None else f"{abs(saved.cost):,.0f} {currency}".strip() + ", "
    return (
        f"{tugs_text(totals.ordered_tugs).capitalize()} ordered where the guideline gives "
        f"{totals.guideline_tugs}, over {totals.movements} movements. Estimated "
        f"{'saving' if saved.fuel_kg >= 0 else 'extra'}: {cost}{abs(saved.fuel_kg):,.0f} kg of "
        f"fuel and {abs(saved.co2_kg):,.0f} kg of CO2."
    )
