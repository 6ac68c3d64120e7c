"""The movements in a list of bookings. A row that is a whole call holds two."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import Row, Table
from tugcast.inputs.tables.dates import Calendar, Stamp, looks_like_date, without_midnight
from tugcast.inputs.tables.table import read_table
from tugcast.inputs.tables.words import bare_ship_name, fold, is_unknown
from tugcast.inputs.tables.zones import LOCAL, own_offset, stated_zone, zone_named
from tugcast.inputs.text_file import SavedFile
from tugcast.port.bookings.feeds.reading import read_feed
from tugcast.port.lists.layouts import BOOKINGS, TIME_FIELDS
from tugcast.port.lists.words import ANSWERS, KINDS, is_at_sea, is_cancelled, says_yes
from tugcast.port.records import Booking
from tugcast.port.settings.lists import Habits
from tugcast.port.settings.port_file import PortSettings

# The fields that time each half of a call, best first. A ship may wait days between arriving and
# berthing.
_CLOCKS = {
    "arrival": ("berthed_", "berthing_", "arrived_", "arrival_"),
    "departure": ("departed_", "departure_"),
}
_SHIFT_CLOCKS = ("departure_", "berthing_", "arrival_")
_EITHER_BERTH = re.compile(r" (?:/|-?>|or) (?=\D)")
_TAGS = {"pob": None} | {tag: KINDS[tag] for tag in KINDS if re.fullmatch("[ea]t[abds]", tag)}
_ORDER_REMEDY = 'Set lists.date_order to "day_first" or "month_first".'
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class ListedMovement:
    """One arrival, departure or shift of a list's row.

    `stamp` is None if the time is blank or there is a `fault`. `kind` is None if unknown. `implied`
    marks the other half of a call, on a row that is about one movement.
    """

    row: Row[Booking]
    kind: str | None = None
    stamp: Stamp | None = None
    fault: str = ""
    of_call: bool = False
    implied: bool = False
    notes: list[str] = field(default_factory=list)
    # The time that its tugs were ordered for, if it has since been re-timed.
    ordered_for: Stamp | None = None

    @property
    def cancelled(self) -> bool:
        cells = self.row.cells
        marked = any(is_cancelled(cells.get(name, "")) for name in ("status", "time"))
        return marked or ANSWERS.get(fold(cells.get("cancelled", ""))) == "yes"

    @property
    def escorted(self) -> bool:
        return says_yes(self.row.cells.get("escort"))

    @property
    def shift_ends(self) -> tuple[list[str], list[str]] | None:
        """The berths that a shift leaves and reaches, if the list tells them apart.

        An end that the list does not give is one blank.
        """
        cells = {name: text for name, text in self.row.cells.items() if not is_unknown(text)}
        leaves, reaches = cells.get("from_berth", ""), cells.get("to_berth", "")
        if self.kind != "shift" or not (leaves or reaches):
            return None
        leaves, reaches = leaves or cells.get("berth", ""), reaches or cells.get("berth", "")
        return _EITHER_BERTH.split(leaves), _EITHER_BERTH.split(reaches)

    @property
    def berths(self) -> list[str]:
        """Where it may swing: either end of a shift, or of 'A / B'. One blank if not known."""
        return [name for text in self._berth_texts() for name in _EITHER_BERTH.split(text)]

    @property
    def other_places(self) -> dict[str, bool]:
        """The row's other places, each with whether it is likely to be a berth of this movement.

        A blank stands for the end of a shift that the list does not give.
        """
        cells, berths = self.row.cells, self.berths
        near_end = {"arrival": "to_berth", "departure": "from_berth"}.get(self.kind or "")
        places = {}
        for name in ("berth_name", "from_berth", "to_berth", "other_berths"):
            for place in _EITHER_BERTH.split(cells.get(name, "")):
                is_likely = name == "other_berths" or (name == near_end and not self.of_call)
                is_far_end = near_end and name in ("from_berth", "to_berth") and name != near_end
                if not (is_unknown(place) or place in berths or is_far_end):
                    places[place] = is_likely and not is_at_sea(place)
        ends = [cells.get(name, "") for name in ("berth", "from_berth", "to_berth", "other_berths")]
        is_half_told = self.kind == "shift" and len({e for e in ends if not is_unknown(e)}) == 1
        return places | ({"": True} if is_half_told and len(berths) == 1 else {})

    def _berth_texts(self) -> list[str]:
        known = {
            name: text
            for name in ("berth", "to_berth", "from_berth")
            if not (is_unknown(text := self.row.cells.get(name, "")) or text.startswith("#"))
        }
        if "berth" in known and self.kind in _CLOCKS:
            return [known["berth"]]
        if self.implied or self.of_call:  # From and To are then the last and the next port
            return [
                known.get("berth")
                or next((t for t in known.values() if self.implied and not is_at_sea(t)), "")
            ]
        ends = {"arrival": ["to_berth"], "departure": ["from_berth"]}.get(self.kind or "", known)
        return [known[end] for end in ends if end in known and not is_at_sea(known[end])] or [""]

    def draft_m(self, booking: Booking) -> float | None:
        own = {"arrival": booking.arrival_draft_m, "departure": booking.departure_draft_m}
        drafts = (booking.draft_m, booking.fore_draft_m, booking.aft_draft_m)
        either_m = max(filter(None, own.values()), default=None) if self.kind not in own else None
        return own.get(self.kind or "") or max(filter(None, drafts), default=either_m)

    def noting(self, note: str) -> "ListedMovement":
        return replace(self, notes=[*self.notes, note])


def read_bookings(file: SavedFile, sheet: str, settings: PortSettings) -> Table[Booking]:
    """The rows of a list of bookings, which may be a table or a feed."""
    own = settings.for_list(BOOKINGS.name, settings.port.name)
    table = read_feed(file, own) or read_table(file, sheet, BOOKINGS, own)
    if table.rows:
        return table
    empty = f"{file.path}: holds no booking. Check that it was exported whole."
    return replace(table, warnings=[*table.warnings, empty])


def list_movements(
    table: Table[Booking], habits: Habits, zone: tzinfo, now: datetime
) -> list[ListedMovement]:
    """The movements in a list's rows. Times that name no zone are on the clocks of `zone`."""
    texts = (row.cells.get(name, "") for row in table.rows if row.record for name in TIME_FIELDS)
    calendar = Calendar(texts, habits.lists.date_order, now, _TAGS, _ORDER_REMEDY)
    movements = [
        each for row in table.rows for each in _RowReader(row, calendar, zone, habits).movements()
    ]

    def key(movement: ListedMovement) -> tuple[str, str | None]:
        cells = movement.row.cells
        return fold(bare_ship_name(cells.get("vessel", ""))) or cells.get("imo", ""), movement.kind

    stated: dict[tuple[str, str | None], list[datetime]] = {}
    for movement in movements:
        if movement.stamp and not movement.implied:
            stated.setdefault(key(movement), []).append(movement.stamp.start)
    return [
        m
        for m in movements
        if not (
            m.implied
            and m.stamp
            and any(abs(t - m.stamp.start) < _DAY for t in stated.get(key(m), []))
        )
    ]


