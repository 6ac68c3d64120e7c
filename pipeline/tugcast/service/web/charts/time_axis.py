"""The stretch of time that a page shows, which all its charts share."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from tugcast.publish.daily_order.period import DAY, on_clock
from tugcast.service.store.runs import StoredRun
from tugcast.units import HOUR_S

_HOURS_PER_DIVISION = 3


@dataclass(frozen=True)
class Division:
    """A day of the week, or some hours of one day."""

    start: datetime
    left: float
    width: float


@dataclass(frozen=True)
class TimeAxis:
    """The span of time across a page's charts: the whole run, or one day of it."""

    start_s: float
    end_s: float
    zone: ZoneInfo
    day: date | None = None

    @classmethod
    def of(cls, stored: StoredRun, day: date | None = None) -> "TimeAxis":
        """The whole run, or one of its days. An address may outlive its day, and shows the run."""
        hours, zone = stored.details.hours, ZoneInfo(stored.run.timezone)
        whole = cls(hours[0].timestamp(), hours[-1].timestamp() + HOUR_S, zone)
        if day is None or day not in whole.days:
            return whole
        start, end = (on_clock(each, 0, zone).timestamp() for each in (day, day + DAY))
        return cls(start, end, zone, day)

    @property
    def days(self) -> list[date]:
        first, last = (
            datetime.fromtimestamp(time_s, self.zone).date()
            for time_s in (self.start_s, self.end_s - 1)
        )
        return [first + n * DAY for n in range((last - first).days + 1)]

    def x(self, at: datetime) -> float:
        """A time's place as a percentage of the width: outside 0 to 100 if it is not shown."""
        return round(100 * (at.timestamp() - self.start_s) / (self.end_s - self.start_s), 3)

    def holds(self, at: datetime | None) -> bool:
        return at is not None and self.start_s <= at.timestamp() < self.end_s

    def span(self, start: datetime, end: datetime) -> tuple[float, float] | None:
        """The left edge and the width of what is shown of it."""
        left, right = max(self.x(start), 0), min(self.x(end), 100)
        return (left, round(right - left, 3)) if right > left else None

    def edges(self, hours: list[datetime]) -> list[float]:
        return [self.x(hour) for hour in (*hours, hours[-1] + timedelta(hours=1))]

    @property
    def divisions(self) -> list[Division]:
        if self.day:
            starts = [on_clock(self.day, h, self.zone) for h in range(0, 25, _HOURS_PER_DIVISION)]
        else:
            starts = [on_clock(day, 0, self.zone) for day in (*self.days, self.days[-1] + DAY)]
        return [
            Division(start, *span)
            for start, end in pairwise(starts)
            if (span := self.span(start, end))
        ]

    def rules(self, now: datetime, booked: datetime | None = None) -> str:
        """A CSS image with a line between divisions, and heavier ones at these two times."""

        def upright(x: float, colour: str, width_px: int) -> str:
            return f"linear-gradient(var({colour}) 0 0) {x}% 0 / {width_px}px 100% no-repeat"

        marked = {"--now": now, "--ink": booked}
        heavy = [
            upright(self.x(at), name, 2) for name, at in marked.items() if at and self.holds(at)
        ]
        return ",".join(heavy + [upright(d.left, "--divide", 1) for d in self.divisions[1:]])
