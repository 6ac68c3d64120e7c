"""The real process: killed, out of disk, cut off from its store, and started twice."""

import json
import os
import re
import resource
import signal
import socket
import sys
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path

import httpx
import pytest

from support.postgres import PASSWORD
from support.receivers import Hook
from support.served import GALE, LivePort, Served, wait_for
from tugcast.service.store import database, tables

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc"),
]
API = "/api/v1/ports/test-port"


@pytest.fixture
def live(tmp_path):
    (port := LivePort(tmp_path / "port")).set(every_min=1440)
    return port


def cycle_process(served):
    return served.until(served.workers, "a cycle's process")[0]


def has_ended(pid):
    with suppress(OSError):
        return "State:\tZ" in Path(f"/proc/{pid}/status").read_text()
    return True


def statuses(served):
    movements = served.client.get(f"{API}/movements").raise_for_status().json()["items"]
    return {each["id"]: each["status"] for each in movements}


def opened(hook):
    alerts = (each["data"] for each in hook.taken if each["type"] == "alert.opened")
    return [alert["movement_id"] for alert in alerts if alert["kind"] == "inadequate"]


def test_killed_during_a_cycle_and_a_delivery_it_loses_nothing(live, tmp_path, hook):
    live.add(hook.destination())
    live.wind(GALE)
    hook.answers = ["silent"] * 100
    with Served(live.file, tmp_path / "data") as first:
        first.until(lambda: hook.requests, "a delivery")
        first.client.post(f"{API}/bookings", json=live.new_booking(9)).raise_for_status()
        os.kill(child := cycle_process(first), signal.SIGSTOP)
        assert statuses(first) == {"B1": "inadequate"}
        first.process.kill()
        os.kill(child, signal.SIGCONT)
        wait_for(lambda: has_ended(child), "the cycle to end with its server")
    hook.answers = []

    with Served(live.file, tmp_path / "data", wait=False) as second:
        assert statuses(second)["B1"] == "inadequate"
        second.settle()
        assert statuses(second) == {"B1": "inadequate", "T1": "inadequate"}
        second.until(lambda: len(opened(hook)) == 2, "both alerts")
    assert opened(hook) == ["B1", "T1"]
    taken = next(request for request in hook.requests if request[2] == 200)
    assert taken[0]["webhook-id"] == hook.requests[0][0]["webhook-id"]


def test_a_destination_that_never_finishes_its_answer_holds_up_no_other(live, tmp_path, hook):
    with closing(Hook()) as stuck:
        stuck.answers = ["dripping"] * 9
        live.add(f"{stuck.destination('a')}\n{hook.destination('b')}")
        live.wind(GALE)
        with Served(live.file, tmp_path / "data") as served:
            served.until(lambda: stuck.requests and opened(hook), "both")
            assert (len(stuck.requests), served.events("undelivered")) == (1, [])


def test_a_full_disk_refuses_changes_and_loses_nothing(live, tmp_path, hook):
    live.add(hook.destination())
    with Served(live.file, tmp_path / "data") as served:
        _, most = room = resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (0, most))
        refused = served.client.post(f"{API}/bookings", json=live.new_booking(9))
        assert (refused.status_code, refused.json()["status"]) == (503, 503)
        live.wind(GALE)
        served.until(lambda: served.client.get("/readyz").status_code == 503, "it to notice")
        assert "Check the disk" in served.client.get(API).json()["last_error"]
        assert statuses(served) == {"B1": "adequate"}

        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, room)
        served.until(lambda: "B1" in opened(hook), "the alert")
        assert statuses(served) == {"B1": "inadequate"}
        assert served.client.get("/readyz").status_code == 200


def check_that_it_knows_its_proxy(served):
    """Part of another test, since starting a server is most of a test's cost."""

    def sign_ins(source, callers):
        with httpx.Client(transport=httpx.HTTPTransport(local_address=source)) as client:
            sent = ({"host": "tugs.example", "x-forwarded-for": caller} for caller in callers)
            return [client.post(f"{served.url}/sign-in", headers=h).status_code for h in sent][-2:]

    assert sign_ins("127.0.1.1", ["192.0.2.1"] * 11 + ["192.0.2.2"]) == [429, 403]
    assert sign_ins("127.0.2.1", [f"192.0.2.{n}" for n in range(10, 21)]) == [403, 429]
    assert served.client.get(API, headers={"host": "other.example"}).status_code == 421
    assert served.client.head(API).status_code == served.client.get(API).status_code == 200


