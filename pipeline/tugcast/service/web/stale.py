"""A form that was sent after what it showed had changed: saying what, and sending it again.

A form sends the `version` that it showed, and for a booking the values behind that as `saw`.
"""

import json
from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

from tugcast.service.actions.bookings import BookingState
from tugcast.service.versions import Seen, StaleError
from tugcast.service.web.wording import differences


def version_fields(booking: BookingState | None) -> dict[str, str]:
    """Give the hidden inputs that say which state of a booking a form showed."""
    return {"version": booking.version, "saw": json.dumps(booking.shown)} if booking else {}


def seen_in(sent: Mapping[str, Any]) -> Seen:
    """Read the version that a form showed."""
    return [str(sent["version"])] if sent.get("version") else None


def renewed_fields(error: StaleError) -> dict[str, str]:
    """Give the hidden inputs for a form that now shows what has changed."""
    saw = {} if error.values is None else {"saw": json.dumps(error.values)}
    return {"version": error.version} | saw


def what_changed(error: StaleError, sent: Mapping[str, Any], zone: tzinfo) -> list[str]:
    """Say in words what is no longer as a form showed it."""
    if error.values is None:
        return list(error.news)
    try:
        return differences(dict(json.loads(sent.get("saw", ""))), error.values, zone)
    except (ValueError, TypeError, AttributeError):  # not as the page wrote it
        return differences({}, error.values, zone)
