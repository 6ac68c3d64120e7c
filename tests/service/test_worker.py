"""A port's worker keeps its plan between cycles, and nothing is lost when it is killed."""

import os
import signal
import threading
from multiprocessing import active_children

from support.served import BREEZE, GALE, wait_for
from tugcast.service.scheduling import worker
from tugcast.service.store import tables


def kept_weather(service):
    return [task.keeps_weather for task in service.served.worker.tasks]


def retime(service, hours, booking="B1"):
    service.call("PATCH", f"/bookings/{booking}", {"time": service.port.when(hours)})


def booked_time(service):
    return service.movement()["booked_time"][:16].replace("T", " ")


def test_an_edit_an_order_an_outage_or_a_new_list_keeps_the_weather(service):
    service.step()
    retime(service, 7)
    service.step()
    service.call("PUT", "/orders/B1", {"fore": ["A"], "aft": ["B"]})
    service.step()
    outage = {"tug": "A", "start": service.port.when(1), "end": service.port.when(9)}
    service.call("POST", "/outages", outage, 201)
    service.step()
    service.port.book(service.port.row("B1", 6), service.port.row("B2", 10))
    service.step()
    assert kept_weather(service) == [False, True, True, True, True]
    assert service.movement()["placed"]["cannot_come"] == ["A"]
    assert service.movement("B2")["status"] == "adequate"


def test_a_forecast_the_clock_a_request_or_a_setting_redoes_everything(service):
    service.step()
    service.port.wind(GALE)
    retime(service, 7)
    service.step()
    assert service.movement()["wind_kn"] == 50
    service.wait(hours=1).step()
    service.call("POST", "/runs", expect=202)
    service.step()
    assert kept_weather(service) == [False] * 4
    service.port.edit("depth_m = 16.2", "depth_m = 13")
    service.step()
    assert (kept_weather(service)[-1], service.movement()["cause"]) == (False, "depth")


def test_an_edit_does_not_wait_for_a_forecast_that_is_still_arriving(service):
    service.step()
    service.port.set(settle_s=600)
    service.cycler.tend(at_once=True)
    service.port.wind(GALE)
    retime(service, 7)
    service.step()
    assert (booked_time(service), service.movement()["wind_kn"]) == (service.port.when(7), 12)
    service.cycler.tend(at_once=True)
    assert service.movement()["wind_kn"] == 50


def test_the_edited_movement_is_answered_before_its_run_and_as_its_run_does(service):
    service.port.book(service.port.row("B1", 6), service.port.row("B2", 9))
    service.step()
    planner, seen = service.served.worker.planner, []

    def work(task, limit, on_early):
        def look(early):
            on_early(early)
            seen.extend(service.get(f"/movements/{name}") for name in ("B1", "B2"))
            seen.append(service.client.get("/ports/test-port/movement?id=B1").text)

        return planner.work(task, look)

    service.served.worker.work = work
    retime(service, 9)
    service.step()
    early, other, page = seen
    in_run = service.get("/movements/B1")
    assert [each["is_ahead_of_run"] for each in (early, other, in_run)] == [True, False, False]
    assert (early["run"], in_run["run"]) == (1, 2)
    assert "basin_clash" in [caution["kind"] for caution in early["movement"]["cautions"]]
    assert (early["movement"], early["steps"]) == (in_run["movement"], in_run["steps"])
    assert "Basin clash" in page


def test_a_burst_of_edits_leaves_few_runs_but_every_one_that_an_order_was_made_from(service):
    service.step()
    service.call("PUT", "/orders/B1", {})
    for minute in range(15):
        retime(service, 6 + minute / 60)
        service.step()
    kept = service.rows(tables.runs)
    assert [row.id for row in kept] == [1, *range(7, 17)]
    folders = {folder.name for folder in service.served.folder.glob("2*")}
    assert folders == {row.folder for row in kept}


def test_a_worker_that_is_killed_is_replaced_and_no_edit_is_lost(service):
    # Its process reads the real clock, so this port's weather is for now.
    port = type(service.port)(service.port.folder.with_name("now"))
    service.port, service.now = port, port.hour
    service.restart()
    service.served.worker = worker.Worker()
    try:
        service.step()
        (first,) = active_children()
        retime(service, 7)
        service.step()
        assert (active_children(), booked_time(service)) == ([first], port.when(7))

        os.kill(first.pid, signal.SIGSTOP)
        retime(service, 8)
        (cycle := threading.Thread(target=service.step)).start()
        wait_for(lambda: service.rows(tables.leases), "the cycle to start")
        retime(service, 9)
        assert booked_time(service) == port.when(7)
        first.kill()
        cycle.join()
        service.step()
        assert (booked_time(service), service.get("")["last_error"]) == (port.when(9), None)
        tried = service.call("POST", "/what-if", port.new_booking(3))
        assert tried["movement"]["wind_kn"] == round(abs(BREEZE) * 3600 / 1852)
    finally:
        service.served.worker.stop()
