"""Bookings from Digitraffic's port calls."""

import math
from collections.abc import Iterator
from typing import Any

from tugcast.inputs.tables.cells import RawRow
from tugcast.port.bookings.feeds.values import part, seconds, text_at

# 'etaTimestamp' is when the ETA was entered, not the ETA.
_OF_A_STAY = {
    "terminal": "portAreaCode",
    "berth": "berthCode",
    "berth_name": "berthName",
    "arrival_time": "eta",
    "departure_time": "etd",
    "arrived_time": "ata",
    "departed_time": "atd",
    "arrival_draft_m": "arrivalDraught",
    "departure_draft_m": "departureDraught",
}
_OF_A_CALL = {
    "call_id": "portCallId",
    "vessel": "vesselName",
    "imo": "imoLloyds",
    "type": "vesselTypeCode",
    "locode": "portToVisit",
}


def digitraffic_rows(name: str, calls: list[Any]) -> Iterator[RawRow]:
    """A row for each stay of each call. The feed gives stays in no order, so they are sorted."""
    for number, call in enumerate(calls, start=1):
        ship = {field: text_at(call, key) for field, key in _OF_A_CALL.items()}
        given = part(call, "portAreaDetails")
        stays = [
            {field: text_at(stay, key) for field, key in _OF_A_STAY.items()}
            for stay in (given if isinstance(given, list) and given else [{}])
        ]
        for stay in sorted(stays, key=_in_order):
            yield RawRow(f"{name}, call {number}", ship | stay)


def _in_order(stay: dict[str, str]) -> tuple[float, list[str]]:
    times_s = (seconds(text) for field, text in stay.items() if field.endswith("time"))
    return min(filter(None, times_s), default=math.inf), list(stay.values())
