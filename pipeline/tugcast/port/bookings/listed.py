"""The movements in a list of bookings. A row that is a whole call holds two."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from tugcast.errors import InputError
from tugcast.inputs.tables import headers
from tugcast.inputs.tables.cells import Row, Table, make_rows
from tugcast.inputs.tables.dates import Calendar, Stamp, looks_like_date
from tugcast.inputs.tables.sheets import is_workbook
from tugcast.inputs.tables.table import Layout, read_table
from tugcast.inputs.tables.words import CANCELLED, KINDS, bare_ship_name, fold, is_unknown
from tugcast.inputs.text_file import SavedFile
from tugcast.port.bookings.feeds import is_feed, read_feed
from tugcast.port.records import Booking
from tugcast.port.settings.lists import Habits

# The fields that time each half of a call, best first. A ship may wait days between arriving and
# berthing.
_CLOCKS = {
    "arrival": ("berthed_", "berthing_", "arrived_", "arrival_"),
    "departure": ("departed_", "departure_"),
}
_SHIFT_CLOCKS = ("departure_", "berthing_", "arrival_")
_TIME_FIELDS = [name for name in Booking.model_fields if name.endswith(("time", "date"))]
_LAYOUT = Layout(Booking, headers.BOOKINGS, [["vessel", "imo"], _TIME_FIELDS], max_rows=10_000)
_AT_SEA = re.compile(r"^(open ?)?sea$|\b(anchor(age)?|roads)\b|^pilot( station)?$", re.IGNORECASE)
_EITHER_BERTH = re.compile(r" (?:/|-?>|or) (?=\D)")
_YES = {"y", "yes", "true", "x", "1"}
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
        marked = any(fold(cells.get(name, "")) in CANCELLED for name in ("status", "time"))
        return marked or fold(cells.get("cancelled", "")) in _YES

    @property
    def escorted(self) -> bool:
        return fold(self.row.cells.get("escort", "")) in {*_YES, "escort", "escorted", "required"}

    @property
    def berths(self) -> list[str]:
        """Where it may swing: either end of a shift, or of 'A / B'. One blank if not known."""
        return [name for text in self._berth_texts() for name in _EITHER_BERTH.split(text)]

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
                or next((t for t in known.values() if self.implied and not _AT_SEA.search(t)), "")
            ]
        ends = {"arrival": ["to_berth"], "departure": ["from_berth"]}.get(self.kind or "", known)
        return [known[end] for end in ends if end in known and not _AT_SEA.search(known[end])] or [
            ""
        ]

    def draft_m(self, booking: Booking) -> float | None:
        own = {"arrival": booking.arrival_draft_m, "departure": booking.departure_draft_m}
        drafts = (booking.draft_m, booking.fore_draft_m, booking.aft_draft_m)
        either_m = max(filter(None, own.values()), default=None) if self.kind not in own else None
        return own.get(self.kind or "") or max(filter(None, drafts), default=either_m)

    def noting(self, note: str) -> "ListedMovement":
        return replace(self, notes=[*self.notes, note])


def read_bookings(file: SavedFile, sheet: str, habits: Habits) -> Table[Booking]:
    """The rows of a list of bookings, which may be a table or a feed."""
    if not is_workbook(file) and is_feed(text := file.decode(habits.lists.encoding)[0]):
        lists = habits.lists.model_copy(update={"units": {}, "decimal": "."})
        raw_rows = read_feed(str(file.path), text, _LAYOUT.max_rows)
        return Table(
            make_rows(raw_rows, Booking, habits.model_copy(update={"lists": lists}).for_tables()),
            [],
            [],
        )
    return read_table(file, sheet, _LAYOUT, habits.for_tables())


def list_movements(
    table: Table[Booking], habits: Habits, zone: tzinfo, now: datetime
) -> list[ListedMovement]:
    """The movements in a list's rows. Times that name no zone are on the clocks of `zone`."""
    texts = (row.cells.get(name, "") for row in table.rows if row.record for name in _TIME_FIELDS)
    calendar = Calendar(texts, habits.lists.date_order, now, _TAGS, _ORDER_REMEDY)
    movements = [each for row in table.rows for each in _RowReader(row, calendar, zone).movements()]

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
    def __init__(self, row: Row[Booking], calendar: Calendar, zone: tzinfo) -> None:
        self._row, self._calendar, self._zone = row, calendar, zone
        self._present = {*row.columns, *row.cells}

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
            named = next((name for name in _TIME_FIELDS if name in self._present), "time")
            return [replace(own, fault=f"{row.where(named)}: has no date. Add one.")]
        return [own, *self._other_half(own, filled)]

    def _kind(self) -> str | None:
        """Some lists leave it to 'From' and 'To'."""
        cells = self._row.cells
        ends = {"arrival": cells.get("from_berth", ""), "departure": cells.get("to_berth", "")}
        at_sea = [kind for kind, place in ends.items() if _AT_SEA.search(place)]
        return KINDS.get(fold(cells.get("kind", ""))) or (at_sea[0] if len(at_sea) == 1 else None)

    def _has(self, clocks: tuple[str, ...]) -> bool:
        return any(
            f"{clock}{part}" in self._present for clock in clocks for part in ("date", "time")
        )

    def _other_clocks(self, kind: str | None) -> tuple[str, ...]:
        """A list with only an ETA column uses it for every kind of movement."""
        return () if self._has(_CLOCKS.get(kind or "", ())) else _SHIFT_CLOCKS

    def _call(self, halves: list[ListedMovement]) -> list[ListedMovement]:
        halves = [replace(half, of_call=len(halves) > 1) for half in halves]
        first, last = halves[0].stamp, halves[-1].stamp
        if first and last and (last.end or last.start) < first.start:
            doubt = "The list has the ship leaving before it arrives: check both times."
            return [half.noting(doubt) for half in halves]
        return halves[:1] if self._row.fault and not (first or last) else halves

    def _after(self, arrival: ListedMovement, departure: ListedMovement) -> ListedMovement:
        """With one date for both, an earlier hour of departure is on the next day."""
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
        """Not if the times run the other way: they are then the start and end of one passage."""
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
        """By the first of the clocks that is filled in."""
        row = self._row
        for clock in clocks:
            names = [f"{clock}date", f"{clock}time"]
            day, time = (row.cells.get(name, "") for name in names)
            named = names[bool(time and not day)]
            # A 'Date' beside 'ETA' is its day, but a dash under 'ATD' is no time at all.
            if clock and not day and (not is_unknown(time) or fold(time).startswith("tb")):
                names[0], day = "date", row.cells.get("date", "")
            if names[1] in self._present and not time:
                day = re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", day)
            try:
                stamp = self._calendar.read(day, time, self._zone_of(names))
            except InputError as error:
                return ListedMovement(row, kind, None, row.fault or f"{row.where(named)}: {error}")
            if stamp:
                notes = list(filter(None, [stamp.assumption]))
                return ListedMovement(row, kind or stamp.kind, stamp, row.fault, notes=notes)
        return ListedMovement(row, kind, None, row.fault)

    def _zone_of(self, names: list[str]) -> tzinfo:
        for name in reversed(names):
            if (column := self._row.columns.get(name)) and column.unit:
                return timezone(timedelta(hours=int(column.unit.removeprefix("utc") or 0)))
        return self._zone
