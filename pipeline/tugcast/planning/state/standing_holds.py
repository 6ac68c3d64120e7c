"""The tugs that are spoken for before the fleet is planned: those under way, and those ordered."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tugcast.planning.fleet.roster import Hold, Leg, Roster, Slot, Work
from tugcast.planning.results import Run
from tugcast.planning.state.worked import WorkedMovement
from tugcast.units import DAY_S

# Long enough for a crew's hours, and for the Fleet page's whole first day.
_REMEMBERED_S = 2 * DAY_S


def with_past_work(
    roster: Roster, ahead: Sequence[Slot], cancelled: Collection[str], previous: Run | None
) -> Roster:
    """Count toward each tug's hours the jobs that earlier runs gave it, and whose time is over."""
    not_done, worked = {*cancelled, *(slot.id for slot in ahead)}, []
    for tug in previous.plan.tugs if previous else ():
        times = [(each.start, each.end) for each in tug.worked]
        times += [
            (job.sails_at, job.back_at) for job in tug.jobs if job.movement_id not in not_done
        ]
        for sails, back in times:
            ago_s = roster.at_s - back.timestamp()
            if tug.name in roster.index and roster.turnaround_s <= ago_s < _REMEMBERED_S:
                worked.append(Work(roster.index[tug.name], sails.timestamp(), back.timestamp()))
    return replace(roster, worked=(*roster.worked, *worked))


def with_tugs_under_way(
    roster: Roster, ahead: Sequence[Slot], cancelled: Collection[str], previous: Run | None
) -> Roster:
    """Keep a tug that has sailed with its ship, even if her row is gone, unless she is put off."""
    starts_s = {slot.id: slot.start_s for slot in ahead}
    sailed = []
    for tug, _, job in previous.jobs_in_turn() if previous else ():
        name, swing_s = job.movement_id, job.swing_at.timestamp()
        sails_s, back_s = job.sails_at.timestamp(), job.back_at.timestamp()
        stands = name not in cancelled and starts_s.get(name, swing_s) == swing_s
        is_away = sails_s <= roster.at_s < back_s + roster.turnaround_s
        if tug in roster.index and stands and is_away:
            hold = Hold(roster.index[tug], sails_s, back_s, name, swing_s)
            if job.escorts:
                sailed.append(hold._replace(leg=Leg.ESCORT))
            if job.end or not job.escorts:
                sailed.append(hold)
    holds = [hold for hold in sailed if hold.movement_id not in starts_s]
    for slot in ahead:
        own = [hold.tug for hold in sailed if (hold.movement_id, hold.leg) == (slot.id, slot.leg)]
        holds += roster.holds_for(slot, own)
    return replace(roster, sailed=tuple(sailed)).holding(holds)


def with_placed_orders(roster: Roster, movements: Collection[WorkedMovement]) -> Roster:
    """Hold the tugs that are ordered by name, or note them if the time is to be confirmed.

    At the same priority, an order that stands comes before one placed for another time.
    """
    claims = []
    for each in movements:
        if each.slot and each.slot.placed and each.listed.placed:
            is_ahead, is_retimed = (
                each.slot.start_s >= roster.at_s,
                bool(each.listed.placed.made_for),
            )
            rank = is_ahead, each.priority, is_retimed, each.slot.start_s, each.slot.id
            claims.append((rank, each.slot))
    for _, slot in sorted(claims):
        tugs = [roster.index[name] for name in slot.placed]
        if slot.when.is_confirmed:
            free = roster.free_for(slot)
            roster = roster.holding(roster.holds_for(slot, [tug for tug in tugs if free[tug]]))
        else:
            roster = replace(roster, promises=(*roster.promises, *roster.holds_for(slot, tugs)))
    return roster


def with_counted_orders(
    roster: Roster, movements: Mapping[str, WorkedMovement], slots: Iterable[Slot]
) -> Roster:
    """Hold, for each order by count in turn, as many idle tugs as its team leaves it owed.

    So no tug is counted for two orders. The weakest are taken, and a hired one only at the last.
    """
    for slot in slots:
        placed = movements[slot.id].listed.placed
        if not (placed and placed.unnamed and slot.leg is Leg.HANDLING):
            continue
        held, named = roster.held_for(slot), [roster.index[name] for name in slot.placed]
        owed = placed.unnamed - len(set(held) - set(named))
        idle = [tug for tug in np.flatnonzero(roster.free_for(slot)).tolist() if tug not in held]
        idle.sort(key=lambda tug: (roster.hired[tug], -tug))
        roster = roster.holding(roster.holds_for(slot, idle[: max(owed, 0)]))
    return roster
