"""The zone of a forecast's times: what the file says, what the port sets, and which one holds."""

from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.zones import has_several_meanings, zone_named
from tugcast.metocean.hints import Hints, contradiction

SET_ZONE = 'Set timezone to the zone that they are in, like "Europe/Lisbon" or "UTC".'

_NO_ZONE = datetime(1970, 1, 1)  # noqa: DTZ001 (the start of a clock's own count)


def set_zone(hints: Hints) -> tzinfo | None:
    """The zone of the `timezone` setting."""
    return ZoneInfo(hints.timezone) if hints.timezone else None


def named_zone(name: str, hints: Hints) -> tzinfo:
    """Give the zone that a file names. Letters such as EST mean what they do in the port."""
    local = set_zone(hints)
    if local is None and hints.port_timezone and name != "lst" and has_several_meanings(name):
        local = ZoneInfo(hints.port_timezone)
    return zone_named(name, local)


def choose_zone(hints: Hints, name: str | None, clock_s: Floats) -> tuple[tzinfo | None, str]:
    """The zone to read some times in, and a warning if the setting and the file disagree on them.

    `name` is the file's own zone, as `stated_zone` gives it. `clock_s` is what the clock read, in
    seconds since its own 1970. Where the file says "local standard time" or EST, the setting
    only says where, and the offset holds all year. Raises `InputError` if the file's zone
    alone is not certain.
    """
    zone = set_zone(hints)
    try:
        stated = named_zone(name, hints) if name else None
    except InputError as error:
        if zone is None:
            raise UnsaidError(str(error), SET_ZONE) from None
        return zone, ""
    if zone is None or stated is None or has_several_meanings(name or ""):
        return stated or zone, ""
    known_s = clock_s[np.isfinite(clock_s)]
    some_s = np.linspace(known_s.min(), known_s.max(), 24) if known_s.size else known_s
    if (offsets_s(some_s, stated) != offsets_s(some_s, zone)).any():
        said = name if name and "/" in name else str(name).upper()
        return zone, contradiction("timezone", hints.timezone, said)
    return zone, ""


def offsets_s(clock_s: Floats, zone: tzinfo, fold: int = 0) -> Floats:
    """How far a zone's clocks are ahead of UTC when they read each time, first or (`fold`) last."""

    def offset_s(one_s: float) -> float:
        if not abs(one_s) < 6e10:
            return np.nan
        time = (_NO_ZONE + timedelta(seconds=one_s)).replace(fold=fold)
        return (zone.utcoffset(time) or timedelta()).total_seconds()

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
