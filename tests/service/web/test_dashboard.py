"""The main journeys, in real Chromium on a real server. The API says what a page should show."""

import os
import re
import signal
from datetime import datetime

import numpy as np
import pytest
from playwright.sync_api import expect

from support.browsing import API, PHONE, PORT, chromium, press, tab
from support.builders import BOOKING_HEADER, VESSELS
from support.served import BREEZE, GALE, LivePort, Served

pytestmark = pytest.mark.slow

AWKWARD = "<script>alert(1)</script> =1+1 #import Ñandú 長江"
REFUSED = "status of 422"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def rough_port(folder):
    """A breeze, then a gale from hour 5 to 7, then a breeze, and no wind known from hour 11."""
    port = LivePort(folder)
    wind = np.full(16, BREEZE)
    wind[5:8], wind[11:] = GALE, np.nan
    port.wind(wind[:, None, None])
    port.write("vessels.csv", VESSELS + VESSELS.splitlines()[1].replace("Meridian Star", AWKWARD))
    port.book(port.row("B1", 3), port.row("B2", 6), port.row("../B3#", 11.5, AWKWARD))
    return port


@pytest.fixture(scope="module")
def looked_at(tmp_path_factory):
    folder = tmp_path_factory.mktemp("looked-at")
    with Served(rough_port(folder / "port").file, folder / "data") as served:
        yield served


@pytest.fixture
def worked_on(tmp_path):
    port = rough_port(tmp_path / "port")
    with Served(port.file, tmp_path / "data") as served:
        yield port, served


def answer(served, booking):
    return served.client.get(f"{API}/movements/{booking}").raise_for_status().json()


def test_the_week_shows_who_is_in_trouble_above_the_fold(browser, looked_at):
    with tab(browser, looked_at.url) as page:
        page.goto("/")
        for style, words in (("inadequate", "Meridian Star"), ("not_assessed", "<script>alert(1)")):
            tile = page.locator(f".tile.{style}")
            expect(tile).to_contain_text(re.compile(rf"^\s*1 .*{re.escape(words)}", re.DOTALL))
            expect(tile).to_be_in_viewport()
        expect(page.locator(".tile.age")).to_contain_text(re.compile(r"Wind forecast \d+ min old"))
        expect(page.locator("#clock")).to_contain_text("UTC")
        expect(page.locator(".trouble .kind")).to_have_text(["Inadequate", "Not assessed"])
        count = sum(
            answer(looked_at, "B1")["movement"][end]["tug_count"] for end in ("fore", "aft")
        )
        expect(page.locator(".verdict")).to_contain_text(
            [f"{count} tugs", "Inadequate", "Not assessed"]
        )
        expect(page.locator(".bookings .ship").last).to_have_text(f"{AWKWARD} ../B3#")


def test_a_phone_opens_on_the_next_movements_and_cuts_off_no_alert(browser, looked_at):
    movement = answer(looked_at, "B1")["movement"]
    with tab(browser, looked_at.url, viewport=PHONE) as page:
        page.goto(PORT)
        rows = page.locator("#next li")
        expect(rows).to_contain_text(["Meridian Star", "Inadequate", "Tugs not known"])
        expect(rows.last).to_be_in_viewport(ratio=1)
        for end in ("fore", "aft"):
            expect(rows.first).to_contain_text(f"{' and '.join(movement[end]['tugs'])} {end}")
        expect(page.get_by_role("link", name="2 with alerts")).to_be_in_viewport()
        overflows = "all => all.map(each => each.scrollWidth > each.clientWidth)"
        assert page.locator(".gist").evaluate_all(overflows) == [False, False]


def test_windows_marks_and_weather_share_one_axis(browser, looked_at):
    found = answer(looked_at, "B2")
    hours = [datetime.fromisoformat(hour).timestamp() for hour in found["hours"]]
    with tab(browser, looked_at.url) as page:
        page.goto(PORT)
        row, wind = page.locator(".booking").nth(1), page.locator(".chart").first
        track = wind.locator(".plot").bounding_box()

        def x(time):
            share = (datetime.fromisoformat(time).timestamp() - hours[0]) / (3600 * len(hours))
            return pytest.approx(track["x"] + share * track["width"], abs=2)

        assert row.locator(".booked").bounding_box()["x"] == x(found["movement"]["time"])
        windows = found["movement"]["windows"]
        assert {"adequate", "inadequate", "not_assessed"} <= {w["status"] for w in windows}
        for window, block in zip(windows, row.locator(".b").all(), strict=True):
            box = block.bounding_box()
            assert (box["x"], box["x"] + box["width"]) == (x(window["start"]), x(window["end"]))
            textured = block.evaluate("b => getComputedStyle(b).backgroundImage") != "none"
            assert textured == (window["status"] != "adequate")
        gap, line = (wind.locator(f".plot {part}").bounding_box() for part in (".unknown", ".wind"))
        assert line["x"] + line["width"] < gap["x"] + 2, "no line is drawn where nothing is known"
        gale = row.locator(".booked").bounding_box()["x"] + 10
        page.mouse.move(gale, track["y"] + 20)
        expect(page.locator(".pointer")).to_contain_text("Wind: 50 kn from 030°")


