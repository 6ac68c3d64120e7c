"""Which ships are tried, in which basins, with which swings and drafts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from tugcast.errors import InputError, did_you_mean
from tugcast.inputs.tables.cells import Row
from tugcast.inputs.tables.dates import Stamp
from tugcast.inputs.tables.words import fold
from tugcast.physics.steps import Direction
from tugcast.port.bookings.booked import BookedSwing, UnusableMovement
from tugcast.port.bookings.joining import join_bookings
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.loading import PortFiles
from tugcast.port.records import Booking, RegisteredShip
from tugcast.port.settings.lists import SwingRule
from tugcast.port.settings.port_file import Basin, PortSettings

_DEFAULT_HEADINGS_DEG = (0.0, 90.0, 180.0, 270.0)
_RULE_CONDITIONS = ("berth", "terminal", "kind", "side")
# Every hour is tried, so the time that a booking must have means nothing.
_ANY_TIME = Stamp(datetime(2000, 1, 1, tzinfo=UTC))


@dataclass(frozen=True)
class Choices:
    """What the command line narrows or overrides."""

    ships: Sequence[str] = ()
    basins: Sequence[str] = ()
    heading_deg: float | None = None
    draft_m: float | None = None
    extra_tug_t: float | None = None


@dataclass(frozen=True)
class ShipSwing:
    """One ship in one basin. An hour is workable only if each of its swings is."""

    name: str
    swings: list[BookedSwing]
    origins: list[str]

    @property
    def vessel(self) -> RegisteredShip:
        return self.swings[0].vessel

    @property
    def basin(self) -> Basin:
        return self.swings[0].basin

    @property
    def drafts_m(self) -> list[float]:
        return sorted({case.ship.hull.draft_m for swing in self.swings for case in swing.cases})

    @property
    def turns(self) -> list[str]:
        def words(swing: BookedSwing) -> str:
            way = f" to {swing.direction}" if swing.direction else ""
            return f"{swing.angle_deg:g}°{way} from {swing.start_heading_deg:03g}°"

        return list(dict.fromkeys(map(words, self.swings)))


@dataclass(frozen=True)
class _Turn:
    basin: str
    heading_deg: float
    angle_deg: float = 180.0
    direction: Direction | None = None
    kind: str | None = None


def choose_ship_swings(
    files: PortFiles, booked: Sequence[BookedSwing], choices: Choices
) -> tuple[list[ShipSwing], list[str]]:
    """Each ship in each of its basins, in the register's order, and why any is left out."""
    rows = {repr(row.record): row for row in files.vessels.rows if row.record}.values()
    if not rows:
        raise InputError(f"{files.path}: its register has no ship to try. Set port.vessels.")
    names = [row.record.name for row in rows if row.record]
    ships = _chosen("--ship", "the register", choices.ships, names)
    ids = _chosen("--basin", "the port", choices.basins, [b.id for b in files.settings.basin])
    ship_swings, left_out = [], []
    for row in rows:
        if not (vessel := row.record) or vessel.name not in ships:
            continue
        own = [
            each
            for swing in booked
            for each in (swing, *swing.others)
            if (each.vessel.name, each.vessel.loa_m) == (vessel.name, vessel.loa_m)
        ]
        try:
            ship_swings += _of_ship(files, row.place, vessel, own, ids, choices)
        except InputError as error:
            left_out.append(f"{vessel.name} is left out: {error}")
    if not ship_swings:
        raise InputError(left_out[0])
    return ship_swings, left_out


def _chosen(option: str, owner: str, asked: Sequence[str], known: list[str]) -> list[str]:
    def meant(name: str) -> list[str]:
        exact = [each for each in known if each == name]
        if found := exact or [each for each in known if fold(each) == fold(name)]:
            return found
        remedy = did_you_mean(name, known) or f" Use one like '{known[0]}'."
        raise InputError(f"{option}: {owner} has no '{name}'.{remedy}")

    return list(dict.fromkeys(each for name in asked for each in meant(name))) or known


