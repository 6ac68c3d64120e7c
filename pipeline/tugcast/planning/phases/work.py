"""One phase worked at every start time: from its weather to what it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.forecast import Forecast
from tugcast.physics.extremes import Wind
from tugcast.planning.needs.guideline import NOT_COVERED, Guided, consult
from tugcast.planning.needs.members import Members
from tugcast.planning.needs.minimum import minimum_for
from tugcast.planning.needs.need import Grade, Need, Worse
from tugcast.planning.phases.advice import Measured, advise
from tugcast.planning.phases.midships import SharedMidships, Strongest
from tugcast.planning.phases.setup import Phase, PhaseSetup, set_up
from tugcast.planning.phases.weather import Weather
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import DAY_S, KNOT_MS


@dataclass(frozen=True, eq=False)
class WorkedPhase:
    """One phase at every start time. It holds every member's weather, so it is not kept long."""

    phase: Phase
    need: Need
    setup: PhaseSetup
    members: Members
    weather: Weather


class PhaseWorker:
    """Works phases in a port's forecasts, which are by place. `rated_t` is the fleet's pull.

    Phases that are worked in turn share their wind and level, if they start within `shared_s`.
    """

    def __init__(
        self,
        forecasts: Mapping[str, Forecast],
        settings: PortSettings,
        rated_t: Floats,
        shared_s: Floats | None = None,
    ) -> None:
        self.forecasts, self.settings, self.rated_t = forecasts, settings, rated_t
        self._shared = SharedMidships(settings.method.for_physics(), shared_s)

    def work(self, phase: Phase, starts_s: Floats) -> WorkedPhase:
        forecast, settings = self.forecasts[phase.place.id], self.settings
        setup, weather = set_up(phase, starts_s, forecast, settings.method, self._shared)
        members, midships = Members(setup.pulls(), float(self.rated_t.mean())), weather.midships
        strongest = midships.strongest if setup.wind is midships.wind else setup.strongest()
        measured = [Measured(excess, excess.shares(starts_s)) for excess in forecast.excesses]
        lead_days = midships.lead_s / DAY_S
        need = need_of(phase, setup, members, settings, strongest, lead_days, measured)
        return WorkedPhase(phase, need, setup, members, weather)


def covering(phases: Sequence[WorkedPhase]) -> Need:
    """Give the need that serves all of these phases with one team.

    It has each end's most: the phase that is harder in all may be the easier at one end.
    """
    return reduce(Need.covering, (each.need for each in phases))


def need_of(
    phase: Phase,
    setup: PhaseSetup,
    members: Members,
    settings: PortSettings,
    strongest: Strongest,
    lead_days: Floats,
    measured: Sequence[Measured] = (),
) -> Need:
    """Work out what a phase needs. `lead_days` is the forecast's, shaped (start,)."""
    order, conditions = settings.order, setup.deepest
    pulls, kept = members.covering(order.quantile), members.within(order.quantile)
    # What is known to rule a time out is said even where the weather is missing.
    obstacle = np.select(
        [not phase.fits, setup.too_shallow, np.isnan(pulls.pull_t).any(axis=1)],
        [Grade.TOO_LONG, Grade.TOO_SHALLOW, Grade.NO_FORECAST],
    )

    def highest(by_member: Floats) -> Floats:
        return np.asarray((by_member * kept).max(axis=0))

    wind_ms, gust_ms, design_ms = map(highest, strongest)
    current_ms = highest(np.abs(conditions.current_ms).max(axis=(2, 3)))
    depth_shape = len(conditions.depth_m), kept.shape[1], setup.steps.seconds.size
    depth_m = np.broadcast_to(conditions.depth_m, depth_shape)
    rise_m = depth_m[0, :, -1] - depth_m[0, :, 0]
    totals_t = members.pulls.pull_t.sum(axis=-1)
    advice = advise(setup, members, strongest, lead_days, order, measured)
    guided = guided_if_worse = guideline_for(phase, settings, wind_ms, current_ms, rise_m)
    if settings.guideline_binds:
        stronger_ms = wind_ms + order.marginal_wind_kn * KNOT_MS
        guided_if_worse = guideline_for(phase, settings, stronger_ms, current_ms, rise_m)
    least_m = depth_m.min(axis=(0, 2))
    is_at_berth = setup.berth is not None and setup.berth.is_known
    return Need(
        obstacle=obstacle,
        pulls=_known(pulls),
        advised=_known(advice.pulls),
        minimum=minimum_for(phase.booked, settings),
        worse={worse: _known(each) for worse, each in _worse(setup, members, order).items()},
        becalmed=_known(setup.becalmed().pulls()[0]),
        guided=guided,
        guided_if_worse=guided_if_worse,
        wind_ms=wind_ms,
        gust_ms=gust_ms,
        design_wind_ms=design_ms,
        advised_wind_ms=advice.wind_ms,
        current_ms=current_ms,
        depth_m=np.full_like(least_m, np.inf) if setup.lies_any_way else least_m,
        berth_depth_m=least_m if is_at_berth else np.full_like(least_m, np.inf),
        rise_m=rise_m,
        spread_t=np.stack([totals_t.min(axis=0), totals_t.max(axis=0)], axis=1, dtype=np.float32),
    )


def guideline_for(
    phase: Phase, settings: PortSettings, wind_ms: Floats, current_ms: Floats, rise_m: Floats
) -> Guided:
    """Read the guideline for one phase. A row that allows no swing does not stop a berthing."""
    table = settings.guideline, phase.booked, phase.place.basin_id, wind_ms, current_ms, rise_m
    if phase.kind == "swing":
        return consult(*table)
    guided = consult(*table, for_swing=False)
    if isinstance(phase.booked, BookedSwing) or all(row.swings for row in settings.guideline):
        return guided
    if_swung = consult(*table)
    return replace(guided, limit_row=np.where(if_swung.forbids, if_swung.row, NOT_COVERED))


def _known(pulls: EndPulls) -> EndPulls:
    return EndPulls(np.fmax(pulls.pull_t, 0.0), pulls.reversal)


def _worse(setup: PhaseSetup, members: Members, order: OrderSettings) -> dict[Worse, EndPulls]:
    """Work the pulls in slightly worse weather, by changing the member that sets the order."""
    governing = members.at(order.quantile)
    speed_ms, towards_rad = setup.wind_in(governing)
    winds = {}
    if order.marginal_wind_kn:
        more_ms = order.marginal_wind_kn * KNOT_MS * setup.settings.gust_factor
        winds[Worse.STRONGER] = Wind(speed_ms + more_ms, towards_rad)
    if order.marginal_wind_deg and not setup.lies_any_way:
        turn_rad = np.radians(order.marginal_wind_deg)
        winds[Worse.VEERED] = Wind(speed_ms, towards_rad - turn_rad)
        winds[Worse.BACKED] = Wind(speed_ms, towards_rad + turn_rad)
    worse = {}
    if winds:
        all_pulls = setup.pulls_in(list(winds.values()), governing)
        worse = {kind: all_pulls[number] for number, kind in enumerate(winds)}
    if len(members) > 1 and order.marginal_members > order.quantile:
        worse[Worse.MORE_MEMBERS] = members.covering(order.marginal_members)
    return worse
