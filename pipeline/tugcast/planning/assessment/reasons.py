"""A verdict in words."""

from dataclasses import dataclass

import numpy as np

from tugcast.physics.steps import Direction
from tugcast.planning.fleet.roster import Roster, obstacles_text
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.needs.swing_setup import set_up
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Shortfall
from tugcast.wording import and_list, tugs_text

NOT_IN_GUIDELINE = "No row of the guideline covers it."


def shortfall_text(lacks: Shortfall) -> str:
    """Such as '12.5 t and 1 tug'."""
    pull = [f"{lacks.pull_t:.1f} t"] * bool(lacks.pull_t)
    return and_list(pull + [tugs_text(lacks.tugs)] * bool(lacks.tugs)) or "a stronger tug"


def _ends(pulls: EndPulls, counts: tuple[int, int] | None = None) -> str:
    words = []
    for end, name in enumerate(("fore", "aft")):
        notes = [tugs_text(counts[end])] if counts else []
        if pulls.reversal[end]:
            notes.append("1 for a push/pull reversal" if counts else "with a push/pull reversal")
        words.append(f"{pulls.pull_t[end]:.1f} t {name}" + f" ({', '.join(notes)})" * bool(notes))
    return " and ".join(words)


@dataclass(frozen=True)
class Explainer:
    """Puts one movement's grades in words. The grader's tugs run over its start times."""

    swung: SwungMovement
    grader: Grader
    roster: Roster

    def reason(self, grade: Grade, need: Need, start: int, counts: tuple[int, int]) -> str:
        """`need` has every start time, or just the one that stands for this."""
        booked, method = self.swung.booked, self.grader.settings.method
        at, hull = min(start, need.obstacle.size - 1), booked.cases[0].ship.hull
        if grade is Grade.NO_FORECAST:
            return self._what_is_missing(need.direction, start)
        if grade is Grade.TOO_LONG:
            return (
                f"The ship, {hull.loa_m:g} m long, does not fit a basin "
                f"{booked.basin.diameter_m:g} m across."
            )
        if grade is Grade.TOO_SHALLOW:
            return (
                f"The water is too shallow: {need.depth_m[at]:.2f} m, where a draft of "
                f"{hull.draft_m:g} m needs "
                f"{hull.draft_m * (1 + method.min_under_keel_fraction):.2f} m."
            )
        texts = [self._pulls(grade, need, at, counts), self._minimum(need, at, sum(counts), grade)]
        if grade is Grade.NO_RESERVE:
            texts.append(self._weak_points(need, at, start))
        if Grade.NO_RESERVE <= grade <= Grade.TUGS_AWAY:
            texts.append(self._who_is_not_free(start))
        if grade >= Grade.WEATHER:
            texts += self._fleet_limits(counts, grade)
        return " ".join(filter(None, texts))

    def _pulls(self, grade: Grade, need: Need, at: int, counts: tuple[int, int]) -> str:
        """The tugs are given beside the pull that they are counted for."""
        required, advised = need.pulls[at], need.advised[at]
        way = f"to {need.direction}" if self.swung.booked.is_free_choice else "either way"
        is_more = (advised.pull_t > required.pull_t) | (advised.reversal > required.reversal)
        if not (grade.is_served and is_more.any()):
            short = " That is less than is advised." * (grade is Grade.BELOW_ADVICE)
            return f"Swinging {way} needs {_ends(required, counts)}.{short}"
        needs = f"Swinging {way} needs {_ends(required)}."
        if grade is Grade.BELOW_ADVICE:
            return (
                f"{needs} The free tugs give that, but not the advice for the forecast's error: "
                f"{_ends(advised)}."
            )
        return f"{needs} The advice, for the forecast's error, is {_ends(advised, counts)}."

    def _what_is_missing(self, direction: Direction, start: int) -> str:
        swung, method = self.swung, self.grader.settings.method
        lacks = (
            set_up(
                swing, way, swung.starts_of(swing)[[start]], swung.forecasts[swing.basin.id], method
            )[1].explain(0)
            for swing in (swung.booked, *swung.booked.others)
            for way in (direction, *Direction)
        )
        return next(filter(None, lacks), "The forecast has no value for this swing.")

    def _minimum(self, need: Need, at: int, count: int, grade: Grade) -> str:
        settings, guided = self.grader.settings, need.guided
        if self.grader.forbids(need)[at]:
            return f"Row {guided.row[at] + 1} of the guideline allows no swing."
        binds = guided.tugs[at] == count > 0 or grade is Grade.BELOW_GUIDELINE
        if settings.order.guideline_is_floor and binds:
            each = f" of {guided.each_t[at]:g} t" if guided.each_t[at] else ""
            lacks = ", which the port does not have" * (grade is Grade.BELOW_GUIDELINE)
            return f"The guideline's minimum is {tugs_text(guided.tugs[at])}{each}{lacks}."
        minimum, customary = need.minimum, int(self.grader.customary(need).take(at, mode="clip"))
        if minimum.pull_t or count == minimum.tugs > 0:
            return f"The port's minimum is {minimum.text}."
        if count < customary and grade.is_served:
            return f"A ship of this size is advised {tugs_text(customary)} in any weather."
        return ""

    def _weak_points(self, need: Need, at: int, start: int) -> str:
        free = self.grader.pool((self.grader.rated_t * self.grader.access.free[start])[None])
        reserves = self.grader.reserves(free, need.worst_of(np.array([at])))
        words = [words for words, holds in reserves.items() if not holds[0]]
        return f"The free tugs could not do it {', or '.join(words)}." if words else ""

    def _who_is_not_free(self, start: int) -> str:
        busy = np.flatnonzero(~self.grader.access.free[start]).tolist()
        obstacles = self.roster.obstacles(self.swung.slot, self.swung.starts_s[start], busy)
        return obstacles_text(obstacles)

    def _fleet_limits(self, counts: tuple[int, int], grade: Grade) -> list[str]:
        whole, most = self.grader.whole, self.grader.settings.method.max_tugs_per_end
        owned = f"The port has {tugs_text(whole.size[0])}, giving {whole.pulls_t.sum():g} t in all."
        return [
            owned * bool(sum(counts) > whole.size[0]),
            f"One end has room for {tugs_text(most)}." * (max(counts) > most),
            "The fleet could not do it even in a calm." * (grade is Grade.WEAK_FLEET),
        ]
