"""One phase, set up in some weather for every ship that the booking could mean."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Values
from tugcast.metocean.forecast import Forecast
from tugcast.physics.extremes import Wind, extremes
from tugcast.physics.loads import STATIONS
from tugcast.physics.ship import Ship
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Conditions, Swing, Water, simulate, water_forces
from tugcast.planning.phases.midships import SharedMidships, Strongest
from tugcast.planning.phases.peaks import rounded_up_t
from tugcast.planning.phases.swing import SwingPhase
from tugcast.planning.phases.weather import Weather, sample_weather
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.cases import ShipCase

Phase = SwingPhase


@dataclass(frozen=True, eq=False)
class PhaseSetup:
    """A phase's steps, with every ship that it could be and the weather at each start time.

    `conditions` go with `cases`, since the current is averaged over each one's draft. `wind` is the
    design wind in them, which is the same for all.
    """

    steps: Steps
    cases: list[ShipCase]
    conditions: list[Conditions]
    wind: Wind
    settings: MethodSettings

    @property
    def deepest(self) -> Conditions:
        drafts_m = [case.ship.hull.draft_m for case in self.cases]
        return self.conditions[drafts_m.index(max(drafts_m))]

    @property
    def has_one_water(self) -> bool:
        """Whether the members differ only in their wind."""
        return all(len(c.current_ms) == len(c.depth_m) == 1 for c in self.conditions)

    @property
    def too_shallow(self) -> Flags:
        """Mark the starts at which any ship lacks water, in any member."""
        return np.asarray(np.any([w.too_shallow.any(axis=0) for w in self._waters], axis=0))

    @cached_property
    def swings(self) -> list[Swing]:
        """Work every step's forces by cause, which is much more than `pulls` needs."""
        method = self.settings.for_physics()
        return [simulate(ship, self.steps, each, method) for ship, each in self._afloat()]

    @cached_property
    def _waters(self) -> list[Water]:
        method = self.settings.for_physics()
        return [water_forces(ship, self.steps, each, method) for ship, each in self._afloat()]

    def _afloat(self) -> Iterator[tuple[Ship, Conditions]]:
        for case, conditions in zip(self.cases, self.conditions, strict=True):
            if case.may_not_float:
                afloat_m = case.ship.hull.draft_m * (1 + self.settings.min_under_keel_fraction)
                conditions = replace(conditions, depth_m=np.maximum(conditions.depth_m, afloat_m))
            yield case.ship, conditions

    def pulls(self, wind: Wind | None = None) -> EndPulls:
        """Work the worst ship's pulls, shaped (member, start, end), in its own wind or another."""
        method, margin = self.settings.for_physics(), self.settings.safety_margin
        found = [
            extremes(case.ship, self.steps, water, wind or self.wind, method, margin)
            for case, water in zip(self.cases, self._waters, strict=True)
        ]
        peak_n = reduce(np.maximum, (each.peak_n for each in found))
        reversal = reduce(np.logical_or, (each.reversal for each in found))
        return EndPulls(rounded_up_t(peak_n), reversal)

    def pulls_in(self, winds: Sequence[Wind], member: Ints) -> EndPulls:
        """Work the pulls, shaped (wind, start, end), in the water of each start's `member`."""
        one = self if self.has_one_water else self.at(np.arange(member.size), member)
        precision = self.wind.speed_ms.dtype
        return one.pulls(
            Wind(*(np.concatenate(p, dtype=precision) for p in zip(*winds, strict=True)))
        )

    def wind_in(self, member: Ints) -> Wind:
        """Give the design wind of each start's `member`, shaped (1, start, step)."""
        if len(self.wind.speed_ms) == 1:
            return self.wind
        return self.wind_at(np.arange(member.size), member)

    def mean_wind_ms(self, member: Ints) -> Floats:
        """Give the mean wind's speed in each start's `member`, shaped (1, start, step)."""
        return np.abs(_part(self.deepest.wind_ms, np.arange(member.size), member))

    def strongest(self) -> Strongest:
        return Strongest.of(self.deepest, self.settings.for_physics())

    def wind_at(self, starts: Ints, members: Ints | None = None) -> Wind:
        return Wind(*(_part(values, starts, members) for values in self.wind))

    def at(self, starts: Ints, members: Ints | None = None) -> "PhaseSetup":
        """Keep only some start times and, if `members` are given, one member for each."""

        def part(values: Values) -> Values:
            return _part(values, starts, members)

        conditions = [
            Conditions(part(c.wind_ms), part(c.gust_ms), part(c.current_ms), part(c.depth_m))
            for c in self.conditions
        ]
        return replace(self, conditions=conditions, wind=self.wind_at(starts, members))

    def becalmed(self) -> "PhaseSetup":
        """Take away the wind and current, and leave the deepest water that it ever has."""
        depth_m = np.full((1, 1, 1), np.fmax.reduce(self.deepest.depth_m, axis=None, initial=0))
        still = np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128)
        calm = Conditions(still[..., 0], np.zeros((1, 1, 1)), still, depth_m)
        wind = Wind(calm.gust_ms, calm.gust_ms)
        return replace(self, conditions=[calm] * len(self.cases), wind=wind)


def _part(values: Values, starts: Ints, members: Ints | None) -> Values:
    columns = starts if values.shape[1] > 1 else np.zeros_like(starts)
    if members is None or len(values) == 1:
        return values[:, columns]
    return values[members, columns][None]


def set_up(
    phase: Phase,
    starts_s: Floats,
    forecast: Forecast,
    settings: MethodSettings,
    shared: SharedMidships | None = None,
) -> tuple[PhaseSetup, Weather]:
    """Sample the weather for a phase. The `Weather` that is returned is the deepest ship's."""
    steps, cases = phase.steps, phase.booked.cases
    shared = shared or SharedMidships(settings.for_physics())
    midships = shared.sample(forecast, steps.seconds, starts_s)
    by_draft: dict[float, Weather] = {}
    for hull in (case.ship.hull for case in cases):
        if hull.draft_m not in by_draft:
            by_draft[hull.draft_m] = sample_weather(midships, phase.place, hull, steps)
    conditions = [by_draft[case.ship.hull.draft_m].conditions for case in cases]
    weather, wind = by_draft[max(by_draft)], midships.wind
    if 1 < len(wind.speed_ms) < weather.members:
        wind = Wind.of(weather.conditions, settings.for_physics())
    return PhaseSetup(steps, cases, conditions, wind, settings), weather
