"""Past forecasts, each set beside the wind that was measured at its time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time

import numpy as np
import pandas as pd

from tugcast.errors import InputError
from tugcast.inputs.times import utc_text
from tugcast.metocean.measured.faults import Fault, believed, find_faults
from tugcast.metocean.measured.readings import Readings
from tugcast.track_record.past_forecasts import PastForecasts
from tugcast.units import DAY_S

_NEAR_S = 1800.0
_SET_ASIDE = {
    Fault.STUCK: "the sensor seemed stuck",
    Fault.ZERO: "it read zero for hours, or stopped dead",
    Fault.JUMP: "they jumped as no wind does",
}


@dataclass(frozen=True, eq=False)
class Pairs:
    """A table with a row for each forecast that has a reading, and what was assumed in making it.

    Its columns are the fields of `PastForecasts`, with `measured_ms`, `measured_from_deg` and
    `basin`, which is empty for a wind that stands for the whole port.
    """

    table: pd.DataFrame
    assumptions: list[str]

    @classmethod
    def joined(cls, parts: Sequence["Pairs"]) -> "Pairs":
        """Several as one. Where two have the same forecast, the first one's reading is kept."""
        table = pd.concat([part.table for part in parts])
        table = table.drop_duplicates(["basin", "times_s", "lead_s"])
        said = dict.fromkeys(text for part in parts for text in part.assumptions)
        return cls(table.sort_values("times_s", kind="stable", ignore_index=True), list(said))

    @property
    def digest(self) -> int:
        """A number that changes whenever the table does."""
        return int(pd.util.hash_pandas_object(self.table).sum())

    def within(self, first_day: date | None, last_day: date | None) -> "Pairs":
        """Those from one day to another, both counted, in UTC. Raises `InputError` for none."""
        first_s, last_s = (
            datetime.combine(day, time(), UTC).timestamp()
            for day in (first_day or date.min, last_day or date.max)
        )
        times_s = self.table["times_s"]
        if not (inside := times_s.between(first_s, last_s + DAY_S, inclusive="left")).any():
            raise InputError(
                f"The record runs from {utc_text(times_s.min())} to {utc_text(times_s.max())}, "
                "and has nothing in the days that were asked for. Choose others."
            )
        return replace(self, table=self.table[inside].reset_index(drop=True))


def pair_up(
    forecasts: PastForecasts, readings: Readings, factor: float, sensor: str, basin: str = ""
) -> Pairs:
    """Give each forecast the nearest reading that can be believed, if one is within half an hour.

    `factor` brings the readings to 10 m, and `sensor` names them in sentences.
    """
    faults = find_faults(readings)
    good = believed(readings, faults).scaled(factor)
    measured = pd.DataFrame(
        {"times_s": good.times_s, "measured_ms": good.speed_ms, "measured_from_deg": good.from_deg}
    )
    table = pd.merge_asof(
        pd.DataFrame(vars(forecasts)).sort_values(["times_s", "lead_s"]),
        measured,
        on="times_s",
        direction="nearest",
        tolerance=_NEAR_S,  # type: ignore[arg-type]
    )
    table = table.dropna(subset=["speed_ms", "measured_ms"], ignore_index=True).assign(basin=basin)
    said = [
        f"Of the {len(readings):,} readings of {sensor}, {count:,} are set aside because {why}."
        for fault, why in _SET_ASIDE.items()
        if (count := int((faults == fault).sum()))
    ]
    return Pairs(table, said)


def direction_assumptions(table: pd.DataFrame) -> Iterator[str]:
    """Sentences for the directions that the pairs lack. A calm has none to lack."""
    no_forecast, no_measured = table["from_deg"].isna(), table["measured_from_deg"].isna()
    flatters = "That leaves out the forecast's error in direction, and so flatters the orders."
    cases = {
        "The measured wind has no direction {}, so the forecast's is taken.": (
            no_measured & ~no_forecast & (table["measured_ms"] > 0)
        ),
        "The forecast has no direction {}, so the measured one is taken.": (
            no_forecast & ~no_measured & (table["speed_ms"] > 0)
        ),
        "Neither wind has a direction {}, so all are tried, the same for both.": (
            no_forecast & no_measured & (np.maximum(table["speed_ms"], table["measured_ms"]) > 0)
        ),
    }
    for words, lacking in cases.items():
        if lacking.any():
            share = max(float(lacking.mean()), 0.01)
            yield f"{words.format(f'in {share:.0%} of the hours')} {flatters}"
