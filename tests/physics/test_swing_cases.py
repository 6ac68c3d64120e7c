"""`tugcast swing` against answers from a separate implementation of the method."""

import json
import re
import tomllib

import pytest

from support.paths import DATA, ROOT
from tugcast.planning.single_swing import swing_case
from tugcast.port.swing_case import SwingCase

CASES = DATA / "swing_cases"
NAMES = sorted(path.stem for path in CASES.glob("*.toml"))


def edited(tmp_path, name, *changes):
    text = (CASES / f"{name}.toml").read_text()
    for old, new in changes:
        text, count = re.subn(old, new, text, flags=re.DOTALL)
        assert count
    path = tmp_path / "case.toml"
    path.write_text(text)
    return path


def assert_matches(answer, expected):
    for key, value in expected.items():
        if key == "steps":
            for step, expected_step in zip(answer[key], value, strict=True):
                assert_matches(step, expected_step)
        elif isinstance(value, dict):
            assert_matches(answer[key], value)
        elif key.endswith("_t"):
            assert answer[key] == pytest.approx(value, rel=0.005, abs=0.2), key
        else:
            assert answer[key] == pytest.approx(value, rel=1e-4, abs=0.006), key


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("coefficients", ["given", "default"])
def test_case(tugcast, tmp_path, name, coefficients):
    """The cases' tables were made from the default models, so the defaults must agree too."""
    changes = [(r"\[coefficients.*", "")] if coefficients == "default" else []
    answer = tugcast("swing", edited(tmp_path, name, *changes), "--json").json
    assert_matches(answer, json.loads((CASES / f"{name}.json").read_text()))
    for end in ("fore", "aft"):
        parts = answer[end]["peak"]["split_t"]
        assert sum(parts.values()) == pytest.approx(answer[f"{end}_peak_t"], abs=0.005)


def test_turning_in_a_current_moves_the_peaks_as_worked_by_hand():
    """A free ship simulated in time, outside Tugcast, needs 55.6 and 108.8 t."""
    case = tomllib.loads((ROOT / "config" / "swing.toml").read_text())
    del case["vessel"]["bow_thruster_kw"]
    case["swing"]["start_heading_deg"] = 0
    case["method"] = {"engine_takes_surge": False}
    case["conditions"] |= {"wind_kn": 0, "current_kn": 1, "current_to_deg": 180}
    answer = swing_case(SwingCase.model_validate(case))
    assert [answer["fore_peak_t"], answer["aft_peak_t"]] == pytest.approx([55.2, 108.7], abs=0.1)
    assert answer["fore"]["peak"]["split_t"]["turning_in_current"] > 10


def test_the_margin_does_not_vanish_where_a_thruster_is_at_its_limit(tugcast, tmp_path):
    """The bow takes 43.8 t, and its thruster gives 45 t. A fifth more is 7.6 t over that."""
    case = edited(tmp_path, "calm-full", (r"\[swing]", "bow_thruster_t = 60\n[swing]"))
    answer = tugcast("swing", case, "--json").json
    assert answer["fore_peak_t"] == 0
    assert answer["fore"]["required_pull_t"] == pytest.approx(7.6, abs=0.11)


def test_split_of_a_calm_swing_is_inertia_and_drag(tugcast):
    """The published calm case is inertia alone, 22.135 t; the full one adds only the drag."""
    printed = tugcast("swing", CASES / "calm-full.toml").out
    for cause, tonnes in {
        "wind": 0,
        "inertia": 22.1,
        "rotation drag": 21.7,
        "thrusters": 0,
    }.items():
        assert re.search(rf"{cause} +{tonnes:.1f} +{tonnes:.1f}", printed)


def test_peaks_in_each_direction(tugcast):
    steps = json.loads((CASES / "thruster-and-gust.json").read_text())["steps"]
    answer = tugcast("swing", CASES / "thruster-and-gust.toml", "--json").json
    surge_t = max((s["fore_pull_t"] ** 2 - s["fore_y_t"] ** 2) ** 0.5 for s in steps)
    for end in ("fore", "aft"):
        sides = [step[f"{end}_y_t"] for step in steps]
        # The wind stays abaft the beam, so the tugs only ever hold the ship back.
        assert answer[end]["peak"]["by_direction_t"] == pytest.approx(
            {"to_port": max(sides), "to_starboard": -min(sides), "ahead": 0, "astern": surge_t},
            abs=0.2,
        )


def test_engine_takes_surge(tugcast, tmp_path):
    case = edited(
        tmp_path, "thruster-and-gust", (r"\[method]", "[method]\nengine_takes_surge=true")
    )
    assert tugcast("swing", case, "--json").json["aft_peak_t"] == pytest.approx(60.035, abs=0.05)


@pytest.mark.parametrize(("gust_kn", "design_kn"), [(30, 22 * 1.26), (40, 40 * 0.88)])
def test_forecast_gust_counts_where_it_gives_more(tugcast, tmp_path, gust_kn, design_kn):
    case = edited(tmp_path, "thruster-and-gust", ("wind_kn", f"gust_kn = {gust_kn}\nwind_kn"))
    assert tugcast("swing", case, "--json").json["design_wind_kn"] == pytest.approx(design_kn)


def test_full_method_takes_the_first_branch_for_a_full_hull(tugcast, tmp_path):
    case = edited(tmp_path, "full-hull-published", ('"published"', '"full"'))
    flatness = 58 / 20.8
    expected = 1 + (0.413 + 0.0192 * flatness + 0.00554 * flatness**2) / (25 / 20.8 - 1) ** 0.82
    factor = tugcast("swing", case, "--json").json["shallow_water_factor"]
    assert factor == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("depth_m", "too_shallow"), [(14.175, False), (14.17, True), (9, True)])
def test_no_answer_below_the_least_clearance(tugcast, tmp_path, depth_m, too_shallow):
    case = edited(tmp_path, "calm-full", ("depth_m = 16.2", f"depth_m = {depth_m}"))
    answer = tugcast("swing", case, "--json").json
    assert (answer["too_shallow"], answer["fore_peak_t"] is None) == (too_shallow, too_shallow)
    assert ("too shallow" in tugcast("swing", case).out) == too_shallow


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("wind_kn = 0\n", ""), "conditions.wind_kn: is missing"),
        (("wind_kn = 0", "wind_kn = nan"), "conditions.wind_kn: is nan"),
        (("155000", "255000"), "block coefficient"),
        (
            (r", 170, 180]\ncx = \[0.55", ", 180]\ncx = [0.55"),
            "coefficients.wind: the lists differ",
        ),
        (("fore_tug_x_m = 157.5", "fore_tug_x_m = 340"), "beyond the ship's end"),
    ],
)
def test_bad_case(tugcast, tmp_path, change, message):
    assert message in tugcast("swing", edited(tmp_path, "calm-full", change)).refusal


def test_a_case_in_a_legacy_encoding_says_so(tugcast, tmp_path):
    path = tmp_path / "case.toml"
    path.write_bytes("# Göteborg\n".encode("cp1252") + (CASES / "calm-full.toml").read_bytes())
    assert "Windows-1252" in tugcast("swing", path, "--json").json["warnings"][0]
