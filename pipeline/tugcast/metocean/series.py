"""One quantity from one source around one basin: its files joined in time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Values, Vectors
from tugcast.inputs.times import utc_text
from tugcast.metocean.field import Fault, Field, Placement
from tugcast.metocean.hints import Doubt
from tugcast.metocean.joining import drying, grouped
from tugcast.metocean.reader import Patch, Quantity
from tugcast.metocean.source import Source
from tugcast.metocean.time_weights import TimeWeights
from tugcast.metocean.timeline import Timeline, find_holes, newest_issue_s, newest_steps
from tugcast.units import HOUR_S

_TIDE_S = 12.42 * HOUR_S
_COARSE_FROM_M = {Quantity.CURRENT: 1000.0, Quantity.LEVEL: 10_000.0}
_ZERO_REMEDY = "If the zeros are real, set zeros_are_real = true."
_FAULT_TEXT = {
    Fault.MISSING: "has a missing value at {}.",
    Fault.ALL_ZERO: "is exactly zero all around the basin at {}. " + _ZERO_REMEDY,
    Fault.IMPOSSIBLE: "has an impossible value at {}.",
}


@dataclass(frozen=True, eq=False)
class Probe:
    """Where and when values are wanted, and down to what draft (0 for the surface).

    `points_m` is shaped (step, station), in metres from the area's centre; `times_s` is shaped
    (start, step).
    """

    points_m: Vectors
    times_s: Floats
    draft_m: float = 0.0


def with_members(values: Values, count: int) -> Values:
    """Repeat the members of a smaller ensemble until there are `count`."""
    return values if len(values) == count else values[np.arange(count) % len(values)]


class Series:
    """One quantity from one source around one basin, with its files joined in time.

    It is built from at least one patch. Patches on the same grid share a `Field`.
    """

    def __init__(self, quantity: Quantity, source: Source, patches: Sequence[Patch]) -> None:
        self.quantity, self.source = quantity, source
        self.span_s = (min(p.span_s[0] for p in patches), max(p.span_s[1] for p in patches))
        self.members = max(len(patch.values) for patch in patches)
        self.issued_s = newest_issue_s(patches)
        self.ages = any(patch.ages for patch in patches)
        # Of mixed datums, this is the reading that gives less water.
        self.above_chart_datum = any(patch.above_chart_datum for patch in patches)
        self.spacing_m = patches[-1].grid.spacing_m
        self._period_maximum = any(patch.period_maximum for patch in patches)

        current = [
            replace(patch, times_s=patch.times_s[kept], values=patch.values[:, kept])
            for patch, kept in zip(patches, newest_steps(patches), strict=True)
            if kept.any()
        ]
        used = current or patches
        self.variables = tuple(dict.fromkeys(name for p in used for name in p.variables))
        self.recognised = tuple(dict.fromkeys(text for p in used for text in p.recognised))
        self._reader_assumptions = [text for patch in current for text in patch.assumptions]
        # What a provider stores was held against the settings on arrival, and keeps that as notes.
        self._reader_warnings = [t for p in current for t in p.warnings if not source.fetched]
        self.settings = {key for patch in patches for key in patch.settings}
        self.turning_points_s = [time_s for patch in current for time_s in patch.turning_points_s]
        groups = grouped(current, lambda patch: (patch.place, len(patch.values)))
        self.fields = [self._field(group) for group in groups]
        self._layered = any(patch.depths_m.size > 1 for patch in current)

        own_times_s = [np.concatenate([patch.times_s for patch in group]) for group in groups]
        times_s = np.sort(np.concatenate([np.empty(0), *own_times_s]))
        self._steps = [np.searchsorted(times_s, own_s) for own_s in own_times_s]
        if source.max_gap_h is None:
            holes = find_holes(times_s, source.longest_step_s(quantity))
        else:
            holes = np.diff(times_s) > source.longest_step_s(quantity)
        self.timeline = Timeline(times_s, holes)
        self._model_runs_s = np.full(times_s.size, np.nan)
        for patch in current:
            if patch.issued_s is not None:
                self._model_runs_s[np.searchsorted(times_s, patch.times_s)] = patch.issued_s

    def model_run_s(self, times_s: Floats) -> Floats:
        """The model run that gives each of these times. NaN where its file does not say."""
        return np.asarray(self._model_runs_s[self.timeline.bracket(times_s)[0]])

    def _field(self, patches: Sequence[Patch]) -> Field:
        values = np.concatenate([patch.values for patch in patches], axis=1)
        # A basin never dries, so a cell that does is as good as land.
        values[..., drying(patches)] = np.nan
        absent = np.isnan(values).all(axis=(2, 3))
        if (mendable := absent & (absent.mean(axis=0) <= 0.5)).any():
            members, steps = np.nonzero(mendable)
            values[members, steps] = values[absent.argmin(axis=0)[steps], steps]
            self._reader_assumptions.append(
                f"{np.unique(members).size} of {len(values)} members are missing at some times, "
                "and are left out there"
            )
        first, real = patches[0], self.source.zeros_are_real
        return Field(self.quantity, first.grid, first.depths_m, values, zeros_are_real=real)

    def warn(self, text: str) -> None:
        """Add to the `file_warnings`."""
        self._reader_warnings.append(text)

    def file_warnings(self) -> list[str]:
        """Warnings of settings that contradict the files or do not apply, and of rows set aside."""
        return self._sentences([t for t in self._reader_warnings if not isinstance(t, Doubt)])

    def doubts(self) -> list[str]:
        """The warnings that are to raise an alert."""
        return self._sentences([t for t in self._reader_warnings if isinstance(t, Doubt)])

    def tide_warnings(self) -> list[str]:
        """Warnings that the source is too sparse or too coarse to hold the tide in a basin."""
        if self.quantity not in _COARSE_FROM_M:
            return []
        texts = []
        step_s = np.diff(self.timeline.times_s)[~self.timeline.holes].max(initial=0)
        if step_s > _TIDE_S / 4:
            texts.append(f"steps of {step_s / HOUR_S:.0f} h cannot show a tide")
        elif (lost := 1 - np.cos(np.pi * step_s / _TIDE_S)) > 0.1:
            texts.append(f"steps of {step_s / HOUR_S:.2g} h can miss {lost:.0%} of a tide's peak")
        if self.spacing_m > _COARSE_FROM_M[self.quantity]:
            size_km = round(self.spacing_m / 1000, 1)
            texts.append(f"cells of {size_km:g} km are too coarse to show the tide in a basin")
        return self._sentences(texts)

    def sample(self, probe: Probe) -> tuple[Vectors, list[str]]:
        """Values shaped (member, start, step, station), NaN if unknown, and what was assumed."""
        if not self.fields:
            return np.full((1, *probe.times_s.shape, probe.points_m.shape[1]), np.nan + 0j), []
        at_points, weights, placements = self._at_points(probe)
        if self.quantity is Quantity.WIND:
            # Currents are left as plain vectors: a tide that turns does pass through slack water.
            values = weights.keeping_speed(at_points)
        elif self.quantity is Quantity.CURRENT:
            values = weights.linear(at_points)
        else:
            values = self._scalars(at_points, weights).astype(np.complex128)
        return values, self._assumptions(placements, probe.draft_m)

    def sample_scalars(self, probe: Probe) -> Floats:
        """The values of a quantity that has no direction, shaped as those of `sample`."""
        if not self.fields:
            return self.sample(probe)[0].real
        return self._scalars(*self._at_points(probe)[:2])

    def _scalars(self, at_points: Vectors, weights: TimeWeights) -> Floats:
        known = at_points.real
        return weights.period_maximum(known) if self._period_maximum else weights.linear(known)

    def _at_points(self, probe: Probe) -> tuple[Vectors, TimeWeights, list[Placement]]:
        """Values at the forecast's own times, shaped (member, time, place, station)."""
        stays_put = (probe.points_m == probe.points_m[0]).all()
        probe = replace(probe, points_m=probe.points_m[:1]) if stays_put else probe
        shape = (self.members, self.timeline.times_s.size, *probe.points_m.shape)
        at_points = np.full(shape, np.nan + 0j)
        placements = []
        for field, steps in zip(self.fields, self._steps, strict=True):
            if placement := self._place(field, probe):
                values = with_members(field.at(placement, probe.draft_m), self.members)
                at_points[:, steps] = values.reshape(self.members, -1, *probe.points_m.shape)
                placements.append(placement)
        return at_points, TimeWeights(self.timeline, probe.times_s, len(probe.points_m)), placements

    def explain(self, probe: Probe) -> str:
        """Why a probe of one start and one step has no value, as the rest of a sentence."""
        time_s, times_s = float(probe.times_s[0, 0]), self.timeline.times_s
        if time_s > self.span_s[1]:
            return f"ends at {utc_text(self.span_s[1])}."
        if time_s < self.span_s[0]:
            return f"starts at {utc_text(self.span_s[0])}."
        if not (times_s.size and times_s[0] <= time_s <= times_s[-1]):
            return f"has a hole around {utc_text(time_s)}."
        befores, afters, share = self.timeline.bracket(probe.times_s)
        before, after = befores.item(), afters.item()
        if np.isnan(share).all():
            return f"has a hole from {utc_text(times_s[before])} to {utc_text(times_s[after])}."

        for field, steps in zip(self.fields, self._steps, strict=True):
            if (before in steps or after in steps) and self._place(field, probe) is None:
                return self._explain_land(field)
        faults = self._faults(probe)
        worst = max(before, after, key=lambda step: faults[step])
        return _FAULT_TEXT[Fault(faults[worst])].format(utc_text(times_s[worst]))

    def impossible(self, probe: Probe) -> Flags:
        """For each (start, step), whether it leans on an impossible value."""
        if not any(field.has_impossible for field in self.fields):
            return np.zeros_like(probe.times_s, dtype=bool)
        before, after, share = self.timeline.bracket(probe.times_s)
        spoiled = self._faults(probe) == Fault.IMPOSSIBLE
        return np.asarray((spoiled[before] | spoiled[after]) & ~np.isnan(share))

    def _faults(self, probe: Probe) -> Ints:
        faults = np.full(self.timeline.times_s.size, Fault.MISSING.value)
        for field, steps in zip(self.fields, self._steps, strict=True):
            if placement := self._place(field, probe):
                faults[steps] = field.faults(placement, probe.draft_m)
        return faults

    def _place(self, field: Field, probe: Probe) -> Placement | None:
        if not field.wet.any():
            return None
        placement = field.place(probe.points_m.ravel())
        return placement if placement.moved_m <= 1000 * self.source.nearest_wet_km else None

    def _explain_land(self, field: Field) -> str:
        if field.only_zeros:
            return (
                f"is exactly zero all around the basin, as land or a failed run is. {_ZERO_REMEDY}"
            )
        nearest_km = field.nearest_wet_m() / 1000
        found = f" (one is {nearest_km:.1f} km away)" if 0 < nearest_km < np.inf else ""
        return (
            f"has no cell with data within {self.source.nearest_wet_km:g} km{found}: the position "
            "is on its land or off its grid. Check the position, or raise nearest_wet_km."
        )

    def _assumptions(self, placements: list[Placement], draft_m: float) -> list[str]:
        texts = list(self._reader_assumptions)
        if moved_m := max((placement.moved_m for placement in placements), default=0.0):
            distance = f"{moved_m / 1000:.1f} km" if moved_m >= 950 else f"{moved_m:.0f} m"
            texts.append(
                f"the model has no water here, so the nearest wet cell is used, {distance} away"
            )
        if any(placement.beside_land for placement in placements):
            texts.append("land cells beside the basin are left out of the interpolation")
        if self.quantity is Quantity.CURRENT and draft_m and not self._layered:
            texts.append("its one layer stands for the whole draft")
        return self._sentences(texts + self._reader_warnings) + self.tide_warnings()

    def _sentences(self, texts: list[str]) -> list[str]:
        subject = f"{self.quantity.capitalize()} from {self.source.name}"
        return [f"{subject}: {text}." for text in dict.fromkeys(texts)]
