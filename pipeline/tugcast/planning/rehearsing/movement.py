"""Rehearsing a run's movement, with the tugs that are planned or placed for it."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Literal

import numpy as np
from pydantic import Field

from tugcast.arrays import Ints
from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import Direction
from tugcast.planning.explain.changes import is_worth_telling
from tugcast.planning.needs.members import Members
from tugcast.planning.phases.setup import PhaseSetup, set_up
from tugcast.planning.phases.swing import SwingPhase
from tugcast.planning.rehearsing.answer import Picture, Rehearsal, RehearsedTug
from tugcast.planning.rehearsing.basin_weather import SPANS, basin_weather
from tugcast.planning.rehearsing.order import ENDS, numbered_tugs, planned_swing, rehearse, scene_of
from tugcast.planning.rehearsing.picture import picture
from tugcast.planning.results import Movement, Result, Run, Status
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.loading import Port
from tugcast.rehearsal.basin import Circle, Outline
from tugcast.units import KNOT_MS

Tugs = Literal["placed", "planned"]
_SERVED = (Status.ADEQUATE, Status.MARGINAL)
_CHANGED = "The booking has changed since the latest run. Try again after the next."


class MovementRehearsal(Result):
    """A movement's swing, sailed with the `tugs` that are placed or planned for it."""

    movement_id: str
    tugs: Tugs
    time: datetime
    direction: Direction
    order_stands: str | None = Field(
        description="What the run holds against these tugs, which no rehearsal lifts."
    )
    wind: str = Field("", description="The wind that it is sailed in, beside the movement's.")
    rehearsal: Rehearsal
    picture: Picture


def tugs_to_rehearse(movement: Movement) -> list[Tugs]:
    """The sets of tugs that a movement can be rehearsed with. The first is the usual one."""
    if not (movement.swings and movement.fore and movement.aft):
        return []
    placed = movement.placed
    sets: list[Tugs] = ["placed"] if placed and placed.direction else []
    planned = movement.direction, set(movement.fore.tugs), set(movement.aft.tugs)
    is_placed = placed and planned == (placed.direction, set(placed.fore), set(placed.aft))
    has_plan = movement.names_tugs or (movement.status in _SERVED and not movement.time_confirmed)
    return [*sets, "planned"] if has_plan and not (is_placed and movement.names_tugs) else sets


def rehearse_movement(
    port: Port, forecasts: Mapping[str, Forecast], run: Run, movement: Movement, tugs: Tugs | None
) -> MovementRehearsal:
    """Rehearse a movement on its run's forecast. `InputError` says why, if it cannot be."""
    tugs = _chosen(movement, tugs)
    booked, settings = _booked(port, movement), port.settings
    placed = movement.placed if tugs == "placed" else None
    direction = placed.direction if placed else movement.direction
    assert direction
    assert movement.time
    if booked.basin.id not in forecasts:
        raise InputError(_CHANGED)
    start_s, forecast = movement.time.timestamp(), forecasts[booked.basin.id]
    if fault := port.outlines.faults.get(booked.basin.id):
        raise InputError(fault)
    pace = booked.rate_deg_min, booked.acceleration_deg_min2
    swing = planned_swing(booked.start_heading_deg, booked.angle_deg, direction, pace)

    # One member of the ensemble, and in that, the ship that takes most pull.
    setup, _ = set_up(SwingPhase(booked, direction), np.array([start_s]), forecast, settings.method)
    pulls_t = {tug.name: tug.bollard_pull_t for tug in run.plan.tugs}
    members = Members(setup.pulls(), float(np.mean(list(pulls_t.values()))))
    member = _member(members, setup, settings.order.quantile)
    swings = setup.at(np.zeros(1, dtype=np.intp), member).forces
    totals_n = [each.fore.pull_n.max() + each.aft.pull_n.max() for each in swings]
    if np.isnan(totals_n).any():
        raise InputError(_CHANGED)
    ship = booked.cases[int(np.argmax(totals_n))].ship

    span_s = start_s, swing.duration_s
    around = basin_weather(forecast, booked.basin, ship.hull, span_s, member[0], settings.method)
    rings_m = port.outlines.rings_m.get(booked.basin.id)
    edge = Outline(rings_m) if rings_m else Circle(booked.basin.diameter_m)
    scene = scene_of(ship, swing, edge, settings.method, settings.rehearsal)
    assumptions = [
        *_choices(booked, movement, tugs, len(members), ship.hull.draft_m),
        "The edge is the basin's outline."
        if rings_m
        else f"The basin has no outline, so its edge is a circle of {booked.basin.diameter_m:g} m.",
        *(text for text in dict.fromkeys(around.assumptions) if text not in movement.assumptions),
    ]
    ends = _ends(movement, tugs, pulls_t, booked.vessel.bollard_swl_t or np.inf)
    rehearsed = rehearse(scene, around.weather, ends, assumptions)
    return MovementRehearsal(
        movement_id=movement.id,
        tugs=tugs,
        time=movement.time,
        direction=direction,
        order_stands=_held_against(movement, tugs),
        wind=_wind_text(float(abs(around.weather.wind_ms[: SPANS + 1]).max()) / KNOT_MS, movement),
        rehearsal=rehearsed.answer,
        picture=picture(scene, around, rehearsed),
    )


