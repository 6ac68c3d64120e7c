"""An order is sent, answered, amended and closed, and only a planner's Send sends anything."""

import json
import re

import pytest

from support.browsing import PORT, parsed, send_form, words_of
from support.served import GALE, LivePort, Served
from support.stepped import API
from tugcast.service.orders import sending
from tugcast.service.store import tables

ORDERS_ONLY = "orders = true\nalerts = []"


def send(service, hours=24, **more):
    return service.call("POST", "/orders/send", {"until": service.port.when(hours), **more})


def said(receipt):
    return [(m["movement_id"], m["kind"], m["number"]) for m in receipt["messages"]]


def text_of(letter):
    page = letter.get_body(("plain", "html")).get_content()
    return " ".join(page.split())


def test_send_orders_the_plan_once_and_then_says_only_what_changed(service, store_url, hook):
    port = service.port
    port.book(port.row("B1", 6), port.row("B2", 9), port.row("B3", 13), port.row("B4", 8, "Nobody"))
    port.add(f"{hook.destination('towage')}\n{ORDERS_ONLY}")
    service.step()
    planned = service.movement()
    service.call("PUT", "/orders/B2", {"fore": ["A"], "aft": ["B"]})
    service.step()
    assert hook.taken == []
    assert said(service.get("/unsent", until=port.when(10))) == [
        ("B1", "order", 0),
        ("B2", "order", 0),
    ]

    receipt = send(service, 10)
    assert [each["movement_id"] for each in receipt["left_out"]] == ["B4"]
    service.step()
    assert said(send(service, 10)) == []
    first, second = (each["data"]["job"] for each in hook.taken)
    assert first["fast_at"][11:16] == "05:45"  # the port's 15 min before a swing at 06:00
    assert first["fast_at"] == planned["tugs_fast_at"]
    assert (second["tugs"]["fore"], second["tugs"]["aft"]) == (["A"], ["B"])
    placed = service.movement()["placed"]
    assert (placed["tugs"], placed["enough"]) == (
        planned["fore"]["tugs"] + planned["aft"]["tugs"],
        True,
    )

    service.call("PATCH", "/bookings/B1", {"time": port.when(7)})
    service.call("DELETE", "/bookings/B2")
    service.step()
    assert len(hook.taken) == 2
    # A change is sent however far ahead new orders reach.
    assert said(send(service, 1)) == [("B1", "amendment", 1), ("B2", "cancellation", 1)]
    service.step()
    moved, cancelled = hook.taken[2:]
    assert (moved["type"], cancelled["type"]) == ("order.amended", "order.cancelled")
    assert [c["field"] for c in moved["data"]["changes"]] == ["Tugs fast", "Let go"]
    assert re.match("Tugs fast: now .* 06:45 .*; was .* 05:45", moved["data"]["message"])
    assert moved["data"]["job"] is None
    assert service.movement()["placed"]["enough"] is True
    assert "placed_order" not in service.kinds()

    service.call("PATCH", "/bookings/B1", {"time": port.when(7 + 4 / 60)})
    assert said(service.get("/unsent", until=port.when(1))) == []
    service.call("PATCH", "/bookings/B1", {"time": port.when(7 + 8 / 60)})
    assert said(service.get("/unsent", until=port.when(1))) == [("B1", "amendment", 2)]


def test_nothing_is_ordered_or_cancelled_on_a_doubt(service):
    port = service.port
    port.book(port.row("B1", 6), port.row("B2", 9))
    service.step()
    send(service, 7)
    service.call("POST", "/outages", {"tug": "A"}, 201)
    assert "latest change" in send(service)["left_out"][0]["reason"]

    port.book(port.row("B2", 9))
    port.wind(GALE)
    service.step()
    receipt = send(service)
    assert said(receipt) == []
    gone, stormbound = (each["reason"] for each in receipt["left_out"])
    assert ("left the list" in gone, stormbound.startswith("Inadequate")) == (True, True)
    service.call("DELETE", "/orders/B1", expect=204)
    assert said(send(service)) == [("B1", "cancellation", 1)]
    service.call("POST", "/orders/send", {"until": port.when(-1)}, 422)


