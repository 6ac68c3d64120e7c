"""The tugs that are spoken for before the fleet is planned: those under way, and those ordered."""

from collections.abc import Sequence

import numpy as np

from tugcast.planning.duties.port_duties import PortDuties, listed_slot
from tugcast.planning.fleet.roster import Hold, Roster, Slot
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Run
from tugcast.port.bookings.booked import USUAL_PRIORITY, ListedFacts, UnusableMovement
from tugcast.port.loading import Port
from tugcast.units import DAY_S


def hold_under_way(port: Port, ahead: Sequence[Slot], roster: Roster, previous: Run | None) -> None:
    """Keep a tug that has sailed with its ship, even if the row is gone, unless it is put off."""
    starts_s = {slot.id: slot.start_s for slot in ahead}
    cancelled = {each.listed.id for each in port.skipped if each.cause == "cancelled"}
    for tug in previous.plan.tugs if previous else ():
        for job in tug.jobs if tug.name in roster.index else ():
            times, number = (job.sails_at, job.swing_at, job.back_at), roster.index[tug.name]
            name, (sails_s, swing_s, back_s) = job.movement_id, (t.timestamp() for t in times)
            stands = name not in cancelled and starts_s.get(name, swing_s) == swing_s
            if stands and sails_s <= roster.at_s < back_s + roster.turnaround_s:
                roster.sailed.setdefault((name, job.escorts), []).append(number)
                if job.escorts and job.end:
                    roster.sailed.setdefault((name, False), []).append(number)
                if name not in starts_s:
                    roster.hold(Hold(number, sails_s, back_s, name, swing_s, job.escorts))
    for slot in ahead:
        roster.hold_for(slot, roster.sailed.get(slot.key, ()))


def hold_placed(
    port: Port, all_swung: Sequence[SwungMovement], duties: PortDuties, roster: Roster
) -> None:
    """Hold the tugs that are ordered by name, or note them if the time is to be confirmed.

    At the same priority, an order that stands comes before one placed for another time.
    """
    claims = [
        *((s.booked.priority, s.slot, s.booked.listed) for s in all_swung),
        *((u.duty.priority, u.duty.slot, u.skipped.listed) for u in duties.unswung),
    ]
    claimed = {slot.id for _, slot, _ in claims}
    others = [
        *((each.listed, True) for each in port.bookings if isinstance(each, UnusableMovement)),
        *((each.listed, False) for each in port.skipped if each.cause == "no_swing"),
    ]
    claims += [
        (listed.priority or USUAL_PRIORITY, listed_slot(listed, port, swings=swings), listed)
        for listed, swings in others
        if listed.placed and listed.time and listed.id not in claimed
    ]

    def rank(claim: tuple[int, Slot, ListedFacts]) -> tuple[bool, int, bool, float, str]:
        priority, slot, listed = claim
        is_retimed = bool(listed.placed and listed.placed.made_for)
        return slot.start_s >= roster.at_s, priority, is_retimed, slot.start_s, slot.id

    for _, slot, listed in sorted(claims, key=rank):
        if not listed.time_confirmed:
            roster.promise(slot, slot.start_s + DAY_S)
        elif tugs := [roster.index[name] for name in slot.placed]:
            free = roster.access(slot, np.array([slot.start_s])).free[0]
            roster.hold_for(slot, [n for n in tugs if free[n]])