def _of_ship(
    files: PortFiles,
    place: str,
    vessel: RegisteredShip,
    own: list[BookedSwing],
    basin_ids: list[str],
    choices: Choices,
) -> list[ShipSwing]:
    settings = files.settings
    rules = _rules_for(vessel, settings.swing)
    turns = _turns(settings, vessel, rules, own, basin_ids, choices)
    known_m = {case.ship.hull.draft_m for swing in own for case in swing.cases}
    known_m |= {vessel.draft_m} if vessel.draft_m else set()
    drafts_m: list[float | None] = [choices.draft_m]
    # Where the engine has guessed a draft, it must go on saying so.
    guessed = any(case.may_not_float for swing in own for case in swing.cases)
    if choices.draft_m is None and known_m and not guessed:
        drafts_m = [*sorted({min(known_m), max(known_m)})]
    types = (*(swing.vessel.type for swing in own), *(rule.type for rule in rules))
    lent_type = types[0] if types and len(set(types[: len(own) or None])) == 1 else None

    def ship_swing(basin: Basin) -> ShipSwing:
        here = {turn: origin for turn, origin in turns.items() if turn.basin == basin.id}
        bookings = [
            (
                turn.kind,
                Booking(
                    vessel=vessel.name,
                    imo=vessel.imo,
                    loa_m=vessel.loa_m,
                    type=lent_type,
                    draft_m=draft_m,
                    basin=basin.id,
                    start_heading_deg=turn.heading_deg,
                    angle_deg=turn.angle_deg,
                    direction=turn.direction,
                    other_basins="no",
                ),
            )
            for turn in here
            for draft_m in drafts_m
        ]
        swings = _joined(files, place, bookings)
        if lent_type and not vessel.type:
            note = f"Its type is taken as {lent_type}, from its bookings or the [[swing]] rules."
            swings = [replace(each, assumptions=[*each.assumptions, note]) for each in swings]
        return ShipSwing(vessel.name, swings, list(dict.fromkeys(here.values())))

    return [ship_swing(b) for b in settings.basin if any(turn.basin == b.id for turn in turns)]


def _rules_for(vessel: RegisteredShip, rules: Sequence[SwingRule]) -> list[SwingRule]:
    """The swing rules that could apply to a ship of this length, at some berth."""
    fitting: list[SwingRule] = []
    for rule in rules:
        hidden = any(
            all(getattr(earlier, key) in (None, getattr(rule, key)) for key in _RULE_CONDITIONS)
            for earlier in fitting
        )
        if rule.min_loa_m <= vessel.loa_m <= rule.max_loa_m and not hidden:
            fitting.append(rule)
    return fitting


def _turns(
    settings: PortSettings,
    vessel: RegisteredShip,
    rules: list[SwingRule],
    own: list[BookedSwing],
    basin_ids: list[str],
    choices: Choices,
) -> dict[_Turn, str]:
    """The turns to try for a ship, each with where it comes from."""
    ids = {basin.id.casefold(): basin.id for basin in settings.basin}
    by_kind = any(row.kind for row in settings.guideline)
    roomy = _roomy(vessel, [basin for basin in settings.basin if basin.id in basin_ids])
    roomy = basin_ids if choices.basins else roomy
    turns = {
        _Turn(s.basin.id, s.start_heading_deg, s.angle_deg, s.direction, kind): "bookings"
        for s in own
        for kind in [s.listed.kind if by_kind else None]
    }
    for rule in rules:
        if rule.tugs and rule.basin and rule.start_heading_deg is not None:
            turn = _Turn(
                ids[rule.basin.casefold()], rule.start_heading_deg, rule.angle_deg, rule.direction
            )
            for kind in rule.kind if by_kind and rule.kind else [None]:
                if turn.basin in roomy:
                    turns.setdefault(replace(turn, kind=kind), "rules")
    turns = {turn: origin for turn, origin in turns.items() if turn.basin in basin_ids}
    asked = choices.basins or choices.ships or choices.heading_deg is not None
    never = rules and not any(rule.has_swing for rule in rules)
    if never and not turns and not asked:
        raise InputError("by the [[swing]] rules it does not swing. Name it with --ship.")
    used = {turn.basin for turn in turns}
    wanted = [
        basin for basin in basin_ids if basin in (used if used and not choices.basins else roomy)
    ]
    if choices.heading_deg is not None:
        return {_Turn(basin, choices.heading_deg): "option" for basin in wanted}
    return turns | {
        _Turn(basin, heading_deg): "default"
        for basin in wanted
        if basin not in used
        for heading_deg in _DEFAULT_HEADINGS_DEG
    }


def _roomy(vessel: RegisteredShip, basins: list[Basin]) -> list[str]:
    """The basins that could hold it at high water, or else the widest, to show why it cannot."""
    return [
        basin.id
        for basin in basins
        if vessel.loa_m < basin.diameter_m
        and (vessel.draft_m or 0) < basin.depth_m + 2 * (basin.mean_sea_level_m or 0)
    ] or [max(basins, key=lambda basin: basin.diameter_m).id]


def _joined(
    files: PortFiles, place: str, bookings: list[tuple[str | None, Booking]]
) -> list[BookedSwing]:
    """Trial bookings joined as real ones are, to get the same hull, pace and estimates."""
    movements = {
        str(number): ListedMovement(
            Row(place, {"id": str(number)}, record=booking), kind, _ANY_TIME
        )
        for number, (kind, booking) in enumerate(bookings)
    }
    settings = files.settings.model_copy(update={"swing": ()})
    swings = []
    for each in join_bookings(movements, files.register, settings, files.own, []).wanted:
        if isinstance(each, UnusableMovement):
            raise InputError(each.reason.replace(f"{place}, with ", ""))
        swings.append(each)
    return swings
