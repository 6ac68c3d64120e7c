"""Notes, closing a job, and the views of the log: a record, the month and a search."""

import csv
import io
import json
import subprocess
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from support.browsing import PORT, faults_of, parsed, send_form, texts, words_of
from support.builders import towards
from support.served import GALE
from support.stepped import API
from tugcast.logbook.entries import Advice, Done, Job, Listing, Sent, Team
from tugcast.service.scheduling.schedule import expire
from tugcast.service.store import log, tables

HOSTILE = '=1+1 <b>#read("x")</b>'


def pdf_text(service, path):
    pdf = service.client.get(API + path).raise_for_status().content
    done = subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True
    )
    return " ".join(done.stdout.decode().replace("\u200b", "").split())


def upload(service, content, expect=200):
    return service.call("POST", "/completed/uploads", None, expect, content=content)


def test_a_record_has_every_note_and_outlives_its_runs_and_a_backup(
    service, store_url, tugcast, tmp_path
):
    port = service.port
    service.step()
    service.call("PUT", "/orders/B1", {"either": 1, "note": "The master wants one"})
    port.wind(GALE)
    service.step()
    alert = service.alerts()[0]["id"]
    service.call("POST", f"/alerts/{alert}/acknowledge", {"note": "Pilot told"})
    service.call("POST", f"/alerts/{alert}/acknowledge", {"note": "Agent told"})
    service.call("POST", f"/alerts/{alert}/acknowledge", {"nte": "Lost"}, 422)
    note = {"movement_id": "B1", "text": HOSTILE, "against_advice": True}
    service.call("POST", "/notes", note, 201)
    service.call("POST", "/notes", note | {"movement_id": "B9"}, 404)
    service.call("POST", "/notes", note | {"text": " "}, 422)
    service.call("POST", "/orders/B1/close", {"tugs": 3}, 409)
    service.wait(hours=7).step()
    service.call("POST", "/orders/B1/close", {"tugs": 3, "fast_at": port.when(9)}, 422)
    service.call("POST", "/orders/B1/close", {"tugs": ["A", "B", "C"], "pilot_view": "too few"})

    port.book(port.row("B2", 24 * 40))
    for _ in range(2):
        service.wait(days=16).step()
    with service.database.write() as connection:
        connection.execute(tables.orders.delete())
    expire(service.served)
    assert service.get("/runs")["total"] == 1
    service.get(f"/alerts/{alert}", 404)
    record = service.get("/records/B1")
    advice = [e["detail"] for e in record["events"] if e["action"] == "advice"]
    assert [(a["status"], a["wind_kn"]) for a in (advice[0], advice[-1])] == [
        ("adequate", 12),
        ("inadequate", 50),
    ]
    paper = pdf_text(service, "/records/B1.pdf")
    page = words_of(parsed(service.client.get(f"{PORT}/record?id=B1")))
    for words in ("The master wants one", "Pilot told", "Agent told", HOSTILE, "Used A, B and C"):
        assert (words in paper, words in page) == (True, True), words
    (movement,) = service.get("/months/2030-06")["movements"]
    assert movement["overruled"][0].startswith("Ordered 1 tug when")
    assert movement["overruled"][-2:] == [
        "Moved although it was inadequate",
        "Noted as against the advice",
    ]

    store = ("--database", store_url) if store_url else ("--data", service.folder)
    assert tugcast("backup", tmp_path / "copy.db", *store).code == 0
    service.folder, service.url = tmp_path / "restored", None
    assert tugcast("restore", tmp_path / "copy.db", "--data", service.folder).code == 0
    service.restart()
    assert service.get("/records/B1") == record


def test_the_log_is_filtered_exported_and_summed_up_for_the_next_watch(service):
    port = service.port
    port.book(port.row("B1", 6), port.row("B2", 9))
    service.step()
    service.call("POST", "/notes", {"movement_id": "B2", "text": "Old news"}, 201)
    service.wait(minutes=30)
    service.call("POST", "/notes", {"movement_id": "B2", "text": HOSTILE}, 201)
    service.call("PATCH", "/bookings/B1", {"time": port.when(7)})
    service.step()
    since = port.when(0.5)

    def found(**search):
        return [each["text"] for each in service.get("/log", **search)["items"]]

    assert found(topic="notes") == [HOSTILE, "Old news"]
    assert found(topic="notes", until=since) == found(text="old NEWS") == ["Old news"]
    assert found(movement_id="B1", topic="notes") == []
    service.get("/log", 422, since="yesterday")
    search = {"since": since, "topic": "notes"}
    table = service.client.get(f"{API}/log.csv", params=search).content.decode("utf-8-sig")
    assert [row["Detail"] for row in csv.DictReader(io.StringIO(table))] == [f"'{HOSTILE}"]
    book = openpyxl.load_workbook(
        io.BytesIO(service.client.get(f"{API}/log.xlsx", params=search).content)
    )
    assert [c.data_type for row in book.active for c in row if c.value == HOSTILE] == ["s"]
    page = parsed(service.client.get(f"{PORT}/log", params={"since": since}))
    first, second = map(words_of, page.get_element_by_id("changed").iter("tr"))
    assert "06:45 UTC (was Sat 01 Jun 05:45 UTC)" in first
    assert (HOSTILE in second, "Old news" in second) == (True, False)


