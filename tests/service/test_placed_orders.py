"""What happens to tugs that are ordered, when the movement or the fleet then changes."""

import pytest
from icalendar import Calendar

from support.browsing import PORT, parsed
from support.builders import TUGS
from support.served import GALE
from support.stepped import API

ORDER = {"fore": ["A", "D"], "aft": ["B", "C", "F"]}


@pytest.fixture
def service(service):
    service.port.set(remind_h=[])
    return service


def export(service, hours=6, order="", status="", name="B1"):
    row = f"{service.port.row(name, hours)},{order},{status}"
    service.port.book(row, columns=",ordered_tugs,status")
    service.step()


def change(service, method, path, body=None, expect=200):
    service.call(method, path, body, expect)
    service.step()


def place_order(service, placed_in):
    """Order B1's tugs in the list or in the service, and return the list's cell."""
    cell = "A/B/C/D/F" * (placed_in == "list")
    export(service, 6, cell)
    if not cell:
        change(service, "PUT", "/orders/B1", ORDER)
    return cell


def events(service):
    feed = Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    standing = (event for event in feed.walk("VEVENT") if event["status"] != "CANCELLED")
    return {(str(event["status"]), str(event["summary"]).split(":")[0]) for event in standing}


def cautions(service):
    return [each["kind"] for each in service.movement()["cautions"]]


@pytest.mark.parametrize("placed_in", ["service", "list"])
@pytest.mark.parametrize("retimed_in", ["service", "list"])
def test_a_retimed_movement_alerts_until_it_is_ordered_again(service, placed_in, retimed_in):
    cell = place_order(service, placed_in)
    assert (service.movement()["placed"]["enough"], service.told()) == (True, [])
    if retimed_in == "list":
        export(service, 9, cell)
    else:
        change(service, "PATCH", "/bookings/B1", {"time": service.port.when(9)})
    service.restart()
    service.wait(hours=2).step()
    placed = service.movement()["placed"]
    assert (placed["enough"], "enough" in placed["text"]) == (None, False)
    assert (cautions(service), service.told()) == (["order_again"], [("opened", "placed_order")])
    assert "ordered for Sat 01 Jun 06:00" in service.last_told()
    assert events(service) == {("TENTATIVE", "ORDER AGAIN")}

    change(service, "PUT", "/orders/B1", {"either": list("ABCDF")})
    assert (service.movement()["placed"]["enough"], service.alerts()) == (True, [])
    assert {status for status, _ in events(service)} == {"CONFIRMED"}


@pytest.mark.parametrize(
    ("first", "then", "is_told"),
    [
        ("2030-06-01 06:00", "2030-06-01 06:04", False),
        ("2030-06-01 06:00", "2030-06-01 06:15", True),
        ("2030-06-01 06:00", "2030-06-09 06:00", True),
        ("2030-06-09 06:00", "2030-06-01 06:00", True),
        ("2030-06-01", "2030-06-01 06:00", True),
    ],
)
def test_an_order_is_for_its_time_even_before_any_run_has_seen_it(service, first, then, is_told):
    service.call("PATCH", "/bookings/B1", {"time": first})
    service.call("PUT", "/orders/B1", ORDER)
    change(service, "PATCH", "/bookings/B1", {"time": then})
    assert service.kinds() == ["placed_order"] * is_told
    assert ("01 Jun TBC" in service.said("placed_order")) == (len(first) == 10)


def test_an_order_in_the_list_is_made_again_by_changing_it_or_going_back(service):
    for hours, order, is_open in ((6, 5, 0), (9, 5, 1), (6, 5, 0), (9, 5, 1), (9, 6, 0)):
        export(service, hours, order)
        assert service.kinds() == ["placed_order"] * is_open


def test_an_order_for_a_ships_next_call_is_its_own(service):
    export(service, 6, 5, name="")
    service.wait(hours=7)
    export(service, 40, 5, name="")
    assert service.said("placed_order") == ""


def test_ordering_again_clears_it_even_with_no_forecast(service):
    change(service, "PUT", "/orders/B1", ORDER)
    service.port.wind(GALE, hours=range(3))
    export(service, 9)
    assert service.kinds() == ["placed_order", "not_assessed"]
    change(service, "PUT", "/orders/B1", ORDER)
    assert service.kinds() == ["not_assessed"]


