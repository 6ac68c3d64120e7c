"""The least that a ship is given whatever the weather: by the port's rules, or else by custom."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.settings.port_file import PortSettings, VesselClass
from tugcast.port.ships.types import ShipType

EACH_END_FROM_M, ONE_TUG_FROM_M = 250, 100
HEAVY_FROM_T = 50_000
_HEAVY_TYPES = (ShipType.TANKER, ShipType.BULKER)
_HANDY_TYPES = (ShipType.CRUISE, ShipType.FERRY)


@dataclass(frozen=True)
class Minimum:
    """The `tugs` and their total `pull_t` that the port requires of a ship.

    `customary` is only advised, where the port has no rule: 1 tug, or 2 for one at each end.
    So is `heavy_pull_t`, which is for braking a laden tanker or bulker and for losing a tug.
    """

    tugs: int = 0
    pull_t: float = 0.0
    customary: int = 0
    heavy_pull_t: float = 0.0

    @classmethod
    def of(cls, classes: Sequence[VesselClass]) -> "Minimum":
        """The most that any of these classes requires."""
        return cls(
            max((each.min_tugs or 0 for each in classes), default=0),
            max((each.min_pull_t or 0.0 for each in classes), default=0.0),
        )


def classes_of(
    ship_type: ShipType | None, loa_m: float | None, settings: PortSettings
) -> list[VesselClass]:
    """The port's classes that a ship is in, or could be in if its type or length is not known."""
    return [
        each
        for each in settings.vessel_class
        if each.includes(ship_type or each.type, loa_m or each.min_loa_m)
    ]


def minimum_for(booked: BookedMovement, settings: PortSettings) -> Minimum:
    """Give the least that this ship moves with."""
    classes = classes_of(booked.vessel.type, booked.vessel.loa_m, settings)
    has_own = "min_tugs" in settings.method.model_fields_set
    has_own |= any(each.min_tugs is not None for each in classes)
    minimum = Minimum.of(classes)
    minimum = replace(minimum, tugs=max(minimum.tugs, settings.method.min_tugs))
    if settings.order.cover == "forecast":
        return minimum
    if all(each.min_pull_t is None for each in classes):
        minimum = replace(minimum, heavy_pull_t=_heavy_pull_t(booked, settings))
    return minimum if has_own else replace(minimum, customary=_customary(booked))


def _heavy_pull_t(booked: BookedMovement, settings: PortSettings) -> float:
    """Give 40 t and 60 t more for each 100,000 t that she displaces. The rule is second-hand."""
    laden = [case for case in booked.cases if case.is_laden and case.type in _HEAVY_TYPES]
    volume_m3 = max((case.ship.hull.volume_m3 for case in laden), default=0.0)
    weight_t = round(volume_m3 * settings.method.water_density_kg_m3 / 1000)
    return 40 + 60 * weight_t / 100_000 if weight_t >= HEAVY_FROM_T else 0.0


def _customary(booked: BookedMovement) -> int:
    ship, loa_m = booked.cases[0].ship, booked.vessel.loa_m
    if booked.vessel.type in _HANDY_TYPES and ship.fore.thruster_n and ship.aft.thruster_n:
        return 0
    if loa_m >= EACH_END_FROM_M:
        return 2
    return int(loa_m >= ONE_TUG_FROM_M and not ship.fore.thruster_n)
