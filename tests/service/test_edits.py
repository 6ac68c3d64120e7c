"""How planners' edits and the port's list combine, so that neither is lost."""

import pytest

from support.builders import BOOKING_HEADER, TUGS, VESSELS
from tugcast.service.store import tables


def listing(service, hours=6, draft="", vessel="Meridian Star"):
    service.port.book(f"{service.port.row('B1', hours, vessel)},{draft}", columns=",draft_m")


def booking(service, name="B1"):
    """Its hour and draft, and the fields that are a planner's or have been overruled."""
    state = service.get(f"/bookings/{name}")
    hour, draft_m = int(state["values"]["time"][11:13]), state["values"].get("draft_m")
    return hour, draft_m, state["edited"], list(state["overruled"])


def faults(service):
    return " ".join(alert["message"] for alert in service.alerts() if alert["kind"] == "input")


def upload(service, *rows):
    content = "\n".join([BOOKING_HEADER, *rows])
    return service.call("POST", "/uploads?name=week.csv", expect=201, content=content)


def test_an_edit_and_a_new_list_each_keep_their_own_field(service, store_url):
    listing(service, draft=12)
    service.call("PATCH", "/bookings/B1", {"draft_m": 13})
    listing(service, hours=8, draft=12)
    service.restart()
    service.step()
    assert booking(service) == (8, 13, ["draft_m"], [])
    movement = service.movement()
    assert (movement["time"], movement["draft_m"]) == ("2030-06-01T08:00:00Z", 13)
    assert service.alerts() == []


def test_a_list_that_changes_the_same_field_wins_and_says_so(service):
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(7)})
    listing(service, hours=9)
    service.step()
    assert booking(service) == (9, None, [], ["time"])
    assert "Sat 01 Jun 09:00, which replaces time Sat 01 Jun 07:00" in faults(service)

    service.call("PATCH", "/bookings/B1", {"time": service.port.when(7)})
    service.step()
    assert (booking(service), service.alerts()) == ((7, None, ["time"], []), [])


def test_an_edit_is_retired_once_the_list_agrees(service):
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(7)})
    for hours in (7, 9):
        listing(service, hours)
        service.step()
    assert (booking(service), service.alerts()) == ((9, None, [], []), [])


def test_an_edit_made_during_a_cycle_is_not_retired_by_it(service):
    service.call("PATCH", "/bookings/B1", {"draft_m": 12})
    listing(service, draft=12)

    def edit_meanwhile(task):
        # Its stamp is before the cycle's start, as when its commit was slow.
        service.wait(seconds=-1).call("PATCH", "/bookings/B1", {"draft_m": 14})

    service.served.worker.before = edit_meanwhile
    service.step()
    assert service.get("")["is_behind"]
    assert booking(service) == (6, 14, ["draft_m"], [])


def test_a_blank_in_the_list_overrules_nothing(service):
    listing(service, draft=12)
    service.call("PATCH", "/bookings/B1", {"draft_m": 14})
    listing(service)
    assert booking(service) == (6, 14, ["draft_m"], [])


def test_an_edit_does_not_pass_to_another_ship_under_the_same_id(service):
    service.port.write("vessels.csv", VESSELS + VESSELS.split("\n")[1].replace("Star", "Moon"))
    service.call("PATCH", "/bookings/B1", {"draft_m": 9})
    listing(service, vessel="MV MERIDIAN STAR")
    assert booking(service) == (6, 9, ["draft_m"], [])
    listing(service, vessel="Meridian Moon")
    service.step()
    assert service.movement()["draft_m"] == 13.5
    assert "gives vessel Meridian Moon, which replaces draft_m 9" in faults(service)


@pytest.mark.parametrize(("name", "draft_m"), [("B1", 14), ("MERIDIAN-STAR-MOVE", None)])
def test_an_edit_follows_a_delayed_ship_but_not_its_next_call(service, name, draft_m):
    def list_for(hours):
        service.port.book(service.port.row("B1" * (name == "B1"), hours))

    list_for(6)
    service.call("PATCH", f"/bookings/{name}", {"draft_m": 14})
    service.wait(hours=7)
    list_for(30)
    service.step()
    assert booking(service, name)[:2] == (6, draft_m)


