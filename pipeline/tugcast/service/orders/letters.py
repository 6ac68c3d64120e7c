"""Orders as they go out: one post each to a webhook, or all that wait in one letter."""

from collections.abc import Sequence
from typing import Any

from tugcast.logbook.entries import Sent
from tugcast.logbook.wording import sent_lines, sent_title, time_words
from tugcast.service.alerting.channels import Messenger, Webhook
from tugcast.service.served_port import ServedPort
from tugcast.wording import counted, stamp

_TYPES = {"order": "order.placed", "amendment": "order.amended", "cancellation": "order.cancelled"}


def send_orders(served: ServedPort, channel: Webhook | Messenger, rows: Sequence[Any]) -> None:
    """Send entries of the log, oldest first. `rows` are the outbox's, with their entries."""
    if isinstance(channel, Messenger):
        channel.send(*_letter(served, rows))
        return
    for row in rows:
        channel.post(f"msg_{served.uid}_{row.entry_id}", _payload(served, row))


def _link(served: ServedPort) -> str | None:
    address = served.settings.service.address
    return address and f"{address.rstrip('/')}/ports/{served.id}/jobs"


def _payload(served: ServedPort, row: Any) -> dict[str, Any]:
    sent = Sent.model_validate(row.order)
    return {
        "type": _TYPES[sent.kind],
        "timestamp": row.queued_at.isoformat(),
        "data": {
            "port": served.id,
            "movement_id": row.order_of,
            "vessel": sent.job.vessel,
            "number": sent.number,
            "job": sent.job.model_dump(mode="json") if sent.kind == "order" else None,
            "changes": [each.model_dump(mode="json") for each in sent.changes],
            "message": "\n".join(sent_lines(sent, served.zone)),
            "sent_by": row.sent_by,
            "synthetic": served.settings.port.synthetic,
            "url": _link(served),
        },
    }


def _letter(served: ServedPort, rows: Sequence[Any]) -> tuple[str, str]:
    general, zone = served.settings.port, served.zone
    titles, parts = [], []
    for row in rows:
        sent = Sent.model_validate(row.order)
        titles.append(f"{sent_title(sent)}: {sent.job.vessel or 'ship'} ({row.order_of})")
        lines = sent_lines(sent.model_copy(update={"note": ""}), zone)
        parts.append("\n".join([titles[-1], *(f"  {line}" for line in lines)]))
    notes = dict.fromkeys(f"Note: {row.order['note']}" for row in rows if "note" in row.order)
    subject = f"{titles[0]}, {time_words(Sent.model_validate(rows[0].order).job, zone)}"
    if len(rows) > 1:
        changes = sum(row.order["number"] > 0 for row in rows)
        counts = {"tug order": len(rows) - changes, "amendment": changes}
        subject = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    synthetic = "Synthetic data: send no tugs for it." if general.synthetic else None
    link = _link(served)
    answer = f"Please confirm or refuse each{f' at {link}' if link else '.'}"
    signed = f"Sent by {rows[-1].sent_by}, {stamp(rows[-1].queued_at, zone)}."
    body = filter(None, (synthetic, *notes, *parts, answer, signed))
    return f"{general.name}: {subject}", "\n\n".join(body)
