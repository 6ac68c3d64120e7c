"""The towage company's jobs, and its answers to them."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Literal

from pydantic import Field
from sqlalchemy import Connection

from tugcast.inputs.schema import Keyword, Name, Schema, example
from tugcast.inputs.tables.words import fold
from tugcast.logbook.entries import Answer, Done, Job, Sent
from tugcast.logbook.record import Record, State
from tugcast.logbook.wording import number_words
from tugcast.planning.results import Result
from tugcast.service.actions.requests import NoteText
from tugcast.service.orders.unsent import live_records
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.ports import call_for_cycle
from tugcast.service.store.tables import outages

_SHOWN_AFTER = timedelta(hours=24)


class NewAnswer(Schema):
    """The towage company's answer. A refusal is of every tug, unless it names some."""

    model_config = example(answer="confirmed", note="Crews are called for 13:00.")

    answer: Annotated[Literal["confirmed", "refused"], Keyword]
    note: NoteText = ""
    tugs: list[Name] = Field(default_factory=list, max_length=12)
    number: int | None = Field(
        None, ge=0, description="The amendment that is answered. An outdated one is refused."
    )


class SentJob(Result):
    """A job as the towage company knows it. `last` is what it was last sent."""

    movement_id: str
    state: State
    last: Sent
    sent_at: datetime
    answer: Answer | None
    answered_at: datetime | None
    done: Done | None

    @classmethod
    def of(cls, record: Record) -> "SentJob":
        entry, answered = record.last_entry(Sent.action), record.last_entry(Answer.action)
        if not (entry and record.sent):
            raise not_found(f"order sent for '{record.movement_id}'")
        return cls(
            movement_id=record.movement_id,
            state=record.state,
            last=record.sent,
            sent_at=entry.made_at,
            answer=record.answer,
            answered_at=answered.made_at if answered and record.answer else None,
            done=record.done and for_towage(record.done),
        )

    @property
    def is_over(self) -> bool:
        return bool(self.last.job.ends and self.last.job.ends < now())

    @property
    def may_close(self) -> bool:
        has_begun = bool(self.last.due and self.last.due < now())
        return has_begun and self.last.kind != "cancellation"


def for_towage(done: Done) -> Done:
    """Leave out of a closing the port's estimate of its cost, and what may be a planner's note."""
    return done.model_copy(update={"cost": None, "note": "", "source": None})


def sent_jobs(connection: Connection, port: str) -> list[SentJob]:
    """The jobs to come, those of the last day, and those of the last week that are not closed."""
    jobs = [SentJob.of(record) for record in live_records(connection, port).values()]
    shown = [
        job
        for job in jobs
        if (job.may_close and not job.done) or (job.last.job.ends or now()) > now() - _SHOWN_AFTER
    ]
    return sorted(shown, key=lambda job: job.last.due or job.sent_at)


def sent_record(connection: Connection, port: str, movement_id: str) -> Record:
    """The last record under an id for which an order was sent."""
    record = log.record(connection, port, movement_id)
    # The list may have moved on to the ship's next call before this one is closed.
    if record and not record.sent and record.call_number > 1:
        record = log.record(connection, port, movement_id, record.call_number - 1)
    if not (record and record.sent):
        raise not_found(f"order sent for '{movement_id}'")
    return record


def answer(served: ServedPort, who: str, movement_id: str, new: NewAnswer) -> SentJob:
    """Record an answer. Tugs that are refused are out of the plan for the time of the job."""
    with served.database.write() as connection:
        record = sent_record(connection, served.id, movement_id)
        job = SentJob.of(record)
        sent = job.last
        if new.number not in (None, sent.number):
            raise conflict(
                f"The last word is {number_words(sent.number)}. Read that, and answer it."
            )
        if job.done or job.is_over:
            raise conflict("This job is over, so it takes no answer. Close it instead.")
        if sent.kind == "cancellation" and new.answer == "refused":
            raise conflict("A cancellation cannot be refused. Confirm it, with a note if need be.")
        _take(connection, served.id, who, record, new)
        return SentJob.of(sent_record(connection, served.id, movement_id))


def confirm_all(served: ServedPort, who: str, numbers: Mapping[str, int]) -> None:
    """Confirm some unanswered jobs, each at the amendment that was seen, or confirm none."""
    with served.database.write() as connection:
        for movement_id, number in numbers.items():
            record = sent_record(connection, served.id, movement_id)
            job = SentJob.of(record)
            if job.last.number != number or job.state != "awaited":
                raise conflict(f"{record.name} has changed, so none is confirmed. Read it first.")
            _take(connection, served.id, who, record, NewAnswer(answer="confirmed"))


def _take(connection: Connection, port: str, who: str, record: Record, new: NewAnswer) -> None:
    sent = SentJob.of(record).last
    refused = _refused_tugs(new, sent.job)
    given = Answer(number=sent.number, answer=new.answer, tugs=refused, note=new.note)
    if given != record.answer:
        log.add(connection, port, who, record.movement_id, given, record.call_number)
        if sent.kind != "cancellation":
            _keep_out(connection, port, who, record, sent.job, refused)


def _refused_tugs(new: NewAnswer, job: Job) -> list[str]:
    if new.answer == "confirmed":
        if new.tugs:
            raise RefusedError("Only a refusal names tugs. Leave them out, or refuse.", "tugs")
        return []
    ordered = {fold(name): name for name in job.tugs.names}
    for name in new.tugs:
        if fold(name) not in ordered:
            raise RefusedError(f"'{name}' is not in this order. Name only tugs that are.", "tugs")
    return sorted({ordered[fold(name)] for name in new.tugs} or ordered.values())


def _keep_out(
    connection: Connection, port: str, who: str, record: Record, job: Job, refused: list[str]
) -> None:
    """Make the refused tugs' outages, in place of those from earlier answers on the same tugs."""
    reason = f"refused for {record.movement_id}"
    earlier = outages.update().filter_by(port=port, reason=reason, withdrawn_at=None)
    same_tugs = earlier.where(outages.c.tug.in_(job.tugs.names))
    withdrawn = connection.execute(same_tugs.values(withdrawn_at=now())).rowcount
    for tug in refused:
        span = {"starts_at": job.due, "ends_at": job.ends, "made_by": who, "made_at": now()}
        connection.execute(outages.insert().values(port=port, tug=tug, reason=reason, **span))
    if withdrawn or refused:
        call_for_cycle(connection, port)
