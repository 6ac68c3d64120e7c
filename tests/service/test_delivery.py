"""Alerts and the daily order, sent to real SMTP and HTTP servers."""

import base64
import json
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, date, datetime

import pytest
from apprise.plugins import mailgun
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.sendgrid import NotifySendGrid

from support.receivers import Hook
from support.served import BREEZE, GALE, wait_for
from support.stepped import API
from tugcast.port.settings.service import Destination
from tugcast.service.alerting import channels, messages, store_outage
from tugcast.service.daily import order_for
from tugcast.service.store import tables


def in_a_gale(service, *destinations):
    service.port.set(remind_h=[], every_min=1440)
    for destination in destinations:
        service.port.add(destination)
    service.port.wind(GALE)
    service.step()


def cancel(service):
    service.call("DELETE", "/bookings/B1")
    service.step()


def test_a_webhook_is_signed_and_retried_under_one_id(service, store_url, hook):
    hook.answers = [500, 302]
    in_a_gale(service, hook.destination())
    for seconds, tries in ((1, 1), (1, 2), (3, 2), (1, 3), (600, 3)):
        service.wait(seconds=seconds).watch()
        assert len(hook.requests) == tries
    assert len({headers["webhook-id"] for headers, *_ in hook.requests}) == 1
    (payload,) = hook.taken
    data = payload["data"]
    assert (payload["type"], data["movement_id"]) == ("alert.opened", "B1")
    assert (data["time"], data["port"]) == ("2030-06-01T06:00:00+00:00", "test-port")


@pytest.mark.parametrize(
    ("answers", "events"), [([503], ["opened", "cleared"]), ([400] * 2, ["cleared"])]
)
def test_an_alert_never_arrives_after_its_clearance(service, hook, answers, events):
    hook.answers = answers
    in_a_gale(service, hook.destination())
    cancel(service)
    service.wait(hours=1).watch()
    assert hook.news == [(f"alert.{event}", "inadequate") for event in events]


def test_a_long_queue_waits_its_turn_like_a_short_one(service, hook):
    hook.answers = [503]
    service.port.book(*(service.port.row(f"B{n}", 6, "Nobody") for n in range(60)))
    in_a_gale(service, hook.destination())
    service.watch()
    assert len(hook.requests) == 1
    service.wait(seconds=2).watch()
    assert len(hook.taken) == 60


def by_apprise(hook):
    return f'[[destination]]\nname = "system"\nnotify = "json://{hook.place}"'


@pytest.mark.parametrize("destination", [Hook.destination, by_apprise])
def test_an_answer_that_never_ends_is_cut_off_and_tried_again(
    service, hook, monkeypatch, destination
):
    hook.answers = ["dripping"]
    with monkeypatch.context() as hurried:
        hurried.setattr(channels, "WEBHOOK_DEADLINE_S", 0.5)
        hurried.setattr(channels, "MESSENGER_DEADLINE_S", 0.5)
        in_a_gale(service, destination(hook))
    assert service.rows(tables.outbox)[0].error == "it did not answer within 0.5 s"
    service.wait(seconds=2).watch()
    assert service.rows(tables.outbox)[0].sent_at == service.now


def test_a_stuck_destination_holds_up_no_news_of_the_store(service, hook, monkeypatch):
    monkeypatch.setattr(channels, "WEBHOOK_DEADLINE_S", 3600)
    monkeypatch.setattr(store_outage, "GRACE_S", 0)
    with ThreadPoolExecutor() as pool, closing(Hook()) as stuck:
        stuck.answers = ["dripping"]
        service.port.add(f"{stuck.destination('a')}\n{hook.destination('b')}")
        service.restart()
        service.served.unstored = "The disk is full."
        telling = pool.submit(store_outage.StoreOutage(service.served).tend)
        wait_for(lambda: stuck.requests and hook.taken, "both", deadline_s=30)
        assert not telling.done()


@pytest.mark.parametrize(("alerts", "status"), [('"delivery"', 200), ('"hire"', 503)])
def test_it_is_not_ready_if_no_one_can_hear_of_a_failure(service, hook, mailbox, alerts, status):
    hook.answers = [503] * 6
    in_a_gale(service, hook.destination(), f"{mailbox.destination()}\nalerts = {alerts}")
    for _ in range(5):
        service.wait(minutes=1).watch()
    assert service.client.get("/readyz").status_code == status
    service.wait(minutes=10).watch()
    assert service.client.get("/readyz").status_code == 200


