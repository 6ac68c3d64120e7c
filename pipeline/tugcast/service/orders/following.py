"""The entries that the service makes by itself: bookings, advice, alerts and measured wind.

They are copied into the log as they come, since runs, alerts and readings all expire.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection, select

from tugcast.logbook.amendments import has_moved
from tugcast.logbook.entries import Advice, Detail, Listing, Measured, Told
from tugcast.logbook.record import THINNED_FROM_BYTES, Record
from tugcast.service.alerting.wording import told_as
from tugcast.service.measured_wind.recent import recent_wind
from tugcast.service.orders.facts import Booked, advice_of, booked_in, shortened
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log, ports
from tugcast.service.store.amendments import SERVICE
from tugcast.service.store.database import now
from tugcast.service.store.tables import audit, notices
from tugcast.units import KNOT_MS

# An anemometer's recent readings reach back this far, and its last ones may come this late.
_READINGS_KEPT, _READINGS_LATE = timedelta(days=2), timedelta(minutes=30)
_TELLING_WIND_KN = 3
_HOUR, _LAST_HOURS = timedelta(hours=1), timedelta(hours=6)
# From this size on, a record takes alerts only in its movement's last hours.
_FULL_BYTES = 11_000
_LONGEST_MESSAGE = 400
_TIMES = {"booked_time", "fast_at", "let_go_at"}


@dataclass(frozen=True)
class NewEntry:
    """An entry that the log lacks."""

    movement_id: str | None
    detail: Detail
    call_number: int | None = None
    columns: Mapping[str, object] = field(default_factory=dict)


def take_down(connection: Connection, port: str, new: Collection[NewEntry]) -> None:
    """Add entries in the service's own name."""
    for each in new:
        log.add(
            connection, port, SERVICE, each.movement_id, each.detail, each.call_number, each.columns
        )


def catch_up(connection: Connection, served: ServedPort, ids: Collection[str]) -> dict[str, Booked]:
    """Take down what is known of these movements, as someone is about to act on it.

    Returns every movement of the port, or none while its files cannot be read.
    """
    booked = booked_now(connection, served)
    records = log.records_of(connection, served.id, ids)
    asked = {name: booked[name] for name in ids if name in booked}
    new = [*_of_movements(connection, served, asked, records, is_acted_on=True)]
    take_down(connection, served.id, [*new, *_alerts(connection, served, records)])
    return booked


def lacking(connection: Connection, served: ServedPort) -> list[NewEntry]:
    """Find all that the log has yet to take down."""
    booked, since = booked_now(connection, served), now() - _READINGS_KEPT
    recent = log.records_due(connection, served.id, since)
    records = {each.movement_id: each for each in recent}
    coming = {name: b for name, b in booked.items() if not b.listing.ends or b.listing.ends > since}
    records |= log.records_of(connection, served.id, coming.keys() - records.keys())
    new = [*_of_movements(connection, served, coming, records, is_acted_on=False)]
    for name, record in records.items():
        listing = record.listing
        is_dropped = booked and name not in booked and listing.due and listing.due > now()
        if is_dropped and not (listing.left_out or record.done):
            gone = listing.model_copy(update={"left_out": "no_longer_listed"})
            new.append(NewEntry(name, gone))
    for record in recent:
        new += _measured(connection, served, record)
    return [*new, *_alerts(connection, served, records)]


def booked_now(connection: Connection, served: ServedPort) -> dict[str, Booked]:
    """Every movement of a served port, or none while its files cannot be read."""
    with suppress(RefusedError):
        return booked_in(served.port(connection))
    return {}


def _of_movements(
    connection: Connection,
    served: ServedPort,
    booked: Mapping[str, Booked],
    records: Mapping[str, Record],
    *,
    is_acted_on: bool,
) -> Iterator[NewEntry]:
    latest = served.latest(connection)
    # A run that is behind would put an order that has been replaced after its replacement.
    is_behind = bool(latest and latest.revision < ports.revision(connection, served.id))
    for name, each in booked.items():
        movement = each.in_run(latest.movements.get(name)) if latest else None
        advice = None
        is_usable = is_acted_on or not is_behind
        if latest and movement and is_usable and not movement.is_outside_horizon:
            advice = advice_of(movement, latest.run)
        record = records.get(name)
        if not (record or advice or is_acted_on):
            continue
        if record is None or each.follows(record, now()):
            record = Record(name, record.call_number + 1 if record else 1, [])
        if record.done:
            continue
        if _is_rebooked(record, each.listing, is_acted_on):
            yield NewEntry(name, each.listing, record.call_number)
        if advice and is_behind:
            advice = advice.model_copy(update={"ordered": None, "order_enough": None})
        if advice and _is_news(record, advice, is_acted_on):
            yield NewEntry(name, advice, record.call_number)


