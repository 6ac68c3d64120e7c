"""What has changed for each movement since a time, for the next watch."""

from datetime import datetime, tzinfo

from tugcast.logbook import wording
from tugcast.logbook.entries import Remark
from tugcast.logbook.record import Record
from tugcast.wording import spaced, tugs_text


def changes_since(record: Record, since: datetime, zone: tzinfo) -> list[str]:
    """Say how a movement differs from then. What changed and changed back is left out."""
    then = record.before(since)
    old, new = _standing(then, zone), _standing(record, zone)
    lines = [
        f"{name}: {text} (was {old[name]})" if name in old else f"{name}: {text}"
        for name, text in new.items()
        if old.get(name) != text
    ]
    if not then.entries and new:
        facts = (f"{name}: {text}" for name, text in new.items() if name != "Time")
        lines = [". ".join(["New in the forecast", *facts])]
    if "Ordered" in old and "Ordered" not in new:
        lines.append("The order is withdrawn")
    for entry in record.entries:
        note = entry.detail.get("text" if entry.action == Remark.action else "note")
        if note and entry.made_at >= since:
            lines.append(f"Note by {entry.made_by}: {note}")
    return lines


def _standing(record: Record, zone: tzinfo) -> dict[str, str]:
    listing, advice, facts = record.listing, record.advice, {}
    if listing.left_out or listing.due:
        facts["Time"] = spaced(listing.left_out or "") or wording.time_words(listing, zone)
    if advice:
        count = "" if advice.tugs is None else f", {tugs_text(advice.tugs.tug_count)}"
        facts["Advice"] = spaced(advice.status) + count
    if record.tugs_ordered is not None:
        facts["Ordered"] = tugs_text(record.tugs_ordered)
    if record.done:
        facts["Towage"] = f"done with {wording.team_words(record.done.tugs)}"
    elif record.sent:
        state = wording.STATES[record.state].lower()
        facts["Towage"] = f"{wording.sent_title(record.sent).lower()}: {state}"
    return facts
