"""The zone of a forecast's times: what the file says, what the port sets, and which one holds."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.hints import Hints, contradiction

SET_ZONE = 'Set timezone to the zone that they are in, like "Europe/Lisbon" or "UTC".'

_NO_ZONE = datetime(1970, 1, 1)  # noqa: DTZ001 (the start of a clock's own count)
_STANDARD = re.compile(r"\blst\b|\b(standard|std) time")
_DAYLIGHT = re.compile(r"\bldt\b|or (daylight|summer)|(adjusted|corrected) for")


def zone_in(text: str) -> tzinfo | None:
    """The zone that some words name for certain."""
    if m := re.search(r"(?:utc|gmt) ?([+-])(\d\d?)(?::?(\d\d))?", text.lower()):
        return timezone(int(m[1] + "1") * timedelta(hours=int(m[2]), minutes=int(m[3] or 0)))
    if text in available_timezones():
        return ZoneInfo(text)
    return UTC if re.search(r"\b(utc|gmt)\b", text.lower()) else None


def choose_zone(
    hints: Hints, stated: tzinfo | None, said: str, clock_s: Floats
) -> tuple[tzinfo | None, str]:
    """The zone to read some times in, and a warning if the setting and the file disagree on them.

    `said` is the file's own words, and `stated` the zone that they name, if any. `clock_s` is what
    the clock read, in seconds since its own 1970. Where the file says "local standard time", the
    setting says where, and its summer time is left out.
    """
    if not hints.timezone:
        return stated, ""
    zone: tzinfo = ZoneInfo(hints.timezone)
    known_s = clock_s[np.isfinite(clock_s)]
    if not known_s.size:
        return zone, ""
    some_s = np.linspace(known_s.min(), known_s.max(), 24)
    if stated is None and _STANDARD.search(said.lower()) and not _DAYLIGHT.search(said.lower()):
        seasons_s = some_s[0] + np.arange(4) * 8e6
        return timezone(timedelta(seconds=offsets_s(seasons_s, zone).min())), ""
    if stated is not None and (offsets_s(some_s, stated) != offsets_s(some_s, zone)).any():
        return zone, contradiction("timezone", hints.timezone, said)
    return zone, ""


def offsets_s(clock_s: Floats, zone: tzinfo) -> Floats:
    """How far a zone's clocks are ahead of UTC when they read each time."""

    def offset_s(one_s: float) -> float:
        if not abs(one_s) < 6e10:
            return np.nan
        return (zone.utcoffset(_NO_ZONE + timedelta(seconds=one_s)) or timedelta()).total_seconds()

    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(clock_s.shape, fixed.total_seconds())
    return np.array(list(map(offset_s, clock_s.ravel().tolist()))).reshape(clock_s.shape)


def model_offsets_s(clock_s: Floats, zone: tzinfo) -> Floats:
    """As `offsets_s`, for a model's steps, shaped (run, step).

    Steps that run evenly through a change of the clocks kept the offset that they began with.
    """
    offsets = offsets_s(clock_s, zone)
    for row_s, row in zip(clock_s, offsets, strict=True):
        if row_s.size > 2 and np.ptp(np.diff(row_s)) == 0:
            row[:] = row[0]
    return offsets
