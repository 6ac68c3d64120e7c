"""Swings worked at every start time, and what is kept of them for the booked time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import Direction
from tugcast.planning.needs.advice import Measured
from tugcast.planning.needs.end_pulls import EndPulls, Members
from tugcast.planning.needs.midships import Midships
from tugcast.planning.needs.need import Grade, Need, work_out_need
from tugcast.planning.needs.swing_setup import SwingSetup, set_up
from tugcast.planning.needs.weather import Weather
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import DAY_S


@dataclass(frozen=True, eq=False)
class SwingByStart:
    """One swing in one direction, worked at every start time.

    It holds every member's weather, so it is not kept for long.
    """

    booked: BookedSwing
    need: Need
    setup: SwingSetup
    members: Members
    weather: Weather


@dataclass(frozen=True, eq=False)
class KeyWeather:
    """A swing's weather at the starts that matter to its order.

    Those are the hardest and, on a day to be confirmed, three more: the starts with the most pull
    fore, the most aft and the most current. `kept`, shaped (member, start), marks the members
    within the quantile, and `governing` is the hardest of those.
    """

    setup: SwingSetup
    kept: Flags
    governing: Ints


@dataclass(frozen=True, eq=False)
class AtBookedTime:
    """One way to swing at the booked time or, if that is to be confirmed, at its worst that day.

    `need` has one start time, and covers every swing in `possible`, of which the first is shown.
    `hardest` is the start with the most pull in all. `shallow` is one with too little water, on a
    day that has others with enough.
    """

    need: Need
    hardest: int
    shallow: int | None
    possible: list[KeyWeather]
    members: EndPulls


def swing_each_way(
    booked: BookedSwing,
    starts_s: Floats,
    forecast: Forecast,
    settings: PortSettings,
    tug_t: float,
    shared: Midships | None = None,
) -> list[SwingByStart]:
    """Work a swing at every start time: in its booked direction, or else in both."""
    measured = [Measured(excess, excess.shares(starts_s)) for excess in forecast.excesses]
    swings = []
    for direction in [booked.direction] if booked.direction else Direction:
        setup, weather = set_up(booked, direction, starts_s, forecast, settings.method, shared)
        members, shared = Members(setup.pulls(), tug_t), weather.midships
        strongest = shared.strongest if setup.wind is shared.wind else setup.strongest()
        need = work_out_need(
            booked, direction, setup, members, settings, strongest, shared.lead_s / DAY_S, measured
        )
        swings.append(SwingByStart(booked, need, setup, members, weather))
    return swings


def covering(swings: Sequence[SwingByStart]) -> Need:
    """The need that serves all of these swings.

    It has each end's most: the swing that is harder in all may be the easier at one end.
    """
    return reduce(Need.covering, (each.need for each in swings))


def at_booked_time(
    swings: Sequence[SwingByStart], need: Need, day: slice, quantile: float, tug_t: float
) -> AtBookedTime:
    """What is kept of one way to swing for the starts in `day`."""
    starts = np.arange(day.start, day.stop)
    too_shallow = need.obstacle[starts] == Grade.TOO_SHALLOW
    afloat = starts if too_shallow.all() else starts[~too_shallow]
    worst, pulls_t = need.worst_of(afloat), need.pulls.pull_t[afloat]
    hardest = int(afloat[np.lexsort((pulls_t.sum(axis=1), need.obstacle[afloat]))[-1]])

    def moments(each: SwingByStart) -> KeyWeather:
        own = (
            *each.need.pulls.pull_t[afloat].argmax(axis=0),
            each.need.current_ms[afloat].argmax(),
        )
        keys = np.array([hardest, *afloat[list(own)]] if afloat.size > 1 else [hardest])
        kept, governing = each.members.within(quantile), each.members.at(quantile)
        return KeyWeather(each.setup.at(keys), kept[:, keys], governing[keys])

    count = max(len(each.members) for each in swings)
    all_pulls = [each.members.pulls[np.arange(count) % len(each.members)] for each in swings]
    members = EndPulls(
        np.max([pulls.pull_t[:, afloat] for pulls in all_pulls], axis=(0, 2)),
        np.max([pulls.reversal[:, afloat] for pulls in all_pulls], axis=(0, 2)),
    )
    if count > 1 and not worst.obstacle[0]:
        # The easiest members differ from time to time, and the order must serve enough throughout.
        whole = Members(EndPulls(members.pull_t[:, None], members.reversal[:, None]), tug_t)
        pulls = worst.pulls.covering(whole.covering(quantile))
        worst = replace(worst, pulls=pulls, advised=worst.advised.covering(pulls))
    partly = too_shallow.any() and not worst.obstacle[0]
    shallow = int(starts[too_shallow.argmax()]) if partly else None
    return AtBookedTime(worst, hardest, shallow, [moments(each) for each in swings], members)
