"""What differs from the previous run, for the movements that are still to come."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from tugcast.planning.results import (
    Cause,
    Change,
    FleetPlan,
    Listed,
    Movement,
    Run,
    SkippedMovement,
    Status,
)
from tugcast.wording import and_list, tugs_text

_PULL_T, _PULL_SHARE = 5.0, 0.1
_GRAVITY = list(Status)


def is_worth_telling(was_t: float, now_t: float) -> bool:
    """Whether a change of pull is large enough to report, both in tonnes and as a share."""
    return abs(now_t - was_t) >= max(_PULL_T, _PULL_SHARE * was_t)


def tugs_put_out(before: FleetPlan, now: FleetPlan) -> dict[str, list[str]]:
    """Name, by movement, the tugs that had a job with it and are now absent at that time."""
    absences, out = {tug.name: tug.absences for tug in now.tugs}, dict[str, list[str]]()
    for tug in before.tugs:
        for job in tug.jobs:
            if any(
                a.start < job.back_at and job.sails_at < a.end for a in absences.get(tug.name, ())
            ):
                out.setdefault(job.movement_id, []).append(tug.name)
    return out


def count_text(old: Movement, new: Movement, out: Sequence[str]) -> str:
    """Say how the number of tugs has changed. To get fewer is not always to need fewer."""
    was, now = old.tug_count or 0, new.tug_count or 0
    if now < was and (out or new.advice_shortfall):
        return f"is left with {tugs_text(now)} of {was}"
    return f"needs {tugs_text(now)}, was {was}"


def compare_runs(
    previous: Run,
    movements: Sequence[Movement],
    skipped: Sequence[SkippedMovement],
    fleet: FleetPlan,
    now: datetime,
) -> list[Change]:
    """What differs from the previous run, with what is worse first."""
    before = {movement.id: movement for movement in previous.all_movements}
    changes, out = [], tugs_put_out(previous.plan, fleet)
    for movement in movements:
        old = before.pop(movement.id, None)
        gone_by = movement.cause is Cause.PAST and (
            not old or old.booked_time == movement.booked_time
        )
        if gone_by or (movement.is_outside_horizon and (not old or old.is_outside_horizon)):
            continue
        told = _new(movement)
        if old and not old.is_outside_horizon:
            told = _differences(old, movement, out.get(movement.id, []))
        changes += [
            Change(
                movement_id=movement.id, kind=kind, worse=worse, text=f"{movement.title}: {text}."
            )
            for kind, worse, text in told
        ]
    left_out = {each.id: each for each in skipped}
    for old in before.values():
        if old.is_outside_horizon or (old.time and old.time < now):
            continue
        new = left_out.get(old.id)
        if new and new.cause == "no_swing" and new.booked_time != old.booked_time:
            text = f"{old.title}: now at {_when(new)}, was {_when(old)}."
            changes.append(Change(movement_id=old.id, kind="time", worse=False, text=text))
        else:
            why = new.cause.replace("_", " ") if new else "no longer listed"
            text = f"{old.title}: dropped ({why})."
            changes.append(Change(movement_id=old.id, kind="dropped", worse=False, text=text))
    return sorted(changes, key=lambda change: not change.worse)


def _new(movement: Movement) -> Iterator[tuple[str, bool, str]]:
    tugs = "" if movement.tug_count is None else f", {tugs_text(movement.tug_count)}"
    yield "new", movement.status is not Status.ADEQUATE, f"new, {_words(movement.status)}{tugs}"


def _differences(
    old: Movement, new: Movement, out: Sequence[str]
) -> Iterator[tuple[str, bool, str]]:
    if (old.booked_time, old.time_confirmed) != (new.booked_time, new.time_confirmed):
        yield "time", False, f"now at {_when(new)}, was {_when(old)}"
    if old.status is not new.status:
        worse = _GRAVITY.index(new.status) > _GRAVITY.index(old.status)
        worse |= new.status is Status.INADEQUATE
        yield "status", worse, f"now {_words(new.status)}, was {_words(old.status)}"
    if old.placed and new.placed and old.placed.enough != new.placed.enough:
        state = "is no longer enough" if new.placed.enough is False else new.placed.state_text
        yield "placed", not new.placed.enough, f"the placed order {state}"
    if not (old.fore and old.aft and new.fore and new.aft):
        return
    was, now = (m.tug_count or 0 for m in (old, new))
    was_t, now_t = (
        a.required_pull_t + b.required_pull_t for a, b in ((old.fore, old.aft), (new.fore, new.aft))
    )
    pulls = f"{now_t:.0f} t, was {was_t:.0f} t"
    if (old.wind_kn, new.wind_kn) != (None, None) and old.wind_kn != new.wind_kn:
        pulls += f"; wind {new.wind_kn:.0f} kn, was {old.wind_kn:.0f}"
    if was != now:
        yield "tug_count", now > was or bool(out), f"{count_text(old, new, out)} ({pulls})"
    elif is_worth_telling(was_t, now_t):
        yield "pull", now_t > was_t, f"needs {pulls}"
    if swaps := _swaps(old, new, out):
        yield "tugs", bool(out), swaps
    elif set(old.fore.tugs) != set(new.fore.tugs):
        yield "tugs", False, f"the same tugs, now with {and_list(new.fore.tugs) or 'none'} fore"


def _swaps(old: Movement, new: Movement, out: Sequence[str] = ()) -> str:
    was, now = old.planned_tugs, new.planned_tugs
    gone = [tug for tug in was if tug not in now]
    if new.status is Status.INADEQUATE:  # she still wants them
        out = gone
    moves = {
        "loses": [tug for tug in gone if tug in out],
        "add": [tug for tug in now if tug not in was],
        "release": [tug for tug in gone if tug not in out],
    }
    return ", ".join(f"{word} {and_list(tugs)}" for word, tugs in moves.items() if tugs)


def _words(status: Status) -> str:
    return status.replace("_", " ")


def _when(movement: Listed) -> str:
    if movement.booked_time is None:
        return "no time"
    return f"{movement.booked_time:%a %d %b} " + (
        f"{movement.booked_time:%H:%M}" if movement.time_confirmed else "TBC"
    )
