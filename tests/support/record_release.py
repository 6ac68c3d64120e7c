"""Keep what a release stores and offers, for tests/test_promises.py. See CONTRIBUTING.md.

With the release installed, from `tests`: python -m support.record_release /srv/tugcast
The store keeps that path, so choose one that says nothing of your machine.
"""

import json
import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

from support.builders import towards
from support.served import GALE, LivePort, Served
from support.surface import surface

API = "/api/v1/ports/test-port"
CALCULATORS = (
    *("bollard-pull", "steering-pull", "steering-demand", "escort-forces", "escort-design"),
    *("stability", "power"),
)
_RECORDS = (
    *("/bookings", "/orders", "/outages", "/audit", "/alerts?state=all", "/runs", "/movements"),
    *("/movements/B1", "/movements/Q1", "/movements/W1", "/plan", "/conditions", "/reports"),
    "/anemometers",
)


def _tugcast(*arguments):
    command = [sys.executable, "-m", "tugcast", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _readings():
    """The last hour's wind, every ten minutes."""
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    return [
        {"time": (now - timedelta(minutes=10 * n)).isoformat(), "speed_kn": 12 + n, "from_deg": 30}
        for n in range(6)
    ]


def record(folder):
    folder.mkdir(parents=True)
    os.chdir(folder)
    port = LivePort(Path("port"))
    port.set(report_at='"00:00"')
    port.add(
        '[[anemometer]]\nname = "Pier"\nheight_m = 10\n[[swing]]\nberth = "Quay"\nswings = false'
    )
    port.add("[[vessel_class]]\nmin_tugs = 2")
    port.edit("horizon_days = 0.5", "horizon_days = 2")
    swings = (f"{port.row(name, hours)}," for name, hours in (("B1", 6), ("B2", 9), ("B3", 11)))
    port.book(
        *swings,
        f"Q1,Meridian Star,{port.when(8)},,,,,Quay",
        f"W1,Meridian Star,{port.at(24):%Y-%m-%d} TBC,main,0,180,starboard,",
        columns=",berth",
    )
    port.current(towards(0.5, 180), hours=range(52))
    port.wind([[[GALE / 4]]] * 10 + [[[GALE]]] * 3 + [[[GALE / 4]]] * 39, hours=range(52))
    added = _tugcast(
        "token", "add", "Duty planner", "--role", "planner", "--data", "data", "--json"
    )
    token = json.loads(added)["token"]
    with Served(port.file, "data", token=token, cold=True) as served:
        for method, path, body in (
            ("PATCH", "/bookings/B1", {"draft_m": 12.4}),
            ("DELETE", "/bookings/B2", None),
            ("POST", "/bookings", port.new_booking(3, id="N1")),
            ("PUT", "/orders/B1", {"fore": ["A"], "aft": ["B", "C"]}),
            ("PUT", "/orders/W1", {"fore": ["D"], "aft": ["A"]}),
            ("POST", "/readings", {"readings": _readings()}),
            ("POST", "/outages", {"tug": "F", "end": port.when(48), "reason": "winch"}),
        ):
            served.client.request(method, API + path, json=body).raise_for_status()
            served.settle()
        served.until(lambda: served.client.get(f"{API}/reports").json()["items"], "a daily order")
        answers = {p: served.client.get(API + p).raise_for_status().json() for p in _RECORDS}
        openapi = served.client.get("/api/v1/openapi.json").raise_for_status().json()
        served.stop()
    runs = sorted(Path("data").glob("*/*/run.json"))
    for older in runs[:-1]:
        shutil.rmtree(older.parent)
    helps = {name: _tugcast("calc", name, "--help") for name in CALCULATORS}
    _write("surface.json", surface(openapi, helps))
    _write("answers.json", answers | {"hour": port.hour.isoformat(), "token": token})


def _write(name, entries):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(name).write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
