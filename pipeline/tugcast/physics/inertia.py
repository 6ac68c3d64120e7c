"""Yaw inertia of a ship and of the water it moves (Suhr, Womersley and Bhautoo, eqs. 1-3)."""

import math

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.ship import Hull

FULL_HULL_BLOCK_COEFFICIENT = 0.75


def ship_inertia_kg_m2(hull: Hull, water_density_kg_m3: float) -> float:
    """Eq. 1: the ship's mass at a radius of gyration of Lpp / 4."""
    return hull.volume_m3 * water_density_kg_m3 * (hull.lpp_m / 4) ** 2


def deep_added_inertia_kg_m2(hull: Hull, water_density_kg_m3: float) -> float:
    """Eq. 2: added inertia in deep water."""
    box_m3 = hull.lpp_m * hull.beam_m * hull.draft_m
    return math.pi / 120 * water_density_kg_m3 * box_m3 * (hull.lpp_m**2 + hull.beam_m**2)


def deep_added_masses_kg(hull: Hull, water_density_kg_m3: float) -> tuple[float, float]:
    """The water that moves with a hull lengthways (Söding 1982) and sideways (Clarke 1983)."""
    lengthways_m3 = 2.7 * hull.volume_m3 ** (5 / 3) / hull.lpp_m**2
    shape = (
        1
        + 0.16 * hull.block_coefficient * hull.beam_m / hull.draft_m
        - 5.1 * (hull.beam_m / hull.lpp_m) ** 2
    )
    sideways_m3 = 0.5 * math.pi * hull.lpp_m * hull.draft_m**2 * shape
    return water_density_kg_m3 * lengthways_m3, water_density_kg_m3 * sideways_m3


def shallow_water_factor(hull: Hull, depth_ratio: Floats, *, full_hull_branch: bool) -> Floats:
    """Eq. 3: added inertia over its deep-water value, for depth / draft above 1.

    With `full_hull_branch`, hulls with a block coefficient over 0.75 take the paper's second
    branch, its misprinted `hPP/T` read as Lpp / T.
    """
    flatness = hull.beam_m / hull.draft_m
    if full_hull_branch and hull.block_coefficient > FULL_HULL_BLOCK_COEFFICIENT:
        growth = (
            -0.5418
            - 0.7927 * flatness
            + 0.147 * flatness**2
            + 1.4864 * hull.block_coefficient
            + 0.042 * hull.lpp_m / hull.draft_m
        )
        # The fit goes negative for stubby hulls, yet shallow water never lessens the inertia.
        return 1 + max(growth, 0.0) / np.power(depth_ratio - 1, 0.7157)
    growth = 0.413 + 0.0192 * flatness + 0.00554 * flatness**2
    return 1 + growth / np.power(depth_ratio - 1, 0.82)
