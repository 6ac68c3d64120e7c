"""Recording what was done, from a form, the API or a list of completed movements."""

from datetime import datetime, timedelta, tzinfo
from itertools import count
from pathlib import Path
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection

from tugcast.errors import InputError
from tugcast.inputs.schema import Keyword, Schema, example
from tugcast.inputs.text_file import SavedFile
from tugcast.logbook.completed import SAME_MOVEMENT, Completed, match, read_completed
from tugcast.logbook.entries import Done, Listing, PilotView, Team
from tugcast.logbook.record import Record
from tugcast.logbook.wording import done_words
from tugcast.planning.fleet.tugs import fleet_tugs
from tugcast.planning.results import Result
from tugcast.port.loading import PortFiles
from tugcast.service.access import Caller
from tugcast.service.actions.requests import NoteText, Tugs, When, read_when
from tugcast.service.actions.tugs import tug_named
from tugcast.service.actions.uploads import file_name
from tugcast.service.orders.following import booked_now, catch_up
from tugcast.service.orders.jobs import for_towage, sent_record
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.ports import call_for_cycle, last_call
from tugcast.service.versions import Seen, StaleError, is_stale, version_of
from tugcast.wording import and_list

_CLOCKS_DIFFER, _LONGEST_JOB = timedelta(minutes=5), timedelta(hours=24)


class Closing(Schema):
    """What was done. Closing a job again corrects it, and keeps what is not sent again."""

    model_config = example(tugs=["Anvil", "Ember"], pilot_view="right")

    tugs: Tugs = Field(description="The names of the tugs that were used, or how many.")
    fast_at: When | None = None
    let_go_at: When | None = None
    pilot_view: Annotated[PilotView, Keyword] | None = None
    note: NoteText = ""


class Taken(Result):
    """What a list of completed movements gave, as the ids of records."""

    closed: list[str]
    added: list[str] = Field(description="Closed too, though Tugcast never had them booked.")
    unchanged: list[str]
    problems: list[str] = Field(description="Why each other row was not taken.")
    warnings: list[str]


def close(
    served: ServedPort,
    caller: Caller,
    movement_id: str,
    closing: Closing,
    call: int | None = None,
    seen: Seen = None,
) -> Done:
    """Close a job. The towage company can close only those that it was sent."""
    files = served.files()
    if isinstance(closing.tugs, int):
        team = Team(tug_count=closing.tugs)
    else:
        names = sorted({tug_named(files.tugs, name, "tugs") for name in closing.tugs})
        team = Team(tug_count=len(names), either=names)
    done = Done(
        tugs=team,
        fast_at=_time(served, closing.fast_at, "fast_at"),
        let_go_at=_time(served, closing.let_go_at, "let_go_at"),
        pilot_view=closing.pilot_view,
        note=closing.note,
    )
    with served.database.write() as connection:
        record = record_to_close(connection, served, caller, movement_id, call)
        done = _complete(done, record, files)
        if done != record.done:
            _refuse_if_stale(record, seen, served.zone)
            due = {"due": record.listing.ends}
            log.add(connection, served.id, caller.name, movement_id, done, record.call_number, due)
            call_for_cycle(connection, served.id)
    return done


def closing_version(record: Record) -> str:
    """Give the version of what a job's record says was done, as anyone who may close it sees it."""
    return version_of(record.done and for_towage(record.done).model_dump())


def _refuse_if_stale(record: Record, seen: Seen, zone: tzinfo) -> None:
    if record.done and is_stale(closing_version(record), seen):
        news = f"It has been closed meanwhile. {done_words(for_towage(record.done), zone)}"
        raise StaleError("This job", closing_version(record), news=[news])


def record_to_close(
    connection: Connection, served: ServedPort, caller: Caller, movement_id: str, call: int | None
) -> Record:
    """Find the record that a closing is for, and make it if the movement has none yet."""
    if not caller.may_plan:
        return sent_record(connection, served.id, movement_id)
    record = log.record(connection, served.id, movement_id, call)
    if not (call or (record and record.listing.due)):
        catch_up(connection, served, [movement_id])
        record = log.record(connection, served.id, movement_id)
    if record is None:
        raise not_found(f"movement '{movement_id}'")
    return record


def _time(served: ServedPort, text: str | None, field: str) -> datetime | None:
    time = read_when(text, served.zone, field) if text else None
    if time is None or isinstance(time, datetime):
        return time
    raise RefusedError("It has no time of day. Write it like 2026-03-24 14:30.", field)


def _complete(done: Done, record: Record, files: PortFiles) -> Done:
    """Fill a closing in from the one that it corrects, check its times, and price it."""
    if old := record.done:
        optional = ("fast_at", "let_go_at", "pilot_view", "note")
        kept = {name: getattr(old, name) for name in optional if not getattr(done, name)}
        if not done.tugs.names and done.tugs.tug_count == old.tugs.tug_count:
            kept["tugs"] = old.tugs
        done = done.model_copy(update=kept)
    _check_times(done, record.listing)
    return done.model_copy(update={"cost": _cost(done, record.listing, files)})


