"""The pull and the tugs at each end at the booked time, with their limit or what they lack."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from tugcast.physics.extremes import Wind
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.answer.wind_limit import wind_limit
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.roster import Leg
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.booked_time import AtBookedTime
from tugcast.planning.phases.peaks import find_peak
from tugcast.planning.results import EndOrder, Ensemble, FreeTeam, Peak, Shortfall, WindLimit
from tugcast.planning.state.candidate import job_need
from tugcast.planning.suffices.rule import Demand, EndPulls, TeamPulls


@dataclass(frozen=True)
class TugsNeeded:
    """A movement's tugs at its booked time. The fields are those of the published `Movement`.

    `peak_cases` number the ship that has each end's peak, among those that the booking could mean.
    `late` names the planned tugs that should have sailed by now.
    """

    fore: EndOrder
    aft: EndOrder
    peak_cases: list[int]
    late: list[str]
    ensemble: Ensemble | None
    wind_limit: WindLimit | None = None
    tug_count_if_worse: int | None = None
    needs_hire: bool = False
    advice_shortfall: Shortfall | None = None
    shortfall: Shortfall | None = None
    short_in: Literal["gusts", "mean_wind"] | None = None
    best_free_team: FreeTeam | None = None


def tugs_needed(
    graded: GradedMovement, shown: AtBookedTime, verdict: Verdict, team: Team | None
) -> TugsNeeded:
    """Work out the figures for a verdict that has forces. `team` is the plan's, if it has one."""
    need, grader, roster, start = shown.need, graded.grader, graded.roster, verdict.start
    peaks = shown.memo.answer("peaks", lambda: _end_peaks(shown))
    in_mean_wind = shown.memo.answer("in mean wind", lambda: _mean_wind_pulls(shown))
    ordered_for = need.advised if verdict.grade.is_served else need.pulls
    if verdict.grade is Grade.BELOW_ADVICE:
        ordered_for = grader.reachable(grader.free_at(start), need).pulls
    if team:
        job = graded.plan.assignment.candidates[graded.slot.id, Leg.HANDLING].job
        pulls = job.pulls_of(team.fore, team.aft)
    else:
        pulls = _just_enough(ordered_for, verdict.counts)

    named, named_t = (team.fore, team.aft) if team else ((), ()), (pulls.fore_t, pulls.aft_t)
    fore, aft = (
        EndOrder(
            required_pull_t=need.pulls.pull_t[0, end],
            advised_pull_t=need.advised.pull_t[0, end],
            mean_wind_pull_t=in_mean_wind.pull_t[0, end],
            tug_count=verdict.counts[end],
            tugs=roster.names(named[end]),
            named_pull_t=round(sum(named_t[end]), 1) if team else None,
            reversal=bool(ordered_for.reversal[0, end]),
            peak=peaks[end][0],
        )
        for end in (0, 1)
    )
    ensemble = None
    if len(shown.members.pull_t) > 1:
        share = enough_share(pulls, shown, grader) if verdict.grade.is_served else None
        members, quantile = len(shown.members.pull_t), graded.settings.order.quantile
        ensemble = Ensemble(members=members, quantile=quantile, enough_share=share)
    late = roster.late_for(graded.slot, team.tugs) if team else []
    tugs = TugsNeeded(fore, aft, [case for _, case in peaks], late, ensemble)
    if verdict.grade.is_served:
        return _with_limits(tugs, graded, shown, verdict, team, pulls)
    if grader.forbids(need)[0]:
        return tugs
    required, free = grader.required(need), grader.free_at(start)
    tugs = replace(tugs, shortfall=_shortfall(grader, required, start, sum(verdict.counts)))
    if free.can(Demand(need.pulls))[0]:  # it lacks only a minimum, which no wind changes
        return tugs
    if not free.can(Demand(in_mean_wind, required.floor))[0]:
        return replace(tugs, short_in="mean_wind")
    most = Demand(free.nearest(in_mean_wind, need.pulls), required.floor)
    return replace(tugs, short_in="gusts", best_free_team=_best_free(graded, shown, most, start))


def _best_free(
    graded: GradedMovement, shown: AtBookedTime, most: Demand, start: int
) -> FreeTeam | None:
    """Name the free tugs that give the `most` that can be had, and find the wind that they hold."""
    job, free = (
        graded.plan.assignment.candidates[graded.slot.id, Leg.HANDLING].job,
        graded.access.free,
    )
    need = job_need(most, shown.need, graded.grader, is_marginal=True)
    team = best_team(replace(job, needs=[need], able=free[start]), free[start])
    if team is None:
        return None
    pulls, names = job.pulls_of(team.fore, team.aft), graded.roster.names
    limit = wind_limit(shown, pulls, shown.wind_from_deg or 0.0, graded.settings)
    return FreeTeam(fore=names(team.fore), aft=names(team.aft), wind_limit=limit)


