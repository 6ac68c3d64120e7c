"""Nothing that is out of date looks current: on paper, in a calendar or among the alerts."""

import re

import icalendar
import numpy as np

from support.browsing import PORT, parsed, texts, words_of
from support.served import BREEZE, GALE
from support.stepped import API
from tugcast.service.scheduling.apart import Failed
from tugcast.service.store import tables


def daily_order(service, **query):
    return service.client.get(f"{API}/reports/today.html", params=query).raise_for_status().text


def job_states(service):
    feed = icalendar.Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    return {str(event["status"]) for event in feed.walk("VEVENT")}


def test_a_daily_order_says_what_has_overtaken_it_and_the_issued_one_is_kept(service, store_url):
    port = service.port
    port.book(port.row("B1", 6), port.row("B2", 9, "MV MERIDIAN STAR"))
    port.set(report_at='"00:00"')
    service.step()
    issued = daily_order(service, issued=True)
    assert "OUT OF DATE" not in daily_order(service)

    service.call("DELETE", "/bookings/B1")
    for copy in ("port", "towage"):
        page = daily_order(service, copy=copy)
        assert "Rebooked" not in page
        assert "<title>[OUT OF DATE]" in page
        assert "Cancelled: Meridian Star, Sat 01 Jun 06:00." in page
    port.book(port.row("B1", 6), port.row("B2", 10))
    assert "Rebooked: Meridian Star, Sat 01 Jun 09:00." in daily_order(service)

    port.edit('"tugs.csv"', '"gone.csv"')
    service.step()
    assert "The last run failed" in daily_order(service)
    port.edit('"gone.csv"', '"tugs.csv"')
    service.wait(hours=4).step()
    assert "OUT OF DATE" not in daily_order(service)
    assert daily_order(service, issued=True) == daily_order(service, run=1) == issued


def test_tugs_that_have_sailed_are_told_of_a_gale_and_of_a_cancellation(service):
    service.step()
    assert job_states(service) == {"CONFIRMED"}
    sails_at = service.get("/plan")["plan"]["tugs"][0]["jobs"][0]["sails_at"]
    assert sails_at < "2030-06-01T05:55"
    service.wait(hours=5, minutes=45).port.wind(GALE)
    service.step()
    assert job_states(service) == {"TENTATIVE"}
    service.call("DELETE", "/bookings/B1")
    service.step()
    assert job_states(service) == {"CANCELLED"}


def test_a_job_stays_confirmed_once_done_but_not_if_its_booking_is_deleted(service):
    service.call("POST", "/bookings", service.port.new_booking(9), expect=201)
    service.step()
    service.wait(hours=8, minutes=45).step()
    service.call("DELETE", "/edits/T1", expect=204)
    service.step()
    states = {(row.movement_id, row.cancelled) for row in service.rows(tables.calendar)}
    assert states == {("B1", False), ("T1", True)}


def test_a_forecast_that_is_missing_for_a_minute_raises_one_alert(service, hook):
    port = service.port
    port.book(*(port.row(f"B{n}", 3 * n) for n in (1, 2, 3)))
    port.add(f'{hook.destination()}\nalerts = "stale"')
    service.step()
    (port.folder / "wind.nc").unlink()
    service.wait(minutes=1).step()
    assert service.told() == [("opened", "not_assessed")]
    assert "3 movements cannot be assessed" in service.last_told()
    assert "wind*.nc" in service.last_told()
    assert len(hook.taken) == 1
    assert service.movement("B2")["status"] == "not_assessed"
    port.wind(BREEZE)
    service.wait(minutes=1).step()
    assert len(service.told()) == 1

    # One that stays away is also stale.
    (port.folder / "wind.nc").unlink()
    service.wait(minutes=20).step()
    assert service.kinds() == ["stale", "not_assessed"]


def test_the_fleet_page_says_who_loses_a_tug_and_where_each_calendar_is(service):
    service.step()
    tug = service.movement()["fore"]["tugs"][0]
    service.call("POST", "/outages", {"tug": tug}, expect=201)
    service.step()
    page = parsed(service.client.get(f"{PORT}/fleet"))
    assert f"Meridian Star B1 Sat 01 06:00 loses {tug}." in words_of(
        page.get_element_by_id("losses")
    )
    address = page.find_class("address")[0].text
    assert address == f"http://127.0.0.1{API}/jobs.ics?tug=A"
    assert "X-WR-CALNAME:Test Port: A jobs" in service.client.get(address).text


def test_a_ship_stays_on_the_week_with_her_tugs_until_her_job_ends(service):
    service.step()
    movement = service.movement()
    tugs = movement["fore"]["tugs"] + movement["aft"]["tugs"]
    service.wait(hours=5, minutes=55).step()
    page = service.client.get(PORT)
    (row,) = texts(page, "booking")
    assert "Meridian Star" in row
    assert all(tug in row.partition("Under way with")[2] for tug in tugs)
    assert texts(page, "not_assessed")[0].startswith("0 ")
    service.wait(hours=2).step()
    assert texts(service.client.get(PORT), "booking") == []