@pytest.mark.parametrize("placed_in", ["service", "list"])
@pytest.mark.parametrize("cancelled_in", ["service", "list"])
def test_a_cancelled_movements_tugs_are_to_be_released(service, placed_in, cancelled_in):
    cell = place_order(service, placed_in)
    if cancelled_in == "list":
        export(service, 6, cell, "Cancelled")
    else:
        change(service, "DELETE", "/bookings/B1")
    assert service.told() == [("opened", "placed_order")]
    for words in (
        service.last_told(),
        service.get("/runs/latest")["skipped"][0]["cautions"][0]["text"],
        service.client.get(f"{PORT}/movement?id=B1").text,
        service.client.get(f"{API}/reports/today.html").text,
    ):
        assert "release" in words
    assert "not enough" not in service.client.get(f"{API}/alerts.atom").text
    if cell:
        service.wait(hours=6).step()
    else:
        form = parsed(service.client.get(f"{PORT}/movement?id=B1")).xpath(
            "//form[contains(@action, 'withdraw')]"
        )[0]
        service.client.post(form.action, data=dict(form.form_values())).raise_for_status()
        service.step()
    assert service.alerts() == []


def test_a_row_that_leaves_the_list_with_its_order_is_pointed_out(service):
    export(service, 6, "A/B/C/D/F")
    export(service, 30, name="B2")
    assert "B1 had tugs ordered, but is no longer in the list" in service.said("input")
    assert {status for status, _ in events(service)} == {"TENTATIVE"}


def test_the_order_of_a_row_that_left_the_list_can_be_withdrawn_on_its_page(service):
    change(service, "PUT", "/orders/B1", ORDER)
    export(service, 30, name="B2")
    page = parsed(service.client.get(f"{PORT}/movement?id=B1"))
    (form,) = page.xpath("//form[contains(@action, 'withdraw')]")
    service.client.post(form.action, data=dict(form.form_values())).raise_for_status()
    service.step()
    assert service.alerts() == []


TROUBLES = {
    "none": lambda service: None,
    "gale": lambda service: service.port.wind(GALE),
    "no forecast": lambda service: service.port.wind(GALE, hours=range(3)),
    "too deep": lambda service: service.call("PATCH", "/bookings/B1", {"draft_m": 16}),
    "unknown ship": lambda service: service.port.book(service.port.row("B1", 6, "Nobody")),
    "far ahead": lambda service: service.port.book(service.port.row("B1", 200)),
    "no time yet": lambda service: service.call("PATCH", "/bookings/B1", {"time": "2030-06-01"}),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_ordered_tug_that_drops_out_is_news(service, trouble):
    TROUBLES[trouble](service)
    change(service, "PUT", "/orders/B1", {"fore": ["A", "D", "E"], "aft": ["B", "C", "F"]})
    for tug in "FE":
        for alert in service.alerts():
            service.call("POST", f"/alerts/{alert['id']}/acknowledge")
        change(service, "POST", "/outages", {"tug": tug, "reason": f"winch {tug}"}, 201)
        (alert,) = (each for each in service.alerts() if each["kind"] == "placed_order")
        assert (alert["movement_id"], alert["acknowledged_by"]) == ("B1", None)
        assert f"{tug} is out of service (winch {tug})" in service.last_told()
    assert service.movement()["placed"]["cannot_come"] == ["E", "F"]
    assert cautions(service)


def test_a_tug_that_is_back_and_then_struck_off_or_taken_is_news_each_time(service):
    change(service, "PUT", "/orders/B1", ORDER)
    change(service, "POST", "/outages", {"tug": "F"}, 201)
    assert cautions(service) == ["tug_out"]
    change(service, "DELETE", "/outages/1", expect=204)
    service.port.write("tugs.csv", TUGS.replace("F,30\n", ""))
    service.step()
    assert [event for event, _ in service.told()] == ["opened", "cleared", "opened"]
    service.call("POST", "/bookings", service.port.new_booking(5.5, priority=1), 201)
    change(service, "PUT", "/orders/T1", {"either": ["D"]})
    assert ("worsened", "placed_order") in service.told()
    assert "D is held for Meridian Star (T1)" in service.said("placed_order")


def test_a_clash_with_a_further_ship_is_news(service):
    for count in (2, 3):
        service.port.book(*(service.port.row(f"B{n}", 6) for n in range(1, count + 1)))
        service.step()
    assert service.told().count(("worsened", "basin_clash")) == 2
