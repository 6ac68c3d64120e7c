"""An alert as people read it."""

from datetime import tzinfo
from typing import Any

from sqlalchemy import Row

LABELS = {
    "cycle_failed": "Forecast run failed",
    "stale": "Forecast is stale",
    "delivery": "Messages not delivered",
    "inadequate": "Inadequate",
    "measured_wind": "Measured wind over the limit",
    "placed_order": "Placed order to change",
    "refused": "Order refused",
    "unanswered": "Order not confirmed",
    "cancellation": "Free cancellation ending",
    "not_assessed": "Not assessed",
    "basin_clash": "Two swings at once",
    "out_of_turn": "Booked out of turn",
    "berth_clash": "Two ships on one berth",
    "marginal": "Marginal",
    "guideline": "Port's table",
    "escort": "Escort not met",
    "hire": "Tug to hire",
    "input": "Fault in a list",
    "forecast": "Fault in a forecast",
    "anemometer": "Fault in an anemometer",
}
GRAVE = (
    "cycle_failed",
    "stale",
    "inadequate",
    "measured_wind",
    "refused",
    "placed_order",
    "unanswered",
    "not_assessed",
    "out_of_turn",
    "berth_clash",
    "basin_clash",
)
_EVENTS = {
    "worsened": "Worse",
    "eased": "Changed",
    "moved": "Re-timed",
    "reminder": "Unacknowledged",
    "cleared": "Cleared",
}


def told_as(notice: Row[Any]) -> str:
    """What happened to which kind of alert, like 'Cleared: Marginal'."""
    return ": ".join(filter(None, (_EVENTS.get(notice.event), LABELS[notice.kind])))


def headline(notice: Row[Any], zone: tzinfo) -> str:
    """A notice's one-line title: what happened, to which ship, and when that is booked."""
    when = notice.time and f"{notice.time.astimezone(zone):%a %d %b %H:%M %Z}"
    ship = f"{notice.ship} ({notice.movement_id})" if notice.ship else notice.movement_id
    what = ", ".join(filter(None, (LABELS[notice.kind], ship, when)))
    return ": ".join(filter(None, (_EVENTS.get(notice.event), what)))
