"""Movements, joined to their ships, basins and swings. Every one is accounted for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import UNREAD, Row
from tugcast.inputs.tables.words import fold, is_unknown, read_priority
from tugcast.port.bookings.berth_calls import berth_calls
from tugcast.port.bookings.booked import (
    USUAL_PRIORITY,
    Attendance,
    BerthCall,
    BookedMovement,
    BookedSwing,
    BookingError,
    ListedFacts,
    Skipped,
    UnusableMovement,
)
from tugcast.port.bookings.ids import stem
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.bookings.placed import read_placed
from tugcast.port.bookings.swing_rules import PossibleSwing, possible_swings, rules_without_swing
from tugcast.port.lists.defects import all_thrusters_out
from tugcast.port.lists.words import KINDS, names_another_type
from tugcast.port.records import Booking, Handling, RegisteredShip
from tugcast.port.settings.lists import SwingRule
from tugcast.port.settings.port_file import Basin, PortSettings, VesselClass
from tugcast.port.ships.cases import ship_cases
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.port.ships.register import Register
from tugcast.port.ships.types import ShipType

# High water where a basin has a tide but no stated mean sea level.
_HIGHEST_TIDE_M = 6.0


@dataclass
class Bookings:
    """The movements to assess, those that are skipped, and the problems met in joining them."""

    wanted: list[BookedSwing | UnusableMovement] = field(default_factory=list)
    berthings: list[BookedMovement | UnusableMovement] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def join_bookings(
    movements: Mapping[str, ListedMovement],
    register: Register,
    settings: PortSettings,
    own: OwnCoefficients,
    tug_names: Sequence[str],
) -> Bookings:
    """Join each movement to its ship, basin and swing. `movements` are by id."""
    bookings, seen = Bookings(), set()
    joiner = _Joiner(register, settings, own, bookings.problems)
    idle = () if any(rule.terminal for rule in settings.swing) else ("terminal",)
    for movement_id, movement in movements.items():
        cells, stamp = movement.row.cells, movement.stamp
        listed = ListedFacts(
            movement_id,
            movement.row.place,
            cells.get("vessel") or cells.get("imo"),
            movement.kind,
            movement.berths[0] or None,
            stamp.start if stamp else None,
            time_confirmed=not (stamp and stamp.end),
            placed=read_placed(cells, tug_names, movement.ordered_for),
            escorted=movement.escorted,
            priority=_priority(movement, bookings.problems),
            handling=movement.row.record or Handling(),
        )
        # A call may be listed once for each terminal that works it.
        content = (movement.kind, stamp, *sorted(c for c in cells.items() if c[0] not in idle))
        repeated = content in seen and not stem(movement)[1] and stamp and not stamp.end
        seen.add(content)
        cause = "repeated" if repeated else _cause_to_skip(movement, settings)
        joined = None if cause else joiner.join(movement, listed)
        if isinstance(joined, BookedSwing) or (
            isinstance(joined, UnusableMovement) and joined.may_swing
        ):
            bookings.wanted.append(joined)
            continue
        bookings.skipped.append(Skipped(listed, cause or "no_swing"))
        if joined:
            bookings.berthings.append(joined)
    bookings.problems += _listed_twice(bookings.wanted, lambda name: stem(movements[name])[1])
    return bookings


def _listed_twice(
    wanted: Sequence[BookedSwing | UnusableMovement], has_own_id: Callable[[str], bool]
) -> Iterator[str]:
    """A problem for each movement with no id that has the ship, kind and minute of another."""
    first: dict[object, ListedFacts] = {}
    for listed in (each.listed for each in wanted if isinstance(each, BookedSwing)):
        key = fold(listed.vessel or ""), listed.kind, listed.time
        other = first.setdefault(key, listed)
        if other is not listed and listed.time_confirmed and not has_own_id(listed.id):
            yield (
                f"{listed.place}: {listed.vessel} is in the list twice at that time, and tugs are "
                "ordered for both. Remove one row."
            )


def _priority(movement: ListedMovement, problems: list[str]) -> int | None:
    text = movement.row.cells.get("priority", "")
    if (priority := read_priority(text)) is None and not is_unknown(text):
        problems.append(
            f"{movement.row.where('priority')}: '{text}' is ignored. Write 1 (served first) to 9, "
            "or high, normal or low."
        )
    return priority


def _passed_over(movement: ListedMovement, entry: Row[RegisteredShip] | None) -> list[str]:
    """Notes on what the booking and the register say that could not be used."""
    cells, notes = movement.row.cells, []
    if (
        movement.kind is None
        and not is_unknown(kind := cells.get("kind", ""))
        and fold(kind) not in KINDS
    ):
        notes.append(
            f"Its kind, '{kind}', is not understood. Translate it under "
            "[lists.bookings.values.kind]."
        )
    for whose, row in (("booking", movement.row), ("register", entry)):
        if row and UNREAD in row.cells:
            notes.append(f"Not used from the {whose}: {row.cells[UNREAD]}")
    return notes


def _cause_to_skip(movement: ListedMovement, settings: PortSettings) -> str | None:
    locode, wanted = movement.row.cells.get("locode"), settings.lists.locode
    if locode and wanted and fold(locode) != fold(wanted):
        return "other_port"
    if movement.cancelled:
        return "cancelled"
    return None if movement.stamp or movement.fault else "no_date"


def _after(minutes: float) -> str:
    return f"{abs(minutes):g} min {'before' if minutes < 0 else 'after'} the booked time"


@dataclass(frozen=True)
class _Entry:
    """A movement with its ship, her `row` in the register if she has one, and what is assumed."""

    movement: ListedMovement
    listed: ListedFacts
    booking: Booking
    vessel: RegisteredShip
    row: Row[RegisteredShip] | None
    notes: list[str]


class _Joiner:
    def __init__(
        self,
        register: Register,
        settings: PortSettings,
        own: OwnCoefficients,
        problems: list[str],
    ) -> None:
        self._register, self._settings, self._own = register, settings, own
        self._problems = problems

    def join(
        self, movement: ListedMovement, listed: ListedFacts
    ) -> BookedMovement | UnusableMovement | None:
        """Join one movement. None if it is a craft that never takes tugs."""
        booking, rules, may_swing = movement.row.record, self._settings.swing, True
        try:
            if booking is None or movement.fault:
                raise InputError(movement.fault)
            loa_m = self._known_length_m(booking)
            all_possible, notes = possible_swings(movement, booking, loa_m, rules)
            if all_possible:
                return self._with_swings(self._entry(movement, listed, notes), all_possible)
            may_swing, fitting = False, rules_without_swing(movement, booking, loa_m, rules)
            if any(rule.tugs for rule in fitting) or listed.placed or listed.escorted:
                return self._without_swing(self._entry(movement, listed, []), fitting)
        except InputError as error:
            unusable = UnusableMovement(
                listed, movement.row.cells.get("basin"), str(error), may_swing
            )
            if isinstance(error, BookingError):
                return replace(unusable, field=error.field, words=error.words)
            return unusable
        return None

    def _known_length_m(self, booking: Booking) -> float | None:
        try:
            row, _ = self._register.find(booking)
        except InputError:  # which matters only if she takes tugs
            row = None
        return row.record.loa_m if row and row.record else booking.loa_m

    def _entry(self, movement: ListedMovement, listed: ListedFacts, notes: list[str]) -> _Entry:
        """Find a movement's ship in the register, or else estimate her from the booking."""
        booking = movement.row.record
        assert booking is not None
        row, remark = self._register.find(booking)
        vessel = row.record if row else None
        if vessel is None:
            if booking.loa_m is None:
                words = f"{remark} Add the ship to it, or its length to the booking."
                words = f"{words} {movement.row.cells.get(UNREAD, '')}".strip()
                raise BookingError(movement.row.where("vessel"), words, "vessel")
            name = booking.vessel or f"IMO {booking.imo}"
            vessel = RegisteredShip(name=name, imo=booking.imo, loa_m=booking.loa_m)
            remark = f"{remark} It is estimated from the booking."
        notes = [*movement.notes, *notes, *filter(None, [remark]), *_passed_over(movement, row)]
        if row and (out := row.cells.get("thrusters_out")):
            both = all_thrusters_out(f"{booking.thrusters_out} / {out}")
            booking = booking.model_copy(update={"thrusters_out": both})
        return _Entry(movement, listed, booking, vessel, row, notes)

    def _with_swings(self, entry: _Entry, all_possible: Sequence[PossibleSwing]) -> BookedSwing:
        swings = [self._swing(entry, possible) for possible in all_possible]
        for possible, swing in zip(all_possible, swings, strict=True):
            names: Sequence[str] = swing.basin.alternatives
            if entry.booking.other_basins:
                names = re.split(r" ?[,;/|] ?", entry.booking.other_basins)
            for name in (name for name in names if fold(name) != "no"):
                try:
                    if self._basin(name, entry.movement, "other_basins") is not swing.basin:
                        swing.elsewhere.append(self._swing(entry, replace(possible, basin=name)))
                except InputError as error:
                    self._problems.append(str(error))
        return replace(swings[0], others=swings[1:])

    def _swing(self, entry: _Entry, possible: PossibleSwing) -> BookedSwing:
        settings, basin = self._settings, self._basin(possible.basin, entry.movement)
        calls = berth_calls(entry.movement, entry.booking.side, settings.berth, swings=True)
        booked = self._booked(entry, calls, [basin], possible.ship_type, possible.offset_min)
        if possible.offset_min:
            booked.assumptions.append(f"The swing is taken to start {_after(possible.offset_min)}.")
        classes = self._classes(booked.vessel)
        rate_deg_min, acceleration_deg_min2 = settings.method.pace(entry.booking, *classes, basin)
        return BookedSwing(
            **vars(booked),
            basin=basin,
            start_heading_deg=possible.start_heading_deg,
            angle_deg=possible.angle_deg,
            direction=possible.direction,
            rate_deg_min=rate_deg_min,
            acceleration_deg_min2=acceleration_deg_min2,
            one_way=possible.one_way,
        )

    def _without_swing(self, entry: _Entry, rules: Sequence[SwingRule]) -> BookedMovement:
        """Where several rules could apply, her tugs attend from the first's time to the last's."""
        settings, offsets_min = self._settings, [rule.offset_min for rule in rules]
        calls = berth_calls(entry.movement, entry.booking.side, settings.berth, swings=False)
        places = [settings.place_of(call.berth) for call in calls if call.berth]
        if len(places) < len(calls):
            places += settings.basin
        ship_type = next((rule.type for rule in rules if rule.type), None)
        booked = self._booked(entry, calls, places, ship_type, min(offsets_min))
        if any(offsets_min):
            times = " or ".join(_after(minutes) for minutes in sorted(set(offsets_min)))
            booked.assumptions.append(f"She is taken to be off her berth {times}.")
        after_s = booked.attendance.after_s + 60 * (max(offsets_min) - min(offsets_min))
        return replace(booked, attendance=replace(booked.attendance, after_s=after_s))

    def _booked(
        self,
        entry: _Entry,
        calls: tuple[BerthCall, ...],
        places: Sequence[Basin],
        usual_type: ShipType | None,
        offset_min: float,
    ) -> BookedMovement:
        """Model the ship for the `places` where she may be handled, and time her tugs."""
        settings, movement, booking = self._settings, entry.movement, entry.booking
        notes, ship_type = list(entry.notes), entry.vessel.type or booking.type
        # The port's usual type is no guide to a ship that is said to be of some other.
        said = (row.cells.get("type", "") for row in (entry.row, movement.row) if row)
        usual_type = usual_type or settings.lists.default_type
        if ship_type is None and usual_type and not any(map(names_another_type, said)):
            ship_type = usual_type
            notes.append(f"Its type is not given, and is taken as {ship_type} from the port file.")
        beam_m = entry.vessel.beam_m or booking.beam_m
        vessel = entry.vessel.model_copy(update={"type": ship_type, "beam_m": beam_m})
        draft_m, water_m = movement.draft_m(booking), max(map(self._high_water_m, places))
        try:
            cases = ship_cases(vessel, booking, draft_m, water_m, settings.method, self._own)
        except InputError as error:
            place = entry.listed.place + (f", with {entry.row.place}" if entry.row else "")
            raise BookingError(place, str(error), "draft_m" if draft_m else None) from None
        classes, stamp, offset = (
            self._classes(vessel),
            movement.stamp,
            timedelta(minutes=offset_min),
        )
        assert stamp is not None
        all_times = [Attendance.of(settings.fleet, place, booking, *classes) for place in places]
        priorities = [entry.listed.priority, *(each.priority for each in classes)]
        return BookedMovement(
            entry.listed,
            stamp.start + offset,
            stamp.end + offset if stamp.end else None,
            vessel,
            cases,
            notes,
            Attendance.longest(all_times),
            next(filter(None, priorities), USUAL_PRIORITY),
            calls,
        )

    def _classes(self, vessel: RegisteredShip) -> list[VesselClass]:
        return [c for c in self._settings.vessel_class if c.includes(vessel.type, vessel.loa_m)]

    def _high_water_m(self, place: Basin) -> float:
        sources = [each for each in self._settings.forecast if each.serves(place.basin_id)]
        if not any("level" in each.provides for each in sources):
            return place.depth_m
        return place.depth_m + (2 * (place.mean_sea_level_m or 0) or _HIGHEST_TIDE_M)

    def _basin(self, name: str, movement: ListedMovement, column: str = "basin") -> Basin:
        basins = self._settings.basin
        for label in (
            lambda b: b.id.casefold() == name.casefold(),
            lambda b: fold(name) in (fold(b.id), fold(b.name or b.id)),
        ):
            if basin := next(filter(label, basins), None):
                return basin
        known = ", ".join(basin.id for basin in basins)
        words = f"the port has no basin '{name}'. Use one of {known}."
        raise BookingError(movement.row.where(column), words, column)
