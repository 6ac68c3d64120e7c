"""Who may call the service, from where, and how much; and what it refuses to start with."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from starlette.requests import Request
from starlette.testclient import TestClient

from support.receivers import SECRET
from support.stepped import API
from tugcast.cli.serving import service_folder
from tugcast.port.loading import read_settings
from tugcast.port.settings.service import ServiceSettings
from tugcast.service import logs, server
from tugcast.service.access import SESSION_COOKIE, Allowance
from tugcast.service.alerting.channels import Messenger, Webhook, open_channel
from tugcast.service.application import build_app
from tugcast.service.middleware.request_queue import RequestQueue
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store import database, tables, tokens

OUTAGE = {"tug": "A"}


def bearing(token):
    return {"authorization": f"Bearer {token}"}


def test_only_its_own_names_are_answered(service):
    for host, status in (
        ("localhost:8750", 200),
        ("[::1]:8750", 200),
        ("tugs.example.org", 421),
        ("127.0.0.1.example.org", 421),
        ("[", 421),
    ):
        service.call("GET", "", expect=status, headers={"host": host})
    assert service.client.get("/healthz", headers={"host": "tugs.example.org"}).status_code == 200

    named = TestClient(build_app(service.app_state, ["tugs.example.org"]), "http://127.0.0.1")
    assert named.get(API, headers={"host": "TUGS.example.org:443"}).status_code == 200
    assert named.get(API, headers={"host": "example.org"}).status_code == 421
    from_page = {"origin": "https://tugs.example.org"}
    assert named.post(f"{API}/outages", json=OUTAGE, headers=from_page).status_code == 201


def test_a_page_of_another_site_changes_nothing(service):
    for origin in ("https://example.org", "null", "http://127.0.0.1:9"):
        service.call("POST", "/outages", OUTAGE, 403, headers={"origin": origin})
    assert service.get("/outages")["total"] == 0
    service.call("POST", "/outages", OUTAGE, 201, headers={"origin": "http://127.0.0.1"})


def test_with_no_token_nothing_is_served_through_a_proxy(service):
    forwarded = {"x-forwarded-for": "192.0.2.7"}
    assert "token add" in service.call("GET", "", expect=403, headers=forwarded)["detail"]
    service.call("GET", "", headers=forwarded | bearing(service.token("Vic", "viewer")))


def test_every_route_wants_a_token_and_every_change_a_planners(service, store_url):
    viewer = bearing(service.token("Vic", "viewer"))
    values = {
        "port": "test-port",
        "day": "today",
        "form": "html",
        "booking": "B1",
        "month": "2030-06",
    }
    values |= dict.fromkeys(("run", "upload", "outage", "alert", "message", "proposal"), 1)
    for path, operations in service.client.get("/api/v1/openapi.json").json()["paths"].items():
        for method in operations if path not in ("/healthz", "/readyz") else ():
            url = path.format(**values)
            stranger = service.client.request(method, url, headers=bearing("tug_wrong"))
            assert (stranger.status_code, stranger.headers["www-authenticate"]) == (401, "Bearer")
            changes = method != "get" and not ("calculators" in path or "what-if" in path)
            status = service.client.request(method, url, headers=viewer).status_code
            assert (status == 403, status == 401) == (changes, False), (method, path)


def test_a_token_is_made_listed_and_revoked_by_command(service, tugcast):
    data = ("--data", service.folder)
    token = tugcast("token", "add", "Ana", "--role", "planner", *data).out.strip()
    assert token not in str(service.rows(tables.tokens) + service.rows(tables.audit))
    service.get("", expect=401)
    assert service.call("POST", "/outages", OUTAGE, 201, headers=bearing(token))["made_by"] == "Ana"
    assert "already has a token" in tugcast("token", "add", "Ana", *data).refusal
    assert "reserved" in tugcast("token", "add", "local", *data).refusal
    (listed,) = tugcast("token", "list", *data, "--json").json["tokens"]
    assert (listed["name"], listed["role"]) == ("Ana", "planner")

    tugcast("token", "revoke", "Ana", *data)
    service.restart()
    service.call("GET", "", expect=401, headers=bearing(token))
    service.get("", expect=401)  # revoking the last does not open the door again


def test_only_a_viewers_token_goes_in_an_address_and_only_for_feeds(service):
    viewer, planner = service.token("Vic", "viewer"), service.token("Ana", "planner")
    for feed in ("jobs.ics", "alerts.atom"):
        assert service.client.get(f"{API}/{feed}", params={"token": viewer}).status_code == 200
        service.get(f"/{feed}", expect=403, token=planner)
    service.get("/bookings", expect=401, token=viewer)


def test_a_signed_in_browser_must_send_its_csrf_token(service):
    token = service.token("Ana", "planner")
    with service.database.write() as connection:
        holder = tokens.holder_of_token(connection, token)
        session, other = (tokens.open_session(connection, holder) for _ in range(2))

    def csrf(of):
        cookie = [(b"cookie", f"{SESSION_COOKIE}={of}".encode())]
        request = Request({"type": "http", "path": "/", "headers": cookie})
        return {"x-csrf-token": service.app_state.gate.caller(request).csrf}

    service.client.cookies[SESSION_COOKIE] = session
    service.get("/outages")
    service.call("POST", "/outages", OUTAGE, 403)
    service.call("POST", "/outages", OUTAGE, 403, headers=csrf(other))
    service.call("POST", "/outages", OUTAGE, 201, headers=csrf(session))
    service.wait(days=8).get("/outages", expect=401)


def test_a_body_that_is_too_large_is_refused(service):
    as_json = {"content-type": "application/json"}
    service.call("POST", "/outages", {"tug": "A" * 100_000}, 413)
    service.call("POST", "/outages", None, 413, content=iter([b" " * 60_000] * 2), headers=as_json)
    service.call("POST", "/uploads", None, 413, content=b"a" * 20_200_000)


def test_costly_calls_are_limited_for_each_caller(service):
    first, second = (bearing(service.token(name, "viewer")) for name in ("Vic", "Val"))

    def report(headers):
        return service.client.get(f"{API}/reports/today.pdf", headers=headers)

    assert {report(first).status_code for _ in range(30)} == {404}
    assert (report(first).status_code, report(first).headers["retry-after"]) == (429, "60")
    assert report(second).status_code == 404


def test_costly_calls_are_limited_in_number_at_once():
    allowance = Allowance(per_minute=10, at_once=1)
    with allowance.spent_by("Vic"), pytest.raises(RefusedError), allowance.spent_by("Val"):
        pass
    with allowance.spent_by("Val"):
        pass


@pytest.fixture
def refusal(tugcast, port, monkeypatch):
    """Why `serve` does not start. Whatever happens, it listens nowhere."""
    monkeypatch.setattr(server, "_listen", lambda _: pytest.fail("it would have started"))
    monkeypatch.setattr(logs, "start_logging", lambda _: None)
    return lambda *options: tugcast("serve", port.file, *options).refusal


@pytest.mark.parametrize(
    "option", ["--host=0.0.0.0", "--host=::", "--host=", "--allow-host=tugs.example.org"]
)
def test_it_does_not_start_in_reach_of_others_without_a_token(refusal, option):
    assert "tugcast token add NAME --role planner --data" in refusal(option)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('notify = "hush://x"', "'a': notify is not an address"),
        ('notify = "${NOT_SET_HERE}"', "NOT_SET_HERE is not set"),
        ('notify = ["hush"]', "should be one text"),
        (f'webhook = "hush"\nsecret = "{SECRET}"', "webhook is not an address"),
        ('webhook = "http://127.0.0.1/hush"\nsecret = "hush"', "24 bytes"),
        ('webhook = "http://127.0.0.1/hush"', "go together"),
        ('notify = "json://127.0.0.1/hush"\nalerts = "inadequat"', "Did you mean 'inadequate'?"),
        ('notify = "json://127.0.0.1"\n[service]\nreport_at = "07:00Z"', "with no offset"),
        ('notify = "json://127.0.0.1"\n[service]\nreport_at = 7', 'like "07:00"'),
    ],
)
def test_it_does_not_start_on_bad_settings_and_repeats_no_secret(refusal, port, toml, words):
    port.add(f'[[destination]]\nname = "a"\n{toml}')
    assert words in (message := refusal())
    assert "hush" not in message


def test_it_does_not_start_on_muddled_ports_or_names(refusal, port, tmp_path):
    assert "Name it with --data" in refusal(port.file)
    assert "share the id 'test-port'" in refusal(port.file, "--data", tmp_path)
    assert "give only the name" in refusal("--allow-host", "https://tugs.example.org")


def test_a_renamed_port_does_not_lose_its_records(refusal, port, tmp_path):
    with closing(database.Database(database.store_url(tmp_path, None))) as store:
        ServedPort(port.file, tmp_path, store)
    port.edit("Test Port", "Best Port")
    assert 'set port.id = "test-port" to keep' in refusal("--data", tmp_path)


def test_the_starter_ports_examples_are_valid(tugcast, tmp_path, monkeypatch):
    tugcast("init", tmp_path)
    above, mark, below = (file := tmp_path / "port.toml").read_text().partition("[service]")
    file.write_text(above + mark + re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", below))
    monkeypatch.setenv("MAIL_PASSWORD", "hush")
    monkeypatch.setenv("WEBHOOK_SECRET", SECRET)
    settings = read_settings(file)
    assert settings.service == ServiceSettings(address="https://tugs.example.org")
    assert [type(open_channel(each)) for each in settings.destination] == [Messenger, Webhook]


def test_slow_requests_keep_no_other_waiting():
    async def serve_ten():
        started, all_in = [], asyncio.Event()

        async def slow(number, *_):
            started.append(number)
            if len(started) == 10:
                all_in.set()
            await all_in.wait()

        turns = RequestQueue(slow)
        await asyncio.wait_for(asyncio.gather(*(turns(n, None, None) for n in range(10))), 60)
        return started

    with ThreadPoolExecutor(1) as apart:  # a browser test may have left a loop in this thread
        assert apart.submit(asyncio.run, serve_ten()).result() == list(range(10))


def test_commands_open_the_store_that_the_demo_left(tugcast, port):
    demo = port.folder / "demo-service"
    tugcast("token", "add", "Ana", "--data", demo)
    assert service_folder(port.file) == demo
    assert tugcast("token", "add", "Ben", "--data", port.file).code == 0
    for elsewhere in (port.folder, port.folder / "service"):
        assert f"but {demo} does" in tugcast("token", "add", "Cai", "--data", elsewhere).refusal
    assert len(tugcast("token", "list", "--data", demo, "--json").json["tokens"]) == 2
