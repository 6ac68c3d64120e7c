"""What is sent: a notice as a webhook's payload or a letter, and the daily order."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from tugcast.planning.results import DISCLAIMER
from tugcast.service.alerting.channels import Messenger, Webhook
from tugcast.service.alerting.wording import GRAVE, headline
from tugcast.service.daily import order_for
from tugcast.service.served_port import ServedPort


def send_notices(served: ServedPort, channel: Webhook | Messenger, told: Sequence[Any]) -> None:
    """Send notices: one post each to a webhook, or all in one letter.

    `told` have the fields of the table of notices, and are oldest first.
    """
    if isinstance(channel, Webhook):
        for notice in told:
            channel.post(f"msg_{notice.uid}", _payload(served, notice))
    else:
        channel.send(*_letter(served, told))


def send_report(served: ServedPort, channel: Messenger, day: date, run_id: int | None) -> None:
    """Send a day's order: whole by e-mail, and as a summary with a link elsewhere."""
    from tugcast.publish.daily_order import FORMATS

    order = order_for(served, day, run_id)
    if channel.is_email:
        files = {f"{order.file_stem}.{name}": each.render(order) for name, each in FORMATS.items()}
        page = files.pop(f"{order.file_stem}.html").decode()
        channel.send(order.subject, page, html=True, files=files)
    else:
        channel.send(order.subject, "\n".join(filter(None, (order.summary, _link(served)))))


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
    last = {notice.alert_id: notice for notice in told}.values()
    ranked = sorted(last, key=lambda n: (n.event == "cleared", n.kind not in GRAVE))
    general, zone = served.settings.port, served.zone
    more = f" (and {len(ranked) - 1} more)" if len(ranked) > 1 else ""
    parts = [f"{headline(notice, zone)}\n{notice.message}" for notice in ranked]
    as_of = f"Estimates as of {told[-1].made_at.astimezone(zone):%a %d %b %H:%M %Z}."
    synthetic = "Synthetic data: order no tugs from it." if general.synthetic else None
    body = filter(None, (synthetic, *parts, _link(served), f"{as_of} {DISCLAIMER}"))
    return f"{general.name}: {headline(ranked[0], zone)}{more}", "\n\n".join(body)
