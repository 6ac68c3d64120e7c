"""From a vessel in the register to the ship that the physics swings."""

from dataclasses import replace

from tugcast.physics.default_coefficients import UfcCurrent, blendermann_wind
from tugcast.physics.ship import End, Hull, Ship
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.own_coefficients import OwnCoefficients, best_match
from tugcast.port.ships.particulars import hull_at
from tugcast.port.ships.types import PROPORTIONS, Loading
from tugcast.units import TONNE_FORCE_N

# Tankers and bulkers draw about 0.35 of their beam loaded and 0.17 in ballast.
_BALLAST_BELOW_DRAFT_PER_BEAM = 0.28


def model_ship(
    vessel: RegisteredShip,
    method: MethodSettings,
    own: OwnCoefficients,
    *,
    draft_m: float | None = None,
    loading: Loading | None = None,
    thrusters_out: str = "none",
    engine_out: bool = False,
) -> tuple[Ship, list[str]]:
    """The ship as booked, and what was assumed. `InputError` if its figures cannot be right."""
    hull, assumptions = hull_at(vessel, draft_m, method.water_density_kg_m3)
    usual = PROPORTIONS[vessel.known_type]
    loading, is_guessed = loading_of(vessel, hull, loading)
    if is_guessed and usual.ballast_wind:
        assumptions.append(f"Loading is taken as {loading}, from the draft and beam.")
    if engine_out:
        assumptions.append("The engine is out, so the tugs hold all the fore-and-aft load.")

    wind_table = best_match(own.wind, vessel.known_type, loading)
    current_table = best_match(own.current, vessel.known_type, loading)
    for load, tables, match in (
        ("wind", own.wind, wind_table),
        ("current", own.current, current_table),
    ):
        if tables and not match:
            assumptions.append(
                f"No {load} table is given for {vessel.type}, {loading}: the default applies."
            )
    if wind_table is None:
        profile = usual.ballast_wind if loading is Loading.BALLAST else None
        profile = profile or usual.wind
        if vessel.windage_centre_x_m is not None:
            profile = replace(profile, centre=vessel.windage_centre_x_m / hull.loa_m)
        wind_table = blendermann_wind(hull, profile)

    fore, aft, thruster_assumptions = _ends(vessel, hull, method, thrusters_out)
    ship = Ship(hull, fore, aft, wind_table, current_table or UfcCurrent(hull), engine_out)
    return ship, assumptions + thruster_assumptions


def loading_of(vessel: RegisteredShip, hull: Hull, booked: Loading | None) -> tuple[Loading, bool]:
    """Say whether a ship is loaded or in ballast, and whether that is a guess from her draft."""
    if booked:
        return booked, False
    if vessel.loading and hull.draft_m == (vessel.draft_m or hull.draft_m):
        return vessel.loading, False
    is_light = hull.draft_m < _BALLAST_BELOW_DRAFT_PER_BEAM * hull.beam_m
    has_ballast = PROPORTIONS[vessel.known_type].ballast_wind
    return Loading.BALLAST if is_light and has_ballast else Loading.LOADED, True


def _ends(
    vessel: RegisteredShip, hull: Hull, method: MethodSettings, thrusters_out: str
) -> tuple[End, End, list[str]]:
    assumptions, counted = [], []

    def thrust_n(name: str, rating_t: float | None, power_kw: float | None) -> float:
        rating_n = (power_kw or 0) * method.thruster_newtons_per_kw
        if rating_t is not None:
            rating_n = rating_t * TONNE_FORCE_N
        if rating_n and thrusters_out in (name, "both"):
            assumptions.append(f"The {name} thruster is out of order.")
            return 0.0
        force_n = rating_n * method.thruster_effectiveness
        if force_n:
            counted.append(f"{name} {force_n / TONNE_FORCE_N:.1f} t")
        return force_n

    usual_x_m = method.tug_point_fraction * hull.lpp_m
    fore = End(
        vessel.fore_tug_x_m or usual_x_m,
        vessel.bow_thruster_x_m or usual_x_m,
        thrust_n("bow", vessel.bow_thruster_t, vessel.bow_thruster_kw),
    )
    aft = End(
        vessel.aft_tug_x_m or -usual_x_m,
        vessel.stern_thruster_x_m or -usual_x_m,
        thrust_n("stern", vessel.stern_thruster_t, vessel.stern_thruster_kw),
    )
    relied_on = f"Thrusters counted on, estimated: {', '.join(counted)}."
    return fore, aft, [*assumptions, relied_on if counted else "No thruster is counted on."]
