import csv
import json
import math

import pytest

from support.paths import DATA
from tugcast import calculators as calc
from tugcast.calculators.steering import regressions
from tugcast.calculators.steering.fleet import EscortTug, escort_cover
from tugcast.errors import InputError


@pytest.fixture(scope="module")
def reference():
    return json.loads((DATA / "reference_values.json").read_text())["steering"]


def demand(**given):
    return calc.estimate_steering_demand(calc.SteeringDemandCase(**given))


def steering(pull_t, speed_kn):
    case = calc.SteeringPullCase(bollard_pull_t=pull_t, tug_speed_kn=speed_kn)
    return calc.estimate_steering_pull(case)


def positive_or_none(force_t):
    return pytest.approx(force_t, abs=1e-4) if force_t > 0 else None


def test_models_1_and_2_match_and_a_negative_force_is_withheld(reference):
    for row in reference["model1_2"]:
        case = calc.BollardPullCase(
            tug_type={1: "Voith", 2: "ASD"}[row["type_code"]],
            **{f"{name}_m": row[name] for name in ("length", "beam", "depth", "draft")},
            tug_speed_kn=row["speed"],
            main_power_hp=row["bhp"],
            year_built=row["year"],
            model_2=True,
        )
        answer = calc.estimate_bollard_pull(case)
        assert answer.bollard_pull_t == pytest.approx(row["model1_bp"])
        assert answer.unreliable_steering_pull_t == positive_or_none(row["model2_tsp"])
        assert "as printed, unreliable" in answer.warnings[-1]


def test_a_small_old_tug_gets_no_pull_and_says_why():
    case = calc.BollardPullCase(
        tug_type="asd", length_m=15, beam_m=5, draft_m=2, main_power_kw=300, year_built=1950
    )
    answer = calc.estimate_bollard_pull(case)
    assert (answer.bollard_pull_t, answer.unreliable_steering_pull_t) == (None, None)
    assert "1981 to 2017" in answer.warnings[-2]
    assert "no positive pull" in answer.warnings[-1]
    assert len(answer.assumptions) == 2


def test_model_3_and_its_ceiling(reference):
    for row in reference["model3"]:
        assert steering(row["bp"], row["tug_speed"]).steering_pull_t == pytest.approx(row["tsp"])
    for row in reference["model3_ceiling"]:
        assert steering(70, row["tug_speed"]).ceiling_t == pytest.approx(row["tsp"])


@pytest.mark.parametrize(
    ("pull_t", "speed_kn", "words"),
    [
        (70, 10, "not the speed of the escort"),
        (108, 13, "add their steering pulls"),
        (10, 12, "no positive steering pull"),
        (40, 17, "times its bollard pull"),
    ],
)
def test_model_3_warns_where_it_misleads(pull_t, speed_kn, words):
    assert words in steering(pull_t, speed_kn).warnings[-1]
    assert not steering(70, 13).warnings


def test_the_three_forms_of_model_4(reference):
    for row in reference["demand"]:
        for form in ("printed", "restored", "power_law"):
            force_t = regressions.demand_t(row["dwt"], row["speed"], row["rudder"], form)
            assert force_t == pytest.approx(row[form], abs=2e-3)


def test_the_default_form_fits_the_table_of_rudder_forces(shared, reference):
    with (shared / "calculators" / "tanker_rudder_forces.csv").open() as file:
        misses = [
            regressions.demand_t(*(float(row[key]) for key in ("dwt_t", "speed_kn", "rudder_deg")))
            - float(row["corrected_t"])
            for row in csv.DictReader(file)
        ]
    assert math.hypot(*misses) / 48**0.5 == pytest.approx(
        reference["fit_power_law"]["rmse"], abs=1e-4
    )


def test_a_small_ship_is_flagged_and_never_given_a_negative_demand():
    answer = demand(dwt_t=10_000, rudder_deg=10)
    assert answer.demand_t == pytest.approx(16.57398)
    assert (answer.forms.printed_t, answer.forms.restored_t) == (None, None)
    assert (answer.tug_count, answer.bollard_pull_each_t) == (1, 32)
    assert "100,000 to 300,000" in answer.warnings[0]
    with pytest.raises(InputError, match="power_law"):
        demand(dwt_t=10_000, rudder_deg=10, form="restored")


