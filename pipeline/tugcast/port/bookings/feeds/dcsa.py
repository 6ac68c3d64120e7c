"""Bookings from DCSA Port Call 2.0 events, in which each event amends the ones before it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tugcast.inputs.tables.cells import RawRow
from tugcast.port.bookings.feeds.values import part, seconds, text_at

# DCSA gives a berth ARRI and DEPA, and its own example uses STRT.
_BERTH_EVENTS = {"ARRI": "arrival", "STRT": "arrival", "DEPA": "departure", "CMPL": "departure"}
_PHASES = {"INBD": "arrival", "OUTB": "departure", "SHIF": "shift"}
# The services that show a ship under way in the port, the best guide to its time first.
_UNDER_WAY = ("TOWAGE", "PILOTAGE", "MOORING", "PILOT_BOARDING_PLACE")
_TRUST = {"ACT": 2, "REQ": 0}
# Services of one call that are this close in time belong to one movement.
_SAME_START_S, _SAME_PASSAGE_S = 2 * 3600, 6 * 3600

_Measures = dict[str, tuple[float, str]]


@dataclass
class _Service:
    """`times` has the trust and the time of each event type, and `places` its berth."""

    id: str
    call_id: str
    place: str = ""
    terminal_id: str = ""
    said: dict[str, Any] = field(default_factory=dict)
    times: dict[str, tuple[int, str]] = field(default_factory=dict)
    places: dict[str, Any] = field(default_factory=dict)

    @property
    def type(self) -> str:
        return text_at(self.said, "portCallServiceTypeCode")

    @property
    def phase(self) -> str:
        return _PHASES.get(text_at(self.said, "portCallPhaseTypeCode"), "")

    @property
    def event_type(self) -> str:
        return text_at(self.said, "portCallServiceEventTypeCode")

    def moments(self) -> Iterator[tuple[str, str, Any]]:
        """Each event type with its time and location. The time is blank if none has come."""
        for code in self.times or [self.event_type]:
            location = self.places.get(code) or self.said.get("serviceLocation")
            yield code, self.times.get(code, (0, ""))[1], location


@dataclass
class _Call:
    """`drafts` are by the id of the service that gave them, or blank for the whole call."""

    place: str
    said: dict[str, Any] = field(default_factory=dict)
    vessel: dict[str, Any] = field(default_factory=dict)
    sizes: _Measures = field(default_factory=dict)
    drafts: dict[str, _Measures] = field(default_factory=dict)
    terminals: dict[str, dict[str, Any]] = field(default_factory=dict)
    services: list[_Service] = field(default_factory=list)


def dcsa_rows(name: str, events: list[Any]) -> Iterator[RawRow]:
    """A row for each arrival, departure and shift that the events tell of."""
    calls: dict[str, _Call] = {}
    services: dict[str, _Service] = {}
    in_order = _in_order(events)
    # Every part of an event is optional, so any event may be the one that names the call.
    owners = {key: call for _, _, (call, *keys) in in_order for key in keys if key and call}
    terminals = {service: terminal for _, _, (_, terminal, service) in in_order if terminal}
    for number, event, (call_id, terminal_id, service_id) in in_order:
        place = f"{name}, event {number}"
        terminal_id = terminal_id or (service_id and terminals.get(service_id, ""))
        if not (call_id := call_id or owners.get(service_id) or owners.get(terminal_id, "")):
            yield RawRow(
                place,
                {},
                "names no port call. Add portCall.portCallID, or the event that it replies to.",
            )
            continue
        call = calls.setdefault(call_id, _Call(place))
        _merge(call.said, event, "portCall")
        _merge(call.vessel, event, "vessel")
        _merge(call.terminals.setdefault(terminal_id, {}), event, "terminalCall")
        call.sizes |= _measures(event, call, "vesselSizeUnit", "lengthOverall", "width")
        owner = ""
        if service_id:
            if service_id not in services:
                call.services.append(services.setdefault(service_id, _Service(service_id, call_id)))
            service = services[service_id]
            service.place, service.terminal_id = place, terminal_id
            _amend(service, event)
            # A ship arrives and leaves at different drafts, so each belongs to its own service.
            owner = service_id if service.type in ("BERTH", "") else ""
        drafts = _measures(event, call, "draftUnit", "draft", "aftDraft", "forwardDraft")
        call.drafts.setdefault(owner, {}).update(drafts)
    for call_id, call in calls.items():
        yield from _CallReader(call_id, call).rows()


def _in_order(events: list[Any]) -> list[tuple[int, Any, tuple[str, str, str]]]:
    """Each event's number, the event, and its call, terminal call and service, oldest first.

    A reply comes after the event that it answers, and takes from that any id that it omits.
    """
    numbers = {
        text_at(event, "eventID"): n for n, event in enumerate(events) if text_at(event, "eventID")
    }
    known: dict[int, tuple[tuple[float, int], tuple[str, str, str]]] = {}
    for start in range(len(events)):
        chain: dict[int, None] = {}
        at: int | None = start
        while at is not None and at not in known and at not in chain:
            chain[at] = None
            at = numbers.get(text_at(events[at], "replyToEventID"))
        (after_s, depth), ids = known.get(-1 if at is None else at, ((-math.inf, 0), ("", "", "")))
        for index in reversed(chain):
            event = events[index]
            after_s = max(after_s, seconds(text_at(event, "eventUpdatedDateTime")) or -math.inf)
            service_id = text_at(event, "portCallService", "portCallServiceID") or ids[2]
            ids = (
                text_at(event, "portCall", "portCallID") or ids[0],
                text_at(event, "terminalCall", "terminalCallID") or ids[1],
                service_id or (f"event {index}" if part(event, "portCallService") else ""),
            )
            known[index] = (after_s, depth := depth + 1), ids
    ordered = sorted(known, key=lambda index: (known[index][0], index))
    return [(index + 1, events[index], known[index][1]) for index in ordered]


def _merge(state: dict[str, Any], event: Any, key: str) -> None:
    if isinstance(news := part(event, key), dict):
        state.update({name: value for name, value in news.items() if value is not None})


def _amend(service: _Service, event: Any) -> None:
    _merge(service.said, event, "portCallService")
    if location := part(event, "portCallService", "serviceLocation"):
        service.places[service.event_type] = location
    if time := text_at(event, "timestamp", "serviceDateTime"):
        trust = _TRUST.get(text_at(event, "timestamp", "classifierCode"), 1)
        if trust >= service.times.get(service.event_type, (0,))[0]:
            service.times[service.event_type] = trust, time


def _measures(event: Any, call: _Call, unit_key: str, *keys: str) -> _Measures:
    """An event's figures, each with the unit that it came in: a later event may use another."""
    unit = text_at(call.vessel, unit_key) or "in no unit"
    values = {key: part(event, "vessel", key) for key in keys}
    return {k: (v, unit) for k, v in values.items() if isinstance(v, int | float) and 0 < v < 1e4}


