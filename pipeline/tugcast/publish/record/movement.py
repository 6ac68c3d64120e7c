"""An answer and its sentences, as the movement that is published."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tugcast.planning.answer.answer import Answer, BookedAnswer, answer_for
from tugcast.planning.answer.by_start import ByStart
from tugcast.planning.answer.placed import PlacedVerdict
from tugcast.planning.answer.savings import GuidelineComparison
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.answer.ways_out import Alternative
from tugcast.planning.answer.windows import MergedStarts
from tugcast.planning.explain import parts
from tugcast.planning.explain.assumptions import (
    escort_assumptions,
    movement_assumptions,
    raised_by_anemometer,
)
from tugcast.planning.explain.reasons import movement_reason, verdict_reason
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.listing import as_listed
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.booked_time import AtBookedTime
from tugcast.planning.results import (
    Berthing,
    Escort,
    GuidelineAnswer,
    Movement,
    Option,
    OrderedTugs,
    PlacedCheck,
    WayOut,
    Window,
    local_time,
)
from tugcast.planning.state.plan import Plan
from tugcast.port.bookings.booked import BookedSwing, UnusableMovement
from tugcast.publish.record.phases import known, record_phases
from tugcast.units import KNOT_MS

_PARTS: tuple[Literal["fore", "aft", "either"], ...] = ("fore", "aft", "either")


@dataclass(frozen=True, eq=False)
class AssessedMovement:
    """A published movement, with the arrays behind it for the charts and the NetCDF file."""

    movement: Movement
    by_start: ByStart | None
    shown: AtBookedTime | None


def assess(plan: Plan, movement_id: str) -> AssessedMovement:
    """Answer for one movement of a plan, and put the answer in words."""
    answer = answer_for(plan, movement_id)
    graded, booked = answer.graded, answer.booked
    fields = _from_the_booking(answer, plan)
    if graded:
        fields["windows"] = [_window(each, graded) for each in answer.windows]
    if graded and booked:
        fields |= _at_booked_time(booked, graded)
    movement = Movement(
        **fields,
        status=answer.status,
        cause=answer.cause,
        reason=movement_reason(answer, plan),
        assumptions=movement_assumptions(answer),
        placed=placed_check(answer.placed, plan.roster),
        escort=_escort(answer, plan),
    )
    return AssessedMovement(
        movement, ByStart.of(graded) if graded else None, booked.shown if booked else None
    )


def placed_check(verdict: PlacedVerdict | None, roster: Roster) -> PlacedCheck | None:
    """Publish the verdict on a placed order."""
    if verdict is None:
        return None
    placed, trial = verdict.placed, verdict.trial
    return PlacedCheck(
        tugs=placed.names,
        tug_count=placed.count,
        enough=verdict.enough,
        text=parts.placed_text(verdict, roster),
        short_t=round(trial.short_t, 1) if trial else None,
        spare_tugs=verdict.spare_tugs,
        wind_limit=verdict.wind_limit,
        enough_share=verdict.enough_share,
        meets_advice=trial.meets_advice if trial else None,
        made_for=placed.made_for.start if placed.made_for else None,
        made_for_confirmed=not (placed.made_for and placed.made_for.end),
        cannot_come=[*sorted(roster.names(verdict.absent)), *placed.unknown],
        direction=verdict.direction,
        fore=roster.names(trial.ends[0]) if trial else [],
        aft=roster.names(trial.ends[1]) if trial else [],
        ordered={
            end: OrderedTugs(tugs=[*part.names, *part.unknown], unnamed=part.unnamed)
            for end, part in zip(_PARTS, placed.parts, strict=True)
        },
        towage_text=parts.placed_text(verdict, roster, for_towage=True),
        unfilled=verdict.unfilled,
        gives_t=verdict.gives_t,
    )


def _from_the_booking(answer: Answer, plan: Plan) -> dict[str, Any]:
    booked, zone = answer.worked.booked, plan.port.zone
    fields = dict(as_listed(booked.listed, zone))
    if (slot := answer.worked.slot) and slot.when.is_confirmed and answer.worked.is_usable:
        fast_s = slot.start_s - slot.attendance.before_s
        fields["tugs_fast_at"] = local_time(60 * (fast_s // 60), zone)
    if isinstance(booked, UnusableMovement):
        return fields | {
            "basin": booked.basin,
            "time": fields["booked_time"],
            "swings": booked.may_swing,
        }
    fields |= {
        "vessel": booked.vessel.name,
        "basin": None,
        "time": local_time(booked.time.timestamp(), zone),
        "priority": booked.priority,
        "draft_m": booked.draft_m,
    }
    if not isinstance(booked, BookedSwing):
        return fields | {"swings": False}
    return fields | {
        "basin": booked.basin.id,
        "direction": booked.direction,
        "start_heading_deg": booked.start_heading_deg,
        "angle_deg": booked.angle_deg,
        "duration_s": round(booked.duration_s, 1),
    }


def _at_booked_time(booked: BookedAnswer, graded: GradedMovement) -> dict[str, Any]:
    shown, need, needs, tugs = booked.shown, booked.shown.need, graded.needs, booked.tugs
    fields: dict[str, Any] = {
        "time": local_time(needs.starts_s[shown.hardest], graded.plan.port.zone),
        "wind_kn": known(need.wind_ms[0] / KNOT_MS, 1),
        "wind_from_deg": shown.wind_from_deg,
        "gust_kn": known(need.gust_ms[0] / KNOT_MS, 1) or None,
        "design_wind_kn": known(need.design_wind_ms[0] / KNOT_MS, 1),
        "current_kn": known(need.current_ms[0] / KNOT_MS, 2),
        "current_to_deg": shown.current_to_deg,
        "depth_m": known(need.depth_m[0], 2),
        "sources": needs.suppliers.of_spans(np.array([shown.hardest]), shown.hardest + 1)[0],
        "raised_by_anemometer": raised_by_anemometer(graded),
        "options": _options(booked, graded),
        "ways_out": [_way_out(way, graded) for way in booked.ways_out],
        "phases": record_phases(graded, shown),
        "part_of_day": booked.part_of_day is not None,
    }
    if not isinstance(graded.booked, BookedSwing):
        fields["basin"] = max(shown.phases, key=lambda each: each.total_t).phase.place.basin_id
        if tugs:
            count, names = sum(booked.verdict.counts), [*tugs.fore.tugs, *tugs.aft.tugs]
            fields["berthing"] = Berthing(tug_count=count, tugs=names, basis="weather")
    if tugs is None:
        return fields
    return fields | {
        "direction": booked.verdict.direction,
        "advised_wind_kn": round(need.advised_wind_ms[0] / KNOT_MS, 1),
        "guideline": _guideline(booked.guideline) if booked.guideline else None,
        **{name: value for name, value in vars(tugs).items() if name in Movement.model_fields},
    }


def _options(booked: BookedAnswer, graded: GradedMovement) -> list[Option]:
    options = []
    for direction, each in zip(graded.needs.directions, booked.by_direction, strict=True):
        if direction is None:
            continue
        grade = Grade(each.grade[0])
        fore_t, aft_t = each.need.pulls.pull_t[0] if grade.has_forces else (None, None)
        options.append(
            Option(
                direction=direction,
                status=grade.status,
                tug_count=each.tugs.total[0] if grade.has_forces else None,
                fore_pull_t=fore_t,
                aft_pull_t=aft_t,
            )
        )
    return options


def _window(merged: MergedStarts, graded: GradedMovement) -> Window:
    grade, zone = merged.grade, graded.plan.port.zone
    fore_t, aft_t, total_t, advised_t = merged.pulls_t if grade.has_forces else [None] * 4
    direction: Any = None
    if isinstance(graded.booked, BookedSwing) and merged.directions:
        is_one = len(merged.directions) == 1 and graded.booked.is_free_choice
        direction = str(merged.directions[0]) if is_one else "either"
    return Window(
        start=local_time(merged.start_s, zone),
        end=local_time(merged.end_s, zone),
        status=grade.status,
        cause=grade.cause,
        reason=verdict_reason(merged.worst, graded) if merged.worst else None,
        direction=direction,
        tug_count=merged.tug_count if grade.has_forces else None,
        required_pull_t=total_t,
        fore_pull_t=fore_t,
        aft_pull_t=aft_t,
        sources=merged.sources,
        free_tugs=merged.free_tugs,
        advised_pull_t=advised_t,
    )


def _way_out(way: Alternative, graded: GradedMovement) -> WayOut:
    booked, zone, change = graded.booked, graded.plan.port.zone, dict[str, Any]()
    if way.time_s is not None:
        offset_s = (booked.time - (booked.listed.time or booked.time)).total_seconds()
        time, listed = local_time(way.time_s, zone), local_time(way.time_s - offset_s, zone)
        text = parts.other_time_text(way, time, listed, graded)
        change = {"time": time, "booked_time": listed}
    else:
        text = parts.same_time_text(way)
    if way.hire:
        change = {"hire_tugs": way.hire[0], "hire_pull_t": way.hire[1]}
    elif way.swing and way.kind == "direction":
        change = {"angle_deg": way.swing.angle_deg}
    elif way.swing and way.kind == "slower":
        rate, acceleration = way.swing.rate_deg_min, way.swing.acceleration_deg_min2
        change = {"rate_deg_min": rate, "acceleration_deg_min2": acceleration}
    elif way.swing:
        change = {"basin": way.swing.basin.id}
    return WayOut(
        kind=way.kind,
        status=way.grade.status,
        tug_count=way.tug_count,
        direction=way.direction,
        text=text,
        **change,
    )


def _guideline(compared: GuidelineComparison) -> GuidelineAnswer:
    guided = compared.guided
    is_only_a_limit = guided.is_over_limit[0] and not guided.forbids[0]
    return GuidelineAnswer(
        row=1 + (guided.limit_row[0] if is_only_a_limit else guided.row[0]),
        tug_count=None if guided.is_over_limit[0] else guided.tugs[0],
        bollard_pull_t=float(guided.each_t[0]) or None,
        needed_tugs=compared.needed,
        too_few=bool(compared.too_few),
        saved=compared.saved,
        short_t=compared.short_t,
        text=parts.guideline_text(compared),
    )


def _escort(answer: Answer, plan: Plan) -> Escort | None:
    worked, verdict, roster = answer.worked, answer.escort, plan.roster
    if not worked.listed.escorted:
        return None
    return Escort(
        steering_demand_t=round(worked.escort.demand_t, 1) if worked.escort else None,
        alone=roster.names(verdict.alone) if verdict else [],
        team=roster.names(verdict.tugs) if verdict else [],
        text=parts.escort_text(worked.escort, verdict, roster),
        assumptions=escort_assumptions(worked, plan.port.settings.escort),
    )
