"""One movement's answer from a plan: its verdict, tugs, windows and ways out."""

from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.planning.answer.escort import EscortVerdict, judge_escort
from tugcast.planning.answer.placed import PlacedVerdict, check_placed, unchecked
from tugcast.planning.answer.savings import GuidelineComparison, compare_with_guideline
from tugcast.planning.answer.tugs_needed import TugsNeeded, tugs_needed
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.answer.ways_out import Alternative, find_ways_out
from tugcast.planning.answer.windows import MergedStarts, merge_starts
from tugcast.planning.fleet.roster import Leg
from tugcast.planning.needs.grading import GradedNeed, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.booked_time import AtBookedTime
from tugcast.planning.results import Cause, Status
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement


@dataclass(frozen=True, eq=False)
class BookedAnswer:
    """The answer at the booked time, in the direction that is `shown`.

    On a day to be confirmed, `verdict` stands on the times at which most tugs are free, and
    `part_of_day` is a worse one at another time. `by_direction` has each direction's grade.
    """

    shown: AtBookedTime
    verdict: Verdict
    part_of_day: Verdict | None
    by_direction: list[GradedNeed]
    tugs: TugsNeeded | None = None
    guideline: GuidelineComparison | None = None
    ways_out: list[Alternative] = field(default_factory=list)

    @property
    def grade(self) -> Grade:
        """Too few free tugs for only part of a day make it marginal."""
        if self.part_of_day is None:
            return self.verdict.grade
        is_shallow = self.part_of_day.grade is Grade.TOO_SHALLOW
        return Grade.TOO_SHALLOW if is_shallow else Grade.NO_RESERVE


@dataclass(frozen=True, eq=False)
class Answer:
    """All that a plan says of one movement. It is `graded` only if worked from the weather."""

    worked: WorkedMovement
    graded: GradedMovement | None = None
    booked: BookedAnswer | None = None
    windows: list[MergedStarts] = field(default_factory=list)
    escort: EscortVerdict | None = None
    placed: PlacedVerdict | None = None

    @property
    def status(self) -> Status:
        return self.booked.grade.status if self.booked else Status.NOT_ASSESSED

    @property
    def cause(self) -> Cause | None:
        if self.booked:
            return (self.booked.part_of_day or self.booked.verdict).grade.cause
        return self.worked.outside if self.worked.is_usable else Cause.INPUT


def answer_for(plan: Plan, movement_id: str) -> Answer:
    """Answer for one movement of a plan."""
    worked = plan.movements[movement_id]
    answer = Answer(worked, placed=unchecked(worked.listed.placed, worked.slot, plan.roster))
    if worked.escort:
        answer = replace(answer, escort=judge_escort(plan, worked))
    if not (worked.needs and worked.slot and isinstance(worked.booked, BookedMovement)):
        return answer
    graded = GradedMovement(plan, worked.booked, worked.slot, worked.needs)
    answer = replace(answer, graded=graded, windows=merge_starts(graded))
    if worked.outside:
        return answer
    booked = _at_booked_time(graded)
    if answer.placed and booked.tugs:
        answer = replace(answer, placed=check_placed(answer.placed, graded, booked.shown))
    return replace(answer, booked=booked)


def _at_booked_time(graded: GradedMovement) -> BookedAnswer:
    needs, name, assignment = graded.needs, graded.slot.id, graded.plan.assignment
    grader = graded.grader.with_access(graded.access[needs.day])
    through_day = [each.graded_by(grader) for each in needs.at_booked_time]
    easiest = [int(np.lexsort((each.tugs.total, each.grade))[0]) for each in through_day]
    by_direction = [each.at(at) for each, at in zip(through_day, easiest, strict=True)]
    team = assignment.team_at_ends(name)
    if team:
        number = assignment.candidates[name, Leg.HANDLING].directions[team.need]
    else:
        number = int(choose_directions(by_direction)[0])
    shown, day = needs.at_booked_time[number], through_day[number]
    has_forces = Grade(day.grade[easiest[number]]).has_forces
    start = needs.day.start + easiest[number] if has_forces else shown.hardest
    verdict = graded.verdict(day, easiest[number], number, start)
    if team:
        verdict = replace(verdict, counts=(len(team.fore), len(team.aft)))

    part_of_day, worst = None, int(day.grade.argmax())
    if shown.shallow is not None:
        at_every_start = graded.grades.by_direction[number]
        part_of_day = graded.verdict(at_every_start, shown.shallow, number, shown.shallow)
    elif verdict.grade.is_served and day.grade[worst] > verdict.grade:
        part_of_day = graded.verdict(day, worst, number, needs.day.start + worst)
        part_of_day = replace(part_of_day, counts=verdict.counts)
    answer = BookedAnswer(shown, verdict, part_of_day, by_direction)
    if has_forces:
        answer = replace(
            answer,
            tugs=tugs_needed(graded, shown, verdict, team),
            guideline=compare_with_guideline(graded, shown, verdict, team),
        )
    if answer.grade is Grade.NO_FORECAST:
        return answer
    start = shown.hardest if answer.grade is Grade.ENOUGH else (part_of_day or verdict).start
    ways_out = find_ways_out(graded, replace(verdict, grade=answer.grade, start=start))
    return replace(answer, ways_out=ways_out)
