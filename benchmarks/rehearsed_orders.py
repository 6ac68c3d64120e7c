"""Prints the rehearsal's table of docs/validation.md: the share of swings that each pull completes.

Every swing that fails on the advised or the required pull is then listed, with what cures it.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import product

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.extremes import Wind
from tugcast.physics.loads import STATIONS
from tugcast.physics.steps import Direction, plan_steps
from tugcast.physics.swing import Conditions
from tugcast.planning.needs.members import Members
from tugcast.planning.phases.advice import advise
from tugcast.planning.phases.setup import PhaseSetup
from tugcast.planning.rehearsing.order import OUTCOMES, planned_swing, scene_of
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.settings.rehearsal import RehearsalSettings
from tugcast.port.ships.cases import ShipCase
from tugcast.port.ships.model import model_ship
from tugcast.port.ships.own_coefficients import OwnCoefficients
from tugcast.rehearsal.basin import Circle
from tugcast.rehearsal.sailing import Ending
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.verdicts import Verdict, sail_orders
from tugcast.rehearsal.weather import Weather
from tugcast.units import KNOT_MS, TONNE_FORCE_N, vector_towards

METHOD = MethodSettings()
WINDS_KN, CURRENTS_KN, DRAWS = (0, 10, 20, 30), (0.0, 0.5, 1.0), 5
DEPTH_PER_DRAFT, BASIN_PER_LOA = 1.25, 1.5
PULLS = ("Advised", "Required", "70% of required", "50% of required")


@dataclass(frozen=True)
class Flow:
    """Steady weather, for a swing of 180 degrees to starboard from north."""

    wind_kn: float
    from_deg: float
    current_kn: float
    to_deg: float


@dataclass(frozen=True, eq=False)
class Swing:
    """One ship in one weather. `pulls_t` is shaped (pull, end), and goes with `verdicts`."""

    name: str
    scene: Scene
    flow: Flow
    weather: Weather
    pulls_t: Floats
    verdicts: Sequence[Verdict]


def flows(rng: np.random.Generator) -> Iterator[Flow]:
    """Directions are drawn at random. A swing to port is the mirror of one to starboard."""
    for wind_kn, current_kn in product(WINDS_KN, CURRENTS_KN):
        for _ in range(DRAWS if wind_kn or current_kn else 1):
            from_deg, to_deg = rng.integers(360, size=2).tolist()
            yield Flow(wind_kn, from_deg, current_kn, to_deg)


def swings_of(vessel: RegisteredShip, given: list[Flow]) -> Iterator[Swing]:
    """The planner's own pulls for each weather, and how the free ship fares on them."""
    ship, _ = model_ship(vessel, METHOD, OwnCoefficients())
    wind_ms = np.array([-vector_towards(f.wind_kn * KNOT_MS, f.from_deg) for f in given])
    current_ms = np.array([vector_towards(f.current_kn * KNOT_MS, f.to_deg) for f in given])
    depth_m = DEPTH_PER_DRAFT * ship.hull.draft_m
    conditions = Conditions(
        wind_ms[None, :, None],
        np.zeros((1, 1, 1)),
        current_ms[None, :, None, None] * np.ones(STATIONS.size),
        np.full((1, 1, 1), depth_m),
    )
    steps = plan_steps(0, 180, Direction.STARBOARD, *METHOD.pace())
    cases, wind = [ShipCase(ship, vessel.known_type, [])], Wind.of(conditions, METHOD.for_physics())
    setup = PhaseSetup(steps, cases, [conditions], wind, METHOD)
    members, strongest = Members(setup.pulls(), 0), setup.strongest()
    advice = advise(setup, members, strongest, np.ones(len(given)), OrderSettings())
    advised_t, required_t = (
        pulls.for_tugs_t(METHOD.ignore_below_t) for pulls in (advice.pulls, members.pulls[0])
    )
    pulls_t = np.stack([advised_t, required_t, 0.7 * required_t, 0.5 * required_t], axis=1)

    planned = planned_swing(0, 180, Direction.STARBOARD, METHOD.pace())
    basin = Circle(BASIN_PER_LOA * ship.hull.loa_m)
    scene = scene_of(ship, planned, basin, METHOD, RehearsalSettings())
    weathers = [
        Weather.steady(*each, depth_m)
        for each in zip(wind_ms, strongest.design_ms[0], current_ms, strict=True)
    ]
    which = np.repeat(np.arange(len(given)), len(PULLS))
    verdicts = sail_orders(scene, weathers, which, TONNE_FORCE_N * pulls_t.reshape(-1, 2).T)
    for n, flow in enumerate(given):
        own = verdicts[n * len(PULLS) : (n + 1) * len(PULLS)]
        yield Swing(vessel.name, scene, flow, weathers[n], pulls_t[n], own)


