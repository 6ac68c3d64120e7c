"""All sources around one basin, chained: the first with a value for a time supplies it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Values, Vectors
from tugcast.inputs.times import utc_text
from tugcast.metocean.loading import Loaded
from tugcast.metocean.measured.excess import Excess
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe, Series, with_members
from tugcast.units import HOUR_S

_NO_SOURCE = -1


@dataclass(frozen=True, eq=False)
class Sample:
    """One quantity at the places and times of a probe, from whichever source has it.

    `values` is shaped (member, start, step, station), NaN where no source has one. `supplier`,
    shaped (start, step), indexes the forecast's sources. A wind sample has `gust_ms` from the
    source that gave the wind, 0 where it has none.
    """

    values: Vectors
    supplier: Ints
    assumptions: list[str]
    gust_ms: Floats


@dataclass(frozen=True)
class Forecast:
    """All the sources around one basin, in order of preference.

    `mean_sea_level_m` is the height of mean sea level above chart datum, to which every level is
    brought. `at_s` is the time from which a model run's age is counted. `excesses` are the winds
    that have just been measured above it, which change no sample.
    """

    sources: Sequence[Loaded]
    mean_sea_level_m: float = 0.0
    at_s: float | None = None
    excesses: tuple[Excess, ...] = ()

    @property
    def series(self) -> list[Series]:
        return [series for loaded in self.sources for series in loaded.series.values()]

    def provides(self, quantity: Quantity) -> bool:
        return any(quantity in loaded.source.provides for loaded in self.sources)

    def sample(self, quantity: Quantity, probe: Probe) -> Sample:
        shape = (1, *probe.times_s.shape, probe.points_m.shape[1])
        values: Vectors = np.broadcast_to(np.nan + 0j, shape)
        gusts = np.zeros((1, 1, 1, 1))
        supplier = np.full_like(probe.times_s, _NO_SOURCE, dtype=np.intp)
        assumptions: list[str] = []
        for index, loaded in enumerate(self.sources):
            if quantity not in loaded.series or (supplier != _NO_SOURCE).all():
                continue
            series = loaded.series[quantity]
            offered, assumed = series.sample(probe)
            if quantity is Quantity.LEVEL:
                datum_m = loaded.source.hints.level_offset_m or 0.0
                offered += datum_m if series.above_chart_datum else self.mean_sea_level_m
            if loaded.source.fetched and series.ages and self.at_s is not None:
                assumed.append(
                    f"{quantity.capitalize()} from {loaded.source.name}: the run of "
                    f"{utc_text(series.issued_s)}, "
                    f"{(self.at_s - series.issued_s) / HOUR_S:.0f} h old."
                )
            takes = (supplier == _NO_SOURCE) & _is_known(offered)
            if quantity is Quantity.WIND and Quantity.GUST in loaded.series:
                gust_series = loaded.series[Quantity.GUST]
                offered_gusts = gust_series.sample_scalars(probe)
                takes &= ~gust_series.impossible(probe)
                if (takes & ~_is_known(offered_gusts)).any():
                    offered_gusts = np.nan_to_num(offered_gusts)
                    assumed.append(
                        f"Gusts from {loaded.source.name} are missing at some times: there the "
                        "gust factor alone applies."
                    )
                gusts = _overlay(gusts, offered_gusts, takes)
            if takes.any():
                values = _overlay(values, offered, takes)
                supplier[takes] = index
                assumptions += assumed
        return Sample(values, supplier, assumptions, gusts)

    def lead_s(self, quantity: Quantity, probe: Probe, sample: Sample) -> Floats:
        """How far ahead each start's last step is forecast, shaped (start,).

        It counts from the model's run where the file gives that, and else from `at_s`.
        """
        times_s, supplier = probe.times_s[:, -1], sample.supplier[:, -1]
        runs_s = np.full(times_s.size, np.nan)
        for index, loaded in enumerate(self.sources):
            if (own := supplier == index).any():
                runs_s[own] = loaded.series[quantity].model_run_s(times_s[own])
        unstated_s = times_s if self.at_s is None else self.at_s
        return np.asarray(times_s - np.where(np.isnan(runs_s), unstated_s, runs_s))

    def explain(self, quantity: Quantity, probe: Probe, sample: Sample, start: int) -> list[str]:
        """Why one start lacks a value, source by source; nothing if it has them all."""
        lacking = np.flatnonzero(sample.supplier[start] == _NO_SOURCE)[:1]
        if not lacking.size:
            return []
        if not self.provides(quantity):
            return [f"No [[forecast]] in the port file provides the {quantity} here. Add one."]
        one = replace(
            probe, points_m=probe.points_m[lacking], times_s=probe.times_s[[start]][:, lacking]
        )
        reasons = []
        for loaded in self.sources:
            if quantity not in loaded.source.provides:
                continue
            if quantity not in loaded.series:
                reasons.append(loaded.lacks[quantity])
                continue
            series = loaded.series[quantity]
            if np.isfinite(series.sample(one)[0]).all():
                series = loaded.series[Quantity.GUST]
            reasons.append(f"The {series.quantity} from {loaded.source.name} {series.explain(one)}")
            reasons += series.file_warnings()
        return reasons


def _is_known(values: Floats | Vectors) -> Flags:
    """Whether every member and station has a value, shaped (start, step)."""
    return np.asarray(np.isfinite(values.sum(axis=(0, 3))))


def _overlay(under: Values, over: Values, where: Flags) -> Values:
    members = max(len(under), len(over))
    if where.all():
        return with_members(over, members)
    return np.where(where[..., None], with_members(over, members), with_members(under, members))