def test_one_letter_holds_a_gales_alerts_and_names_stay_text(service, mailbox):
    name = "<script>=1+1 Ærø\nBcc: x@example.org"
    service.port.book(service.port.row(f'"{name}"', 6), service.port.row("B2", 9))
    mailbox.refusals = 1
    in_a_gale(service, mailbox.destination())
    service.wait(seconds=2).watch()
    (letter,) = mailbox.letters
    as_text = name.replace("\n", " ")
    assert (
        letter["subject"]
        == f"Test Port: Inadequate, Meridian Star ({as_text}), Sat 01 Jun 06:00 UTC (and 1 more)"
    )
    assert (letter["to"], letter["bcc"]) == ("duty@example.org", None)
    text = letter.get_body(("plain",)).get_content()
    assert f"Meridian Star ({as_text}): " in text
    assert "Meridian Star (B2)" in text
    assert "the pilot and the harbour master decide" in text
    pages = (part for part in letter.walk() if part.get_content_type() == "text/html")
    assert not any("<script>" in page.get_content() for page in pages)


def test_a_chat_gets_only_the_kinds_that_it_asks_for(service, hook, monkeypatch):
    monkeypatch.setenv("CHAT", f"json://{hook.place}")
    service.call("PUT", "/orders/B1", {"either": 1})
    in_a_gale(
        service, '[[destination]]\nname = "chat"\nnotify = "${CHAT}"\nalerts = "placed order"'
    )
    ((_, body, _),) = hook.requests
    assert (
        json.loads(body)["title"]
        == "Test Port: Placed order to change, Meridian Star (B1), Sat 01 Jun 06:00 UTC"
    )


@pytest.fixture
def discord(hook, monkeypatch):
    """Apprise's own Discord plugin, sending to a server that keeps Discord's limit."""
    monkeypatch.setattr(NotifyDiscord, "notify_url", f"http://{hook.place}")
    hook.judge = lambda body: 400 if len(json.loads(body)["content"]) > 2000 else 200
    return (
        f'[[destination]]\nname = "chat"\nnotify = "discord://{"1" * 18}/{"t" * 64}"\nreport = true'
    )


def chat(hook):
    return [json.loads(body)["content"] for _, body, answer in hook.requests if answer == 200]


def book_many(service, count):
    service.port.set(report_at='"00:00"')
    service.port.book(*(service.port.row(f"B{n:02}", 2 + n / 2) for n in range(count)))


def test_a_gales_alerts_are_split_to_fit_the_chat(service, hook, discord):
    book_many(service, 16)
    in_a_gale(service, discord)
    *letters, order = chat(hook)
    assert {answer for *_, answer in hook.requests} == {200}
    assert 2 <= len(letters) <= 8
    for alert in service.alerts():
        assert sum(alert["message"] in letter for letter in letters) == 1
    assert all("the harbour master decide" in letter for letter in letters)
    assert "Tug order, Test Port" in order


def test_one_alert_that_is_too_long_is_split_too(service, hook, discord, monkeypatch):
    monkeypatch.setattr(NotifyDiscord, "body_maxlen", 160)
    hook.judge = lambda body: 400 if len(json.loads(body)["content"]) > 160 else 200
    in_a_gale(service, discord)
    assert {answer for *_, answer in hook.requests} == {200}
    assert service.alerts()[0]["message"].split()[-1] in " ".join(chat(hook))


@pytest.mark.parametrize("with_order", [True, False])
def test_an_alert_that_the_chat_refuses_blocks_no_other(service, hook, discord, with_order):
    hook.judge = lambda body: 400 if b"B01" in body and b"Tug order" not in body else 200
    book_many(service, 4)
    in_a_gale(service, discord if with_order else discord.replace("true", "false"))
    assert any("Tug order" in text for text in chat(hook)) == with_order
    service.wait(seconds=2).watch()
    for alert in service.alerts():
        told = sum(alert["message"] in text for text in chat(hook) if "Tug order" not in text)
        assert told == ("B01" not in alert["message"])


