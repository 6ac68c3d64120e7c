"""One phase, set up in some weather for every ship that the booking could mean."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Values
from tugcast.metocean.forecast import Forecast
from tugcast.physics.berthing import State, steps_alongside, water_in_state
from tugcast.physics.extremes import Wind, extremes
from tugcast.physics.loads import STATIONS, mean_along_hull
from tugcast.physics.steps import Steps
from tugcast.physics.swing import (
    Conditions,
    Method,
    Swing,
    Water,
    balance,
    design_wind,
    water_forces,
)
from tugcast.planning.phases.alongside import BerthPhase
from tugcast.planning.phases.midships import SharedMidships, Strongest
from tugcast.planning.phases.peaks import rounded_up_t
from tugcast.planning.phases.swing import SwingPhase
from tugcast.planning.phases.weather import Weather, sample_weather
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.cases import ShipCase

Phase = SwingPhase | BerthPhase
# At a berth that is not known she lies at each of these, in a wind that is taken as northerly.
_EVERY_HEADING = steps_alongside(np.arange(0.0, 360, 10), 0.0)
_SOUTHWARD_RAD = -np.pi / 2


class Loading(NamedTuple):
    """One ship, numbered among the `cases`, in one state, with the water's forces on her."""

    case: int
    state: State | None
    steps: Steps
    conditions: Conditions
    water: Water


@dataclass(frozen=True, eq=False)
class PhaseSetup:
    """A phase's steps, with every ship that it could be and the weather at each start time.

    `conditions` go with `cases`, since the current is averaged over each one's draft. `wind` is the
    design wind in them, which is the same for all. `berth` is the phase, unless that is a swing.
    """

    steps: Steps
    cases: list[ShipCase]
    conditions: list[Conditions]
    wind: Wind
    settings: MethodSettings
    berth: BerthPhase | None = None

    @property
    def deepest(self) -> Conditions:
        drafts_m = [case.ship.hull.draft_m for case in self.cases]
        return self.conditions[drafts_m.index(max(drafts_m))]

    @property
    def has_one_water(self) -> bool:
        """Whether the members differ only in their wind."""
        return all(len(c.current_ms) == len(c.depth_m) == 1 for c in self.conditions)

    @property
    def lies_any_way(self) -> bool:
        """Whether she lies the worst way to the wind, so that its direction changes nothing."""
        return self.berth is not None and not self.berth.is_known

    @property
    def too_shallow(self) -> Flags:
        """Mark the starts at which any ship lacks water, in any member."""
        by_loading = [each.water.too_shallow.any(axis=0) for each in self.loadings]
        return np.asarray(np.any(by_loading, axis=0))

    @cached_property
    def loadings(self) -> list[Loading]:
        return list(self._loadings())

    @cached_property
    def forces(self) -> list[Swing]:
        """Work every step's forces by cause for each loading. That is more than `pulls` needs."""
        found = []
        for each in self.loadings:
            wind = design_wind(each.conditions, self._method) * self._gust_share(each)
            ship = self.cases[each.case].ship
            found.append(balance(ship, each.steps, each.water, wind, self._method))
        return found

    def pulls(self, wind: Wind | None = None, *, is_steady: bool = False) -> EndPulls:
        """Work the worst ship's pulls, shaped (member, start, end), in its own wind or another.

        That is the design wind, unless it `is_steady` and so has no lulls to move her in.
        """
        wind, margin, found = wind or self.wind, self.settings.safety_margin, []
        if self.lies_any_way:
            speed_ms = wind.speed_ms.max(axis=2, keepdims=True)
            wind = Wind(speed_ms, np.full((1, 1, 1), _SOUTHWARD_RAD, speed_ms.dtype))
        for each in self.loadings:
            share, ship = 1.0 if is_steady else self._gust_share(each), self.cases[each.case].ship
            felt = wind if share == 1 else Wind(share * wind.speed_ms, wind.towards_rad)
            found.append(extremes(ship, each.steps, each.water, felt, self._method, margin))
        peak_n = reduce(np.maximum, (each.peak_n for each in found))
        reversal = reduce(np.logical_or, (each.reversal for each in found))
        return EndPulls(rounded_up_t(peak_n), reversal)

    def pulls_in(self, winds: Sequence[Wind], member: Ints) -> EndPulls:
        """Work the pulls, shaped (wind, start, end), in the water of each start's `member`."""
        one = self if self.has_one_water else self.at(np.arange(member.size), member)
        precision = self.wind.speed_ms.dtype
        speeds_ms, towards_rad = zip(*winds, strict=True)
        return one.pulls(
            Wind(
                np.concatenate(speeds_ms, dtype=precision),
                np.concatenate(towards_rad, dtype=precision),
            )
        )

    def wind_in(self, member: Ints) -> Wind:
        """Give the design wind of each start's `member`, shaped (1, start, step)."""
        if len(self.wind.speed_ms) == 1:
            return self.wind
        return self._wind_at(np.arange(member.size), member)

    def mean_wind_ms(self, member: Ints) -> Floats:
        """Give the mean wind's speed in each start's `member`, shaped (1, start, step)."""
        return np.abs(_part(self.deepest.wind_ms, np.arange(member.size), member))

    def strongest(self) -> Strongest:
        return Strongest.of(self.deepest, self._method)

    def at(self, starts: Ints, members: Ints | None = None) -> "PhaseSetup":
        """Keep only some start times and, if `members` are given, one member for each."""

        def part(values: Values) -> Values:
            return _part(values, starts, members)

        conditions = [
            Conditions(part(c.wind_ms), part(c.gust_ms), part(c.current_ms), part(c.depth_m))
            for c in self.conditions
        ]
        return replace(self, conditions=conditions, wind=self._wind_at(starts, members))

    def becalmed(self) -> "PhaseSetup":
        """Take away the wind and current, and leave the deepest water that it ever has."""
        depth_m = np.full((1, 1, 1), np.fmax.reduce(self.deepest.depth_m, axis=None, initial=0))
        still = np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128)
        calm = Conditions(still[..., 0], np.zeros((1, 1, 1)), still, depth_m)
        wind = Wind(calm.gust_ms, calm.gust_ms)
        return replace(self, conditions=[calm] * len(self.cases), wind=wind)

    @cached_property
    def _method(self) -> Method:
        """At a berth the tugs have time to change between push and pull."""
        method = self.settings.for_physics()
        return replace(method, reversal_n=math.inf) if self.berth else method

    def _gust_share(self, loading: Loading) -> float:
        return (
            1.0 if loading.state is None or loading.state.in_gust else 1 / self._method.gust_factor
        )

    def _wind_at(self, starts: Ints, members: Ints | None) -> Wind:
        return Wind(*(_part(values, starts, members) for values in self.wind))

    def _loadings(self) -> Iterator[Loading]:
        steps, method = _EVERY_HEADING if self.lies_any_way else self.steps, self._method
        for number, (case, conditions) in enumerate(zip(self.cases, self.conditions, strict=True)):
            if self.lies_any_way:
                conditions = _at_every_heading(conditions)
            if case.may_not_float or self.lies_any_way:
                afloat_m = case.ship.hull.draft_m * (1 + method.min_under_keel_fraction)
                conditions = replace(conditions, depth_m=np.maximum(conditions.depth_m, afloat_m))
            water = water_forces(case.ship, steps, conditions, method)
            if self.berth is None:
                yield Loading(number, None, steps, conditions, water)
                continue
            for state in self.berth.states:
                side = self.berth.side
                in_state = water_in_state(water, case.ship, steps, conditions, method, side, state)
                yield Loading(number, state, steps, conditions, in_state)


