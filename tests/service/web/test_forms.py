"""The dashboard's forms and guards, without a browser."""

import json
from contextlib import closing, contextmanager
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import pytest

from support.browsing import API, PORT, faults_of, parsed, send_form, texts
from support.served import LivePort, Served
from tugcast.inputs.times import parse_time
from tugcast.port.bookings.placed import read_placed
from tugcast.service.store.database import Database, store_url
from tugcast.service.store.tokens import add as add_token
from tugcast.service.web.booking_form import booked_inputs
from tugcast.service.web.forms import Form

pytestmark = pytest.mark.slow

CHANGES = (
    *("/acknowledge", "/bookings/new", "/outage", "/outage/withdraw", "/uploads", "/uploads/1"),
    *(f"/bookings/{verb}?id=B1" for verb in ("change", "cancel", "reinstate", "revert")),
    *("/order?id=B1", "/order/withdraw?id=B1"),
)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Two ports, of which the second has never had a good run."""
    folder = tmp_path_factory.mktemp("forms")
    port, broken = LivePort(folder / "port"), LivePort(folder / "broken")
    port.book(port.row("B1", 6), port.row("B2", 9), "B3,Meridian Star,soon,main,0,180,port")
    broken.edit("Test Port", "Broken")
    (broken.folder / "tugs.csv").unlink()

    with closing(Database(store_url(folder / "data", None))) as store, store.write() as connection:
        tokens = {role: add_token(connection, role, role) for role in ("planner", "viewer")}
    with Served(port.file, folder / "data", broken.file, token=tokens["planner"]) as server:
        server.port, server.tokens = port, tokens
        yield server


@contextmanager
def signed_in(served, role):
    with httpx.Client(
        base_url=served.url, follow_redirects=True, trust_env=False, timeout=60
    ) as client:
        client.post("/sign-in", data={"token": served.tokens[role]}).raise_for_status()
        yield client


@pytest.fixture(scope="module")
def planner(served):
    with signed_in(served, "planner") as client:
        yield client


def new_booking(served, **changes):
    day, time = served.port.when(4).split()
    return {
        "vessel": "Meridian Star",
        "day": day,
        "time": time,
        "start_heading_deg": "0",
        **changes,
    }


def changes_made(served):
    return served.client.get(f"{API}/audit").json()["total"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("vessel", "", "is needed"),
        ("vessel", "Nemo", "not in the register"),
        ("time", "teatime", "Write it like 14:30"),
        ("time", "25:00", "not a real time"),
        ("day", "", "is needed"),
        ("draft_m", "45", "less than or equal to 30"),
        ("draft_m", "1,200", "could be 1200 or 1.200"),
        ("angle_deg", "nan", "not a number"),
        ("basin", "nowhere", "nowhere"),
        ("priority", "1.5", "integer"),
        ("imo", "12", "seven digits"),
    ],
)
def test_a_fault_stands_beside_its_input_and_nothing_typed_is_lost(
    served, planner, name, text, words
):
    typed, before = new_booking(served, berth='"><b>7', **{name: text}), changes_made(served)
    page = send_form(planner, planner.get(f"{PORT}/bookings/new"), typed)
    assert page.status_code == 422
    assert words in faults_of(page)[name]
    assert dict(parsed(page).forms[-1].form_values()).items() >= typed.items()
    assert changes_made(served) == before


def test_a_change_does_not_undo_another_made_while_the_form_was_open(served, planner):
    form = planner.get(f"{PORT}/bookings/change?id=B2")
    served.client.patch(f"{API}/bookings/B2", json={"angle_deg": 90}).raise_for_status()
    stale = send_form(planner, form, {"draft_m": "40 ft", "escort": "yes"})
    assert "Angle: 180 \N{RIGHTWARDS ARROW} 90" in texts(stale, "changes")[0]
    send_form(planner, stale).raise_for_status()
    values = served.client.get(f"{API}/bookings/B2").json()["values"]
    assert (values["angle_deg"], values["draft_m"], values["escort"]) == (90, 12.192, True)


def test_rebooking_a_what_if_changes_only_what_was_tried(served, planner):
    served.client.patch(f"{API}/bookings/B2", json={"escort": True}).raise_for_status()
    form = planner.get(f"{PORT}/what-if?id=B2")
    served.client.patch(f"{API}/bookings/B2", json={"thrusters_out": "both"}).raise_for_status()
    tried = send_form(planner, form, {"rate_deg_min": "6", "escort": ""})
    served.client.patch(f"{API}/bookings/B2", json={"draft_m": 14}).raise_for_status()
    (rebook,) = parsed(tried).xpath("//a[starts-with(., 'Rebook it')]/@href")
    send_form(planner, planner.get(rebook)).raise_for_status()
    values = served.client.get(f"{API}/bookings/B2").json()["values"]
    wanted = {"rate_deg_min": 6, "escort": False, "thrusters_out": "both", "draft_m": 14}
    assert values.items() >= wanted.items()


def test_a_what_if_in_another_ship_s_slot_says_so(served, planner):
    day, time = served.port.when(6.1).split()
    page = send_form(
        planner, planner.get(f"{PORT}/what-if"), new_booking(served, day=day, time=time)
    )
    assert (
        "Basin clash It swings in main at the same time as Meridian Star (B1)."
        in texts(page, "answer")[0]
    )


@pytest.mark.parametrize(
    ("order", "count"),
    [
        ({"fore": ["F", "A"], "aft": ["B", "C", "D"]}, 5),
        ({"either": ["A", "E"]}, 2),
        ({"fore": ["A"], "either": 3}, 3),
    ],
)
def test_the_form_for_an_order_starts_from_the_one_that_stands(served, planner, order, count):
    def placed():
        cells = served.client.get(f"{API}/bookings/B1").json()["values"]["order"]
        found = read_placed(cells, list("ABCDEF"))
        return found.count, [set(part.names) for part in found.parts]

    served.client.put(f"{API}/orders/B1", json=order).raise_for_status()
    before = placed()
    send_form(planner, planner.get(f"{PORT}/order?id=B1")).raise_for_status()
    assert (placed(), before[0]) == (before, count)
    served.client.delete(f"{API}/orders/B1").raise_for_status()


def test_a_form_sent_as_it_came_changes_nothing(served, planner):
    before = changes_made(served)
    page = send_form(planner, planner.get(f"{PORT}/bookings/change?id=B1"))
    assert texts(page, "done") == ["Nothing was changed."]
    assert changes_made(served) == before


def test_a_row_at_fault_can_be_put_right(served, planner):
    page = planner.get(f"{PORT}/bookings/change?id=B3")
    assert texts(page, "fault")[0].startswith("bookings.csv, row 4, column time: 'soon'")
    day, time = served.port.when(2).split()
    send_form(planner, page, {"day": day, "time": time.replace(":", "")}).raise_for_status()
    booking = served.client.get(f"{API}/bookings/B3").json()
    assert booking["state"] == "swings"
    assert datetime.fromisoformat(booking["values"]["time"]) == served.port.at(2)


@pytest.mark.parametrize(
    ("address", "typed", "name", "words"),
    [
        ("/order?id=B1", {f"tug:{tug}": "" for tug in "ABCDEF"}, "count", "For none, write 0"),
        ("/order?id=B1", {"count": "1"}, "count", "fewer than"),
        ("/outage", {}, "tug", "is missing"),
        ("/outage?tug=A", {"end": "18:00"}, "end_day", "has no date"),
        ("/outage?tug=A", {"end_day": "2020-01-01"}, "end", "in the past"),
        ("/uploads", {}, "file", "No file is chosen"),
        ("/what-if?id=B1", {"vessel": "Nemo"}, "vessel", "not in the register"),
    ],
)
def test_the_other_forms_name_their_faults(planner, address, typed, name, words):
    assert words in faults_of(send_form(planner, planner.get(PORT + address), typed))[name]


def test_a_file_that_is_no_list_is_refused(planner):
    page = send_form(
        planner, planner.get(f"{PORT}/uploads"), files={"file": ("a.png", b"\x89PNG\0")}
    )
    assert faults_of(page)["file"].startswith("a.png")


@pytest.mark.parametrize("address", CHANGES)
def test_a_change_needs_a_planner_and_the_page_s_own_token(served, planner, address):
    assert texts(planner.post(PORT + address, data={"csrf": "0"}), "answer")[0].startswith(
        "The page is out of date"
    )
    stranger = httpx.post(served.url + PORT + address, trust_env=False)
    assert stranger.headers["location"] == "/sign-in"


def test_a_viewer_changes_nothing(served):
    with signed_in(served, "viewer") as viewer:
        csrf = parsed(viewer.get(PORT)).forms[0].fields["csrf"]
        assert {viewer.post(PORT + each, data={"csrf": csrf}).status_code for each in CHANGES} == {
            403
        }
        assert (
            "It would take"
            in viewer.get(f"{PORT}/what-if", params={"id": "B1", "draft_m": 13}).text
        )


@pytest.mark.parametrize(
    "address", ["//example.org", "/\\example.org", "/\t/example.org", "https://example.org"]
)
def test_signing_in_leads_to_no_other_site(served, address):
    page = httpx.get(f"{served.url}/sign-in", params={"next": address}, trust_env=False)
    assert parsed(page).forms[0].fields["next"] == "/"


def test_no_page_shows_an_old_verdict_as_that_of_a_changed_booking(tmp_path):
    port = LivePort(tmp_path / "port")
    port.edit("horizon_days = 0.5", "horizon_days = 2")
    port.book(port.row("B1", 6), f"B2,Meridian Star,{port.when(11)[:10]} TBC,main,0,180,port")
    with Served(port.file, tmp_path / "data") as served:
        get = served.client.get
        (readout,) = parsed(get(PORT)).xpath("//@data-readout")
        tugs = {hour[1]: hour[-1] for hour in json.loads(readout)}
        assert tugs[f"{port.at(11):%a %d %b %H:%M} UTC"] == "Tugs: 0 or more needed, 6 in service"

        served.client.put(f"{API}/orders/B1", json={}).raise_for_status()
        served.client.patch(f"{API}/bookings/B1", json={"time": port.when(3)}).raise_for_status()
        served.settle()
        assert "! Order again" in texts(get(PORT), "verdict")
        assert f"were ordered for {port.at(6):%a %d %b %H:%M}" in get(f"{PORT}/movement?id=B1").text

        port.set(settle_s=600)  # so that no cycle takes up the next list
        port.book(port.row("B1", 9))
        page = get(f"{PORT}/bookings")
        assert "Recalculating" in texts(page, "busy")[-1]
        assert texts(page, "chip") == ["? Not assessed"]
        assert "waits for the next run" in get(f"{PORT}/movement?id=B1").text


def test_another_ship_does_not_silently_keep_the_last_one_s_size(tmp_path):
    port = LivePort(tmp_path / "port")
    port.book(
        port.row("B1", 6, "Coaster") + ",150,8", port.row("B2", 9) + ",,", columns=",loa_m,draft_m"
    )
    swap = {"vessel": "Meridian Star"}
    with Served(port.file, tmp_path / "data") as served:
        client = served.client
        refusal = client.patch(f"{API}/bookings/B1", json=swap)
        assert (refusal.status_code, refusal.json()["errors"][0]["field"]) == (422, "loa_m")
        for address in ("/what-if?id=B1", "/bookings/change?id=B1"):
            page = send_form(client, client.get(PORT + address), swap)
            assert set(faults_of(page)) == {"loa_m", "draft_m"}
            assert send_form(client, page, {"loa_m": ""}).status_code < 400
        values = client.get(f"{API}/bookings/B1").json()["values"]
        assert (values["vessel"], values.get("loa_m"), values["draft_m"]) == (
            swap["vessel"],
            None,
            8,
        )

        client.patch(f"{API}/bookings/B1", json={"draft_m": None}).raise_for_status()
        served.settle()
        swapped, booked = client.get(f"{API}/movements").json()["items"]
        assert swapped["fore"]["required_pull_t"] == booked["fore"]["required_pull_t"]


def test_a_port_with_no_run_is_not_shown_as_calm(planner):
    assert "There is no run yet" in texts(planner.get("/"), "card")[1]
    for address in ("", "/fleet"):
        page = planner.get(f"/ports/broken{address}")
        assert "do not take this for calm" in page.text
        assert "tugs.csv" in texts(page, "alarm")[-1]


def test_every_link_leads_to_a_page(served, planner):
    served.settle()
    seen, waiting = set(), ["/", "/calculators"]
    while waiting:
        page = planner.get(address := waiting.pop())
        assert page.status_code == 200, address
        if "html" in page.headers["content-type"] and not address.startswith("/api"):
            links = {link for _, _, link, _ in parsed(page).iterlinks() if link.startswith("/")}
            posted = {form.get("action") for form in parsed(page).forms}
            # A what-if's ways out lead on to other what-ifs without end.
            fresh = {
                a for a in links - posted - seen if "broken" not in a and "what-if" not in address
            }
            seen |= fresh
            waiting += fresh
    assert any(address.endswith(".pdf") for address in seen)


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/nothing", 404),
        ("/ports/nowhere", 404),
        (f"{PORT}/movement?id=B9", 404),
        (f"{PORT}/movement", 422),
        (f"{PORT}/uploads/99", 404),
        (f"{PORT}?day=0001-01-01&basin=<b>&path=x&done=<b>", 200),
    ],
)
def test_an_odd_address_gets_a_page(planner, address, status):
    page = planner.get(address)
    assert (page.status_code, page.headers["content-type"]) == (status, "text/html; charset=utf-8")


@pytest.mark.parametrize(
    ("fold", "typed", "utc"), [(0, "01:30+01:00", "00:30"), (1, "01:30+00:00", "01:30")]
)
def test_the_hour_that_the_clocks_repeat_survives_a_form(fold, typed, utc):
    zone = ZoneInfo("Europe/London")
    inputs = booked_inputs(datetime(2026, 10, 25, 1, 30, tzinfo=zone, fold=fold))
    assert inputs == {"day": "2026-10-25", "time": typed}
    assert f"{parse_time(Form(inputs).when('day', 'time'), zone):%H:%M}" == utc
