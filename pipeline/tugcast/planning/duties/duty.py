"""A job in the fleet plan that is not worked from the weather."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.planning.fleet.jobs import Job, JobNeed
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.slots import ends_of, job_for
from tugcast.planning.horizon import Horizon
from tugcast.port.bookings.booked import ListedFacts
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.units import DAY_S


@dataclass(frozen=True, eq=False)
class Duty:
    """Up to `most` tugs that meet `need` together, at no end in particular.

    `pulls_t`, shaped (tug,), is what each counts for if that is not its bollard pull. A duty that
    is not `timed` has its time to be confirmed, and holds no tug.
    """

    slot: Slot
    priority: int
    need: JobNeed
    most: int
    timed: bool = True
    pulls_t: Floats | None = None

    def job(self, roster: Roster, able: Flags, before: Sequence[str] = ()) -> Job:
        job = job_for(roster, self.slot, self.priority, self.most, None)
        pulls_t = job.pulls_t if self.pulls_t is None else self.pulls_t
        return replace(
            job,
            needs=[self.need],
            able=able & (pulls_t > 0),
            pulls_t=pulls_t,
            before=ends_of(roster, ((), before)),
        )

    def free(self, roster: Roster) -> Flags:
        """The tugs that are free for it or, if it is not timed, in service for part of its day."""
        if self.timed:
            return np.asarray(roster.access(self.slot, np.array([self.slot.start_s])).free[0])
        starts_s = self.slot.start_s + np.linspace(0, DAY_S, 24, endpoint=False)
        return np.asarray(roster.access(self.slot, starts_s).in_service.any(axis=0))


def as_ordered(placed: PlacedOrder, slot: Slot, priority: int, *, timed: bool = True) -> Duty:
    """The duty of holding as many of the port's tugs as are ordered, by name or by count."""
    count = placed.count - sum(len(part.unknown) for part in placed.parts)
    return Duty(slot, priority, JobNeed((0.0, 0.0), least=count), max(count, 1), timed)


def is_ahead(listed: ListedFacts, horizon: Horizon) -> bool:
    """Whether a movement's listed time, or any of a day to be confirmed, is within the run."""
    if listed.time is None:
        return False
    first_s = listed.time.timestamp()
    return (
        first_s <= horizon.end_s and first_s + DAY_S * (not listed.time_confirmed) >= horizon.at_s
    )
