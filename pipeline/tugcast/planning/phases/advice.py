"""The pull to order for, given that the forecast will be wrong. See docs/orders.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.metocean.measured.excess import Excess
from tugcast.physics.extremes import Wind
from tugcast.planning.needs.members import Members
from tugcast.planning.phases.midships import Strongest
from tugcast.planning.phases.setup import PhaseSetup
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.settings.orders import OrderSettings
from tugcast.units import KNOT_MS

# No forecast reaches further, and its error has stopped growing by then.
_LONGEST_LEAD_DAYS = 16


class Advice(NamedTuple):
    """The advised `pulls`, shaped (start, end), and the strongest design wind that they hold."""

    pulls: EndPulls
    wind_ms: Floats


class Measured(NamedTuple):
    """A wind measured above the forecast, and the share of it that lasts to each start time."""

    excess: Excess
    shares: Floats


def advise(
    setup: PhaseSetup,
    members: Members,
    strongest: Strongest,
    lead_days: Floats,
    order: OrderSettings,
    measured: Sequence[Measured] = (),
) -> Advice:
    """Each end's most in the forecast, in a calm, and in the order's wind from three directions.

    Pull is convex in the square of the wind, so the calm and the order's wind stand for all speeds
    between. With an ensemble, the order's wind is that of the member with the median wind. What
    is `measured` above the forecast is covered as well as all that, so it never lowers the advice.
    """
    required = members.covering(order.quantile)
    design_ms = (strongest.design_ms * members.within(order.quantile)).max(axis=0)
    if order.cover == "forecast":
        return Advice(required, design_ms)

    # An ensemble's own spread grows with lead. Where a lone forecast follows it, all members agree.
    has_spread = np.ptp(strongest.mean_ms, axis=0) > 0
    median = np.argsort(strongest.mean_ms, axis=0, kind="stable")[len(strongest.mean_ms) // 2]
    member = np.where(has_spread, median, members.at(order.quantile))
    later_days = np.where(has_spread, 0, np.clip(lead_days, 1, _LONGEST_LEAD_DAYS) - 1)
    allowance_ms = KNOT_MS * (order.allowance_kn + order.allowance_kn_per_day * later_days)

    speed_ms, towards_rad = setup.wind_in(member)
    speed_ms = np.maximum(speed_ms, setup.mean_wind_ms(member) + allowance_ms[:, None])
    winds = _turned(Wind(speed_ms, towards_rad), setup, order)
    tried = setup.pulls_in([*winds, Wind(0 * speed_ms, towards_rad)], member)
    advice = Advice(
        required.covering(tried.highest()[0]), np.maximum(design_ms, speed_ms[0].max(axis=1))
    )
    for each in measured:
        advice = _raised(advice, each, setup, member, allowance_ms, order)
    return advice


def _turned(wind: Wind, setup: PhaseSetup, order: OrderSettings) -> list[Wind]:
    if setup.lies_any_way:
        return [wind]
    turns_rad = np.radians(np.unique([-order.marginal_wind_deg, 0, order.marginal_wind_deg]))
    return [Wind(wind.speed_ms, wind.towards_rad + turn_rad) for turn_rad in turns_rad]


def _raised(
    advice: Advice,
    measured: Measured,
    setup: PhaseSetup,
    member: Ints,
    allowance_ms: Floats,
    order: OrderSettings,
) -> Advice:
    """The advice with the order's wind worked again from a raised forecast, where that counts.

    It blows from the forecast's directions and from the measured one.
    """
    if not (starts := np.flatnonzero(measured.shares)).size:
        return advice
    excess, shares = measured.excess, measured.shares[starts, None]
    soon = setup.at(starts, member[starts])
    mean_ms = np.abs(soon.deepest.wind_ms) + shares * excess.mean_ms
    speed_ms = np.maximum(
        np.maximum(setup.settings.gust_factor * mean_ms, mean_ms + allowance_ms[starts, None]),
        soon.wind.speed_ms + shares * excess.design_ms,
    )
    winds = _turned(Wind(speed_ms, soon.wind.towards_rad), setup, order)
    if excess.from_deg is not None:
        towards_rad = np.full_like(soon.wind.towards_rad, np.radians(270 - excess.from_deg))
        winds += _turned(Wind(speed_ms, towards_rad), setup, order)
    higher = advice.pulls[starts].covering(soon.pulls_in(winds, member[starts]).highest()[0])
    pull_t, reversal = advice.pulls.pull_t.copy(), advice.pulls.reversal.copy()
    wind_ms = advice.wind_ms.copy()
    pull_t[starts], reversal[starts] = higher.pull_t, higher.reversal
    wind_ms[starts] = np.maximum(wind_ms[starts], speed_ms[0].max(axis=1))
    return Advice(EndPulls(pull_t, reversal), wind_ms)
