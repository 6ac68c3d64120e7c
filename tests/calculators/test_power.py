import json
from statistics import fmean

import pytest

import real_tugs
from support.paths import DATA, ROOT
from tugcast import calculators as calc
from tugcast.calculators import engines


@pytest.fixture(scope="module")
def reference():
    return json.loads((DATA / "reference_values.json").read_text())


def power(**given):
    return calc.estimate_power(calc.PowerCase(**given))


@pytest.mark.parametrize(
    ("drive", "spellings"),
    [
        ("azimuth", ["ASD 2810", "Z-drive", "tractor_z", "RotorTug", "twin screw ASD"]),
        ("cycloidal", ["Voith", "VSP", "Voith tractor", "cycloid"]),
        ("classic", ["Conventional", "twin-screw", "Single screw, Kort nozzle"]),
        (None, [None, "", "diesel", "harbour"]),
    ],
)
def test_drives_are_known_by_their_usual_names(drive, spellings):
    assert {engines.drive_named(text) for text in spellings} == {drive}


def test_power_from_pull_and_back(reference):
    for row in reference["power"]["from_pull"]:
        assert power(drive=row["type"], bollard_pull_t=row["pull"]).main_power_kw == pytest.approx(
            row["kw"]
        )
        assert power(drive=row["type"], main_power_kw=row["kw"]).estimated_pull_t == pytest.approx(
            row["pull"]
        )


def test_power_from_hull_and_speed_yields_to_a_larger_one_from_pull(reference):
    for row in reference["power"]["from_speed"]:
        hull = {f"{name}_m": row[name] for name in ("length", "beam", "draft")}
        hull |= {"drive": row["type"], "tug_speed_kn": row["speed"]}
        assert power(**hull).main_power_kw == pytest.approx(row["kw"])
        assert "Give the bollard pull too" in power(**hull).warnings[0]
        assert power(**hull, bollard_pull_t=10).main_power_kw == pytest.approx(row["kw"])
        assert power(**hull, bollard_pull_t=60).main_power_kw > 3300


def test_generators_fuel_and_co2(reference):
    for row in reference["power"]["electric"]:
        assert power(drive="asd", main_power_kw=row["main_kw"]).generator_kw == pytest.approx(
            row["kw"]
        )
    for row in reference["power"]["fuel"]:
        answer = power(drive="asd", main_power_kw=row["main_kw"], load=row["load"])
        assert (answer.fuel_kg_h, answer.co2_kg_h) == pytest.approx(
            (row["fuel_kg_h"], row["co2_kg_h"])
        )


def test_nothing_is_negative_where_the_lines_cross_zero():
    assert engines.main_power_kw(1, "azimuth") == 0
    assert engines.bollard_pull_t(5, "classic") == engines.bollard_pull_t(0, "azimuth") == 0


@pytest.mark.parametrize(
    ("key", "check"),
    [
        ("model1", "Bollard pull from particulars"),
        ("model3", "Steering pull from pull and speed"),
        ("power_from_pull", "Main power from pull"),
        ("power_from_speed", "Main power from hull and speed"),
        ("electric", "Generator power"),
    ],
)
def test_errors_on_real_tugs_are_those_found_independently(shared, reference, key, check):
    tugs = shared / "calculators" / "real_tugs.csv"
    errors = real_tugs.errors_percent(tugs, real_tugs.CHECKS[check])
    expected = reference["real_tug_checks"][key]
    assert len(errors) == expected["n"]
    assert fmean(map(abs, errors)) == pytest.approx(expected["mean_abs_pct"], abs=0.01)


def test_the_manual_gives_the_errors_as_measured(shared):
    manual = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert "\n".join(real_tugs.table(shared / "calculators" / "real_tugs.csv")) in manual
