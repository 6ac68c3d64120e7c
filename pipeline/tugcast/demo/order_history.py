"""Two invented months of orders for Port Alder, from the advice to what was done."""

import random
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from tugcast.logbook import entries
from tugcast.logbook.amendments import next_message
from tugcast.logbook.entries import Advice, Answer, Detail, Done, Entry, Job, Listing, Team
from tugcast.logbook.wording import team_words
from tugcast.planning.results import Status
from tugcast.port.loading import PortFiles
from tugcast.port.records import RegisteredShip

_MOVEMENTS, _HOURS_APART = 180, 8
_PLANNER, _TOWAGE, _SERVICE = "Duty planner (synthetic)", "Dispatcher (synthetic)", "tugcast"
_HOUR, _MINUTE = timedelta(hours=1), timedelta(minutes=1)
_JOB_MIN, _AWAY_H = 55, 1.25


def order_history(files: PortFiles, now: datetime) -> list[Entry]:
    """Invent the log, oldest first. Its pilots take a tug more than advised for car carriers."""
    ships = [row.record for row in files.vessels.rows if row.record]
    hour = now.astimezone(ZoneInfo(files.settings.port.timezone)).replace(
        minute=0, second=0, microsecond=0
    )
    found: list[Entry] = []
    for number in range(_MOVEMENTS):
        fast_at = hour - _HOUR * (4 + _HOURS_APART * (_MOVEMENTS - 1 - number))
        found += _Story(files, number, ships[number % len(ships)], fast_at).entries()
    return sorted(found, key=lambda entry: entry.made_at)


