"""The figures behind a rehearsal's plan view: the basin, the forecast's arrows and the tracks."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tugcast.arrays import Floats, Vectors
from tugcast.planning.rehearsing.answer import Closest, EndTrack, FlowField, Picture, Place, Track
from tugcast.planning.rehearsing.basin_weather import GRID, BasinWeather
from tugcast.planning.rehearsing.order import OUTCOMES, Rehearsed
from tugcast.rehearsal.basin import Outline
from tugcast.rehearsal.pilot import ORDER_S
from tugcast.rehearsal.sailing import Frame, Response
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.verdicts import Verdict
from tugcast.units import KNOT_MS, TONNE_FORCE_N

Pilot = Literal["heading_first", "position_first"]
_PILOTS: dict[Response, Pilot] = {
    Response.HEADING_FIRST: "heading_first",
    Response.POSITION_FIRST: "position_first",
}
_MOST_FRAMES = 200
# Arrows stand on every other node of the grid, inside the basin's circle.
_ARROWS = (abs(GRID) < 0.98) & (np.indices(GRID.shape) % 2 == 1).all(axis=0)


def picture(scene: Scene, forecast: BasinWeather, rehearsed: Rehearsed) -> Picture:
    """The plan view of a rehearsal: its hardest trial, and the worst after each loss."""
    ship, weather, edge = scene.ship, forecast.weather, scene.edge
    tracks = [_track(scene, rehearsed.intact, None, "heading_first", None)]
    for number, by_response in enumerate(rehearsed.aftermaths):
        for response, pilot in _PILOTS.items():
            after = by_response[response]
            tracks.append(_track(scene, after, number, pilot, after.worst_lost_s))
    return Picture(
        loa_m=ship.hull.loa_m,
        beam_m=ship.hull.beam_m,
        tug_x_m=(ship.fore.tug_x_m, ship.aft.tug_x_m),
        thruster_x_m=(ship.fore.thruster_x_m, ship.aft.thruster_x_m),
        diameter_m=2 * weather.reach_m,
        outline_m=list(map(_places, edge.rings_m)) if isinstance(edge, Outline) else None,
        places_m=_places(GRID[_ARROWS] * weather.reach_m),
        flows=[
            FlowField(
                seconds=round(n * weather.every_s),
                wind_kn=_listed(abs(wind_ms[_ARROWS]) / KNOT_MS),
                wind_from_deg=_bearings_deg(np.angle(-wind_ms[_ARROWS])),
                current_kn=_listed(abs(current_ms[_ARROWS]) / KNOT_MS, 2),
                current_to_deg=_bearings_deg(np.angle(current_ms[_ARROWS])),
            )
            for n, (wind_ms, current_ms) in enumerate(
                zip(forecast.wind_ms, weather.current_ms, strict=True)
            )
        ],
        tracks=tracks,
    )


def _listed(values: NDArray[np.floating[Any]], digits: int = 1) -> list[float]:
    return list((values.round(digits) + 0.0).tolist())  # adding zero clears a minus zero


def _bearings_deg(angles_rad: Floats) -> list[float]:
    return _listed((90 - np.degrees(angles_rad)).round(1) % 360)


def _places(points_m: Iterable[complex] | Vectors) -> list[Place]:
    return [(round(float(point.real), 1), round(float(point.imag), 1)) for point in points_m]


def _track(
    scene: Scene, verdict: Verdict, failure: int | None, pilot: Pilot, lost_s: float | None
) -> Track:
    sailed, trial, hull = verdict.sailed, verdict.trials[0], scene.ship.hull
    ended_s, closest_s = sailed.ended_s[trial], sailed.least_at_s[trial]
    # The frame after a trial's end shows her as she ended.
    kept_s = np.append(np.arange(0, ended_s, ORDER_S), ended_s)
    seconds = np.union1d(kept_s[:: kept_s.size // _MOST_FRAMES + 1], [closest_s, ended_s])
    index = np.interp(seconds, kept_s, np.arange(kept_s.size))
    before = index.astype(np.intp)

    def through(all_trials: Vectors) -> Vectors:
        own = all_trials[..., trial]
        after = own[np.minimum(before + 1, kept_s.size - 1)]
        return np.asarray(own[before].T + (index - before) * (after - own[before]).T)

    frames = Frame(*map(through, sailed.frames))  # type: ignore[arg-type]
    bow, closest = np.exp(1j * frames.bow_rad), int(seconds.searchsorted(closest_s))
    clearance_m = scene.edge.clearance_m(hull, frames.middle_m, bow, np.full(seconds.size, np.inf))
    clearance_m[closest] = sailed.least_clearance_m[trial]
    hull_m, edge_m = _places(scene.edge.nearest_m(hull, frames.middle_m[closest], bow[closest]))
    fore, aft = (
        EndTrack(
            ahead_t=_listed(tugs_n.real / TONNE_FORCE_N),
            to_port_t=_listed(tugs_n.imag / TONNE_FORCE_N),
            thruster_t=_listed(thruster_n / TONNE_FORCE_N),
        )
        for tugs_n, thruster_n in zip(frames.tugs_n, frames.thrusters_n, strict=True)
    )
    return Track(
        failure=failure,
        pilot=pilot,
        result=OUTCOMES[sailed.ending[trial]],
        lost_at_s=lost_s,
        seconds=_listed(seconds),
        east_m=_listed(frames.middle_m.real),
        north_m=_listed(frames.middle_m.imag),
        heading_deg=_bearings_deg(frames.bow_rad),
        rate_deg_min=_listed(-60 * np.degrees(frames.rate_rad_s)),
        speed_kn=_listed(abs(frames.ground_ms) / KNOT_MS),
        wind_kn=_listed(abs(frames.wind_ms) / KNOT_MS),
        clearance_m=_listed(np.floor(10 * clearance_m) / 10),
        fore=fore,
        aft=aft,
        engine_t=_listed(frames.engine_n / TONNE_FORCE_N),
        closest=Closest(frame=closest, hull_m=hull_m, edge_m=edge_m),
    )
