"""The stream of ships that an escort tug is designed for."""

from statistics import NormalDist

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.escort.design_case import HEAVIEST_SHIP_T, LIGHTEST_SHIP_T, Traffic


def draw_deadweights_t(traffic: Traffic, random: np.random.Generator) -> Floats:
    """A sample of the traffic's deadweights, in rising order.

    One is drawn from each of equally likely slices, so that the seed barely moves a quantile.
    """
    shares = (np.arange(traffic.draws) + random.random(traffic.draws)) / traffic.draws
    shares = shares.clip(1e-12, 1 - 1e-12)
    if ships := traffic.ships:
        order = np.argsort(ships.dwt_t)
        calls = np.cumsum(np.array(ships.calls or [1.0] * len(order))[order])
        return np.array(ships.dwt_t)[order][np.searchsorted(calls / calls[-1], shares)]
    normal = np.array([NormalDist().inv_cdf(share) for share in shares])
    dwt_t: Floats = (traffic.median_dwt_t or 0) * np.exp((traffic.log_sigma or 0) * normal)
    return dwt_t.clip(LIGHTEST_SHIP_T, HEAVIEST_SHIP_T)
