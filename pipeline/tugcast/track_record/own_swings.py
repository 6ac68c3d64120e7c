"""The swings on which a port's track record is judged."""

from dataclasses import replace

import numpy as np

from tugcast.errors import InputError
from tugcast.hindcast.ship_swings import Choices, choose_ship_swings
from tugcast.planning.fleet.roster import Roster
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.loading import Port, PortFiles
from tugcast.track_record.replayed_orders import WindRecord, replay_orders
from tugcast.wording import and_list

# Each swing has a cost of its own, and more than these hardly move a share.
_MOST_SWINGS = 24
_CALM = WindRecord(np.zeros(1, complex), np.zeros(1), np.zeros(1, complex))


def own_swings(files: PortFiles, port: Port, roster: Roster) -> tuple[list[BookedSwing], list[str]]:
    """The booked swings, with one for each ship of the register that has none, and what is assumed.

    Of a long list, some are taken evenly from the shortest ship to the longest.
    """
    swings, names = list(port.swings), {swing.vessel.name for swing in port.swings}
    unbooked = [vessel.name for vessel in port.vessels if vessel.name not in names]
    if unbooked and (room := _MOST_SWINGS - len(swings)) > 0:
        chosen = Choices(ships=[unbooked[n] for n in _evenly(len(unbooked), room)])
        try:
            found = choose_ship_swings(files, [], chosen)[0]
        except InputError:
            found = []  # the run's own alerts say what is wrong with a ship
        swings += [each.swings[n % len(each.swings)] for n, each in enumerate(found)]
    swings.sort(key=lambda swing: (swing.vessel.loa_m, swing.vessel.name, swing.start_heading_deg))
    kept, never = [], []
    for swing in (swings[n] for n in _evenly(len(swings), _MOST_SWINGS)):
        # A ship that waits for the tide is swung with the least clearance that is allowed.
        afloat = replace(swing, cases=[replace(case, may_not_float=True) for case in swing.cases])
        if replay_orders(afloat, _CALM, port.settings, roster).made[0]:
            kept.append(afloat)
        else:
            never.append(swing.vessel.name)
    if not kept:
        raise InputError(
            f"{port.path}: it has no ship that its tugs can swing, even in a calm. Add a booking "
            "or a ship, and see `tugcast check`."
        )
    if not never:
        return kept, []
    left_out = and_list(list(dict.fromkeys(never)))
    return kept, [f"Swings that fail even in a calm are left out: {left_out}."]


def _evenly(count: int, most: int) -> list[int]:
    return [int(n) for n in np.linspace(count - 1, 0, min(count, most)).round()[::-1]]