def _check_times(done: Done, listing: Listing) -> None:
    for field, time in (("fast_at", done.fast_at), ("let_go_at", done.let_go_at)):
        if time and time > now() + _CLOCKS_DIFFER:
            raise RefusedError("That time is still to come. Close the job once it is over.", field)
        start, end = listing.due, listing.ends
        if time and start and end and not start - SAME_MOVEMENT <= time <= end + SAME_MOVEMENT:
            raise RefusedError("That is over a day from the booked time. Check the date.", field)
    if done.fast_at and done.let_go_at:
        if not done.fast_at < done.let_go_at <= done.fast_at + _LONGEST_JOB:
            words = "The tugs must be let go after they are fast, and within a day. Check both."
            raise RefusedError(words, "let_go_at")
    elif not (done.fast_at or done.source) and listing.due and listing.due > now():
        raise conflict("This job has not begun. If it was done early, say when the tugs were fast.")


def _cost(done: Done, listing: Listing, files: PortFiles) -> float | None:
    """Estimate a job's cost from the fleet's rates, as the plan does, for the time that it took."""
    times = done if done.fast_at and done.let_go_at else listing
    settings, fleet = files.settings, fleet_tugs(files.tugs, files.settings.fleet)
    basin = next((b for b in settings.basin if listing.basin in (b.name, b.id)), None)
    if times.fast_at and times.let_go_at:
        working_s = (times.let_go_at - times.fast_at).total_seconds()
    elif any(tug.cost_per_hour for tug in fleet):
        return None
    else:
        working_s = 0
    costs = {}
    for tug in fleet:
        transits = (
            tug.listed.transit_min,
            basin.transit_min if basin else None,
            settings.fleet.transit_min,
        )
        transit_min = next(each for each in transits if each is not None)
        costs[tug.name] = tug.cost(working_s + 2 * 60 * transit_min)
    # A tug that is not named, or not of the fleet, has a price only where all tugs have the same.
    same = set(costs.values())
    usual = same.pop() if len(same) == 1 else None
    each = [costs.get(name, usual) for name in done.tugs.names]
    each += [usual] * (done.tugs.tug_count - len(each))
    return None if None in each else round(sum(filter(None, each)))


def take_list(served: ServedPort, who: str, name: str, content: bytes) -> Taken:
    """Close every movement of a list. Taking the same list again changes nothing."""
    name, files = file_name(name), served.files()
    fleet = [tug.name for tug in files.tugs]
    try:
        rows, problems, warnings = read_completed(
            SavedFile(Path(name), content), files.settings, fleet, now()
        )
    except InputError as error:
        raise RefusedError(str(error), "file") from None
    if not rows:
        raise RefusedError(" ".join([f"{name}: closes no movement.", *problems[:3]]), "file")
    taken = Taken(closed=[], added=[], unchanged=[], problems=problems, warnings=warnings)
    if strangers := sorted({tug for row in rows for tug in row.done.tugs.names} - set(fleet)):
        taken.warnings.append(f"Not in the fleet, and kept as named: {and_list(strangers)}.")
    with served.database.write() as connection:
        records = _match(connection, served, rows)
        for number, row in enumerate(rows):
            record = records.get(number)
            try:
                known = record or Record(row.id, 0, [])
                done = _complete(row.done.model_copy(update={"source": name}), known, files)
            except RefusedError as error:
                taken.problems.append(f"{row.place}: {error}")
                continue
            if record and record.done and _is_same(record.done, done):
                taken.unchanged.append(record.movement_id)
                continue
            if record:
                movement_id, due = record.movement_id, {"due": record.listing.ends}
                log.add(connection, served.id, who, movement_id, done, record.call_number, due)
                taken.closed.append(movement_id)
            else:
                movement_id = _free_id(connection, served, row)
                for detail in (row.listing, done):
                    log.add(connection, served.id, who, movement_id, detail)
                taken.added.append(movement_id)
        if taken.closed:
            call_for_cycle(connection, served.id)
    return taken


def _is_same(old: Done, new: Done) -> bool:
    return old.model_dump(exclude={"source", "cost"}) == new.model_dump(exclude={"source", "cost"})


def _match(connection: Connection, served: ServedPort, rows: list[Completed]) -> dict[int, Record]:
    start = min(row.time for row in rows) - 2 * SAME_MOVEMENT
    end = max(row.time for row in rows) + 2 * SAME_MOVEMENT
    # A movement that was over before the service first saw it is booked, but has no record yet.
    booked = booked_now(connection, served).items()
    dues = {name: each.listing.due for name, each in booked if not each.listing.left_out}
    past = [name for name, due in dues.items() if due and start <= due <= min(end, now())]
    catch_up(connection, served, past)
    return match(rows, log.records_due(connection, served.id, start, end))


def _free_id(connection: Connection, served: ServedPort, row: Completed) -> str:
    """Make an id with the day in it, so that no later booking takes up this record."""
    stem = f"{row.id}-{row.time.astimezone(served.zone):%Y%m%d}"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not last_call(connection, served.id, name))
