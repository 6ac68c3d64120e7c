"""Telling a feed from plain JSON records, and reading it as a list of bookings."""

from dataclasses import replace
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import Table, make_rows
from tugcast.inputs.tables.forms.records import parse_json
from tugcast.inputs.tables.habits import TableHabits
from tugcast.inputs.tables.sheets import is_json
from tugcast.inputs.text_file import SavedFile
from tugcast.port.bookings.feeds.dcsa import dcsa_rows
from tugcast.port.bookings.feeds.digitraffic import digitraffic_rows
from tugcast.port.bookings.feeds.values import part, text_at
from tugcast.port.lists.layouts import BOOKINGS
from tugcast.port.records import Booking

_OF_DCSA = ("portCall", "terminalCall", "portCallService", "replyToEventID")
_OF_DIGITRAFFIC = ("portAreaDetails", "portToVisit", "imoLloyds")


def read_feed(file: SavedFile, habits: TableHabits) -> Table[Booking] | None:
    """The bookings of a DCSA or Digitraffic feed, or None if the file is neither."""
    try:
        text = file.decode(habits.encoding)[0]
    except InputError:  # not text
        return None
    if not is_json(text):
        return None
    feed, name = parse_json(file, text), str(file.path)
    items = _entries(feed)
    errors, warnings = (_feedback(name, feed, severity) for severity in ("ERROR", "WARN"))
    if errors and not items:
        raise InputError(errors[0])
    if len(items) > BOOKINGS.max_rows:
        raise InputError(f"{name}: has over {BOOKINGS.max_rows:,} entries. Export fewer.")
    habits = replace(habits, units={}, decimal=".")
    if _has(items, _OF_DCSA):
        rows = list(dcsa_rows(name, items))
    elif _has(items, _OF_DIGITRAFFIC) or (part(feed, "portCalls") and _has(items, ("portCallId",))):
        # Its type codes are Portnet's own, which look like those of AIS and mean other things.
        rows = list(digitraffic_rows(name, items))
        for row in rows:
            if (code := row.cells["type"]) and habits.translated("type", code) == code:
                row.cells["type"] = f"code {code}"
    elif items or not (feed == [] or (isinstance(feed, dict) and _is_empty(feed))):
        return None
    else:
        rows = []
    return Table(make_rows(rows, BOOKINGS, habits), warnings, errors)


def _entries(feed: Any) -> list[Any]:
    """The events or calls of an answer, of several pages of answers, or of a bare list."""
    entries = []
    for page in feed if isinstance(feed, list) else [feed]:
        inner = part(page, "portCalls") or part(page, "events")
        if isinstance(inner, list) and (page is feed or _has(inner, _OF_DCSA + _OF_DIGITRAFFIC)):
            entries += inner
        elif page is not feed or _has([page], _OF_DCSA + _OF_DIGITRAFFIC):
            entries.append(page)
    return entries


def _has(items: list[Any], keys: tuple[str, ...]) -> bool:
    return any(isinstance(item, dict) and key in item for item in items for key in keys)


def _is_empty(feed: dict[str, Any]) -> bool:
    lists = [v for key, v in feed.items() if isinstance(v, list) and key != "feedbackElements"]
    return (
        bool(lists) and not any(lists) and not any(isinstance(v, dict) and v for v in feed.values())
    )


def _feedback(name: str, feed: Any, severity: str) -> list[str]:
    """What a DCSA publisher says went wrong with the request that gave this file."""
    pages = feed if isinstance(feed, list) else [feed]
    given = (part(page, "feedbackElements") for page in pages)
    said = [
        text_at(element, "message")[:200].rstrip(".")
        for elements in given
        if isinstance(elements, list)
        for element in elements
        if text_at(element, "severity") == severity
    ]
    if not said:
        return []
    if severity == "WARN":
        return [f"{name}: its publisher warns: '{said[0]}'."]
    return [
        f"{name}: its publisher reports an error, so events may be missing: '{said[0]}'. Fetch it "
        "again."
    ]