class _RowReader:
    def __init__(self, row: Row[Booking], calendar: Calendar, zone: tzinfo, habits: Habits) -> None:
        self._row, self._calendar, self._zone = row, calendar, zone
        self._present = {*row.columns, *row.cells}
        self._zone_is_set = bool(habits.lists.timezone)

    def movements(self) -> list[ListedMovement]:
        row, kind = self._row, self._kind()
        halves = {k: self._first(k, clocks) for k, clocks in _CLOCKS.items() if self._has(clocks)}
        if len(halves) == 2:
            halves["departure"] = self._after(*halves.values())
        own = self._first(kind, ("",)) if "time" in row.cells else ListedMovement(row, kind)
        filled = {k: half for k, half in halves.items() if half.stamp or half.fault}
        if not (own.stamp or own.fault):
            if kind is None and filled:
                return self._call(list(halves.values()))
            own = filled.get(kind or "") or self._first(kind, (*self._other_clocks(kind), ""))
        if not (own.stamp or own.fault):
            named = next((name for name in TIME_FIELDS if name in self._present), "time")
            return [replace(own, fault=f"{row.where(named)}: has no date. Add one.")]
        return [own, *self._other_half(own, filled)]

    def _kind(self) -> str | None:
        """The kind that the row states. Some lists leave it to 'From' and 'To'."""
        cells = self._row.cells
        ends = {"arrival": cells.get("from_berth", ""), "departure": cells.get("to_berth", "")}
        at_sea = [kind for kind, place in ends.items() if is_at_sea(place)]
        return KINDS.get(fold(cells.get("kind", ""))) or (at_sea[0] if len(at_sea) == 1 else None)

    def _has(self, clocks: tuple[str, ...]) -> bool:
        return any(
            f"{clock}{part}" in self._present for clock in clocks for part in ("date", "time")
        )

    def _other_clocks(self, kind: str | None) -> tuple[str, ...]:
        """The clocks to fall back on: a list with only an ETA column uses it for every kind."""
        return () if self._has(_CLOCKS.get(kind or "", ())) else _SHIFT_CLOCKS

    def _call(self, halves: list[ListedMovement]) -> list[ListedMovement]:
        halves = [replace(half, of_call=len(halves) > 1) for half in halves]
        # Where the list has its own word for the kind, a time's header does not settle it.
        said = self._row.cells.get("kind", "")
        if not is_unknown(said) or (len(halves) == 1 and "kind" in self._row.columns):
            halves = [
                replace(half, kind=half.stamp.kind if half.stamp else None) for half in halves
            ]
        first, last = halves[0].stamp, halves[-1].stamp
        if first and last and (last.end or last.start) < first.start:
            doubt = "The list has the ship leaving before it arrives: check both times."
            return [half.noting(doubt) for half in halves]
        return halves[:1] if self._row.fault and not (first or last) else halves

    def _after(self, arrival: ListedMovement, departure: ListedMovement) -> ListedMovement:
        """The departure, moved to the next day if it shares a date and has an earlier hour."""
        cells, first, last = self._row.cells, arrival.stamp, departure.stamp
        dated = "departure_date" in cells or looks_like_date(cells.get("departure_time", ""))
        if dated or not (first and last) or last.end or last.start >= first.start:
            return departure
        wall = last.start.astimezone(self._zone) + _DAY
        moved = replace(departure, stamp=replace(last, start=wall.astimezone(UTC)))
        return moved.noting("Its hour is before the arrival's, so it is taken as the next day.")

    def _other_half(
        self, own: ListedMovement, filled: dict[str, ListedMovement]
    ) -> list[ListedMovement]:
        """The call's other movement. Times that run backward are instead one passage's ends."""
        stamps = {kind: half.stamp.start for kind, half in filled.items() if half.stamp}
        if (
            len(stamps) < 2
            or own.kind == "shift"
            or not own.stamp
            or stamps["departure"] <= stamps["arrival"]
        ):
            return []
        time = own.stamp.start
        other = max(stamps, key=lambda kind: (kind != own.kind, abs(stamps[kind] - time)))
        half = replace(filled[other], of_call=True, implied=True)
        return [half.noting(f"It has no row of its own, and is taken from the {other} time.")]

    def _first(self, kind: str | None, clocks: tuple[str, ...]) -> ListedMovement:
        """The movement as timed by the first of the clocks that is filled in."""
        row = self._row
        for clock in clocks:
            names = [f"{clock}date", f"{clock}time"]
            day, time = (row.cells.get(name, "") for name in names)
            named = names[bool(time and not day)]
            # A 'Date' beside 'ETA' is its day, but a dash under 'ATD' is no time at all.
            if clock and not day and (not is_unknown(time) or fold(time).startswith("tb")):
                names[0], day = "date", row.cells.get("date", "")
            if names[1] in self._present and not time:
                day = without_midnight(day)
            try:
                stamp = self._calendar.read(day, time, self._zone_of(names))
            except InputError as error:
                return ListedMovement(row, kind, None, row.fault or f"{row.where(named)}: {error}")
            if stamp:
                notes = list(filter(None, [stamp.assumption]))
                return ListedMovement(row, kind or stamp.kind, stamp, row.fault, notes=notes)
        return ListedMovement(row, kind, None, row.fault)

    def _zone_of(self, names: list[str]) -> tzinfo:
        """The zone that the row or its headers state for these fields, or else the list's."""
        row = self._row
        stated = [row.columns[name].unit for name in reversed(names) if name in row.columns]
        if not is_unknown(text := row.cells.get("timezone", "")):
            stated.insert(0, stated_zone(f"time zone: {text}") or text)
        name = next(filter(None, stated), LOCAL)
        # A port that writes CET means its own clocks, in summer too.
        if (
            name != "lst"
            and not name.startswith("utc")
            and own_offset(name, self._zone) is not None
        ):
            return self._zone
        try:
            return zone_named(name, self._zone)
        except InputError as error:
            if self._zone_is_set:
                return self._zone
            raise InputError(f'{error} Set lists.timezone, like "Asia/Kolkata".') from None
