"""What would make a movement adequate, or save it a tug. Each is worked out, not guessed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.physics.steps import Direction
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.needs.grading import GradedNeed, Grader, Target, choose_directions
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.needs.swung_movement import SwungMovement, work_through
from tugcast.planning.results import Shortfall, Status, WayOut, local_time
from tugcast.port.bookings.booked import BookedSwing
from tugcast.units import HOUR_S
from tugcast.wording import tugs_text

# Another swing, its words, and its fields in the way out.
_Variant = tuple[BookedSwing, str, dict[str, Any]]
_SLOWER = (0.75, 0.5)
# The range of harbour tugs.
_HIRED_T = np.arange(20.0, 101, 5)


@dataclass(frozen=True)
class Basins:
    """When each basin has a ship swinging in it: the basin, start, end and movement."""

    swings: Sequence[tuple[str, float, float, str]]

    @classmethod
    def of(cls, all_swung: Sequence[SwungMovement]) -> "Basins":
        slots = ((s.booked.basin.id, s.slot) for s in all_swung if not s.booked.latest)
        return cls([(basin, s.start_s, s.start_s + s.duration_s, s.id) for basin, s in slots])

    def is_clear(self, booked: BookedSwing, starts_s: Floats) -> Flags:
        spans = [
            s[1:3] for s in self.swings if s[0] == booked.basin.id and s[3] != booked.listed.id
        ]
        begins_s, ends_s = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
        begun = np.searchsorted(begins_s, starts_s + booked.duration_s)
        return np.asarray(begun == np.searchsorted(ends_s, starts_s, side="right"))


def shortfall(grader: Grader, target: Target, start: int, needed: int | None) -> Shortfall:
    """What the free tugs lack at one start time.

    The tugs are the fewest more that would do: the fleet's own, then others of its mean pull.
    Where no more would fit, they are the rest of those `needed`, or none if that is not given.
    """
    rated_t, free = grader.rated_t, grader.access.free[start]
    most = 2 * grader.settings.method.max_tugs_per_end
    more_t = np.append(rated_t[~free], np.full(most, rated_t.mean()))[:most]
    added_t = np.tril(np.broadcast_to(more_t, (most + 1, most)), k=-1)
    pools = grader.pool(np.hstack([np.tile(rated_t * free, (most + 1, 1)), added_t]))
    enough = pools.can(*target)
    beyond_room = 0 if needed is None else max(needed - min(int(free.sum()), most), 1)
    tugs = enough.argmax() if enough.any() else beyond_room
    in_all_t = target.floor.total_t - pools.pulls_t[0, :most].sum()
    return Shortfall(pull_t=round(max(pools.short_t(target.pulls)[0], in_all_t), 1), tugs=tugs)


@dataclass(frozen=True)
class WaysOut:
    """Finds one movement's ways out.

    `options` and `chosen` run over its start times, and `start` is the booked one.
    """

    swung: SwungMovement
    grader: Grader
    options: Sequence[GradedNeed]
    chosen: Ints
    start: int
    roster: Roster
    basins: Basins
    zone: tzinfo

    def find(self, grade: Grade, need: Need, tug_count: int) -> list[WayOut]:
        swung, each = self.swung, np.arange(self.chosen.size)
        grades = np.array([option.grade for option in self.options])[self.chosen, each]
        counts = np.array([option.tugs.total for option in self.options])[self.chosen, each]
        sails_s = self.roster.away_s(swung.slot)[0][[not tug.hired for tug in self.roster.tugs]]
        lead_s = -sails_s.min(initial=0)
        # A placed order may be of more tugs than it needs, at any time.
        tug_count = min(tug_count, counts[self.start]) if swung.slot.placed else tug_count
        good = (grades == Grade.ENOUGH) & (swung.starts_s >= self.roster.at_s + lead_s)
        good &= self.basins.is_clear(swung.booked, swung.starts_s) & (each != self.start)
        good &= swung.is_worked
        ways = []
        if grade is not Grade.ENOUGH:
            earlier, later = np.flatnonzero(good[: self.start]), np.flatnonzero(good[self.start :])
            ways += [self._at("earlier", n, counts[n]) for n in earlier[-1:]]
            ways += [self._at("later", n, counts[n]) for n in self.start + later[:1]]
            ways += self._other_swings(grade)
            ways += self._hire(grade, need)
        apart_s = np.abs(swung.starts_s - swung.starts_s[self.start])
        nearby = apart_s <= HOUR_S * self.grader.settings.order.nearby_h
        if (
            grade.is_served
            and (saving := np.flatnonzero(good & nearby & (counts < tug_count))).size
        ):
            best = saving[apart_s[saving].argmin()]
            ways.append(self._at("saves_tug", best, counts[best], tug_count))
        return ways

    def _at(self, kind: str, start: int, count: int, instead_of: int | None = None) -> WayOut:
        booked, time_s = self.swung.booked, self.swung.starts_s[start]
        listed_s = time_s - (booked.time - (booked.listed.time or booked.time)).total_seconds()
        time, listed = local_time(time_s, self.zone), local_time(listed_s, self.zone)
        direction = self.options[self.chosen[start]].need.direction
        text = f"Swing at {_clock(time)}" + f" (book {_clock(listed)})" * (listed != time)
        text += f" to {direction}" * (len(self.options) > 1)
        text += f", with {tugs_text(count)}" + f" instead of {instead_of}" * bool(instead_of)
        need, slot = (
            self.options[self.chosen[start]].need.worst_of(np.array([start])),
            self.swung.slot,
        )
        if self.grader.needs_hire(need, start, self.roster.own(slot)):
            text += ", hiring in"
        if booked.listed.placed:
            text += ", on a new order"
        fields: dict[str, Any] = {"kind": kind, "time": time, "booked_time": listed}
        return WayOut(
            **fields, status=Status.ADEQUATE, tug_count=count, direction=direction, text=f"{text}."
        )

    def _other_swings(self, now: Grade) -> Iterator[WayOut]:
        booked = self.swung.booked
        if not (booked.one_way or booked.others) and (
            booked.direction or not booked.is_free_choice
        ):
            yield from self._best(now, self._turned())
        yield from self._best(now, self._slowed())
        for other in () if booked.others else booked.elsewhere:
            words = f"Swing in {other.basin.name or other.basin.id}"
            yield from self._best(now, [(other, words, {"kind": "basin", "basin": other.basin.id})])

    def _slowed(self) -> Iterator[_Variant]:
        booked = self.swung.booked
        for share in _SLOWER:
            pace: dict[str, Any] = {
                "rate_deg_min": share * booked.rate_deg_min,
                "acceleration_deg_min2": share * booked.acceleration_deg_min2,
            }
            if pace["rate_deg_min"] >= 0.5 and pace["acceleration_deg_min2"] >= 0.1:
                words = f"Swing at {pace['rate_deg_min']:g} deg/min"
                others = [replace(other, **pace) for other in booked.others]
                yield replace(booked, **pace, others=others), words, {"kind": "slower", **pace}

    def _turned(self) -> Iterator[_Variant]:
        """The other way round to the same heading or, if none is booked, the easier direction."""
        booked = self.swung.booked
        angle_deg = (360 - booked.angle_deg or 360) if booked.direction else booked.angle_deg
        for direction in Direction:
            if direction is not booked.direction:
                other = replace(booked, direction=direction, angle_deg=angle_deg)
                words = f"Swing {angle_deg:g} deg to {direction}"
                yield other, words, {"kind": "direction", "angle_deg": angle_deg}

    def _best(self, now: Grade, swings: Iterable[_Variant]) -> list[WayOut]:
        """The first that is adequate or, failing that, the first that is an improvement."""
        found = []
        for booked, words, fields in swings:
            grade, count, direction = self._try(booked)
            if grade.is_served and (grade is Grade.ENOUGH or not now.is_served):
                words += f" to {direction}" * (not booked.direction and booked.is_free_choice)
                text = f"{words}, with {tugs_text(count)}{' (marginal)' * bool(grade)}."
                found.append(
                    WayOut(
                        **fields,
                        status=grade.status,
                        tug_count=count,
                        direction=direction,
                        text=text,
                    )
                )
                if grade is Grade.ENOUGH:
                    return found[-1:]
        return found[:1]

    def _try(self, booked: BookedSwing) -> tuple[Grade, int, Direction]:
        """On a day to be confirmed, at its worst."""
        settings, starts_s = self.grader.settings, self.swung.starts_s[self.swung.day]
        swung = SwungMovement(booked, self.swung.forecasts, None, starts_s, slice(0, starts_s.size))
        swung = work_through(swung, settings, self.roster.rated_t)
        access = self.roster.access(swung.slot, starts_s)
        access = replace(access, free=access.free & ~self.roster.promised(swung.slot, starts_s))
        grader = Grader(self.roster.rated_t, booked.vessel.bollard_swl_t, settings, access)
        whole = [grader.grade(way.need) for way in swung.at_booked_time]
        options = [each[[int(each.grade.argmax())]] for each in whole]
        best = choose_directions(options)[0]
        grade = Grade(options[best].grade[0])
        if swung.at_booked_time[best].shallow is not None:
            grade = Grade.TOO_SHALLOW
        if not self.basins.is_clear(booked, starts_s).any():
            grade = Grade.TUGS_HELD
        return grade, int(options[best].tugs.total[0]), options[best].need.direction

    def _hire(self, now: Grade, need: Need) -> list[WayOut]:
        """The fewest tugs, and then the weakest."""
        grader = self.grader
        if not now.has_forces or grader.forbids(need)[0]:
            return []
        most = 2 * grader.settings.method.max_tugs_per_end
        counts, each_t = (
            a.ravel() for a in np.meshgrid(np.arange(1, most + 1), _HIRED_T, indexing="ij")
        )
        hired_t = each_t[:, None] * (np.arange(most) < counts[:, None])
        free_t = grader.rated_t * grader.access.free[self.swung.day].all(axis=0)
        pools = grader.pool(np.hstack([np.tile(free_t, (counts.size, 1)), hired_t]))
        tugs, as_advised = grader.order(pools, need)
        adequate = as_advised & grader.has_reserve(pools, need)
        if not (works := adequate if adequate.any() or now.is_served else tugs.enough).any():
            return []
        n = works.argmax()
        status = Status.ADEQUATE if adequate[n] else Status.MARGINAL
        text = f"Hire {tugs_text(counts[n])} of {each_t[n]:g} t" + " (marginal)" * (not adequate[n])
        return [
            WayOut(
                kind="hire",
                status=status,
                tug_count=tugs.total[n],
                direction=need.direction,
                hire_tugs=counts[n],
                hire_pull_t=each_t[n],
                text=f"{text}.",
            )
        ]


def _clock(time: datetime) -> str:
    return f"{time:%a %d %b %H:%M}"