def test_a_movement_gives_its_order_and_a_slider_through_the_swing(browser, looked_at):
    found = answer(looked_at, "B1")
    movement, steps = found["movement"], found["steps"]
    with tab(browser, looked_at.url) as page:
        page.goto(PORT)
        page.get_by_role("link", name="Meridian Star B1").focus()
        page.keyboard.press("Enter")
        fore, aft = (" and ".join(movement[end]["tugs"]) for end in ("fore", "aft"))
        expect(page.locator(".sentence")).to_contain_text(f"Order {fore} fore, and {aft} aft:")
        limit = page.locator(".facts .card", has_text="Wind limit")
        expect(limit.locator(".figure")).to_contain_text(
            str(int(movement["wind_limit"]["mean_kn"]))
        )
        expect(page.locator("#background")).to_contain_text(movement["assumptions"][0])
        page.get_by_role("slider").focus()
        page.keyboard.press("End")
        page.keyboard.press("ArrowLeft")
        expect(page.locator("dl.step:visible")).to_contain_text(
            f"Fore {steps['fore']['pull_t'][-2]} t"
        )
        expect(page.locator(".plan .hull:visible")).to_have_attribute("transform", "rotate(170)")


def test_every_page_fits_a_phone_by_day_and_by_night(browser, looked_at):
    pages = ("", "/fleet", "/bookings", "/bookings/new", "/what-if?id=B2&draft_m=13", "/uploads")
    pages += ("/movement?id=B1", "/movement?id=../B3%23", "/order?id=B2", "/outage")
    pages += ("/daily-order", "/log?since=2020-01-01", "/orders", "/record?id=../B3%23", "/month")
    pages += ("/close?id=B1",)
    schemes = ["light", "dark"]
    with tab(browser, looked_at.url, viewport=PHONE) as page:
        for address in (*(PORT + each for each in pages), "/calculators/stability", "/sign-in"):
            assert page.goto(address).ok
            for scheme in schemes:
                page.emulate_media(color_scheme=scheme)
                page.wait_for_selector(f"html[data-theme={scheme}]", state="attached")
                width = page.evaluate("document.documentElement.scrollWidth")
                assert width <= PHONE["width"], (address, scheme)
            schemes.reverse()  # so that the next page is loaded in the other one


def test_night_is_remembered(browser, looked_at):
    with tab(browser, looked_at.url) as page:
        page.goto(PORT)
        press(page, "Night")
        press(page, "Fleet")
        expect(page.get_by_role("button", name="Night")).to_have_attribute("aria-pressed", "true")
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert max(map(int, re.findall(r"\d+", colour))) < 40


def test_the_api_page_needs_no_other_host(browser, looked_at):
    with tab(browser, looked_at.url) as page:
        page.goto("/docs")
        page.get_by_text("List Ports").click()
        press(page, "Try it out")
        press(page, "Execute")
        expect(page.locator(".live-responses-table")).to_contain_text("Test Port")


def test_a_calculator_keeps_its_hull_while_a_fault_is_corrected(browser, looked_at, request):
    with tab(browser, looked_at.url, allow=[REFUSED]) as page:
        page.goto("/calculators")
        press(page, "Stability")
        for _ in range(2):
            press(page, "Fill in an example")
            expect(page.get_by_label("KG m")).not_to_have_value("9")
            page.get_by_label("KG m").fill("9")
            page.get_by_label("KG m").blur()
        page.get_by_label("Hull").set_input_files(
            request.config.rootpath / "config/calculators/box.stl"
        )
        page.get_by_label("GZ table", exact=True).fill("")
        page.get_by_label("Displacement").fill("993")
        page.get_by_label("KG m").fill("three")
        press(page, "Work it out")
        expect(page.get_by_label("KG m")).to_be_focused()
        expect(page.locator(".error")).to_contain_text("'three' is not a number")
        page.get_by_label("KG m").fill("3")
        page.keyboard.press("Enter")
        expect(page.get_by_role("row", name="GZ from hull")).to_be_visible()
        expect(page.locator(".worked .drawing svg")).to_be_visible()
        page.get_by_label("Bollard pull").fill("200")
        expect(page.get_by_text("This is for the earlier inputs.")).to_be_visible()
        press(page, "Week")
        expect(page.locator("#summary")).to_be_visible()
        page.go_back()
        expect(page.get_by_label("Bollard pull")).to_have_value("200")
        expect(page.get_by_label("KG m")).to_have_value("3")


