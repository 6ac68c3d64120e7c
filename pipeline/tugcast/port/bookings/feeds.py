"""Bookings as JSON: DCSA Port Call 2.0 events and Digitraffic port calls.

Only the fields named here are copied, so masters' and agents' names are never kept.
"""

import json
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import RawRow
from tugcast.inputs.text_file import one_line

# DCSA gives a berth ARRI and DEPA, and its own example uses STRT.
_BERTH_EVENTS = {"ARRI": "arrival", "STRT": "arrival", "DEPA": "departure", "CMPL": "departure"}
_WITH_TUGS = ("TOWAGE", "PILOTAGE")
_PHASES = {"INBD": "arrival", "OUTB": "departure"}
_TRUST = {"ACT": 2, "REQ": 0}


def is_feed(text: str) -> bool:
    """Whether a text starts as JSON does."""
    return text.lstrip().startswith(("{", "[{", "[]", "[\n", "[ "))


def read_feed(name: str, text: str, max_rows: int) -> list[RawRow]:
    """The bookings in a DCSA or Digitraffic feed, as rows of text."""
    try:
        feed = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: is not valid JSON ({error}). Export it again.") from None
    items = feed.get("portCalls", feed.get("events")) if isinstance(feed, dict) else feed
    if not isinstance(items, list):
        raise InputError(
            f"{name}: has neither DCSA's 'events' nor Digitraffic's 'portCalls'. Export either."
        )
    if len(items) > max_rows:
        raise InputError(f"{name}: has over {max_rows:,} entries. Export fewer.")
    if any(_at(item, "portCallId") for item in items):
        return [
            row
            for n, call in enumerate(items, 1)
            for row in _digitraffic(f"{name}, call {n}", call)
        ]
    return list(_dcsa(name, items))


def _part(item: Any, *keys: str) -> Any:
    for key in keys:
        item = item.get(key) if isinstance(item, dict) else None
    return item


def _at(item: Any, *keys: str) -> str:
    value = _part(item, *keys)
    if isinstance(value, float):
        return f"{value:.4f}"
    return one_line(str(value)) if isinstance(value, str | int) else ""


def _digitraffic(place: str, call: Any) -> Iterator[RawRow]:
    """'etaTimestamp' is when the ETA was entered, not the ETA."""
    ship = {"vessel": _at(call, "vesselName"), "imo": _at(call, "imoLloyds")}
    ship |= {"type": _at(call, "vesselTypeCode"), "locode": _at(call, "portToVisit")}
    stays = _part(call, "portAreaDetails")
    for number, stay in enumerate(stays if isinstance(stays, list) and stays else [{}], start=1):
        fields = {
            "terminal": "portAreaCode",
            "berth": "berthCode",
            "arrival_time": "eta",
            "departure_time": "etd",
            "arrived_time": "ata",
            "departed_time": "atd",
            "arrival_draft_m": "arrivalDraught",
            "departure_draft_m": "departureDraught",
        }
        cells = ship | {field: _at(stay, key) for field, key in fields.items()}
        yield RawRow(
            place, cells | {"call_id": _at(call, "portCallId") + f".{number}" * (number > 1)}
        )


def _dcsa(name: str, events: list[Any]) -> Iterator[RawRow]:
    """A later event updates what earlier ones said of the same call, ship or service."""
    calls: dict[str, dict[str, Any]] = {}
    services: dict[str, dict[str, Any]] = {}
    for number, event in sorted(enumerate(events, start=1), key=lambda pair: _updated(pair[1])):
        place = f"{name}, event {number}"
        service_id = _at(event, "portCallService", "portCallServiceID")
        call_id = _at(event, "portCall", "portCallID") or _at(services.get(service_id), "call_id")
        if not call_id:
            yield RawRow(place, {}, "has no portCall.portCallID. Add it.")
            continue
        call = calls.setdefault(call_id, {})
        _merge(call, event, "portCall", "vessel")
        call.setdefault("sizes", {}).update(
            _measures(event, call, "vesselSizeUnit", "lengthOverall", "width")
        )
        # A ship arrives and leaves at different drafts, so each belongs to its own service.
        owner = (
            service_id
            if _at(event, "portCallService", "portCallServiceTypeCode") in ("BERTH", "")
            else ""
        )
        drafts = _measures(event, call, "draftUnit", "draft", "aftDraft", "forwardDraft")
        call.setdefault("drafts", {}).setdefault(owner, {}).update(drafts)
        terminal_id = _at(event, "terminalCall", "terminalCallID")
        _merge(call.setdefault(f"terminal {terminal_id}", {}), event, "terminalCall")
        if _part(event, "portCallService"):
            moment = _BERTH_EVENTS.get(
                _at(event, "portCallService", "portCallServiceEventTypeCode")
            )
            service = services.setdefault(service_id or place, {"times": {}, "id": service_id})
            _merge(service, event, "portCallService")
            service |= {"call_id": call_id, "place": place} | (
                {"terminal_id": terminal_id} if terminal_id else {}
            )
            service["moment"] = moment = moment or service.get("moment")
            if time := _at(event, "timestamp", "serviceDateTime"):
                trust = _TRUST.get(_at(event, "timestamp", "classifierCode"), 1)
                if trust >= service["times"].get(moment, (0,))[0]:
                    service["times"][moment] = trust, time
    for call_id, call in calls.items():
        yield from _dcsa_call(
            call_id, call, [s for s in services.values() if s["call_id"] == call_id]
        )


