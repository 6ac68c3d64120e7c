"""An alert's life, and the CAP and iCalendar feeds."""

import csv
import io
import math

import pytest
from icalendar import Calendar
from lxml import etree

from support.builders import towards
from support.served import BREEZE, GALE
from support.stepped import API
from tugcast.service.store import tables

# The fleet of six is enough up to 24 kn, so near that the swing is marginal.
MARGINAL, INADEQUATE = towards(22, 210), towards(26, 210)
CAP = {"cap": "urn:oasis:names:tc:emergency:cap:1.2", "atom": "http://www.w3.org/2005/Atom"}


def told(service):
    return [(row.event, row.kind) for row in service.rows(tables.notices)]


def blow(service, *winds, every_h=1):
    for wind in winds:
        service.port.wind(wind)
        service.wait(hours=every_h).step()


def test_an_alert_is_told_as_it_opens_worsens_eases_and_clears(service, store_url):
    service.port.set(remind_h=[])
    service.port.book(service.port.row("B1", 12))
    blow(service, MARGINAL, MARGINAL, INADEQUATE, GALE, MARGINAL)
    assert told(service) == [("opened", "marginal"), *[("worsened", "inadequate")] * 2]
    (alert,) = service.alerts()
    assert (alert["kind"], bool(alert["easing_since"])) == ("inadequate", True)
    blow(service, MARGINAL, BREEZE, BREEZE, every_h=1.6)
    assert told(service)[3:] == [("eased", "marginal"), ("cleared", "marginal")]
    assert service.alerts() == []
    assert [each["id"] for each in service.get("/alerts", state="all")["items"]] == [alert["id"]]


def test_an_alert_says_what_when_how_short_and_the_way_out(service):
    winds = [[[INADEQUATE if 5 <= hour <= 7 else BREEZE]] for hour in range(16)]
    service.port.wind(winds)
    service.step()
    (alert,), movement = service.alerts(), service.movement()
    assert alert["time"] == "2030-06-01T06:00:00Z"
    assert alert["message"].startswith("Meridian Star (B1): ")
    assert (
        f"Short by {math.ceil(movement['shortfall']['pull_t'])} t and 3 tugs." in alert["message"]
    )
    assert movement["ways_out"][0]["text"] in alert["message"]


def test_a_forecast_that_hovers_at_a_threshold_is_told_once(service):
    service.port.set(remind_h=[])
    blow(service, INADEQUATE, MARGINAL, INADEQUATE, BREEZE)
    service.restart()
    blow(service, INADEQUATE)
    assert told(service) == [("opened", "inadequate")]


def test_a_lost_forecast_is_never_good_news(service):
    service.call("PUT", "/orders/B1", {"either": 1})
    blow(service, GALE)
    assert service.kinds() == ["inadequate", "placed_order"]
    service.port.wind(GALE, hours=range(5))
    service.step()
    assert told(service)[2:] == [("worsened", "not_assessed")]
    service.wait(hours=1).step()
    service.wait(hours=1).step()
    assert [(each["kind"], each["easing_since"]) for each in service.alerts()] == [
        ("placed_order", None),
        ("not_assessed", None),
    ]


def test_a_planners_remedy_clears_it_at_once(service):
    blow(service, GALE)
    service.call("DELETE", "/bookings/B1")
    service.step()
    assert told(service)[1:] == [("cleared", "inadequate")]
    assert "Meridian Star (B1) is cancelled" in service.rows(tables.notices)[1].message


def test_a_movement_that_passes_is_closed_with_no_all_clear(service):
    blow(service, GALE)
    service.wait(hours=6).step()
    assert (told(service), service.alerts()) == ([("opened", "inadequate")], [])


def test_it_is_repeated_as_the_time_nears_until_acknowledged(service):
    service.port.set(remind_h=[5, 4, 3, 1], every_min=600)
    blow(service, INADEQUATE, every_h=0)
    for minutes, reminders in ((49, 0), (2, 1), (1, 1), (130, 2)):  # the last passes two marks
        service.wait(minutes=minutes).watch()
        assert told(service)[1:] == [("reminder", "inadequate")] * reminders
    assert service.call("POST", "/alerts/1/acknowledge")["acknowledged_by"] == "local"
    service.wait(hours=2).watch()
    assert len(told(service)) == 3
    blow(service, GALE, every_h=0)
    assert service.alerts()[0]["acknowledged_by"] is None


def test_an_acknowledgement_is_of_a_time_as_well(service):
    blow(service, GALE, every_h=0)
    service.call("POST", "/alerts/1/acknowledge")
    for hours, by in ((5.5, "local"), (2, None)):
        service.port.book(service.port.row("B1", hours))
        service.step()
        assert service.alerts()[0]["acknowledged_by"] == by
    assert told(service)[1:] == [("moved", "inadequate")]


def test_bookings_outside_the_run_raise_nothing(service):
    service.port.book(*(service.port.row(f"B{n}", 24 * n) for n in (-1, 2, 3, 4, 5)))
    service.step()
    assert service.alerts() == []


