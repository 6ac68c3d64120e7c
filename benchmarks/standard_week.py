"""The standard week: the demo's port and weather, with more ships, more tugs and any ensemble.

No two bookings share a ship, a draft or a heading, and none has a direction, so both are worked.
A port of some `size` has that many times the bookings and the tugs, and as many basins. With
`berths`, each ship also comes to a berth or leaves one.
"""

import csv
import re
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from tugcast.demo.folders import write_demo
from tugcast.demo.weather import write_wind

AT = datetime(2026, 3, 2, tzinfo=UTC)
BOOKINGS = 100

_TUGS_T = (85, 80, 80, 70, 70, 65, 60, 60, 50, 45, 40, 30)
_RIVER_UP_TO_M = 200
_BERTHS = {"outer": "Container Quay", "river": "River Wharf"}
# The power of the length with which a figure grows.
_GROWTH = {"_m": 1, "_m2": 2, "_kw": 2, "displacement_t": 3}

Row = dict[str, object]


def write_week(
    folder: Path, *, size: int = 1, members: int = 1, berths: bool = False, at: datetime = AT
) -> Path:
    """The port file. Run it as of `at`."""
    port_file = write_demo(folder, at)
    write_wind(folder / "synthetic-wind.nc", at.timestamp(), members)
    pairs = max(size // 2, 1)
    if not berths:
        _drop_berths(port_file)
    _copy_basins(port_file, pairs)
    with (folder / "vessels.csv").open(encoding="utf-8") as file:
        classes = list(csv.DictReader(file))
    rng = np.random.default_rng(9)
    ships, calls = [], []
    for number in range(size * BOOKINGS):
        ships.append(_sister(classes[number % len(classes)], number, rng.uniform(0.85, 1.05)))
        calls.append(_booking(ships[-1], number, _suffix(number // BOOKINGS % pairs), rng, at))
        if berths:
            berth = _BERTHS[str(calls[-1]["basin"]).partition("-")[0]]
            calls[-1] |= {"kind": ("arrival", "departure")[number % 2], "berth": berth}
    _write(folder / "vessels.csv", ships)
    _write(folder / "bookings.csv", calls)
    _write(folder / "tugs.csv", list(_tugs(size)))
    return port_file


def _suffix(copy: int) -> str:
    return f"-{copy}" if copy else ""


def _drop_berths(port_file: Path) -> None:
    text = port_file.read_text(encoding="utf-8")
    kept = text[: text.index("[[berth]]")] + text[text.index("[[forecast]]") :]
    port_file.write_text(kept, encoding="utf-8")


def _copy_basins(port_file: Path, pairs: int) -> None:
    """Each copy of the demo's two basins lies a little further east, in weather of its own."""
    text = port_file.read_text(encoding="utf-8")
    basins = "".join(re.findall(r"\[\[basin]]\n(?:\w.*\n)+", text))
    for copy in range(1, pairs):
        moved = basins.replace("lon = -7.000", f"lon = {-7 + 0.002 * copy:.3f}")
        moved = moved.replace("lon = -6.970", f"lon = {-6.97 + 0.002 * copy:.3f}")
        text += "\n" + re.sub('"(outer|river)"', rf'"\1{_suffix(copy)}"', moved)
    port_file.write_text(text, encoding="utf-8")


def _sister(ship: dict[str, str], number: int, scale: float) -> Row:
    scaled = {
        name: round(float(value) * scale**power, 1)
        for name, value in ship.items()
        for ending, power in _GROWTH.items()
        if value and name.endswith(ending)
    }
    return {**ship, **scaled, "name": f"{ship['name']} {number}"}


def _booking(ship: Row, number: int, suffix: str, rng: np.random.Generator, at: datetime) -> Row:
    in_river = float(str(ship["loa_m"])) <= _RIVER_UP_TO_M and rng.random() < 0.7
    return {
        "id": f"W{number:04}",
        "vessel": ship["name"],
        "time": (at + timedelta(minutes=5 * int(rng.integers(12, 2000)))).isoformat(),
        "basin": ("river" if in_river else "outer") + suffix,
        "start_heading_deg": round(rng.uniform(0, 359), 1),
        "angle_deg": 180 if rng.random() < 0.7 else int(rng.integers(120, 240)),
        "draft_m": round(float(str(ship["draft_m"])) * rng.uniform(0.75, 1), 2),
    }


def _tugs(size: int) -> Iterator[Row]:
    """The first is the one that the demo's port file sends to dock for a day."""
    for number, pull_t in enumerate(size * _TUGS_T):
        yield {
            "name": f"Tug {number + 1}" if number else "Cobalt",
            "bollard_pull_t": pull_t,
            "drive": "azimuth",
            "cost_per_hour": 300 + 11 * pull_t + 7 * number,
            "working_hours": "06:00-22:00" if pull_t <= 40 else "",
        }


def _write(path: Path, rows: list[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    folder, size, members, *berths = sys.argv[1:]
    write_week(Path(folder), size=int(size), members=int(members), berths=bool(berths))
