"""Which movements must wait for which: those of one ship, and those at one berth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from tugcast.inputs.tables.words import fold, is_unknown
from tugcast.port.bookings.amendments import Amended, ship_key
from tugcast.port.bookings.berth_calls import berth_calls
from tugcast.port.bookings.booked import BerthCall, BookedMovement, UnusableMovement
from tugcast.port.settings.berths import Berth
from tugcast.units import DAY_S

LinkKind = Literal["call", "next_call", "berth"]
_IN_TURN = {"arrival": 0, "shift": 1, "departure": 2}
_MINUTE_S = 60.0
# A cruise leaves and comes back under one voyage number, but not as soon as this.
_ONE_VOYAGE_S = 2 * DAY_S


@dataclass(frozen=True)
class Link:
    """Two movements, of which the `second` cannot come before the `first`.

    Gaps are from start to start. Under `least_s` the two cannot both be made, and `clear_s` lets
    the first end in good order. `booked_s` is the gap as it stands, or as it stood in the list if
    the link `is_broken`. A link that `is_assumed` is at a berth which only seems to hold one ship.
    """

    first: str
    second: str
    kind: LinkKind
    least_s: float
    clear_s: float
    booked_s: float
    is_broken: bool
    berth: str | None = None
    is_assumed: bool = False


@dataclass(frozen=True)
class _Timed:
    """A movement that starts between `start_s` and `latest_s`. The list has it at `listed_s`."""

    id: str
    ship: str
    kind: str
    call: tuple[str, str] | None
    start_s: float
    latest_s: float
    listed_s: float
    duration_s: float
    before_s: float
    after_s: float
    leaves: BerthCall | None
    reaches: BerthCall | None


@dataclass(frozen=True)
class _Stay:
    """A ship's time at one berth. The list may have only one end of it."""

    call: BerthCall
    comes: _Timed | None
    goes: _Timed | None

    @property
    def ends(self) -> list[_Timed]:
        return [each for each in (self.comes, self.goes) if each]


def links_of(
    movements: Sequence[BookedMovement | UnusableMovement],
    amended: Sequence[Amended],
    berths: Sequence[Berth],
) -> list[Link]:
    """Link the movements whose kind and time are known."""
    as_amended, by_ship = {each.id: each for each in amended}, dict[str, list[_Timed]]()
    for booked in movements:
        if timed := _timed(booked, as_amended[booked.listed.id], berths):
            by_ship.setdefault(timed.ship, []).append(timed)
    links, by_berth = list[Link](), dict[str, list[_Stay]]()
    for own in map(_in_turn, by_ship.values()):
        links += [_of_one_ship(first, second) for first, second in pairwise(own)]
        for stay in _stays(own):
            by_berth.setdefault(fold(stay.call.name), []).append(stay)
    return links + [link for stays in by_berth.values() for link in _at_one_berth(stays)]


def _timed(
    booked: BookedMovement | UnusableMovement, amended: Amended, berths: Sequence[Berth]
) -> _Timed | None:
    listed, movement = booked.listed, amended.movement
    if not (listed.kind and listed.vessel and movement.stamp):
        return None
    listed_s = start_s = movement.stamp.start.timestamp()
    latest_s = (movement.stamp.end or movement.stamp.start).timestamp()
    if amended.as_listed and amended.as_listed.stamp:
        listed_s = amended.as_listed.stamp.start.timestamp()
    ship, offset_s, times_s = listed.vessel, 0.0, (0.0, 0.0, 0.0)
    if isinstance(booked, BookedMovement):
        ship, offset_s = booked.vessel.name, booked.time.timestamp() - start_s
        times_s = booked.duration_s, booked.attendance.before_s, booked.attendance.after_s
    calls = berth_calls(movement, None, berths, swings=False)
    return _Timed(
        listed.id,
        ship_key(ship),
        listed.kind,
        _call_of(amended),
        start_s + offset_s,
        latest_s + offset_s,
        listed_s + offset_s,
        *times_s,
        leaves=_only(calls, "lift_off"),
        reaches=_only(calls, "berthing"),
    )


def _call_of(amended: Amended) -> tuple[str, str] | None:
    """Give what the list says to tell one call of a ship from her others."""
    row = amended.movement.row
    if not is_unknown(call := row.cells.get("call_id", "")):
        return "call", call
    if amended.movement.of_call:
        return "row", row.place
    return None if is_unknown(voyage := row.cells.get("voyage", "")) else ("voyage", voyage)


