"""A timetable as the proposal that is published."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from tugcast.planning.explain.caveats import SYNTHETIC
from tugcast.planning.results import CLASHES, GRAVITY, Movement, Run, Status, local_time
from tugcast.retiming.problem import is_under_way, is_worked, offset_s
from tugcast.retiming.proposal import Closed, Considered, LeftOut, Move, Proposal, WhyItStays
from tugcast.retiming.reasons import Outcome
from tugcast.retiming.ships import Ship
from tugcast.wording import spaced

# No new time mends these. A ship that is moved has her tugs ordered again anyway.
_OF_HER_TUGS = ("order_short", "tug_out", "no_escort", "wind_over_limit")


def describe(
    outcome: Outcome, run: Run, after: Mapping[str, Movement], failed: Sequence[str]
) -> Proposal:
    """`run` is as the port stands. A run did not bear out the places of those that `failed`."""
    plan, before = outcome.plan, {each.id: each for each in run.all_movements}
    start_s, end_s = outcome.limits.period_s(plan.horizon.at_s)
    ships = {ship.id: ship for ship in outcome.problem.ships}
    moved = {name for name in ships if before[name].booked_time != after[name].booked_time}
    shown = [name for name, m in before.items() if name in moved or _is_within(m, start_s, end_s)]
    shown.sort(key=lambda name: (_time(after[name]), name))
    moves = [_move(outcome, ships[n], before[n], after[n]) for n in shown if n in moved]
    left_out = []
    for name in shown:
        new = after[name]
        if name in ships and outcome.places[name].is_left_out:
            reason = outcome.why_left_out(ships[name], new)
            left_out.append(LeftOut(id=name, vessel=new.vessel, reason=reason))
        elif name in failed or (name not in ships and new.time_confirmed):
            left_out.append(LeftOut(id=name, vessel=new.vessel, reason=new.reason))
    told = {each.id for each in left_out}
    warnings = [
        f"{new.vessel} ({name}): {text}"
        for name, new in after.items()
        if not new.is_outside_horizon and name not in told
        for text in _still_wrong(outcome, before[name], new, is_shown=name in shown)
    ]
    cautions = (caution for name in shown for caution in after[name].cautions)
    warnings += dict.fromkeys(each.text for each in cautions if each.kind == "stale_forecast")
    return Proposal(
        port=run.port,
        issued_at=local_time(plan.horizon.at_s, plan.port.zone),
        start=local_time(start_s, plan.port.zone),
        end=local_time(end_s, plan.port.zone),
        moves=moves,
        left_out=left_out,
        total_delay_min=sum(move.delay_min for move in moves),
        weighted_delay_min=sum(move.delay_min * ships[move.id].weight for move in moves),
        ships_moved=len(moves),
        movements=[_considered(outcome, before[name], after[name]) for name in shown],
        warnings=[*warnings, SYNTHETIC] if run.synthetic else warnings,
    )


def _time(movement: Movement) -> datetime:
    assert movement.booked_time is not None
    return movement.booked_time


def _is_within(movement: Movement, start_s: float, end_s: float) -> bool:
    if not (movement.due and movement.time) or movement.is_outside_horizon:
        return False
    last = max(movement.due, movement.time)
    return _time(movement).timestamp() < end_s and start_s <= last.timestamp()


def _move(outcome: Outcome, ship: Ship, old: Movement, new: Movement) -> Move:
    return Move(
        id=ship.id,
        vessel=old.vessel,
        kind=old.kind,
        start=_time(old),
        end=_time(new),
        delay_min=max((_time(new) - _time(old)).total_seconds() / 60, 0),
        why=outcome.why_held(ship),
        tugs=new.planned_tugs,
        direction=new.direction,
        order_again=bool(old.placed and old.placed.tug_count),
        is_after_period=not ship.is_in_period,
    )


def _considered(outcome: Outcome, old: Movement, new: Movement) -> Considered:
    zone, offset = outcome.plan.port.zone, offset_s(outcome.plan.movements[old.id])
    return Considered(
        id=old.id,
        vessel=old.vessel,
        kind=old.kind,
        berth=old.berth,
        booked_time=_time(old),
        proposed_time=_time(new),
        time_confirmed=old.time_confirmed,
        status_before=old.status,
        status_after=new.status,
        tugs=new.planned_tugs,
        is_order_short=bool(new.placed and new.placed.enough is False),
        stays=_why_it_stays(outcome, old.id),
        closed=[
            Closed(
                start=local_time(each.start_s - offset, zone),
                end=local_time(each.end_s - offset, zone),
                why=each.why,
            )
            for each in outcome.closed(old.id)[:-1]
        ],
    )


def _why_it_stays(outcome: Outcome, name: str) -> WhyItStays | None:
    worked = outcome.plan.movements[name]
    if name in outcome.problem.ranges_s:
        return None
    if not worked.listed.time_confirmed:
        return "to_be_confirmed"
    if not is_worked(worked):
        return "not_assessed"
    if is_under_way(outcome.plan, name):
        return "under_way"
    return "pinned" if outcome.limits.of(name).pin else "outside"


def _still_wrong(
    outcome: Outcome, old: Movement, new: Movement, *, is_shown: bool
) -> Iterator[str]:
    """Say what is left wrong with a movement that keeps its time, or what is made worse."""
    link = outcome.stuck_before(new.id)
    if link and (is_shown or link.kind == "call" or new.id in outcome.problem.ranges_s):
        yield f"{outcome.waits_text(link)} No time was found for that."
    elif is_shown and new.status is not Status.ADEQUATE:
        yield f"She keeps her time, and is {spaced(new.status)} there."
    elif GRAVITY.index(new.status) < GRAVITY.index(old.status):
        yield f"She is outside the period, and would become {spaced(new.status)}."
    elif new.status is Status.INADEQUATE:
        yield "She is outside the period, and is still inadequate."
    if is_shown:
        kinds = CLASHES if old.booked_time != new.booked_time else (*CLASHES, *_OF_HER_TUGS)
        yield from (caution.text for caution in new.cautions if caution.kind in kinds)
