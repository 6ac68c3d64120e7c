"""A movement's order in one sentence."""

from tugcast.planning.explain.phrases import (
    free_team_text,
    more_advised_text,
    needs_text,
    shortfall_text,
)
from tugcast.planning.explain.placed_order import order_advice, order_verdict, ordered_in_brief
from tugcast.planning.results import Cause, EndOrder, Movement, Status
from tugcast.wording import and_list, tugs_text

_SHORT_IN = {"gusts": ", though only in the gusts", "mean_wind": ", even in the mean wind"}
_LEFT_SHORT: dict[Cause | None, str] = {
    Cause.OTHER_JOB: "but other jobs leave it short",
    Cause.AVAILABILITY: "but tugs that are away leave it short",
}
_PARTLY = "For part of the day:"
CAUSES = {
    Cause.WEATHER: "The fleet is not enough in this weather.",
    Cause.FLEET: "The fleet is not enough even in a calm.",
    Cause.OTHER_JOB: "The tugs are on other jobs.",
    Cause.AVAILABILITY: "The tugs are out of service, off duty or short of notice.",
    Cause.GUIDELINE: "The guideline does not allow it, or asks for tugs that the port lacks.",
    Cause.DEPTH: "The water is too shallow.",
    Cause.BASIN: "The ship is too long for the basin.",
    Cause.FORECAST: "The forecast is missing or doubtful. It may need tugs.",
    Cause.INPUT: "The booking or its ship's details cannot be used. It may need tugs.",
    Cause.BEYOND_HORIZON: "It is beyond the end of the forecast. It may need tugs.",
}


def is_stopped(movement: Movement) -> bool:
    """Whether no number of the port's tugs would do, so that none is given as if to be ordered."""
    is_beyond_fleet = movement.cause in (Cause.WEATHER, Cause.FLEET, Cause.GUIDELINE)
    return movement.status is Status.INADEQUATE and is_beyond_fleet


def order_sentence(movement: Movement) -> str:
    """Sum a movement up. An order that was placed comes first, and the plan only if it differs."""
    placed = movement.placed
    if under_way := movement.under_way:
        until = f", until {under_way.until:%H:%M}" if under_way.tugs else ""
        return f"{tugs_in_brief(movement)}{until}."
    if placed is None or movement.cause is Cause.PAST:
        return plan_sentence(movement)
    is_served = movement.status in (Status.ADEQUATE, Status.MARGINAL) and movement.time_confirmed
    advice = order_advice(movement, placed) if is_served else plan_sentence(movement)
    return f"{order_verdict(movement, placed)} {advice}".strip()


def plan_sentence(movement: Movement, verb: str = "Order") -> str:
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
        if is_stopped(movement) and not movement.best_free_team:
            return f"Do not move. {_forbidden(movement, count)}{next_adequate(movement)}"
        if not movement.shortfall:
            return f"{this} needs {tugs_text(count)}, and cannot be done as booked."
        lacks = shortfall_text(movement.shortfall) + short_in_text(movement)
        short = _LEFT_SHORT.get(movement.cause, "and the port is short")
        sentence = f"{this} needs {tugs_text(count)}, {short} by {lacks}."
        if team := movement.best_free_team:
            sentence += f" {free_team_text(team)}"
        return sentence + next_adequate(movement)
    if not movement.time_confirmed:
        return f"Allow for {tugs_text(count)}, the most that any time of that day needs."
    limit = f"up to {int(movement.wind_limit.mean_kn)} kn" if movement.wind_limit else ""
    if not count and movement.advice_shortfall:
        holds = f" Alone she holds {limit}." if limit else ""
        return f"No tug is free, and {more_advised_text(movement.advice_shortfall)}.{holds}"
    if not count:
        return f"No tug is needed, in a wind of {limit}." if limit else "No tug is needed."
    ends = [_end(end, name) for end, name in ((fore, "fore"), (aft, "aft")) if end.tug_count]
    holds = ""
    if limit:
        holds += f", and {'this holds' if count == 1 else 'these hold'} {limit}"
    if lacking := movement.advice_shortfall:
        holds += f"; {more_advised_text(lacking)}"
    if movement.raised_by_anemometer:
        holds += "; the advice is raised for the measured wind"
    joint = ", and " if count > len(ends) else " and "
    return f"{verb} {joint.join(ends)}: the forecast needs {needs_text(fore, aft)}{holds}."


