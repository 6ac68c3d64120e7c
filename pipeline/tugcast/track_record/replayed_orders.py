"""Orders made from past forecasts by the planner's own code, set against the measured wind."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Vectors
from tugcast.physics.extremes import Wind
from tugcast.physics.loads import STATIONS
from tugcast.physics.steps import Direction, plan_steps
from tugcast.physics.swing import Conditions
from tugcast.planning.assessment.candidate import Candidate
from tugcast.planning.fleet.jobs import TOLERANCE_T, Job
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.slots import job_for
from tugcast.planning.needs.end_pulls import Members
from tugcast.planning.needs.grading import GradedNeed, Grader, choose_directions
from tugcast.planning.needs.need import Need, work_out_need
from tugcast.planning.needs.swing_setup import SwingSetup
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.port_file import MethodSettings, PortSettings


@dataclass(frozen=True, eq=False)
class WindRecord:
    """Forecast mean winds, their lead, and the mean wind then measured, each shaped (hour,).

    Winds are east + i north in m/s, and point where the air goes.
    """

    forecast_ms: Vectors
    lead_days: Floats
    measured_ms: Vectors


@dataclass(frozen=True, eq=False)
class ReplayedOrders:
    """Each hour's number of tugs, and whether they were enough, shaped (hour,).

    An order is enough if its tugs cover each end's peak in the measured wind, with the gust factor
    and without the margin. An inadequate swing is not made, so it counts as enough, and as taking
    every tug that fits.
    """

    tugs: Ints
    enough: Flags


def replay_orders(
    booked: BookedSwing, record: WindRecord, settings: PortSettings, roster: Roster
) -> ReplayedOrders:
    """Order the whole fleet's best team for each hour, in still water at mean sea level."""
    method, swl_t = settings.method, booked.vessel.bollard_swl_t
    grader = Grader(roster.rated_t, swl_t, settings)
    slot = Slot(booked.listed.id, 0.0, booked.duration_s, booked.attendance)
    job = job_for(roster, slot, booked.priority, method.max_tugs_per_end, swl_t)
    bare = method.model_copy(update={"safety_margin": 0.0})
    options, tugs, enough = [], [], []
    for direction in [booked.direction] if booked.direction else Direction:
        setup = _steady(booked, direction, record.forecast_ms, method)
        members = Members(setup.pulls(), float(roster.rated_t.mean()))
        strongest = setup.strongest()
        need = work_out_need(
            booked, direction, setup, members, settings, strongest, record.lead_days
        )
        options.append(graded := grader.grade(need))
        counts, gives_t = _teams(graded, job, grader)
        measured = _steady(booked, direction, record.measured_ms, bare).pulls()[0]
        tugs.append(counts)
        enough.append((gives_t >= measured.for_tugs_t(method.ignore_below_t)).all(axis=1))
    chosen = choose_directions(options)
    return ReplayedOrders(np.choose(chosen, tugs), np.choose(chosen, enough))


def _steady(
    booked: BookedSwing, direction: Direction, wind_ms: Vectors, method: MethodSettings
) -> SwingSetup:
    """The hours stand in for start times."""
    pace = booked.rate_deg_min, booked.acceleration_deg_min2
    steps = plan_steps(booked.start_heading_deg, booked.angle_deg, direction, *pace)
    depth_m = booked.basin.depth_m + (booked.basin.mean_sea_level_m or 0.0)
    conditions = Conditions(
        wind_ms[None, :, None],
        np.zeros((1, 1, 1)),
        np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128),
        np.full((1, 1, 1), depth_m),
    )
    wind = Wind.of(conditions, method.for_physics())
    return SwingSetup(steps, booked.cases, [conditions] * len(booked.cases), wind, method)


def _teams(graded: GradedNeed, job: Job, grader: Grader) -> tuple[Ints, Floats]:
    """By hour, the planned team's size, and its pull at each end: infinite if there is none."""
    keys = np.column_stack([graded.grade, *_thresholds(graded.need, job, grader)])
    _, firsts, alike = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    counts = np.full(firsts.size, min(2 * job.most_per_end, job.able.size))
    gives_t = np.full((firsts.size, 2), np.inf)
    for n, hour in enumerate(firsts.tolist()):
        one = graded[[hour]]
        one = GradedNeed(graded.need.worst_of(np.array([hour])), one.grade, one.tugs)
        if team := Candidate.of(job, [one], grader).best_among(job.able):
            counts[n] = len(team.tugs)
            gives_t[n] = [job.pulls_t[list(end)].sum() for end in (team.fore, team.aft)]
    return counts[alike], gives_t[alike]


def _thresholds(need: Need, job: Job, grader: Grader) -> list[Ints | Flags | Floats]:
    """All that the choice of a team depends on, so that hours alike in it share one choice.

    A pull matters only by which sets of tugs can give it.
    """
    sizes = range(job.most_per_end + 1)
    sums_t = np.unique([sum(tugs) for n in sizes for tugs in combinations(job.pulls_t, n)])
    ignore_t = grader.settings.method.ignore_below_t
    (advised, floor), required = grader.advised(need), need.pulls
    reserve_t = np.max([each.for_tugs_t(ignore_t) for each in (advised, *need.worse.values())], 0)
    is_short = ~grader.whole.can(advised, floor)[:, None]
    pulls_t = advised.for_tugs_t(ignore_t), reserve_t, required.for_tugs_t(ignore_t) * is_short
    return [
        *(np.searchsorted(sums_t, each_t - TOLERANCE_T) for each_t in pulls_t),
        advised.reversal,
        required.reversal & is_short,
        need.guided.row * grader.settings.order.guideline_is_floor,
    ]
