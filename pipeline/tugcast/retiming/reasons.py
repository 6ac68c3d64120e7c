"""Why each ship is held, or is left out, in words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import inf

import numpy as np

from tugcast.planning.fleet.roster import Hold, OutOfHours
from tugcast.planning.results import Movement, Status, local_time
from tugcast.planning.state.plan import Plan
from tugcast.port.bookings.sequence import Link
from tugcast.retiming.closures import ClosedSpan, closed_spans
from tugcast.retiming.limits import Limits
from tugcast.retiming.problem import Problem, is_under_way, offset_s
from tugcast.retiming.proposal import Closure
from tugcast.retiming.ships import Ship
from tugcast.retiming.timetable import Place
from tugcast.wording import and_list, counted, spaced

CLOSURES: dict[Closure, str] = {
    "weather": "too much wind or current",
    "tide": "too little water",
    "port_limit": "over the port's limit",
    "tugs_away": "too few tugs in service",
    "no_forecast": "no forecast",
}


def delay_text(minutes: float) -> str:
    """Give a delay like '7 h 30 min'."""
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def outcome_text(moved: int, delay_min: float, left_out: int) -> str:
    """Sum up a proposal in a sentence or two."""
    if not (moved or left_out):
        return "No movement needs a new time."
    text = "No movement is re-timed."
    if moved:
        text = (
            f"The best plan found re-times {counted(moved, 'movement')}, with "
            f"{delay_text(delay_min)} of delay in all."
        )
    return f"{text} No time was found for {counted(left_out, 'movement')}." if left_out else text


@dataclass(frozen=True)
class Outcome:
    """A timetable that can explain itself. `plan` is as the port stands, `retimed` as it would."""

    plan: Plan
    retimed: Plan
    problem: Problem
    limits: Limits
    places: Mapping[str, Place]

    @cached_property
    def closed(self) -> Callable[[str], list[ClosedSpan]]:
        """Gives the times at which the port is closed to a movement."""
        return cache(lambda name: closed_spans(self.plan, self.plan.movements[name]))

    def stuck_before(self, name: str) -> Link | None:
        """Find a movement that this one waits for, and for which no time was found."""
        for link in self.problem.gaps:
            earlier = self.places.get(link.first)
            if link.second == name and earlier and earlier.is_stuck:
                return link
        return None

    def why_held(self, ship: Ship) -> str:
        """Go through what keeps a ship, from her booked start to her new one."""
        start_s, texts, free_s = self._start_s(ship.id), [], ship.booked_s
        if start_s < free_s:
            closure = self._closure(ship.id, free_s)
            then = f"At her booked time: {CLOSURES[closure.why]}." if closure else "It makes room."
            return f"She goes early. {then}"
        earliest = self.limits.of(ship.id).earliest
        if earliest and earliest.timestamp() > self._booked_s(ship.id, free_s):
            texts.append("She is not ready before her earliest time.")
            free_s = earliest.timestamp() + offset_s(self.plan.movements[ship.id])
        if (waited := self._last_waited_for(ship.id)) and waited[1] > free_s:
            texts.append(self.waits_text(waited[0]))
            free_s = waited[1]
        open_s, causes = self._next_open(ship.id, free_s, start_s - 1)
        if causes:
            until = self._clock(ship.id, min(open_s, start_s))
            texts.append(f"{causes.capitalize()} until {until}.")
        if start_s - open_s >= self.plan.horizon.step_s or not texts:
            texts.append(self._queue_text(ship, open_s, start_s))
        return " ".join(texts)

    def why_left_out(self, ship: Ship, after: Movement) -> str:
        """Say what stood in the way. The search proves nothing, so nothing is called impossible."""
        stands = f"She stays as booked, and is {spaced(after.status)} there."
        if after.status is Status.ADEQUATE:
            stands = "She stays as booked."
        if link := self.stuck_before(ship.id):
            return f"{self.waits_text(link)} No time was found for that. {stands}"
        first_s, last_s = self.problem.ranges_s[ship.id]
        span = f"from {self._clock(ship.id, first_s)} to {self._clock(ship.id, last_s)}"
        open_s, causes = self._next_open(ship.id, first_s, last_s)
        if open_s > last_s:
            later_s = self._next_open(ship.id, open_s, self.plan.horizon.end_s)[0]
            if later_s <= self.plan.horizon.end_s:
                opens = self._clock(ship.id, later_s)
                stands += f" The port opens to her on {opens}, so try a longer wait."
            return f"No adequate time was found {span}: {causes}. {stands}"
        bounds = self.problem.bounds[ship.id]
        if (blocker := bounds.set_by) and bounds.last_s < last_s:
            return (
                f"No adequate time was found that comes soon enough before {self._name(blocker)}, "
                f"which {self._why_fixed(blocker)}. {stands}"
            )
        return (
            f"No time was found {span} at which enough tugs are free in her turn. {stands} "
            "A longer wait may find one."
        )

    def _start_s(self, name: str) -> float:
        slot = self.retimed.movements[name].slot
        return slot.start_s if slot else inf

    def _booked_s(self, name: str, start_s: float) -> float:
        return start_s - offset_s(self.plan.movements[name])

    def _clock(self, name: str, start_s: float) -> str:
        return f"{local_time(self._booked_s(name, start_s), self.plan.port.zone):%a %H:%M}"

    def _name(self, name: str) -> str:
        return f"{self.plan.movements[name].listed.vessel} ({name})"

    def _closure(self, name: str, start_s: float) -> ClosedSpan | None:
        return next((c for c in self.closed(name) if c.start_s <= start_s < c.end_s), None)

    def _next_open(self, name: str, start_s: float, last_s: float) -> tuple[float, str]:
        """Go on from a start until the port opens to her or `last_s` is passed, and say why."""
        whys = []
        while start_s <= last_s and (closure := self._closure(name, start_s)):
            whys.append(closure.why)
            start_s = closure.end_s
        if len(set(whys)) > 1 and "weather" in whys:  # more tugs would be wanted only for that
            whys = [why for why in whys if why != "tugs_away"]
        return start_s, and_list([CLOSURES[why] for why in dict.fromkeys(whys)])

    def _last_waited_for(self, name: str) -> tuple[Link, float] | None:
        gaps = self.problem.gaps.items()
        waits = [(link, self._start_s(link.first) + s) for link, s in gaps if link.second == name]
        return max(waits, key=lambda wait: wait[1], default=None)

    def waits_text(self, link: Link) -> str:
        if link.kind == "berth":
            return f"She waits for berth {link.berth}, after {self._name(link.first)}."
        text = f"She follows her own {self.plan.movements[link.first].listed.kind} ({link.first})"
        return f"{text}, by her time alongside." if link.kind == "call" else f"{text}."

    def _why_fixed(self, name: str) -> str:
        listed = self.plan.movements[name].listed
        if self.limits.of(name).pin:
            return "is pinned. That pin cannot be met"
        if is_under_way(self.plan, name):
            return "is under way"
        if (
            listed.time
            and listed.time.timestamp() >= self.limits.period_s(self.plan.horizon.at_s)[1]
        ):
            return "is after the period. Make the period longer"
        return "cannot be re-timed"

    def _queue_text(self, ship: Ship, open_s: float, start_s: float) -> str:
        """Say what other ships have just before her start, and who has it."""
        roster, slot = self.retimed.roster, self.plan.movements[ship.id].slot
        assert slot is not None
        sooner_s = max(start_s - self.plan.horizon.step_s, min(open_s, ship.booked_s))
        obstacles = roster.access(slot, np.array([sooner_s])).obstacles_at(0).values()
        holders = [each.movement_id for each in obstacles if isinstance(each, Hold)]
        in_basin = self.retimed.swings_s.get(ship.basin or "", {})
        swinging = [
            name
            for name, (begins_s, ends_s) in in_basin.items()
            if name != ship.id and sooner_s < ends_s and begins_s < sooner_s + ship.duration_s
        ]
        if swinging:
            return f"She waits for her basin, after {self._ships(swinging)}."
        if self.problem.pilots and self._pilots_aboard(ship, sooner_s) >= self.problem.pilots:
            return "She waits for a pilot."
        resting = ""
        if any(isinstance(each, OutOfHours) for each in obstacles):
            resting = ", while other crews rest" if holders else " whose crews have the hours"
        if holders:
            return f"She waits for the tugs that serve {self._ships(holders)}{resting}."
        return f"She waits for tugs{resting}." if resting else "She leaves tugs for other ships."

    def _ships(self, names: Sequence[str]) -> str:
        ships = self.retimed.roster.ships
        return and_list(list(dict.fromkeys(ships.get(name) or name for name in names)))

    def _pilots_aboard(self, ship: Ship, start_s: float) -> int:
        """Count the other movements that have a pilot when she would take hers."""
        spans_s = dict(self.problem.pilots_s)
        for other in self.problem.ships:
            boards_s, lands_s = (self._start_s(other.id) + each_s for each_s in other.pilot_s)
            spans_s[other.id] = boards_s, lands_s
        del spans_s[ship.id]
        return sum(
            first_s <= start_s + ship.pilot_s[0] < last_s for first_s, last_s in spans_s.values()
        )
