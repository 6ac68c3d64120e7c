"""An export with a slip in it, or a mistyped time, costs no entry and silences no alert."""

from datetime import timedelta

import pytest
from icalendar import Calendar

from support.browsing import PORT, faults_of, send_form
from support.builders import BOOKING_HEADER
from support.served import BREEZE, GALE
from support.stepped import API

# The id of the test ship's movement in a list that gives none.
UNNAMED = "MERIDIAN-STAR-MOVE"
MONTH_H = 30 * 24


@pytest.fixture
def service(service):
    service.tick = timedelta(microseconds=1)
    service.port.set(remind_h=[])
    return service


def export(service, *rows, columns=""):
    """Each row is an id, which may be blank, its hour, and any further cells."""
    lines = (",".join([service.port.row(*row[:2]), *map(str, row[2:])]) for row in rows)
    service.port.book(*lines, columns=columns)
    service.step()


def draft_m(service, name="B1"):
    return service.get(f"/bookings/{name}")["values"].get("draft_m")


def events(service):
    feed = Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    return {str(event["status"]) for event in feed.walk("VEVENT")}


def cleared(service):
    return [kind for event, kind in service.told() if event == "cleared"]


@pytest.mark.parametrize(
    ("field", "value"), [("draft_m", 15.6), ("thrusters_out", "both"), ("cancelled", True)]
)
def test_an_edit_holds_in_a_list_with_no_ids(service, field, value):
    export(service, ("", 20))
    assert service.call("PATCH", f"/bookings/{UNNAMED}", {field: value})["values"][field] == value
    service.wait(hours=9).step()
    assert service.get(f"/bookings/{UNNAMED}")["values"][field] == value
    if field == "draft_m":
        assert service.movement(UNNAMED)["cause"] == "depth"


def test_a_ship_that_a_planner_brought_forward_keeps_its_edits_once_it_has_passed(service):
    export(service, ("", 20))
    service.call("PATCH", f"/bookings/{UNNAMED}", {"time": service.port.when(2), "draft_m": 14})
    service.step()
    service.wait(hours=3).step()
    assert draft_m(service, UNNAMED) == 14


def test_what_is_not_carried_over_to_a_next_call_is_named(service):
    export(service, ("", 6))
    service.call("PATCH", f"/bookings/{UNNAMED}", {"draft_m": 14})
    service.wait(hours=7)
    export(service, ("", 30))
    assert draft_m(service, UNNAMED) is None
    assert "next call" in service.said("input")
    assert "draft_m 14" in service.said("input")
    service.call("PATCH", f"/bookings/{UNNAMED}", {"draft_m": 14})
    service.step()
    assert (draft_m(service, UNNAMED), service.said("input")) == (14, "")


@pytest.mark.parametrize("name", ["B1", UNNAMED])
@pytest.mark.parametrize(("slip_h", "for_h"), [(-MONTH_H, 1), (MONTH_H, 1), (1, 2), (-9, 60)])
def test_entries_outlast_a_wrong_time(service, name, slip_h, for_h):
    given = "B1" * (name == "B1")
    export(service, (given, 70))
    service.call("PATCH", f"/bookings/{name}", {"draft_m": 14})
    service.call("PUT", f"/orders/{name}", {"fore": ["A"]})
    export(service, (given, slip_h))
    service.wait(hours=for_h).step()
    export(service, (given, 70))
    values = service.get(f"/bookings/{name}")["values"]
    assert (values["draft_m"], values["order"]) == (14, {"ordered_fore": "A"})


def test_an_edit_made_during_a_slip_outlasts_it(service):
    export(service, ("", 20))
    export(service, ("", -MONTH_H))
    service.call("PATCH", f"/bookings/{UNNAMED}", {"draft_m": 14})
    service.step()
    export(service, ("", 20))
    assert draft_m(service, UNNAMED) == 14


def test_a_row_that_jumps_into_the_past_keeps_its_alert_open(service, store_url):
    service.step()
    service.port.wind(GALE)
    service.step()
    export(service, ("B1", -MONTH_H))
    service.restart()
    service.wait(hours=2).step()
    assert service.told() == [("opened", "inadequate"), ("worsened", "not_assessed")]
    assert "Thu 02 May 00:00, which has passed" in service.said("not_assessed")
    assert events(service) == {"TENTATIVE"}
    export(service, ("B1", 6))
    assert (service.kinds(), cleared(service)) == (["inadequate"], [])