class _Story:
    """One movement, with its times counted in hours from when the tugs were first to be fast."""

    def __init__(self, files: PortFiles, number: int, ship: RegisteredShip, at: datetime) -> None:
        self._files, self._number, self._ship, self._at = files, number, ship, at
        self._dice = dice = random.Random(number)
        self._wind_kn = round(dice.triangular(4, 30, 12), 1)
        self._tugs = [tug for tug in files.tugs if not tug.notice_h]
        dice.shuffle(self._tugs)
        self._advised = (ship.loa_m > 150) + (ship.loa_m > 190) + (self._wind_kn > 22)
        self._advised = max(self._advised - bool(ship.stern_thruster_kw), 1)

    def entries(self) -> Iterator[Entry]:
        dice, zone = self._dice, ZoneInfo(self._files.settings.port.timezone)
        listing = self._listing(self._at)
        yield self._entry(-72, _SERVICE, listing)
        yield self._entry(-72, _SERVICE, self._advice(-72, self._wind_kn + dice.uniform(-3, 3)))
        yield self._entry(-20, _SERVICE, self._advice(-20, self._wind_kn))
        team = self._team(self._advised)
        note = ""
        if self._ship.type == "car_carrier" and dice.random() < 0.85:
            team, note = self._team(self._advised + 1), "The pilot asks for one more."
        yield self._order(-20, team, note)
        sent = next_message(None, Job(**dict(listing), tugs=team), zone)
        assert sent is not None
        yield self._entry(-20, _PLANNER, sent)
        if self._number % 15 == 13:
            del self._tugs[0]
            other = self._team(team.tug_count)
            yield from self._refusal(team.fore or team.aft, other)
            team = other
        else:
            yield self._entry(-19.5, _TOWAGE, Answer(number=0, answer="confirmed"))
        if self._number % 9 == 7:
            listing = self._listing(self._at + _HOUR * dice.choice((1, 2)))
            yield self._entry(-9, _SERVICE, listing)
            yield self._entry(-9, _PLANNER, entries.Remark(text="Cargo work is running late."))
        if amendment := next_message(sent, Job(**dict(listing), tugs=team), zone):
            yield self._entry(-8.9, _PLANNER, amendment)
            yield self._entry(-8.5, _TOWAGE, Answer(number=1, answer="confirmed"))
        yield from self._ending(listing, team)

    def _refusal(self, refused: list[str], other: Team) -> Iterator[Entry]:
        answer = Answer(number=0, answer="refused", tugs=refused[:1], note="No crew.")
        yield self._entry(-19.5, _TOWAGE, answer)
        words = f"The towage company has refused {refused[0]}. Order instead: {team_words(other)}."
        told = entries.Told(event="opened", kind="refused", headline="Order refused", message=words)
        # No notice of the store is behind it, so it must not count as one that has been copied.
        yield replace(self._entry(-19.5, _SERVICE, told), subject="0")
        yield self._raw(-19.4, _PLANNER, "acknowledge", {"message": words})
        yield self._order(-9.5, other, "")

    def _ending(self, listing: Listing, team: Team) -> Iterator[Entry]:
        dice = self._dice
        assert listing.fast_at is not None
        fast_at = listing.fast_at + _MINUTE * dice.choice((-5, 0, 0, 0, 5, 5, 5, 25))
        end_h = (fast_at - self._at) / _HOUR + 1.5
        mean_kn = round(max(1.05 * self._wind_kn + dice.gauss(0, 2), 1), 1)
        for sensor in self._files.settings.anemometer:
            wind = entries.Measured(anemometer=sensor.name, mean_kn=mean_kn, gust_kn=1.3 * mean_kn)
            yield self._entry(end_h, _SERVICE, wind)
        view: entries.PilotView = "right"
        if mean_kn > self._wind_kn + 4:
            view = "too_few"
        elif self._ship.type == "cruise" and dice.random() < 0.8:
            view = "too_many"
        # The last job is left for the visitor to close.
        if self._number < _MOVEMENTS - 1:
            used = Team(tug_count=team.tug_count, either=sorted(team.names))
            let_go_at = fast_at + _MINUTE * _JOB_MIN
            done = Done(
                tugs=used,
                fast_at=fast_at,
                let_go_at=let_go_at,
                pilot_view=view,
                cost=self._cost(used),
            )
            yield self._entry(end_h, _TOWAGE, done)

    def _listing(self, fast_at: datetime) -> Listing:
        ship, basins = self._ship, self._files.settings.basin
        return Listing(
            vessel=ship.name,
            ship_type=ship.type,
            loa_m=ship.loa_m,
            kind=("arrival", "departure")[self._number // 10 % 2],
            basin=basins[0 if ship.loa_m > 190 else -1].name,
            booked_time=fast_at + 15 * _MINUTE,
            fast_at=fast_at,
            let_go_at=fast_at + _MINUTE * _JOB_MIN,
        )

    def _team(self, count: int) -> Team:
        names = [tug.name for tug in self._tugs[:count]]
        return Team(tug_count=count, fore=names[: count // 2], aft=names[count // 2 :])

    def _cost(self, team: Team) -> float:
        return _AWAY_H * sum(t.cost_per_hour or 0 for t in self._files.tugs if t.name in team.names)

    def _advice(self, hours: float, wind_kn: float) -> Advice:
        ship, team = self._ship, self._team(self._advised)
        fitting = (
            row.tugs
            for row in self._files.settings.guideline
            if ship.type in (row.type or [ship.type])
            and row.min_loa_m <= ship.loa_m <= row.max_loa_m
            and row.min_wind_kn <= wind_kn <= row.max_wind_kn
        )
        return Advice(
            issued_at=self._at + _HOUR * hours,
            status=Status.ADEQUATE,
            tugs=team,
            guideline_tugs=next(fitting, None),
            cost=self._cost(team),
            wind_kn=round(wind_kn, 1),
            gust_kn=round(1.3 * wind_kn, 1),
            wind_from_deg=200 + self._number % 90,
            forecasts={"synthetic wind": self._at + _HOUR * (hours - 6)},
        )

    def _order(self, hours: float, team: Team, note: str) -> Entry:
        ends = {"ordered_fore": team.fore, "ordered_aft": team.aft}
        cells = {end: " | ".join(names) for end, names in ends.items() if names}
        detail = {"after": cells, "tug_count": team.tug_count, "note": note}
        return self._raw(hours, _PLANNER, "order", detail)

    def _entry(self, hours: float, who: str, detail: Detail) -> Entry:
        return replace(self._raw(hours, who, detail.action, detail.as_json()), due=detail.due)

    def _raw(self, hours: float, who: str, action: str, detail: dict[str, object]) -> Entry:
        name = f"H{self._number + 1:03}"
        return Entry(0, self._at + _HOUR * hours, who, action, name, detail, name, 1)