def row(label: str, swings: list[Swing]) -> str:
    passes = np.array([[v.ending is Ending.COMPLETES for v in each.verdicts] for each in swings])
    # Rounded down, so that 100% means every one.
    shares = " | ".join(f"{100 * count // len(swings)}%" for count in passes.sum(axis=0))
    least = min(s.verdicts[0].least_clearance_m / s.scene.ship.hull.loa_m for s in swings)
    return f"| {label} | {len(swings)} | {shares} | {least:.2f} |"


def cures(swing: Swing, pull_t: Floats) -> list[str]:
    """The changes that would each, alone, let the swing complete."""
    scene, weather = swing.scene, swing.weather
    prompt = replace(scene, constants=replace(scene.constants, change_over_s=0))
    steady = replace(weather, design_wind_ms=np.abs(weather.wind_ms))
    changes = {
        "no gusts": (scene, steady, pull_t),
        "tugs that change sides at once": (prompt, weather, pull_t),
        "at least 10 t at each end": (scene, weather, np.maximum(pull_t, 10)),
        "twice the pull": (scene, weather, 2 * pull_t),
    }
    return [
        words
        for words, (own, sky, tugs_t) in changes.items()
        for verdict in sail_orders(
            own, [sky], np.zeros(1, np.intp), TONNE_FORCE_N * tugs_t[:, None]
        )
        if verdict.ending is Ending.COMPLETES
    ]


def failure(swing: Swing, pull: int) -> str:
    flow, verdict, pull_t = swing.flow, swing.verdicts[pull], swing.pulls_t[pull]
    return (
        f"{PULLS[pull]} pull, {pull_t[0]:g} and {pull_t[1]:g} t: {swing.name} "
        f"{OUTCOMES[verdict.ending]} in {flow.wind_kn} kn from {flow.from_deg} and "
        f"{flow.current_kn} kn to {flow.to_deg}, with {verdict.count(Ending.COMPLETES)} of "
        f"{verdict.trials.size} complete and {verdict.least_clearance_m:.0f} m clear. "
        f"Cured by: {'; '.join(cures(swing, pull_t)) or 'nothing tried'}."
    )


def main() -> None:
    register = (files("tugcast.demo") / "alder" / "vessels.csv").read_text(encoding="utf-8")
    rng, swings = np.random.default_rng(0), list[Swing]()
    for cells in csv.DictReader(register.splitlines()):
        vessel = RegisteredShip.model_validate({key: cell for key, cell in cells.items() if cell})
        swings += swings_of(vessel, list(flows(rng)))

    groupings: list[Callable[[Swing], str]] = [
        lambda s: f"Wind {s.flow.wind_kn} kn",
        lambda s: f"Current {s.flow.current_kn:g} kn",
        lambda s: f"Ships {'over' if s.scene.ship.hull.loa_m > 250 else 'under'} 250 m",
        lambda s: "All",
    ]
    print(f"| | Swings | {' | '.join(PULLS)} | Least clearance on the advised pull, over Loa |")
    print("| --- " * (len(PULLS) + 3) + "|")
    for label_of in groupings:
        for label in dict.fromkeys(map(label_of, swings)):
            print(row(label, [each for each in swings if label_of(each) == label]))
    print()
    for pull, swing in product((0, 1), swings):
        if swing.verdicts[pull].ending is not Ending.COMPLETES:
            print(failure(swing, pull), flush=True)


if __name__ == "__main__":
    main()
