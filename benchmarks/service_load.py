"""20 clients read the API with no pause, while cycles run. See docs/performance.md."""

import argparse
import asyncio
import json
import os
import platform
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import numpy as np

from tugcast.demo.folders import write_demo

CLIENTS, BOOKINGS, WHAT_IFS, EDITS, TARGET_MS = 20, 100, 50, 3, 100
PORT = "/api/v1/ports/port-alder-synthetic"
READS = ("", "/movements", "/movements/{id}", "/conditions", "/plan", "/alerts", "/bookings")
PULLS_T = (85, 80, 80, 70, 70, 65, 60, 60, 50, 45, 40, 30)
SHIPS = ("Alder Feeder", "Kestrel Bay", "Isle Link", "Azure Dawn", "Amber Crest", "Sand Piper")


def write_port(folder: Path) -> Path:
    """The demo's port and week, with more bookings and tugs."""
    now = datetime.now(UTC)
    port_file, rows = write_demo(folder, now), ["id,vessel,time,basin,start_heading_deg,angle_deg"]
    for n in range(BOOKINGS):
        at = now + timedelta(hours=2 + 160 * n / BOOKINGS)
        rows.append(f"L{n},{SHIPS[n % len(SHIPS)]},{at:%Y-%m-%d %H:%M}Z,outer,45,180")
    (folder / "bookings.csv").write_text("\n".join(rows), encoding="utf-8")
    tugs = [f"Tug {n},{pull_t}" for n, pull_t in enumerate(PULLS_T)]
    (folder / "tugs.csv").write_text("\n".join(["name,bollard_pull_t", *tugs]), encoding="utf-8")
    return port_file


class Load:
    def __init__(self, port: int, token: str, seconds: float) -> None:
        self._port, self._token, self._end_s = port, token, time.monotonic() + seconds
        self.times_ms: dict[str, list[float]] = defaultdict(list)
        self.errors = 0

    async def read(self, seed: int) -> None:
        """On a bare socket, since an HTTP library would cost as much as the server."""
        choose = random.Random(seed)
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
        headers = f"Host: 127.0.0.1\r\nAuthorization: Bearer {self._token}\r\n\r\n"
        while time.monotonic() < self._end_s:
            route = choose.choice(READS)
            path = PORT + route.format(id=f"L{choose.randrange(BOOKINGS)}")
            started_s = time.perf_counter()
            writer.write(f"GET {path} HTTP/1.1\r\n{headers}".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            self.times_ms[route].append(1000 * (time.perf_counter() - started_s))
            self.errors += not head.startswith(b"HTTP/1.1 200")
        writer.close()

    def keep_cycling(self, client: httpx.Client) -> None:
        while time.monotonic() < self._end_s:
            client.post(f"{PORT}/runs").raise_for_status()
            time.sleep(1)

    async def run(self, client: httpx.Client) -> None:
        readers = (self.read(seed) for seed in range(CLIENTS))
        await asyncio.gather(asyncio.to_thread(self.keep_cycling, client), *readers)


def what_if_ms(client: httpx.Client, n: int) -> float:
    at = datetime.now(UTC) + timedelta(hours=3 + 3 * n)
    swing = {"basin": "outer", "start_heading_deg": 45, "angle_deg": 180}
    booking = {"vessel": SHIPS[n % len(SHIPS)], "time": f"{at:%Y-%m-%d %H:%M}Z", **swing}
    answer = client.post(f"{PORT}/what-if", json=booking).raise_for_status()
    return 1000 * answer.elapsed.total_seconds()


def edit_ms(client: httpx.Client, n: int) -> float:
    """From sending an edit until a run has it."""
    started_s = time.perf_counter()
    client.patch(f"{PORT}/bookings/L{50 + n}", json={"angle_deg": 170}).raise_for_status()
    while client.get(PORT).json()["is_behind"]:
        time.sleep(0.1)
    return 1000 * (time.perf_counter() - started_s)


def measure(
    folder: Path, seconds: float, store: list[str]
) -> tuple[Load, dict[str, list[float]], list[float]]:
    """Also what-ifs and edits on the idle server, and how long each cycle took under the load."""
    port_file, tugcast = write_port(folder), [sys.executable, "-m", "tugcast"]
    store = ["--data", str(folder / "data"), *store]
    add = [*tugcast, "token", "add", f"load {os.getpid()}", "--role", "planner", *store]
    token = subprocess.run(add, check=True, capture_output=True, text=True).stdout.strip()
    with (folder / "log").open("w") as log:
        serve = [*tugcast, "serve", str(port_file), "--port", "0", *store]
        server = subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=log, text=True)
    try:
        assert server.stdout
        url = httpx.URL(server.stdout.readline().split()[1])
        headers = {"authorization": f"Bearer {token}"}
        with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=60) as client:
            while not (state := client.get(PORT).json())["latest_run"]:
                assert not state["last_error"], state["last_error"]
                time.sleep(0.2)
            idle_ms = {
                "What-if, idle": [what_if_ms(client, n) for n in range(WHAT_IFS)],
                "Edit to its answer, idle": [edit_ms(client, n) for n in range(EDITS)],
            }
            asyncio.run((load := Load(url.port or 0, token, seconds)).run(client))
    finally:
        server.send_signal(signal.SIGINT)
        server.wait()
    events = map(json.loads, (folder / "log").read_text().splitlines())
    cycles_s = [event["seconds"] for event in events if event["event"] == "cycle done"]
    return load, idle_ms, cycles_s[1 + EDITS :]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--database", metavar="URL", help="an empty PostgreSQL database")
    options, busy = parser.parse_args(), os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as folder:
        store = ["--database", options.database] if options.database else []
        load, idle_ms, cycles_s = measure(Path(folder), options.seconds, store)
    every = [each for times in load.times_ms.values() for each in times]
    machine = f"{os.cpu_count()} cores of {platform.machine()}, load {busy:.1f} before"
    print(f"Python {platform.python_version()} on {machine}. Cycles took {cycles_s} s.\n")
    print("| Route | Requests | Median, ms | 95%, ms | Slowest, ms |\n" + "| --- " * 5 + "|")
    for route, times in [
        *sorted(load.times_ms.items()),
        ("All reads", every),
        *idle_ms.items(),
    ]:
        figures = " | ".join(f"{ms:.0f}" for ms in np.percentile(times, (50, 95, 100)))
        print(f"| {route or '/'} | {len(times):,} | {figures} |")
    is_met = not load.errors and np.percentile(every, 95) < TARGET_MS
    print(
        f"\n{load.errors} errors. The target of {TARGET_MS} ms is {'met' if is_met else 'missed'}."
    )
    sys.exit(bool(load.errors))


if __name__ == "__main__":
    main()
