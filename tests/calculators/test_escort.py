import itertools
import json
import math
import tomllib

import numpy as np
import pytest

from support.paths import DATA, ROOT
from tugcast import calculators as calc
from tugcast.calculators.escort import concept, search
from tugcast.calculators.escort.equilibrium import Balance, Tug
from tugcast.calculators.escort.hull_forces import HullFactors
from tugcast.errors import InputError

EXAMPLES = ROOT / "config" / "calculators"
PAPERS_TUG = {
    "length_m": 31.63,
    "beam_m": 10.06,
    "draft_m": 4.01,
    "bollard_pull_t": 60,
    "propeller_diameter_m": 2.4,
    "displacement_t": 660.65,
    "tow_point_height_m": 7.35,
}


@pytest.fixture(scope="module")
def reference():
    return json.loads((DATA / "reference_values.json").read_text())


def forces(**changes):
    return calc.solve_escort_forces(calc.EscortForcesCase(**PAPERS_TUG | changes))


def curve(answer, label):
    (series,) = (each for each in answer.charts[0].series if each.label == label)
    return dict(zip(series.x, series.y, strict=True))


@pytest.mark.parametrize(
    ("key", "speed_kn"), [("state_alpha45_beta30_10kn", 10), ("max_8kn", 8), ("max_10kn", 10)]
)
def test_single_states_of_the_balance(reference, key, speed_kn):
    state = {"alpha": 45, "beta": 30} | reference["escort"][key]
    tug = Tug(**PAPERS_TUG, most_lever_m=math.inf, factors=HullFactors())
    balance, alpha = Balance(tug, speed_kn, np.array([state["beta"]])), state["alpha"]
    found = {
        "X": balance.hull_x_t,
        "Ty": balance.thrust_y_t,
        "R": balance.line_t(alpha),
        "Tx": balance.thrust_x_t(alpha),
        "delta": balance.thruster_deg(alpha),
        "util": balance.utilisation(alpha),
        "HL": balance.lever_m,
    }
    for name in found.keys() & state.keys():
        assert found[name][0] == pytest.approx(state[name], rel=1e-4, abs=2e-3), name


def test_the_maxima_are_just_above_those_of_the_reference_grid(reference):
    expected, answer = reference["escort"], forces()
    (forward_lift,) = forces(speeds_kn=[10], factors={"lift_position": 0.5}).maxima
    keys = ("max_8kn", "max_10kn", "max_10kn_xL_0_5")
    for state, key in zip([*answer.maxima, forward_lift], keys, strict=True):
        assert expected[key]["Fs"] - 1e-3 <= state.steering_t < 1.005 * expected[key]["Fs"]
        assert state.towline_deg == pytest.approx(expected[key]["alpha"], abs=4)
    for label in ("Steering, 10 kn", "Braking, 10 kn"):
        assert curve(answer, label)[45] == pytest.approx(
            expected["max_10kn_alpha45"]["Fs"], abs=0.02
        )
    assert f"give {answer.maxima[1].steering_t:.0f} t" in answer.warnings[0]
    assert "69.9 t" in answer.warnings[0]
    assert "may capsize" in answer.warnings[1]


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_form_maximum_tops_the_scanned_curve(seed):
    random = np.random.default_rng(seed)
    answer = forces(
        speeds_kn=[random.uniform(5, 12)],
        bollard_pull_t=random.uniform(20, 110),
        gm_m=random.uniform(0.5, 4),
        depth_m=5.85,
        factors={"lift_position": random.uniform(0, 0.5), "tow_position": random.uniform(0.1, 0.5)},
    )
    (state,), (steering, braking) = answer.maxima, answer.charts[0].series
    assert state.steering_t == pytest.approx(max(steering.y), rel=0.005)
    assert state.heeling_lever_m <= answer.most_lever_m + 1e-4
    assert min(steering.y + braking.y) >= 0


def test_heel_limits_the_force_by_gm_or_by_the_escort_criteria(reference):
    (tender,) = forces(speeds_kn=[10], gm_m=1, depth_m=5.85).maxima
    assert tender.limited_by == "heel"
    assert tender.heeling_lever_m == pytest.approx(math.sin(math.radians(15)), abs=1e-4)
    row = reference["stability"]["cases"][2]
    table = {"heel_deg": row["heel_deg"], "gz_m": row["gz_m"]}
    assert 0.45 < forces(gz=table, downflooding_deg=50).most_lever_m < 0.55
    with pytest.raises(InputError, match="ends at 25 deg"):
        forces(gz={key: values[:6] for key, values in table.items()}, downflooding_deg=50)


