"""A record's hours dealt out among a port's swings, and ordered for with any allowance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tugcast.arrays import Floats, Vectors
from tugcast.planning.fleet.roster import Roster
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.settings.port_file import PortSettings
from tugcast.track_record.replayed_orders import KnownTeams, Replay, WindRecord
from tugcast.track_record.results import STRONG_KN
from tugcast.units import DAY_S, KNOT_MS

# Enough to know a share of 95% within 0.3 points, 19 times in 20.
_TRIALS = 24_000


class Trials:
    """A sample of swings in the hours of a table of `Pairs`. A trial is one swing in one hour.

    Every swing in every hour of four years would take minutes, and tell no more. The same record
    always gives the same sample.
    """

    def __init__(
        self,
        pairs: pd.DataFrame,
        swings: Sequence[BookedSwing],
        settings: PortSettings,
        roster: Roster,
    ) -> None:
        rng, known = np.random.default_rng(0), KnownTeams()
        self._replays, parts = [], []
        for swing in swings:
            own = pairs[pairs["basin"].isin(["", swing.basin.id])]
            if own.empty:
                continue
            # Evenly through the hours from the calmest to the windiest, so that no gale is missed.
            own = own.sort_values("measured_ms", kind="stable")
            count = min(len(own), _TRIALS // len(swings))
            own = own.iloc[((np.arange(count) + rng.random(count)) * len(own) / count).astype(int)]
            record = _record(own, rng.uniform(0, 360, count))
            self._replays.append(Replay(swing, record, settings, roster, known))
            parts.append(own)
        table = pd.concat(parts, ignore_index=True)
        # A reading of 15 kn comes back from m/s a little short.
        is_strong = table["measured_ms"] >= STRONG_KN * KNOT_MS - 0.02
        self._table = table[["times_s", "lead_day"]].assign(is_strong=is_strong)
        self._ordered: dict[OrderSettings, pd.DataFrame] = {}

    def ordered(self, order: OrderSettings) -> pd.DataFrame:
        """A row for each trial: `times_s`, `lead_day`, `is_strong`, and its `ReplayedOrders`."""
        if order not in self._ordered:
            orders = [pd.DataFrame(vars(replay.orders(order))) for replay in self._replays]
            self._ordered[order] = self._table.join(pd.concat(orders, ignore_index=True))
        return self._ordered[order]


def _record(pairs: pd.DataFrame, any_deg: Floats) -> WindRecord:
    """A wind with no direction takes the other's, or else one of `any_deg`."""
    either_deg = pairs["from_deg"].fillna(pairs["measured_from_deg"]).to_numpy()
    forecast_deg = np.where(np.isnan(either_deg), any_deg, either_deg)
    measured_deg = np.where(
        pairs["measured_from_deg"].isna(), forecast_deg, pairs["measured_from_deg"]
    )

    def wind_ms(speed: str, from_deg: Floats) -> Vectors:
        return np.asarray(pairs[speed].to_numpy() * np.exp(1j * np.radians(270 - from_deg)))

    # An ensemble is given the first day's allowance at every lead, as in a run.
    lead_days = (pairs["lead_s"] * (1 - pairs["is_ensemble"])).to_numpy() / DAY_S
    return WindRecord(
        wind_ms("speed_ms", forecast_deg),
        lead_days,
        wind_ms("measured_ms", measured_deg),
        pairs["gust_ms"].fillna(0.0).to_numpy(),
    )
