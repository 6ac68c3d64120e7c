"""The least that a ship is given whatever the weather: by the port's rules, or else by custom."""

from collections.abc import Sequence
from dataclasses import dataclass

from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.settings.port_file import PortSettings, VesselClass
from tugcast.port.ships.types import ShipType

EACH_END_FROM_M, ONE_TUG_FROM_M = 250, 100
_HANDY_TYPES = (ShipType.CRUISE, ShipType.FERRY)


@dataclass(frozen=True)
class Minimum:
    """The `tugs` and their total `pull_t` that the port requires of a ship.

    `customary` is only advised, where the port has no rule: 1 tug, or 2 for one at each end.
    """

    tugs: int = 0
    pull_t: float = 0.0
    customary: int = 0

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
    of_classes = Minimum.of(classes)
    return Minimum(
        max(of_classes.tugs, settings.method.min_tugs),
        of_classes.pull_t,
        0 if has_own or settings.order.cover == "forecast" else _customary(booked),
    )


def _customary(booked: BookedMovement) -> int:
    ship, loa_m = booked.cases[0].ship, booked.vessel.loa_m
    if booked.vessel.type in _HANDY_TYPES and ship.fore.thruster_n and ship.aft.thruster_n:
        return 0
    if loa_m >= EACH_END_FROM_M:
        return 2
    return int(loa_m >= ONE_TUG_FROM_M and not ship.fore.thruster_n)
