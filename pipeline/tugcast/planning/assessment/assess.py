"""One booking's answer, once the fleet is planned: its order, its windows and its ways out."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np

from tugcast.arrays import Ints
from tugcast.planning.assessment.assignment import Assignment
from tugcast.planning.assessment.by_start import ByStart
from tugcast.planning.assessment.order_fields import BookedOrder
from tugcast.planning.assessment.placed_check import unchecked
from tugcast.planning.assessment.reasons import Explainer
from tugcast.planning.assessment.ways_out import Basins, WaysOut
from tugcast.planning.assessment.weather_fields import assumptions, weather_fields
from tugcast.planning.assessment.windows import merge_windows
from tugcast.planning.duties.port_duties import PortDuties, listed_slot
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.grading import GradedNeed, Grader, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import (
    Cause,
    Escort,
    Movement,
    Option,
    Status,
    local_time,
)
from tugcast.port.bookings.booked import ListedFacts, UnusableMovement
from tugcast.port.loading import Port


@dataclass(frozen=True, eq=False)
class AssessedMovement:
    """A published movement, with the arrays behind it. `way` is the swing that it shows."""

    movement: Movement
    by_start: ByStart | None = None
    way: AtBookedTime | None = None


@dataclass(frozen=True)
class PlanContext:
    """What all of a run's bookings share."""

    port: Port
    horizon: Horizon
    roster: Roster
    assignment: Assignment
    basins: Basins
    duties: PortDuties

    def escort_of(self, movement_id: str, *, is_ahead: bool = True) -> Escort | None:
        """A movement's escort with the tugs that the plan gives it, if it has one."""
        need, tugs = self.duties.escorts.get(movement_id), self.assignment.duty_tugs
        planned = tugs.get((movement_id, True))
        return need.answer(self.roster, planned, is_ahead=is_ahead) if need else None


def listed_fields(listed: ListedFacts, zone: tzinfo) -> dict[str, Any]:
    """The fields that a movement has from the list alone."""
    return {
        "id": listed.id,
        "row": listed.place.rpartition(", ")[2],
        "vessel": listed.vessel,
        "kind": listed.kind,
        "berth": listed.berth,
        "booked_time": listed.time and local_time(listed.time.timestamp(), zone),
        "time_confirmed": listed.time_confirmed,
    }


def assess(swung: SwungMovement | UnusableMovement, context: PlanContext) -> AssessedMovement:
    """One movement's answer, given the fleet plan."""
    booking = swung.booked if isinstance(swung, SwungMovement) else swung
    facts = listed_fields(booking.listed, context.port.zone)
    if (listed := booking.listed).placed:
        slot = swung.slot if isinstance(swung, SwungMovement) else None
        slot = slot or (listed_slot(listed, context.port) if listed.time else None)
        facts["placed"] = unchecked(listed, slot, context.roster)
    if isinstance(swung, UnusableMovement):
        facts |= {"status": Status.NOT_ASSESSED, "cause": Cause.INPUT, "reason": swung.reason}
        return AssessedMovement(Movement(**facts, basin=swung.basin, time=facts["booked_time"]))
    booked = swung.booked
    facts |= {
        "vessel": booked.vessel.name,
        "basin": booked.basin.id,
        "time": local_time(booked.time.timestamp(), context.port.zone),
        "direction": booked.direction,
        "start_heading_deg": booked.start_heading_deg,
        "angle_deg": booked.angle_deg,
        "draft_m": booked.draft_m,
        "duration_s": round(booked.duration_s, 1),
        "priority": booked.priority,
        "assumptions": booked.assumptions,
    }
    facts["escort"] = context.escort_of(booked.listed.id, is_ahead=not swung.outside)
    if swung.outside:
        ahead = f"over {context.port.settings.port.horizon_days:g} days ahead"
        reason = f"Its day ends {ahead}." if booked.latest else f"The booked time is {ahead}."
        reason = "The booked time has passed." if swung.outside is Cause.PAST else reason
        facts |= {"status": Status.NOT_ASSESSED, "cause": swung.outside, "reason": reason}
    if not swung.needs:
        return AssessedMovement(Movement(**facts))
    swung = swung.split_at(context.roster.first_clashes_s(swung.slot))
    return _Assessor(swung, context).assessment(facts)


