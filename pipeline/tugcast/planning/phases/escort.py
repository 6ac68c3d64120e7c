"""The escort: the steering pull that a tanker demands, and what each tug can give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.engines import drive_named
from tugcast.planning.fleet.roster import Leg, Slot
from tugcast.planning.fleet.tugs import FleetTug
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.orders import EscortSettings
from tugcast.port.ships.types import ShipType

MOST_IN_TANDEM = 3
# Deadweight over Loa cubed, from a 330 m tanker of 320,000 t and a 183 m one of 50,000 t.
_DEADWEIGHT_T_M3 = 0.009


@dataclass(frozen=True, eq=False)
class EscortNeed:
    """The steering pull that an escort must give, and that each tug can, shaped (tug,).

    `remarks` are the calculator's own assumptions and warnings.
    """

    demand_t: float
    steering_t: Floats
    deadweight_t: float
    remarks: list[str]


def escort_need(
    vessel: RegisteredShip, tugs: Sequence[FleetTug], settings: EscortSettings
) -> EscortNeed | None:
    """Work out a tanker's escort. The method covers no other ship."""
    # The calculators' models take a while to import, and few ports escort.
    from tugcast.calculators.steering.fleet import EscortTug, escort_cover

    if vessel.type not in (None, ShipType.TANKER):
        return None
    dwt_t = vessel.deadweight_t or round(_DEADWEIGHT_T_M3 * vessel.loa_m**3, -2)
    escorts = [
        EscortTug(
            tug.name,
            tug.pull_t,
            drive_named(tug.listed.drive),
            tug.listed.speed_kn,
            tug.listed.steering_pull_t,
        )
        for tug in tugs
    ]
    cover = escort_cover(dwt_t, escorts, speed_kn=settings.speed_kn, rudder_deg=settings.rudder_deg)
    steering_t = np.array([rating.steering_t or 0.0 for rating in cover.ratings])
    return EscortNeed(cover.demand_t, steering_t, dwt_t, [*cover.assumptions, *cover.warnings])


def escort_slot(handling: Slot, kind: str | None, settings: EscortSettings) -> Slot:
    """Time the escort: an arrival's stays until her swing starts, and a departure's joins then."""
    times, escort_s = handling.attendance, 60.0 * settings.duration_min
    before_s = 0.0 if kind == "departure" else times.before_s + escort_s
    after_s = 0.0 if kind == "arrival" else handling.duration_s + times.after_s + escort_s
    attendance = replace(times, before_s=before_s, after_s=after_s)
    return replace(handling, duration_s=0.0, attendance=attendance, leg=Leg.ESCORT)
