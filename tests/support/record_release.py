"""Keep what a release stores and offers, for tests/test_promises.py. See CONTRIBUTING.md.

With the release installed, from `tests`: python -m support.record_release data/released/COMMIT
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from support.served import GALE, LivePort, Served
from support.surface import surface

API = "/api/v1/ports/test-port"
CALCULATORS = (
    *("bollard-pull", "steering-pull", "steering-demand", "escort-forces", "escort-design"),
    *("stability", "power"),
)
_RECORDS = (
    *("/bookings", "/orders", "/outages", "/audit", "/alerts?state=all", "/runs", "/movements"),
    *("/movements/B1", "/plan", "/conditions", "/reports"),
)


def _tugcast(*arguments):
    command = [sys.executable, "-m", "tugcast", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def record(folder):
    folder.mkdir(parents=True)
    os.chdir(folder)  # so that no path of this machine is stored
    port = LivePort(Path("port"))
    port.set(report_at='"00:00"')
    port.book(port.row("B1", 6), port.row("B2", 9), port.row("B3", 11))
    port.wind([[[GALE / 4]]] * 10 + [[[GALE]]] * 6)
    added = _tugcast(
        "token", "add", "Duty planner", "--role", "planner", "--data", "data", "--json"
    )
    token = json.loads(added)["token"]
    with Served(port.file, "data", token=token) as served:
        for method, path, body in (
            ("PATCH", "/bookings/B1", {"draft_m": 12.4}),
            ("DELETE", "/bookings/B2", None),
            ("POST", "/bookings", port.new_booking(3, id="N1")),
            ("PUT", "/orders/B1", {"fore": ["A"], "aft": ["B", "C"]}),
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
