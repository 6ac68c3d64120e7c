"""A movement's order in one sentence."""

import math

from tugcast.planning.explain.phrases import free_team_text, shortfall_text
from tugcast.planning.results import Cause, EndOrder, Movement, Status
from tugcast.wording import and_list, tugs_text

_SHORT_IN = {"gusts": ", though only in the gusts", "mean_wind": ", even in the mean wind"}


def order_sentence(movement: Movement, verb: str = "Order") -> str:
    """What to order, what the forecast needs, and the mean wind up to which the tugs hold."""
    fore, aft, count = movement.fore, movement.aft, movement.tug_count
    if movement.status is Status.NOT_ASSESSED:
        return "No order can be given: do not take this for calm."
    if movement.berthing and not fore:  # only in a run of an earlier release
        return movement.reason
    this = "This swing" if movement.swings else "This movement"
    if not (fore and aft) or count is None:
        return f"{this} cannot be done as booked."
    if movement.status is Status.INADEQUATE:
        if not movement.shortfall:
            return f"{this} needs {tugs_text(count)}, and cannot be done as booked."
        lacks = shortfall_text(movement.shortfall) + short_in_text(movement)
        sentence = f"{this} needs {tugs_text(count)}, and the port is short by {lacks}."
        team = movement.best_free_team
        return f"{sentence} {free_team_text(team)}" if team else sentence
    if not movement.time_confirmed:
        return f"Allow for {tugs_text(count)}, the most that any time of that day needs."
    limit = f"up to {int(movement.wind_limit.mean_kn)} kn" if movement.wind_limit else ""
    if not count:
        return f"No tug is needed, in a wind of {limit}." if limit else "No tug is needed."
    ends = [_end(end, name) for end, name in ((fore, "fore"), (aft, "aft")) if end.tug_count]
    needs = " and ".join(str(math.ceil(end.required_pull_t)) for end in (fore, aft))
    holds = ""
    if limit:
        holds += f", and {'this holds' if count == 1 else 'these hold'} {limit}"
    if lacking := movement.advice_shortfall:
        holds += f"; the order is short of the advice by {shortfall_text(lacking)}"
    if movement.raised_by_anemometer:
        holds += "; the advice is raised for the measured wind"
    joint = ", and " if count > len(ends) else " and "
    return f"{verb} {joint.join(ends)}: the forecast needs {needs} t{holds}."


def tugs_in_brief(movement: Movement) -> str:
    """The tugs that a movement takes, in a few words: by name where the plan has them."""
    fore, aft, count = movement.fore, movement.aft, movement.tug_count
    if count is None:
        if movement.status is Status.NOT_ASSESSED:
            return "Tugs not known"
        return "Cannot swing" if movement.swings else "Cannot move"
    if not movement.planned_tugs:
        words = f"{tugs_text(count).capitalize()} needed"
    elif fore and aft:
        ends = [_end(end, name) for end, name in ((fore, "fore"), (aft, "aft")) if end.tug_count]
        words = ("; " if count > len(ends) else ", ").join(ends)
    else:
        words = and_list(movement.planned_tugs)
    return words if movement.swings else f"{words}, no swing"


def short_in_text(movement: Movement) -> str:
    """The end of a sentence on a shortfall: whether it is one in the mean wind too."""
    is_said = movement.short_in == "gusts" or movement.cause is Cause.WEATHER
    return _SHORT_IN[movement.short_in] if movement.short_in and is_said else ""


def _end(order: EndOrder, name: str) -> str:
    return f"{and_list(order.tugs) or tugs_text(order.tug_count)} {name}"
