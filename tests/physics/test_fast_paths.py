"""The shortcuts that make a run fast, against the same sums done one number at a time."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from scalar_swing import Moment, ScalarSwing
from support.builders import by_time, towards
from tugcast.metocean.time_weights import TimeWeights
from tugcast.metocean.timeline import Timeline
from tugcast.physics.coefficients import AngleTable, AnyDepthTable
from tugcast.physics.default_coefficients import UfcCurrent, WindProfile, blendermann_wind
from tugcast.physics.extremes import Wind, extremes
from tugcast.physics.reversal import reverses
from tugcast.physics.ship import End, Hull, Ship
from tugcast.physics.steps import Direction, plan_steps
from tugcast.physics.swing import Conditions, water_forces
from tugcast.port.settings.port_file import MethodSettings

HULL = Hull(300, 288, 45, 13, 110_000, 8000, 1500)
EVEN = blendermann_wind(HULL, WindProfile(0.9, 0.6, 0.5, 0.6, -0.05))
# A port's own table may have any angles, and a side force from right ahead or astern.
UNEVEN = AngleTable(
    np.radians([0, 7, 30, 45, 90, 100, 150, 180]),
    np.array([0.7, 0.8, 0.6, 0.5, 0, -0.1, -0.7, -0.9]),
    np.array([0.05, 0.1, 0.5, 0.7, 1, 0.95, 0.4, 0.03]),
    np.array([-0.01, -0.04, -0.12, -0.14, -0.02, 0.01, 0.07, 0.02]),
)
ENDS = {
    "no thruster": (End(130, 130), End(-130, -130)),
    "thrusters at the tugs": (End(130, 130, 2e5), End(-120, -120, 1e5)),
    "a thruster apart": (End(110, 135, 2e5), End(-130, -130)),
    "both apart": (End(130, 115, 2e5), End(-110, -130, 3e5)),
}
SHIP = Ship(HULL, *ENDS["no thruster"], EVEN, UfcCurrent(HULL))
STEPS = plan_steps(33, 180, Direction.PORT, 10, 4)
METHOD = MethodSettings().for_physics()


@pytest.fixture(params=[150, None], ids=["small blocks", "usual blocks"])
def block_size(request, monkeypatch):
    if request.param:
        monkeypatch.setattr("tugcast.arrays._BLOCK_SIZE", request.param)


def vectors(rng, most, *shape):
    return rng.uniform(0, most, shape) * np.exp(2j * np.pi * rng.random(shape))


def weather(rng, steps, members, starts, waters=1):
    count = steps.seconds.size
    return Conditions(
        vectors(rng, 22, members, starts, 1) + vectors(rng, 1, members, starts, count),
        rng.uniform(0, 25, (members, starts, 1)).repeat(count, axis=2),
        vectors(rng, 0.6, waters, starts, 1, 1) + vectors(rng, 0.2, waters, starts, count, 9),
        rng.uniform(15, 30, (waters, starts, count)),
    )


def fast(ship, steps, conditions, method=METHOD):
    water = water_forces(ship, steps, conditions, method)
    return extremes(ship, steps, water, Wind.of(conditions, method), method)


def assert_as_scalar(ship, steps, conditions, method=METHOD):
    found, scalar = fast(ship, steps, conditions, method), ScalarSwing(ship, steps, method)
    for member, start in np.ndindex(conditions.wind_ms.shape[:2]):
        peaks_n, reversal = scalar.extremes(Moment.along(conditions, member, start))
        assert found.peak_n[member, start] == pytest.approx(peaks_n, abs=0.001)
        assert found.reversal[member, start].tolist() == reversal


@pytest.mark.parametrize(
    "shape", [(1, 12, 1), (3, 7, 1), (7, 3, 1), (12, 1, 1), (3, 4, 3), (5, 2, 5)]
)
@pytest.mark.parametrize("table", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize("ends", ENDS)
def test_peaks_and_reversals_are_those_of_the_scalar_method(ends, table, shape, block_size):
    rng = np.random.default_rng([*shape, len(ends)])
    direction = list(Direction)[rng.integers(2)]
    steps = plan_steps(rng.uniform(0, 360), rng.choice([15, 180, 350]), direction, 12, 4)
    ship = Ship(HULL, *ENDS[ends], table, UfcCurrent(HULL))
    method = replace(METHOD, engine_takes_surge=rng.choice([None, None, True, False]))
    assert_as_scalar(ship, steps, weather(rng, steps, *shape), method)


def test_a_gust_out_of_a_dead_calm_still_counts():
    conditions = weather(np.random.default_rng(0), STEPS, 2, 3)
    conditions.wind_ms[0], conditions.gust_ms[0, 0] = 0, 0
    assert_as_scalar(SHIP, STEPS, conditions)


@pytest.mark.parametrize("heading", [0, 90, 180, 270, 359.9])
@pytest.mark.parametrize("table", [EVEN, UNEVEN], ids=["even", "uneven"])
def test_a_wind_may_be_given_a_turn_either_way(table, heading):
    ship, steps = replace(SHIP, wind_table=table), plan_steps(heading, 360, Direction.PORT, 10, 4)
    water = water_forces(ship, steps, weather(np.random.default_rng(0), steps, 1, 1), METHOD)
    towards_rad = np.linspace(0.001, 2 * np.pi - 0.001, 50)[:, None, None]
    one, other = (
        extremes(ship, steps, water, Wind(np.full((1, 1, 1), 20.0), towards_rad - turn), METHOD)
        for turn in (0, 2 * np.pi)
    )
    assert one.peak_n == pytest.approx(other.peak_n, abs=0.001)


@pytest.mark.parametrize("name", ["wind_ms", "gust_ms", "current_ms", "depth_m"])
@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("table", [EVEN, UNEVEN], ids=["even", "uneven"])
def test_one_missing_value_makes_its_swing_unknown_and_no_other(table, ends, name):
    ship = Ship(HULL, *ENDS[ends], table, AnyDepthTable(UNEVEN))
    conditions = weather(np.random.default_rng(0), STEPS, 2, 3, waters=2)
    getattr(conditions, name)[1, 2, 9] = np.nan
    unknown = np.isnan(fast(ship, STEPS, conditions, replace(METHOD, published=True)).peak_n)
    assert np.argwhere(unknown).tolist() == [[1, 2, 0], [1, 2, 1]]


@pytest.mark.parametrize("seed", range(5))
def test_reversals_are_those_seen_by_watching_every_moment(seed):
    rng = np.random.default_rng(seed)
    seconds = np.cumsum(rng.uniform(5, 150, 8))
    side_n = rng.normal(0, 22, (300, 8))
    found = reverses(side_n, seconds, 20, 120)
    moments_s = np.union1d(np.arange(seconds[0], seconds[-1], 0.01), seconds)
    for row, reversal in zip(side_n, found, strict=True):
        watched = np.interp(moments_s, seconds, row)
        beyond = np.abs(watched) >= 20
        gaps_s = np.diff(moments_s[beyond])[np.diff(watched[beyond] > 0)]
        if abs((quickest_s := gaps_s.min(initial=np.inf)) - 120) > 0.02:
            assert reversal == (quickest_s < 120)
    assert 0 < found.sum() < found.size


@pytest.mark.parametrize("places", [1, 4])
def test_interpolation_in_time_is_numpys_and_bridges_no_hole(places, block_size):
    rng, times_s = np.random.default_rng(0), np.array([0.0, 10, 20, 50, 60, 65])
    at_s = rng.integers(-3, 69, (60, 4)).astype(float)
    known = vectors(rng, 10, 3, times_s.size, places, 2)
    weights = TimeWeights(Timeline(times_s, np.diff(times_s) > 20), at_s, places)
    linear, winds = weights.linear(known), weights.keeping_speed(known)
    gusts = weights.period_maximum(np.abs(known))
    for member, step, station in np.ndindex(3, 4, 2):
        at, series = at_s[:, step], known[member, :, step % places, station]
        covered = np.where((at < 0) | (at > 65) | ((at > 20) & (at < 50)), np.nan, 1)
        vector, speed = (covered * np.interp(at, times_s, y) for y in (series, np.abs(series)))
        at_next = np.abs(series)[np.searchsorted(times_s, at).clip(max=5)]
        for found, expected in (
            (linear, vector),
            (winds, speed * np.exp(1j * np.angle(vector))),
            (gusts, np.maximum(speed, at_next)),
        ):
            np.testing.assert_allclose(found[member, :, step, station], expected, atol=1e-9)


def test_the_second_direction_gets_what_it_would_alone(port):
    """It borrows the first one's wind."""
    port.wind(by_time([towards(8 + hour, 25 * hour) for hour in range(15)]))
    port.current(by_time([towards(0.1 * hour, 40) for hour in range(15)]))
    found = {}
    for direction in ("", *Direction):
        port.book(f"B1,Meridian Star,2030-06-01 06:03,main,20,180,{direction}")
        found[direction] = port.movement()["options"]
    assert found[""] == found["port"] + found["starboard"]
    assert found["port"][0]["fore_pull_t"] != found["starboard"][0]["fore_pull_t"]


@pytest.mark.slow
def test_describing_a_run_does_not_load_the_netcdf_library():
    modules = "tugcast.publish.record.chart_data, tugcast.planning.explain.changes"
    code = f"import sys, {modules}; sys.exit('netCDF4' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
