"""The dashboard's phrases."""

from collections.abc import Mapping
from datetime import datetime, tzinfo
from typing import Any

from tugcast.planning.explain.changes import is_worth_telling
from tugcast.planning.results import Cause, Movement, Status
from tugcast.wording import field_words, value_words, zone_name

# Gravest first.
STATUSES = {
    Status.INADEQUATE: "Inadequate",
    Status.NOT_ASSESSED: "Not assessed",
    Status.MARGINAL: "Marginal",
    Status.ADEQUATE: "Adequate",
}
SIGNS = {
    Status.INADEQUATE: "\N{MULTIPLICATION SIGN}",
    Status.NOT_ASSESSED: "?",
    Status.MARGINAL: "!",
    Status.ADEQUATE: "\N{CHECK MARK}",
}
# With these causes the port's fleet could do it, were its tugs not elsewhere.
BUSY = {Cause.OTHER_JOB: "Tugs busy", Cause.AVAILABILITY: "Tugs away"}
_FORBIDDEN = {
    Cause.WEATHER: "Weather stops it",
    Cause.DEPTH: "Too shallow",
    Cause.GUIDELINE: "Port's limit",
}
# What a page says after a change. An address carries only the key, so it cannot put words here.
DONE = {
    "entered": "The booking is entered.",
    "amended": "The booking is changed.",
    "at_fault": "The change is saved, but the booking still cannot be assessed.",
    "deleted": "The booking is deleted, with any order. If tugs were ordered, release them.",
    "unchanged": "Nothing was changed.",
    "cancelled": "The booking is cancelled.",
    "reinstated": "The booking is reinstated.",
    "reverted": "The changes made here are withdrawn. Any order stands.",
    "uploaded": "The list is accepted.",
    "ordered": "The order is recorded, and is checked against each new forecast.",
    "sent": "Sent. The answers will show here.",
    "confirmed": "Confirmed.",
    "refused": "Refused. The port's planners are alerted.",
    "closed": "The job is closed.",
    "noted": "The note is in the record.",
    "unordered": "The order is withdrawn.",
    "outage": "The outage is recorded.",
    "returned": "The outage is withdrawn.",
    "acknowledged": "Acknowledged. There are no more reminders unless it worsens.",
}


LEFT_OUT = {
    "cancelled": "It is cancelled.",
    "no_swing": "By the port's rules it takes no tugs.",
    "no_date": "It has no date yet.",
    "repeated": "It repeats another row.",
    "other_port": "It is for another port.",
}


def status_words(movement: Movement) -> str:
    """The gravest thing about a movement in a word or two, saying what stops an inadequate one."""
    if movement.headline:
        return movement.headline.label
    if movement.status is Status.INADEQUATE and movement.cause:
        return (BUSY | _FORBIDDEN).get(movement.cause, STATUSES[movement.status])
    return STATUSES[movement.status]


def figure(value: float | None, unit: str, digits: int = 0) -> str:
    """A number with its unit, or "not known"."""
    return "not known" if value is None else f"{value:z,.{digits}f} {unit}"


def percent(share: float) -> str:
    """A share as a percentage, rounded down so that nearly all is never shown as all."""
    return f"{int(round(100 * share, 6))}%"


def telling_mean_wind(movement: Movement) -> str:
    """The mean wind's pull, where tugs are wanting and much of the need is in the gusts alone."""
    fore, aft, placed = movement.fore, movement.aft, movement.placed
    if movement.status is Status.ADEQUATE and not (placed and placed.enough is False):
        return ""
    if not (fore and aft) or fore.mean_wind_pull_t is None or aft.mean_wind_pull_t is None:
        return ""
    mean_t = fore.mean_wind_pull_t + aft.mean_wind_pull_t
    if not is_worth_telling(mean_t, fore.required_pull_t + aft.required_pull_t):
        return ""
    return (
        f"The mean wind alone takes {fore.mean_wind_pull_t:.0f} and {aft.mean_wind_pull_t:.0f} t."
    )


def booked_words(time: str | None, zone: tzinfo) -> str:
    """A booking's time as its list has it. Only an hour that the clocks repeat needs its zone."""
    if not time:
        return "no time"
    if (at := datetime.fromisoformat(time)).tzinfo is None:
        return f"{at:%a %d %b %Y} TBC"
    at = at.astimezone(zone)
    text = f"{at:%a %d %b %Y %H:%M}"
    return f"{text} {zone_name(at, zone)}" if is_repeated(at) else text


def is_repeated(at: datetime) -> bool:
    """Whether a local time falls in the hour that is repeated when the clocks go back."""
    return at.replace(fold=0).utcoffset() != at.replace(fold=1).utcoffset()


def differences(before: Mapping[str, Any], after: Mapping[str, Any], zone: tzinfo) -> list[str]:
    """Each field that differs between two states of a booking, with its old and new value."""
    return [
        f"{field_words(name).capitalize()}: {value_words(before.get(name), zone)} "
        f"\N{RIGHTWARDS ARROW} {value_words(after.get(name), zone)}"
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