class _Assessor:
    def __init__(self, swung: SwungMovement, context: PlanContext) -> None:
        self._swung, self._context, self._roster = swung, context, context.roster
        self._settings = context.port.settings
        self._swl_t = swung.booked.vessel.bollard_swl_t
        self._access = self._roster.access(swung.slot, swung.starts_s)
        self._grader = Grader(self._roster.rated_t, self._swl_t, self._settings, self._access)
        self._explainer = Explainer(swung, self._grader, self._roster)
        self._graded_needs = [self._grader.grade(need) for need in swung.needs]
        self._chosen = choose_directions(self._graded_needs)
        self._team = context.assignment.teams.get(swung.slot.id)

    def assessment(self, listed_facts: dict[str, Any]) -> AssessedMovement:
        movement, swung = Movement(**listed_facts | self._facts()), self._swung
        usable = 2 * self._settings.method.max_tugs_per_end
        free_pull_t = self._grader.free.pulls_t[:, :usable].sum(axis=1)
        return AssessedMovement(
            movement,
            ByStart.of(
                self._graded_needs,
                self._chosen,
                np.broadcast_to(free_pull_t, swung.starts_s.shape),
                np.searchsorted(swung.starts_s, self._context.horizon.starts_s),
            ),
            next((w for w in swung.at_booked_time if w.need.direction is movement.direction), None),
        )

    def _facts(self) -> dict[str, Any]:
        swung, horizon = self._swung, self._context.horizon
        facts: dict[str, Any] = (
            {"assumptions": assumptions(swung, None, None)} if swung.outside else self._booked()
        )
        if self._swl_t and self._swl_t < self._roster.rated_t.max():
            facts["assumptions"].append(
                f"No tug counts for more than the bollards' safe load of {self._swl_t:g} t."
            )
        facts["assumptions"] += filter(None, (tug.estimate for tug in self._roster.tugs))
        windows = merge_windows(
            swung,
            self._graded_needs,
            self._chosen,
            self._access.free.sum(axis=1),
            horizon.starts_s[-1] + horizon.step_s,
            self._context.port.zone,
            self._reason,
        )
        return facts | {
            "assumptions": list(dict.fromkeys(facts["assumptions"])),
            "windows": windows,
        }

    def _reason(self, start: int) -> str:
        best = self._graded_needs[self._chosen[start]]
        counts = int(best.tugs.fore[start]), int(best.tugs.aft[start])
        return self._explainer.reason(Grade(best.grade[start]), best.need, start, counts)

    def _booked(self) -> dict[str, Any]:
        swung = self._swung
        access = self._access[swung.day]
        grader = Grader(self._roster.rated_t, self._swl_t, self._settings, access)
        options = [grader.grade(way.need) for way in swung.at_booked_time]
        # On a day to be confirmed, the order stands on the times at which most tugs are free.
        easiest = [_easiest(option) for option in options]
        at_best = [option[[n]] for option, n in zip(options, easiest, strict=True)]
        number = int(choose_directions(at_best)[0])
        candidate = self._context.assignment.candidates[swung.slot.id]
        if self._team:
            number = [way.need for way in swung.at_booked_time].index(
                candidate.needs[self._team.need]
            )
        way, best = swung.at_booked_time[number], at_best[number]
        grade, start = Grade(best.grade[0]), swung.day.start + easiest[number]
        counts = int(best.tugs.fore[0]), int(best.tugs.aft[0])
        if self._team:
            counts = len(self._team.fore), len(self._team.aft)
        start = start if grade.has_forces else way.hardest
        reason = self._explainer.reason(grade, way.need, start, counts)
        facts: dict[str, Any] = weather_fields(swung, way) | {
            "time": local_time(swung.starts_s[way.hardest], self._context.port.zone),
            "options": [_option(option) for option in at_best],
            "assumptions": assumptions(swung, way, None),
        }
        facts |= {"status": grade.status, "cause": grade.cause, "reason": reason}
        if grade.has_forces:
            order = BookedOrder(
                swung, way, grade, start, counts, candidate, self._team, self._grader, self._roster
            )
            facts |= order.fields(reason, facts["wind_from_deg"] or 0.0)

        worst = int(options[number].grade.argmax())
        if way.shallow is not None:
            grade, start = Grade.TOO_SHALLOW, way.shallow
            facts |= {"status": Status.INADEQUATE, "cause": Cause.DEPTH}
            shallow = self._explainer.reason(grade, swung.needs[number], start, counts)
            facts["reason"] = f"For part of the day: {shallow} Otherwise: {facts['reason']}"
        elif grade.is_served and options[number].grade[worst] > grade:
            at_times, start = Grade(options[number].grade[worst]), swung.day.start + worst
            facts |= {"status": Status.MARGINAL, "cause": at_times.cause}
            partly = self._explainer.reason(at_times, way.need, start, counts)
            grade, facts["reason"] = Grade.NO_RESERVE, f"For part of the day: {partly}"
        if grade is not Grade.NO_FORECAST:
            context = self._context
            facts["ways_out"] = WaysOut(
                swung,
                *self._without_promised(),
                start if grade else way.hardest,
                self._roster,
                context.basins,
                context.port.zone,
            ).find(grade, way.need, sum(counts))
        return facts

    def _without_promised(self) -> tuple[Grader, list[GradedNeed], Ints]:
        """The grades and the chosen way without the tugs ordered for a time to be confirmed."""
        swung = self._swung
        if not (promised := self._roster.promised(swung.slot, swung.starts_s)).any():
            return self._grader, self._graded_needs, self._chosen
        access = replace(self._access, free=self._access.free & ~promised)
        grader = Grader(self._roster.rated_t, self._swl_t, self._settings, access)
        options = [grader.grade(need) for need in swung.needs]
        return grader, options, choose_directions(options)


def _easiest(option: GradedNeed) -> int:
    return int(np.lexsort((option.tugs.total, option.grade))[0])


def _option(graded: GradedNeed) -> Option:
    grade = Grade(graded.grade[0])
    fore_t, aft_t = graded.need.pulls.pull_t[0] if grade.has_forces else (None, None)
    return Option(
        direction=graded.need.direction,
        status=grade.status,
        tug_count=graded.tugs.total[0] if grade.has_forces else None,
        fore_pull_t=fore_t,
        aft_pull_t=aft_t,
    )
