"""Half of a surrogate pair, a NUL or a turn of direction breaks nothing, wherever it comes in."""

import json

import pytest
from sqlalchemy import text

from support.browsing import PORT
from support.served import GALE
from support.stepped import API
from tugcast.calculators.registry import CALCULATORS
from tugcast.service.actions.requests import NewBooking, NewOutage

HALF, NUL = "a\ud800b", "a\0b"
READ = ("", "/bookings", "/audit", "/orders", "/outages", "/alerts", "/movements", "/jobs.ics")
PAGES = ("", "/bookings", "/log", "/fleet", "/movement?id=B1", "/bookings/change?id=B1")


def send(service, method, path, body):
    headers = {"content-type": "application/json"}
    return service.client.request(method, API + path, content=json.dumps(body), headers=headers)


def assert_all_can_be_read(service):
    service.step()
    assert service.get("")["last_error"] is None
    for address in (*(API + path for path in READ), *(PORT + page for page in PAGES)):
        assert service.client.get(address).status_code == 200, address


def requests_with(service, bad):
    """Every field of every request, in turn, with the name by which it would be refused."""
    booking, outage = service.port.new_booking(9), {"tug": "F"}
    for name in NewBooking.model_fields:
        yield name, "POST", "/bookings", booking | {name: bad}
        yield name, "POST", "/what-if", booking | {name: bad}
        if name != "id":
            yield name, "PATCH", "/bookings/B1", {name: bad}
    for name in NewOutage.model_fields:
        yield name, "POST", "/outages", outage | {name: bad}
    yield "fore", "PUT", "/orders/B1", {"fore": ["A", bad]}
    yield "unknown key", "PATCH", "/bookings/B1", {bad: 1}


def test_half_a_pair_is_refused_by_its_field_and_nothing_is_stored(service):
    service.step()
    for name, *request in requests_with(service, HALF):
        answer = send(service, *request)
        assert (answer.status_code, name in answer.json()["detail"]) == (422, True), request
    assert service.get("/audit")["total"] == 0
    assert_all_can_be_read(service)


def test_a_nul_is_refused_or_becomes_a_space(service, store_url):
    service.step()
    for _, *request in requests_with(service, NUL):
        assert send(service, *request).status_code in (200, 201, 422), request
    assert service.get("/bookings/B1")["values"]["terminal"] == "a b"
    assert_all_can_be_read(service)


@pytest.mark.parametrize("route", ["upload", "file"])
def test_a_feed_with_broken_text_is_read_with_a_mark_in_its_place(service, route):
    stay = {"eta": "2030-06-01T06:00:00Z", "berthCode": HALF, "portAreaCode": NUL}
    call = {"portCallId": HALF, "vesselName": HALF + NUL, "portAreaDetails": [stay]}
    feed = json.dumps({"portCalls": [call]})
    service.port.book()
    service.call("POST", "/bookings", service.port.new_booking(9, id="B1"), 201)
    if route == "file":
        service.port.write("bookings.csv", feed)
    else:
        service.call("POST", "/uploads?name=%ED%A0%80", expect=201, content=feed)
        service.call("POST", "/uploads/1/accept", expect=204)
    assert_all_can_be_read(service)
    assert service.get("/bookings")["items"][0]["values"]["vessel"] == "a\ufffdba b"


def test_no_name_can_reverse_the_figures_after_it(service, hook):
    override, isolate = "\u202e", "\u2067"
    service.port.add(hook.destination())
    service.port.wind(GALE)
    service.port.book(service.port.row(f"B{isolate}1", 6, f"Meridian{override} Star"))
    service.port.write(f"wind{override}.nc", "not a forecast")
    own = {"vessel": f"Own{override}er", "type": "container", "loa_m": 300, "beam_m": 40}
    service.call("POST", "/bookings", service.port.new_booking(9, draft_m=11, **own), 201)
    service.call("POST", "/outages", {"tug": "F", "reason": f"wi{override}nch"}, 201)
    with service.database.write() as connection:  # as an earlier release stored it
        stored = text("UPDATE edits SET value = :name WHERE field = 'vessel'")
        connection.execute(stored, {"name": json.dumps(own["vessel"])})
    service.restart()
    service.step()
    addresses = [API + path for path in (*READ, "/alerts.atom")] + [PORT + page for page in PAGES]
    shown = {address: service.client.get(address).text for address in addresses}
    shown["webhook"] = json.dumps(hook.taken, ensure_ascii=False)
    assert [where for where, said in shown.items() if override in said or isolate in said] == []
    assert all(
        name in shown["webhook"] for name in ("Meridian Star (B1)", "(T1)", "Owner", "wind.nc")
    )


def test_a_calculator_refuses_half_a_pair_in_any_name(service):
    tried = 0
    for name, calculator in CALCULATORS.items():
        case = calculator.example.model_dump_json(exclude_unset=True)
        if (broken := case.replace('"name":"', '"name":"\\ud800')) != case:
            headers, tried = {"content-type": "application/json"}, tried + 1
            address = f"/api/v1/calculators/{name}"
            assert service.client.post(address, content=broken, headers=headers).status_code == 422
    assert tried


def test_a_store_that_already_holds_such_text_opens_whole(service, store_url):
    service.call("PATCH", "/bookings/B1", {"terminal": "north"})
    with service.database.write() as connection:
        connection.execute(text("UPDATE edits SET value = :bad"), {"bad": json.dumps(HALF + NUL)})
        detail = json.dumps({"after": {"terminal": HALF, HALF: [NUL]}})
        connection.execute(text("UPDATE audit SET detail = :bad"), {"bad": detail})
    service.restart()
    assert_all_can_be_read(service)
    assert service.get("/bookings/B1")["values"]["terminal"] == "a\ufffdba b"


def test_a_failure_whose_words_hold_such_text_is_still_stored_and_told(service, store_url):
    service.port.edit('tugs = "tugs.csv"', 'tugs = "a\\u0000b.csv"')
    service.step()
    assert service.kinds() == ["cycle_failed"]


def test_a_file_whose_name_is_not_utf8_stops_no_cycle(service):
    service.port.write("wind\udcff.nc", "not a forecast")
    assert_all_can_be_read(service)
    assert "wind\ufffd.nc" in service.said("forecast")
