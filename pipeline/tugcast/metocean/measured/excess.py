"""A measured wind above the forecast, and how much of that is still to be expected later."""

from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats
from tugcast.units import HOUR_S

REACH_S = 6 * HOUR_S
# The share of a forecast's error that lasts so many hours: the most found at three sites.
_HOURS, _LASTING = (0, 1, 3, 6, 12), (1.0, 0.7, 0.4, 0.25, 0.0)


@dataclass(frozen=True)
class Excess:
    """How far an anemometer's mean wind and design wind were above the forecast's, at `time_s`.

    Neither is below 0. `from_deg` is the measured direction, if any. It counts for swings that
    start by `until_s`. `text` says what was measured.
    """

    time_s: float
    until_s: float
    mean_ms: float
    design_ms: float
    from_deg: float | None
    text: str

    def shares(self, starts_s: Floats) -> Floats:
        """The share of it that is allowed for at each start time."""
        lasting = np.interp((starts_s - self.time_s) / HOUR_S, _HOURS, _LASTING)
        return np.asarray(lasting * (starts_s <= self.until_s))
