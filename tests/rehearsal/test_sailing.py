"""Whole swings under the assumed pilot, and the tugs that lag."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from support.rehearsing import TONNE, sailed, scene, steady
from tugcast.rehearsal.basin import Circle, Outline
from tugcast.rehearsal.controls import Controls, Power, Use
from tugcast.rehearsal.motion import Push
from tugcast.rehearsal.pilot import share_out
from tugcast.rehearsal.sailing import Ending
from tugcast.rehearsal.scene import PlannedSwing
from tugcast.rehearsal.verdicts import Verdict

GUSTY = steady(25, 30, 0.8, 200, gust_factor=1.26)


@pytest.fixture(scope="module")
def in_gusts():
    return sailed(scene(change_over_s=30), [GUSTY], 80)


def test_the_peaks_match_the_balance():
    trial = sailed(scene(), [steady(), steady(20), steady(current_kn=1)])
    assert (trial.ending == Ending.COMPLETES).all()
    expected_t = np.array([[21.8, 21.8], [50.0, 32.7], [55.6, 108.8]])
    assert pytest.approx(expected_t, abs=1) == 200 * trial.peak_use.T
    # With pull to spare she stays on the centre, in a stream too.
    assert trial.least_clearance_m == pytest.approx([225 - np.hypot(150, 21.4)] * 3, abs=1)
    assert trial.ended_s == pytest.approx([1230] * 3, abs=30)


def test_a_finer_step_changes_little_and_a_seed_repeats(in_gusts):
    again, finer = (sailed(scene(change_over_s=30), [GUSTY], 80, step_s) for step_s in (2, 0.5))
    assert in_gusts.least_clearance_m < 70  # the gusts and the weak tugs do move her
    assert finer.least_clearance_m == pytest.approx(in_gusts.least_clearance_m, abs=2)
    assert again.least_clearance_m == in_gusts.least_clearance_m
    assert np.array_equal(again.frames.middle_m, in_gusts.frames.middle_m)


def test_a_round_outline_gives_the_circles_clearance(in_gusts):
    ring_m = 225 * np.exp(2j * np.pi * (np.arange(181) % 180) / 180)
    trial = sailed(replace(scene(change_over_s=30), edge=Outline([ring_m])), [GUSTY], 80)
    assert trial.least_clearance_m == pytest.approx(in_gusts.least_clearance_m, abs=0.1)


@pytest.mark.parametrize(("turn_deg", "pace"), [(10, (15, 15)), (30, (30, 30)), (180, (30, 120))])
def test_a_short_or_brisk_swing_completes_in_a_calm(turn_deg, pace):
    brisk = replace(scene(change_over_s=30), swing=PlannedSwing(0, turn_deg, *pace))
    assert sailed(brisk, [steady()], 500).ending == Ending.COMPLETES


def test_with_no_tugs_she_lies_still_in_a_calm_and_is_carried_ashore_by_a_stream():
    trial = sailed(scene(), [steady(), steady(current_kn=1, to_deg=90)], 0, 5)
    assert trial.ending.tolist() == [Ending.STALLS, Ending.TOUCHES]
    assert trial.ended_s[0] == 1.5 * 1230
    # She must gather way first, so it takes longer than the water takes over that distance.
    water_s = (np.sqrt(225**2 - 150**2) - 21.4) / 0.514
    assert water_s < trial.ended_s[1] < 2 * water_s


def test_tugs_build_up_and_give_nothing_while_they_change_sides():
    def use(to_port):
        return Use(np.full((2, 1), to_port * 1j), np.zeros((2, 1)), np.zeros(1))

    controls, given = Controls(scene(change_over_s=30), use(1)), []
    for _ in range(80):
        controls.follow(use(-1), 1)
        given.append(controls.use.tugs[0, 0].imag)
    assert given == pytest.approx(np.interp(range(1, 81), [0, 20, 50, 70], [1, 0, 0, -1]))


@pytest.mark.parametrize(("position_first", "aft_t"), [(False, 50), (True, 80)])
def test_a_shortfall_is_passed_on_only_if_position_comes_first(position_first, aft_t):
    power = Power(np.array([[10.0], [100.0]]) * TONNE, np.array([[10.0], [0.0]]) * TONNE)
    asked = Push(np.full(1, 100j * TONNE), np.zeros(1))
    order = share_out(scene(), asked, power, np.array([position_first]))
    assert order.thrusters[0] == pytest.approx([1])
    assert (order.tugs * power.tugs_n).ravel() / TONNE == pytest.approx([10j, aft_t * 1j])


def test_orders_give_the_push_with_thrusters_away_from_the_tug_points():
    whole = scene({"bow_thruster_x_m": 100, "stern_thruster_x_m": -90}, engine_t=20)
    power = Power(np.full((2, 1), 100 * TONNE), np.full((2, 1), 15 * TONNE))
    asked = Push(np.full(1, (50 + 60j) * TONNE), np.full(1, 5000 * TONNE))
    order = share_out(whole, asked, power, np.array([False]))
    assert (order.engine, order.thrusters[0]) == pytest.approx((1, 1))
    assert np.ravel(Controls(whole, order).push(power)) == pytest.approx(np.ravel(asked))


@pytest.mark.parametrize(
    ("endings", "verdict"),
    [([2], Ending.COMPLETES), ([1, 1], Ending.STALLS), ([2, 1], Ending.TOUCHES)],
)
def test_an_order_passes_if_19_of_20_complete(in_gusts, endings, verdict):
    twenty = replace(in_gusts, ending=np.array(endings + [0] * (20 - len(endings))))
    assert Verdict(twenty, np.arange(20)).ending is verdict


def test_clearance_from_a_rough_shore_is_that_of_geos():
    hull, rng = scene().ship.hull, np.random.default_rng(2)
    shore_m = rng.uniform(300, 330, 4901) * np.exp(2j * np.pi * np.arange(4901) / 4901)
    water = shapely.Polygon(np.c_[shore_m.real, shore_m.imag], [[(0, 250), (3, 250), (0, 253)]])
    outline = Outline([np.array(r.coords) @ [1, 1j] for r in (water.exterior, *water.interiors)])
    middles_m, bows = rng.uniform(-150, 150, (99, 2)) @ [1, 1j], np.exp(1j * rng.uniform(0, 7, 99))
    expected_m = shapely.distance(hulls_at(middles_m, bows), water.boundary)
    found_m = outline.clearance_m(hull, middles_m, bows, np.full(99, 90.0))
    assert found_m == pytest.approx(np.minimum(expected_m, 90), abs=1e-6)


def hulls_at(middles_m, bows):
    corners_m = middles_m[:, None] + bows[:, None] * np.array(
        [150 + 21.4j, 150 - 21.4j, -150 - 21.4j, -150 + 21.4j]
    )
    return shapely.polygons(np.stack([corners_m.real, corners_m.imag], axis=-1))


def test_clearance_from_a_jetty_and_an_island_is_that_of_geos():
    hull, rng = scene().ship.hull, np.random.default_rng(1)
    shore = [(-400, -300), (400, -300), (400, 0), (190, 2), (400, 4), (400, 350), (-400, 300)]
    water = shapely.Polygon(shore, [[(-210, 100), (-205, 100), (-207, 104)]])
    outline = Outline([np.array(r.coords) @ [1, 1j] for r in (water.exterior, *water.interiors)])
    middles_m = rng.uniform(-150, 150, (300, 2)) @ [1, 1j]
    bows = np.exp(1j * np.append(rng.uniform(0, 7, 299), 0))
    expected_m = shapely.distance(hulls_at(middles_m, bows), water.boundary)
    assert 10 < (expected_m == 0).sum() < 200
    found_m = outline.clearance_m(hull, middles_m, bows, np.full(300, np.inf))
    assert found_m == pytest.approx(expected_m, abs=1e-6)
    own_m, shore_m = outline.nearest_m(hull, 0j, 1 + 0j)
    assert (own_m, shore_m) == pytest.approx((150 + 2j, 190 + 2j))
    assert abs(np.subtract(*Circle(450).nearest_m(hull, 0j, 1j))) == pytest.approx(73.48, abs=0.01)