def _is_rebooked(record: Record, listing: Listing, is_acted_on: bool) -> bool:
    old = record.listing
    if old.model_dump(exclude=_TIMES) != listing.model_dump(exclude=_TIMES):
        return True
    if is_acted_on or record.size_bytes < THINNED_FROM_BYTES:
        return has_moved(old, listing)
    return has_moved(old, listing, max(_HOUR, _lead(record) / 4))


def _lead(record: Record) -> timedelta:
    return max((record.listing.due or now()) - now(), timedelta(0))


def _is_news(record: Record, new: Advice, is_acted_on: bool) -> bool:
    """Whether advice is worth an entry. A long record takes one each time the wait has halved."""
    old, entry = record.advice, record.last_entry(Advice.action)
    if not (old and entry):
        return True
    verdicts = [(a.status, a.tugs and a.tugs.tug_count, a.guideline_tugs) for a in (old, new)]
    wind_change_kn = abs((old.wind_kn or 0) - (new.wind_kn or 0))
    if is_acted_on:
        return verdicts[0] != verdicts[1] or old.tugs != new.tugs or wind_change_kn >= 1
    age, lead = now() - entry.made_at, _lead(record)
    is_last_word = lead <= _HOUR <= 2 * age and new.issued_at != old.issued_at
    orders = [(a.ordered, a.order_enough) for a in (old, new)]
    has_changed = verdicts[0] != verdicts[1] or orders[0] != orders[1]
    has_changed = has_changed or wind_change_kn >= _TELLING_WIND_KN
    has_room = record.size_bytes < THINNED_FROM_BYTES or age >= max(lead, _HOUR / 4)
    return is_last_word or (has_changed and has_room)


def _alerts(
    connection: Connection, served: ServedPort, records: Mapping[str, Record]
) -> Iterator[NewEntry]:
    """Copy the notices since the last that was copied, whose number is its entry's subject."""
    copied = select(audit.c.subject).filter_by(port=served.id, action=Told.action)
    last = int(connection.scalar(copied.order_by(audit.c.id.desc()).limit(1)) or 0)
    newer = notices.select().filter_by(port=served.id).where(notices.c.id > last)
    for notice in connection.execute(newer.order_by(notices.c.id)).all():
        record = records.get(notice.movement_id)
        size_bytes = record.size_bytes if record else 0
        is_early = notice.time and notice.time - notice.made_at > _LAST_HOURS
        if size_bytes > _FULL_BYTES and is_early:
            continue
        message = shortened(served.plain(notice.message), _LONGEST_MESSAGE)
        if notice.event == "reminder" or size_bytes > THINNED_FROM_BYTES:
            message = ""
        told = Told(event=notice.event, kind=notice.kind, headline=told_as(notice), message=message)
        columns = {"subject": str(notice.id), "made_at": notice.made_at}
        yield NewEntry(notice.movement_id, told, None, columns)


def _measured(connection: Connection, served: ServedPort, record: Record) -> Iterator[NewEntry]:
    """Take the strongest wind of a job that is over, once."""
    times = record.done if record.done and record.done.let_go_at else record.listing
    start, end = times.fast_at, times.let_go_at
    if not (start and end) or record.listing.left_out or record.last_entry(Measured.action):
        return
    if not (served.settings.anemometer and end + _READINGS_LATE < now() < end + _LAST_HOURS * 4):
        return
    basins = served.settings.basin
    own = [each for each in basins if record.listing.basin in (each.name, each.id)]
    winds = {
        wind.state.name: wind.readings.ten_minute_means()
        for basin in own or basins
        for wind in recent_wind(connection, served, basin.id, now().timestamp())
    }
    for name, readings in winds.items():
        during = readings.between(*_with_margin(start, end))
        if np.isfinite(during.speed_ms).any():
            gust_kn = np.fmax.reduce(during.gust_ms) / KNOT_MS
            measured = Measured(
                anemometer=name,
                mean_kn=round(np.nanmax(during.speed_ms) / KNOT_MS, 1),
                gust_kn=round(gust_kn, 1) if np.isfinite(gust_kn) else None,
            )
            yield NewEntry(record.movement_id, measured, record.call_number)


def _with_margin(start: datetime, end: datetime) -> tuple[float, float]:
    """Widen a job to an hour, so that a sensor which reads hourly has a reading in it."""
    margin = max((_HOUR - (end - start)) / 2, timedelta(0))
    return (start - margin).timestamp(), (end + margin).timestamp()