def test_tugs_in_tandem(reference):
    for row in reference["tandem"]:
        answer = demand(demand_t=row["demand_t"], tug_speed_kn=row["tug_speed_kn"])
        assert (answer.tug_count, answer.bollard_pull_each_t) == pytest.approx(
            (row["tugs"], row["bp_each_t"])
        )
    for row in reference["inversion"]:
        answer = demand(demand_t=row["tsp"], tug_speed_kn=row["tug_speed"])
        alone_t = answer.bollard_pull_each_t if answer.tug_count == 1 else None
        assert alone_t == pytest.approx(row["bp"])


def test_sizing_warns_near_the_ceiling_and_below_10_knots():
    assert "ceiling of 119 t" in demand(demand_t=118, tug_speed_kn=13).warnings[0]
    assert "too low" in demand(dwt_t=1e5, ship_speed_kn=6).warnings[0]


def test_the_chart_of_demand_has_a_line_for_each_speed():
    lines = {each.label: each for each in demand(dwt_t=200_000).charts[0].series}
    assert (lines["10 kn"].y[0], lines["10 kn"].y[-1]) == pytest.approx((120.4, 222.2594))
    assert lines["6 kn"].y[0] == pytest.approx(120.4 * 0.36)
    assert lines["This ship"].x == (200,)


FLEET = [
    EscortTug("Big", 95, "cycloidal", certified_steering_t=150),
    EscortTug("Middle", 70, "azimuth", speed_kn=13),
    EscortTug("Small", 50, "azimuth", speed_kn=13),
    EscortTug("Screw", 80, "classic"),
    EscortTug("Launch", 15, "azimuth"),
    EscortTug("Slow", 60, "azimuth", speed_kn=10),
]


@pytest.mark.parametrize(
    ("dwt_t", "rudder_deg", "alone", "team"),
    [
        (100_000, 15, ("Big", "Middle"), ("Middle",)),  # 86 t
        (100_000, 25, ("Big",), ("Big",)),  # 120 t
        (300_000, 15, (), ("Middle", "Small")),  # 159 t
        (300_000, 25, (), ("Big", "Middle")),  # 222 t
    ],
)
def test_the_fewest_tugs_with_least_to_spare_escort(dwt_t, rudder_deg, alone, team):
    cover = escort_cover(dwt_t, FLEET, rudder_deg=rudder_deg)
    assert (cover.alone, cover.team) == (alone, team)
    assert cover.team_steering_t >= cover.demand_t


def test_unfit_tugs_are_not_counted_and_a_weak_fleet_gives_no_team():
    cover = escort_cover(300_000, FLEET[1:])
    assert [each.steering_t for each in cover.ratings] == pytest.approx(
        [100.58, 69.12, None, None, None]
    )
    assert cover.team == escort_cover(300_000, []).team == ()
    assert escort_cover(300_000, FLEET, most_tugs=1).team == ()


def test_a_tug_of_unknown_speed_gets_the_least_that_any_speed_gives():
    least_t = min(steering(70, tenths / 10).steering_pull_t for tenths in range(100, 161))
    for speed_kn in (None, 11):
        (rating,) = escort_cover(1e5, [EscortTug("A", 70, speed_kn=speed_kn)]).ratings
        assert least_t - 0.02 < rating.steering_t <= least_t


def test_a_slow_escort_is_credited_no_more_than_a_real_certificate_gives():
    boxer = [EscortTug("Boxer", 68, certified_steering_t=148)]
    for speed_kn, certified_t in {6: 90, 8: 125, 10: 148, 12: 160}.items():
        (rating,) = escort_cover(1e5, boxer, speed_kn=speed_kn).ratings
        assert 0.9 * certified_t < rating.steering_t <= certified_t


@pytest.mark.parametrize("dwt_t", [0, -1, math.nan, math.inf])
def test_an_escort_needs_a_real_deadweight(dwt_t):
    with pytest.raises(InputError, match="deadweight"):
        escort_cover(dwt_t, FLEET)
