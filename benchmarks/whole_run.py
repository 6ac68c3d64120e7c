"""Whole commands on the standard week, each in a process of its own. See docs/performance.md."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from processes import Cost, run_python

AT = "2026-03-02T00:00Z"
ROUNDS = 3
RELEASE = "e798a9c"
ROOT = Path(__file__).parents[1]

# With Dask installed xarray imports it, which would flatter the ratios.
_ONLY_LOAD = """
import sys
sys.modules["dask"] = sys.modules["distributed"] = None
import xarray
for path in sys.argv[1:]:
    xarray.load_dataset(path, engine="netcdf4")
"""


def measure(*arguments: str | Path) -> Cost:
    return run_python(*arguments)[0]


def week(folder: Path, size: int, members: int, *berths: str) -> Path:
    measure(Path(__file__).with_name("standard_week.py"), folder, str(size), str(members), *berths)
    return folder


def load(folder: Path) -> Cost:
    return measure("-c", _ONLY_LOAD, *folder.glob("*.nc"))


def run(folder: Path, checkout: Path = ROOT) -> Cost:
    """With no previous run, so that every round does the same work."""
    with tempfile.TemporaryDirectory() as out:
        command = "-m", "tugcast", "run", folder / "port.toml", "--at", AT, "--out", out
        cost, _ = run_python(*command, folder=checkout / "pipeline")
        (folder / "run.json").write_bytes(next(Path(out).glob("*/run.json")).read_bytes())
    return cost


def released_week(checkout: Path, folder: Path) -> Path:
    """Unpack the release, and have it write its own standard week, which both can read."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    checkout.mkdir()
    subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
    measure("-m", "compileall", "-q", checkout / "pipeline")
    script = checkout / "benchmarks" / "standard_week.py"
    write = f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')"
    run_python("-c", write, folder, "1", "1", folder=checkout / "pipeline")
    return folder


def check_all_were_swung(folder: Path) -> None:
    movements = json.loads((folder / "run.json").read_bytes())["movements"]
    if any(m["status"] == "not_assessed" or not m["windows"] for m in movements):
        sys.exit(f"Not every booking of the week '{folder.name}' was assessed.")


def main() -> None:
    # As pip does for xarray. A checkout may be set never to write its own bytecode.
    measure("-m", "compileall", "-q", ROOT / "pipeline")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        swings = released_week(root / "release", root / "swings")
        one, ensemble = week(root / "one", 1, 1, "berths"), week(root / "ensemble", 1, 51, "berths")
        busy = week(root / "busy", 10, 1, "berths")
        processes: dict[str, Callable[[], Cost]] = {
            "`tugcast --help`": lambda: measure("-m", "tugcast", "--help"),
            "xarray loads the week's files": lambda: load(one),
            f"`tugcast run` at {RELEASE}, swings only": lambda: run(swings, root / "release"),
            "`tugcast run`, swings only": lambda: run(swings),
            "`tugcast run`, with berths": lambda: run(one),
            "`tugcast run`, with berths and 51 members": lambda: run(ensemble),
        }
        # Taken in turn, so that a slow spell of the machine falls on all alike.
        rounds = [{label: start() for label, start in processes.items()} for _ in range(ROUNDS)]
        costs = {label: min(each[label] for each in rounds) for label in processes}
        costs["`tugcast run`, with berths, ten times the port"] = run(busy)
        for folder in (swings, one, ensemble, busy):
            check_all_were_swung(folder)

    print("| Process | CPU s | Wall s | Peak MB |\n" + "| --- " * 4 + "|")
    for label, cost in costs.items():
        print(f"| {label} | {cost.cpu_s:.1f} | {cost.wall_s:.1f} | {cost.peak_mb:.0f} |")


if __name__ == "__main__":
    main()