def _texts(measures: Iterable[tuple[float, str]]) -> str:
    return "/".join(f"{value:.4f} {unit}" for value, unit in measures)


def _drafts(given: _Measures) -> list[tuple[float, str]]:
    """The drafts that can be believed: one end may lie deeper than the mean, but not by half."""
    mean, unit = given.get("draft", (1e4, ""))
    return [draft for draft in given.values() if draft[0] <= 1.5 * mean or draft[1] != unit]


def _gap_s(row: RawRow, time: str) -> float:
    """How long after a row's time another is. It is infinite if either is not known."""
    first_s, second_s = seconds(row.cells.get("time", "")), seconds(time)
    return second_s - first_s if first_s and second_s else math.inf


class _CallReader:
    def __init__(self, call_id: str, call: _Call) -> None:
        self._id, self._call = call_id, call
        fields = {"vessel": "vesselName", "imo": "vesselIMONumber", "type": "vesselTypeCode"}
        sizes = {"loa_m": "lengthOverall", "beam_m": "width"}
        self._ship = {name: text_at(call.vessel, key) for name, key in fields.items()}
        self._ship |= {
            f: _texts([call.sizes[key]]) for f, key in sizes.items() if key in call.sizes
        }
        self._ship |= {"locode": text_at(call.said, "UNLocationCode"), "call_id": call_id}

    def rows(self) -> list[RawRow]:
        rows = list(self._at_berths())
        for shift in self._shifts():
            self._put_for_its_halves(shift, rows)
        rows += list(self._without_berth_times(rows))
        if not rows and self._call.said.get("isOmitted") is True:
            rows.append(RawRow(self._call.place, self._ship | {"status": "cancelled"}))
        return rows

    def _is_off(self, service: _Service) -> bool:
        flags = (
            *(service.said.get(flag) for flag in ("isCanceled", "isDeclined")),
            self._call.said.get("isOmitted"),
            self._call.terminals[service.terminal_id].get("isOmitted"),
        )
        return True in flags

    def _row(self, service: _Service, kind: str, time: str, **places: str) -> RawRow:
        drafts = self._call.drafts
        own = [service.id, ""] if drafts.get(service.id) else drafts
        cells = {
            "call_id": service.terminal_id or self._id,
            "kind": kind,
            "status": "cancelled" if self._is_off(service) else "",
            "time": time,
            "draft_m": _texts(draft for owner in own for draft in _drafts(drafts.get(owner, {}))),
        }
        return RawRow(service.place, self._ship | cells | places)

    def _at_berths(self) -> Iterator[RawRow]:
        """The arrivals and departures. A service that is still on replaces a cancelled one."""
        seen = set()
        for service in sorted(self._call.services, key=self._is_off):
            for code, time, location in service.moments() if service.type == "BERTH" else ():
                kind = _BERTH_EVENTS.get(code) or service.phase
                if not (self._is_off(service) and (service.terminal_id, kind) in seen):
                    seen.add((service.terminal_id, kind))
                    berth = text_at(location, "locationName")
                    terminal = text_at(location, "facility", "facilityCode")
                    yield self._row(service, kind, time, berth=berth, terminal=terminal)

    def _shifts(self) -> list[RawRow]:
        """One row for each shift, however many of towage, pilotage and mooring tell of it."""
        shifting = [s for s in self._call.services if s.phase == "shift" and s.type in _UNDER_WAY]
        moments = [(service, *moment) for service in shifting for moment in service.moments()]
        moments.sort(
            key=lambda m: (
                self._is_off(m[0]),
                not m[2],
                m[1] == "CMPL",
                _UNDER_WAY.index(m[0].type),
            )
        )
        shifts: list[RawRow] = []
        for service, code, time, location in moments:
            # Mooring at the new berth starts as the shift ends.
            is_end = code == "CMPL" or service.type == "MOORING"
            end = (
                "other_berths"
                if service.type == "MOORING"
                else "to_berth"
                if is_end
                else "from_berth"
            )
            latest_s = _SAME_PASSAGE_S if is_end else _SAME_START_S
            near = [s for s in shifts if not time or -_SAME_START_S <= _gap_s(s, time) <= latest_s]
            if not near:
                shifts.append(self._row(service, "shift", time))
            cells = min(near or shifts[-1:], key=lambda shift: abs(_gap_s(shift, time))).cells
            if not (near and self._is_off(service)):
                cells[end] = cells.get(end) or text_at(location, "locationName")
        return [
            shift
            if shift.cells["time"] or shift.cells["status"]
            else RawRow(shift.place, shift.cells, "is a shift with no time. Add its timestamp.")
            for shift in shifts
        ]

    def _put_for_its_halves(self, shift: RawRow, rows: list[RawRow]) -> None:
        """Add a shift, in place of a departure from one berth and an arrival at the next."""

        def half(kind: str, earliest_s: float, latest_s: float) -> RawRow | None:
            live = (row for row in rows if row.cells["kind"] == kind and not row.cells["status"])
            return next(
                (r for r in live if earliest_s <= _gap_s(shift, r.cells["time"]) <= latest_s), None
            )

        leaving, coming = (
            half("departure", -_SAME_START_S, _SAME_START_S),
            half("arrival", 0, _SAME_PASSAGE_S),
        )
        if (
            leaving
            and coming
            and _gap_s(leaving, coming.cells["time"]) >= 0
            and not shift.cells["status"]
        ):
            for row, end in ((leaving, "from_berth"), (coming, "to_berth")):
                shift.cells[end] = row.cells["berth"] or shift.cells.get(end, "")
                rows.remove(row)
        rows.append(shift)

    def _without_berth_times(self, rows: list[RawRow]) -> Iterator[RawRow]:
        """A faulty row for each passage with a pilot or tugs that no other row accounts for."""
        kinds = {row.cells["kind"] for row in rows}
        for service in self._call.services:
            kind = service.phase or ("arrival" if service.type == "PILOT_BOARDING_PLACE" else "")
            times = [time for _, time, _ in service.moments() if time]
            is_near = any(abs(_gap_s(row, t)) <= _SAME_PASSAGE_S for row in rows for t in times)
            is_told = kind in kinds or (not kind and rows and (is_near or not times))
            if (
                service.type in _UNDER_WAY
                and service.type != "MOORING"
                and not (is_told or self._is_off(service))
            ):
                kinds.add(kind)
                missing = f"BERTH time of {kind}" if kind else "BERTH time near theirs"
                fault = f"has a pilot or tugs but no {missing}. Add that event."
                yield RawRow(service.place, self._ship | {"kind": kind}, fault)
