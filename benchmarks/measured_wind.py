"""Prints the first table of docs/validation.md: how often orders held in measured wind.

Usage: python benchmarks/measured_wind.py [FOLDER], by default ../shared/wind-records.
"""

import csv
import sys
import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from tugcast.arrays import Floats
from tugcast.demo.folders import write_demo
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.port.loading import Port, read_port
from tugcast.track_record.replayed_orders import WindRecord, replay_orders
from tugcast.units import DAY_S, KNOT_MS

SITES = {"coruna": "A Coruña", "boston": "Boston", "iceland": "Iceland"}
SHIPS = ("Polar Titan", "Silver Drive", "Azure Dawn")
STRONG_MS = 15 * KNOT_MS
_AT = datetime(2030, 6, 1, tzinfo=UTC)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _pairs(folder: Path) -> Floats:
    """Lead in days, the forecast and measured speeds, and the error of direction or NaN."""
    measured = {row["time (UTC)"]: row for row in _rows(folder / "observed.csv")}
    pairs = []
    for row in _rows(folder / "forecasts.csv"):
        if then := measured.get(row["time (UTC)"]):
            issued, time = (datetime.fromisoformat(row[k]) for k in ("issued (UTC)", "time (UTC)"))
            speeds = (float(each["wind_speed (m/s)"]) for each in (row, then))
            error_deg = float(then["wind_from"] or "nan") - float(row["wind_from"] or "nan")
            pairs.append(((time - issued).total_seconds() / DAY_S, *speeds, error_deg))
    return np.array(pairs).T


def read_record(records: Path, site: str, every: int = 1) -> WindRecord:
    """The winds meet the ship from a random side.

    An hour with no direction takes the error of a random Coruña hour of a like measured speed.
    """
    rng = np.random.default_rng(0)
    lead_days, forecast_ms, measured_ms, error_deg = _pairs(records / site)[:, ::every]
    lent = _pairs(records / "coruna")[2:]
    lent = lent[:, ~np.isnan(lent[1])]
    bands_ms = KNOT_MS * np.array([5, 10, 15])
    for band in range(bands_ms.size + 1):
        lacking = np.isnan(error_deg) & (np.digitize(measured_ms, bands_ms) == band)
        like = lent[1, np.digitize(lent[0], bands_ms) == band]
        error_deg[lacking] = rng.choice(like, lacking.sum())
    side = np.exp(2j * np.pi * rng.random(lead_days.size))
    turned = side * np.exp(-1j * np.radians(error_deg))
    return WindRecord(forecast_ms * side, lead_days, measured_ms * turned)


def demo_port() -> Port:
    with tempfile.TemporaryDirectory() as folder:
        return read_port(write_demo(Path(folder), _AT), now=_AT)


def figures(port: Port, record: WindRecord, cover: str) -> tuple[float, float, float]:
    """The share of orders that were enough, that share in strong wind, and the mean tugs."""
    order = port.settings.order.model_copy(update={"cover": cover})
    settings = port.settings.model_copy(update={"order": order})
    roster, replays = Roster.of(port, Horizon.of(settings.port, _AT.timestamp())), []
    for name in SHIPS:
        booked = next(s for s in port.swings if s.vessel.name == name and s.basin.id == "outer")
        half_turn = replace(booked, angle_deg=180, direction=None)
        replays.append(replay_orders(half_turn, record, settings, roster))
    enough = np.array([each.enough for each in replays])
    strong = np.abs(record.measured_ms) >= STRONG_MS
    return enough.mean(), enough[:, strong].mean(), float(np.mean([e.tugs for e in replays]))


def table(records: Path) -> str:
    port = demo_port()
    lines = [
        "| Site | Forecasts | Ordered for | Enough | Enough in 15 kn or more | Tugs a swing |",
        "| --- | --- | --- | --- | --- | --- |",
    ]
    for site, name in SITES.items():
        record = read_record(records, site)
        for cover, words in (("advice", "**The advice**"), ("forecast", "The forecast alone")):
            enough, strong, tugs = figures(port, record, cover)
            cells = (name, f"{record.lead_days.size:,}") if cover == "advice" else ("", "")
            lines.append(
                f"| {' | '.join(cells)} | {words} | {enough:.1%} | {strong:.1%} | {tugs:.2f} |"
            )
    return "\n".join(lines)


if __name__ == "__main__":
    default = Path(__file__).parents[2] / "shared" / "wind-records"
    print(table(Path(sys.argv[1]) if sys.argv[1:] else default))
