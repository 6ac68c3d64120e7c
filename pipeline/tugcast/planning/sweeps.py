"""Swings worked at every start time, and what is kept of them for the booked time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import Direction
from tugcast.planning.demand import Demand, Members
from tugcast.planning.requirement import Requirement, Verdict, summarise
from tugcast.planning.trial import Strongest, Trial, set_up
from tugcast.planning.weather import Weather
from tugcast.port.booked import BookedSwing
from tugcast.port.settings import PortSettings


@dataclass(frozen=True, eq=False)
class Sweep:
    """One swing in one direction. It holds every member's weather, so it is not kept for long."""

    booked: BookedSwing
    need: Requirement
    trial: Trial
    members: Members
    weather: Weather
    strongest: Strongest


@dataclass(frozen=True, eq=False)
class Moments:
    """A sweep's weather at the hardest start and, on a day to be confirmed, at three more: those
    with the most pull fore, the most aft and the most current.

    `kept` and `governing` are their members within the quantile, and the hardest of those.
    """

    trial: Trial
    kept: Flags
    governing: Ints


@dataclass(frozen=True, eq=False)
class AtBooking:
    """One way to swing at the booked time or, if that is to be confirmed, at its worst that day.

    `need` has one start time, and covers every swing in `possible`, of which the first is shown.
    `hardest` is the start with the most pull in all. `shallow` is one with too little water, on a
    day that has others with enough.
    """

    need: Requirement
    hardest: int
    shallow: int | None
    possible: list[Moments]
    members: Demand


def sweep_each_way(
    booked: BookedSwing, starts_s: Floats, forecast: Forecast, settings: PortSettings, tug_t: float
) -> list[Sweep]:
    """Its own direction, or else both. The second borrows the first one's wind."""
    sweeps: list[Sweep] = []
    for direction in [booked.direction] if booked.direction else Direction:
        sweeps.append(sweep(booked, direction, starts_s, forecast, settings, tug_t, *sweeps))
    return sweeps


def sweep(
    booked: BookedSwing,
    direction: Direction,
    starts_s: Floats,
    forecast: Forecast,
    settings: PortSettings,
    tug_t: float,
    other_way: Sweep | None = None,
) -> Sweep:
    """The same swing the `other_way`, from the same starts, saves sampling the wind again."""
    lent = (other_way.trial, other_way.weather) if other_way else None
    trial, weather = set_up(booked, direction, starts_s, forecast, settings.method, lent)
    members = Members(trial.demand(), tug_t)
    same_wind = other_way and other_way.trial.wind is trial.wind
    strongest = other_way.strongest if other_way and same_wind else trial.strongest()
    need = summarise(booked, direction, trial, members, settings, strongest)
    return Sweep(booked, need, trial, members, weather, strongest)


def covering(sweeps: Sequence[Sweep]) -> Requirement:
    """Each end's most: the swing that is harder in all may be the easier at one end."""
    return reduce(Requirement.covering, (each.need for each in sweeps))


def at_booking(
    sweeps: Sequence[Sweep], need: Requirement, day: slice, quantile: float, tug_t: float
) -> AtBooking:
    starts = np.arange(day.start, day.stop)
    too_shallow = need.obstacle[starts] == Verdict.TOO_SHALLOW
    afloat = starts if too_shallow.all() else starts[~too_shallow]
    worst, pulls_t = need.worst_of(afloat), need.demand.pull_t[afloat]
    hardest = int(afloat[np.lexsort((pulls_t.sum(axis=1), need.obstacle[afloat]))[-1]])

    def moments(each: Sweep) -> Moments:
        own = (
            *each.need.demand.pull_t[afloat].argmax(axis=0),
            each.need.current_ms[afloat].argmax(),
        )
        keys = np.array([hardest, *afloat[list(own)]] if afloat.size > 1 else [hardest])
        kept, governing = each.members.within(quantile), each.members.at(quantile)
        return Moments(each.trial.at(keys), kept[:, keys], governing[keys])

    count = max(len(each.members) for each in sweeps)
    demands = [each.members.demand[np.arange(count) % len(each.members)] for each in sweeps]
    members = Demand(
        np.max([demand.pull_t[:, afloat] for demand in demands], axis=(0, 2)),
        np.max([demand.reversal[:, afloat] for demand in demands], axis=(0, 2)),
    )
    if count > 1 and not worst.obstacle[0]:
        # The easiest members differ from time to time, and the order must serve enough throughout.
        whole = Members(Demand(members.pull_t[:, None], members.reversal[:, None]), tug_t)
        worst = replace(worst, demand=worst.demand.covering(whole.covering(quantile)))
    partly = too_shallow.any() and not worst.obstacle[0]
    shallow = int(starts[too_shallow.argmax()]) if partly else None
    return AtBooking(worst, hardest, shallow, [moments(each) for each in sweeps], members)