def _only(calls: Sequence[BerthCall], kind: str) -> BerthCall | None:
    """Give the berth of one kind, unless the list leaves it blank or names several."""
    found = [call for call in calls if call.kind == kind]
    return found[0] if len(found) == 1 and found[0].name else None


def _in_turn(own: Sequence[_Timed]) -> list[_Timed]:
    """Order one ship's movements as the list has them, but with each call's arrival first."""
    ordered = sorted(own, key=lambda each: (each.listed_s, _IN_TURN[each.kind]))
    for call in dict.fromkeys(each.call for each in ordered if each.call):
        places = [n for n, each in enumerate(ordered) if each.call == call]
        members = [ordered[n] for n in places]
        kinds = [each.kind for each in members]
        is_long = members[-1].listed_s - members[0].listed_s > _ONE_VOYAGE_S
        if kinds.count("arrival") > 1 or kinds.count("departure") > 1:
            continue
        if call[0] == "voyage" and is_long:
            continue
        members.sort(key=lambda each: _IN_TURN[each.kind])
        for place, member in zip(places, members, strict=True):
            ordered[place] = member
    return ordered


def _is_one_call(first: _Timed, second: _Timed) -> bool:
    if first.call and second.call and first.call[0] == "call" and first.call != second.call:
        return False
    return first.kind != "departure" and second.kind != "arrival"


def _of_one_ship(first: _Timed, second: _Timed) -> Link:
    kind: LinkKind = "call" if _is_one_call(first, second) else "next_call"
    clear_s = first.duration_s + first.after_s + second.before_s
    return _link(first, second, kind, max(first.duration_s, _MINUTE_S), clear_s)


def _link(
    first: _Timed,
    second: _Timed,
    kind: LinkKind,
    least_s: float,
    clear_s: float,
    berth: str | None = None,
    *,
    is_assumed: bool = False,
) -> Link:
    """A time to be confirmed breaks a link only if every time of its day would."""
    booked_s, clear_s = second.latest_s - first.start_s, max(clear_s, least_s)
    is_broken = booked_s < least_s
    if is_broken:
        booked_s = max(second.listed_s - first.listed_s, clear_s)
    clear_s = min(clear_s, booked_s)
    return Link(first.id, second.id, kind, least_s, clear_s, booked_s, is_broken, berth, is_assumed)


def _stays(own: Sequence[_Timed]) -> Iterator[_Stay]:
    has_left = False
    for each, following in zip(own, [*own[1:], None], strict=True):
        if each.leaves and not has_left:
            yield _Stay(each.leaves, None, each)
        has_left = False
        if each.reaches:
            if following and _is_one_call(each, following):
                leaves = following.leaves or each.reaches
                has_left = fold(leaves.name) == fold(each.reaches.name)
            yield _Stay(each.reaches, each, following if has_left else None)


def _at_one_berth(stays: list[_Stay]) -> list[Link]:
    """Link each stay to the one before it, and to any other that it runs into.

    If the port file does not say, a berth is taken to hold one ship unless the list has two there.
    """
    berth = stays[0].call.berth
    holds_one = berth.holds_one if berth else None
    if holds_one is False:
        return []

    def since_s(stay: _Stay) -> tuple[float, bool]:
        """A ship whose arrival is not listed was there before any that is there when she leaves."""
        own_s = stay.ends[0].start_s
        if stay.comes:
            return own_s, True
        others = (other.ends for other in stays)
        met_s = [ends[0].start_s for ends in others if ends[0].start_s <= own_s <= ends[-1].start_s]
        return min(met_s), False

    ordered, links = sorted(stays, key=since_s), []
    for place, stay in enumerate(ordered):
        first = stay.ends[-1]
        for later, other in enumerate(ordered[place + 1 :]):
            second = other.ends[0]
            # She is off her berth before she swings, and the next swings before she reaches it.
            least_s, clear_s = _MINUTE_S - second.duration_s, first.duration_s or first.after_s
            link = _link(
                first, second, "berth", least_s, clear_s, stay.call.name, is_assumed=not holds_one
            )
            if later > 0 and not link.is_broken:
                break
            if first.ship != second.ship:
                links.append(link)
    if not holds_one and any(_overlap_as_listed(link, stays) for link in links):
        return []
    return links


def _overlap_as_listed(link: Link, stays: Sequence[_Stay]) -> bool:
    if not link.is_broken:
        return False
    listed_s = {each.id: each.listed_s for stay in stays for each in stay.ends}
    return listed_s[link.second] - listed_s[link.first] < link.least_s