def _member(members: Members, setup: PhaseSetup, quantile: float) -> Ints:
    """Choose the windiest member that the order covers, whose wind the movement shows.

    One with less wind is chosen only if it takes notably more pull, by its direction or its stream.
    """
    hardest, totals_t = members.at(quantile), members.pulls.pull_t[:, 0].sum(axis=-1)
    winds_ms = np.broadcast_to(abs(setup.deepest.wind_ms).max(axis=(1, 2)), totals_t.shape)
    windiest = int(np.argmax(np.where(members.within(quantile)[:, 0], winds_ms, -1)))
    if is_worth_telling(totals_t[windiest], totals_t[hardest[0]]):
        return hardest
    return np.array([windiest])


def _wind_text(sailed_kn: float, movement: Movement) -> str:
    text = f"It is sailed in a mean wind of {sailed_kn:.1f} kn."
    if movement.wind_kn is None or movement.wind_kn - sailed_kn < 0.5:
        return text
    return (
        f"{text} The movement's {movement.wind_kn:.1f} kn is the most in any of its phases, and in "
        "any member of an ensemble that its order covers. This is the hardest for the swing."
    )


def _chosen(movement: Movement, asked: Tugs | None) -> Tugs:
    possible = tugs_to_rehearse(movement)
    if not movement.swings:
        raise InputError("It does not swing, and only a swing can be rehearsed.")
    if not movement.fore:
        raise InputError(f"It has no swing to rehearse. {movement.reason}")
    if asked == "placed" and asked not in possible:
        raise InputError("The latest run has checked no placed order for it.")
    if not possible or (asked == "planned" and asked not in possible and not movement.names_tugs):
        raise InputError("The plan names no tugs for it. Record an order, to rehearse with that.")
    return asked or possible[0]


def _booked(port: Port, movement: Movement) -> BookedSwing:
    """The swing that the movement shows, unless the booking is no longer as the run saw it."""
    checked = movement.placed and (movement.placed.tugs, movement.placed.tug_count)
    shown = movement.basin, movement.start_heading_deg, movement.angle_deg, movement.draft_m
    for booked in (each for swing in port.swings for each in (swing, *swing.others)):
        listed = booked.listed
        if (
            (listed.id, booked.vessel.name) == (movement.id, movement.vessel)
            and _moment_s(listed.time) == _moment_s(movement.booked_time)
            and (listed.placed and (listed.placed.names, listed.placed.count)) == checked
            and (booked.basin.id, booked.start_heading_deg, booked.angle_deg, booked.draft_m)
            == shown
            and booked.direction in (None, movement.direction)
            and round(booked.duration_s, 1) == movement.duration_s
        ):
            return booked
    raise InputError(_CHANGED)


def _moment_s(time: datetime | None) -> float | None:
    """Times in two zones never compare equal in the hour that a clock change repeats."""
    return time.timestamp() if time else None


def _ends(
    movement: Movement, tugs: Tugs, pulls_t: dict[str, float], swl_t: float
) -> list[list[RehearsedTug]]:
    ends = []
    for name in ENDS:
        order = getattr(movement, name)
        if tugs == "placed" or movement.names_tugs:
            names = getattr(movement.placed, name) if tugs == "placed" else order.tugs
            ends.append([RehearsedTug(name=n, pull_t=min(pulls_t[n], swl_t)) for n in names])
        else:
            # A tug for a reversal gives none of the pull that is counted on.
            advised_t = None if movement.advice_shortfall else order.advised_pull_t
            each_t = (advised_t or order.required_pull_t) / max(order.tug_count - order.reversal, 1)
            ends.append(numbered_tugs(name, [max(round(each_t, 1), 0.1)] * order.tug_count))
    return ends


def _choices(
    booked: BookedSwing, movement: Movement, tugs: Tugs, members: int, draft_m: float
) -> Iterator[str]:
    """Say which of the swings that the order covers is rehearsed."""
    yield "It is sailed in the forecast as it stands, with no allowance for the forecast's error."
    if any(phase.kind in ("berthing", "lift_off") for phase in movement.phases):
        yield "Only the swing is rehearsed, and not the berthing or lift-off."
    if members > 1:
        yield (
            f"Of the ensemble's {members} members, it is the windiest that the order covers, "
            "unless another of those takes notably more pull."
        )
    if len(booked.cases) > 1:
        yield f"Of the ships that she could be, it is the one of most pull, drawing {draft_m:g} m."
    if not movement.time_confirmed:
        yield "Its time is to be confirmed, so it starts at the time of most pull that day."
    if tugs == "planned" and not movement.names_tugs:
        yield "No tug is named for it yet, so its tugs give just the pull that is ordered for."


def _held_against(movement: Movement, tugs: Tugs) -> str | None:
    placed = movement.placed if tugs == "placed" else None
    if placed and not (placed.enough and placed.meets_advice is not False):
        return placed.text
    return None if movement.status is Status.ADEQUATE else movement.reason