def enough_share(pulls: TeamPulls, shown: AtBookedTime, grader: Grader) -> float:
    """Give the share of an ensemble's members in which a team holds the ship."""
    return round(float(pulls.meets(Demand(shown.members), grader.ignore_t).mean()), 3)


def _with_limits(
    tugs: TugsNeeded,
    graded: GradedMovement,
    shown: AtBookedTime,
    verdict: Verdict,
    team: Team | None,
    pulls: TeamPulls,
) -> TugsNeeded:
    need, grader, own = shown.need, graded.grader, graded.roster.own(graded.slot)
    if_worse = shown.memo.answer(
        "tugs if worse",
        lambda: [grader.whole.would_take(Demand(each)).total[0] for each in need.worse.values()],
    )
    needs_hire = not own[team.tugs].all() if team else grader.needs_hire(need, verdict.start, own)
    if verdict.grade is Grade.BELOW_ADVICE:
        lacks = _shortfall(grader, grader.advised(need), verdict.start, None)
        tugs = replace(tugs, advice_shortfall=lacks)
    return replace(
        tugs,
        wind_limit=wind_limit(shown, pulls, shown.wind_from_deg or 0.0, graded.settings),
        tug_count_if_worse=max([sum(verdict.counts), *if_worse]),
        needs_hire=needs_hire,
    )


def _just_enough(ordered_for: EndPulls, counts: tuple[int, int]) -> TeamPulls:
    """Make up a team whose tugs give just the pull that is ordered for."""
    ends_t = []
    for end, count in enumerate(counts):
        working = max(count - int(ordered_for.reversal[0, end]), 1)
        ends_t.append([ordered_for.pull_t[0, end] / working] * count)
    return TeamPulls(ends_t[0], ends_t[1], ends_t[0] + ends_t[1])


def _shortfall(grader: Grader, demand: Demand, start: int, needed: int | None) -> Shortfall:
    """Find what the free tugs lack at one start time.

    The tugs are the fewest more that would do: the fleet's own, then others of its mean pull.
    Where no more would fit, they are the rest of those `needed`, or none if that is not given.
    """
    rated_t, free = grader.rated_t, grader.access.free[start]
    most = 2 * grader.settings.method.max_tugs_per_end
    more_t = np.append(rated_t[~free], np.full(most, rated_t.mean()))[:most]
    # Each row of the pool adds one more of those tugs than the row before.
    added_t = np.tril(np.broadcast_to(more_t, (most + 1, most)), k=-1)
    pools = grader.pool(np.hstack([np.tile(rated_t * free, (most + 1, 1)), added_t]))
    enough = pools.can(demand)
    if enough.any():
        tugs = int(enough.argmax())
    else:
        tugs = 0 if needed is None else max(needed - min(int(free.sum()), most), 1)
    in_all_t = demand.floor.total_t[0] - pools.usable_t[0]
    return Shortfall(pull_t=round(max(pools.short_t(demand.pulls)[0], in_all_t), 1), tugs=tugs)


def _end_peaks(shown: AtBookedTime) -> list[tuple[Peak, int]]:
    """Find the peak fore and aft, and which of the ships that it could be has each."""
    found = []
    for end in (0, 1):
        peaks = []
        for each in shown.phases:
            start = min(1 + end, each.governing.size - 1)
            for loading, forces in zip(each.setup.loadings, each.setup.forces, strict=True):
                peak = find_peak(forces, loading.steps, end, start, each.kept[:, start])
                if each.setup.lies_any_way:  # her headings count from the wind
                    heading_deg = (peak.heading_deg + (each.wind_from_deg or 0)) % 360
                    peak = peak.model_copy(update={"heading_deg": heading_deg})
                peaks.append((peak, loading.case))
        found.append(max(peaks, key=lambda pair: pair[0].pull_t))
    return found


def _mean_wind_pulls(shown: AtBookedTime) -> EndPulls:
    """Work the required pull with no gust, shaped (1, end), in the members that are ordered for."""
    found = []
    for each in shown.phases:
        setup, kept = each.setup, each.kept[..., None]
        pulls = setup.pulls(
            Wind(np.abs(setup.deepest.wind_ms), setup.wind.towards_rad), is_steady=True
        )
        by_start = EndPulls(pulls.pull_t * kept, pulls.reversal & kept).highest()[0]
        found.append(by_start.highest())
    return reduce(EndPulls.covering, found)
