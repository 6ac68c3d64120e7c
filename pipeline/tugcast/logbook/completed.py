"""Reading a port's list of completed movements, and finding the record of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import Calendar, looks_like_date
from tugcast.inputs.tables.table import read_table
from tugcast.inputs.tables.words import fold, is_unknown
from tugcast.inputs.text_file import SavedFile
from tugcast.logbook.entries import Done, Listing, PilotView, Team
from tugcast.logbook.record import Record
from tugcast.port.bookings.amendments import ship_key
from tugcast.port.bookings.ids import stem
from tugcast.port.bookings.listed import ListedMovement, list_movements
from tugcast.port.bookings.placed import read_placed
from tugcast.port.lists.layouts import BOOKINGS
from tugcast.port.settings.port_file import PortSettings

# A movement may be this far from its booked time, and still be the same one.
SAME_MOVEMENT = timedelta(hours=24)
_OWN_COLUMNS = {
    "tugs_used": "used-tugs actual-tugs tugs-attended tugs-actual",
    "fast_time": "fast tugs-fast tug-fast made-fast fast-at time-fast connected",
    "let_go_time": "let-go tugs-let-go tug-let-go let-go-at time-let-go cast-off released",
    "pilot_view": "pilot's-view pilots-view pilot-opinion pilot's-opinion",
}
_LAYOUT = replace(BOOKINGS, aliases={**BOOKINGS.aliases, **_OWN_COLUMNS})
_VIEWS: dict[str, PilotView] = {
    **dict.fromkeys(("toofew", "few", "notenough"), "too_few"),
    **dict.fromkeys(("right", "ok", "enough", "aboutright"), "right"),
    **dict.fromkeys(("toomany", "many"), "too_many"),
}


@dataclass(frozen=True)
class Completed:
    """One movement of the list. `id` is the list's own, or else one made from the ship's name."""

    place: str
    id: str
    has_own_id: bool
    time: datetime
    listing: Listing
    done: Done


def read_completed(
    file: SavedFile, settings: PortSettings, fleet: Sequence[str], now: datetime
) -> tuple[list[Completed], list[str], list[str]]:
    """Read the movements, with why each other row gives none, and the reader's warnings."""
    zone = ZoneInfo(settings.lists.timezone or settings.port.timezone)
    table = read_table(file, "", _LAYOUT, settings.for_list(BOOKINGS.name))
    cells = (row.cells.get(name, "") for row in table.rows for name in ("fast_time", "let_go_time"))
    remedy = 'Set lists.date_order to "day_first" or "month_first".'
    calendar = Calendar(cells, settings.lists.date_order, now, {}, remedy)
    found, problems = [], list(table.problems)
    for movement in list_movements(table, settings, zone, now):
        try:
            if not movement.implied:
                found.append(_completed(movement, fleet, calendar, zone, now))
        except InputError as error:
            problems.append(str(error))
    return found, list(dict.fromkeys(problems)), list(table.warnings)


def _completed(
    movement: ListedMovement, fleet: Sequence[str], calendar: Calendar, zone: tzinfo, now: datetime
) -> Completed:
    row, stamp, booking = movement.row, movement.stamp, movement.row.record
    if movement.fault or not (stamp and booking):
        raise InputError(movement.fault or f"{row.place}: has no date. Add one.")
    if movement.cancelled or stamp.start > now:
        why = "is cancelled" if movement.cancelled else "is still to come"
        raise InputError(f"{row.place}: {why}, so it is not closed.")
    if movement.of_call:
        raise InputError(f"{row.place}: is a whole call. Give each movement a row of its own.")
    # Where a list has the tugs used, its other tugs are only those that were ordered.
    has_used = "tugs_used" in row.columns
    column = row.columns.get("ordered_tugs")
    if column and not has_used and re.search("order|book", column.header.casefold()):
        raise InputError(f"The column '{column.header}' is not what was used. Add 'Tugs used'.")
    cells = {"ordered_tugs": row.cells.get("tugs_used", "")} if has_used else row.cells
    if (used := read_placed(cells, fleet)) is None:
        raise InputError(f"{row.place}: gives no tugs. Add their names or number, or 0 for none.")
    if any(not re.search(r"[^\W\d]", word) or word[0].isdigit() for word in used.unknown):
        raise InputError(f"{row.place}: its tugs are neither names nor a number. Correct them.")
    view = row.cells.get("pilot_view", "")
    if not is_unknown(view) and fold(view) not in _VIEWS:
        raise InputError(f"{row.where('pilot_view')}: write too few, right or too many.")

    def time_of(name: str, near: datetime) -> datetime | None:
        text = row.cells.get(name, "")
        is_dated = looks_like_date(text)
        try:
            day = "" if is_dated else f"{near.astimezone(zone):%Y-%m-%d}"
            read = None if is_unknown(text) else calendar.read(day, text, zone)
        except InputError as error:
            raise InputError(f"{row.where(name)}: {error}") from None
        if read is None or read.end:
            return None
        # A bare hour may be on the other side of midnight.
        days = (0,) if is_dated or (stamp.end and name == "fast_time") else (0, -1, 1)
        wall = read.start.astimezone(zone)
        return min((wall + timedelta(days=n) for n in days), key=lambda time: abs(time - near))

    fast_at = time_of("fast_time", stamp.start)
    done = Done(
        tugs=Team.of(used),
        fast_at=fast_at,
        let_go_at=time_of("let_go_time", fast_at or stamp.start),
        pilot_view=_VIEWS.get(fold(view)),
    )
    listing = Listing(
        vessel=booking.vessel or f"IMO {booking.imo}",
        ship_type=booking.type,
        loa_m=booking.loa_m,
        kind=movement.kind,
        berth=" / ".join(movement.berths) or None,
        booked_time=stamp.start,
        time_confirmed=not stamp.end,
    )
    return Completed(row.place, *stem(movement), stamp.start, listing, done)


def match(completed: Sequence[Completed], records: Sequence[Record]) -> dict[int, Record]:
    """Find each row's record, by the row's number: that of the same movement, nearest in time."""
    by_key: dict[str, list[Record]] = {}
    for record in records:
        for key in {record.movement_id, ship_key(record.name)}:
            by_key.setdefault(key, []).append(record)
    pairs = []
    for number, row in enumerate(completed):
        own = by_key.get(row.id, []) if row.has_own_id else []
        for record in [*own, *by_key.get(ship_key(row.listing.vessel or ""), [])]:
            kinds, gap = {row.listing.kind, record.listing.kind} - {None}, _gap(row, record)
            if len(kinds) < 2 and gap <= SAME_MOVEMENT:
                rank = record not in own, bool(record.listing.left_out), gap
                pairs.append((rank, number, record))
    found: dict[int, Record] = {}
    taken = set()
    for _, number, record in sorted(pairs, key=lambda pair: pair[:2]):
        if number not in found and (record.movement_id, record.call_number) not in taken:
            found[number] = record
            taken.add((record.movement_id, record.call_number))
    return found


def _gap(row: Completed, record: Record) -> timedelta:
    start, end = record.listing.booked_time, record.listing.ends
    if not (start and end):
        return timedelta.max
    return max(min(start, end) - (row.listing.ends or row.time), row.time - end, timedelta(0))
