"""What a rehearsal says. These models are its JSON, described in docs/rehearsal.md."""

from typing import Literal

from pydantic import Field

from tugcast.planning.results import Result

Outcome = Literal["completes", "stalls", "touches"]
# Metres east and north of the basin's centre.
Place = tuple[float, float]


class RehearsedTug(Result):
    """A tug, and the pull that it counts for on this ship."""

    name: str
    pull_t: float


class RehearsedEnd(Result):
    """The tugs at one end of the ship."""

    tugs: list[RehearsedTug]
    pull_t: float
    peak_use: float | None = Field(description="Of their pull, from 0 to 1. Null with no tug.")


class AfterLoss(Result):
    """What follows a loss at its worst moment, which is `lost_at_s` into the swing."""

    result: Outcome
    least_clearance_m: float
    lost_at_s: float
    touches_after_s: float | None
    final_speed_kn: float | None = Field(description="Over the ground, on completing: the most.")
    off_heading_deg: float | None = Field(
        description="From her new heading, on stalling: the most."
    )


class Failure(AfterLoss):
    """The loss of one tug or thruster. Its own figures are those of the worse of two pilots."""

    lost: str
    kind: Literal["tug", "thruster"]
    end: Literal["fore", "aft"]
    pull_t: float
    heading_first: AfterLoss
    position_first: AfterLoss
    pilots_disagree: bool
    seconds_to_edge: float | None = Field(
        description="The soonest, if the orders are never changed. Null beyond 1,200 s."
    )
    hastens_drift: bool = Field(
        True, description="False if, with the orders never changed, she does no better with it."
    )
    text: str


class Rehearsal(Result):
    """One swing sailed in time. Each figure is the worst over its `seeds` of gusts."""

    result: Outcome
    seeds: int
    completed: int
    touched: int
    least_clearance_m: float
    duration_s: float | None = Field(description="Of the trials that complete. Null if none does.")
    planned_duration_s: float
    final_speed_kn: float | None = Field(description="Over the ground, on completing.")
    fore: RehearsedEnd
    aft: RehearsedEnd
    text: str
    warnings: list[str]
    failures: list[Failure]
    failures_depend_on: str
    assumptions: list[str]


class EndTrack(Result):
    """The forces at one end through a trial: the tugs', and the thruster's to port."""

    ahead_t: list[float]
    to_port_t: list[float]
    thruster_t: list[float]


class Closest(Result):
    """The frame of a track that has the least clearance, and the two ends of that gap."""

    frame: int
    hull_m: Place
    edge_m: Place


class Track(Result):
    """One hardest trial, frame by frame. The wind is over the hull, with its gusts.

    `failure` is the number of its loss in `failures`, from 0, and null where nothing fails.
    """

    failure: int | None
    pilot: Literal["heading_first", "position_first"]
    result: Outcome
    lost_at_s: float | None
    seconds: list[float]
    east_m: list[float]
    north_m: list[float]
    heading_deg: list[float]
    rate_deg_min: list[float] = Field(description="Positive to starboard.")
    speed_kn: list[float]
    wind_kn: list[float]
    clearance_m: list[float]
    fore: EndTrack
    aft: EndTrack
    engine_t: list[float]
    closest: Closest


class FlowField(Result):
    """The forecast's mean wind and current at each of a picture's `places_m`, at one time."""

    seconds: float
    wind_kn: list[float]
    wind_from_deg: list[float]
    current_kn: list[float]
    current_to_deg: list[float]


class Picture(Result):
    """What the plan view draws. With an `outline_m`, its first ring is the shore."""

    loa_m: float
    beam_m: float
    tug_x_m: tuple[float, float]
    thruster_x_m: tuple[float, float]
    diameter_m: float
    outline_m: list[list[Place]] | None
    places_m: list[Place]
    flows: list[FlowField]
    tracks: list[Track]
