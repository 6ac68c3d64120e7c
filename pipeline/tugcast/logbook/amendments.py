"""What the towage company has yet to be told of a job."""

from datetime import timedelta, tzinfo

from tugcast.logbook.entries import Change, Job, Listing, Sent
from tugcast.logbook.wording import job_lines
from tugcast.port.bookings.amendments import SAME_ORDER


def has_moved(before: Listing, after: Listing, by: timedelta = SAME_ORDER) -> bool:
    """Whether a movement's start or end differs by more than is worth telling."""
    pairs = ((before.due, after.due), (before.ends, after.ends))
    return any(abs(old - new) > by if old and new else old != new for old, new in pairs)


def next_message(last: Sent | None, job: Job | None, zone: tzinfo) -> Sent | None:
    """Work out what to send, from what was last sent and the job as it stands, if it still does."""
    number = last.number + 1 if last else 0
    if last is None or last.kind == "cancellation":
        return Sent(number=number, kind="order", job=job) if job else None
    if job is None:
        return Sent(number=number, kind="cancellation", job=last.job)
    if not has_moved(last.job, job):
        # The times stay as they were told, so that small drifts add up to an amendment.
        times = ("booked_time", "fast_at", "let_go_at")
        job = job.model_copy(update={name: getattr(last.job, name) for name in times})
    old, new = job_lines(last.job, zone), job_lines(job, zone)
    changes = [
        Change(field=name, before=old.get(name, "not given"), after=new.get(name, "not given"))
        for name in new | old
        if old.get(name) != new.get(name)
    ]
    return Sent(number=number, kind="amendment", job=job, changes=changes) if changes else None
