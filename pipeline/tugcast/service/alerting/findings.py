"""Alerts that the service adds to a run: where the list, the clock and planners' entries clash."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from tugcast.port.bookings.amendments import SAME_MOVEMENT, Amended, Amendments, ship_key
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.bookings.placed import read_placed
from tugcast.port.bookings.remembered import due_at, stamp_of
from tugcast.port.loading import Port
from tugcast.wording import and_list, booked_text, counted

_MOST_NAMED = 10


@dataclass(frozen=True)
class Finding:
    """One such clash. Its `key` is the same in each run, however its words change.

    With a `movement_id`, it says why that movement is not assessed; otherwise it is a fault in the
    lists, which may be `about` a movement. `doubts` is the id of a movement whose tugs may or may
    not still be wanted.
    """

    key: str
    message: str
    movement_id: str | None = None
    about: str | None = None
    doubts: str | None = None
    facts: list[str] = field(default_factory=list)


def findings(port: Port, amendments: Amendments, now: datetime) -> list[Finding]:
    """Every clash that still matters at this time."""
    return [
        *_cut_short(port),
        *_backdated(port),
        *_overruled(port, amendments, now),
        *_entered_and_listed(port.amended, now),
        *_dropped(port, amendments, now),
        *_lapsed(port, amendments, now),
    ]


def missing(port: Port) -> list[str]:
    """The ids of the movements that a list which looks cut short has lost, unless cancelled."""
    return [e.id for e in port.amended if e.id in port.kept and not e.movement.cancelled]


def _cut_short(port: Port) -> Iterator[Finding]:
    if ids := missing(port):
        named = and_list([*ids[:_MOST_NAMED], "others"] if len(ids) > _MOST_NAMED else ids)
        yield Finding(
            "cut short",
            f"The list of bookings looks cut short: it has lost {counted(len(ids), 'movement')} "
            f"still to come ({named}), kept here as last listed. Export it again. If it is right, "
            "cancel what is gone, or upload the list and accept it.",
            facts=ids,
        )


def _backdated(port: Port) -> Iterator[Finding]:
    ships = {each.listed.id: each.vessel.name for each in port.swings}
    ships |= {each.listed.id: each.listed.vessel or "" for each in port.berthings}
    for each in port.amended:
        if each.backdated and each.movement.stamp and each.id in ships:
            was = each.backdated.was and stamp_of(each.backdated.was, port.list_zone).start
            booked = booked_text(each.movement.stamp.start, not each.movement.stamp.end, port.zone)
            before = was and booked_text(was, len(each.backdated.was or "") > 10, port.zone)
            yield Finding(
                f"backdated {each.id}",
                f"{ships[each.id]} ({each.id}): It was given the time {booked}, which "
                "has passed, so it is not assessed. "
                + (f"It was booked for {before}. " if before else "")
                + "If it is still to come, correct its time.",
                movement_id=each.id,
                doubts=each.id,
            )


def _named(booking: Amended) -> str:
    ship = booking.movement.row.cells.get("vessel")
    return f"{ship} ({booking.id})" if ship else booking.id


def _overruled(port: Port, amendments: Amendments, now: datetime) -> Iterator[Finding]:
    for each in port.amended:
        stamp = each.movement.stamp
        for name, text in each.overruled.items():
            edit = amendments.edits[each.id][name]
            if edit.due > now or not stamp or due_at(stamp) > now:
                remedy = "Edit it again, or withdraw the edit."
                if name == "order":
                    remedy = "Record the order again, or withdraw it."
                yield Finding(
                    f"overruled {name} {each.id}",
                    f"{_named(each)}: {text}. {remedy}",
                    about=each.id,
                    facts=[edit.made_at.isoformat()],
                )


def _entered_and_listed(amended: Sequence[Amended], now: datetime) -> Iterator[Finding]:
    live = [
        each
        for each in amended
        if (stamp := each.movement.stamp) and due_at(stamp) > now and not each.movement.cancelled
    ]
    for entered in (each for each in live if each.listed is None):
        for other in live:
            if other.listed and _alike(entered.movement, other.movement):
                yield Finding(
                    f"alike {(entered.id, other.id)}",
                    f"{_named(entered)} may be the same movement as {other.id} in the list. If so, "
                    "cancel one.",
                )


def _alike(first: ListedMovement, second: ListedMovement) -> bool:
    names = {ship_key(each.row.cells.get("vessel", "")) for each in (first, second)}
    same_kind = None in (first.kind, second.kind) or first.kind == second.kind
    assert first.stamp is not None
    assert second.stamp is not None
    return (
        len(names) == 1
        and same_kind
        and abs(first.stamp.start - second.stamp.start) < SAME_MOVEMENT
    )


def _dropped(port: Port, amendments: Amendments, now: datetime) -> Iterator[Finding]:
    """Coming movements that have left the list, and for which something was entered or ordered."""
    known = dict.fromkeys([*amendments.edits, *amendments.remembered]).keys()
    for name in sorted(known - {each.id for each in port.amended}):
        edits, seen = amendments.edits.get(name, {}), amendments.remembered.get(name)
        dues = [edit.due for edit in edits.values()]
        dues += [seen.expected(port.list_zone)] if seen else []
        in_list = seen and seen.order and read_placed(seen.order.cells, ())
        is_cancelled = "cancelled" in edits and edits["cancelled"].value
        if max(dues, default=now) <= now:
            continue
        if "order" in edits or (edits and not is_cancelled):
            what = f"has an edit or order by {and_list(sorted({e.by for e in edits.values()}))}"
        elif seen and seen.stands and in_list and in_list.count:
            what = "had tugs ordered"
        else:
            continue
        yield Finding(
            f"dropped {name}",
            f"{name} {what}, but is no longer in the list. Enter it again if it still stands; if "
            "not, release its tugs.",
            about=name,
            doubts=name,
        )


def _lapsed(port: Port, amendments: Amendments, now: datetime) -> Iterator[Finding]:
    """What a change to the port's files has put out of use."""
    if amendments.upload and amendments.over_sha256 != port.listed_sha256:
        yield Finding(
            "upload",
            "The port's file of bookings has changed, and replaces the list that was uploaded. "
            "Upload that again if it is the newer.",
            facts=[amendments.over_sha256 or ""],
        )
    names = {tug.name.casefold() for tug in port.tugs}
    out = {each.tug for each in amendments.outages if each.end_s > now.timestamp()}
    for tug in sorted(tug for tug in out if tug.casefold() not in names):
        yield Finding(
            f"outage {tug}",
            f"'{tug}' is out of service, but no longer in the list of tugs. Withdraw its outage, "
            "and enter it again if the tug has another name.",
        )
