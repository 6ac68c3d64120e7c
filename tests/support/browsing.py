"""Real Chromium on a served port, and the forms of its pages without a browser."""

import shutil
from contextlib import contextmanager

import lxml.html
from playwright.sync_api import expect, sync_playwright

from support.paths import lacking

_PATIENCE_MS = 60_000
PORT = "/ports/test-port"
API = f"/api/v1{PORT}"
DESK, PHONE = {"width": 1366, "height": 800}, {"width": 360, "height": 740}
# The first has no window or toolbars, which cost more than the pages do.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
# It is to reach nothing but the server under test.
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
)


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        lacking("needs chromium on the PATH")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=list(_QUIET))


@contextmanager
def tab(browser, url, allow=(), **options):
    """It fails on any console error, dialog or request elsewhere, except messages with `allow`."""
    context = browser.new_context(base_url=url, **{"viewport": DESK, **options})
    context.set_default_timeout(_PATIENCE_MS)
    page, faults = context.new_page(), []

    def asked(dialog):
        if dialog.type != "confirm":
            faults.append(f"dialog: {dialog.message}")
        dialog.accept()

    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "request", lambda to: to.url.startswith((url, "data:", "blob:")) or faults.append(to.url)
    )
    page.on("dialog", asked)
    try:
        yield page
    finally:
        context.close()
    assert [fault for fault in faults if not any(words in fault for words in allow)] == []


def press(page, words):
    page.get_by_role("button", name=words).or_(page.get_by_role("link", name=words)).first.click()


def parsed(response):
    return lxml.html.fromstring(response.text, base_url=str(response.url))


def words_of(element):
    return " ".join(element.text_content().split())


def texts(response, style):
    return [words_of(each) for each in parsed(response).find_class(style)]


def send_form(client, page, changes=(), files=None):
    """The page's own form, as a browser would send it after these changes."""
    form = parsed(page).xpath("//main//form[contains(@class, 'card')]")[0]
    values = dict(form.form_values()) | dict(changes)
    address = form.action or str(page.url)
    if form.method == "GET":
        return client.get(address, params=values)
    return client.post(address, data=values, files=files)


def faults_of(response):
    """Each fault that stands beside an input, by the input's name."""
    page = parsed(response)
    return {
        each.name: words_of(page.get_element_by_id(each.get("aria-describedby")))
        for each in page.xpath("//*[@aria-invalid]")
    }
