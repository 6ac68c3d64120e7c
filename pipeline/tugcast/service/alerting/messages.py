"""What is sent: a notice as a webhook's payload or a letter, and the daily order."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from tugcast.planning.results import DISCLAIMER
from tugcast.service.alerting.channels import Messenger, Webhook
from tugcast.service.alerting.wording import GRAVE, headline
from tugcast.service.daily import order_to_send
from tugcast.service.served_port import ServedPort

# Room for what a service adds around a title.
_MARKUP = 20


def send_notices(served: ServedPort, channel: Webhook | Messenger, told: Sequence[Any]) -> None:
    """Send notices: one post each to a webhook, or all in one letter.

    `told` have the fields of the table of notices, and are oldest first.
    """
    if isinstance(channel, Webhook):
        for notice in told:
            channel.post(f"msg_{notice.uid}", _payload(served, notice))
    else:
        channel.send(*_letter(served, told))


def into_letters(served: ServedPort, channel: Messenger, told: Sequence[Any]) -> list[list[Any]]:
    """Notices grouped into as few messages as the channel's limit allows, the gravest first.

    All the notices of one alert stay together, so that only its last word is sent.
    """
    letters: list[list[Any]] = []
    for same_alert in by_alert(told):
        joined = [*letters[-1], *same_alert] if letters else []
        if joined and (
            channel.limit is None
            or len("\r\n".join(_letter(served, joined))) + _MARKUP <= channel.limit
        ):
            letters[-1] = joined
        else:
            letters.append(same_alert)
    return letters


def by_alert(told: Sequence[Any]) -> list[list[Any]]:
    """The notices of each alert in their order, with the alerts ranked by their last word."""
    groups: dict[int | None, list[Any]] = {}
    for notice in told:
        groups.setdefault(notice.alert_id, []).append(notice)
    return sorted(
        groups.values(), key=lambda same: (same[-1].event == "cleared", same[-1].kind not in GRAVE)
    )


def send_report(served: ServedPort, channel: Messenger, day: date, *, for_towage: bool) -> None:
    """Send a day's order: whole by e-mail, and as a summary with a link elsewhere."""
    from tugcast.publish.daily_order import FORMATS

    order, link = order_to_send(served, day), _link(served)
    if for_towage:
        order, link = order.for_towage(), None
    if channel.is_email:
        files = {f"{order.file_stem}.{name}": each.render(order) for name, each in FORMATS.items()}
        page = files.pop(f"{order.file_stem}.html").decode()
        channel.send(order.subject, page, html=True, files=files)
    else:
        channel.send(order.subject, "\n".join(filter(None, (order.summary, link))))


def _link(served: ServedPort) -> str | None:
    address = served.settings.service.address
    return address and f"{address.rstrip('/')}/ports/{served.id}"


def _payload(served: ServedPort, notice: Any) -> dict[str, Any]:
    return {
        "type": f"alert.{notice.event}",
        "timestamp": notice.made_at.isoformat(),
        "data": {
            "port": served.id,
            "alert_id": notice.alert_id,
            "sequence": notice.id,
            "kind": notice.kind,
            "movement_id": notice.movement_id,
            "time": notice.time and notice.time.astimezone(served.zone).isoformat(),
            "headline": headline(notice, served.zone),
            "message": notice.message,
            "synthetic": served.settings.port.synthetic,
            "url": _link(served),
        },
    }


def _letter(served: ServedPort, told: Sequence[Any]) -> tuple[str, str]:
    """The title and body of a letter with the last notice of each alert, gravest first."""
    ranked = [same_alert[-1] for same_alert in by_alert(told)]
    general, zone = served.settings.port, served.zone
    more = f" (and {len(ranked) - 1} more)" if len(ranked) > 1 else ""
    parts = [f"{headline(notice, zone)}\n{notice.message}" for notice in ranked]
    as_of = f"Estimates as of {max(n.made_at for n in told).astimezone(zone):%a %d %b %H:%M %Z}."
    synthetic = "Synthetic data: order no tugs from it." if general.synthetic else None
    body = filter(None, (synthetic, *parts, _link(served), f"{as_of} {DISCLAIMER}"))
    return f"{general.name}: {headline(ranked[0], zone)}{more}", "\n\n".join(body)