def test_a_rehearsal_stays_still_if_asked_and_works_by_keyboard(browser, looked_at):
    with tab(browser, looked_at.url, reduced_motion="reduce") as page:
        page.goto(f"{PORT}/movement?id=B1")
        page.get_by_role("button", name="Rehearse with the planned tugs").focus()
        page.keyboard.press("Enter")
        expect(page.locator("#rehearsed .gist")).to_contain_text("She completes the swing")
        expect(page.locator("#rehearsed")).to_contain_text("depends on the assumed pilot")
        expect(page.locator(".play")).to_have_text("Play")
        heading = page.locator(".moment dd").nth(1)
        page.get_by_label("Time in the swing").focus()
        page.keyboard.press("Home")
        expect(heading).to_have_text("000°")
        page.keyboard.press("End")
        expect(heading).to_have_text(re.compile(r"1(7[5-9]|8[0-5])°"))
        page.emulate_media(reduced_motion="no-preference")
        page.locator(".play").press("Enter")
        expect(page.locator(".play")).to_have_text("Pause")


def test_entering_ordering_and_cancelling(browser, worked_on):
    port, served = worked_on
    with tab(browser, served.url, allow=[REFUSED]) as page:
        page.goto(f"{PORT}/bookings")
        press(page, "New booking")
        typed = {"Ship": AWKWARD, "Date": port.when(9)[:10], "Start heading": "0"}
        for label, text in (typed | {"Time UTC": port.when(9)[11:], "Draft": "deep"}).items():
            page.get_by_label(label).first.fill(text)
        press(page, "Enter the booking")
        expect(page.get_by_label("Draft")).to_be_focused()
        expect(page.get_by_label("Draft")).to_have_accessible_description(
            re.compile("'deep' is not")
        )
        expect(page.get_by_label("Ship").first).to_have_value(AWKWARD)
        page.get_by_label("Draft").fill("12,5")
        page.keyboard.press("Enter")
        expect(page.locator(".sentence")).to_contain_text("Order")  # with no reload of ours
        planned = answer(served, "T1")["movement"]
        assert (planned["vessel"], planned["draft_m"]) == (AWKWARD, 12.5)
        assert datetime.fromisoformat(planned["time"]) == port.at(9)

        press(page, "Order these tugs")
        expect(page.locator(".placed")).to_contain_text("Order enough")
        placed = answer(served, "T1")["movement"]["placed"]
        assert sorted(placed["tugs"]) == sorted(planned["fore"]["tugs"] + planned["aft"]["tugs"])

        press(page, "Fleet")
        press(page, "Take a tug out of service")
        page.get_by_label("Tug").select_option(placed["tugs"][0])
        page.get_by_label("Reason").fill("<b>winch</b>")
        press(page, "Record the outage")
        expect(page.locator(".strip .away")).to_have_text("<b>winch</b>")
        press(page, "Back in service")
        expect(page.locator(".strip .away")).to_have_count(0)

        page.goto(f"{PORT}/movement?id=T1")
        press(page, "Cancel booking")
        expect(page.locator(".sentence")).to_have_text("It is cancelled.")
        expect(page.locator(".troubles")).to_contain_text("Tell the towage company to release")
        assert served.client.get(f"{API}/bookings/T1").json()["state"] == "cancelled"
        press(page, "Reinstate")
        expect(page.locator(".sentence")).to_contain_text("Order")
        press(page, "Log")
        expect(page.locator("#log tbody").first).to_contain_text("cancelled: no → yes")


