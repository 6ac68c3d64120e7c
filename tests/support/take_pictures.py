"""Retake the manual's pictures of the dashboard, by doing a planner's day on the demo."""

import io
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from PIL import Image
from playwright.sync_api import expect

from support.browsing import chromium, press, tab
from support.paths import ROOT
from tugcast.demo.weather import GALE_PEAK_H

PORT = "/ports/port-alder-synthetic"
DELAYED = "A01"


@contextmanager
def demo():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tugcast", "demo", "--dir", folder, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                announced = next(line for line in server.stdout if line.startswith("Dashboard"))
                yield re.search(r"http://[\d.:]+", announced)[0]
            finally:
                server.send_signal(signal.SIGINT)


def settle(page):
    """Wait until the figures hold the last change."""
    page.reload()
    expect(page.locator(".banner.busy")).to_have_count(0)


def save(page, name, down_to=None):
    """Save the window, or the page down to the foot of one element, in few colours."""
    clip = None
    if down_to:
        foot = "found => document.querySelector(found).getBoundingClientRect().bottom + scrollY"
        height = page.evaluate(foot, down_to) + 8
        clip = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": height}
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=bool(clip))))
    few_colours = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    few_colours.save(ROOT / "docs" / f"{name}.png", optimize=True)


def take_pictures(page):
    page.set_viewport_size({"width": 1440, "height": 1240})
    page.goto(PORT)
    save(page, "week")

    page.goto(f"{PORT}/orders")
    save(page, "planner-send", "main form.card")
    page.locator("#send").click()
    settle(page)
    # The watch starts here, or the log would call every ship of so young a demo new.
    page.wait_for_timeout(5000)
    watch_began = datetime.now(UTC)

    page.goto(f"{PORT}/movement?id={DELAYED}")
    press(page, "Re-time or change")
    day, time = page.locator("[name=day]"), page.locator("[name=time]")
    later = datetime.fromisoformat(f"{day.input_value()} {time.input_value()}") + timedelta(hours=2)
    day.fill(f"{later:%Y-%m-%d}")
    time.fill(f"{later:%H:%M}")
    time.press("Enter")
    page.wait_for_url("**/movement?*")
    settle(page)
    expect(page.locator(".troubles")).to_be_visible()
    save(page, "planner-delay", "#answer .facts")
    press(page, "Order the planned tugs")
    settle(page)
    press(page, "Review and send")
    page.locator("#send").click()
    settle(page)
    page.request.post(f"/api/v1{PORT}/orders/{DELAYED}/answer", data={"answer": "confirmed"})

    page.goto(f"{PORT}/log?since={watch_began:%Y-%m-%dT%H:%M:%SZ}")
    save(page, "planner-handover", "#changed")

    page.goto(f"{PORT}/retime")
    page.locator("[name=from]").fill(
        f"{watch_began + timedelta(hours=GALE_PEAK_H - 20):%Y-%m-%dT%H:00}"
    )
    press(page, "Propose")
    expect(page.locator("#outcome")).to_be_visible()
    save(page, "planner-gale", "form.retiming")
    press(page, "Accept all")
    expect(page.locator("h1")).to_contain_text("re-timed")


if __name__ == "__main__":
    with demo() as url, chromium() as browser, tab(browser, url) as page:
        take_pictures(page)