def test_a_chat_that_is_down_is_not_tried_alert_by_alert(service, hook, discord):
    hook.judge = lambda body: 500
    book_many(service, 4)
    in_a_gale(service, discord.replace("true", "false"))
    service.wait(seconds=2).watch()
    assert len(hook.requests) == 1 + 3


def test_a_failing_destination_is_reported_to_the_others_with_no_secret(
    service, hook, mailbox, caplog
):
    caplog.set_level(logging.INFO, "tugcast")
    in_a_gale(service, mailbox.destination(password="hush-wrong"), hook.destination())
    for _ in range(5):
        service.wait(minutes=1).watch()
    assert hook.news == [("alert.opened", "inadequate"), ("alert.opened", "delivery")]
    assert "do not reach 'duty'" in hook.taken[1]["data"]["message"]
    ours = [vars(record) for record in caplog.records if record.name == "tugcast"]
    assert "undelivered" in str(ours)
    assert "hush" not in str([ours, service.get("/runs/latest"), service.alerts(), hook.taken])

    service.port.edit("hush-wrong", "hush-mail")
    service.wait(minutes=10).step()
    service.watch()
    assert "Meridian Star (B1)" in mailbox.letters[0].get_body(("plain",)).get_content()
    assert hook.news[2:] == [("alert.cleared", "delivery")]


def test_giving_up_on_a_destination_does_not_clear_its_alert(service, hook):
    hook.answers = [503] * 20
    in_a_gale(service, f'{hook.destination()}\nalerts = "inadequate"')
    for _ in range(7):
        service.wait(hours=15).watch()
    assert [row.next_at for row in service.rows(tables.outbox)] == [None]
    assert "delivery" in service.kinds()


def test_a_fault_in_one_message_holds_up_no_other(service, hook, mailbox, monkeypatch):
    monkeypatch.setattr(messages, "order_to_send", lambda *_: 1 / 0)
    service.port.set(report_at='"00:00"')
    in_a_gale(service, f"{mailbox.destination()}\nreport = true", hook.destination())
    assert (len(mailbox.letters), len(hook.taken)) == (1, 1)
    (waiting,) = (row for row in service.rows(tables.outbox) if row.next_at)
    assert (waiting.attempts, "ZeroDivisionError" in waiting.error) == (1, True)


def test_a_store_that_stays_down_is_reported_without_it(cluster, service, hook, monkeypatch):
    service.url = cluster.new_database()
    service.port.add(hook.destination())
    service.restart()
    service.step()
    patient, prompt = (
        store_outage.StoreOutage(service.served),
        store_outage.StoreOutage(service.served),
    )
    cluster.stop()
    try:
        with pytest.raises(Exception, match="onnection"):
            service.step()
        monkeypatch.setattr(store_outage, "GRACE_S", 3600)
        patient.tend()
        assert hook.news == []
        monkeypatch.setattr(store_outage, "GRACE_S", 0)
        prompt.tend()
        prompt.tend()
        assert hook.news == [("alert.opened", "cycle_failed")]
        service.get("/movements", expect=503)
    finally:
        cluster.start()
    assert service.get("")["stale"] == ["No new run can be stored."]
    service.step()
    patient.tend()
    prompt.tend()
    assert (hook.news[1:], service.get("")["stale"]) == ([("alert.cleared", "cycle_failed")], [])


def test_the_daily_order_goes_by_e_mail_with_its_files(service, mailbox):
    service.port.set(report_at='"00:30"')
    service.port.add(f"{mailbox.destination()}\nreport = true\nalerts = []")
    service.step()
    assert mailbox.letters == []
    service.wait(minutes=20).step()
    service.restart()
    service.step()
    (letter,) = mailbox.letters
    assert "Tug order, Test Port, Sat 01 Jun 2030" in letter["subject"]
    assert "Meridian Star" in letter.get_body(("html",)).get_content()
    files = {part.get_filename(): part.get_content()[:4] for part in letter.iter_attachments()}
    stem = "tug-order-test-port-2030-06-01"
    assert files == {f"{stem}.pdf": b"%PDF", f"{stem}.xlsx": b"PK\3\4"}