def test_a_what_if_says_what_booking_it_then_does_to_others(service):
    port = service.port
    port.write("tugs.csv", "name,bollard_pull_t,notice_h\nA,100,\nB,95,\nC,80,\nH,90,2\n")
    service.step()
    booking = port.new_booking(6.5, id="N1", priority=1)
    tried = service.call("POST", "/what-if", booking)
    told = {(each["kind"], each["movement_id"]): each["text"] for each in tried["effects"]}
    assert "now inadequate, was adequate; loses A" in told["ship", "B1"]
    assert service.movement()["status"] == "adequate"
    service.call("POST", "/bookings", booking, expect=201)
    service.step()
    booked = service.movement("N1")
    assert [booked[key] for key in ("status", "fore", "aft")] == [
        tried["movement"][key] for key in ("status", "fore", "aft")
    ]
    assert service.movement()["status"] == "inadequate"

    service.call("DELETE", "/edits/N1", expect=204)
    service.call("PUT", "/orders/B1", {"fore": ["A"], "aft": ["B", "C"]})
    service.call("POST", "/outages", {"tug": "B", "start": port.when(8)}, expect=201)
    service.step()
    tried = service.call("POST", "/what-if", port.new_booking(9, id="B1"))
    effects = tried["effects"]
    said = {
        kind: " ".join(e["text"] for e in effects if e["kind"] == kind)
        for kind in ("order", "hire")
    }
    assert "The tugs were ordered for Sat 01 Jun 06:00" in said["order"]
    assert "B is out of service" in said["order"]
    assert said["hire"].startswith("Hire H by Sat 01 Jun 0")


def test_a_what_if_leads_with_the_order_that_stands_as_its_booking_will(service):
    service.call("PUT", "/orders/B1", {"fore": ["F"], "aft": ["A"]})
    service.step()
    tried = service.call("POST", "/what-if", service.port.new_booking(6, id="B1", draft_m=13))
    service.call("PATCH", "/bookings/B1", {"draft_m": 13})
    service.step()
    assert tried["movement"]["summary"].startswith("Ordered F fore, A aft.")
    assert tried["movement"]["summary"] == service.movement()["summary"]


def test_while_cycles_fail_no_calendar_or_page_confirms_a_ship_that_is_off(service):
    port = service.port
    port.book(*(port.row(f"B{n}", 3 * n) for n in (1, 2, 3)))
    service.step()
    service.served.worker.work = lambda *_: Failed("Its process died.")
    service.call("DELETE", "/bookings/B1")
    service.call("PATCH", "/bookings/B2", {"time": port.when(7)})
    service.step()
    feed = icalendar.Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    states = {
        (re.search(r"\((B\d)\)", event["summary"])[1], str(event["status"]))
        for event in feed.walk("VEVENT")
    }
    assert states == {("B1", "CANCELLED"), ("B2", "TENTATIVE"), ("B3", "CONFIRMED")}
    page = parsed(service.client.get(PORT))
    for rows in (page.find_class("booking"), page.xpath("//*[@id='next']//li")):
        for row, words in zip(rows, ("Cancelled", "Rebooked", "Adequate"), strict=True):
            assert words in words_of(row)


def test_a_ship_with_her_own_tugs_ordered_does_not_lose_one_that_was_planned(service):
    service.step()
    planned = service.movement()["fore"]["tugs"][0]
    others = [tug for tug in "ABCDEF" if tug != planned]
    service.call("PUT", "/orders/B1", {"either": others})
    service.call("POST", "/outages", {"tug": planned}, expect=201)
    service.step()
    assert "loses" not in service.client.get(f"{PORT}/fleet").text


def test_the_soonest_grave_alert_is_first_on_the_week(service):
    port = service.port
    port.book(port.row("B1", 3), port.row("B2", 9))
    port.wind(np.where(np.arange(16) < 7, BREEZE, GALE)[:, None, None])
    service.call("PUT", "/orders/B1", {"either": ["F"]})
    service.step()
    assert service.kinds() == ["inadequate", "placed_order"]
    assert texts(service.client.get(PORT), "kind") == ["Placed order to change", "Inadequate"]


def test_a_ship_that_started_unplanned_is_not_said_to_have_no_tug(service):
    service.wait(hours=5, minutes=55).step()
    (row,) = texts(service.client.get(PORT), "booking")
    assert "no tug is on record" in row


def test_a_daily_order_names_a_file_without_the_servers_folders(service):
    service.port.write("tugs.csv", "name,bollard_pull_t\nA,100\nB,95\nC,strong\n")
    service.step()
    for copy in ("port", "towage"):
        page = daily_order(service, copy=copy)
        assert "tugs.csv" in page
        assert str(service.port.folder) not in page


def test_a_ship_whose_row_leaves_the_list_as_she_starts_stays_with_her_tugs(service):
    port = service.port
    later = port.row("B2", 9), port.row("B3", 11)
    port.book(port.row("B1", 6), *later)
    service.step()
    tug = service.movement()["fore"]["tugs"][0]
    port.book(*later)
    service.wait(hours=5, minutes=55).step()
    first, *others = texts(service.client.get(PORT), "booking")
    assert (first.startswith("Meridian Star B1 Left the list"), len(others)) == (True, 2)
    assert tug in first.partition("Tugs held:")[2]
    (on_a_phone,) = texts(service.client.get(PORT), "next")
    assert "Meridian Star Left the list Tugs held:" in on_a_phone
    assert service.client.get(f"{PORT}/record?id=B1").status_code == 200
    service.wait(hours=2).step()
    assert len(texts(service.client.get(PORT), "booking")) == 2
