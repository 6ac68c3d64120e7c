"""What a hire would really give a movement, once the plan has shared the new tugs out."""

from dataclasses import replace
from itertools import count as numbers
from itertools import islice

from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.fleet.roster import Hold, Leg, Roster, Work
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.escort import escort_need
from tugcast.planning.state.assignment import assign
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.records import Tug

# A crowded day tries many hires, so each has only this share of the fleet plan's time.
_TIME_SHARE = 0.1


def with_hired_tugs(graded: GradedMovement, count: int, pull_t: float) -> tuple[Grade, int, int]:
    """Plan again with more tugs, and give the movement's grade, tugs and direction's number.

    The plan serves other ships that are short as readily as this one, and may give them the tugs.
    """
    plan, slot, needs = graded.plan, graded.slot, graded.needs
    names = (name for n in numbers(1) if (name := f"Hired {n}") not in plan.roster.index)
    hired = [Tug(name=name, bollard_pull_t=pull_t) for name in islice(names, count)]
    port = replace(plan.port, tugs=[*plan.port.tugs, *hired])
    roster = Roster.of(port, plan.horizon)
    renumbered = [roster.index[tug.name] for tug in plan.roster.tugs]
    roster = roster.holding(hold._replace(tug=renumbered[hold.tug]) for hold in plan.roster.sailed)
    movements = {name: _for_fleet(plan, name, roster) for name in _bound_up_with(plan, slot.id)}
    elsewhere = [hold for hold in plan.roster.holds if hold.movement_id not in movements]
    other_work: list[Work | Hold] = [*plan.roster.worked, *elsewhere]
    worked = (Work(renumbered[each.tug], each.start_s, each.end_s) for each in other_work)
    roster = replace(roster, worked=tuple(worked))
    assignment = assign(port, movements, roster, None, plan.solved, _TIME_SHARE)

    access = assignment.roster.access(slot, needs.starts_s[needs.day])
    grader = Grader(roster.rated_t, graded.booked.vessel.bollard_swl_t, port.settings, access)
    through_day = [each.graded_by(grader) for each in needs.at_booked_time]
    at_worst = [each.at(int(each.grade.argmax())) for each in through_day]
    if team := assignment.team_at_ends(slot.id):
        number = assignment.candidates[slot.id, Leg.HANDLING].directions[team.need]
        return Grade(at_worst[number].grade[0]), len(team.tugs), number
    number = int(choose_directions(at_worst)[0])
    return Grade(at_worst[number].grade[0]), int(at_worst[number].tugs.total[0]), number


def _for_fleet(plan: Plan, movement_id: str, roster: Roster) -> WorkedMovement:
    """Give a movement as it is for another fleet. Only an escort's need is by the tug."""
    worked = plan.movements[movement_id]
    if not (worked.escort and isinstance(worked.booked, BookedMovement)):
        return worked
    escort = escort_need(worked.booked.vessel, roster.tugs, plan.port.settings.escort)
    return replace(worked, escort=escort)


def _bound_up_with(plan: Plan, movement_id: str) -> list[str]:
    """List the movements whose tugs' times overlap this one's, or overlap one that does."""
    roster, spans = plan.roster, []
    for (name, _), slot in plan.assignment.slots.items():
        if slot.when.is_confirmed or slot.placed or name == movement_id:
            sails_s, back_s = roster.away_s(slot)
            until_s = slot.when.latest_s + back_s.max() + roster.turnaround_s
            spans.append((slot.start_s + sails_s.min(), until_s, name))
    group, last_s = list[str](), 0.0
    for from_s, until_s, name in sorted(spans):
        if from_s >= last_s:
            if movement_id in group:
                break
            group = []
        group.append(name)
        last_s = max(last_s, until_s)
    return list(dict.fromkeys(group))
