"""A change is made to what its author saw: through the API, in a form, and across a sign-in."""

import pytest

from support.browsing import PORT, parsed, send_form, texts, words_of
from support.served import GALE
from support.stepped import API
from tugcast.service.store.tables import notices


def etag(service, path):
    return {"if-match": service.client.get(API + path).headers["etag"]}


def values(service, booking="B1"):
    return service.get(f"/bookings/{booking}")["values"]


def click(service, page, words):
    """Press one of a page's buttons that is a form of its own."""
    (form,) = (f for f in parsed(page).forms if words_of(f) == words)
    sent = {}
    for name, value in form.form_values():
        sent.setdefault(name, []).append(value)
    return service.client.post(form.action, data=sent)


def test_the_api_refuses_a_change_to_what_has_changed_since_it_was_read(service, store_url):
    port = service.port
    service.step()
    old = etag(service, "/bookings/B1")
    saved = service.client.patch(f"{API}/bookings/B1", json={"draft_m": 12}, headers=old)
    assert saved.headers["etag"] == etag(service, "/bookings/B1")["if-match"] != old["if-match"]
    for method, path, body in (
        ("PATCH", "/bookings/B1", {"draft_m": 13}),
        ("DELETE", "/bookings/B1", None),
        ("DELETE", "/edits/B1", None),
        ("PUT", "/orders/B1", {"either": ["A"]}),
    ):
        service.call(method, path, body, expect=412, headers=old)
    assert service.get("/audit")["total"] == 1

    weak = {"if-match": f'"other", W/{saved.headers["etag"]}'}
    ordered = service.client.put(f"{API}/orders/B1", json={"either": ["A"]}, headers=weak)
    first = etag(service, "/orders/B1")
    assert ordered.headers["etag"] == first["if-match"]
    service.call("PUT", "/orders/B1", {"either": ["B"]})
    service.call("DELETE", "/orders/B1", expect=412, headers=first)

    # The port's own list changes a booking too.
    before_the_list = etag(service, "/orders/B1")
    port.book(port.row("B1", 8))
    service.call("PUT", "/orders/B1", {"either": ["C"]}, expect=412, headers=before_the_list)
    service.call("PUT", "/orders/B1", {"either": ["C"]}, headers={"if-match": "*"})

    service.step()
    (alert,) = service.alerts()
    path = f"/alerts/{alert['id']}"
    told = etag(service, path)
    service.wait(hours=1).step()
    assert etag(service, path) == told
    service.call("POST", "/outages", {"tug": "C"}, expect=201)
    service.step()
    service.call("POST", f"{path}/acknowledge", expect=412, headers=told)
    assert service.get(path)["acknowledged_at"] is None
    assert service.call("POST", f"{path}/acknowledge", headers=etag(service, path))[
        "acknowledged_at"
    ]


def test_a_stale_form_says_what_changed_and_keeps_what_was_typed(service, store_url):
    client, address = service.client, f"{PORT}/bookings/change?id=B1"
    first, second = client.get(address), client.get(address)
    send_form(client, first, {"day": "2030-06-02", "draft_m": "12"})
    stale = send_form(client, second, {"time": "09:30", "draft_m": "13"})
    assert stale.status_code == 412
    (changes,) = texts(stale, "changes")
    assert "Time: Sat 01 Jun 06:00 UTC → Sun 02 Jun 06:00 UTC" in changes
    assert "Draft: blank → 12" in changes
    assert (values(service)["time"], values(service)["draft_m"]) == (
        "2030-06-02T06:00:00+00:00",
        12,
    )
    send_form(client, stale)
    assert (values(service)["time"], values(service)["draft_m"]) == (
        "2030-06-02T09:30:00+00:00",
        13,
    )

    page = client.get(address)
    service.call("PATCH", "/bookings/B1", {"draft_m": 14})
    stale = click(service, page, "Go back to the list's values")
    assert "Draft: 13 → 14" in texts(stale, "answer")[0]
    assert values(service)["draft_m"] == 14
    send_form(client, stale)
    assert "draft_m" not in values(service)


def test_tugs_are_not_ordered_for_a_time_that_their_form_never_showed(service):
    service.step()
    client = service.client
    form, page = client.get(f"{PORT}/order?id=B1"), client.get(f"{PORT}/movement?id=B1")
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(9)})
    assert click(service, page, "Cancel booking").status_code == 412
    assert click(service, page, "Order these tugs").status_code == 412
    stale = send_form(client, form, {"tug:F": "aft"})
    assert "06:00 UTC → Sat 01 Jun 09:00 UTC" in texts(stale, "changes")[0]
    assert service.get("/orders")["total"] == 0
    send_form(client, stale)
    assert "F" in service.get("/orders/B1")["tugs"]["ordered_aft"]


