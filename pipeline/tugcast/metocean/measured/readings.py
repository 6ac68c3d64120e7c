"""An anemometer's readings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Flags, Floats, Ints

_MEAN_OVER_S = 600


@dataclass(frozen=True, eq=False)
class Readings:
    """An anemometer's readings, each shaped (reading,), in order of time and one to a time.

    Every reading has a speed. Its direction and gust are NaN where they were not measured.
    """

    times_s: Floats
    speed_ms: Floats
    from_deg: Floats
    gust_ms: Floats

    @classmethod
    def of(cls, columns: Floats) -> "Readings":
        """From the four fields, shaped (4, reading), in any order. The last for a time stands."""
        columns = columns[:, ~np.isnan(columns[1])][:, ::-1]
        return cls(*columns[:, np.unique(columns[0], return_index=True)[1]])

    @classmethod
    def joined(cls, parts: Iterable["Readings"]) -> "Readings":
        """All of several parts, of which a later one overrules an earlier."""
        return cls.of(np.hstack([np.empty((4, 0)), *(part.columns for part in parts)]))

    @property
    def columns(self) -> Floats:
        return np.array([self.times_s, self.speed_ms, self.from_deg, self.gust_ms])

    @property
    def last_s(self) -> float:
        """The time of the last reading, or minus infinity if there is none."""
        return float(self.times_s[-1]) if self.times_s.size else -np.inf

    def __len__(self) -> int:
        return self.times_s.size

    def __getitem__(self, which: Flags | Ints | slice) -> "Readings":
        return Readings(*self.columns[:, which])

    def between(self, first_s: float, last_s: float) -> "Readings":
        return self[(self.times_s >= first_s) & (self.times_s <= last_s)]

    def without(self, known: "Readings") -> "Readings":
        """Those that are new, or differ from the `known` one for their time."""
        if not len(known):
            return self
        nearest = np.searchsorted(known.times_s, self.times_s).clip(max=len(known) - 1)
        mine, theirs = self.columns, known.columns[:, nearest]
        return self[~((mine == theirs) | (np.isnan(mine) & np.isnan(theirs))).all(axis=0)]

    def scaled(self, factor: float) -> "Readings":
        return replace(self, speed_ms=factor * self.speed_ms, gust_ms=factor * self.gust_ms)

    def ten_minute_means(self) -> "Readings":
        """Each speed as the mean of those in the ten minutes up to it."""
        firsts = np.searchsorted(self.times_s, self.times_s - _MEAN_OVER_S, side="right")
        stops, sums_ms = np.arange(1, len(self) + 1), np.append(0.0, self.speed_ms.cumsum())
        means_ms = (sums_ms[stops] - sums_ms[firsts]) / (stops - firsts)
        return replace(self, speed_ms=means_ms.round(6))


NO_READINGS = Readings.joined([])
