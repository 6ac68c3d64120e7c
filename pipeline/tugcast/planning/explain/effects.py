"""What a change to one booking would do besides: to other ships, to placed orders and to hires."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal

from tugcast.planning.explain.changes import compare_runs
from tugcast.planning.results import OF_AN_ORDER, Movement, Result, Run


class Effect(Result):
    """One thing that a change would do, besides giving its own movement an answer."""

    kind: Literal["ship", "order", "hire"]
    movement_id: str
    worse: bool
    text: str


def effects(before: Run, after: Run, movement_id: str, now: datetime) -> list[Effect]:
    """Compare a run with what it would be after a change to one movement, the worse first."""
    old = {each.id: each for each in before.all_movements}
    others = [each for each in after.all_movements if each.id != movement_id and each.id in old]
    found = []
    changes = compare_runs(before, after.all_movements, after.skipped, after.plan, now)
    for movement in others:
        told = [c for c in changes if c.movement_id == movement.id and c.kind != "placed"]
        if told:
            words = [c.text.removeprefix(f"{movement.title}: ").removesuffix(".") for c in told]
            text = f"{_named(movement)}: {'; '.join(words)}."
            worse = any(change.worse for change in told)
            found.append(Effect(kind="ship", movement_id=movement.id, worse=worse, text=text))
    for movement in after.all_movements:
        if movement.id in old:
            found += _of_cautions(old[movement.id], movement, is_own=movement.id == movement_id)
    found += _of_hires(before, after)
    return sorted(found, key=lambda effect: not effect.worse)


def _named(movement: Movement) -> str:
    when = f", {movement.time:%a %H:%M}" if movement.time and movement.time_confirmed else ""
    return f"{movement.vessel} ({movement.id}{when})"


def _of_cautions(old: Movement, new: Movement, *, is_own: bool) -> Iterator[Effect]:
    """Give the cautions that are new. Of the changed movement's own, only those of its order."""
    known = {(caution.kind, *caution.about) for caution in old.cautions}
    for caution in new.cautions:
        is_of_order = caution.kind in OF_AN_ORDER
        is_told = is_of_order or (not is_own and caution.kind != "guideline_low")
        if is_told and (caution.kind, *caution.about) not in known:
            yield Effect(
                kind="order" if is_of_order else "ship",
                movement_id=new.id,
                worse=True,
                text=f"{_named(new)}: {caution.text}",
            )
    if old.placed and new.placed and new.placed.enough and not old.placed.enough:
        text = f"{_named(new)}: her order would be enough."
        yield Effect(kind="order", movement_id=new.id, worse=False, text=text)


def _of_hires(before: Run, after: Run) -> Iterator[Effect]:
    was, now = (
        {(job.movement_id, tug): job.hire_by for tug, _, job in run.jobs_in_turn() if job.hire_by}
        for run in (before, after)
    )
    movements = {each.id: each for each in (*before.all_movements, *after.all_movements)}
    for (name, tug), hire_by in now.items():
        if was.get((name, tug)) != hire_by:
            text = f"Hire {tug} by {hire_by:%a %d %b %H:%M}, for {_named(movements[name])}."
            yield Effect(kind="hire", movement_id=name, worse=True, text=text)
    for name, tug in sorted(was.keys() - now.keys()):
        text = f"{tug} need not be hired for {_named(movements[name])}."
        yield Effect(kind="hire", movement_id=name, worse=False, text=text)