def test_taking_a_way_out_and_uploading_a_list(browser, worked_on):
    port, served = worked_on
    later = next(w for w in answer(served, "B2")["movement"]["ways_out"] if w["kind"] == "later")
    with tab(browser, served.url) as page:
        page.goto(PORT)
        press(page, "Acknowledge Meridian Star (B2)")
        expect(page.locator(".acknowledged")).to_have_count(1)
        alerts = served.client.get(f"{API}/alerts").json()["items"]
        assert [a["movement_id"] for a in alerts if a["acknowledged_by"]] == ["B2"]

        press(page, "Open Meridian Star (B2)")
        press(page, f"Try: {later['text']}")
        tugs = r"\b[A-F]\b[^A-F]+" * later["tug_count"]
        expect(page.locator(".sentence")).to_contain_text(re.compile(f"It would take {tugs}$"))
        assert served.client.get(f"{API}/bookings/B2").json()["edited"] == []
        press(page, "Rebook it")
        press(page, "Save the change")
        expect(page.locator(".sentence")).to_contain_text(re.compile(f"Order {tugs}$"))
        expect(page.locator("#background tbody .chip")).to_contain_text(["Adequate", "Inadequate"])
        assert answer(served, "B2")["movement"]["time"] == later["time"]
        assert served.client.get(f"{API}/bookings/B2").json()["edited"] == ["time"]

        press(page, "Bookings")
        press(page, "Upload a list")
        rows = [BOOKING_HEADER, port.row("B1", 2), port.row("B2", 6), port.row("B4", 4, "Nemo")]
        content = {"name": "list.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
        page.get_by_label("List of bookings").set_input_files(content)
        press(page, "Read it")
        expect(page.locator(".sentence")).to_have_text(
            "1 new, 1 changed, 1 dropped, 1 that cannot be assessed."
        )
        assert served.client.get(f"{API}/bookings/B4").status_code == 404
        press(page, "Accept this list")
        expect(page.locator("#bookings .id")).to_have_text(["B1", "B4", "B2"])


def test_a_saved_edit_is_answered_without_waiting_for_the_next_poll(browser, worked_on):
    port, served = worked_on
    with tab(browser, served.url) as page:
        page.goto(f"{PORT}/bookings/change?id=B2")
        page.get_by_label("Date").first.fill(port.when(9)[:10])
        page.get_by_label("Time UTC").fill(port.when(9)[11:])
        # With the page's slow poll taken away, only the quick one can bring the answer.
        page.add_init_script(
            "const later = setTimeout;"
            "window.setTimeout = (call, ms) => (ms < 1000 ? later(call, ms) : 0);"
        )
        (worker,) = served.workers()
        os.kill(worker, signal.SIGSTOP)
        press(page, "Save the change")
        expect(page.locator(".banner.busy")).to_contain_text("Recalculating")
        expect(page.locator(".sentence")).not_to_contain_text("Do not move")
        os.kill(worker, signal.SIGCONT)
        expect(page.locator(".sentence")).to_contain_text(re.compile(r"Adequate\s+Order"))
        expect(page.locator(".banner.busy")).to_have_count(0)


def test_an_open_page_follows_the_forecast_and_says_when_it_cannot(browser, worked_on):
    port, served = worked_on

    def wake():
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    with tab(browser, served.url, allow=["net::ERR_"]) as page:
        page.goto(PORT)
        page.locator("#sources summary").click()
        rehearsal = page.context.new_page()
        rehearsal.goto(f"{PORT}/rehearsal?id=B1")
        expect(rehearsal.locator(".overtaken")).to_be_hidden()
        page.bring_to_front()
        port.wind(GALE)
        expect(page.locator(".tile.inadequate strong")).to_have_text("3")
        expect(page.locator("#sources")).to_have_attribute("open", "")
        expect(page.locator("#sources summary")).to_be_focused()
        expect(page.locator(".banner.alarm:visible")).to_have_count(0)
        expect(rehearsal.locator(".overtaken")).to_be_visible()
        rehearsal.close()

        port.wind(BREEZE, hours=range(-100, 16))
        served.until(lambda: served.client.get(API).json()["stale"], "a stale forecast")
        wake()
        expect(page.locator("#banners")).to_contain_text("Stale forecast")
        expect(page.locator(".tile.age")).to_contain_text("Stale. Wind forecast 4 days old")

        served.kill()
        wake()
        expect(page.locator("#lost")).to_contain_text("No contact with the server.")
        expect(page.locator("#lost")).to_be_in_viewport()
        expect(page).to_have_title(re.compile("^OUT OF DATE"))


def test_signing_in_and_out(browser, tmp_path, tugcast):
    token = tugcast("token", "add", "Watch", "--data", tmp_path / "data", "--json").json["token"]
    with (
        Served(rough_port(tmp_path / "port").file, tmp_path / "data", token=token) as served,
        tab(browser, served.url, allow=["status of 403"]) as page,
    ):
        page.goto(f"{PORT}/movement?id=B2")
        page.get_by_label("Access token").fill("tug_guess")
        page.keyboard.press("Enter")
        expect(page.locator(".error")).to_contain_text("That token is not known")
        page.get_by_label("Access token").fill(token)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("Meridian Star B2")
        # A viewer is offered no change.
        expect(page.locator("main form[method=post]")).to_have_count(0)
        assert page.evaluate("document.cookie") == ""

        other = page.context.new_page()
        other.goto(PORT)
        press(other, "Sign out")
        expect(other.locator("h1")).to_have_text("Sign in")
        page.evaluate("dispatchEvent(new Event('online'))")
        expect(page.locator("#lost")).to_contain_text("You are signed out.")
