"""Laying one more edit over a port's amendments, without storing it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from tugcast.port.bookings.amendments import Amended, Amendments, Edit, listed_as


def with_values(
    amendments: Amendments,
    who: str,
    booking_id: str,
    values: dict[str, Any],
    before: Amended | None,
    now: datetime,
) -> Amendments:
    """The amendments as they would be with these values set on one booking."""
    listed = before.listed if before else None
    old = amendments.edits.get(booking_id, {})
    kept = {name: edit for name, edit in old.items() if name not in given_up(old, before)}
    ship, made_for = listed_as("vessel", listed), listed_as("time", listed)
    new = {k: Edit(v, listed_as(k, listed), who, now, now, ship=ship) for k, v in values.items()}
    # All of them are for the row as it now stands, whenever the movement turns out to be due.
    changed = {name: replace(edit, made_for=made_for) for name, edit in (kept | new).items()}
    entered = amendments.entered if before else [*amendments.entered, booking_id]
    return replace(amendments, edits={**amendments.edits, booking_id: changed}, entered=entered)


def given_up(fields: Iterable[str], before: Amended | None) -> list[str]:
    """Those of a booking's edited fields that a new change leaves behind."""
    if before is None:
        return [name for name in fields if name != "order"]
    return [name for name in fields if name in (*before.spent, *before.of_last_call)]