def test_the_form_closes_a_job_over_midnight_and_the_wind_that_blew_is_kept(service):
    port = service.port
    port.add("[fleet]\ncost_per_hour = 600\n[[anemometer]]\nname = 'Pier'\nheight_m = 10")
    port.book(port.row("B1", 0))
    service.wait(hours=-1).step()
    service.wait(hours=2)
    winds = {-2: 30, -0.1: 14, 0.2: 17, 0.5: 15, 1.1: 25}
    readings = [{"time": f"{port.when(h)}Z", "speed_kn": kn} for h, kn in winds.items()]
    service.call("POST", "/readings", {"anemometer": "Pier", "readings": readings}, 201)
    form = service.client.get(f"{PORT}/close?id=B1")
    typed = {"tug:A": "yes", "tug:B": "yes", "fast_at": "23:50", "let_go_at": "noon"}
    assert list(faults_of(send_form(service.client, form, typed))) == ["let_go_at"]
    send_form(service.client, form, typed | {"let_go_at": "0030"}).raise_for_status()
    service.step()
    record = service.get("/records/B1")
    assert (record["done"]["fast_at"][:16], record["done"]["let_go_at"][:16]) == (
        "2030-05-31T23:50",
        "2030-06-01T00:30",
    )
    assert record["done"]["cost"] == 2 * 600  # 40 min, and 10 min each way
    assert [each["mean_kn"] for each in record["measured"]] == [17]
    assert service.movement()["done"].startswith("Used A and B.")
    for page in ("/movement?id=B1", "/bookings"):
        chips = texts(service.client.get(PORT + page), "chip")
        assert chips[0].endswith("Done"), page
    assert "Already past" not in service.client.get(f"{API}/reports/today.html").text


@pytest.mark.parametrize("was_closed", [False, True])
def test_a_form_left_open_does_not_silently_undo_another_closing(service, was_closed):
    service.step()
    service.wait(hours=7).step()
    if was_closed:
        service.call("POST", "/orders/B1/close", {"tugs": ["A"]})
    form, typed = service.client.get(f"{PORT}/close?id=B1"), {"tug:A": "yes", "note": "No delay"}
    service.call("POST", "/orders/B1/close", {"tugs": ["A", "B", "C"], "note": "For planners"})
    refused = send_form(service.client, form, typed)
    assert refused.status_code == 412
    assert texts(refused, "changes")[0].startswith("It has been closed meanwhile. Used A, B and C.")
    assert "For planners" not in refused.text  # the towage company has this form too
    assert service.get("/records/B1")["done"]["tugs"]["tug_count"] == 3

    for _ in range(2):  # a second press of the button changes nothing, so it is not stale
        send_form(service.client, refused).raise_for_status()
    done = service.get("/records/B1")["done"]
    assert (done["tugs"]["tug_count"], done["note"]) == (1, "No delay")


def test_a_ships_next_call_under_the_same_id_has_a_record_of_its_own(service):
    port = service.port
    service.step()
    service.call("POST", "/orders/send", {})
    service.wait(hours=7).step()
    service.call("POST", "/orders/B1/close", {"tugs": 2})
    port.book(port.row("B1", 14))
    service.step()
    assert [service.get("/records/B1", call=n)["state"] for n in (1, 2)] == ["done", "not_sent"]
    assert service.movement()["done"] is None
    assert [(m["kind"], m["number"]) for m in service.get("/unsent")["messages"]] == [("order", 0)]


