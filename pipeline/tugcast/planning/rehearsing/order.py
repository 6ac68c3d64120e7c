"""Rehearsing one order: its trials are sailed, and their figures and words gathered."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tugcast.errors import InputError
from tugcast.physics.ship import Ship
from tugcast.physics.steps import Direction
from tugcast.planning.rehearsing import words
from tugcast.planning.rehearsing.answer import (
    AfterLoss,
    Failure,
    Outcome,
    Rehearsal,
    RehearsedEnd,
    RehearsedTug,
)
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.settings.rehearsal import RehearsalSettings
from tugcast.rehearsal.basin import Edge
from tugcast.rehearsal.sailing import Ending, Response
from tugcast.rehearsal.scene import Constants, PlannedSwing, Scene
from tugcast.rehearsal.verdicts import Aftermath, Loss, Verdict, sail_losses, sail_orders
from tugcast.rehearsal.weather import Weather
from tugcast.units import HOUR_S, TONNE_FORCE_N

ENDS: tuple[Literal["fore", "aft"], ...] = ("fore", "aft")
OUTCOMES: tuple[Outcome, ...] = ("completes", "stalls", "touches")
_LONGEST_H = 2


@dataclass(frozen=True, eq=False)
class Rehearsed:
    """A rehearsal's answer, with the trials behind it. `aftermaths` go with its failures."""

    answer: Rehearsal
    intact: Verdict
    aftermaths: list[dict[Response, Aftermath]]


def planned_swing(
    start_heading_deg: float, angle_deg: float, direction: Direction, pace: tuple[float, float]
) -> PlannedSwing:
    """A swing at a rate and an acceleration, unless it is too slow to rehearse."""
    turn_deg = angle_deg if direction is Direction.PORT else -angle_deg
    swing = PlannedSwing(start_heading_deg, turn_deg, *pace)
    if swing.duration_s > _LONGEST_H * HOUR_S:
        raise InputError(
            f"A swing of over {_LONGEST_H} hours is not rehearsed. Check its rate_deg_min and "
            "acceleration_deg_min2."
        )
    return swing


def scene_of(
    ship: Ship, swing: PlannedSwing, edge: Edge, method: MethodSettings, settings: RehearsalSettings
) -> Scene:
    """The scene of a rehearsal, under a port's or a case's settings."""
    constants = Constants(
        method.air_density_kg_m3,
        method.water_density_kg_m3,
        **settings.model_dump(include=set(RehearsalSettings.model_fields)),
    )
    return Scene(ship, swing, edge, constants)


def rehearse(
    scene: Scene, weather: Weather, tugs: list[list[RehearsedTug]], assumptions: list[str]
) -> Rehearsed:
    """Sail a swing with these tugs, fore and aft, and then without each tug or thruster in turn."""
    pulls_t = np.array([sum(tug.pull_t for tug in end) for end in tugs], dtype=np.float64)
    tugs_n = pulls_t * TONNE_FORCE_N
    (intact,) = sail_orders(
        scene, [weather], np.zeros(1, dtype=np.intp), tugs_n[:, None], keep_frames=True
    )
    losses = [
        (tug.name, Loss(end, tug_n=tug.pull_t * TONNE_FORCE_N))
        for end in (0, 1)
        for tug in tugs[end]
    ] + [
        (f"the {name} thruster", Loss(end, thruster_n=own.thruster_n))
        for end, (name, own) in enumerate((("bow", scene.ship.fore), ("stern", scene.ship.aft)))
        if own.thruster_n
    ]
    # Any ship drifts in the end if no order is changed, so each loss is set beside losing nothing.
    tried = [*(loss for _, loss in losses), Loss(0)] if losses else []
    aftermaths = sail_losses(scene, weather, tugs_n, tried, intact)
    anyway_s = aftermaths.pop()[Response.NOTHING].touches_after_s if losses else None
    ends = [
        RehearsedEnd(tugs=own, pull_t=round(pull_t, 1), peak_use=round(use, 3) if own else None)
        for own, pull_t, use in zip(tugs, pulls_t, intact.sailed.peak_use.max(axis=1), strict=True)
    ]
    answer = Rehearsal(
        result=OUTCOMES[intact.ending],
        seeds=intact.trials.size,
        completed=intact.count(Ending.COMPLETES),
        touched=intact.count(Ending.TOUCHES),
        least_clearance_m=rounded_down_m(intact.least_clearance_m),
        duration_s=intact.most(intact.sailed.ended_s.round()),
        planned_duration_s=round(scene.swing.duration_s),
        final_speed_kn=words.final_speed_kn(intact),
        fore=ends[0],
        aft=ends[1],
        text=words.verdict_text(scene, intact),
        warnings=list(words.warnings(scene, intact, ends)),
        failures=[
            _failure(*lost, each, anyway_s) for lost, each in zip(losses, aftermaths, strict=True)
        ],
        failures_depend_on=words.pilot_text(scene),
        assumptions=assumptions + words.assumptions(scene),
    )
    return Rehearsed(answer, intact, aftermaths)


def rounded_down_m(clearance_m: float) -> float:
    """A clearance to 0.1 m, so that it is never shown as more than it is."""
    return math.floor(10 * clearance_m) / 10


def _failure(
    lost: str, loss: Loss, by_response: dict[Response, Aftermath], anyway_s: float | None
) -> Failure:
    heading_first, position_first, unattended = (
        AfterLoss(
            result=OUTCOMES[each.ending],
            least_clearance_m=rounded_down_m(each.least_clearance_m),
            lost_at_s=each.worst_lost_s,
            touches_after_s=each.touches_after_s,
            final_speed_kn=words.final_speed_kn(each) if each.ending is Ending.COMPLETES else None,
            off_heading_deg=words.off_heading_deg(each) if each.ending is Ending.STALLS else None,
        )
        for each in by_response.values()
    )
    worse = min(
        (heading_first, position_first),
        key=lambda a: (-OUTCOMES.index(a.result), a.least_clearance_m, a.touches_after_s or 0),
    )
    to_edge_s = unattended.touches_after_s
    hastens = to_edge_s is not None and (anyway_s is None or to_edge_s < anyway_s)
    return Failure(
        **dict(worse),
        lost=lost,
        kind="tug" if loss.tug_n else "thruster",
        end=ENDS[loss.end],
        pull_t=round((loss.tug_n + loss.thruster_n) / TONNE_FORCE_N, 1),
        heading_first=heading_first,
        position_first=position_first,
        pilots_disagree=heading_first.result != position_first.result,
        seconds_to_edge=to_edge_s,
        hastens_drift=hastens,
        text=words.failure_text(
            lost, worse, (heading_first, position_first), words.to_edge_text(to_edge_s, hastens)
        ),
    )


def numbered_tugs(end: str, pulls_t: Sequence[float]) -> list[RehearsedTug]:
    """Tugs of these pulls that have no names."""
    return [
        RehearsedTug(name=f"{end} tug {n}" if len(pulls_t) > 1 else f"the {end} tug", pull_t=pull_t)
        for n, pull_t in enumerate(pulls_t, 1)
    ]
