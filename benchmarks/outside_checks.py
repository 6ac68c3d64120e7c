"""Prints the tables of docs/validation.md: Tugcast's figures beside figures from elsewhere."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tugcast.physics.default_coefficients import UfcCurrent
from tugcast.physics.loads import current_load, wind_load
from tugcast.physics.ship import Hull, Ship
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.tug_count import Pool
from tugcast.planning.single_swing import swing_case
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.model import model_ship
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.port.swing_case import SwingCase
from tugcast.units import KNOT_MS, TONNE_FORCE_N

METHOD = MethodSettings()
ON_THE_BEAM = np.array(1j)

UFC_MN = {0.096: 0.55, 0.288: 0.66, 0.576: 1.03, 0.72: 1.30, 0.96: 1.90}
OCIMF_BEAM_CY = {np.inf: 0.585, 3.0: 0.99, 1.5: 1.67, 1.2: 2.32, 1.1: 2.87}
HENSEN = 0.08
WELLINGTON_T = {30: 104, 40: 185, 50: 289}
# Length, beam and deepest draft in metres, and the tugs used.
ITAJAI_MOVEMENTS = (
    *((169.0, 27.2, 9.2, 2), (169.0, 27.2, 9.3, 2), (178.7, 28.0, 5.4, 2), (181.76, 28.0, 7.26, 2)),
    *((210.54, 29.8, 9.4, 2), (218.45, 29.8, 10.4, 2), (299.9, 42.8, 11.0, 4)),
    *((299.99, 48.2, 11.8, 4), (299.99, 48.2, 11.8, 5), (305.7, 37.2, 8.5, 3)),
    *((330.0, 48.2, 10.4, 4), (330.0, 48.2, 12.9, 4), (335.0, 45.6, 11.35, 4)),
    *((335.0, 45.6, 12.3, 4), (335.9, 51.0, 11.0, 4), (335.9, 51.0, 11.1, 4)),
)
ITAJAI_CRUISE_SHIP_M = 305.7


def ufc_side_force_mn(draft_per_depth: float) -> float:
    hull = Hull(124.36, 124.36, 11.58, 4.389, 3555.7, 1, 1, midship_coefficient=0.78)
    depth_ratio = np.array(1 / draft_per_depth)
    return float(
        current_load(hull, UfcCurrent(hull), 1.5 * ON_THE_BEAM, depth_ratio, 1026).y_n / 1e6
    )


def tanker_beam_cy(depth_ratio: float) -> float:
    ship = _ship(
        type="tanker", loa_m=333, lpp_m=320, beam_m=58, draft_m=20.8, displacement_t=320_500
    )
    return float(ship.current_table.at(np.array(np.pi / 2), np.array(depth_ratio)).cy)


def _ship(**particulars: Any) -> Ship:
    return model_ship(RegisteredShip(name="Check", **particulars), METHOD, OwnCoefficients())[0]


def _beam_wind_t(ship_type: str, speed_ms: float) -> tuple[float, float]:
    """The pull on 5,000 m2, margin included, with the speed as the gust and then as the mean."""
    ship = _ship(type=ship_type, loa_m=200, beam_m=32, draft_m=11, lateral_windage_m2=5000)
    load = wind_load(ship.hull, ship.wind_table, speed_ms * ON_THE_BEAM, METHOD.air_density_kg_m3)
    as_gust_t = float(load.y_n) * (1 + METHOD.safety_margin) / TONNE_FORCE_N
    return as_gust_t, as_gust_t * METHOD.gust_factor**2


def _itajai_tugs(loa_m: float, beam_m: float, draft_m: float, wind_kn: float) -> str:
    """The fewest and most tugs over every direction of the wind."""
    ship_type = "cruise" if loa_m == ITAJAI_CRUISE_SHIP_M else "container"
    vessel = {"name": "Check", "type": ship_type, "loa_m": loa_m, "beam_m": beam_m}
    steady = {"wind_kn": wind_kn, "current_kn": 0, "current_to_deg": 0, "depth_m": 14}
    cases = (
        {
            "vessel": vessel | {"draft_m": draft_m},
            "swing": {"start_heading_deg": 0, "angle_deg": 180, "direction": "port"},
            "conditions": steady | {"wind_from_deg": from_deg},
        }
        for from_deg in range(0, 360, 10)
    )
    answers = [swing_case(SwingCase.model_validate(case)) for case in cases]
    required_t, reversal = (
        np.array([[answer[end][key] for end in ("fore", "aft")] for answer in answers])
        for key in ("required_pull_t", "reversal")
    )
    fleet = Pool(np.full((1, 8), 60.0), None, METHOD)
    totals = fleet.would_take(EndPulls(required_t, reversal)).total
    return " to ".join(str(total) for total in sorted({totals.min(), totals.max()}))


def _beside(ours: float, theirs: float, digits: int) -> str:
    return f"{ours:.{digits}f} ({ours / theirs - 1:+z.0%})"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def tables() -> list[str]:
    as_gust_or_mean = ("Tugcast, speed as the gust", "Tugcast, speed as the mean")
    boxes = _ship(type="container", loa_m=318, beam_m=40, draft_m=14).hull
    return [
        _table(
            ("Draft / depth", "UFC, MN", "Tugcast, MN"),
            ((r, f"{mn:.2f}", _beside(ufc_side_force_mn(r), mn, 3)) for r, mn in UFC_MN.items()),
        ),
        _table(
            ("Depth / draft", "OCIMF", "Tugcast"),
            (
                ("deep" if r == np.inf else r, cy, _beside(tanker_beam_cy(r), cy, 2))
                for r, cy in OCIMF_BEAM_CY.items()
            ),
        ),
        _table(
            ("Ship", "Hensen", *as_gust_or_mean),
            (
                (kind, HENSEN, *(_beside(t / 5, HENSEN, 3) for t in _beam_wind_t(kind, 1)))
                for kind in ("tanker", "container", "car_carrier", "lng_membrane")
            ),
        ),
        _table(
            ("Wind, kn", "Marico, t", *as_gust_or_mean),
            (
                (
                    kn,
                    t,
                    *(_beside(ours, t, 0) for ours in _beam_wind_t("car_carrier", kn * KNOT_MS)),
                )
                for kn, t in WELLINGTON_T.items()
            ),
        ),
        _table(
            ("Length, beam, draft in m", "Tugs used", "Tugcast, 10 kn", "Tugcast, 20 kn"),
            (
                (
                    ", ".join(f"{metres:g}" for metres in size),
                    used,
                    *(_itajai_tugs(size[0], size[1], size[2], wind_kn) for wind_kn in (10, 20)),
                )
                for *size, used in ITAJAI_MOVEMENTS
            ),
        ),
        _table(
            ("Windage", "Fujiwara, m2", "Tugcast's estimate, m2"),
            (
                ("lateral", 7417, _beside(boxes.lateral_windage_m2, 7417, 0)),
                ("frontal", 1469, _beside(boxes.frontal_windage_m2, 1469, 0)),
            ),
        ),
    ]


if __name__ == "__main__":
    print("\n\n".join(tables()))
