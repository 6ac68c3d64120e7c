"""A tug's working hours, like 'Mon-Fri 06:00-22:00; Sat 0800-1200'."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo

from tugcast.inputs.tables.words import fold

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_ALWAYS = {"24", "24h", "24hr", "24hrs", "24hours", "247", "24x7", "h24", "always", "any"}
_NAMED_DAYS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_CLOCK = r"(\d\d?)(?:[:.h]?(\d\d))? ?([ap]m)?h?"
_DAY = rf"(?:{'|'.join(_DAYS)})[a-z]*\.?"
_SHIFT = re.compile(
    rf"(?P<days>{_DAY}(?: ?[-,/& ] ?{_DAY})*)?[: ]*(?:{_CLOCK} ?- ?{_CLOCK}|24 ?h)(?: ?lt)?[;,/& ]*"
)


@dataclass(frozen=True)
class Shift:
    """One stretch of working hours.

    Minutes from the midnight that starts one of `weekdays`. It may end on the next day.
    """

    weekdays: frozenset[int]
    start_min: int
    end_min: int


def read_hours(text: str) -> list[Shift]:
    """The shifts in a text, or none for a tug that always works. Raises `ValueError`."""
    if fold(text) in _ALWAYS:
        return []
    plain = re.sub(r"[\u2010-\u2015]| to ", "-", " ".join(text.casefold().split()))
    plain = re.sub("|".join(_NAMED_DAYS), lambda word: _NAMED_DAYS[word[0]], plain)
    shifts, position, weekdays = [], 0, frozenset(range(7))
    while position < len(plain):
        match = _SHIFT.match(plain, position)
        start, end = (
            (_minutes(*match.groups()[1:4]), _minutes(*match.groups()[4:]))
            if match and match[2]
            else (0, 1440)
        )
        if not match or max(start, end) > 1440:
            raise ValueError(f"'{text}' is no working hours. Write them like Mon-Fri 06:00-22:00.")
        if match[2] and end < start <= 720 and not (match[7] or match[5].startswith("0")):
            raise ValueError(
                f"'{text}' could end in the afternoon or at night. Use a 24-hour clock."
            )
        weekdays = _weekdays(match["days"]) if match["days"] else weekdays
        shifts.append(Shift(weekdays, start, end + 1440 * (end <= start)))
        position = match.end()
    return shifts


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return 60 * hours + int(minute or 0) + 1441 * (int(minute or 0) > 59)


def _weekdays(text: str) -> frozenset[int]:
    days: set[int] = set()
    for first, last in re.findall(r"([a-z]{3})[a-z.]*(?: ?- ?([a-z]{3})[a-z.]*)?", text):
        start = _DAYS.index(first)
        days |= {(start + n) % 7 for n in range((_DAYS.index(last or first) - start) % 7 + 1)}
    return frozenset(days)


def off_duty(
    shifts: list[Shift], first_s: float, last_s: float, zone: tzinfo
) -> Iterator[tuple[float, float]]:
    """The spans between two times that no shift covers, by the port's clocks."""
    day = datetime.fromtimestamp(first_s, zone).date() - timedelta(days=1)
    midnights = (
        datetime.combine(day + timedelta(days=n), time(), zone)
        for n in range(int((last_s - first_s) // 86400) + 3)
    )
    worked = sorted(
        tuple((midnight + timedelta(minutes=m)).timestamp() for m in (s.start_min, s.end_min))
        for midnight in midnights
        for s in shifts
        if midnight.weekday() in s.weekdays
    )
    reached_s = first_s
    for start_s, end_s in [*worked, (last_s, last_s)] if shifts else ():
        if reached_s < min(start_s, last_s):
            yield reached_s, min(start_s, last_s)
        reached_s = max(reached_s, end_s)
