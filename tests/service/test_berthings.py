"""Berthings and escorts in the service's alerts, calendar and API."""

import pytest
from icalendar import Calendar

from support.browsing import PORT, send_form, texts
from support.builders import VESSELS
from support.served import GALE
from support.stepped import API

TANKER = "Amber Crest,tanker,183,174,32.2,10.8,50000,1900,700\n"


@pytest.fixture
def service(service):
    """Q berths at 06:00 without swinging, behind E, the one tug that can escort her."""
    port = service.port
    port.set(remind_h=[])
    port.add('[[swing]]\nberth = "Quay"\nswings = false\n[[guideline]]\ntugs = 2')
    port.write("vessels.csv", VESSELS + TANKER)
    port.write("tugs.csv", "name,BP,steering_pull_t\nA,80,5\nB,75,5\nE,60,150\n")
    header = "id,vessel,time,berth,escort,kind"
    port.write("bookings.csv", f"{header}\nQ,Amber Crest,{port.when(6)},Quay,yes,arrival")
    return service


def change(service, method, path, body=None, expect=200):
    service.call(method, path, body, expect)
    service.step()


def events(service):
    feed = Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    return [(str(e["status"]), str(e["summary"]), str(e["location"])) for e in feed.walk("VEVENT")]


def test_its_alerts_open_and_clear_with_its_tugs_and_end_quietly_with_its_time(service):
    change(service, "PUT", "/orders/Q", {"either": ["A", "B"]})
    assert service.movement("Q")["summary"].startswith("Ordered B fore, A aft.")
    assert events(service) == [
        ("CONFIRMED", "E: Amber Crest (Q) (escort, no swing, planned)", "Quay"),
        ("CONFIRMED", "A: Amber Crest (Q) (aft, no swing, ordered)", "Quay"),
        ("CONFIRMED", "B: Amber Crest (Q) (fore, no swing, ordered)", "Quay"),
    ]
    for tug in "BE":
        change(service, "POST", "/outages", {"tug": tug}, 201)
    assert service.kinds() == ["inadequate", "placed_order", "escort"]
    assert [m["id"] for m in service.get("/movements", status="inadequate")["berthings"]] == ["Q"]
    assert service.get("/movements", status="adequate")["berthings"] == []
    assert (
        "TENTATIVE",
        "INADEQUATE: A: Amber Crest (Q) (aft, no swing, ordered, order short, no escort)",
    ) in [event[:2] for event in events(service)]
    change(service, "DELETE", "/outages/1", expect=204)
    assert service.kinds() == ["escort"]
    assert "No escort: " in service.last_told()
    told = service.told()
    service.wait(hours=7).step()
    assert (service.said("escort"), service.told()) == ("", told)


@pytest.mark.parametrize(
    ("hours", "kind", "words"),
    [
        (9, "placed_order", "were ordered for Sat 01 Jun 06:00"),
        (20, "placed_order", "were ordered for Sat 01 Jun 06:00"),
        (-10, "not_assessed", "which has passed"),
    ],
)
def test_a_retimed_berthing_is_alerted_wherever_it_goes(service, hours, kind, words):
    change(service, "PUT", "/orders/Q", {"either": ["A", "B"]})
    change(service, "PATCH", "/bookings/Q", {"time": service.port.when(hours)})
    assert (service.kinds(), words in service.said(kind)) == ([kind], True)
    assert "CONFIRMED" not in {status for status, _, _ in events(service)}
    change(service, "PATCH", "/bookings/Q", {"time": service.port.when(6)})
    assert service.alerts() == []


def test_a_forecast_that_goes_missing_gives_her_no_all_clear(service):
    # Her berth has no place of its own, so she is worked in each basin and shown in the hardest.
    port, wind = service.port, '[[forecast]]\nprovides = ["wind"]\n'
    port.add('[[basin]]\nid = "outer"\nlat = 50\nlon = -7\ndiameter_m = 900\ndepth_m = 16')
    port.edit(wind, f'{wind}basins = ["outer"]\nfiles = "gale.nc"\n{wind}')
    port.wind(GALE, "gale.nc")
    port.write("tugs.csv", "name,BP\nA,10\n")
    rows = (f"\nQ{hour},Amber Crest,{port.when(hour)},Quay,arrival" for hour in (4, 8))
    port.write("bookings.csv", "id,vessel,time,berth,kind" + "".join(rows))
    service.step()
    assert (service.movement("Q4")["basin"], service.kinds().count("inadequate")) == ("outer", 2)
    for name in ("gale.nc", "wind.nc"):
        (port.folder / name).unlink()
    service.wait(minutes=1).step()
    assert service.kinds().count("inadequate") == 2


def test_while_her_answer_is_awaited_she_is_not_said_to_take_no_tugs(service):
    service.step()
    form = service.client.get(f"{PORT}/order?id=Q")
    service.call("PATCH", "/bookings/Q", {"time": service.port.when(8)})
    assert send_form(service.client, form).status_code == 412
    assert "waits for the next run" in service.client.get(f"{PORT}/movement?id=Q").text
    assert "waits for a run" in service.client.get(f"{PORT}/bookings").text


def test_a_change_that_leaves_her_unassessed_says_so(service):
    row = f"Q,Amber Crest,{service.port.when(6)},Quay,arrival,deep"
    service.port.write("bookings.csv", f"id,vessel,time,berth,kind,draft_m\n{row}\n")

    def change(**typed):
        form = service.client.get(f"{PORT}/bookings/change?id=Q")
        return texts(send_form(service.client, form, typed), "done")[0]

    assert "still cannot be assessed" in change(time="07:00")
    assert change(draft_m="10") == "The booking is changed."
