"""From a movement's slot in the roster to the job that the plan is given."""

from collections.abc import Sequence

import numpy as np

from tugcast.arrays import Ints
from tugcast.planning.fleet.jobs import NOWHERE, Job
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.teams import MOST_COST
from tugcast.units import HOUR_S

_LONG_JOB_S = 6 * HOUR_S


def job_for(
    roster: Roster, slot: Slot, priority: int, most_per_end: int, bollard_swl_t: float | None
) -> Job:
    """A job with its times and prices, open to every tug, and with no needs yet."""
    sails_s, back_s = roster.away_s(slot)
    return Job(
        priority=priority,
        needs=[],
        most_per_end=most_per_end,
        able=np.ones(len(roster.tugs), dtype=bool),
        rated_t=roster.rated_t,
        pulls_t=np.minimum(roster.rated_t, bollard_swl_t or np.inf),
        from_s=slot.start_s + sails_s,
        until_s=slot.start_s + back_s + roster.turnaround_s,
        cost=_costs(roster, slot),
        hired=roster.hired,
        placed=roster.engaged(slot),
        before=ends_of(roster),
        promised=roster.promised(slot, np.array([slot.start_s]))[0],
        movement_id=slot.id,
    )


def ends_of(roster: Roster, *teams: Sequence[Sequence[str]]) -> Ints:
    """Each tug's end in the last of these teams that names it. A team is its names fore and aft."""
    ends = np.full(len(roster.tugs), NOWHERE)
    for team in teams:
        for end, names in enumerate(team):
            ends[[roster.index[name] for name in names if name in roster.index]] = end
    return ends


def _costs(roster: Roster, slot: Slot) -> Ints:
    """A tug with no cost counts as the dearest, so that it is not taken as free.

    The unit is a power of ten that suits the currency, the same for every job.
    """
    sails_s, back_s = roster.away_s(slot)
    costs = [tug.cost(s) for tug, s in zip(roster.tugs, back_s - sails_s, strict=True)]
    dearest = max(filter(None, costs), default=0.0)
    longest = max(tug.cost(_LONG_JOB_S) or 1.0 for tug in roster.tugs)
    unit = 10 ** np.ceil(np.log10(longest / MOST_COST))
    known = np.array([dearest if cost is None else cost for cost in costs])
    return np.asarray(np.rint(known / unit).clip(max=MOST_COST), dtype=np.intp)
