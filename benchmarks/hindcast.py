"""Ten synthetic years for the demo's ten ships. See docs/performance.md.

`python benchmarks/hindcast.py [DIR]` leaves the port, its archive and the reports in DIR.
"""

import json
import os
import platform
import sys
import tempfile
from datetime import UTC, datetime
from multiprocessing import get_context
from pathlib import Path

from processes import run_python

FIRST, LAST = 2011, 2020
PORT = "port.toml"


def write_port(folder: Path) -> None:
    """Port Alder, with a file of hourly wind and one of tide for each month."""
    # Imported here, since a command inherits the peak memory of the process that starts it.
    import numpy as np
    import xarray as xr
    from scipy.signal import lfilter

    from tugcast.demo.folders import write_demo

    port_file = write_demo(folder, datetime(LAST + 1, 1, 4, tzinfo=UTC))
    text = port_file.read_text(encoding="utf-8")
    for kind in ("wind", "sea"):
        (folder / f"synthetic-{kind}.nc").unlink()
        text = text.replace(f"synthetic-{kind}.nc", f"archive/{kind}-*.nc")
    port_file.write_text(text, encoding="utf-8")

    times = np.arange(f"{FIRST}-01-01T00", f"{LAST + 1}-01-01T02", dtype="datetime64[h]")
    hours = np.arange(times.size) + 0.5  # a current of exactly zero would be doubted
    # A random walk that forgets in a day and a half, about a south-westerly, stronger in winter.
    memory = np.exp(-1 / 36)
    noise = np.random.default_rng(1).normal(size=(times.size, 2)) @ [1, 1j]
    gusty = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    wind_ms = (4.2 * gusty + 2 + 1.5j) * (1 + 0.25 * np.cos(2 * np.pi * hours / 8766))
    tide = 0.78 * np.exp(2j * np.pi * hours / 12.42) + 0.22 * np.exp(2j * np.pi * hours / 12)
    stream_ms = -0.3 * tide.imag * np.exp(0.75j)
    variables = {
        "wind": {"u10": wind_ms.real, "v10": wind_ms.imag},
        "sea": {"uo": stream_ms.real, "vo": stream_ms.imag, "zos": 2.2 * tide.real},
    }
    grid = {"lat": np.linspace(49.99, 50.03, 9), "lon": np.linspace(-7.02, -6.95, 9)}
    across = np.ones((9, 1)) * np.linspace(0.95, 1.05, 9)
    (folder / "archive").mkdir(exist_ok=True)
    for month in np.unique(months := times.astype("datetime64[M]")):
        within = months == month
        for kind, series in variables.items():
            fields = {
                name: (
                    ("time", *grid),
                    (values[within, None, None] * across).astype("f4"),
                    {"units": "m" if name == "zos" else "m s-1"},
                )
                for name, values in series.items()
            }
            dataset = xr.Dataset(fields, {"time": times[within].astype("datetime64[ns]"), **grid})
            dataset.to_netcdf(folder / "archive" / f"{kind}-{month}.nc")


def measure(label: str, folder: Path, out: str, last: int, workers: int) -> bytes:
    """Prints a row, and returns the summary. Memory is the peak of the largest process."""
    command = ["-m", "tugcast", "hindcast", PORT, "--json", f"--out={out}"]
    options = [f"--from={FIRST}", f"--to={last}", f"--workers={workers}"]
    cost, printed = run_python(*command, *options, folder=folder)
    answer = json.loads(printed)
    if any(ship["hours"]["no_data"] for ship in answer["ships"]):
        sys.exit("Some hours were not worked.")
    worked = answer["months"] - answer["months_reused"]
    print(
        f"| {label} | {worked} | {cost.wall_s:.1f} | {cost.cpu_s:.1f} | {cost.peak_mb:.0f} |",
        flush=True,
    )
    return Path(folder, answer["folder"], "summary.json").read_bytes()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        with get_context("spawn").Pool(1) as pool:
            pool.apply(write_port, (folder,))
        print(f"Python {platform.python_version()}, {os.cpu_count()} {platform.machine()} cores\n")
        print("| Hindcast | Months worked | Wall, s | CPU, s | Peak MB |\n" + "| --- " * 5 + "|")
        measure("One year, 2 processes", folder, f"{scratch}/year", FIRST, 2)
        summaries = {
            measure("Ten years, 1 process", folder, f"{scratch}/alone", LAST, 1),
            measure("Ten years, 2 processes", folder, "hindcasts", LAST, 2),
            measure("The same again", folder, "hindcasts", LAST, 2),
        }
        if len(summaries) > 1:
            sys.exit("The answers differ.")


if __name__ == "__main__":
    main()