def test_a_cancellation_stands_until_the_list_gives_another_time(service):
    assert service.call("DELETE", "/bookings/B1")["state"] == "cancelled"
    listing(service, draft=12)
    service.step()
    assert service.get("/movements")["items"] == []
    listing(service, hours=9)
    service.step()
    assert service.movement()["status"] == "adequate"
    assert "09:00, which replaces the cancellation" in faults(service)


def test_a_booking_cancelled_in_the_list_can_be_reinstated(service):
    service.port.book(f"{service.port.row('B1', 6)},Cancelled", columns=",status")
    assert service.call("PATCH", "/bookings/B1", {"cancelled": False})["state"] == "swings"
    service.call("DELETE", "/edits/B1", expect=204)
    assert service.get("/bookings/B1")["state"] == "cancelled"


def test_an_entered_booking_outlasts_a_list_that_takes_it_up_and_drops_it(service):
    port = service.port
    service.call("POST", "/bookings", port.new_booking(9, id="X9", draft_m=12), 201)
    for rows, origin in (([port.row("X9", 9)], "list"), ([port.row("B1", 2)], "planner")):
        port.book(*rows)
        service.step()
        assert service.get("/bookings/X9")["origin"] == origin
        assert (service.movement("X9")["draft_m"], service.alerts()) == (12, [])


def test_a_booking_that_is_both_entered_and_listed_is_pointed_out(service):
    service.call("POST", "/bookings", service.port.new_booking(8), 201)
    service.step()
    assert "Meridian Star (T1) may be the same movement as B1" in faults(service)


def test_an_order_whose_booking_leaves_the_list_is_pointed_out(service):
    service.call("PUT", "/orders/B1", {"either": 3})
    service.port.book(service.port.row("B2", 9))
    service.step()
    assert "B1 has an edit or order by local, but is no longer in the list" in faults(service)


def test_edits_are_retired_two_days_after_their_movement(service):
    service.call("POST", "/bookings", service.port.new_booking(9), 201)
    service.wait(days=2).step()
    assert service.get("/bookings")["total"] == 2
    service.wait(hours=10).step()
    assert (service.get("/bookings")["total"], service.rows(tables.edits)) == (1, [])


def test_an_upload_is_shown_first_and_stands_until_the_file_changes(service, store_url):
    port = service.port
    port.book(port.row("B1", 6), port.row("B2", 8))
    service.call("PATCH", "/bookings/B1", {"draft_m": 12})
    shown = upload(service, port.row("B1", 7), port.row("B3", 10), port.row("B4", 11, "Nobody"))
    assert (shown["new"], shown["changed"]) == (["B3", "B4"], {"B1": ["time"]})
    assert [each["id"] for each in shown["dropped"]] == ["B2"]
    assert "not in the register" in shown["bookings"][2]["problem"]
    assert booking(service)[0] == 6

    service.call("POST", f"/uploads/{shown['id']}/accept", expect=204)
    service.call("POST", f"/uploads/{shown['id']}/accept", expect=409)
    port.book(port.row("B1", 6), port.row("B2", 8))  # saved again, with no change
    service.step()
    assert booking(service) == (7, 12, ["draft_m"], [])
    assert service.movement("B4")["status"] == "not_assessed"

    port.book(port.row("B1", 9))
    service.step()
    assert booking(service) == (9, 12, ["draft_m"], [])
    assert "replaces the list that was uploaded" in faults(service)
    service.wait(hours=1).step()
    assert faults(service) == ""


def test_the_outage_of_a_renamed_tug_is_pointed_out(service):
    service.call("POST", "/outages", {"tug": "F"}, 201)
    service.port.write("tugs.csv", TUGS.replace("F,", "Flint,"))
    service.step()
    assert "'F' is out of service, but no longer in the list of tugs" in faults(service)


def test_tugs_with_a_separator_in_their_names_can_be_ordered(service):
    service.port.write("tugs.csv", TUGS.replace("A,", "Tom & Jerry,").replace("B,", "M/T 7,"))
    service.call("PUT", "/orders/B1", {"fore": ["C"], "aft": ["Tom & Jerry", "M/T 7"]})
    service.step()
    placed = service.movement()["placed"]
    assert (placed["tugs"], placed["enough"]) == (["C", "Tom & Jerry", "M/T 7"], True)
