"""The hours that a hindcast covers, and their months. All are in UTC."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.inputs.times import parse_time
from tugcast.units import HOUR_S

_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?")


@dataclass(frozen=True)
class Period:
    """Whole hours, from `start_s` up to but not including `end_s`."""

    start_s: float
    end_s: float

    @property
    def start(self) -> datetime:
        return datetime.fromtimestamp(self.start_s, UTC)

    @property
    def end(self) -> datetime:
        return datetime.fromtimestamp(self.end_s, UTC)

    @property
    def last(self) -> datetime:
        return self.end - timedelta(hours=1)

    @property
    def starts_s(self) -> Floats:
        return np.arange(self.start_s, self.end_s, HOUR_S, dtype=np.float64)

    @property
    def hours(self) -> int:
        return round((self.end_s - self.start_s) / HOUR_S)

    def months(self) -> list["Period"]:
        edges_s, first = [self.start_s], self.start
        while (first := _next_month(first)) < self.end:
            edges_s.append(first.timestamp())
        return [Period(*pair) for pair in pairwise([*edges_s, self.end_s])]


def read_period(first: str, last: str) -> Period:
    """The period from --from to --to. A year, month or day counts whole at either end."""
    start_s, end_s = (
        math.ceil(time.timestamp() / HOUR_S) * HOUR_S
        for time in (_span("--from", first)[0], _span("--to", last)[1])
    )
    if end_s <= start_s:
        raise InputError(f"--from {first} --to {last} holds no hour. Give a later --to.")
    return Period(start_s, end_s)


def _span(option: str, text: str) -> tuple[datetime, datetime]:
    try:
        if ":" in text:
            return (time := parse_time(text, UTC)), time
        if not (match := _DATE.fullmatch(text.strip())):
            raise InputError(f"'{text}' is not a date. Write it like 2015, 2015-03 or 2015-03-24.")
        year, month, day = match.groups()
        start = parse_time(f"{year}-{month or 1}-{day or 1} 00:00", UTC)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if day:
        return start, start + timedelta(days=1)
    return start, _next_month(start) if month else start.replace(year=start.year + 1)


def _next_month(time: datetime) -> datetime:
    return datetime(time.year + time.month // 12, time.month % 12 + 1, 1, tzinfo=UTC)
