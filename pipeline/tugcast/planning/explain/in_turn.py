"""What cannot be: a departure before its arrival, and two ships on a berth that holds one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tugcast.planning.results import Cause, CautionKind, InTurn, Movement, Status
from tugcast.port.bookings.sequence import Link


class Fault(NamedTuple):
    """A caution for one movement, which is about an `other`."""

    movement_id: str
    kind: CautionKind
    text: str
    other: str


def published_links(links: Sequence[Link]) -> list[InTurn]:
    """Keep the links that are known to hold."""
    return [
        InTurn(first=e.first, second=e.second, kind=e.kind, berth=e.berth, is_broken=e.is_broken)
        for e in links
        if not e.is_assumed
    ]


def faults_in_turn(links: Sequence[InTurn], movements: Mapping[str, Movement]) -> Iterator[Fault]:
    """Find the movements that are out of turn, and those whose ship may not get in."""
    known = [link for link in links if link.first in movements and link.second in movements]
    for link in known:
        if link.is_broken:
            yield from _broken(link, movements[link.first], movements[link.second])
    before = {link.second: movements[link.first] for link in known if link.kind == "call"}
    for name, earlier in before.items():
        while earlier.status is not Status.INADEQUATE and earlier.id in before:
            earlier = before[earlier.id]
        if earlier.status is Status.INADEQUATE and not earlier.done:
            text = f"Her {_named(earlier)} is inadequate, so she may not be at her berth by then."
            yield Fault(name, "arrival_in_doubt", text, earlier.id)


def _broken(link: InTurn, first: Movement, second: Movement) -> Iterator[Fault]:
    if link.kind == "berth":
        holds = f"Berth {link.berth} holds one ship"
        text = f"{holds}, and {first.vessel} is there until her {_named(first)}."
        yield Fault(second.id, "berth_clash", text, first.id)
        text = f"{holds}, and {second.vessel} wants it sooner, for her {_named(second)}."
        yield Fault(first.id, "berth_clash", text, second.id)
    elif second.cause is Cause.PAST:
        text = f"It is booked after her {_named(second)}, which should follow it."
        yield Fault(first.id, "out_of_turn", text, second.id)
    else:
        text = f"It is booked before the end of her {_named(first)}."
        yield Fault(second.id, "out_of_turn", text, first.id)


def _named(movement: Movement) -> str:
    """Name a movement like 'arrival (V12-ARR, Sat 26 Dec 09:00)'."""
    form = "%a %d %b %H:%M" if movement.time_confirmed else "%a %d %b"
    return f"{movement.kind} ({movement.id}, {movement.booked_time:{form}})"
