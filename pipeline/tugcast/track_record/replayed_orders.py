"""Orders made from past forecasts by the planner's own code, set against the measured wind."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Vectors
from tugcast.physics.extremes import Wind
from tugcast.physics.loads import STATIONS
from tugcast.physics.swing import Conditions
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.slots import job_for
from tugcast.planning.horizon import When
from tugcast.planning.needs.grading import GradedNeed, Grader, choose_directions
from tugcast.planning.needs.members import Members
from tugcast.planning.needs.need import Need
from tugcast.planning.phases.setup import PhaseSetup
from tugcast.planning.phases.swing import SwingPhase, swing_phases
from tugcast.planning.phases.work import need_of
from tugcast.planning.state.candidate import Candidate
from tugcast.planning.suffices.rule import TOLERANCE_T, Demand, Offer, suffices
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.settings.port_file import MethodSettings, PortSettings


@dataclass(frozen=True, eq=False)
class WindRecord:
    """Forecast mean winds, their lead, and the mean wind then measured, each shaped (hour,).

    Winds are east + i north in m/s, and point where the air goes. `gust_ms` is the forecast's, and
    0 where it has none.
    """

    forecast_ms: Vectors
    lead_days: Floats
    measured_ms: Vectors
    gust_ms: Floats = field(default_factory=lambda: np.zeros(1))


@dataclass(frozen=True, eq=False)
class ReplayedOrders:
    """Each hour's number of tugs, whether they were enough, and whether it swung, shaped (hour,).

    An order is enough if its tugs cover each end's peak in the measured wind, with the gust factor
    and without the margin. An inadequate swing is not `made`, so it counts as enough, and as taking
    every tug that fits.
    """

    tugs: Ints
    enough: Flags
    made: Flags


# By all that the choice depends on: a team's size, and its pull fore and aft.
KnownTeams = dict[object, dict[bytes, tuple[int, float, float]]]


class Replay:
    """One swing in each hour of a record, in still water at mean sea level.

    What does not depend on the [order] settings is worked once. Choosing teams is most of the rest,
    so replays for one port may share those that are `known`.
    """

    def __init__(
        self,
        booked: BookedSwing,
        record: WindRecord,
        settings: PortSettings,
        roster: Roster,
        known: KnownTeams | None = None,
    ) -> None:
        method, swl_t = settings.method, booked.vessel.bollard_swl_t
        self._booked, self._record, self._settings = booked, record, settings
        slot = Slot(booked.listed.id, When.at(0.0), booked.duration_s, booked.attendance)
        self._job = job = job_for(roster, slot, booked.priority, method.max_tugs_per_end, swl_t)
        self._known = {} if known is None else known
        sizes = range(job.most_per_end + 1)
        self._sums_t = np.unique(
            [sum(tugs) for n in sizes for tugs in combinations(job.pulls_t, n)]
        )
        bare = method.model_copy(update={"safety_margin": 0.0})
        self._swings = []
        for phase in swing_phases(booked):
            setup = _steady(phase, record.forecast_ms, record.gust_ms, method)
            members = Members(setup.pulls(), float(roster.rated_t.mean()))
            measured = _steady(phase, record.measured_ms, np.zeros(1), bare).pulls()[0]
            self._swings.append((phase, setup, members, setup.strongest(), measured))

    def orders(self, order: OrderSettings) -> ReplayedOrders:
        """Order the whole fleet's best team for each hour, by these settings."""
        booked, lead_days = self._booked, self._record.lead_days
        settings = self._settings.model_copy(update={"order": order})
        grader = Grader(self._job.rated_t, booked.vessel.bollard_swl_t, settings)
        by_direction = [
            grader.grade(need_of(phase, setup, members, settings, strongest, lead_days))
            for phase, setup, members, strongest, _ in self._swings
        ]
        chosen = choose_directions(by_direction)
        teams, enough = np.empty((chosen.size, 3)), np.empty(chosen.size, dtype=bool)
        for number, graded in enumerate(by_direction):
            hours = np.flatnonzero(chosen == number)
            teams[hours] = self._teams(graded, hours, grader)
            tugs, fore_t, aft_t = teams[hours].T
            offer = Offer(fore_t, aft_t, True, tugs.astype(np.intp), fore_t + aft_t, np.zeros(0))
            measured = self._swings[number][-1][hours]
            enough[hours] = suffices(offer, Demand(measured), grader.ignore_t)
        return ReplayedOrders(teams[:, 0].astype(np.intp), enough, np.isfinite(teams[:, 1]))

    def _teams(self, graded: GradedNeed, hours: Ints, grader: Grader) -> Floats:
        """Shaped (hour, 3): the team's size, and its pull at each end: infinite with no team."""
        job = self._job
        fleet = job.pulls_t.tobytes(), job.cost.tobytes(), job.able.tobytes()
        alike = *fleet, graded.need.minimum, grader.settings.order.cover
        known = self._known.setdefault(alike, {})
        keys = np.column_stack([graded.grade, *_thresholds(graded.need, self._sums_t, grader)])
        teams = []
        for hour in hours.tolist():
            if (key := keys[hour].tobytes()) not in known:
                known[key] = min(2 * job.most_per_end, job.able.size), np.inf, np.inf
                if team := Candidate.of(job, {0: graded.at(hour)}, grader).best_among(job.able):
                    fore_t, aft_t = (job.pulls_t[list(end)].sum() for end in (team.fore, team.aft))
                    known[key] = len(team.tugs), fore_t, aft_t
            teams.append(known[key])
        return np.reshape(teams, (-1, 3))


def replay_orders(
    booked: BookedSwing, record: WindRecord, settings: PortSettings, roster: Roster
) -> ReplayedOrders:
    """One swing's orders in each hour of a record, by the port's own settings."""
    return Replay(booked, record, settings, roster).orders(settings.order)


def _steady(
    phase: SwingPhase, wind_ms: Vectors, gust_ms: Floats, method: MethodSettings
) -> PhaseSetup:
    """Set a swing up in steady winds, with the hours in the place of start times."""
    booked, steps = phase.booked, phase.steps
    depth_m = booked.basin.depth_m + (booked.basin.mean_sea_level_m or 0.0)
    conditions = Conditions(
        wind_ms[None, :, None],
        gust_ms[None, :, None],
        np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128),
        np.full((1, 1, 1), depth_m),
    )
    wind = Wind.of(conditions, method.for_physics())
    return PhaseSetup(steps, booked.cases, [conditions] * len(booked.cases), wind, method)


def _thresholds(need: Need, sums_t: Floats, grader: Grader) -> list[Ints | Flags | Floats]:
    """All that the choice of a team depends on, so that hours alike in it share one choice.

    A pull matters only by which sets of tugs can give it. `sums_t` is what each set gives.
    """
    ignore_t = grader.settings.method.ignore_below_t
    (advised, floor), required = grader.advised(need), need.pulls
    reserve_t = np.max([each.for_tugs_t(ignore_t) for each in (advised, *need.worse.values())], 0)
    is_short = ~grader.whole.can(Demand(advised, floor))[:, None]
    pulls_t = advised.for_tugs_t(ignore_t), reserve_t, required.for_tugs_t(ignore_t) * is_short
    return [
        *(np.searchsorted(sums_t, each_t - TOLERANCE_T) for each_t in pulls_t),
        advised.reversal,
        required.reversal & is_short,
        np.where(grader.settings.guideline_binds, need.guided.row, 0),
    ]
