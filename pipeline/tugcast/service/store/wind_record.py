"""The track record: two years of readings and of forecast wind, packed many values to a row."""

import zlib
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

import numpy as np
from sqlalchemy import Connection, func, inspect, select

from tugcast.arrays import Floats
from tugcast.metocean.measured.readings import Readings
from tugcast.service.store import tables
from tugcast.track_record.past_forecasts import PastForecasts
from tugcast.units import DAY_S

KEPT_FOR = timedelta(days=731)
# What each field is multiplied by before it is rounded. Stored rows depend on these.
_READING_SCALES = (1, 100, 1, 100)
_FORECAST_SCALES = (1, 1, 100, 1, 100, 1)
_UNKNOWN = 2**29


def _pack(columns: Floats, scales: Sequence[int], from_s: float) -> bytes:
    """Fields shaped (field, value), the first a time, as compressed steps between whole numbers."""
    scaled = columns * np.array(scales)[:, None]
    scaled[0] -= from_s
    whole = np.nan_to_num(scaled.clip(1 - _UNKNOWN, _UNKNOWN - 1), nan=_UNKNOWN).round()
    return zlib.compress(np.diff(whole, prepend=0).astype("<i4").tobytes())


def _unpack(packed: bytes, scales: Sequence[int], from_s: float) -> Floats:
    whole = np.frombuffer(zlib.decompress(packed), "<i4").reshape(len(scales), -1).cumsum(axis=1)
    columns = np.where(whole == _UNKNOWN, np.nan, whole) / np.array(scales)[:, None]
    columns[0] += from_s
    return np.asarray(columns)


def _day(time_s: float) -> date:
    return datetime.fromtimestamp(time_s, UTC).date()


def _day_of_readings(day: date, packed: bytes) -> Readings:
    return Readings(*_unpack(packed, _READING_SCALES, DAY_S * (day - _day(0)).days))


def is_kept(connection: Connection) -> bool:
    """Whether the store has a track record. One that an earlier release serves may have none."""
    return inspect(connection).has_table(tables.readings.name)


def save_readings(connection: Connection, port: str, anemometer: str, new: Readings) -> None:
    """Add readings, in place of any for the same times. A minute keeps its last and top gust."""
    table, days = tables.readings, new.times_s // DAY_S
    for number in np.unique(days).tolist():
        key = {"port": port, "anemometer": anemometer.casefold(), "day": _day(number * DAY_S)}
        before = connection.scalar(select(table.c.packed).filter_by(**key))
        earlier = [_day_of_readings(_day(number * DAY_S), before)] if before else []
        day = Readings.joined([*earlier, new[days == number]])
        firsts = np.unique(day.times_s // 60, return_index=True)[1]
        columns = day.columns[:, np.append(firsts[1:], len(day)) - 1]
        columns[0], columns[3] = columns[0] // 1, np.fmax.reduceat(day.gust_ms, firsts)
        packed = _pack(columns, _READING_SCALES, number * DAY_S)
        if before is None:
            connection.execute(table.insert().values(**key, packed=packed))
        elif packed != before:
            connection.execute(table.update().filter_by(**key).values(packed=packed))


def load_readings(
    connection: Connection, port: str, anemometer: str, from_s: float = 0
) -> Readings:
    """An anemometer's readings from a time on, as it gave them."""
    table = tables.readings
    query = select(table.c.day, table.c.packed).filter_by(
        port=port, anemometer=anemometer.casefold()
    )
    rows = connection.execute(query.where(table.c.day >= _day(from_s)))
    return Readings.joined(_day_of_readings(*row) for row in rows).between(from_s, np.inf)


def last_forecast_at(
    connection: Connection, port: str, basin: str, up_to: datetime
) -> datetime | None:
    """When a basin's forecast was last kept, up to a time."""
    made_at = tables.past_forecasts.c.made_at
    query = select(func.max(made_at)).filter_by(port=port, basin=basin).where(made_at <= up_to)
    last: datetime | None = connection.scalar(query)
    return last


def save_forecast(
    connection: Connection, port: str, basin: str, made_at: datetime, wind: PastForecasts
) -> None:
    """Keep a basin's wind as it was forecast at one time."""
    made_at = made_at.replace(microsecond=0)
    packed = _pack(wind.columns, _FORECAST_SCALES, made_at.timestamp())
    row = {"port": port, "basin": basin, "made_at": made_at, "packed": packed}
    connection.execute(tables.past_forecasts.insert().values(row))


def load_forecasts(
    connection: Connection, port: str, basin: str, from_s: float = 0
) -> PastForecasts:
    """A basin's wind in every forecast that was kept from a time on, oldest first."""
    table = tables.past_forecasts
    query = select(table.c.made_at, table.c.packed).filter_by(port=port, basin=basin)
    query = query.where(table.c.made_at >= datetime.fromtimestamp(from_s, UTC))
    parts = [
        _unpack(packed, _FORECAST_SCALES, made_at.timestamp())
        for made_at, packed in connection.execute(query.order_by(table.c.made_at))
    ]
    return PastForecasts(*np.hstack([np.empty((len(_FORECAST_SCALES), 0)), *parts]))


def expire(connection: Connection, port: str, now: datetime) -> None:
    """Delete what is over two years old."""
    readings, forecasts, before = tables.readings, tables.past_forecasts, now - KEPT_FOR
    connection.execute(readings.delete().filter_by(port=port).where(readings.c.day < before.date()))
    connection.execute(forecasts.delete().filter_by(port=port).where(forecasts.c.made_at < before))
