"""Re-timing a backlog in real Chromium, on a real server."""

import numpy as np
import pytest
from playwright.sync_api import expect

from support.browsing import API, PHONE, PORT, chromium, tab
from support.builders import VESSELS
from support.served import BREEZE, GALE, LivePort, Served

pytestmark = pytest.mark.slow

AWKWARD = "<b>Ñandú</b> & Co"


def test_a_planner_pins_a_ship_proposes_again_and_accepts(tmp_path):
    port = LivePort(tmp_path / "port")
    port.wind(np.where(np.arange(16) < 6, GALE, BREEZE)[:, None, None])
    port.write("vessels.csv", VESSELS + VESSELS.splitlines()[1].replace("Meridian Star", AWKWARD))
    port.book(f"{port.row('B1', 3)},", f"{port.row('B2', 4, AWKWARD)},4", columns=",tugs")
    with Served(port.file, tmp_path / "data") as served, chromium() as browser:
        with tab(browser, served.url) as page:
            page.goto(PORT)
            page.get_by_role("button", name="Propose new times").click()
            expect(page.locator("#outcome")).to_contain_text("re-times 2 movements")
            rows = page.locator(".retimed > li")
            expect(rows.filter(has_text=AWKWARD).first).to_contain_text("Too much wind or current")
            expect(rows.first.locator(".shut")).to_have_count(1)

            page.get_by_label("Limits for Meridian Star B1").click()
            page.locator("[name='pin:B1']").check()
            expect(page.locator("#accept")).to_be_disabled()
            page.locator("#propose").click()
            expect(page.locator("#outcome")).to_contain_text("re-times 1 movement,")
            expect(page.locator("[name='pin:B1']")).to_be_checked()
            page.set_viewport_size(PHONE)
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

            page.locator("#accept").click()
            expect(page.locator("#order-again")).to_contain_text(AWKWARD)
            page.goto(f"{PORT}/fleet")
            expect(page.locator("#hours tbody tr").first).to_contain_text("none given")
        bookings = served.client.get(f"{API}/bookings").json()["items"]
        assert [each["edited"] for each in bookings] == [[], ["time"]]
