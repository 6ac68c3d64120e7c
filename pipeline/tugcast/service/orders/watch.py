"""Keeping the log up to date, and the alerts that sent orders call for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, func, select

from tugcast.logbook.entries import Answer, Job
from tugcast.logbook.wording import number_words, team_words, time_words
from tugcast.planning.results import Movement, Status
from tugcast.service.alerting.lifecycle import Alarm
from tugcast.service.alerting.raised import OF_ORDERS, RaisedAlert
from tugcast.service.orders.facts import planned_team
from tugcast.service.orders.following import lacking, take_down
from tugcast.service.orders.jobs import SentJob, sent_jobs
from tugcast.service.orders.unsent import Message, unsent
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort, Standing
from tugcast.service.store import log, runs
from tugcast.service.store.database import now
from tugcast.service.store.tables import notices
from tugcast.wording import and_list, counted, stamp

# An order that is sent at short notice is still given this long to be answered.
_TIME_TO_ANSWER = timedelta(minutes=15)
# A refusal is held back this long at most, for the run that has its replacement.
_TIME_TO_PLAN = timedelta(seconds=60)
_WARNING = timedelta(hours=2)
_LAST_SEEN = WeakKeyDictionary[ServedPort, object]()


def watch_orders(served: ServedPort) -> None:
    """Bring the log and the orders' alerts up to date, once a minute or when there is news."""
    with served.database.read() as connection:
        last_entry = log.last_id(connection, served.id)
        last_notice = connection.scalar(select(func.max(notices.c.id)))
        state = last_entry, last_notice, runs.latest_id(connection, served.id), f"{now():%F%R}"
        if _LAST_SEEN.get(served) == state:
            return
        new, jobs = lacking(connection, served), sent_jobs(connection, served.id)
        found = _raised(connection, served, jobs) if jobs else []
        standing = Alarm(connection, served.id, served.settings, now()).open_alerts()
        said = {row.key: row.message for row in standing if row.kind in OF_ORDERS}
    if new or said != {each.key: each.message for each in found}:
        with served.database.write() as connection:
            if log.last_id(connection, served.id) != last_entry:
                return  # someone has acted meanwhile, so the next look must decide
            take_down(connection, served.id, new)
            over = {job.movement_id for job in jobs if job.is_over or job.done}
            Alarm(connection, served.id, served.settings, now()).follow_orders(found, over)
    _LAST_SEEN[served] = state


def free_until(served: ServedPort, job: Job) -> datetime | None:
    """When it stops being free to cancel a job, if the port gives that notice."""
    hours = served.settings.service.free_cancellation_h
    return job.due - timedelta(hours=hours) if hours and job.due else None


def _raised(connection: Connection, served: ServedPort, jobs: list[SentJob]) -> list[RaisedAlert]:
    standing, changes = served.standing(connection), {}
    with suppress(RefusedError):  # the cycle reports files that cannot be read
        changes = {each.movement_id: each for each in unsent(connection, served, now()).messages}
    return [
        alert
        for job in jobs
        if not (job.done or job.is_over)
        for alert in _Check(served, standing, job, changes.get(job.movement_id)).alerts()
    ]


@dataclass(frozen=True)
class _Check:
    """One sent job, with any change to it that is not yet sent."""

    served: ServedPort
    standing: Standing
    job: SentJob
    change: Message | None

    @property
    def _movement(self) -> Movement | None:
        latest = self.standing.latest
        return latest.movements.get(self.job.movement_id) if latest else None

    @property
    def _is_outdated(self) -> bool:
        """Whether the latest run still counts on a tug that is refused."""
        planned = self._movement.planned_tugs if self._movement else []
        return bool(self.job.answer and set(planned) & set(self.job.answer.tugs))

    def alerts(self) -> Iterator[RaisedAlert]:
        name, sent = self.job.movement_id, self.job.last
        texts = {
            "refused": self._refusal(self.job.answer) if self.job.answer else None,
            "unanswered": self._silence(),
            "cancellation": self._last_chance(),
        }
        for kind, text in texts.items():
            if text:
                message = f"{' '.join(filter(None, (name, sent.job.vessel)))}: {text}"
                facts = [f"number:{sent.number}"]
                if kind == "refused" and self.job.answer:
                    # The first run without those tugs is news, if the alert could not wait for it.
                    facts += self.job.answer.tugs + ([] if self._is_outdated else ["planned"])
                key, ship = f"{kind}:{name}", sent.job.vessel
                yield RaisedAlert(key, kind, message, 1, name, sent.due, facts=facts, ship=ship)

    def _refusal(self, answer: Answer) -> str | None:
        if answer.answer != "refused":
            return None
        movement, tugs = self._movement, and_list(answer.tugs) or "the order"
        note = f" Its note: “{answer.note.rstrip('.')}”." if answer.note else ""
        said = f"The towage company has refused {tugs}.{note}"
        if self.change and self.change.job.tugs != self.job.last.job.tugs:
            return f"{said} The order is changed, but not yet sent. Send it."
        team = planned_team(movement) if movement else None
        answered_at = self.job.answered_at or now()
        if self._is_outdated and self.standing.is_behind:
            if now() < answered_at + _TIME_TO_PLAN:
                return None
            return f"{said} The plan is still being worked without them."
        if movement and movement.status is Status.INADEQUATE:
            ways = " ".join(way.text for way in movement.ways_out[:2])
            return f"{said} The plan has no replacement. {movement.reason} {ways}".strip()
        if movement and team and team.names and answer.tugs and not self._is_outdated:
            doubt = "" if movement.status is Status.ADEQUATE else " That is marginal."
            return f"{said} Order instead: {team_words(team)}.{doubt}"
        return f"{said} The plan has no replacement. Choose other tugs, or another time."

    def _silence(self) -> str | None:
        sent, zone = self.job.last, self.served.zone
        dues = [each.due for each in (sent, self.change) if each and each.due]
        notice = timedelta(hours=self.served.settings.service.answer_by_h)
        if not dues or now() < min(dues) - notice:
            return None
        when = time_words(sent.job, zone)
        if self.change and self.job.state != "refused":
            return f"A change is not yet sent. The towage company was last told of {when}. Send it."
        if self.job.answer or now() < self.job.sent_at + _TIME_TO_ANSWER:
            return None
        return (
            f"The towage company has not answered {number_words(sent.number)}, sent "
            f"{stamp(self.job.sent_at, zone)}, for {when}. Call them."
        )

    def _last_chance(self) -> str | None:
        """Warn while cancelling is still free, of a job that there is some reason to cancel."""
        sent, movement = self.job.last, self._movement
        ends = free_until(self.served, sent.job)
        if not (ends and ends - _WARNING <= now() < ends) or sent.kind == "cancellation":
            return None
        if self.change:
            why = "A change to the order is not yet sent."
        elif movement and movement.status is not Status.ADEQUATE:
            why = f"The movement is {movement.status.replace('_', ' ')}."
        elif movement and movement.placed and movement.placed.spare_tugs:
            why = f"The order has {counted(movement.placed.spare_tugs, 'tug')} to spare."
        else:
            return None
        return f"Free cancellation ends {stamp(ends, self.served.zone)}. {why}"
