"""An uploaded list changes only what it says, and only what its preview showed."""

from support.browsing import PORT, parsed, words_of
from support.builders import BOOKING_HEADER


def upload(service, *rows, columns=""):
    content = "\n".join([BOOKING_HEADER + columns, *rows]).encode()
    return service.call("POST", "/uploads", expect=201, content=content)


def listed(service, field):
    return {each["id"]: each["values"].get(field) for each in service.get("/bookings")["items"]}


def test_a_list_with_no_column_for_orders_keeps_them(service):
    port = service.port
    port.book(port.row("B1", 6) + ",A/B,12", port.row("B2", 9) + ",2,12", columns=",tugs,draft_m")
    service.step()
    preview = upload(service, port.row("B1", 7), port.row("B2", 9, "Another Ship"))
    assert preview["changed"] == {"B1": ["draft_m", "time"], "B2": ["draft_m", "order", "vessel"]}
    page = words_of(parsed(service.client.get(f"{PORT}/uploads/1")))
    assert "Time: Sat 01 Jun 06:00 UTC → Sat 01 Jun 07:00 UTC" in page
    assert "Order: 2 → blank" in page
    service.call("POST", "/uploads/1/accept", expect=204)
    service.step()
    placed = service.movement()["placed"]
    assert (placed["tugs"], placed["made_for"]) == (["A", "B"], "2030-06-01T06:00:00Z")

    # A column that is there and blank does take the order back.
    assert upload(service, port.row("B1", 7) + ",", columns=",tugs")["changed"] == {"B1": ["order"]}


def test_one_day_is_updated_alone(service):
    port = service.port
    port.book(*(port.row(f"B{n}", hour) for n, hour in enumerate((6, 22, 30, 33, 36, 54), 1)))
    # B2 slips into the day, B4 out of it, B5 is gone and B7 is new. B6 is another day's change.
    hours = {"B2": 25, "B3": 31, "B4": 50, "B6": 58, "B7": 40}
    upload(service, *(port.row(name, hour) for name, hour in hours.items()))
    day = {"day": "2030-06-02"}
    preview = service.get("/uploads/1", **day)
    assert (sorted(preview["changed"]), preview["new"]) == (["B2", "B3", "B4"], ["B7"])
    assert [each["id"] for each in preview["dropped"]] == ["B5"]
    service.get("/uploads/1", expect=422, day="2030-06-01")

    service.call("PATCH", "/bookings/B1", {"draft_m": 12})
    stale = {"if-match": preview["version"]}
    service.call("POST", "/uploads/1/accept", expect=412, params=day, headers=stale)
    service.call("POST", "/uploads/1/accept", expect=204, params=day)
    wanted = hours | {"B1": 6, "B6": 54}
    assert listed(service, "time") == {name: port.at(h).isoformat() for name, h in wanted.items()}


def test_a_days_list_with_no_ids_leaves_the_same_ships_other_calls(service):
    port, header = service.port, BOOKING_HEADER.removeprefix("id,")
    rows = [port.row("", hour).removeprefix(",") for hour in (6, 54)]
    port.write("bookings.csv", f"{header}\n{rows[0]}\n")
    service.step()
    service.call("POST", "/uploads", expect=201, content=f"{header}\n{rows[1]}\n".encode())
    service.call("POST", "/uploads/1/accept", expect=204, params={"day": "2030-06-03"})
    assert sorted(listed(service, "time").values()) == [port.at(h).isoformat() for h in (6, 54)]
