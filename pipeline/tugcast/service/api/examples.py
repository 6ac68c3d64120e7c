"""Examples of answers for the API's description, by the name of their schema."""

from typing import Any

_MADE = {"id": 4, "made_by": "Ana", "made_at": "2026-03-23T09:12:40Z"}

ANSWERS: dict[str, dict[str, Any]] = {
    "PortState": {
        "id": "port-alder",
        "name": "Port Alder",
        "timezone": "Europe/London",
        "synthetic": False,
        "basins": ["outer", "river"],
        "latest_run": 212,
        "issued_at": "2026-03-23T09:00:01Z",
        "age_s": 760,
        "stale": [],
        "cut_short": None,
        "last_error": None,
        "is_behind": False,
    },
    "RunSummary": {
        "id": 212,
        "issued_at": "2026-03-23T09:00:01Z",
        "statuses": {"adequate": 22, "marginal": 1, "inadequate": 2},
    },
    "BookingState": {
        "id": "A07",
        "origin": "list",
        "state": "swings",
        "problem": None,
        "is_planned": True,
        "values": {"vessel": "Kestrel Bay", "time": "2026-03-24T16:30:00+00:00", "draft_m": 12.4},
        "edited": ["draft_m", "time"],
        "overruled": {},
        "ordered_for": None,
        "version": "5c1f0b7e9a2d4c6e8f03",
    },
    "Order": _MADE
    | {
        "movement_id": "A07",
        "tugs": {"ordered_fore": "Ember", "ordered_aft": "Anvil | Cobalt"},
        "run_id": 212,
        "ended_at": None,
    },
    "Outage": _MADE
    | {"tug": "Cobalt", "starts_at": "2026-03-23T09:12:40Z", "ends_at": None, "reason": "winch"},
    "Entry": _MADE
    | {
        "action": "amend",
        "subject": "A07",
        "detail": {"before": {"draft_m": 11.8}, "after": {"draft_m": 12.4}},
    },
    "StoredAlert": {
        "id": 31,
        "kind": "placed_order",
        "message": "Kestrel Bay (A07): Ordered Ember and Anvil: not enough, 13 t short.",
        "movement_id": "A07",
        "time": "2026-03-24T16:30:00Z",
        "opened_at": "2026-03-23T09:00:06Z",
        "easing_since": None,
        "closed_at": None,
        "acknowledged_by": None,
        "acknowledged_at": None,
        "version": "b27d41c09e6a3f5587d1",
    },
    "Report": {"day": "2026-03-23", "made_at": "2026-03-23T07:00:00Z", "run_id": 209},
}
