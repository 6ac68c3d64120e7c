"""The ships that a booking could mean, where its type or draft is unknown. See docs/method.md."""

from dataclasses import dataclass
from functools import lru_cache

from tugcast.errors import InputError
from tugcast.physics.ship import Ship
from tugcast.port.lists.words import says_yes
from tugcast.port.records import Booking, RegisteredShip
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.model import loading_of, model_ship
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.port.ships.types import PROPORTIONS, Loading, ShipType

# Between them these have the most windage and the most mass. The lengths are the longest afloat.
_TYPES_UP_TO_M = {
    ShipType.CONTAINER: 500,
    ShipType.BULKER: 500,
    ShipType.CRUISE: 370,
    ShipType.CAR_CARRIER: 270,
}


@dataclass(frozen=True)
class ShipCase:
    """One ship that a booking could mean.

    With `may_not_float` her draft is a guess, so she is swung with the least clearance allowed.
    """

    ship: Ship
    type: ShipType
    assumptions: list[str]
    may_not_float: bool = False
    is_laden: bool = False


# Every edit joins the whole list again, and nearly all of its ships are as they were.
_modelled = lru_cache(maxsize=1024)(model_ship)


def ship_cases(
    vessel: RegisteredShip,
    booking: Booking,
    draft_m: float | None,
    deepest_water_m: float,
    method: MethodSettings,
    own: OwnCoefficients,
) -> list[ShipCase]:
    """The ships that a booking could mean: at least one, or `InputError` if none is possible."""
    types = (
        [vessel.type]
        if vessel.type
        else [t for t, most in _TYPES_UP_TO_M.items() if vessel.loa_m <= most]
    )
    cases, faults = [], []
    for ship_type in types:
        notes = []
        if vessel.type is None:
            notes.append(f"Its type is not known, so the worst of {', '.join(types)} is taken.")
        drafts_m: list[float | None] = [draft_m]
        if draft_m is None and vessel.draft_m:
            notes.append("No draft is booked, so the register's is used.")
        elif draft_m is None:
            light_m, deep_m = _draft_range_m(
                vessel, ship_type, deepest_water_m / (1 + method.min_under_keel_fraction)
            )
            drafts_m = [light_m, deep_m]
            notes.append(
                f"No draft is known, so the worst of {light_m:g} m and {deep_m:g} m is taken. "
                "Its under-keel clearance is not checked."
            )
        for number, each_m in enumerate(drafts_m):
            typed = vessel.model_copy(update={"type": ship_type})
            try:
                ship, assumptions = _modelled(
                    typed,
                    method,
                    own,
                    draft_m=each_m,
                    loading=booking.loading,
                    thrusters_out=booking.thrusters_out,
                    engine_out=says_yes(booking.engine_out),
                )
            except InputError as error:
                faults.append(error)
            else:
                is_laden = loading_of(typed, ship.hull, booking.loading)[0] is Loading.LOADED
                cases.append(ShipCase(ship, ship_type, notes + assumptions, number > 0, is_laden))
    # A guess at the type may not fit the figures. With the type known, every case must.
    if not cases or (faults and vessel.type):
        raise faults[0]
    return cases


def _draft_range_m(
    vessel: RegisteredShip, ship_type: ShipType, floats_m: float
) -> tuple[float, float]:
    usual = PROPORTIONS[ship_type]
    beam_m = vessel.beam_m or vessel.loa_m / usual.length_per_beam
    least, most, deepest_m = usual.drafts
    light_m = least * beam_m
    return round(light_m, 1), round(max(min(most * beam_m, deepest_m, floats_m), light_m), 1)
