"""The time that an order covers, and how its times are written."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tugcast.errors import InputError
from tugcast.planning.results import Cause, Listed, Movement, Run, local_time, moment
from tugcast.port.settings.service import ServiceSettings
from tugcast.wording import stamp, zone_name

DAY = timedelta(days=1)
_NOON_H = 12
# The next order may be late, and its first tugs need notice.
_OVERLAP_H = 5


def service_settings(run: Run) -> ServiceSettings:
    """The [service] settings with which the run was made."""
    return ServiceSettings.model_validate(run.settings.get("service", {}))


def horizon_end(issued_at: datetime, horizon_days: float) -> datetime:
    """The end of a horizon that starts at `issued_at`, in UTC."""
    return issued_at.astimezone(UTC) + horizon_days * DAY


def run_end(run: Run) -> datetime:
    """The end of the run's horizon, in UTC."""
    return horizon_end(run.issued_at, run.settings["port"]["horizon_days"])


def check_day(day: date, issued_at: datetime, end: datetime, zone: ZoneInfo) -> None:
    """Refuse a day of which a run from `issued_at` to `end` holds nothing."""
    first, last = (t.astimezone(zone).date() for t in (issued_at, end - timedelta(seconds=1)))
    if not first <= day <= last:
        side, edge, moment = ("before", "starts", issued_at)
        if day > last:
            side, edge, moment = ("after", "ends", end)
        raise InputError(
            f"{day} is {side} the forecast, which {edge} on "
            f"{moment.astimezone(zone):%Y-%m-%d at %H:%M %Z}. Choose a day from {first} to {last}."
        )


def on_clock(day: date, hours: int, zone: ZoneInfo) -> datetime:
    """The time so many hours into a day by the wall clock, with a fixed offset."""
    wall = datetime.combine(day, time(), zone) + timedelta(hours=hours)
    return local_time(wall.timestamp(), zone)


def order_time(listed: Listed) -> datetime | None:
    """Give the time that an order goes by: when the tugs must be fast, where that is known."""
    return (listed.tugs_fast_at if isinstance(listed, Movement) else None) or moment(listed)


def is_past(movement: Movement, run: Run) -> bool:
    """Whether the movement's time had passed when the run was made.

    A row at fault has its own cause, however long ago it was booked for.
    """
    at = moment(movement)
    if movement.cause is not Cause.INPUT or at is None:
        return movement.cause is Cause.PAST
    if movement.time_confirmed:
        return at < run.issued_at
    return at.date() < run.issued_at.date()


@dataclass(frozen=True)
class Period:
    """The time that one day's order covers, on the port's clock."""

    day: date
    zone: ZoneInfo
    start: datetime
    end: datetime

    @classmethod
    def of(cls, run: Run, day: date) -> "Period":
        """The day, and the next one until noon or until well after the next order is due."""
        zone = ZoneInfo(run.timezone)
        issued = run.issued_at.astimezone(zone)
        due_h = max(service_settings(run).report_at.hour, issued.hour * (issued.date() == day))
        end = on_clock(day + DAY, max(_NOON_H, due_h + _OVERLAP_H), zone)
        return cls(day, zone, on_clock(day, 0, zone), end)

    def holds(self, listed: Listed) -> bool:
        """Whether the movement belongs on this order.

        A row with no readable time may be for any day, so every order holds it.
        """
        times = [each for each in (moment(listed), listed.booked_time, order_time(listed)) if each]
        return not times or any(self.start <= each < self.end for each in times)

    @property
    def dates(self) -> list[date]:
        last = self.local(self.end - timedelta(seconds=1)).date()
        return [self.day + n * DAY for n in range((last - self.day).days + 1)]

    @property
    def changes_clock(self) -> bool:
        before = self.local(self.start - timedelta(seconds=1))
        return before.utcoffset() != self.end.utcoffset()

    def local(self, at: datetime) -> datetime:
        return at.astimezone(self.zone)

    def zone_at(self, at: datetime) -> str:
        return zone_name(at, self.zone)

    def clock(self, at: datetime) -> str:
        """A time of day, with its zone wherever the heading's would not do."""
        plain = not self.changes_clock and self.local(at).utcoffset() == self.start.utcoffset()
        return f"{self.local(at):%H:%M}" + ("" if plain else f" {self.zone_at(at)}")

    def dated(self, at: datetime) -> str:
        return f"{self.local(at):%a %d %b} {self.clock(at)}"

    def stamp(self, at: datetime) -> str:
        return stamp(at, self.zone)

    def when(self, listed: Listed) -> str:
        if (at := moment(listed)) is None:
            return "No readable time"
        return self.dated(at) if listed.time_confirmed else f"{self.local(at):%a %d %b} TBC"
