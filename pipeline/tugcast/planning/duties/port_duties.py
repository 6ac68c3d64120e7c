"""Every duty in a run: the berthings, the escorts, and the orders that no swing stands behind."""

from collections.abc import Sequence
from dataclasses import dataclass

from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import swing_duration_s
from tugcast.planning.duties.berthing import UnswungMovement, unswung_movement
from tugcast.planning.duties.duty import Duty, as_ordered, is_ahead
from tugcast.planning.duties.escort import EscortNeed, escort_need
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.port.bookings.booked import USUAL_PRIORITY, Attendance, ListedFacts, UnusableMovement
from tugcast.port.loading import Port


@dataclass(frozen=True)
class PortDuties:
    """`ahead` are the duties to plan, and `for_unusable` those of them whose rows are at fault.

    `unswung` are the movements within the run that do not swing. `escorts` are by movement id.
    """

    ahead: list[Duty]
    for_unusable: list[Duty]
    unswung: list[UnswungMovement]
    escorts: dict[str, EscortNeed]

    @staticmethod
    def of_orders(unworked: Sequence[SwungMovement]) -> list[Duty]:
        """Tugs ordered by count are busy even for a swing that no team can be planned for."""
        return [
            as_ordered(placed, swung.slot, swung.booked.priority)
            for swung in unworked
            if (placed := swung.booked.listed.placed) and any(p.unnamed for p in placed.parts)
        ]


def port_duties(
    port: Port,
    all_swung: Sequence[SwungMovement],
    forecasts: dict[str, Forecast],
    horizon: Horizon,
    roster: Roster,
) -> PortDuties:
    """Gather the duties of these swings, and of the port's movements that have none."""
    settings = port.settings
    unswung = [
        unswung_movement(each, settings, forecasts)
        for each in port.skipped
        if each.cause == "no_swing" and is_ahead(each.listed, horizon)
    ]
    ships = [
        *((s.booked.listed, s.booked.vessel, s.slot, s.booked.priority) for s in all_swung),
        *((u.skipped.listed, u.skipped.vessel, u.duty.slot, u.duty.priority) for u in unswung),
    ]
    escorts = {
        listed.id: escort_need(listed, vessel, slot, priority, roster, settings.escort)
        for listed, vessel, slot, priority in ships
        if listed.escorted
    }
    outside = {swung.slot.id for swung in all_swung if swung.outside}
    for_unusable = [
        as_ordered(listed.placed, listed_slot(listed, port), listed.priority or USUAL_PRIORITY)
        for listed in (each.listed for each in port.bookings if isinstance(each, UnusableMovement))
        if listed.placed and listed.time_confirmed and is_ahead(listed, horizon)
    ]
    ahead = [
        *(each.duty for each in unswung if each.basis not in (None, "none")),
        *(each.duty for name, each in escorts.items() if each.duty and name not in outside),
        *for_unusable,
    ]
    return PortDuties(ahead, for_unusable, unswung, escorts)


def listed_slot(listed: ListedFacts, port: Port, *, swings: bool = True) -> Slot:
    """The slot of a movement from the list alone. One that may swing is given a half turn."""
    assert listed.time is not None
    duration_s = swing_duration_s(180, *port.settings.method.pace()) * swings
    attendance = Attendance.of(port.settings.fleet, None, listed.handling)
    names = listed.placed.names if listed.placed else ()
    return Slot(listed.id, listed.time.timestamp(), duration_s, attendance, names)
