"""The start times that a run assesses, and when a movement may start."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tugcast.arrays import Floats
from tugcast.port.settings.port_file import General
from tugcast.units import DAY_S


@dataclass(frozen=True)
class When:
    """When a movement starts, in seconds since 1970. A time to be confirmed spans a day."""

    earliest_s: float
    latest_s: float

    @classmethod
    def at(cls, time_s: float) -> "When":
        return cls(time_s, time_s)

    @property
    def is_confirmed(self) -> bool:
        return self.earliest_s == self.latest_s


@dataclass(frozen=True)
class Horizon:
    """The time from a run's 'as of' to its last start time, in seconds since 1970."""

    at_s: float
    end_s: float
    step_s: float

    @classmethod
    def of(cls, settings: General, at_s: float) -> "Horizon":
        return cls(at_s, at_s + settings.horizon_days * DAY_S, 60.0 * settings.start_step_min)

    @cached_property
    def starts_s(self) -> Floats:
        """The start times, shaped (start,): on the clock's round marks, so that runs compare."""
        marks = np.arange(np.ceil(self.at_s / self.step_s), self.end_s // self.step_s + 1)
        return np.asarray(marks * self.step_s, dtype=np.float64)

    def holds(self, time_s: float) -> bool:
        return self.at_s <= time_s <= self.end_s