@pytest.mark.parametrize(
    "rows",
    [
        [("", 4), ("", -MONTH_H)],
        [("", MONTH_H), ("", 10)],
        [("", 10)],
        [("", 4)],
        [("", 10), ("", 16)],
        [("", 4), ("", 4), ("", 10), ("", 10)],
        [],
    ],
)
def test_a_slip_passes_no_edit_to_another_call_of_the_ship(service, rows):
    def drafts_by_hour():
        states = service.get("/bookings")["items"]
        given = (each["values"] for each in states if each["state"] != "repeated")
        return {(values["time"][5:13], values.get("draft_m")) for values in given}

    export(service, ("", 4), ("", 10))
    for name, value in ((UNNAMED, 11), (f"{UNNAMED}%232", 14)):
        service.call("PATCH", f"/bookings/{name}", {"draft_m": value})
    right = {("06-01T04", 11), ("06-01T10", 14)}
    export(service, *rows)
    assert {each for each in drafts_by_hour() if each[0] in dict(right)} <= right
    export(service, ("", 10), ("", 4))
    assert drafts_by_hour() == right


def test_a_later_call_keeps_its_number_when_it_vanishes_and_returns(service):
    export(service, ("", 4), ("", 10), ("X", 8))
    service.call("PATCH", f"/bookings/{UNNAMED}%232", {"draft_m": 14})
    service.wait(hours=5)
    for rows in ([("", 10)], [], [("", 10)]):
        export(service, *rows, ("X", 8))
    assert draft_m(service, f"{UNNAMED}%232") == 14


def test_an_edit_that_the_list_took_up_outlasts_a_blank_and_an_old_export(service):
    export(service, ("B1", 6, 12), columns=",draft_m")
    service.call("PATCH", "/bookings/B1", {"draft_m": 14})
    export(service, ("B1", 6, 14), columns=",draft_m")
    export(service, ("B1", 6))
    assert (draft_m(service), service.alerts()) == (14, [])
    export(service, ("B1", 6, 12), columns=",draft_m")
    assert draft_m(service) == 12
    assert "draft_m 12.0, which replaces draft_m 14" in service.said("input")


def test_a_cancellation_that_the_list_took_up_is_not_undone_unsaid(service):
    service.call("DELETE", "/bookings/B1")
    export(service, ("B1", 6, "Cancelled"), columns=",status")
    export(service, ("B1", 6))
    assert "replaces the cancellation" in service.said("input")


def test_a_row_that_vanishes_and_returns_sends_no_all_clear(service):
    service.port.wind(GALE)
    export(service, ("B1", 6), ("B2", 30))
    service.call("POST", "/alerts/1/acknowledge")
    export(service, ("B2", 30))
    service.wait(hours=1)
    export(service, ("B1", 6), ("B2", 30))
    assert service.told() == [("opened", "inadequate")]
    export(service, ("B2", 30))
    service.wait(hours=2).step()
    assert "B1 is no longer in the list" in service.last_told()


def test_a_booking_that_left_the_list_can_be_entered_again_with_its_entries(service):
    service.call("PATCH", "/bookings/B1", {"draft_m": 14})
    service.call("PUT", "/orders/B1", {"either": 3})
    export(service, ("B2", 30))
    service.call("POST", "/bookings", service.port.new_booking(6, id="B1"), 201)
    service.step()
    movement = service.movement()
    assert (movement["draft_m"], movement["placed"]["tug_count"]) == (14, 3)
    assert service.said("input") == ""


@pytest.mark.parametrize("left", [0, 1, 4])
def test_a_list_that_is_cut_short_keeps_its_movements_and_is_not_ready(service, left):
    rows = [(f"B{n}", 2 * n) for n in range(1, 6)] + [("B6", 30)]
    service.port.wind(GALE)
    export(service, *rows)
    export(service, *rows[:left])
    service.restart()
    service.wait(hours=1.6).step()
    assert (service.kinds(), cleared(service)) == (["inadequate"] * 5 + ["input"], [])
    assert f"lost {6 - left} movements" in service.said("input")
    assert "cut short" in service.client.get("/readyz").json()["detail"]
    assert 'tugcast_ready{port="test-port"} 0.0' in service.client.get("/metrics").text
    assert "cut short" in service.client.get(PORT).text
    assert "missing from the latest list" in " ".join(service.movement("B5")["assumptions"])
    export(service, *rows)
    assert (service.client.get("/readyz").status_code, cleared(service)) == (200, ["input"])


