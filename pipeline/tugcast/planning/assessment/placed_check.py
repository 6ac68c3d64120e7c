"""Whether the tugs that are already ordered for a movement are still enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

from tugcast.planning.assessment.candidate import Candidate
from tugcast.planning.assessment.wind_limit import wind_limit
from tugcast.planning.fleet.jobs import TOLERANCE_T, Team
from tugcast.planning.fleet.roster import Roster, Slot, obstacles_text
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.grading import Grader, Target
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import PlacedCheck
from tugcast.port.bookings.booked import ListedFacts
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.units import DAY_S
from tugcast.wording import and_list, tugs_text

Ends = tuple[list[int], list[int]]
_NOT_CHECKED = "not checked, as no pull could be worked out."
# Closer together than any job is long.
_THROUGH_A_DAY_S = np.linspace(0, DAY_S, 96, endpoint=False)


class _Tried(NamedTuple):
    way: AtBookedTime
    ends: Ends
    assumed: list[int]
    short_t: float
    enough: bool
    short_of_advice_t: float
    meets_advice: bool


def absent_tugs(listed: ListedFacts, slot: Slot, roster: Roster) -> dict[str, list[str]]:
    """The ordered tugs that cannot come, by what keeps them.

    On a day to be confirmed, that is any which cannot come at some time of it.
    """
    tugs = [roster.index[name] for name in slot.placed]
    starts_s = slot.start_s + (np.zeros(1) if listed.time_confirmed else _THROUGH_A_DAY_S)
    found: dict[str, list[str]] = {}
    if tugs and (starts_s := starts_s[starts_s >= roster.at_s]).size:
        free = roster.access(slot, starts_s).free
        for tug in tugs:
            for start_s in starts_s[~free[:, tug]][:1]:
                for why, names in roster.obstacles(slot, start_s, [tug]).items():
                    found.setdefault(why, []).extend(names)
    return found


def order_check(
    placed: PlacedOrder,
    verdict: str,
    absent: dict[str, list[str]],
    *,
    enough: bool | None = None,
    **figures: Any,
) -> PlacedCheck:
    """A placed order's check, from its `verdict` in sentences and its `absent_tugs`.

    One that was placed for another time is never enough, since no one has promised those tugs.
    """
    unknown = [name for part in placed.parts for name in part.unknown]
    texts = (
        f"{_words(placed)}{' for another time' * bool(placed.made_for)}: {verdict}",
        f"The list of tugs has no {and_list(unknown)}, so no pull is counted for it."
        * bool(unknown),
        obstacles_text(absent),
    )
    return PlacedCheck(
        tugs=placed.names,
        tug_count=placed.count,
        enough=None if enough and placed.made_for else enough,
        text=" ".join(filter(None, texts)),
        made_for=placed.made_for and placed.made_for.start,
        made_for_confirmed=not (placed.made_for and placed.made_for.end),
        cannot_come=[*sorted(chain(*absent.values())), *unknown],
        **figures,
    )


def unchecked(listed: ListedFacts, slot: Slot | None, roster: Roster) -> PlacedCheck | None:
    """The check of any order whose pull cannot be checked. With a `slot`, its tugs still are."""
    absent = absent_tugs(listed, slot, roster) if slot else {}
    return order_check(listed.placed, _NOT_CHECKED, absent) if listed.placed else None


def _words(placed: PlacedOrder) -> str:
    names = [name for part in placed.parts for name in (*part.names, *part.unknown)]
    unnamed = placed.count - len(names)
    return f"Ordered {and_list([*names, *[tugs_text(unnamed)] * bool(unnamed or not names)])}"


@dataclass(frozen=True)
class PlacedChecker:
    """Checks one placed order. `way` is the direction that the movement is shown for."""

    placed: PlacedOrder
    swung: SwungMovement
    way: AtBookedTime
    candidate: Candidate
    team: Team | None
    grader: Grader
    roster: Roster

    def check(self, from_deg: float) -> PlacedCheck:
        placed, job, roster = self.placed, self.candidate.job, self.roster
        ignore_t = self.grader.settings.method.ignore_below_t
        team = self.team or (
            self.candidate.best_among(job.able) if self.swung.booked.latest else None
        )
        ways = [self.way, *(way for way in self.swung.at_booked_time if not way.need.obstacle[0])]
        tried = min(
            (
                self._try(way, ends, assumed)
                for parts, assumed in map(self._tugs, self._stand_ins(team))
                for way in ways
                for ends in self._shares(parts, way)
            ),
            key=lambda t: (not t.enough, t.short_t, not t.meets_advice, t.short_of_advice_t),
        )
        way, ends, assumed, short_t, enough = tried[:5]
        tugs = [*ends[0], *ends[1]]
        spare = max(placed.count - len(team.tugs), 0) if team and enough else None
        spare = spare if tried.meets_advice else spare and 0
        unknown = [name for part in placed.parts for name in part.unknown]

        suffices = "they would do" if placed.made_for else "enough"
        verdict = suffices if enough else "not enough for the port's minimum or guideline"
        if short_t:
            verdict = f"not enough, {short_t:.1f} t short"
        if enough and not tried.meets_advice:
            by = f"{tried.short_of_advice_t:.1f} t short of" if tried.short_of_advice_t else "under"
            verdict = f"{suffices} for the forecast, but {by} the advice"
        verdict += f", with {tugs_text(spare)} to spare" if spare else ""
        verdict += f", swinging to {way.need.direction}" * (enough and way is not self.way)
        stand_ins = and_list([roster.tugs[n].name for n in assumed])
        verdict += (
            "."
            + f" That takes {'it' if len(assumed) == 1 else 'them'} to be {stand_ins}."
            * bool(assumed)
        )
        is_partly = enough and self._is_busy_at_times([n for n in tugs if n not in assumed])
        served = way.members.is_met_by(self._pulls_t(ends), ignore_t)
        return order_check(
            placed,
            verdict + " But not all day." * is_partly,
            absent_tugs(self.swung.booked.listed, self.swung.slot, roster),
            enough=None if is_partly or (unknown and not enough) else enough,
            short_t=round(short_t, 1),
            spare_tugs=spare,
            wind_limit=wind_limit(
                self.swung.booked, way, self._pulls_t(ends), from_deg, self.grader.settings
            ),
            enough_share=round(float(served.mean()), 3) if served.size > 1 else None,
            meets_advice=tried.meets_advice,
            direction=way.need.direction,
            fore=[roster.tugs[n].name for n in ends[0]],
            aft=[roster.tugs[n].name for n in ends[1]],
        )

    def _stand_ins(self, team: Team | None) -> list[Team | None]:
        """The teams that tugs with no name may be. Fewer than advised may still meet the need."""
        job = self.candidate.job
        if not (team and job.may_fall_back and self.placed.count < len(team.tugs)):
            return [team]
        bare = [replace(need, below_advice=False) for need in job.needs if need.below_advice]
        free = self.grader.access.free[self.way.hardest]
        return [team, best_team(replace(job, needs=bare), free) or team]

    def _try(self, way: AtBookedTime, ends: Ends, assumed: list[int]) -> _Tried:
        ignore_t, ends_t = self.grader.settings.method.ignore_below_t, self._pulls_t(ends)
        rated_t = self.roster.rated_t[[*ends[0], *ends[1]]]

        def short_t(pulls: EndPulls) -> float:
            return round(float(pulls.short_t(ends_t, ignore_t).sum()), 3)

        def meets(target: Target) -> bool:
            floor = target.floor
            return bool(
                not short_t(target.pulls)
                and rated_t.size >= floor.tugs[0]
                and (rated_t >= floor.each_t[0]).sum() >= floor.strong[0]
                and sum(map(sum, ends_t)) >= floor.total_t - TOLERANCE_T
                and not self.grader.forbids(way.need)[0]
            )

        need = way.need
        return _Tried(
            *(way, ends, assumed),
            *(short_t(need.pulls), meets(self.grader.required(need))),
            *(short_t(need.advised), meets(self.grader.advised(need))),
        )

    def _is_busy_at_times(self, tugs: list[int]) -> bool:
        """Whether something keeps one of its tugs for part of a day to be confirmed."""
        free = self.grader.access.free[self.swung.day][:, tugs]
        return bool(self.swung.booked.latest and not free.all())

    def _pulls_t(self, ends: Ends) -> list[list[float]]:
        return [self.candidate.job.pulls_t[end].tolist() for end in ends]

    def _tugs(self, team: Team | None) -> tuple[list[list[int]], list[int]]:
        """Those fore, aft and at either end, and which of them stand in for tugs with no name.

        These are the plan's own, then the weakest that are free.
        """
        job, index = self.candidate.job, self.roster.index
        parts = [[n for name in p.names if job.able[n := index[name]]] for p in self.placed.parts]
        free = job.able & self.grader.access.free[self.way.hardest] & ~job.placed
        spare = np.flatnonzero(free).tolist()
        planned = (team.fore, team.aft, sorted(team.tugs)) if team else ((), (), ())
        assumed: list[int] = []
        for tugs, part, own in zip(parts, self.placed.parts, planned, strict=True):
            more = [n for n in own if not job.placed[n] and n not in assumed][: part.unnamed]
            tugs += more
            assumed += more
        for tugs, part in zip(parts, self.placed.parts, strict=True):
            lacking = part.unnamed - sum(n in assumed for n in tugs)
            # With no plan, even the strongest that are free fall short.
            more = [n for n in spare[:: -1 if team else 1] if n not in assumed][:lacking]
            tugs += more
            assumed += more
        return parts, sorted(assumed)

    def _shares(self, parts: Sequence[list[int]], way: AtBookedTime) -> Iterator[Ends]:
        """Every way to place them, those that leave the harder-pressed end most in hand first."""
        most = self.candidate.job.most_per_end
        fore, aft, either = parts[0], parts[1], sorted(parts[2])[: 2 * most]
        shares: list[Ends] = []
        for places in product((0, 1), repeat=len(either)):
            added = (
                [n for n, at in zip(either, places, strict=True) if at == end] for end in (0, 1)
            )
            shares.append((sorted(fore + next(added))[:most], sorted(aft + next(added))[:most]))
        advised = self.grader.advised(way.need).pulls
        need_t, turns = advised.pull_t[0], advised.reversal[0].tolist()

        def in_hand_t(ends: Ends) -> list[float]:
            gives_t = map(self.candidate.job.gives_t, map(tuple, ends), turns)
            return sorted(np.fromiter(gives_t, float) - need_t)

        ranked = sorted(shares, key=in_hand_t, reverse=True)
        yield from ranked[:1] if in_hand_t(ranked[0])[0] >= 0 else ranked