def test_a_refusal_is_an_alert_with_other_tugs_until_they_are_sent_for(service):
    service.step()
    service.call("POST", "/orders/B1/answer", {"answer": "confirmed"}, 404)
    ordered = send(service)["messages"][0]["job"]["tugs"]
    refused = ordered["fore"][0]
    refusal = {"answer": "refused", "tugs": [refused.lower()], "note": "No crew"}
    service.call("POST", "/orders/B1/answer", refusal | {"tugs": ["Stranger"]}, 422)
    service.call("POST", "/orders/B1/answer", refusal)
    service.step()
    movement = service.movement()
    instead = movement["fore"]["tugs"] + movement["aft"]["tugs"]
    assert refused not in instead
    words, _, named = service.said("refused").partition("Order instead:")
    assert f"refused {refused}" in words
    assert "No crew" in words
    assert sorted(re.findall(r"\b[A-F]\b", named)) == sorted(instead)

    service.call("PUT", "/orders/B1", {})
    service.step()
    assert "not yet sent" in service.said("refused")
    assert [c["field"] for c in send(service)["messages"][0]["changes"]] == ["Tugs"]
    service.step()
    assert service.kinds() == []
    service.call("POST", "/orders/B1/answer", {"answer": "confirmed", "number": 0}, 409)
    assert service.get("/jobs")["items"][0]["state"] == "awaited"
    service.call("POST", "/orders/B1/answer", {"answer": "confirmed", "number": 1})
    assert [each["tug"] for each in service.get("/outages")["items"]] == [refused]


def test_silence_and_the_end_of_free_cancellation_are_alerts_in_their_time(service):
    service.port.set(answer_by_h=2, free_cancellation_h=3, every_min=600)
    service.step()
    service.call("PUT", "/orders/B1", {"fore": ["A", "C", "E"], "aft": ["B", "D", "F"]})
    send(service)
    service.step()
    assert service.kinds() == []
    # The tugs are to be fast at 05:45, and it is now 00:10.
    service.wait(minutes=40).watch()
    assert re.search("ends .* 02:45 .* to spare", service.said("cancellation"))
    service.wait(hours=2, minutes=50).watch()
    assert service.kinds() == []
    service.wait(minutes=10).watch()
    assert "has not answered the order" in service.said("unanswered")
    service.call("POST", "/orders/B1/answer", {"answer": "refused"})
    service.call("POST", "/orders/B1/answer", {"answer": "confirmed"})
    service.step()
    assert (service.kinds(), service.get("/outages")["total"]) == ([], 0)


def test_no_amendment_overtakes_an_order_that_was_turned_away(service, hook):
    service.port.add(f"{hook.destination('towage')}\n{ORDERS_ONLY}")
    service.step()
    send(service)
    service.call("DELETE", "/bookings/B1")
    send(service)
    hook.answers = [400]
    service.watch()
    assert hook.taken == []
    assert "Not yet delivered to" in service.client.get("/ports/test-port/orders").text
    service.wait(seconds=3).watch()
    assert [each["type"] for each in hook.taken] == ["order.placed", "order.cancelled"]


def _routes(routes, prefix=""):
    for route in routes:
        if inner := getattr(route, "original_router", None):
            yield from _routes(inner.routes, prefix + route.include_context.prefix)
        for method in getattr(route, "methods", None) or ():
            yield method, prefix + route.path


def test_each_role_against_every_route(service):
    service.port.add("[fleet]\ncost_per_job = 7654")
    service.step()
    send(service)
    service.call("POST", "/notes", {"movement_id": "B1", "text": "For us alone"}, 201)
    tokens = {role: service.token(role, role) for role in ("towage", "viewer", "planner")}
    public = {"/sign-in", "/healthz", "/readyz", "/api/v1/openapi.json"}
    reading = {"GET /", "GET /pulse", "GET /jobs", "GET api/jobs", "POST /sign-out"}
    answering = {"POST /jobs", "POST api/orders/B1/answer", "POST api/orders/B1/close"}
    answering |= {f"{how} /{page}" for how in ("GET", "POST") for page in ("answer", "close")}
    admitted = {role: set() for role in tokens}
    routes = [each for each in _routes(service.app.routes) if each[1] not in public]
    for method, path in routes:
        url = re.sub(r"{.*?}", "B1", path.replace("{port}", "test-port"))
        name = f"{method} {url.replace(API, 'api').replace('/ports/test-port', '') or 'week'}"
        stranger = service.client.request(method, url, follow_redirects=False)
        assert stranger.status_code == 401 or "/sign-in" in stranger.headers["location"], name
        for role, token in tokens.items():
            # A planner is let in with a body that cannot be read, so that nothing changes.
            if role == "planner" and method == "DELETE":
                url = url.replace("B1", "0")
            answer = service.client.request(
                method,
                url,
                params={"id": "B1"} if method == "GET" else None,
                headers={"authorization": f"Bearer {token}", "content-type": "application/json"},
                content=None if method == "GET" else '{"no": 1}',
                follow_redirects=False,
            )
            if answer.status_code != 403:
                admitted[role].add(name)
            if role == "towage":
                assert not re.search('7,?654|For us alone|dequate[^"]|[Aa]dvice', answer.text), name
    assert len(routes) > 100
    assert admitted["towage"] == reading | answering
    assert len(admitted["planner"]) == len(routes)
    changes = {name for name in admitted["viewer"] if not name.startswith("GET")}
    assert {n for n in changes if not re.search("calculators|what-if", n)} == {"POST /sign-out"}
    assert not admitted["viewer"] & answering