def test_a_dropped_database_loses_nothing_and_no_log_holds_a_secret(
    live, tmp_path, cluster, hook, mailbox, tugcast
):
    live.add(f"{hook.destination()}\n{mailbox.destination()}")
    live.wind(GALE)
    hook.answers, mailbox.refusals = [500], 1
    store = ("--database", cluster.new_database())
    planner, viewer = (
        tugcast("token", "add", role, "--role", role, *store).out.strip()
        for role in ("planner", "viewer")
    )
    env = {"TUGCAST_ALLOW_HOST": "a.example, tugs.example", "TUGCAST_TRUST_PROXY": "127.0.1.0/24"}
    with Served(
        live.file, tmp_path / "data", *store, "--verbose", token=planner, env=env, cold=True
    ) as served:
        check_that_it_knows_its_proxy(served)
        served.client.get(f"{API}/jobs.ics", params={"token": viewer}).raise_for_status()
        served.client.post(f"{API}/bookings", json=live.new_booking(9)).raise_for_status()
        cycle_process(served)
        cluster.stop()
        try:
            assert served.client.get(f"{API}/movements").status_code == 503
            assert served.client.get("/readyz").status_code == 503
            assert served.client.get("/healthz").status_code == 200
            served.until(lambda: served.events("job failed"), "a job to meet the fault")
        finally:
            cluster.start()
        served.until(lambda: {"B1", "T1"} <= set(opened(hook)) and mailbox.letters, "the alerts")
        assert statuses(served) == {"B1": "inadequate", "T1": "inadequate"}
        assert served.stop() == 0
        assert all(
            {"time", "level", "event"} <= set(json.loads(x)) for x in served.log.splitlines()
        )
        assert not re.search(f"hush|{PASSWORD}|{planner}|{viewer}|Meridian", served.log)


def test_two_servers_on_one_store_never_cycle_at_once_or_tell_twice(live, tmp_path, hook):
    live.add(hook.destination())
    live.wind(GALE)
    data = tmp_path / "data"
    with (
        Served(live.file, data, wait=False, cold=True) as one,
        Served(live.file, data) as other,
    ):
        one.client.post(f"{API}/bookings", json=live.new_booking(9)).raise_for_status()
        other.settle()
        assert statuses(one) == statuses(other) == {"B1": "inadequate", "T1": "inadequate"}
        one.until(lambda: len(opened(hook)) >= 2, "both alerts")
        one.process.terminate()
        assert (one.process.wait(), other.stop()) == (0, 0)
    assert opened(hook) == ["B1", "T1"]
    with closing(database.Database(database.store_url(data, None))) as store, store.read() as db:
        cycles = db.execute(tables.cycles.select().order_by(tables.cycles.c.id)).all()
    assert all(first.finished_at <= then.started_at for first, then in pairwise(cycles))


def test_one_ports_crash_is_an_alert_and_stops_no_other(live, tmp_path):
    twin = LivePort(tmp_path / "twin")
    twin.edit("Test Port", "Twin")
    twin.set(every_min=1440)
    with Served(live.file, tmp_path / "data", twin.file) as served:
        # Both are halted first, so that one dies within a cycle and the other at rest.
        for worker in (halted := served.workers()):
            os.kill(worker, signal.SIGSTOP)
        begun = len(served.events("cycle started"))
        served.client.post(f"{API}/runs").raise_for_status()
        served.until(lambda: served.events("cycle started")[begun:], "the cycle")
        for worker in halted:
            os.kill(worker, signal.SIGKILL)
        (alert,) = served.until(lambda: served.client.get(f"{API}/alerts").json()["items"])
        assert "died with status -9" in alert["message"]
        served.until(lambda: [e["port"] for e in served.events("cycle done")][2:] == ["twin"])
        states = [(s["id"], s["latest_run"] > 0, bool(s["last_error"])) for s in served.settle()]
        assert states == [("test-port", True, True), ("twin", True, False)]


def test_the_demo_serves_and_ctrl_c_ends_it_cleanly_during_a_cycle(tmp_path):
    demo = Served(None, None, cold=True)
    demo.arguments = ["demo", "--dir", tmp_path]
    with demo:
        (state,) = demo.settle()
        assert (state["synthetic"], state["stale"]) == (True, [])
        assert "Kestrel Bay" in demo.output
        record = demo.client.get(f"/api/v1/ports/{state['id']}/records/H044").json()
        assert (record["synthetic"], record["state"]) == (True, "done")
        assert {"answer", "alert", "note", "measured"} < {e["action"] for e in record["events"]}
        demo.client.post(f"/api/v1/ports/{state['id']}/runs").raise_for_status()
        child = cycle_process(demo)
        assert (demo.stop(), demo.log, has_ended(child)) == (0, "", True)


def test_an_address_in_use_is_refused(port, tugcast, monkeypatch):
    monkeypatch.setattr("tugcast.service.logs.start_logging", lambda _: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = tugcast("serve", port.file, "--port", taken.getsockname()[1]).refusal
    assert "Choose another with --host or --port" in refusal
    assert "like 172.16.0.0/12" in tugcast("serve", port.file, "--trust-proxy", "nginx").refusal
