"""The port's list as the service last saw it, against which a slip in the next export shows.

Times are text here, as in an edit: an ISO time, or a date alone for a time to be confirmed.
"""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import takewhile
from typing import Any, Literal

from pydantic import BaseModel

from tugcast.inputs.tables.cells import Row
from tugcast.inputs.tables.dates import Stamp
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.records import Booking

_KEPT = "It is missing from the latest list, which looks cut short, and is kept as last listed."
# One row that goes is a cancellation. So are more, unless they are this share or the list's end.
_CUT_SHORT_SHARE = 1 / 3


def stamp_of(text: str, zone: tzinfo) -> Stamp:
    """A time or a whole day, from its text."""
    if len(text) > 10:
        return Stamp(datetime.fromisoformat(text).astimezone(UTC))
    days = (date.fromisoformat(text) + timedelta(days=n) for n in (0, 1))
    start, end = (datetime.combine(day, time(), zone).astimezone(UTC) for day in days)
    return Stamp(start, end)


def text_of(stamp: Stamp | None, zone: tzinfo) -> str | None:
    """A time as text, which `stamp_of` reads back."""
    when = stamp and (stamp.start.astimezone(zone).date() if stamp.end else stamp.start)
    return when.isoformat() if when else None


def due_at(stamp: Stamp) -> datetime:
    """When a movement has passed: at its time, or at the end of a day to be confirmed."""
    return stamp.end or stamp.start


class Backdated(BaseModel):
    """A movement was given a time that had already passed, which may well be a slip.

    `was` is the time that it had before, if any. It stays in doubt `until` then, or for some hours.
    """

    was: str | None
    until: datetime


class ListedOrder(BaseModel):
    """The order in a row's own cells, and the time that was booked when it first stood there."""

    cells: dict[str, str]
    made_for: str


class RememberedRow(BaseModel):
    """Enough of a row to assess its movement again. `time` is the list's own."""

    place: str
    cells: dict[str, str]
    fault: str
    record: dict[str, Any] | None
    kind: str | None
    time: str
    of_call: bool
    implied: bool

    @classmethod
    def of(cls, movement: ListedMovement, zone: tzinfo) -> "RememberedRow | None":
        """None for a movement with no time."""
        row = movement.row
        if (when := text_of(movement.stamp, zone)) is None:
            return None
        return cls(
            place=row.place,
            cells=row.cells,
            fault=row.fault,
            record=row.record and row.record.model_dump(mode="json", exclude_unset=True),
            kind=movement.kind,
            time=when,
            of_call=movement.of_call,
            implied=movement.implied,
        )

    def movement(self, zone: tzinfo) -> ListedMovement:
        """The movement as it was listed, with a note that the list has lost it."""
        record = Booking.model_validate(self.record) if self.record else None
        return ListedMovement(
            Row(self.place, self.cells, self.fault, record=record),
            kind=self.kind,
            stamp=stamp_of(self.time, zone),
            fault=self.fault,
            of_call=self.of_call,
            implied=self.implied,
            notes=[_KEPT],
        )


class Remembered(BaseModel):
    """One movement as the last cycle saw it. `row` is None if only a planner has entered it.

    `booked` is its time after any edit, and `left_out` the cause for which it was skipped. One that
    has left the list is `kept` if the list looks cut short, and otherwise `dropped`. `jumped_from`
    is the list's time before it last moved the row far, which may have been a slip.
    """

    row: RememberedRow | None
    booked: str
    state: Literal["listed", "kept", "dropped"] = "listed"
    left_out: str | None = None
    order: ListedOrder | None = None
    backdated: Backdated | None = None
    jumped_from: str | None = None

    def expected(self, zone: tzinfo) -> datetime:
        """Until when the ship may still come."""
        times = (self.booked, self.backdated and self.backdated.was)
        return max(due_at(stamp_of(each, zone)) for each in times if each)

    @property
    def stands(self) -> bool:
        """Whether it is a movement of this port that was not called off."""
        return self.left_out in (None, "no_swing")


def lost_by_a_cut(
    listed: Mapping[str, ListedMovement],
    remembered: Mapping[str, Remembered],
    zone: tzinfo,
    now: datetime,
) -> dict[str, ListedMovement]:
    """The coming movements that a list lacks, if it looks cut short. Otherwise none.

    Both mappings are by id, in the order of their lists.
    """
    known = {name: each for name, each in remembered.items() if each.state != "dropped"}
    coming = {name: each for name, each in known.items() if each.row and each.expected(zone) > now}
    lost = {name: each for name, each in coming.items() if name not in listed}
    added = {
        name
        for name, each in listed.items()
        if name not in known and each.stamp and due_at(each.stamp) > now
    }
    kept = {name: each for name, each in coming.items() if each.state == "kept"}
    net_loss = sum(each.stands for each in lost.values()) - len(added)
    is_a_share = net_loss >= _CUT_SHORT_SHARE * sum(each.stands for each in coming.values())
    is_cut = (net_loss >= 2 and is_a_share) or _lost_at_the_end(listed, coming, added) >= 2
    if listed and not is_cut:
        # What is already kept stays so, until an export brings something back or something new.
        lost = kept if not added and kept.keys().isdisjoint(listed) else {}
    return {
        name: each.row.movement(zone)
        for name, each in lost.items()
        if each.row and each.left_out not in ("repeated", "other_port")
    }


def _lost_at_the_end(
    listed: Mapping[str, ListedMovement], coming: Mapping[str, Remembered], added: set[str]
) -> int:
    """By how many coming movements the end of the list has shrunk.

    Only what is `added` at the end takes their place. A rolling export adds rows higher up, and
    those say nothing of whether it broke off.
    """
    gone = takewhile(lambda name: name not in listed, reversed(list(coming)))
    ending = list(takewhile(lambda name: name not in coming, reversed(list(listed))))
    shrunk = sum(coming[name].stands for name in gone) - len(added.intersection(ending))
    last = next(reversed(list(listed)), "")
    if last in coming and listed[last].fault and listed[last].stamp is None:
        shrunk += 1  # it broke off within this row
    return shrunk
