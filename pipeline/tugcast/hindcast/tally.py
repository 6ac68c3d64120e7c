"""Hours counted as the months stream by. It keeps none of their hours."""

import re
from collections import defaultdict

import numpy as np

from tugcast.arrays import Ints
from tugcast.hindcast.hours import Guideline, Month, State
from tugcast.hindcast.period import Period
from tugcast.units import KNOT_MS

# Upper limits, which are inclusive as a guideline's are. One more band lies beyond the last.
WIND_BANDS_KN = (10, 15, 20, 25, 30, 35, 40)
CURRENT_BANDS_KN = tuple(step / 4 for step in range(1, 17))

CANNOT = ("off_duty", "weather", "fleet", "depth", "basin")
COUNTS = (
    *(state.name.lower() for state in State),
    "gained",
    *(f"guideline_{each.name.lower()}" for each in Guideline),
)
_EXTREME = re.compile(r"(?<=reaches )[\d.]+")


class Tally:
    """Running counts of hours, by year, by calendar month and by band of wind and current.

    `by_year` and `by_month` end in (ship swing, COUNTS). The `band_` arrays are shaped (ship swing,
    wind band, current band), and hold only hours with forces.
    """

    def __init__(self, count: int) -> None:
        self.by_year: dict[int, Ints] = defaultdict(
            lambda: np.zeros((count, len(COUNTS)), dtype=np.intp)
        )
        self.by_month: Ints = np.zeros((12, count, len(COUNTS)), dtype=np.intp)
        shape = (count, len(WIND_BANDS_KN) + 1, len(CURRENT_BANDS_KN) + 1)
        self.band_hours: Ints = np.zeros(shape, dtype=np.intp)
        self.band_beyond_fleet: Ints = np.zeros(shape, dtype=np.intp)
        self.band_tugs: Ints = np.zeros(shape, dtype=np.intp)
        self.problems: dict[str, None] = {}
        self.doubts: dict[str, None] = {}
        self.gaps: list[str] = []
        self.has_gusts = True
        self._assumptions: list[dict[str, str]] = [{} for _ in range(count)]

    def add(self, period: Period, month: Month) -> None:
        hours = month.hours
        state = hours["state"]
        gained = (state > State.MARGINAL) & (hours["state_with_extra_tug"] <= State.MARGINAL)
        flags = [
            *(state == each for each in State),
            gained,
            *(hours["guideline"] == each for each in Guideline),
        ]
        counts = np.sum(flags, axis=2).T
        self.by_year[period.start.year] += counts
        self.by_month[period.start.month - 1] += counts

        row, hour = np.nonzero(state < State.DEPTH)
        worked = hours[row, hour]
        # Rounded as the guideline reads them.
        band = (
            row,
            np.searchsorted(WIND_BANDS_KN, np.round(worked["wind_ms"] / KNOT_MS, 1)),
            np.searchsorted(CURRENT_BANDS_KN, np.round(worked["current_ms"] / KNOT_MS, 2)),
        )
        np.add.at(self.band_hours, band, 1)
        np.add.at(self.band_beyond_fleet, band, ~worked["fleet_can"])
        np.maximum.at(self.band_tugs, band, worked["tugs"] * worked["fleet_can"])

        self.problems |= dict.fromkeys(month.problems)
        self.doubts |= dict.fromkeys(month.doubts)
        if lacking := int((state == State.NO_DATA).any(axis=0).sum()):
            gap = f"{period.start:%B %Y}: {lacking} of {period.hours} hours."
            self.gaps.append(" ".join([gap, *month.doubts]))
        self.has_gusts &= month.has_gusts
        for said, texts in zip(self._assumptions, month.assumptions, strict=True):
            for text in texts:
                key = _EXTREME.sub("", text)
                said[key] = max(said.get(key, text), text, key=_extreme)

    def assumptions(self, row: int) -> list[str]:
        return list(self._assumptions[row].values())


def _extreme(text: str) -> float:
    return float(match[0]) if (match := _EXTREME.search(text)) else 0.0