@pytest.mark.parametrize(
    ("address", "is_email"),
    [
        ("o365://a@example.org/tenant/ab-cd-ef/secret/duty@example.org", True),
        ("ses://a@example.org/KEYID/secret/eu-west-1/duty@example.org", True),
        ("postmark://token:a@example.org/duty@example.org", True),
        ("smtp2go://a@example.org/key/duty@example.org", True),
        ("mailtos://a:b@example.org?format=text", True),
        ("tgram://123456789:abcdefg_hijklmnop/100", False),
        ("json://example.org", False),
    ],
)
def test_e_mail_is_known_by_what_its_plugin_takes(address, is_email):
    assert channels.Messenger(Destination(name="a", notify=address)).is_email == is_email


def test_the_daily_order_goes_with_its_files_through_a_mail_service(service, hook, monkeypatch):
    monkeypatch.setattr(NotifySendGrid, "notify_url", f"http://{hook.place}")
    monkeypatch.setitem(mailgun.MAILGUN_API_LOOKUP, "us", f"http://{hook.place}/")
    service.port.set(report_at='"00:00"')
    for address in ("sendgrid://key:a@example.org", "mailgun://a@example.org/key"):
        keys = f'name = "{address[:4]}"\nnotify = "{address}/duty@example.org"\nreport = true'
        service.port.add(f"[[destination]]\n{keys}")
    service.step()
    as_form, as_json = sorted(body for _, body, _ in hook.requests)
    assert all(part in as_form for part in (b"<table", b"%PDF", b"PK\3\4"))
    letter = json.loads(as_json)
    assert letter["content"][0]["type"] == "text/html"
    files = [base64.b64decode(each["content"])[:4] for each in letter["attachments"]]
    assert sorted(files) == [b"%PDF", b"PK\3\4"]


@pytest.mark.parametrize(
    ("eve", "times_utc"),
    [
        # In Amsterdam 02:30 is skipped on 31 March 2030, and comes twice on 27 October.
        (date(2030, 3, 30), ["30 01:30", "31 01:00", "01 00:30"]),
        (date(2030, 10, 26), ["26 00:30", "27 00:30", "28 01:30"]),
    ],
)
def test_it_is_made_once_a_day_as_the_clocks_change(service, eve, times_utc):
    service.port.edit('"UTC"', '"Europe/Amsterdam"')
    service.port.edit("horizon_days = 0.5", "horizon_days = 3")
    service.port.set(report_at='"02:30"')
    service.now = datetime(eve.year, eve.month, eve.day, tzinfo=UTC)
    service.step()
    for _ in range(2 * 52):
        service.wait(minutes=30).watch()
    assert [f"{row.made_at:%d %H:%M}" for row in service.rows(tables.reports)] == times_utc


def test_it_waits_for_a_run_that_holds_its_day(service):
    service.step()
    service.port.edit('"tugs.csv"', '"gone.csv"')
    service.wait(days=1, hours=8).step()
    assert service.get("/reports")["items"] == []
    service.port.edit('"gone.csv"', '"tugs.csv"')
    service.step()
    assert [each["day"] for each in service.get("/reports")["items"]] == ["2030-06-02"]


def test_it_is_compared_only_with_the_order_of_the_day_before(service):
    service.port.wind(BREEZE, hours=range(100))
    service.wait(hours=7).step()
    for days, hours, marks in ((1, 34, ["B2"]), (2, 82, [])):
        service.port.book(service.port.row(f"B{days + 1}", hours))
        service.wait(days=days).step()
        order = order_for(service.served, service.now.date(), None)
        assert [line.id for part in order.parts for line in part.lines if line.change] == marks
    assert "Saturday 1 June 2030" in service.client.get(f"{API}/reports/2030-06-01.html").text


def test_the_towage_company_is_sent_its_own_copy(service, mailbox):
    service.port.set(report_at='"00:00"')
    service.port.add(f'{mailbox.destination()}\nreport = "towage"\nalerts = []')
    service.step()
    (letter,) = mailbox.letters
    names = sorted(part.get_filename() for part in letter.iter_attachments())
    assert names == [f"tug-order-test-port-2030-06-01-towage.{form}" for form in ("pdf", "xlsx")]
    address = f"{API}/reports/today.html"
    assert "Saving" in service.client.get(address).text
    assert "Saving" not in service.client.get(address, params={"copy": "towage"}).text
    assert "Saving" not in letter.get_body(["html"]).get_content()
