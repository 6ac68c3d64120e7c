"""A run in which the jobs that have been closed read as done."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from tugcast.logbook.entries import Done
from tugcast.logbook.wording import done_words
from tugcast.planning.results import Movement, Run
from tugcast.port.bookings.amendments import Amendments

# A list may afterwards give the time at which she really moved.
_DRIFT = timedelta(hours=6)


def with_closings(run: Run, amendments: Amendments) -> Run:
    """Mark each closed movement as done, and drop its cautions and alerts."""

    def marked(movement: Movement) -> Movement:
        if movement.id not in amendments.closed or not movement.booked_time:
            return movement
        ends, detail = amendments.closed[movement.id]
        if movement.booked_time > max(ends, min(run.issued_at, ends + _DRIFT)):
            return movement  # the list has gone on to the ship's next call
        # Runs are published, and a note is for the record alone.
        words = done_words(Done.model_validate(detail | {"note": ""}), ZoneInfo(run.timezone))
        said: dict[str, object] = {
            "done": words,
            "summary": words,
            "reason": "It is done.",
            "cautions": [],
        }
        said["under_way"] = None
        return movement.model_copy(update=said)

    swings, berthings = list(map(marked, run.movements)), list(map(marked, run.berthings))
    done = {movement.id for movement in (*swings, *berthings) if movement.done}
    alerts = [alert for alert in run.alerts if alert.movement_id not in done]
    return run.model_copy(update={"movements": swings, "berthings": berthings, "alerts": alerts})
