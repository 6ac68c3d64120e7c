"""The list that results when an uploaded one is laid over the list that stands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, tzinfo

from tugcast.inputs.tables.cells import Row
from tugcast.port.bookings import placed
from tugcast.port.bookings.amendments import Amended, names_one_call, ship_key
from tugcast.port.bookings.ids import NEXT_CALL
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.records import Booking

Listed = Mapping[str, ListedMovement]


def as_listed(amended: Sequence[Amended]) -> dict[str, ListedMovement]:
    """The movements of a list by id, without planners' edits."""
    return {each.id: each.as_listed for each in amended if each.as_listed}


def day_of(movement: ListedMovement, zone: tzinfo) -> date | None:
    """The day on which a movement is listed, on the port's clock."""
    return movement.stamp.start.astimezone(zone).date() if movement.stamp else None


def has_orders(rows: Sequence[Row[Booking]]) -> bool:
    """Whether a list has any column for the tugs ordered, filled in or not."""
    return any(name in row.columns or name in row.cells for row in rows for name in placed.FIELDS)


def merged_rows(
    rows: Sequence[Row[Booking]], new: Listed, old: Listed, day: date | None, zone: tzinfo
) -> list[Row[Booking]]:
    """Give the `rows` of an upload, whose movements are `new`, as they would replace the `old`.

    With no column for them, it leaves the orders as they are. With a `day`, it replaces only the
    rows that are on that day in either list, and adds any new row whose time cannot be read.
    """
    same = {name: old[name] for name in new if name in old and _is_same(new[name], old[name])}
    # A row is known by its identity, since one may hold two movements and two may be alike.
    before = {id(new[name].row): movement.row for name, movement in same.items()}
    kept: dict[int, Row[Booking]] = {}
    keeps_orders = not has_orders(rows)
    if day:
        taken = {
            id(movement.row)
            for name, movement in new.items()
            if day_of(movement, zone) == day
            or (day_of(same[name], zone) == day if name in same else movement.stamp is None)
        }
        rows = [row for row in rows if id(row) in taken]
        gone = {id(movement.row) for movement in old.values() if day_of(movement, zone) == day}
        gone |= {id(before[each]) for each in taken if each in before}
        kept = {id(each.row): each.row for each in old.values() if id(each.row) not in gone}
    if keeps_orders:
        rows = [_with_order_of(before.get(id(row)), row) for row in rows]
    return [*kept.values(), *rows]


def _is_same(new: ListedMovement, old: ListedMovement) -> bool:
    """Whether two movements with one id are one. An id made from a ship's name serves each call."""
    if names_one_call(new) or not (new.stamp and old.stamp):
        return True
    return abs(new.stamp.start - old.stamp.start) <= NEXT_CALL


def _with_order_of(old: Row[Booking] | None, row: Row[Booking]) -> Row[Booking]:
    if old is None or len({ship_key(each.cells.get("vessel", "")) for each in (old, row)}) > 1:
        return row
    return replace(
        row, cells=row.cells | {n: old.cells[n] for n in placed.FIELDS if n in old.cells}
    )