def _updated(event: Any) -> datetime:
    try:
        time = datetime.fromisoformat(_at(event, "eventUpdatedDateTime"))
    except ValueError:
        return datetime.min.replace(tzinfo=UTC)
    return time.replace(tzinfo=time.tzinfo or UTC)


def _merge(state: dict[str, Any], event: Any, *keys: str) -> None:
    for key in keys:
        if isinstance(news := _part(event, key), dict):
            state[key] = state.get(key, {}) | news


def _measures(
    event: Any, call: dict[str, Any], unit_key: str, *keys: str
) -> dict[str, tuple[float, str]]:
    """Each with the unit that it came in, since a later event may use another."""
    unit = _at(call, "vessel", unit_key) or "in no unit"
    values = {key: _part(event, "vessel", key) for key in keys}
    return {k: (v, unit) for k, v in values.items() if isinstance(v, int | float) and 0 < v < 1e4}


def _texts(measures: Iterable[tuple[float, str]]) -> str:
    return "/".join(f"{value:.4f} {unit}" for value, unit in measures)


def _drafts(given: dict[str, tuple[float, str]]) -> list[tuple[float, str]]:
    """One end may lie deeper than the mean, but not by half."""
    mean, unit = given.get("draft", (1e4, ""))
    return [draft for draft in given.values() if draft[0] <= 1.5 * mean or draft[1] != unit]


def _dcsa_call(
    call_id: str, call: dict[str, Any], services: list[dict[str, Any]]
) -> Iterator[RawRow]:
    fields = {"vessel": "vesselName", "imo": "vesselIMONumber", "type": "vesselTypeCode"}
    ship = {field: _at(call, "vessel", key) for field, key in fields.items()}
    sizes = {"loa_m": "lengthOverall", "beam_m": "width"}
    ship |= {f: _texts([call["sizes"][key]]) for f, key in sizes.items() if key in call["sizes"]}
    ship["locode"] = _at(call, "portCall", "UNLocationCode")

    def is_off(service: dict[str, Any]) -> bool:
        terminal = call.get(f"terminal {service.get('terminal_id', '')}")
        flags = [_part(service, "portCallService", flag) for flag in ("isCanceled", "isDeclined")]
        return True in (
            *flags,
            _part(call, "portCall", "isOmitted"),
            _part(terminal, "terminalCall", "isOmitted"),
        )

    def kind_of(service: dict[str, Any]) -> str:
        return _at(service, "portCallService", "portCallServiceTypeCode")

    def draft_of(service: dict[str, Any]) -> str:
        own = [service["id"], ""] if call["drafts"].get(service["id"]) else call["drafts"]
        return _texts(draft for owner in own for draft in _drafts(call["drafts"].get(owner, {})))

    live = set()
    # A service that is still on replaces a cancelled one.
    for service in sorted((s for s in services if kind_of(s) == "BERTH"), key=is_off):
        place = _part(service, "portCallService", "serviceLocation")
        stay = service.get("terminal_id") or call_id
        for moment in service["times"] or [service["moment"]]:
            if is_off(service) and (stay, moment) in live:
                continue
            live.add((stay, moment))
            cells = {
                "call_id": stay,
                "kind": moment or "",
                "status": "cancelled" * is_off(service),
                "time": service["times"].get(moment, (0, ""))[1],
                "berth": _at(place, "locationName"),
                "terminal": _at(place, "facility", "facilityCode"),
                "draft_m": draft_of(service),
            }
            yield RawRow(service["place"], ship | cells)
    timed = {moment for _, moment in live}
    for service in services:
        kind = _PHASES.get(_at(service, "portCallService", "portCallPhaseTypeCode"), "")
        if (
            kind_of(service) in _WITH_TUGS
            and not is_off(service)
            and kind not in timed
            and (kind or not timed)
        ):
            timed.add(kind)
            missing = f"BERTH time of {kind}" if kind else "BERTH time"
            fault = f"has a pilot or tugs but no {missing}. Add that event."
            yield RawRow(service["place"], ship | {"call_id": call_id, "kind": kind}, fault)
