"""Scoring a port's orders against the measured wind, and finding the allowance that it needs."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from itertools import chain

import numpy as np
import pandas as pd

from tugcast.errors import InputError
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.port.loading import Port, PortFiles
from tugcast.port.settings.orders import OrderSettings
from tugcast.track_record.own_swings import own_swings
from tugcast.track_record.pairs import Pairs, direction_assumptions
from tugcast.track_record.results import (
    STRONG_KN,
    Choice,
    LaterHalf,
    LeadDay,
    Orders,
    Skill,
    TrackRecord,
)
from tugcast.track_record.trials import Trials
from tugcast.units import DAY_S, HOUR_S, KNOT_MS
from tugcast.wording import counted

# A fit to a fortnight did worse afterwards, and one to half a year held.
LEAST_DAYS, _LEAST_HOURS, _SETTLED_DAYS = 28, 200, 180
_LEAST_STRONG_HOURS = 30
# The first are always tried, for the chart. The last is the most that a port file takes.
_USUAL_KN, _HIGHER_KN = range(0, 17, 2), (20, 24, 28, 32, 40)
_METHOD = (
    "Only swings are replayed, and not berthing or lift-off.",
    "An order is enough if its tugs cover each end's peak in the measured wind, with the gust "
    "factor and without the margin. A swing that would have been called off counts as enough, and "
    "as taking every tug that fits.",
    "Each swing is tried in a sample of the hours, in still water, with the whole fleet free, and "
    "with no rise in the advice from the anemometer.",
)


class Scorer:
    """A port's orders, made again from the forecasts of some `Pairs`.

    What has been worked is kept, so a record for a second target comes quickly.
    """

    def __init__(self, files: PortFiles, port: Port, pairs: Pairs) -> None:
        self._settings = settings = port.settings
        roster = Roster.of(port, Horizon.of(settings.port, float(pairs.table["times_s"].max())))
        swings, left_out = own_swings(files, port, roster)
        basins = set(pairs.table["basin"])
        swings = [swing for swing in swings if basins & {"", swing.basin.id}]
        if not swings:
            raise InputError(
                f"{port.path}: none of its ships swings in a basin that has an anemometer. Check "
                "that entry's basins."
            )
        table = pairs.table[pairs.table["basin"].isin(["", *(s.basin.id for s in swings)])]
        lead_day = np.ceil(table["lead_s"] / DAY_S).clip(lower=1).astype(int)
        self._pairs = table.assign(lead_day=lead_day)
        self._ships = sorted({swing.vessel.name for swing in swings})
        self._assumptions = [*_METHOD, *left_out, *pairs.assumptions]
        self._trials = Trials(self._pairs, swings, settings, roster)

    def record(self, target_share: float) -> TrackRecord:
        """The track record, with the allowance that reaches a share of orders that were enough."""
        pairs, own = self._pairs, self._trials.ordered(self._settings.order)
        times_s = np.unique(pairs["times_s"])
        days, hours = (np.unique(times_s // span_s).size for span_s in (DAY_S, HOUR_S))
        search = _Search(self._trials, self._settings.order, target_share)
        suggested = for_strong_wind = later_half = why_not = None
        if days < LEAST_DAYS or hours < _LEAST_HOURS:
            why_not = (
                f"The record has {counted(hours, 'hour')} on {counted(days, 'day')}, which is too "
                f"little to suggest an allowance from. It takes {_LEAST_HOURS} hours on "
                f"{LEAST_DAYS} days, and half a year is better."
            )
        else:
            suggested = search.least(lambda trials: trials)
            later_half = search.later_half(times_s[times_s.size // 2] // DAY_S * DAY_S)
            strong_s = own.loc[own["is_strong"], "times_s"]
            if suggested and (strong_s // HOUR_S).nunique() >= _LEAST_STRONG_HOURS:
                for_strong_wind = search.least(lambda t: t[t["is_strong"]], suggested.allowance_kn)
            if not suggested:
                why_not = (
                    f"No allowance up to {_HIGHER_KN[-1]} kn reaches {100 * target_share:g}%. "
                    "Check that the forecast and the readings are of one place, in the right units."
                )
        record = TrackRecord(
            port=self._settings.port.name,
            synthetic=self._settings.port.synthetic,
            has_order_section="order" in self._settings.model_fields_set,
            first_day=_day(times_s[0]),
            last_day=_day(times_s[-1]),
            days=days,
            ships=self._ships,
            target_share=target_share,
            overall=_skill(pairs, own),
            by_lead_day=[
                LeadDay(lead_day=day, **dict(_skill(pairs[pairs["lead_day"] == day], trials)))
                for day, trials in own.groupby("lead_day")
            ],
            present=search.choice(self._settings.order),
            choices=search.choices(),
            suggested=suggested,
            why_no_suggestion=why_not,
            for_strong_wind=for_strong_wind,
            later_half=later_half,
            warnings=[],
            assumptions=self._assumptions,
        )
        warnings = [*self._doubts(record), *direction_assumptions(pairs)]
        return record.model_copy(update={"warnings": warnings})

    def _doubts(self, record: TrackRecord) -> Iterator[str]:
        if record.synthetic:
            yield "Synthetic data: this port is invented. Set no allowance from it."
        forecast_ms, measured_ms = self._pairs["speed_ms"], self._pairs["measured_ms"]
        if not forecast_ms.mean() / 1.7 <= measured_ms.mean() <= 1.7 * forecast_ms.mean():
            yield (
                f"The mean wind is {forecast_ms.mean() / KNOT_MS:.1f} kn forecast and "
                f"{measured_ms.mean() / KNOT_MS:.1f} kn measured. Check the units, and that the "
                "anemometer is not sheltered."
            )
        if not (suggested := record.suggested):
            return
        if self._settings.order.cover == "forecast":
            yield 'The port orders for the forecast alone. An allowance needs cover = "advice".'
        if record.days < _SETTLED_DAYS:
            yield f"{record.days} days do not hold every season. Check again after half a year."
        if (later := record.later_half) and later.enough_share < record.target_share - 0.02:
            yield "The earlier half's allowance fell short in the later half. Leave room for that."
        if record.saves_at_a_risk:
            strong_share = suggested.strong_wind_enough_share
            risk = f"the record has too little wind of {STRONG_KN} kn or more to show it safe"
            if strong_share is not None and strong_share < record.target_share:
                risk = f"in {STRONG_KN} kn or more, {1 - strong_share:.0%} of its orders fell short"
            yield (
                f"{suggested.allowance_kn:g} kn saves tugs, but {risk}. Do not lower the allowance "
                "on the overall share alone, which is mostly of light winds."
            )


class _Search:
    """The allowances that are tried for one target. Only `allowance_kn` is ever changed."""

    def __init__(self, trials: Trials, order: OrderSettings, target_share: float) -> None:
        self._trials, self._order, self._target_share = trials, order, target_share
        self._tried_kn = {*map(float, _USUAL_KN), order.allowance_kn}

    def _with(self, allowance_kn: float) -> OrderSettings:
        self._tried_kn.add(float(allowance_kn))
        return self._order.model_copy(update={"cover": "advice", "allowance_kn": allowance_kn})

    def choice(self, order: OrderSettings, from_s: float = -np.inf) -> Choice:
        """How some settings did, from a time on."""
        tried, own = (
            (trials := self._trials.ordered(each))[trials["times_s"] >= from_s]
            for each in (order, self._order)
        )
        has_allowance = order.cover == "advice"
        return Choice(
            **dict(_orders(tried)),
            allowance_kn=order.allowance_kn * has_allowance,
            allowance_kn_per_day=order.allowance_kn_per_day * has_allowance,
            extra_tugs=round(tried["tugs"].mean() - own["tugs"].mean(), 3) + 0.0,
        )

    def choices(self) -> list[Choice]:
        return [self.choice(self._with(kn)) for kn in sorted(self._tried_kn)]

    def least(
        self, among: Callable[[pd.DataFrame], pd.DataFrame], from_kn: float = 0
    ) -> Choice | None:
        """The lowest allowance, in whole knots, that reaches the target `among` some trials."""

        def reaches(kn: int) -> bool:
            share = among(self._trials.ordered(self._with(kn)))["enough"].mean()
            return bool(share >= self._target_share)

        low = int(from_kn) - 1
        for high in (kn for kn in chain(_USUAL_KN, _HIGHER_KN) if kn >= from_kn):
            if reaches(high):
                return self.choice(self._with(next(filter(reaches, range(low + 1, high + 1)))))
            low = high
        return None

    def later_half(self, from_s: float) -> LaterHalf | None:
        """Fit to the trials before a time, and score on the rest."""

        def earlier(trials: pd.DataFrame) -> pd.DataFrame:
            return trials[trials["times_s"] < from_s]

        if not (fitted := self.least(earlier)):
            return None
        order = self._with(fitted.allowance_kn)
        return LaterHalf(
            **dict(self.choice(order, from_s)),
            first_day=_day(from_s),
            earlier_enough_share=_orders(earlier(self._trials.ordered(order))).enough_share,
        )


def _day(time_s: float) -> date:
    return datetime.fromtimestamp(time_s, UTC).date()


def _orders(trials: pd.DataFrame) -> Orders:
    strong = trials.loc[trials["is_strong"], "enough"]
    return Orders(
        enough_share=round(trials["enough"].mean(), 4),
        strong_wind_enough_share=None if strong.empty else round(strong.mean(), 4),
        mean_tugs=round(trials["tugs"].mean(), 3),
        inadequate_share=round(1 - trials["made"].mean(), 4),
    )


def _skill(pairs: pd.DataFrame, trials: pd.DataFrame) -> Skill:
    errors_kn = (pairs["speed_ms"] - pairs["measured_ms"]) / KNOT_MS
    return Skill(
        **dict(_orders(trials)),
        forecasts=len(pairs),
        bias_kn=round(errors_kn.mean(), 2) + 0.0,
        error_kn=round((errors_kn**2).mean() ** 0.5, 2),
    )
