"""Times as people type and read them. Inside, a time is seconds since 1970 in UTC."""

import re
from datetime import UTC, datetime, tzinfo

from tugcast.errors import InputError

_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:T| +)(\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?)"
    r" *(Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def written_time(text: str) -> datetime:
    """A year-first date and time, with a zone only if it has an offset."""
    match = _YEAR_FIRST.fullmatch(text.strip())
    if not match:
        raise InputError(
            f"'{text}' is not a year-first date and time. Write it like 2026-03-24 14:30."
        )
    year, month, day, hour, rest, offset = match.groups("")
    offset = offset.upper().replace("UTC", "Z")
    try:
        time = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}{offset}")
    except ValueError as error:
        raise InputError(f"'{text}' is not a real time: {error}. Correct it.") from None
    if not 1900 <= time.year <= 2200:
        raise InputError(f"'{text}' is outside the years 1900 to 2200. Correct the year.")
    return time


def parse_time(text: str, zone: tzinfo) -> datetime:
    """Read a year-first date and time, which is in `zone` unless it has an offset."""
    time = written_time(text)
    return time.astimezone(UTC) if time.tzinfo else place_in_zone(time, zone, text)


def place_in_zone(time: datetime, zone: tzinfo, text: str) -> datetime:
    """A time on the clocks of `zone`, in UTC. `text` is how it was written."""
    first, second = time.replace(tzinfo=zone), time.replace(tzinfo=zone, fold=1)
    if first.timestamp() > second.timestamp():
        raise InputError(
            f"'{text}' does not exist in {zone}: the clocks go forward over it. Correct the time."
        )
    if first.timestamp() < second.timestamp():
        raise InputError(
            f"'{text}' happens twice in {zone}, as the clocks go back. "
            f"Write {first.isoformat(' ', 'minutes')} or {second.isoformat(' ', 'minutes')}."
        )
    return first.astimezone(UTC)


def utc_text(time_s: float) -> str:
    """A time for a message."""
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M} UTC"
