"""The served standard week: edits, what-ifs, and reads during cycles. See docs/performance.md."""

import argparse
import asyncio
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
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import numpy as np

from standard_week import BOOKINGS, write_week

CLIENTS, WHAT_IFS = 20, 30
PORT = "/api/v1/ports/port-alder-synthetic"
READS = ("", "/movements", "/movements/{id}", "/conditions", "/plan", "/alerts", "/bookings")
MEMORY_EVERY = 100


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
            path = PORT + route.format(id=f"W{choose.randrange(BOOKINGS):04}")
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


def what_if_ms(client: httpx.Client, n: int, ships: list[str]) -> float:
    at = datetime.now(UTC) + timedelta(hours=3 + 5 * n)
    swing = {"basin": "outer", "start_heading_deg": 45, "angle_deg": 180}
    booking = {"vessel": ships[n], "time": f"{at:%Y-%m-%d %H:%M}Z", **swing}
    answer = client.post(f"{PORT}/what-if", json=booking).raise_for_status()
    return 1000 * answer.elapsed.total_seconds()


def edit_ms(client: httpx.Client, choose: random.Random) -> tuple[float, float]:
    """Re-time a ship. From sending that until she has her new answer, and until a run has it."""
    name = f"W{choose.randrange(BOOKINGS):04}"
    at = datetime.now(UTC).replace(second=0, microsecond=0)
    at += timedelta(minutes=choose.randrange(120, 9000))
    started_s = time.perf_counter()
    client.patch(f"{PORT}/bookings/{name}", json={"time": at.isoformat()}).raise_for_status()
    while True:
        booked = client.get(f"{PORT}/movements/{name}").json()["movement"]["booked_time"]
        if datetime.fromisoformat(booked) == at:
            break
        time.sleep(0.02)
    answered_s = time.perf_counter()
    while client.get(PORT).json()["is_behind"]:
        time.sleep(0.05)
    return 1000 * (answered_s - started_s), 1000 * (time.perf_counter() - started_s)


def worker_mb(server_id: int) -> int:
    """The resident memory of the server's largest child, from Linux's /proc."""
    threads = Path(f"/proc/{server_id}/task").glob("*/children")
    children = [child for thread in threads for child in thread.read_text().split()]
    pages = max(int(Path(f"/proc/{child}/statm").read_text().split()[1]) for child in children)
    return pages * os.sysconf("SC_PAGE_SIZE") // 2**20


@contextmanager
def serving(folder: Path, port_file: Path, store: list[str]) -> Iterator[tuple[httpx.Client, int]]:
    """A client of a server that has made its first run, and the server's process id."""
    tugcast, store = [sys.executable, "-m", "tugcast"], ["--data", str(folder / "data"), *store]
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
            yield client, server.pid
    finally:
        server.send_signal(signal.SIGINT)
        server.wait()


def measure(folder: Path, options: argparse.Namespace) -> tuple[dict[str, list[float]], int]:
    """The times of each kind of request, and the number of reads that failed."""
    hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    port_file = write_week(folder, members=options.members, berths=True, at=hour)
    # A scheduled cycle would fall among the edits, and hide any growth in memory.
    port_file.write_text(f"{port_file.read_text()}\n[service]\nevery_min = 1440\n")
    store, choose = ["--database", options.database] if options.database else [], random.Random(1)
    with serving(folder, port_file, store) as (client, server_id):
        ships = [each["vessel"] for each in client.get(f"{PORT}/movements").json()["items"]]
        time.sleep(3)  # as between a cycle and a planner's first edit
        edits, memory_mb = [], {0: worker_mb(server_id)}
        for done in range(1, options.edits + 1):
            edits.append(edit_ms(client, choose))
            if done % MEMORY_EVERY == 0 or done == options.edits:
                memory_mb[done] = worker_mb(server_id)
        runs = len(list((folder / "data").glob("*/2*/run.json")))
        print(f"The worker's MB, by edits made: {memory_mb}. {runs} runs are on the disk.")
        times_ms = {
            "Edit to its answer": [answered for answered, _ in edits],
            "Edit to its run": [published for _, published in edits],
            "What-if": [what_if_ms(client, n, ships) for n in range(WHAT_IFS)],
        }
        token = client.headers["authorization"].removeprefix("Bearer ")
        load = Load(client.base_url.port or 0, token, options.seconds)
        asyncio.run(load.run(client))
    times_ms |= {route or "/": times for route, times in sorted(load.times_ms.items())}
    times_ms["All reads"] = [each for times in load.times_ms.values() for each in times]
    return times_ms, load.errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="of reading")
    parser.add_argument("--edits", type=int, default=500)
    parser.add_argument("--members", type=int, default=1)
    parser.add_argument("--database", metavar="URL", help="an empty PostgreSQL database")
    options = parser.parse_args()
    machine = f"{os.cpu_count()} cores of {platform.machine()}, load {os.getloadavg()[0]:.1f}"
    print(f"Python {platform.python_version()} on {machine}. {options.members} wind members.")
    with tempfile.TemporaryDirectory() as folder:
        times_ms, errors = measure(Path(folder), options)
    print("\n| Request | Count | Median, ms | 95%, ms | Slowest, ms |\n" + "| --- " * 5 + "|")
    for route, times in times_ms.items():
        figures = " | ".join(f"{ms:.0f}" for ms in np.percentile(times, (50, 95, 100)))
        print(f"| {route} | {len(times):,} | {figures} |")
    print(f"\n{errors} reads failed.")
    sys.exit(bool(errors))


if __name__ == "__main__":
    main()
