"""Whole commands on the standard week, each in a process of its own. See docs/performance.md."""

import json
import sys
import tempfile
from pathlib import Path

from processes import Cost, run_python

AT = "2026-03-02T00:00Z"
ROUNDS = 3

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


def week(folder: Path, size: int, members: int) -> Path:
    measure(Path(__file__).with_name("standard_week.py"), folder, str(size), str(members))
    return folder


def load(folder: Path) -> Cost:
    return measure("-c", _ONLY_LOAD, *folder.glob("*.nc"))


def run(folder: Path) -> Cost:
    """With no previous run, so that every round does the same work."""
    with tempfile.TemporaryDirectory() as out:
        cost = measure("-m", "tugcast", "run", folder / "port.toml", "--at", AT, "--out", out)
        (folder / "run.json").write_bytes(next(Path(out).glob("*/run.json")).read_bytes())
    return cost


def check_all_were_swung(folder: Path) -> None:
    movements = json.loads((folder / "run.json").read_bytes())["movements"]
    if any(m["status"] == "not_assessed" or not m["windows"] for m in movements):
        sys.exit(f"Not every booking of the week '{folder.name}' was assessed.")


def main() -> None:
    # As pip does for xarray. A checkout may be set never to write its own bytecode.
    measure("-m", "compileall", "-q", Path(__file__).parents[1] / "pipeline")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        one, ensemble = week(root / "one", 1, 1), week(root / "ensemble", 1, 51)
        busy = week(root / "busy", 10, 1)
        # Taken in turn, so that a slow spell of the machine falls on all alike.
        rounds = [
            (load(one), run(one), load(ensemble), run(ensemble), measure("-m", "tugcast", "--help"))
            for _ in range(ROUNDS)
        ]
        tenfold = run(busy)
        for folder in (one, ensemble, busy):
            check_all_were_swung(folder)
    loaded, ran, loaded_51, ran_51, helped = (min(costs) for costs in zip(*rounds, strict=True))

    print("| Process | CPU s | Wall s | Peak MB | Over | CPU | Wall | Memory |")
    print("| --- " * 8 + "|")
    for label, cost, over, base in (
        ("A. xarray loads the files", loaded, "", None),
        ("B. `tugcast run`", ran, "A", loaded),
        ("C. xarray loads the files, 51 members", loaded_51, "", None),
        ("D. `tugcast run`, 51 members", ran_51, "C", loaded_51),
        ("E. `tugcast run`, ten times the port", tenfold, "B", ran),
        ("F. `tugcast --help`", helped, "", None),
    ):
        ratios = [f"{a / b:.1f}x" for a, b in zip(cost, base, strict=True)] if base else [""] * 3
        figures = f"{cost.cpu_s:.2f}", f"{cost.wall_s:.2f}", f"{cost.peak_mb:.0f}"
        print(f"| {' | '.join([label, *figures, over, *ratios])} |")


if __name__ == "__main__":
    main()