def _at_every_heading(conditions: Conditions) -> Conditions:
    """Take the worst of a phase's weather, for a ship that lies at each of `_EVERY_HEADING`.

    The stream runs along her, the way that adds to the wind's push ahead or astern.
    """
    bow = _EVERY_HEADING.bow
    wind_ms = np.abs(conditions.wind_ms).max(axis=2, keepdims=True) * np.exp(1j * _SOUTHWARD_RAD)
    stream_ms = np.abs(mean_along_hull(conditions.current_ms)).max(axis=2, keepdims=True)
    current_ms = stream_ms * np.where(bow.imag < 0, bow, -bow)
    return Conditions(
        wind_ms,
        conditions.gust_ms.max(axis=2, keepdims=True),
        np.broadcast_to(current_ms[..., None], (*current_ms.shape, STATIONS.size)),
        conditions.depth_m.min(axis=2, keepdims=True),
    )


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
    berth = phase if isinstance(phase, BerthPhase) else None
    shared = shared or SharedMidships(settings.for_physics())
    midships = shared.sample(forecast, steps.seconds, starts_s)
    by_draft: dict[float, Weather] = {}
    for hull in (case.ship.hull for case in cases):
        if hull.draft_m not in by_draft:
            # A ship that may lie any way has the stream at the centre all along her.
            length_m = 0.0 if berth and not berth.is_known else hull.lpp_m
            weather = sample_weather(midships, phase.place, steps, length_m, hull.draft_m)
            by_draft[hull.draft_m] = weather
    conditions = [by_draft[case.ship.hull.draft_m].conditions for case in cases]
    weather, wind = by_draft[max(by_draft)], midships.wind
    if 1 < len(wind.speed_ms) < weather.members:
        wind = Wind.of(weather.conditions, settings.for_physics())
    return PhaseSetup(steps, cases, conditions, wind, settings, berth), weather
