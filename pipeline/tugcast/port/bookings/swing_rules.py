"""From a movement to the swings that it may need, by the port's rules and its own columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from tugcast.inputs.tables.words import fold
from tugcast.physics.steps import Direction
from tugcast.port.bookings.booked import BookingError
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.records import Booking
from tugcast.port.settings.berths import is_named
from tugcast.port.settings.lists import SwingRule
from tugcast.port.ships.types import ShipType


@dataclass(frozen=True)
class PossibleSwing:
    """One swing that a movement may make. With `one_way`, the rule allows only its direction."""

    basin: str
    start_heading_deg: float
    angle_deg: float
    direction: Direction | None
    offset_min: float
    ship_type: ShipType | None
    one_way: bool = False


def possible_swings(
    movement: ListedMovement, booking: Booking, loa_m: float | None, rules: Sequence[SwingRule]
) -> tuple[list[PossibleSwing], list[str]]:
    """Every swing that could apply, none if the ship does not swing, and what was unknown."""
    others: list[str] = []
    by_berth = [_candidates(movement, berth, booking, loa_m, rules) for berth in movement.berths]
    # A second place counts if a rule names it, or if it alone stands between the ship and no tugs.
    stays_put = not any(rule.has_swing for found, _ in by_berth for rule in found)
    for place, is_likely in movement.other_places.items():
        found, doubts = _candidates(movement, place, booking, loa_m, rules)
        is_ruled = place and any(rule.berth and rule.has_swing for rule in found)
        if is_ruled or (is_likely and stays_put and any(rule.has_swing for rule in found)):
            by_berth.append((found, doubts if place else ["other berth"]))
            if place:
                others.append(place)
    candidates = [rule for found, _ in by_berth for rule in found]
    unknown = list(dict.fromkeys(name for _, names in by_berth for name in names))
    own = any(v is not None for v in (booking.basin, booking.start_heading_deg, booking.angle_deg))
    swinging = [rule for rule in candidates if rule.has_swing]
    if booking.basin:
        # A rule's heading belongs to its own basin.
        swinging = [
            rule for rule in swinging if fold(rule.basin or "") == fold(booking.basin)
        ] or swinging
    if all(found for found, _ in by_berth) and not swinging and not own:
        return [], []
    if not swinging:
        return [_own_swing(movement, booking, bool(rules))], []

    all_possible = {
        PossibleSwing(
            booking.basin or rule.basin or "",
            _first(booking.start_heading_deg, rule.start_heading_deg),
            booking.angle_deg or rule.angle_deg,
            booking.direction if "direction" in booking.model_fields_set else rule.direction,
            rule.offset_min,
            rule.type,
            one_way=rule.direction is not None,
        ): None
        for rule in swinging
    }
    notes = [f"The list also names {place}, where it is taken to swing." for place in others]
    if unknown:
        outcome = (
            "it is taken to swing"
            if len(all_possible) == 1
            else f"the order covers {len(all_possible)} possible swings, and the hardest is shown"
        )
        notes.append(f"The list does not give its {' or '.join(unknown)}, so {outcome}.")
    elif len(all_possible) > 1:
        notes.append(
            "It could swing at either berth, so the order covers both and the harder is shown."
        )
    if (
        booking.basin
        and booking.start_heading_deg is None
        and fold(swinging[0].basin or "") != fold(booking.basin)
    ):
        notes.append(f"The start heading is that of the rule for basin {swinging[0].basin}.")
    return list(all_possible), notes


def rules_without_swing(
    movement: ListedMovement, booking: Booking, loa_m: float | None, rules: Sequence[SwingRule]
) -> list[SwingRule]:
    """List the rules that could apply to a movement which has no possible swing."""
    by_berth = (_candidates(movement, berth, booking, loa_m, rules)[0] for berth in movement.berths)
    return [rule for found in by_berth for rule in found]


def _first(*numbers: float | None) -> float:
    return next(number for number in numbers if number is not None)


def _own_swing(movement: ListedMovement, booking: Booking, has_rules: bool) -> PossibleSwing:
    if booking.basin and booking.start_heading_deg is not None and booking.angle_deg:
        return PossibleSwing(
            booking.basin,
            booking.start_heading_deg,
            booking.angle_deg,
            booking.direction,
            0.0,
            None,
        )
    lacking = [
        name
        for name in ("basin", "start_heading_deg", "angle_deg")
        if getattr(booking, name) is None
    ]
    if len(lacking) < 3 and not has_rules:
        place = f"{movement.row.place}, column {lacking[0]}"
        raise BookingError(place, "is missing. Add it, or a [[swing]] rule.", lacking[0])
    facts = {
        "berth": " or ".join(movement.berths),
        "terminal": booking.terminal,
        "kind": movement.kind,
        "side": booking.side,
    }
    said = ", ".join(f"{name} '{fact}'" for name, fact in facts.items() if fact)
    which = f"it ({said})" if said else "it"
    raise BookingError(
        movement.row.place,
        f"no [[swing]] rule in the port file covers {which}. Add one, with swings = false if the "
        "ship does not swing.",
        "basin",
        typed="No swing rule covers it. Give its basin, start heading and angle.",
    )


def _candidates(
    movement: ListedMovement,
    berth: str,
    booking: Booking,
    loa_m: float | None,
    rules: Sequence[SwingRule],
) -> tuple[list[SwingRule], list[str]]:
    """The first rule that fits, after any that might if more were known."""
    candidates: list[SwingRule] = []
    unknown: dict[str, None] = {}
    for rule in rules:
        sized = bool({"min_loa_m", "max_loa_m"} & rule.model_fields_set)
        fits = {
            "berth": _named(berth, rule.berth),
            "terminal": _named(booking.terminal or "", rule.terminal),
            "kind": rule.kind is None or (movement.kind and movement.kind in rule.kind),
            "side": rule.side is None or (booking.side and booking.side == rule.side),
            "length": not sized or (loa_m and rule.min_loa_m <= loa_m <= rule.max_loa_m),
        }
        if False not in fits.values():
            candidates.append(rule)
            doubts = [name for name, fit in fits.items() if fit is None]
            unknown |= dict.fromkeys(doubts)
            if not doubts:
                return candidates, list(unknown)
    # That some possible case has no swing says nothing of the cases that no rule covers.
    return candidates if any(rule.has_swing for rule in candidates) else [], list(unknown)


def _named(name: str, patterns: Sequence[str] | None) -> bool | None:
    """None if the list leaves the name blank, and the rule is not for blanks."""
    if patterns is None:
        return True
    if is_named(name, patterns):
        return True
    return False if name else None
