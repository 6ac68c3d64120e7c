"""Movements, joined to their ships, basins and swings. Every one is accounted for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import UNREAD, Row
from tugcast.inputs.tables.words import fold, is_unknown, read_priority
from tugcast.port.bookings.booked import (
    USUAL_PRIORITY,
    Attendance,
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
from tugcast.port.bookings.swing_rules import PossibleSwing, possible_swings
from tugcast.port.lists.defects import all_thrusters_out
from tugcast.port.lists.words import KINDS, names_another_type
from tugcast.port.records import Booking, Handling, RegisteredShip
from tugcast.port.settings.port_file import Basin, PortSettings
from tugcast.port.ships.cases import ship_cases
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.port.ships.register import Register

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
        try:
            swing = None if cause else joiner.join(movement, listed)
        except InputError as error:
            bookings.wanted.append(_unusable(listed, cells.get("basin"), error))
            continue
        if swing:
            bookings.wanted.append(swing)
            continue
        bookings.skipped.append(Skipped(listed, cause or "no_swing"))
        if not cause:
            bookings.berthings.append(joiner.without_swing(movement, listed))
    bookings.problems += _listed_twice(bookings.wanted, lambda name: stem(movements[name])[1])
    return bookings


def _unusable(listed: ListedFacts, basin: str | None, error: InputError) -> UnusableMovement:
    unusable = UnusableMovement(listed, basin, str(error))
    if isinstance(error, BookingError):
        return replace(unusable, field=error.field, words=error.words)
    return unusable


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

    def join(self, movement: ListedMovement, listed: ListedFacts) -> BookedSwing | None:
        """None if the ship does not swing."""
        booking = movement.row.record
        if booking is None or movement.fault:
            raise InputError(movement.fault)
        doubt = None
        try:
            entry, remark = self._register.find(booking)
        except InputError as error:
            entry, remark, doubt = None, "", error
        vessel = entry.record if entry else None
        all_possible, notes = possible_swings(
            movement, booking, vessel.loa_m if vessel else booking.loa_m, self._settings.swing
        )
        if not all_possible:
            return None
        if doubt:
            raise doubt
        if vessel is None:
            if booking.loa_m is None:
                words = f"{remark} Add the ship to it, or its length to the booking."
                words = f"{words} {movement.row.cells.get(UNREAD, '')}".strip()
                raise BookingError(movement.row.where("vessel"), words, "vessel")
            name = booking.vessel or f"IMO {booking.imo}"
            vessel = RegisteredShip(name=name, imo=booking.imo, loa_m=booking.loa_m)
            notes.append(f"{remark} It is estimated from the booking.")
        elif remark:
            notes.append(remark)

        notes += _passed_over(movement, entry)
        if entry and (out := entry.cells.get("thrusters_out")):
            both = all_thrusters_out(f"{booking.thrusters_out} / {out}")
            booking = booking.model_copy(update={"thrusters_out": both})

        def swing(possible: PossibleSwing) -> BookedSwing:
            return self._swing(movement, booking, listed, vessel, possible, notes, entry)

        first, *others = map(swing, all_possible)
        for possible, each in zip(all_possible, (first, *others), strict=True):
            named = re.split(r" ?[,;/|] ?", booking.other_basins or "")
            for name in named if booking.other_basins else each.basin.alternatives:
                try:
                    if (
                        fold(name) != "no"
                        and self._basin(name, movement, "other_basins") is not each.basin
                    ):
                        each.elsewhere.append(swing(replace(possible, basin=name)))
                except InputError as error:
                    self._problems.append(str(error))
        first.others.extend(others)
        return first

    def without_swing(
        self, movement: ListedMovement, listed: ListedFacts
    ) -> BookedMovement | UnusableMovement:
        """A ship that does not swing still takes tugs by its size, if that can be told."""
        booking, settings, stamp = movement.row.record, self._settings, movement.stamp
        assert booking is not None
        assert stamp is not None
        unknown = UnusableMovement(
            listed,
            None,
            "It does not swing, and its size is not known, so the port's rules cannot give its "
            "tugs. Add the ship to the register, or its length or ordered tugs to the booking.",
            may_swing=False,
        )
        try:
            entry, _ = self._register.find(booking)
            vessel = entry.record if entry else None
            if vessel is None and booking.loa_m:
                vessel = RegisteredShip(name=listed.vessel or "Ship", loa_m=booking.loa_m)
            if vessel is None:
                return unknown
            ship_type = vessel.type or booking.type or settings.lists.default_type
            vessel = vessel.model_copy(update={"type": ship_type})
            water_m = max(basin.depth_m for basin in settings.basin) + _HIGHEST_TIDE_M
            draft_m = movement.draft_m(booking)
            cases = ship_cases(vessel, booking, draft_m, water_m, settings.method, self._own)
        except InputError:
            return unknown
        classes = [c for c in settings.vessel_class if c.includes(ship_type, vessel.loa_m)]
        attendance = Attendance.of(settings.fleet, None, booking, *classes)
        priority = listed.priority or next(
            (c.priority for c in classes if c.priority), USUAL_PRIORITY
        )
        return BookedMovement(
            listed, stamp.start, stamp.end, vessel, cases, [], attendance, priority
        )

    def _swing(
        self,
        movement: ListedMovement,
        booking: Booking,
        listed: ListedFacts,
        vessel: RegisteredShip,
        possible: PossibleSwing,
        notes: list[str],
        entry: Row[RegisteredShip] | None,
    ) -> BookedSwing:
        settings, stamp = self._settings, movement.stamp
        assert stamp is not None
        basin = self._basin(possible.basin, movement)
        notes = [*movement.notes, *notes]
        ship_type = vessel.type or booking.type
        # The port's usual type is no guide to a ship that is said to be of some other.
        said = (row.cells.get("type", "") for row in (entry, movement.row) if row)
        usual = possible.ship_type or settings.lists.default_type
        if ship_type is None and not any(map(names_another_type, said)) and (ship_type := usual):
            notes.append(f"Its type is not given, and is taken as {ship_type} from the port file.")
        vessel = vessel.model_copy(
            update={"type": ship_type, "beam_m": vessel.beam_m or booking.beam_m}
        )
        tidal = any(
            "level" in entry.provides and entry.serves(basin.id) for entry in settings.forecast
        )
        high_water_m = basin.depth_m
        if tidal:
            high_water_m += (
                2 * basin.mean_sea_level_m if basin.mean_sea_level_m else _HIGHEST_TIDE_M
            )
        try:
            cases = ship_cases(
                vessel, booking, movement.draft_m(booking), high_water_m, settings.method, self._own
            )
        except InputError as error:
            place = f"{listed.place}, with {entry.place}" if entry else listed.place
            at_fault = "draft_m" if movement.draft_m(booking) else None
            raise BookingError(place, str(error), at_fault) from None
        classes = [c for c in settings.vessel_class if c.includes(ship_type, vessel.loa_m)]
        offset = timedelta(minutes=possible.offset_min)
        if offset:
            way = "after" if possible.offset_min > 0 else "before"
            minutes = abs(possible.offset_min)
            notes.append(f"The swing is taken to start {minutes:g} min {way} the booked time.")
        return BookedSwing(
            listed,
            stamp.start + offset,
            stamp.end and stamp.end + offset,
            vessel,
            cases,
            notes,
            Attendance.of(settings.fleet, basin, booking, *classes),
            listed.priority or next((c.priority for c in classes if c.priority), USUAL_PRIORITY),
            basin,
            possible.start_heading_deg,
            possible.angle_deg,
            possible.direction,
            *settings.method.pace(booking, *classes, basin),
            possible.one_way,
        )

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
