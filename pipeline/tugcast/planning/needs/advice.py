"""The pull to order for, given that the forecast will be wrong. See docs/orders.md."""

from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.extremes import Wind
from tugcast.planning.needs.end_pulls import EndPulls, Members
from tugcast.planning.needs.swing_setup import Strongest, SwingSetup
from tugcast.port.settings.orders import OrderSettings
from tugcast.units import KNOT_MS

# No forecast reaches further, and its error has stopped growing by then.
_LONGEST_LEAD_DAYS = 16


class Advice(NamedTuple):
    """The advised `pulls`, shaped (start, end), and the strongest design wind that they hold."""

    pulls: EndPulls
    wind_ms: Floats


def advise(
    setup: SwingSetup,
    members: Members,
    strongest: Strongest,
    lead_days: Floats,
    order: OrderSettings,
) -> Advice:
    """Each end's most in the forecast, in a calm, and in the order's wind from three directions.

    Pull is convex in the square of the wind, so the calm and the order's wind stand for all speeds
    between. With an ensemble, the order's wind is that of the member with the median wind.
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
    turns_rad = np.radians(np.unique([-order.marginal_wind_deg, 0, order.marginal_wind_deg]))
    winds = [Wind(speed_ms, towards_rad + turn_rad) for turn_rad in turns_rad]
    tried = setup.pulls_in([*winds, Wind(0 * speed_ms, towards_rad)], member)
    return Advice(
        required.covering(tried.highest()[0]), np.maximum(design_ms, speed_ms[0].max(axis=1))
    )


def advice_basis(order: OrderSettings) -> str:
    """What the tugs are ordered for, in words."""
    if order.cover == "forecast":
        return "Tugs are ordered for the forecast alone, with no allowance for its error."
    return (
        f"Tugs are ordered for the advised pull, which also covers a calm, the wind turned "
        f"{order.marginal_wind_deg:g} deg, and gusts of the mean wind plus {order.allowance_kn:g} "
        f"kn, with {order.allowance_kn_per_day:g} kn more for each day ahead past the first."
    )
