"""Alerts as CAP 1.2 messages, and the Atom feed that lists them."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from sqlalchemy import Row

from tugcast.planning.results import DISCLAIMER
from tugcast.service.alerting.wording import GRAVE, LABELS, headline
from tugcast.service.served_port import ServedPort

_SOON, _LAPSES = timedelta(hours=1), timedelta(days=1)


def _add(parent: Element, **texts: object) -> None:
    """Add elements in the order given, which CAP fixes. What XML cannot hold becomes a space."""
    for tag, text in texts.items():
        if text is not None:
            kept = (each if each.isprintable() else " " for each in str(text))
            SubElement(parent, tag).text = "".join(kept)


def _stamp(time: datetime) -> str:
    """A time as CAP writes it, with neither Z nor fractions of a second."""
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%S}-00:00"


def cap_message(served: ServedPort, notice: Row[Any], earlier: Sequence[Row[Any]]) -> bytes:
    """One notice as a CAP 1.2 document.

    `earlier` are the notices of the same alert that this one supersedes.
    """
    sender, general, cleared = (
        f"{served.id}.{served.uid}.tugcast",
        served.settings.port,
        notice.event == "cleared",
    )
    root = Element("alert", xmlns="urn:oasis:names:tc:emergency:cap:1.2")
    _add(
        root,
        identifier=notice.uid,
        sender=sender,
        sent=_stamp(notice.made_at),
        status="Test" if general.synthetic else "Actual",
        msgType="Cancel" if cleared else "Update" if earlier else "Alert",
        scope="Restricted",
        restriction="For the port's own staff and its towage companies",
        references=" ".join(f"{sender},{n.uid},{_stamp(n.made_at)}" for n in earlier) or None,
    )
    is_now = notice.time is None or notice.time < notice.made_at + _SOON
    _add(
        info := SubElement(root, "info"),
        category="Transport",
        event=LABELS[notice.kind],
        responseType="AllClear" if cleared else "Prepare",
        urgency="Past" if cleared else "Expected" if is_now else "Future",
        severity="Severe" if notice.kind in GRAVE and not cleared else "Minor",
        certainty="Unknown"
        if notice.kind == "not_assessed"
        else "Likely"
        if notice.time
        else "Observed",
        onset=notice.time and _stamp(notice.time),
        expires=notice.time and _stamp(notice.time + _LAPSES),
        senderName=general.name,
        headline=headline(notice, served.zone)[:160],
        description=notice.message,
        instruction=DISCLAIMER,
    )
    for basin in served.settings.basin:
        circle = f"{basin.lat:.5f},{(basin.lon + 180) % 360 - 180:.5f} {basin.diameter_m / 2000:g}"
        _add(SubElement(info, "area"), areaDesc=basin.name or basin.id, circle=circle)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def cap_feed(
    served: ServedPort,
    notices: Sequence[Row[Any]],
    own_address: str,
    address: Callable[[int], str],
    now: datetime,
) -> bytes:
    """An Atom feed of these notices. `address` gives the URL of each one's CAP message."""
    root = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    updated = max((notice.made_at for notice in notices), default=now)
    _add(
        root,
        id=f"urn:tugcast:{served.uid}",
        title=f"{served.settings.port.name}: tug alerts",
        updated=updated.isoformat(),
    )
    SubElement(root, "link", rel="self", type="application/atom+xml", href=own_address)
    _add(SubElement(root, "author"), name=served.settings.port.name)
    for notice in notices:
        _add(
            entry := SubElement(root, "entry"),
            id=f"urn:tugcast:{notice.uid}",
            title=headline(notice, served.zone),
            updated=notice.made_at.isoformat(),
            summary=notice.message,
        )
        SubElement(entry, "link", type="application/cap+xml", href=address(notice.id))
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))