# Beyond the horizon, so that no time goes on planning them.
TWELVE = [(f"B{n}", 20 + n) for n in range(1, 13)]


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([("N1", 27.5), *TWELVE[:-2]], "B11 and B12"),
        ([*TWELVE[:4], ("N1", 24.5), ("N2", 24.6), ("N3", 24.7), *TWELVE[4:-2]], "B11 and B12"),
        ([TWELVE[0], *TWELVE[2:-2]], "B2, B11 and B12"),
        ([*TWELVE[:-2], ("N1", 31), ("N2", 32)], None),
        ([("N1", 27.5), *TWELVE[:-1]], None),
        ([(f"N{hour}", hour) for _, hour in TWELVE], None),
    ],
)
def test_a_cut_is_judged_by_the_end_of_the_list_alone(service, rows, kept):
    export(service, *TWELVE)
    export(service, *rows)
    if kept:
        assert f"({kept})" in service.said("input")
        export(service, ("N9", 29.5), *rows)
    assert service.client.get("/readyz").status_code == (503 if kept else 200)


def test_a_list_that_breaks_off_within_its_last_row_but_one_is_cut_short(service):
    export(service, *TWELVE[:8])
    service.port.book(*(service.port.row(*row) for row in TWELVE[:6]), "B7,Meridian St")
    service.step()
    assert "cut short: it has lost 1 movement still to come (B8)" in service.said("input")


def test_a_kept_movement_is_still_worked_from_the_weather(service, store_url):
    service.step()
    export(service)
    service.port.wind(GALE)
    service.step()
    assert service.movement()["status"] == "inadequate"


@pytest.mark.parametrize("remedy", ["cancel", "upload", "wait"])
def test_movements_that_are_really_gone_can_be_let_go(service, remedy):
    service.step()
    export(service)
    assert service.client.get("/readyz").status_code == 503
    if remedy == "cancel":
        service.call("DELETE", "/bookings/B1")
    elif remedy == "upload":
        assert (
            "no booking"
            in service.call("POST", "/uploads", None, 422, content=BOOKING_HEADER)["detail"]
        )
        content = f"{BOOKING_HEADER}\n{service.port.row('B2', 9)}"
        shown = service.call("POST", "/uploads", expect=201, content=content)
        assert [each["id"] for each in shown["dropped"]] == ["B1"]
        service.call("POST", f"/uploads/{shown['id']}/accept", expect=204)
    else:
        service.wait(hours=6)
    service.step()
    assert (service.client.get("/readyz").status_code, service.alerts()) == (200, [])


def test_an_empty_list_is_no_fault_in_a_quiet_port(service):
    service.step()
    service.wait(hours=7)
    export(service)
    assert (service.client.get("/readyz").status_code, service.told()) == (200, [])


@pytest.mark.parametrize("wind", [BREEZE, GALE])
@pytest.mark.parametrize("when", ["2030-05-31 14:00", "2030-06-01 00:05", "2030-05-31"])
def test_a_planners_time_in_the_past_is_taken_and_alerted(service, wind, when):
    service.port.wind(wind)
    service.step()
    service.call("PATCH", "/bookings/B1", {"time": when})
    service.call("POST", "/bookings", service.port.new_booking(0, time=when, kind="shift"), 201)
    service.step()
    service.wait(hours=2).step()
    alerts = service.alerts()
    assert [each["movement_id"] for each in alerts] == ["B1", "T1"]
    assert all("has passed, so it is not assessed" in each["message"] for each in alerts)
    assert cleared(service) == []
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(6)})
    service.step()
    assert "B1" not in service.said("not_assessed")
    service.wait(hours=11).step()
    assert "T1" not in service.said("not_assessed")
    assert "Meridian Star (T1) was never assessed" in service.last_told()


def test_a_ship_that_came_a_little_early_closes_its_alert_with_a_word(service):
    service.port.wind(GALE)
    service.step()
    service.wait(hours=5.5)
    export(service, ("B1", 5.5))
    assert (service.alerts(), cleared(service)) == ([], ["inadequate"])
    assert "05:30, which has passed" in service.last_told()


@pytest.mark.parametrize("page", ["/bookings/new", "/bookings/change?id=B1"])
def test_the_forms_ask_before_taking_a_time_that_has_passed(service, page):
    typed = {"vessel": "Meridian Star", "start_heading_deg": "0", "day": "2030-05-31"}
    asked = service.client.get(PORT + page)
    for time in ("14:00", "15:00"):
        asked = send_form(service.client, asked, typed | {"time": time})
        assert "has passed" in faults_of(asked)["time"]
    assert service.get("/audit")["total"] == 0
    assert send_form(service.client, asked, {}).status_code == 200
    assert service.get("/audit")["items"][0]["detail"]["after"]["time"][:13] == "2030-05-31T15"
