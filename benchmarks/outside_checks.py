"""Prints the tables of docs/validation.md: Tugcast's figures beside figures from elsewhere."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from steady_port import NOW, at_berth, port_of, required
from tugcast.physics.default_coefficients import UfcCurrent
from tugcast.physics.loads import current_load, wind_load
from tugcast.physics.ship import Hull, Ship
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.minimum import minimum_for
from tugcast.planning.phases.setup import Phase
from tugcast.planning.phases.swing import swing_phases
from tugcast.planning.suffices.pool import Pool
from tugcast.planning.suffices.rule import Demand
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.model import model_ship
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.track_record.replayed_orders import WindRecord, replay_orders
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
# Length, beam and draft in metres, the manoeuvre, the mean wind and gust in knots, and the tugs.
FELIXSTOWE = (
    (400, 59, 13.2, "swing", 25, 29, "4"),
    (399, 59, 14.6, "swing", 30, 0, "4"),
    (399, 59, 13.1, "swing", 0, 27, "3"),
    (366, 48, 13.2, "swing", 0, 30, "3"),
    (400, 59, 11.5, "lift-off", 22, 0, "2, struggled"),
    (400, 59, 12.5, "lift-off", 26.5, 0, "3"),
    (399, 59, 12.5, "lift-off", 28, 0, "3"),
    (368, 51, 12.5, "lift-off", 32.5, 0, "4, struggled"),
    (400, 59, 12.5, "lift-off", 0, 27, "3"),
)
QINGDAO_TUGS = {
    "general_cargo,90,14,5.5": "0",
    "general_cargo,120,19,7": "1",
    "container,300,42.8,11": "2",
    "container,399,59,12.5": "2 to 3",
}
QINGDAO_HP = {("tanker", 274, 48, 16.5): 19_800, ("bulker", 292, 45, 17.5): 16_200}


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


def _ordered_tugs(ships: Sequence[str], winds_kn: Sequence[float]) -> list[list[str]]:
    """By ship and wind, the fewest and most tugs ordered over every direction of the wind.

    A ship is its type, length, beam and draft, as cells of a register.
    """
    port = port_of(ships, ["swing to port"] * len(ships))
    roster = Roster.of(port, Horizon.of(port.settings.port, NOW.timestamp()))
    bearings = np.exp(2j * np.pi * np.arange(36) / 36)
    winds_ms = np.outer(winds_kn, KNOT_MS * bearings).astype(np.complex128).ravel()
    record = WindRecord(winds_ms, np.zeros(winds_ms.size), winds_ms)
    counts = (replay_orders(swing, record, port.settings, roster).tugs for swing in port.swings)
    return [
        [" to ".join(map(str, sorted({min(tugs), max(tugs)}))) for tugs in each.reshape(-1, 36)]
        for each in counts
    ]


def _felixstowe(manoeuvre: str) -> Iterator[Sequence[object]]:
    """Count the tugs with each account's wind read as a mean and as a gust, where it is unclear."""
    fleet = Pool(np.array([[80.0, 80, 70, 70]]), None, METHOD)
    for loa_m, beam_m, draft_m, made, wind_kn, gust_kn, used in FELIXSTOWE:
        if made != manoeuvre:
            continue
        ship = f"container,{loa_m},{beam_m},{draft_m},{5000 if loa_m >= 390 else 3600}"
        phases: Sequence[Phase] = [at_berth(ship, "departure")]
        if manoeuvre == "swing":
            phases = swing_phases(port_of([ship], ["swing"]).swings[0])
        readings = [(wind_kn, 0), (0, wind_kn)]
        wind = f"{wind_kn:g}"
        if gust_kn:
            readings = [(wind_kn, gust_kn)] * 2
            wind = f"{wind}, gusting {gust_kn}" if wind_kn else f"gusts of {gust_kn}"
        counts = [
            min(
                fleet.would_take(Demand(required(phase, *reading, 17.5, [90]))).total[0]
                for phase in phases
            )
            for reading in readings
        ]
        yield loa_m, wind, used, *counts


def _laden_pulls_t(kind: str, loa_m: float, beam_m: float, draft_m: float) -> list[str]:
    """Give a swing's and a berthing's pull in 20 kn on the beam, and the least that is advised."""
    ship = f"{kind},{loa_m},{beam_m},{draft_m}"
    port = port_of([ship], ["swing to port"])
    phases = [*swing_phases(port.swings[0]), at_berth(ship, "arrival")]
    pulls_t = [required(phase, 20, 0, 1.2 * draft_m, [90]).pull_t.sum() for phase in phases]
    return [f"{t:.0f}" for t in (*pulls_t, minimum_for(port.swings[0], port.settings).heavy_pull_t)]


def _beside(ours: float, theirs: float, digits: int) -> str:
    return f"{ours:.{digits}f} ({ours / theirs - 1:+z.0%})"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def tables() -> list[str]:
    as_gust_or_mean = ("Tugcast, speed as the gust", "Tugcast, speed as the mean")
    boxes = _ship(type="container", loa_m=318, beam_m=40, draft_m=14).hull
    itajai = [
        f"{'cruise' if loa_m == ITAJAI_CRUISE_SHIP_M else 'container'},{loa_m},{beam_m},{draft_m}"
        for loa_m, beam_m, draft_m, _ in ITAJAI_MOVEMENTS
    ]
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
        *(
            _table(
                (title, "Wind, kn", "Tugs used", "Tugcast, as a mean", "Tugcast, as a gust"),
                _felixstowe(manoeuvre),
            )
            for manoeuvre, title in (("swing", "Swing: Loa, m"), ("lift-off", "Lift-off: Loa, m"))
        ),
        _table(
            ("Ship", "Qingdao's tugs", "Tugcast, 5 kn", "Tugcast, 10 kn"),
            (
                (f"{ship.split(',')[0]}, {ship.split(',')[1]} m", rule, *ours)
                for (ship, rule), ours in zip(
                    QINGDAO_TUGS.items(), _ordered_tugs(list(QINGDAO_TUGS), (5, 10)), strict=True
                )
            ),
        ),
        _table(
            ("Laden ship", "Qingdao's least, t", "Swing, t", "Berthing, t", "Advised least, t"),
            (
                (f"{ship[0]}, {ship[1]} m", f"{hp * 1.25 / 100:.0f}", *_laden_pulls_t(*ship))
                for ship, hp in QINGDAO_HP.items()
            ),
        ),
        _table(
            ("Length, beam, draft in m", "Tugs used", "Tugcast, 10 kn", "Tugcast, 20 kn"),
            (
                (", ".join(f"{metres:g}" for metres in size), used, *ours)
                for (*size, used), ours in zip(
                    ITAJAI_MOVEMENTS, _ordered_tugs(itajai, (10, 20)), strict=True
                )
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