def _forbidden(movement: Movement, count: int) -> str:
    if movement.cause is Cause.GUIDELINE or not movement.shortfall:
        return f"It needs {tugs_text(count)}, and cannot be done as booked."
    return f"The port is short by {shortfall_text(movement.shortfall)}{short_in_text(movement)}."


def next_adequate(movement: Movement) -> str:
    """Give a further sentence with the next time that would do, if there is one."""
    later = (way.time for way in movement.ways_out if way.kind == "later" and way.time)
    return next((f" Next adequate: {time:%a %H:%M}." for time in later), "")


def tugs_in_brief(movement: Movement) -> str:
    """The tugs that a movement takes, in a few words: those ordered, or else those planned."""
    if movement.under_way and movement.under_way.tugs:
        return f"Under way with {and_list(movement.under_way.tugs)}"
    if movement.under_way and not movement.placed:
        return "Her time has come, and no tug is on record"
    if placed := movement.placed:
        ordered = "Ordered for another time:" if placed.made_for else "Ordered"
        return f"{ordered} {ordered_in_brief(placed)}"
    fore, aft, count = movement.fore, movement.aft, movement.tug_count
    if count is None:
        if movement.status is Status.NOT_ASSESSED:
            return "Tugs not known"
        return "Cannot swing" if movement.swings else "Cannot move"
    if is_stopped(movement):
        return f"Do not move.{next_adequate(movement)}".removesuffix(".")
    if not count and movement.advice_shortfall:
        words = "No tug is free"
    elif not movement.planned_tugs:
        words = f"{tugs_text(count).capitalize()} needed"
    elif fore and aft:
        ends = [_end(end, name) for end, name in ((fore, "fore"), (aft, "aft")) if end.tug_count]
        words = ("; " if count > len(ends) else ", ").join(ends)
    else:
        words = and_list(movement.planned_tugs)
    return words if movement.swings else f"{words}, no swing"


def why_in_brief(movement: Movement) -> str:
    """Say in a few words why a movement is not adequate. Its `reason` has the workings."""
    if lacks := movement.advice_shortfall:
        return f"Enough for the forecast, but {more_advised_text(lacks)}."
    if movement.status is Status.MARGINAL and movement.cause is Cause.WEATHER:
        return "The free tugs may not be enough if the wind is worse than forecast."
    if movement.cause not in CAUSES:
        return movement.reason
    text = CAUSES[movement.cause]
    if movement.part_of_day:
        text = f"{_PARTLY} {text[0].lower()}{text[1:]}"
    if lacks := movement.shortfall:
        text += f" Short by {shortfall_text(lacks)}{short_in_text(movement)}."
    if movement.best_free_team:
        text += f" {free_team_text(movement.best_free_team)}"
    return text


def alert_in_brief(movement: Movement) -> str:
    """Say what to do about a movement that is inadequate or marginal, and why."""
    why = why_in_brief(movement)
    if movement.cause and is_stopped(movement) and not movement.best_free_team:
        why = f"Do not move. {CAUSES[movement.cause]}"
    return f"{why}{next_adequate(movement)}"


def short_in_text(movement: Movement) -> str:
    """The end of a sentence on a shortfall: whether it is one in the mean wind too."""
    is_said = movement.short_in == "gusts" or movement.cause is Cause.WEATHER
    return _SHORT_IN[movement.short_in] if movement.short_in and is_said else ""


def _end(order: EndOrder, name: str) -> str:
    return f"{and_list(order.tugs) or tugs_text(order.tug_count)} {name}"
