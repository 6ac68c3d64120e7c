"""What differs from yesterday's order, as its reader saw it."""

from collections.abc import Iterator, Sequence

from tugcast.planning.explain.changes import count_text, is_worth_telling, tugs_put_out
from tugcast.planning.explain.wind_over_limit import standing_limit
from tugcast.planning.results import Listed, Movement, Run, moment
from tugcast.publish.daily_order.content import Note
from tugcast.publish.daily_order.names import basin_name, named, ship_name
from tugcast.publish.daily_order.period import DAY, Period, is_past
from tugcast.wording import and_list, tugs_text

CHANGED, NEW, UNCHANGED, FIRST = "Changed", "New booking", "No change", "First order"
_SKIPPED = {
    "cancelled": "Cancelled",
    "no_swing": "No longer swings",
    "no_date": "Now has no date",
    "other_port": "Now at another port",
}


class OrderChanges:
    """A comparison of this order's movements with those of the run behind yesterday's."""

    def __init__(self, run: Run, earlier: Run, period: Period) -> None:
        self._run, self._period = run, period
        self._before = {movement.id: movement for movement in earlier.all_movements}
        self._out = tugs_put_out(earlier.plan, run.plan)
        then = Period.of(earlier, period.day - DAY)
        self._ordered = {
            m.id: m for m in earlier.all_movements if then.holds(m) and not is_past(m, earlier)
        }

    def change(self, new: Movement) -> Note:
        if (old := self._before.get(new.id)) is None:
            return Note(label=NEW, text="", grave=True)
        told = [] if old.is_outside_horizon else list(self._of_booking(old, new))
        if new.id not in self._ordered:
            # Its tugs were never sent for, so there are none to add or release.
            text = f"Since yesterday's outlook: {'; '.join(told)}."
            return Note(label=FIRST, text=text if told else "")
        if not (
            told := [*self._of_booking(old, new), *_of_tugs(old, new, self._out.get(new.id, []))]
        ):
            return Note(label=UNCHANGED, text="")
        text = "; ".join(told) + "."
        return Note(label=CHANGED, text=text[0].upper() + text[1:], grave=True)

    def _of_booking(self, old: Movement, new: Movement) -> Iterator[str]:
        if (moment(old), old.time_confirmed) != (moment(new), new.time_confirmed):
            yield f"time was {self._period.when(old)}"
        if old.vessel != new.vessel:
            yield f"ship was {ship_name(old)}"
        if old.basin != new.basin:
            yield f"basin was {basin_name(self._run, old.basin)}"
        if old.status is not new.status:
            yield f"now {new.status}, was {old.status}".replace("_", " ")
        if new.tug_count is not None and old.tug_count not in (None, new.tug_count):
            yield count_text(old, new, self._out.get(new.id, []))

    def withdrawn(self) -> Iterator[Note]:
        """A note for each movement still to come on yesterday's order that is not on this one."""
        run, period = self._run, self._period
        movements = {movement.id: movement for movement in run.all_movements}
        causes = {each.id: each.cause for each in run.skipped}
        for old in self._ordered.values():
            new = movements.get(old.id)
            if not self._was_ahead(old) or (new and period.holds(new) and not is_past(new, run)):
                continue
            if new and moment(new) == moment(old):
                continue  # before an order that is made ahead of its day
            fate = _SKIPPED.get(causes.get(old.id, ""), "No longer in the list")
            fate = f"Moved to {period.when(new)}" if new else fate
            tugs = and_list(_tugs(old))
            text = f"{fate}."
            if tugs:
                text += f" Yesterday's order gave it {tugs}."
            yield Note(label=f"{named(old)}, {period.when(old)}", text=text)

    def _was_ahead(self, old: Listed) -> bool:
        at = moment(old)
        if at is None or old.time_confirmed:
            return at is None or at >= self._run.issued_at
        return at.date() >= self._run.issued_at.date()


def _tugs(movement: Movement) -> list[str]:
    """Name the tugs that an order prints for a movement: those ordered, or else those planned."""
    own = movement.placed.tugs if movement.placed else movement.planned_tugs
    return list(dict.fromkeys(own + (movement.escort.team if movement.escort else [])))


def _of_tugs(old: Movement, new: Movement, out: Sequence[str]) -> Iterator[str]:
    if out:
        yield f"loses {and_list(out)}"
    was, now = ([tug for tug in _tugs(each) if tug not in out] for each in (old, new))
    if joins := [tug for tug in now if tug not in was]:
        yield f"add {and_list(joins)}"
    is_by_count = new.placed and new.placed.tug_count > len(new.placed.tugs)
    if not (new.wind_limit or new.planned_tugs) or not new.time_confirmed or is_by_count:
        # With no plan to take their place, the tugs are not released.
        if old.tug_count and (old.tug_count != new.tug_count or was != now):
            yield f"yesterday it had {and_list(was) or tugs_text(old.tug_count)}"
    elif leaves := [tug for tug in was if tug not in now]:
        yield f"release {and_list(leaves)}"
    if new.placed and new.placed.enough != (old.placed.enough if old.placed else True):
        yield f"the placed order {new.placed.state_text}"
    if not (old.fore and old.aft and new.fore and new.aft):
        return
    for name, before, end in (("fore", old.fore, new.fore), ("aft", old.aft, new.aft)):
        other = old.aft if before is old.fore else old.fore
        if not new.placed and (moved := [tug for tug in end.tugs if tug in other.tugs]):
            yield f"{and_list(moved)} now {name}"
        was_t = before.required_pull_t
        if is_worth_telling(was_t, end.required_pull_t):
            yield f"pull {name} was {was_t:.1f} t"
    if old.direction != new.direction:
        yield f"now swings to {new.direction}"
    if (was_limit := standing_limit(old)) and (limit := standing_limit(new)):
        now_kn, was_kn = int(limit.mean_kn), int(was_limit.mean_kn)
        if now_kn < was_kn:
            yield f"wind limit down to {now_kn} kn, was {was_kn}"