def test_a_list_of_completed_movements_closes_each_once_and_names_what_it_cannot(service):
    port = service.port
    port.book(port.row("B1", 2), port.row("B2", 6))
    service.step()
    service.wait(hours=8)
    rows = [
        "Vessel;Time;Tugs ordered;Tugs used;Fast;Let go;Pilot's view",
        f"MV MERIDIAN STAR;{port.when(6.5)};2;A/B/Visitor;06:20;07:05;Too few",
        f"Meridian Star;{port.when(2)};2;0;;;",
        f"Stranger;{port.when(3)};1;1;;;right",
        f"Stranger;{port.when(4)};1;;;;",
        f"Stranger;{port.when(5)};1;1;;;fine by me",
        f"Stranger;{port.when(30)};1;1;;;",
    ]
    taken = upload(service, "\n".join(rows).encode())
    assert (taken["closed"], len(taken["added"])) == (["B2", "B1"], 1)
    assert [problem.split("row ")[1][0] for problem in taken["problems"]] == ["5", "6", "7"]
    assert "Visitor" in taken["warnings"][0]
    done = service.get("/records/B2")["done"]
    assert (done["tugs"]["tug_count"], done["let_go_at"][11:16], done["pilot_view"]) == (
        3,
        "07:05",
        "too_few",
    )
    again = upload(service, "\n".join(rows).encode())
    assert (again["closed"], again["added"], len(again["unchanged"])) == ([], [], 3)
    only_ordered = f"Vessel,Time,Tugs ordered\nStranger,{port.when(1)},2".encode()
    assert "not what was used" in upload(service, only_ordered, 422)["detail"]
    assert "no column" in upload(service, b"a,b\n1,2", 422)["detail"]


def test_itajais_own_list_is_taken_whole(service, shared):
    content = (shared / "bookings" / "itajai_completed_2026-02.csv").read_bytes()
    rows = list(csv.DictReader(io.StringIO(content.decode("cp1252")), delimiter=";"))
    taken = upload(service, content)
    assert (len(taken["added"]), taken["problems"]) == (16, [])
    month = service.get("/months/2026-02")
    assert sorted((m["vessel"], m["used"]) for m in month["movements"]) == sorted(
        (row["Navio"], len(row["Rebocadores"].split("/"))) for row in rows
    )
    assert len(upload(service, content)["unchanged"]) == 16


def test_the_month_sums_like_with_like_and_names_only_a_steady_habit(service):
    def job(number, ship_type, wind_kn, used, late_min=0):
        fast_at = datetime(2030, 5, 1 + number, 12, tzinfo=UTC)
        listing = Listing(vessel=HOSTILE, ship_type=ship_type, loa_m=200, fast_at=fast_at)
        two = Team(tug_count=2)
        known = {"tugs": two, "guideline_tugs": 4, "wind_kn": wind_kn, "cost": 200}
        details = [listing, Advice(issued_at=fast_at, status="adequate", **known)]
        details.append(Sent(number=0, kind="order", job=Job(**dict(listing), tugs=two)))
        if used:
            came_at = fast_at + timedelta(minutes=late_min)
            details.append(Done(tugs=Team(tug_count=used), fast_at=came_at, cost=100 * used))
        with service.database.write() as connection:
            for detail in details:
                log.add(connection, "test-port", "Duty planner", f"M{number}", detail)

    cases = [("car_carrier", 20, used) for used in (3, 3, 3, 3, 3, 2, None)]
    cases += [("car_carrier", 10, 2, 25), ("car_carrier", 10, 2, 5), *[("tanker", 20, 1)] * 4]
    for number, case in enumerate(cases):
        job(number, *case)
    month = service.get("/months/2030-05")
    keys = ("movements", "compared", "guideline", "advised", "ordered", "used", "used_cost")
    assert [[group[key] for key in (*keys, "late_min")] for group in month["groups"]] == [
        [2, 2, 8, 4, 4, 4, 400, 25],
        [7, 6, 24, 12, 12, 17, 1700, 0],
        [4, 4, 16, 8, 8, 4, 400, 0],
    ]
    habit = (
        "Car carrier, 150 to 250 m, wind 15 to 25 kn: pilots took more tugs than advised in 5 of 6"
    )
    assert [text.removesuffix(" jobs.") for text in month["habits"]] == [habit]
    assert sum(bool(each["overruled"]) for each in month["movements"]) == 9
    assert habit in pdf_text(service, "/months/2030-05.pdf")
    book = openpyxl.load_workbook(
        io.BytesIO(service.client.get(f"{API}/months/2030-05.xlsx").content)
    )
    totals = [row[2:8] for row in book["Tugs by class and wind"].values if row[0] == "All ships"]
    assert totals == [(13, 12, 48, 24, 24, 25)]
    assert service.get("/months/2030-04")["total"]["movements"] == 0
    service.get("/months/May", 422)


@pytest.mark.slow
def test_a_record_stays_small_under_a_forecast_that_never_settles(service):
    port = service.port
    port.set(clear_after_min=0, every_min=10)
    port.book(port.row("B1", 14))
    for number in range(40):
        port.wind(GALE if number % 2 else towards(12 + number / 10, 210))
        service.wait(minutes=20).step()
    record = service.get("/records/B1")
    assert len(json.dumps(record)) < 20_000
    assert record["advice"]["issued_at"] > port.at(13).isoformat()
