"""Righting levers of a closed hull that is free to sink and trim as it heels."""

import math
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError

HEELS_DEG = np.linspace(0, 90, 37)

_MOST_STEPS = 60
_LARGEST_TRIM_STEP = math.radians(5)


@dataclass(frozen=True)
class _Immersed:
    """The part of a hull below z = `level_m`. Second moments are about the waterplane's centre."""

    level_m: float
    volume_m3: float
    centre_m: Floats
    waterplane_m2: float
    pitch_inertia_m4: float
    roll_inertia_m4: float


@dataclass(frozen=True)
class Flotation:
    """How a hull floats: its GZ at each of `HEELS_DEG`, its GM and its draft.

    `draft_m` is the upright waterline's height above z = 0, at the centre of gravity.
    """

    gz_m: Floats
    gm_m: float
    draft_m: float


def outward(triangles: Floats) -> tuple[Floats, float]:
    """The (face, corner, axis) array with its faces turned outward, and the volume in m3."""
    a, b, c = (triangles - triangles.mean(axis=(0, 1))).transpose(1, 0, 2)
    volume_m3 = float((a * np.cross(b, c)).sum() / 6)
    return (triangles if volume_m3 > 0 else triangles[:, ::-1]), abs(volume_m3)


def float_hull(triangles: Floats, volume_m3: float, kg_m: float, lcg_m: float | None) -> Flotation:
    """GZ at `HEELS_DEG`, to the weaker side. Without `lcg_m` the hull floats upright untrimmed."""
    if lcg_m is None:
        lcg_m = float(_sink(triangles, volume_m3, 0.0).centre_m[0])
    about_g = triangles - (lcg_m, 0.0, kg_m)
    upright, trim = _settle(about_g, volume_m3, 0.0, 0.0, 0.0)
    # Faceting leaves even a symmetric hull a slight list, which says which side is the weaker.
    side = -1.0 if upright.centre_m[1] < 0 else 1.0
    gz_m, state, heeled_trim = [], upright, trim
    for heel in np.radians(HEELS_DEG):
        state, heeled_trim = _settle(about_g, volume_m3, side * heel, heeled_trim, state.level_m)
        gz_m.append(-side * state.centre_m[1])
    return Flotation(
        gz_m=np.array(gz_m),
        gm_m=float(upright.centre_m[2] + upright.roll_inertia_m4 / volume_m3),
        draft_m=kg_m + upright.level_m / math.cos(trim),
    )


def _settle(
    about_g: Floats, volume_m3: float, heel: float, trim: float, level_m: float
) -> tuple[_Immersed, float]:
    """Newton's method on the trim, in radians, that puts buoyancy abreast of gravity."""
    cos, sin = math.cos(heel), math.sin(heel)
    roll = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    for _ in range(_MOST_STEPS):
        cos, sin = math.cos(trim), math.sin(trim)
        turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]) @ roll
        state = _sink((about_g.reshape(-1, 3) @ turn.T).reshape(-1, 3, 3), volume_m3, level_m)
        offset_m, _, height_m = state.centre_m
        if abs(offset_m) < 1e-4:
            return state, trim
        pitch_gm_m = max(height_m + state.pitch_inertia_m4 / volume_m3, 0.1)
        trim -= float(np.clip(offset_m / pitch_gm_m, -_LARGEST_TRIM_STEP, _LARGEST_TRIM_STEP))
        level_m = state.level_m
        if abs(trim) > math.radians(45):
            break
    raise InputError(
        f"the hull finds no trim at a heel of {abs(math.degrees(heel)):g} deg. "
        "Check displacement_t, and that lcg_m is measured from the mesh's origin."
    )


def _sink(triangles: Floats, volume_m3: float, level_m: float) -> _Immersed:
    """Newton's method on the water level, with bisection where a step leaves the bracket."""
    low, high = float(triangles[..., 2].min()), float(triangles[..., 2].max())
    for _ in range(_MOST_STEPS):
        level_m = level_m if low < level_m < high else (low + high) / 2
        state = _immerse(triangles, level_m)
        excess_m3 = state.volume_m3 - volume_m3
        if abs(excess_m3) < 1e-7 * volume_m3:
            break
        low, high = (low, level_m) if excess_m3 > 0 else (level_m, high)
        level_m -= excess_m3 / state.waterplane_m2
    return state


def _immerse(triangles: Floats, level_m: float) -> _Immersed:
    wet = _clip(triangles - (0.0, 0.0, level_m))
    a, b, c = wet.transpose(1, 0, 2)
    # Tetrahedra from a point on the waterplane: its lid adds no volume, so none is needed.
    volumes = np.einsum("ij,ij->i", a, np.cross(b, c)) / 6
    volume_m3, corners = float(volumes.sum()), a + b + c
    # Seen from above, the wetted faces cover exactly the waterplane.
    ab, ac = b - a, c - a
    areas = (ab[:, 1] * ac[:, 0] - ab[:, 0] * ac[:, 1]) / 2
    area_m2 = max(float(areas.sum()), 1e-9)
    first = areas @ corners / 3
    second = areas @ (a**2 + b**2 + c**2 + corners**2) / 12 - first**2 / area_m2
    centre_m = volumes @ corners / (4 * max(volume_m3, 1e-9)) + (0.0, 0.0, level_m)
    return _Immersed(level_m, volume_m3, centre_m, area_m2, float(second[0]), float(second[1]))


def _clip(triangles: Floats) -> Floats:
    """The parts below z = 0, as triangles that face the same way."""
    below = triangles[..., 2] < 0
    wet_corners = below.sum(axis=1)
    pieces = [triangles[wet_corners == 3]]
    for count in (1, 2):
        cut = wet_corners == count
        lone = (below[cut] == (count == 1)).argmax(axis=1)
        order = (lone[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[cut], order[..., None], axis=1).transpose(1, 0, 2)
        on_ab, on_ac = (a + (end - a) * a[:, 2:] / (a[:, 2:] - end[:, 2:]) for end in (b, c))
        corners = [(a, on_ab, on_ac)] if count == 1 else [(on_ab, b, c), (on_ab, c, on_ac)]
        pieces += [np.stack(each, axis=1) for each in corners]
    return np.concatenate(pieces)
