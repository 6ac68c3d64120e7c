"""The fields of a movement that give its order: pull, tugs, limits and what is lacking."""

from dataclasses import dataclass
from typing import Any

from tugcast.planning.assessment.candidate import Candidate
from tugcast.planning.assessment.placed_check import PlacedChecker
from tugcast.planning.assessment.reasons import NOT_IN_GUIDELINE, shortfall_text
from tugcast.planning.assessment.savings import compare
from tugcast.planning.assessment.ways_out import shortfall
from tugcast.planning.assessment.weather_fields import assumptions, end_peaks, mean_wind_pulls
from tugcast.planning.assessment.wind_limit import wind_limit
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.need import Grade
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import EndOrder, Ensemble
from tugcast.units import KNOT_MS


@dataclass(frozen=True)
class BookedOrder:
    """A movement's order for one `way` to swing, at a `start` among its start times.

    `counts` are its tugs fore and aft, and `team` names them if the plan does.
    """

    swung: SwungMovement
    way: AtBookedTime
    grade: Grade
    start: int
    counts: tuple[int, int]
    candidate: Candidate
    team: Team | None
    grader: Grader
    roster: Roster

    def fields(self, reason: str, from_deg: float) -> dict[str, Any]:
        swung, way, team = self.swung, self.way, self.team
        roster, grader = self.roster, self.grader
        need, peaks, in_mean_wind = way.need, end_peaks(way), mean_wind_pulls(way)
        ordered_for, named = self._ordered_for(), (team.fore, team.aft) if team else ((), ())
        ends_t = [self._pulls_t(end, named[end], ordered_for) for end in (0, 1)]
        fields: dict[str, Any] = {
            "direction": need.direction,
            "reason": reason,
            "assumptions": assumptions(swung, way, [case for _, case in peaks]),
            "guideline": compare(swung, need, self.start, team, grader, roster),
            "advised_wind_kn": round(need.advised_wind_ms[0] / KNOT_MS, 1),
        }
        for end, name in enumerate(("fore", "aft")):
            fields[name] = EndOrder(
                required_pull_t=need.pulls.pull_t[0, end],
                advised_pull_t=need.advised.pull_t[0, end],
                mean_wind_pull_t=in_mean_wind.pull_t[0, end],
                tug_count=self.counts[end],
                tugs=[roster.tugs[n].name for n in named[end]],
                named_pull_t=round(sum(ends_t[end]), 1) if team else None,
                reversal=bool(ordered_for.reversal[0, end]),
                peak=peaks[end][0],
            )
        if self.grade.is_served:
            fields |= self._served(ends_t, reason, from_deg)
        elif not grader.forbids(need)[0]:
            fields |= self._short(in_mean_wind, reason)
        if (members := len(way.members.pull_t)) > 1:
            met = way.members.is_met_by(ends_t, grader.settings.method.ignore_below_t)
            fields["ensemble"] = Ensemble(
                members=members,
                quantile=grader.settings.order.quantile,
                enough_share=round(float(met.mean()), 3) if self.grade.is_served else None,
            )
        fields["assumptions"] += need.minimum.assumptions * bool(grader.customary(need)[0])
        if grader.settings.guideline and not fields["guideline"]:
            fields["assumptions"].append(NOT_IN_GUIDELINE)
        if team and (late := roster.late_for(swung.slot, team.tugs)):
            fields["assumptions"].append(
                f"{', '.join(late)} should have sailed by now, and is taken to be at hand."
            )
        if placed := swung.booked.listed.placed:
            checker = PlacedChecker(placed, swung, way, self.candidate, team, grader, roster)
            fields["placed"] = checker.check(from_deg)
        return fields

    def _ordered_for(self) -> EndPulls:
        """The pull and reversals that its count of tugs stands for."""
        need, grader = self.way.need, self.grader
        if self.grade is not Grade.BELOW_ADVICE:
            return need.advised if self.grade.is_served else need.pulls
        free = grader.pool((grader.rated_t * grader.access.free[self.start])[None])
        return grader.reachable(free, need).pulls

    def _pulls_t(self, end: int, named: tuple[int, ...], ordered_for: EndPulls) -> list[float]:
        """Of the named tugs or, with no plan, of tugs that give just the pull ordered for."""
        if self.team:
            return [float(self.candidate.job.pulls_t[n]) for n in named]
        working = max(self.counts[end] - int(ordered_for.reversal[0, end]), 1)
        return [ordered_for.pull_t[0, end] / working] * self.counts[end]

    def _served(self, ends_t: list[list[float]], reason: str, from_deg: float) -> dict[str, Any]:
        need, grader, count = self.way.need, self.grader, sum(self.counts)
        worse = (grader.whole.would_take(each).total[0] for each in need.worse.values())
        own = self.roster.own(self.swung.slot)
        fields = {
            "wind_limit": wind_limit(
                self.swung.booked, self.way, ends_t, from_deg, grader.settings
            ),
            "tug_count_if_worse": max([count, *worse]),
            "needs_hire": not own[self.team.tugs].all()
            if self.team
            else grader.needs_hire(need, self.start, own),
        }
        if self.grade is Grade.BELOW_ADVICE:
            lacks = shortfall(grader, grader.advised(need), self.start, None)
            reason += f" Short of the advice by {shortfall_text(lacks)}."
            fields |= {"advice_shortfall": lacks, "reason": reason}
        return fields

    def _short(self, in_mean_wind: EndPulls, reason: str) -> dict[str, Any]:
        grader = self.grader
        required = grader.required(self.way.need)
        lacks = shortfall(grader, required, self.start, sum(self.counts))
        reason += f" Short by {shortfall_text(lacks)}."
        free = grader.pool((grader.rated_t * grader.access.free[self.start])[None])
        if free.can(required.pulls)[0]:  # it lacks only a minimum, which no wind changes
            return {"shortfall": lacks, "reason": reason}
        fore_t, aft_t = in_mean_wind.pull_t[0]
        takes = f"which takes {fore_t:.1f} t fore and {aft_t:.1f} t aft"
        if free.can(in_mean_wind, required.floor)[0]:
            reason += f" It is short only in the gusts: the free tugs hold the mean wind, {takes}."
            return {"shortfall": lacks, "reason": reason, "short_in": "gusts"}
        reason += f" It is short in the mean wind as well, {takes}."
        return {"shortfall": lacks, "reason": reason, "short_in": "mean_wind"}