def test_an_unstable_tug_holds_nothing():
    answer = forces(gm_m=-0.2, depth_m=5.85)
    assert answer.maxima == ()
    assert "lacks the thrust or stability" in answer.warnings[-1]


def test_measured_coefficients_replace_the_model_and_are_not_extended(reference):
    state = reference["escort"]["state_alpha45_beta30_10kn"]
    scale_t = 1.025 * (10 * 1852 / 3600) ** 2 * 31.63 * 4.01 / (2 * 9.81)
    at_30 = {"cx": state["X"], "cy": state["Y"], "cm": state["N"] / 31.63}
    table = {key: [0, value / scale_t / 2, value / scale_t] for key, value in at_30.items()}
    answer = forces(speeds_kn=[10], coefficients={"drift_deg": [0, 15, 30], **table})
    assert curve(answer, "Steering, 10 kn")[45] == pytest.approx(state["Fs"], abs=1e-3)
    assert "measured" in answer.method
    assert "last one measured" in answer.warnings[-1]


def design_case(traffic=None, **changes):
    example = tomllib.loads((EXAMPLES / "escort-design.toml").read_text())
    example["traffic"] |= traffic or {}
    return calc.EscortDesignCase(**example | changes)


def one_tug(**changes):
    """A design with nothing left to vary."""
    only = {"length_m": 32, "bollard_pull_t": 70, "length_per_beam": 3, "beam_per_draft": 2.4}
    only |= {"depth_per_draft": 1.3, "block": 0.5}
    bounds = {name: [value, value] for name, value in only.items()}
    return calc.design_escort_tug(design_case(bounds=bounds, starts=1, **changes))


def test_one_candidate_is_costed_as_in_the_reference(reference):
    expected = reference["concept_design"]["evaluation"]
    length_m, *shape, pull_t = expected["x"]
    tug, _ = concept.work_out(design_case(), [length_m, pull_t, *shape])
    assert (
        tug.displacement_t,
        tug.gm_m,
        tug.speed_kn,
        tug.build_cost,
        tug.life_cost,
    ) == pytest.approx(
        [expected[key] for key in ("displacement", "GM", "speed", "build_cost", "life_cost")], 1e-5
    )
    assert tug.steering_t == pytest.approx(expected["steering"], rel=0.002)


def test_the_search_finds_the_reference_optimum_and_reports_progress(reference):
    expected, steps = reference["concept_design"], []
    answer = calc.design_escort_tug(design_case(starts=2), lambda *step: steps.append(step[1:]))
    assert answer.required_steering_t == pytest.approx(expected["required_steering"], rel=0.002)
    assert answer.mean_demand_t == pytest.approx(expected["mean_demand"], rel=0.002)
    assert answer.tug.life_cost == pytest.approx(expected["best_global"]["life_cost"], rel=0.005)
    assert (answer.feasible, answer.finished) == (True, True)
    assert answer.tug.steering_t >= answer.required_steering_t
    assert answer.covered_percent == pytest.approx(90, abs=0.5)
    assert steps == [(done, 8) for done in range(8)]


def test_the_seed_decides_the_answer():
    assert one_tug() == one_tug()
    assert one_tug(seed=2).required_steering_t != one_tug().required_steering_t


def test_a_ports_own_ships_are_drawn_by_their_calls():
    traffic = {"median_dwt_t": None, "ships": {"dwt_t": [300_000, 100_000], "calls": [1, 3]}}
    small_t, large_t = 59.9, 59.9 * 3**0.558
    for changes, expected_t in (
        ({"coverage": 0.7}, small_t),
        ({"coverage": 0.8}, large_t),
        ({"coverage": None, "design_for": "mean"}, (3 * small_t + large_t) / 4),
    ):
        assert one_tug(traffic=traffic | changes).required_steering_t == pytest.approx(expected_t)


def test_an_impossible_design_names_what_it_fails():
    answer = one_tug(max_build_cost=1e6)
    assert not answer.feasible
    assert "fails on building budget." in answer.warnings[0]


def test_the_search_stops_at_its_time_limit(monkeypatch):
    monkeypatch.setattr(search, "monotonic", itertools.count().__next__)
    answer = calc.design_escort_tug(design_case(time_limit_s=20))
    assert (answer.finished, answer.evaluations) == (False, 21)
    assert any("limit of 20 s" in warning for warning in answer.warnings)
