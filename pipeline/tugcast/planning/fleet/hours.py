"""A crew's hours: when a tug may sail for one more job, given those that it has.

Work is the time away from the tug's berth. A spell of duty runs from the first job after a break to
the last before the next. The 24 hours from its start must hold that next break too.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from tugcast.units import DAY_S

Span = tuple[float, float]
# So that work which ends just at a limit is within it.
_SLACK_S = 1e-3


class CrewHours(NamedTuple):
    """The most work in any 24 hours, and the unbroken rest that is needed in them."""

    most_s: float = DAY_S
    break_s: float = 0.0

    @property
    def has_limits(self) -> bool:
        return self.most_s < DAY_S or self.break_s > 0

    def barred_s(self, jobs: Iterable[Span], length_s: float) -> list[Span]:
        """List the open spans within which it may not sail for a job of this length."""
        return _barred_s(self, tuple(merged(jobs)), length_s) if self.has_limits else []

    def allows(self, jobs: Iterable[Span], job: Span) -> bool:
        """Say whether it may take a job. One that overlaps another of its own counts with that."""
        if not self.has_limits:
            return True
        near = [each for each in jobs if job[0] - 2 * DAY_S < each[1] and each[0] < job[1] + DAY_S]
        spans = merged([*near, job])
        start_s, end_s = next(span for span in spans if span[0] <= job[0] and job[1] <= span[1])
        spans.remove((start_s, end_s))
        barred_s = _barred_s(self, tuple(spans), end_s - start_s)
        return not any(first_s < start_s < last_s for first_s, last_s in barred_s)


def merged(spans: Iterable[Span], within_s: float = 0.0) -> list[Span]:
    """Put spans in order, joining those that overlap or have less than `within_s` between them."""
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s < joined[-1][1] + within_s - _SLACK_S:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined


@lru_cache(maxsize=4096)
def _barred_s(hours: CrewHours, jobs: tuple[Span, ...], length_s: float) -> list[Span]:
    longest_spell_s = DAY_S - hours.break_s
    if length_s > min(hours.most_s, longest_spell_s) + _SLACK_S:
        return [(-inf, inf)]
    barred_s: list[Span] = []
    if hours.break_s:
        barred_s += _without_a_break(jobs, length_s, hours.break_s)
    if hours.most_s < longest_spell_s:  # or else the break alone keeps the work within it
        barred_s += _over_the_most(jobs, length_s, hours.most_s)
    return [
        (first_s + _SLACK_S, last_s - _SLACK_S) for first_s, last_s in barred_s if first_s < last_s
    ]


def _without_a_break(jobs: tuple[Span, ...], length_s: float, break_s: float) -> Iterator[Span]:
    """Find the sailings that would make a spell too long, or join two into one that is."""
    spells, longest_s = merged(jobs, break_s), DAY_S - break_s
    for start_s, end_s in spells:
        joins_from_s, joins_until_s = start_s - break_s - length_s, end_s + break_s
        if end_s - start_s > longest_s + _SLACK_S:
            yield joins_from_s, joins_until_s
        yield joins_from_s, end_s - longest_s
        yield start_s + longest_s - length_s, joins_until_s
    for (first_s, first_end_s), (second_s, last_s) in pairwise(spells):
        if last_s - first_s > longest_s + _SLACK_S:
            yield second_s - break_s - length_s, first_end_s + break_s


def _over_the_most(jobs: tuple[Span, ...], length_s: float, most_s: float) -> Iterator[Span]:
    """Find the sailings that would fall within any 24 hours which have too little time to spare.

    As the 24 hours slide later, their work changes at a steady rate between the ends of jobs.
    """
    spare_s = most_s - length_s + _SLACK_S
    changes = sorted(
        (edge_s - back_s, change * sign)
        for start_s, end_s in jobs
        for edge_s, change in ((start_s, 1), (end_s, -1))
        for back_s, sign in ((DAY_S, 1), (0.0, -1))
    )
    work_s, rate, over_from_s = 0.0, 0, 0.0
    for (at_s, change), (next_s, _) in pairwise(changes):
        rate += change
        then_s = work_s + rate * (next_s - at_s)
        if work_s <= spare_s < then_s:
            over_from_s = at_s + spare_s - work_s
        elif then_s <= spare_s < work_s:
            yield over_from_s, at_s + work_s - spare_s + DAY_S - length_s
        work_s = then_s