def book_named(service, booking, ship):
    """The ship is described in its row, so it needs no place in the register."""
    row = [booking, ship, service.port.when(6), "main", 0, 180, "starboard", "container", 300]
    csv.writer(text := io.StringIO()).writerow(row)
    service.port.book(text.getvalue(), columns=",type,loa_m")


HOSTILE = '<script>=1+1 & "Ærø"; 海,\r\nEND:VEVENT\nBcc: x@example.org'
AS_TEXT = '<script>=1+1 & "Ærø"; 海, END:VEVENT Bcc: x@example.org'


def test_cap_messages_are_valid_and_follow_one_another(service, shared):
    schema = etree.XMLSchema(file=str(shared / "standards" / "CAP-v1.2.xsd"))

    def feed():
        entries = etree.fromstring(service.client.get(f"{API}/alerts.atom").content)
        links = entries.xpath("atom:entry/atom:link/@href", namespaces=CAP)
        messages = [etree.fromstring(service.client.get(link).content) for link in links]
        for message in messages:
            schema.assertValid(message)
        return [{etree.QName(e).localname: e.text for e in each.iter()} for each in messages]

    service.port.set(remind_h=[])
    book_named(service, "B1", HOSTILE)
    blow(service, towards(40, 210), every_h=0)
    (opened,) = feed()
    assert (opened["msgType"], opened["onset"]) == ("Alert", "2030-06-01T06:00:00-00:00")
    assert opened["description"].startswith(f"{AS_TEXT} (B1): ")
    assert opened["circle"] == "50.00000,-7.00000 0.3"
    blow(service, GALE)
    (worse,) = feed()
    first = f"{opened['sender']},{opened['identifier']},{opened['sent']}"
    assert (worse["msgType"], worse["references"]) == ("Update", first)
    service.call("DELETE", "/bookings/B1")
    service.step()
    assert [each["msgType"] for each in feed()] == ["Cancel"]
    service.wait(days=2).step()
    assert "Forecast is stale" in [each["event"] for each in feed()]
    assert "Cancel" not in [each["msgType"] for each in feed()]


def test_the_feed_links_by_the_public_address(service):
    service.port.set(address='"https://tugs.example.org/"')
    blow(service, GALE)
    link = f'href="https://tugs.example.org{API}/cap/1.xml"'
    assert link in service.client.get(f"{API}/alerts.atom").text


def events(service, **params):
    feed = Calendar.from_ical(service.client.get(f"{API}/jobs.ics", params=params).content)
    return {str(event["uid"]): event for event in feed.walk("VEVENT")}


def states(service):
    return {(e["sequence"], str(e["status"])) for e in events(service).values()}


def test_a_job_keeps_its_uid_and_counts_its_revisions(service, store_url):
    service.step()
    first = events(service)
    assert len(first) == 3
    # By default 10 min in transit, and made fast 15 min before the swing.
    assert {f"{event.start:%H:%M %Z}" for event in first.values()} == {"05:35 UTC"}
    service.wait(hours=1).step()
    assert states(service) == {(0, "CONFIRMED")}
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(8)})
    service.restart()
    service.step()
    assert (events(service).keys(), states(service)) == (first.keys(), {(1, "CONFIRMED")})
    service.call("DELETE", "/bookings/B1")
    service.step()
    assert (events(service).keys(), states(service)) == (first.keys(), {(2, "CANCELLED")})


@pytest.mark.parametrize(
    ("wind", "hours", "doubt"), [(GALE, 16, "INADEQUATE: "), (BREEZE, 3, "NOT ASSESSED: ")]
)
def test_trouble_does_not_cancel_a_tugs_job(service, wind, hours, doubt):
    service.step()
    service.port.wind(wind, hours=range(hours))
    service.step()
    assert states(service) == {(1, "TENTATIVE")}
    assert all(event["summary"].startswith(doubt) for event in events(service).values())


def test_a_name_stays_text_in_a_tugs_calendar(service):
    book_named(service, "B1", HOSTILE)
    service.step()
    tug = service.movement()["fore"]["tugs"][0]
    (event,) = events(service, tug=tug).values()
    assert event["summary"] == f"{tug}: {AS_TEXT} (B1) (fore, planned)"
    service.get("/jobs.ics", expect=404, tug="Z")


def test_feeds_are_valid_while_they_are_empty(service):
    service.port.book()
    service.port.set(address='"https://tugs.example.org"')
    service.step()
    idle = Calendar.from_ical(service.client.get(f"{API}/jobs.ics").content)
    assert [part.name for part in idle.subcomponents] == ["VTIMEZONE"]  # RFC 5545 wants one
    feed = etree.fromstring(service.client.get(f"{API}/alerts.atom").content)
    own = feed.xpath("atom:link[@rel='self']/@href", namespaces=CAP)
    assert own == [f"https://tugs.example.org{API}/alerts.atom"]


def test_head_is_answered_as_get_is(service):
    assert service.client.head("/readyz").status_code == 503
    service.step()
    for path in ("/healthz", "/readyz", f"{API}/jobs.ics", f"{API}/alerts.atom"):
        got, head = service.client.get(path), service.client.head(path)
        assert (head.status_code, head.headers, head.content) == (200, got.headers, b"")
