"""The wind and water level at a basin's centre, which are the same for many swings."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.metocean.forecast import Forecast, Sample
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.physics.extremes import Wind
from tugcast.physics.swing import Conditions, Method, design_speed_ms

# With an ensemble each is tens of megabytes.
_MOST_KEPT = 3


class Strongest(NamedTuple):
    """The highest wind speeds in each swing, shaped (member, start)."""

    mean_ms: Floats
    gust_ms: Floats
    design_ms: Floats

    @classmethod
    def of(cls, conditions: Conditions, method: Method) -> "Strongest":
        mean_ms, gust_ms = np.abs(conditions.wind_ms).max(axis=2), conditions.gust_ms.max(axis=2)
        return cls(mean_ms, gust_ms, design_speed_ms(mean_ms, gust_ms, method))


@dataclass(frozen=True, eq=False)
class Midships:
    """The wind and level at each step of a swing, from each start time.

    The ship pivots on the centre, so these serve any ship, either way round, whose steps come at
    the same `seconds`. `wind` is the design wind, and `lead_s` how far ahead it is forecast.
    """

    forecast: Forecast
    seconds: Floats
    starts_s: Floats
    samples: dict[Quantity, Sample]
    wind: Wind
    strongest: Strongest
    lead_s: Floats

    @classmethod
    def sample(
        cls, forecast: Forecast, seconds: Floats, starts_s: Floats, method: Method
    ) -> "Midships":
        probe = _probe(seconds, starts_s, forecast)
        wanted = [Quantity.WIND]
        if forecast.provides(Quantity.LEVEL):
            wanted.append(Quantity.LEVEL)
        samples = {quantity: forecast.sample(quantity, probe) for quantity in wanted}
        wind, unused = samples[Quantity.WIND], np.zeros((1, 1, 1))
        air = Conditions(wind.values[..., 0], wind.gust_ms[..., 0], unused.astype(complex), unused)
        return cls(
            forecast,
            seconds,
            starts_s,
            samples,
            Wind.of(air, method, np.float32),
            Strongest.of(air, method),
            forecast.lead_s(Quantity.WIND, probe, wind),
        )

    @property
    def probe(self) -> Probe:
        return _probe(self.seconds, self.starts_s, self.forecast)

    def lent_to(self, forecast: Forecast, seconds: Floats, starts_s: Floats) -> "Midships | None":
        """Give the part that serves another phase, if it holds all of that phase's moments."""
        if forecast is not self.forecast or not np.array_equal(seconds, self.seconds):
            return None
        if np.array_equal(starts_s, self.starts_s):
            return self
        starts = np.searchsorted(self.starts_s, starts_s).clip(max=self.starts_s.size - 1)
        if not np.array_equal(starts_s, self.starts_s[starts]):
            return None
        samples = {
            quantity: replace(
                each,
                values=_at(each.values, starts),
                gust_ms=_at(each.gust_ms, starts),
                supplier=_at(each.supplier[None], starts)[0],
            )
            for quantity, each in self.samples.items()
        }
        return replace(
            self,
            starts_s=starts_s,
            samples=samples,
            wind=Wind(*(_at(values, starts) for values in self.wind)),
            strongest=Strongest(*(_at(values, starts) for values in self.strongest)),
            lead_s=self.lead_s[starts],
        )


class SharedMidships:
    """The last few `Midships`, which are lent to phases whose steps come at the same seconds.

    Each is sampled at all of `starts_s` too, so that it serves every movement of a run.
    """

    def __init__(self, method: Method, starts_s: Floats | None = None) -> None:
        self._method, self._starts_s = method, np.zeros(0) if starts_s is None else starts_s
        self._recent: deque[Midships] = deque(maxlen=_MOST_KEPT)

    def sample(self, forecast: Forecast, seconds: Floats, starts_s: Floats) -> Midships:
        for each in self._recent:
            if lent := each.lent_to(forecast, seconds, starts_s):
                return lent
        all_starts_s = np.union1d(self._starts_s, starts_s)
        self._recent.appendleft(Midships.sample(forecast, seconds, all_starts_s, self._method))
        return self.sample(forecast, seconds, starts_s)


def _probe(seconds: Floats, starts_s: Floats, forecast: Forecast) -> Probe:
    """Probe the centre. A lift-off may have begun already, and then only its rest is ahead."""
    centre, times_s = np.zeros((seconds.size, 1), dtype=np.complex128), seconds[:, None] + starts_s
    if seconds[0] < 0 and forecast.at_s is not None:
        times_s = np.maximum(times_s, forecast.at_s)
    return Probe(centre, times_s.T)


def _at(values: Any, starts: Ints) -> Any:
    """Some starts of an array shaped (member, start, ...). They stay innermost in memory."""
    if values.shape[1] == 1:
        return values
    return np.moveaxis(np.moveaxis(values, 1, -1).take(starts, axis=-1), -1, 1)
