"""What is kept of a movement's phases for its booked time, or for the worst of its day."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.arrays import Flags, Ints, Vectors
from tugcast.planning.memo import Memo
from tugcast.planning.needs.grading import GradedNeed, Grader
from tugcast.planning.needs.members import Members
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.phases.setup import Phase, PhaseSetup
from tugcast.planning.phases.work import WorkedPhase
from tugcast.planning.suffices.rule import EndPulls
from tugcast.units import compass_deg


@dataclass(frozen=True, eq=False)
class KeyMoments:
    """A phase's weather at the starts that matter to its order.

    Those are the hardest and, on a day to be confirmed, three more: the starts with the most pull
    fore, the most aft and the most current. `kept`, shaped (member, start), marks the members
    within the quantile, and `governing` is the hardest of those. `need` is the phase's own, as
    one start time.
    """

    phase: Phase
    need: Need
    setup: PhaseSetup
    kept: Flags
    governing: Ints

    @property
    def wind_from_deg(self) -> float | None:
        return _strongest_bearing(-self.setup.deepest.wind_ms, self.kept[:, 0])

    @property
    def total_t(self) -> float:
        return float(self.need.pulls.pull_t.sum())


@dataclass(frozen=True, eq=False)
class AtBookedTime:
    """A movement in one direction at its booked time, or at the worst of a day to be confirmed.

    `need` has one start time, and covers all its `phases`. `members` has each member's
    pull. `hardest` is the start with the most pull in all. `shallow` is one with
    too little water, on a day that has others with enough.
    """

    need: Need
    hardest: int
    shallow: int | None
    phases: list[KeyMoments]
    members: EndPulls
    memo: Memo = field(default_factory=Memo)

    def graded_by(self, grader: Grader) -> GradedNeed:
        """Grade its need at each start for which the `grader` has the free tugs."""
        key = grader.rated_t.tobytes(), grader.tugs_that_count.tobytes()
        return self.memo.answer(key, lambda: grader.grade(self.need))

    @property
    def windiest(self) -> KeyMoments:
        return max(self.phases, key=lambda each: each.need.wind_ms[0])

    @property
    def wind_from_deg(self) -> float | None:
        return self.windiest.wind_from_deg

    @property
    def current_to_deg(self) -> float | None:
        phase = max(self.phases, key=lambda each: each.need.current_ms[0])
        return _strongest_bearing(phase.setup.deepest.current_ms, phase.kept[:, 0])


def at_booked_time(
    phases: Sequence[WorkedPhase], need: Need, day: slice, quantile: float, tug_t: float
) -> AtBookedTime:
    """Keep what matters of the starts in `day`. `need` covers all the phases."""
    starts = np.arange(day.start, day.stop)
    too_shallow = need.obstacle[starts] == Grade.TOO_SHALLOW
    afloat = starts if too_shallow.all() else starts[~too_shallow]
    worst, pulls_t = need.worst_of(afloat), need.pulls.pull_t[afloat]
    hardest = int(afloat[np.lexsort((pulls_t.sum(axis=1), need.obstacle[afloat]))[-1]])

    def moments(each: WorkedPhase) -> KeyMoments:
        keys = np.array([hardest])
        if afloat.size > 1:
            most_pull = each.need.pulls.pull_t[afloat].argmax(axis=0)
            keys = np.append(keys, afloat[[*most_pull, each.need.current_ms[afloat].argmax()]])
        kept, governing = each.members.within(quantile), each.members.at(quantile)
        return KeyMoments(
            each.phase,
            each.need.worst_of(afloat),
            each.setup.at(keys),
            kept[:, keys],
            governing[keys],
        )

    count = max(len(each.members) for each in phases)
    all_pulls = [each.members.pulls[np.arange(count) % len(each.members)] for each in phases]
    members = EndPulls(
        np.max([pulls.pull_t[:, afloat] for pulls in all_pulls], axis=(0, 2)),
        np.max([pulls.reversal[:, afloat] for pulls in all_pulls], axis=(0, 2)),
    )
    if count > 1 and not worst.obstacle[0]:
        # The easiest members differ from time to time, and the order must serve enough throughout.
        whole = Members(EndPulls(members.pull_t[:, None], members.reversal[:, None]), tug_t)
        pulls = worst.pulls.covering(whole.covering(quantile))
        worst = replace(worst, pulls=pulls, advised=worst.advised.covering(pulls))
    shallow = None
    if too_shallow.any() and not worst.obstacle[0]:
        shallow = int(starts[too_shallow.argmax()])
    return AtBookedTime(worst, hardest, shallow, [moments(each) for each in phases], members)


def _strongest_bearing(flow_ms: Vectors, kept: Flags) -> float | None:
    """Give the bearing of the strongest flow at the first start, in the members that are kept."""
    at_start = flow_ms[kept if len(flow_ms) > 1 else 0, 0].ravel()
    strongest = complex(at_start[np.abs(at_start).argmax()])
    if strongest == 0 or np.isnan(strongest):
        return None
    return round(compass_deg(strongest), 0) % 360