def test_the_whole_loop_on_a_real_server_through_a_kill(tmp_path, tugcast, hook, mailbox):
    port, data = LivePort(tmp_path / "port"), tmp_path / "data"
    port.add(f"{mailbox.destination('towage mail')}\n{ORDERS_ONLY}")
    port.add(f"{hook.destination('towage system')}\norders = true\nalerts = ['refused']")
    planner, towage = (
        tugcast("token", "add", name, "--role", role, "--data", data).out.strip()
        for name, role in (("Duty planner", "planner"), ("Dispatcher", "towage"))
    )
    as_towage = {"authorization": f"Bearer {towage}"}

    def post(path, body, headers=None):
        return served.client.post(API + path, json=body, headers=headers).raise_for_status().json()

    mailbox.refusals, hook.judge = 1000, lambda _: 503
    with Served(port.file, data, token=planner) as served:
        job = post("/orders/send", {"until": port.when(12)})["messages"][0]["job"]
        served.until(lambda: hook.requests, "a first try")
    mailbox.refusals, hook.judge = 0, lambda _: 200
    with Served(port.file, data, token=planner) as served:
        served.until(lambda: mailbox.letters and hook.taken, "the order")
        assert len({headers["webhook-id"] for headers, _, _ in hook.requests}) == 1
        assert "Order: Meridian Star (B1)" in mailbox.letters[0]["subject"]
        assert f"{job['tugs']['fore'][0]} fore" in text_of(mailbox.letters[0])
        assert post("/orders/send", {"until": port.when(12)})["messages"] == []

        refusal = {"answer": "refused", "note": "Winch", "tugs": job["tugs"]["fore"][:1]}
        post("/orders/B1/answer", refusal, as_towage)
        served.until(lambda: hook.taken[1:], "the alert")
        assert "Order instead" in hook.taken[1]["data"]["message"]
        served.client.put(f"{API}/orders/B1", json={}).raise_for_status()
        post("/orders/send", {})
        served.until(lambda: mailbox.letters[1:], "the amendment")
        assert "Tugs: now" in text_of(mailbox.letters[1])
        assert "Tugs fast" not in text_of(mailbox.letters[1])
        post("/orders/B1/answer", {"answer": "confirmed"}, as_towage)
        times = {"fast_at": port.when(-1), "let_go_at": port.when(-0.25)}
        post("/orders/B1/close", {"tugs": 2, "pilot_view": "right", **times}, as_towage)
        record = served.client.get(f"{API}/records/B1").json()
    people = [(e["made_by"], e["action"]) for e in record["events"] if e["made_by"] != "tugcast"]
    sends = [("Duty planner", "order"), ("Duty planner", "send"), ("Dispatcher", "answer")]
    assert people == [*sends, *sends, ("Dispatcher", "close")]
    assert (record["state"], len(mailbox.letters)) == ("done", 2)
    assert len(json.dumps(record)) < 10_000


def test_a_send_that_fails_leaves_no_order_behind(service, monkeypatch):
    service.step()
    monkeypatch.setattr(sending, "enqueue", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        send(service)
    assert (service.rows(tables.orders), service.get("/jobs")["total"]) == ([], 0)


def test_the_pages_send_and_confirm_only_what_they_showed(service):
    port, client = service.port, service.client
    port.book(port.row("B1", 6), port.row("B2", 9))
    service.step()
    assert "2 orders for the next 24 h" in words_of(parsed(client.get(PORT)))
    shown = client.get(f"{PORT}/orders")
    service.call("PUT", "/orders/B1", {"either": 3})
    service.step()
    refused = send_form(client, shown, {"note": "Lock closed"})
    assert (refused.status_code, service.get("/jobs")["total"]) == (409, 0)
    send_form(client, refused).raise_for_status()
    assert [job["last"]["note"] for job in service.get("/jobs")["items"]] == ["Lock closed"] * 2

    def confirm_all():
        form = parsed(client.get(f"{PORT}/jobs")).xpath("//main//form")[0]
        return lambda: client.post(form.action, data=dict(form.form_values())).status_code

    outdated = confirm_all()
    service.call("PATCH", "/bookings/B2", {"time": port.when(10)})
    assert "changes for Meridian Star" in words_of(parsed(client.get(PORT)))
    send(service)
    assert outdated() == 409
    assert [job["state"] for job in service.get("/jobs")["items"]] == ["awaited"] * 2
    assert confirm_all()() == 200
    assert [job["state"] for job in service.get("/jobs")["items"]] == ["confirmed"] * 2