def test_acknowledge_covers_only_what_the_page_showed(service):
    service.call("PUT", "/orders/B1", {"either": ["F"]})
    service.step()
    page = service.client.get(PORT)
    service.port.wind(GALE)
    service.step()
    stale = click(service, page, "Acknowledge")
    assert stale.status_code == 412
    assert not any(alert["acknowledged_at"] for alert in service.alerts())
    page = service.client.get(PORT)
    (summary,) = parsed(page).xpath("//li[contains(@class, 'trouble')]//summary")
    assert len(summary.find_class("gist")) == len(service.alerts()) == 2
    click(service, page, "Acknowledge")
    assert all(alert["acknowledged_at"] for alert in service.alerts())


def test_acknowledge_does_not_cover_a_hire_that_came_after_the_page(service):
    tugs = "name,bollard_pull_t,notice_h\nA,100,\nB,95,\nC,80,\nH,90,2\nI,85,4\n"
    service.port.write("tugs.csv", tugs)
    service.call("POST", "/outages", {"tug": "A"}, expect=201)
    service.step()
    assert service.said("hire").count("Hire") == 1
    page = service.client.get(PORT)
    service.call("POST", "/outages", {"tug": "B"}, expect=201)
    service.step()
    assert service.said("hire").count("Hire") == 2
    assert click(service, page, "Acknowledge").status_code == 412


def test_an_order_is_not_withdrawn_once_another_has_replaced_it(service):
    service.call("PUT", "/orders/B1", {"either": ["A", "B"]})
    service.step()
    page = service.client.get(f"{PORT}/movement?id=B1")
    service.call("PUT", "/orders/B1", {"either": ["C", "D"]})
    assert click(service, page, "Withdraw the order").status_code == 412
    assert service.get("/orders/B1")["tugs"] == {"ordered_tugs": "C | D"}


@pytest.mark.parametrize("signs_in_elsewhere", [False, True])
def test_what_was_typed_outlives_the_session(service, signs_in_elsewhere):
    client, token = service.client, service.token("Ana", "planner")
    client.post("/sign-in", data={"token": token})
    form = client.get(f"{PORT}/bookings/change?id=B1")
    client.cookies.clear()
    if signs_in_elsewhere:
        client.post("/sign-in", data={"token": token})
    page = send_form(client, form, {"berth": 'Quay "7" & <b>'})
    if not signs_in_elsewhere:
        page = send_form(client, send_form(client, page, {"token": "wrong"}), {"token": token})
    assert "berth" not in values(service)
    assert texts(send_form(client, page), "done") == ["The booking is changed."]
    assert values(service)["berth"] == 'Quay "7" & <b>'


def test_an_order_alone_is_no_change_to_go_back_from(service):
    service.call("PUT", "/orders/B1", {"either": ["A"]})
    assert "Go back to the list" not in service.client.get(f"{PORT}/bookings/change?id=B1").text
    service.call("DELETE", "/edits/B1", expect=204)
    assert service.get("/orders/B1")["ended_at"] is None


def test_a_deleted_booking_takes_its_order_and_its_alerts_with_it(service):
    service.call("POST", "/bookings", service.port.new_booking(1), expect=201)
    service.call("PUT", "/orders/T1", {"either": ["F"]})
    service.step()
    assert service.kinds() == ["placed_order", "input"]  # it may be the listed movement
    service.call("DELETE", "/edits/T1", expect=204)
    service.step()
    assert service.alerts() == []
    (words,) = (n.message for n in service.rows(notices, event="cleared", movement_id="T1"))
    assert words.endswith("deleted by local. Release the tugs that were ordered.")
    service.get("/orders/T1", expect=404)


def test_an_outage_is_not_recorded_twice(service):
    until = {"tug": "A", "end": service.port.when(5)}
    service.call("POST", "/outages", until, expect=201)
    again = service.wait(seconds=2).call("POST", "/outages", until, expect=409)
    assert "already out of service until Sat 01 Jun 05:00" in again["detail"]
    service.call("POST", "/outages", {"tug": "A"}, expect=201)
    service.call("POST", "/outages", {"tug": "a", "start": service.port.when(7)}, expect=409)


def test_a_cell_that_cannot_be_read_is_put_right_by_an_edit(service):
    port, client = service.port, service.client
    rows = port.row("B1", 6) + ",deep", port.row("B2", 9).replace(",180,", ",half,") + ",deep"
    port.book(*rows, "B3,Meridian Star,soon,main,0,180,port,deep", columns=",draft_m")

    def change(booking, **typed):
        form = client.get(f"{PORT}/bookings/change?id={booking}")
        return texts(send_form(client, form, typed), "done")[0]

    assert change("B1", draft_m="12,5") == "The booking is changed."
    assert "still cannot be assessed" in change("B2", draft_m="12")
    assert change("B2", angle_deg="180") == "The booking is changed."
    assert "still cannot be assessed" in change("B3", draft_m="12")
    service.step()
    assert (service.movement()["status"], service.movement()["draft_m"]) == ("adequate", 12.5)
    assert service.movement("B3")["status"] == "not_assessed"
