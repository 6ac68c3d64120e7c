"""The free ship against closed forms, and her gusts against their definition."""

import math

import numpy as np
import pytest

from support.builders import KNOT
from support.rehearsing import DEPTH_M, TONNE, scene, steady, without_air
from tugcast.rehearsal import gusts
from tugcast.rehearsal.motion import Afloat, Push, State
from tugcast.rehearsal.weather import Weather, WeatherByTrial

ONE = np.zeros(1, dtype=int)
DEG_MIN = math.radians(1) / 60


def launched(whole, weather, rate_deg_min=0.0):
    """Heading north on the centre, and at rest in the water."""
    zero, north = np.zeros(1, complex), np.full(1, 1j)
    state = State(zero, np.full(1, np.pi / 2), north, zero, np.full(1, rate_deg_min * DEG_MIN))
    around = WeatherByTrial([weather], ONE, ONE, whole.ship.hull).around(0, zero, north)
    return Afloat.of(whole, around), state


def later(afloat, state, seconds, steps, moment_nm=0.0):
    for _ in range(steps):
        state = afloat.step(state, afloat.load(state).plus(Push(0, moment_nm)), seconds / steps)
    return state


def test_masses_and_drag():
    afloat, _ = launched(scene(), steady())
    found = afloat.surge_kg, afloat.sway_kg, afloat.yaw_kg_m2, afloat.beam_drag
    assert np.ravel(found) == pytest.approx([128_460e3, 355_180e3, 1.471e12, 2.249], rel=5e-4)


def test_drift_in_a_beam_wind_with_the_heading_held():
    afloat, state = launched(scene(), steady(20))
    for _ in range(200):
        state = afloat.step(state, afloat.load(state)._replace(moment_nm=0), 10)
    assert state.over_ground_ms(afloat.around) == pytest.approx([-0.331], rel=0.005)


def test_spin_up_by_30_t_at_each_end():
    afloat, state = launched(without_air(scene()), steady())
    moment_nm = 30 * TONNE * 0.9 * 286
    state = later(afloat, state, 95.5, 48, moment_nm)
    assert state.rate_rad_s / DEG_MIN == pytest.approx([12.87], rel=0.01)
    state = later(afloat, state, 600, 120, moment_nm)
    assert state.rate_rad_s / DEG_MIN == pytest.approx([16.90], rel=0.01)


def test_coasting_loses_three_quarters_of_its_energy():
    afloat, state = launched(without_air(scene()), steady(), 10)
    state = later(afloat, state, 161, 80)
    assert (state.rate_rad_s / (10 * DEG_MIN)) ** 2 == pytest.approx([0.25], rel=0.02)
    assert np.degrees(state.bow_rad) - 90 == pytest.approx([18.6], rel=0.02)


def test_the_rotation_factor_multiplies_the_drag_of_turning():
    afloat, state = launched(without_air(scene(rotation_factor=1.35)), steady(), 10)
    expected_nm = -1.35 * 3.133e12 * (10 * DEG_MIN) ** 2
    assert afloat.load(state).moment_nm == pytest.approx([expected_nm], rel=0.002)


def test_an_eddy_turns_a_still_ship_as_still_water_stops_a_turning_one():
    axis_m = np.linspace(-200, 200, 5)
    eddy_ms = 1j * (10 * DEG_MIN) * (axis_m + 1j * axis_m[:, None])
    calm = np.zeros(1)
    weather = Weather(calm + 0j, calm, calm + DEPTH_M, eddy_ms[None], reach_m=200)
    afloat, state = launched(without_air(scene()), weather)
    force_n, moment_nm = afloat.load(state)
    assert moment_nm == pytest.approx([3.133e12 * (10 * DEG_MIN) ** 2], rel=0.002)
    assert abs(force_n) < 1


def test_the_spectrum():
    assert gusts.spectrum_m2_s(np.array(0.01), 10) == pytest.approx(16.77, abs=0.01)


@pytest.mark.parametrize(("loa_m", "factor"), [(0, 1.26), (300, 1.19)])
def test_the_highest_30_s_mean_in_ten_minutes(loa_m, factor):
    along = gusts.unit_gusts(20 * KNOT, loa_m, tuple(range(200)))[0, :, :314]
    means = np.lib.stride_tricks.sliding_window_view(along, 15, axis=1).mean(axis=2)
    assert 1 + 0.26 * means.max(axis=1).mean() == pytest.approx(factor, abs=0.02)


def test_each_gusts_spectrum_is_its_double_integral_over_the_hull():
    at_point, over_hull = (
        abs(np.fft.rfft(gusts.unit_gusts(10, loa_m, (0,))[:, 0, :])[:, 41]) ** 2
        for loa_m in (0, 300)
    )
    eta = 10 * (41 / 4096) * 300 / 10
    places = (np.arange(400) + 0.5) / 400 - 0.5
    agreement = np.exp(-eta * abs(places - places[:, None]))
    whole, turning = 2 * (eta - 1 + np.exp(-eta)) / eta**2, places @ agreement @ places / 400**2
    assert over_hull / at_point[0] == pytest.approx([whole, 0.64 * whole, turning], rel=1e-3)
