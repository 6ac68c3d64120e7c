"""Orders for the forecast's error. Expected pulls come from single swings in steady wind."""

import math
from datetime import timedelta

import netCDF4
import numpy as np
import pytest

import measured_wind
from support.builders import GOOD_BOOKING, START, VESSELS, by_time, said, towards
from tugcast.errors import InputError
from tugcast.planning.single_swing import swing_case
from tugcast.port.swing_case import SwingCase

BREATH, ENDS = 1e-7, ("fore", "aft")
SHIP = dict(zip(*(line.split(",") for line in VESSELS.splitlines()), strict=True))


@pytest.fixture
def port(port):
    port.wind(towards(10, 210))
    port.current(BREATH)
    port.add("[method]\nreversal_t = 500")
    return port


def steady(design_kn, from_deg):
    case = {
        "vessel": SHIP,
        "swing": {"start_heading_deg": 0, "angle_deg": 180, "direction": "starboard"},
        "conditions": {"wind_kn": design_kn, "wind_from_deg": from_deg, "depth_m": 16.2}
        | {"current_kn": 0, "current_to_deg": 0},
        "method": {"gust_factor": 1},
    }
    answer = swing_case(SwingCase.model_validate(case))
    return [answer[end]["required_pull_t"] for end in ENDS]


def by_hand(order_kn, from_deg=30):
    winds = [(0, 0), *((order_kn, (from_deg + turn) % 360) for turn in (-20, 0, 20))]
    return pytest.approx(np.max([steady(*wind) for wind in winds], axis=0).tolist(), abs=0.11)


def pulls(movement, kind="advised"):
    return [movement[end][f"{kind}_pull_t"] for end in ENDS]


def counts(movement):
    return [movement[end]["tug_count"] for end in ENDS]


@pytest.mark.parametrize(
    ("mean_kn", "from_deg", "order_kn"),
    [(10, 30, 18), (3, 90, 11), (7, 270, 15), (35, 30, 35 * 1.26)],
)
def test_the_allowance_and_the_gust_factor_are_alternatives(port, mean_kn, from_deg, order_kn):
    port.wind(towards(mean_kn, from_deg + 180))
    movement = port.movement()
    assert pulls(movement) == by_hand(order_kn, from_deg)
    assert pulls(movement, "required") == pytest.approx(steady(1.26 * mean_kn, from_deg), abs=0.11)
    assert pulls(movement, "mean_wind") == pytest.approx(steady(mean_kn, from_deg), abs=0.11)
    assert movement["advised_wind_kn"] == pytest.approx(order_kn, abs=0.06)


def test_lead_counts_from_the_model_run_where_the_file_gives_it(port):
    port.edit("horizon_days = 0.5", "horizon_days = 4\nstart_step_min = 60")
    wind = port.wind(towards(10, 210), hours=range(0, 111, 3))
    port.current(BREATH, hours=range(0, 111, 3))
    port.book(GOOD_BOOKING.replace("06-01 06:00", "06-04 00:00"))
    assert pulls(port.movement()) == by_hand(10 + 8 + 0.5 * 2)
    with netCDF4.Dataset(wind, "a") as dataset:
        issued = dataset.createVariable("forecast_reference_time", "f8")
        issued.setncatts(
            {"standard_name": "forecast_reference_time", "units": dataset["time"].units}
        )
        issued[:] = -48
    assert pulls(port.movement()) == by_hand(10 + 8 + 0.5 * 4)


def test_an_ensemble_adds_the_first_days_allowance_to_its_median(port):
    port.edit("horizon_days = 0.5", "horizon_days = 4\nstart_step_min = 60")
    port.current(BREATH, hours=range(0, 111, 3))
    port.book(GOOD_BOOKING.replace("06-01 06:00", "06-04 00:00"))
    in_the_worst = pytest.approx(steady(25 * 1.26, 30), abs=0.11)
    for speeds_kn, expected in (((9, 12, 10), by_hand(18)), ((9, 25, 10), in_the_worst)):
        winds = by_time([towards(kn, 210) for kn in speeds_kn])
        port.wind(winds, hours=range(0, 111, 3), extra=("number", range(3), {}))
        assert pulls(port.movement()) == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_more_wind_lead_or_allowance_never_lowers_the_advice(port, seed):
    """The wind rises through the hours of the first day, and is the same two days later."""
    rng = np.random.default_rng(seed)
    port.edit("horizon_days = 0.5", "horizon_days = 3\nstart_step_min = 60")
    port.add_vessel_columns(bow_thruster_t=rng.choice([0, 30, 60]), windage_centre_x_m=-20)
    port.current(towards(rng.uniform(0, 1), rng.uniform(0, 360)), hours=range(88))
    port.wind(
        by_time(towards(1, rng.uniform(0, 360)) * (0.1 + 2 * (np.arange(88) % 48).clip(0, 20))),
        hours=range(88),
    )
    times = [START + timedelta(hours=h + later) for later in (0, 48) for h in range(1, 20, 3)]
    port.book(*(f"B{n},Meridian Star,{t:%F %R},main,0,180,port" for n, t in enumerate(times)))
    port.add("[order]\nallowance_kn = 4")
    advised = []
    for _ in range(2):
        movements = port.run()["movements"]
        advised.append([pulls(movement) for movement in movements])
        assert (np.array(advised[-1]) >= [pulls(m, "required") for m in movements]).all()
        port.write("port.toml", port.file.read_text().replace("_kn = 4", "_kn = 9"))
    by_allowance_lead_wind = np.reshape(advised, (2, 2, -1, 2))
    for axis in range(3):
        assert np.diff(by_allowance_lead_wind, axis=axis).min() >= 0
        assert np.diff(by_allowance_lead_wind, axis=axis).max() > 0


def test_the_named_tugs_cover_the_advice_or_else_come_as_near_as_they_can(port):
    port.tugs(100, 100, 100)
    fore_t, aft_t = pulls(movement := port.movement())
    assert (movement["status"], counts(movement)) == ("adequate", [1, 1])
    assert movement["wind_limit"]["mean_kn"] >= 18 / 1.26
    assert max(pulls(movement, "required")) < 66 < min(fore_t, aft_t)

    port.tugs(66, 66, 10)
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["status"], movement["cause"], sum(counts(movement))) == (
        "marginal",
        "weather",
        3,
    )
    lacks_t = round(fore_t + aft_t - 142, 1)
    assert (movement["advice_shortfall"], movement["shortfall"]) == (
        {"pull_t": lacks_t, "tugs": 1},
        None,
    )
    assert f"safer with {math.ceil(lacks_t)} t and 1 tug more." in run["alerts"][0]["message"]
    assert {(w["status"], w["tug_count"]) for w in movement["windows"]} == {("marginal", 3)}
    (hire,) = [way for way in movement["ways_out"] if way["kind"] == "hire"]
    port.tugs(66, 66, 10, *[hire["hire_pull_t"]] * hire["hire_tugs"])
    assert port.movement()["status"] == "adequate"


@pytest.mark.parametrize("limit_s", [0, 10])
def test_one_ships_advice_never_takes_the_tugs_that_another_requires(port, limit_s):
    port.add(f"[fleet]\ntime_limit_s = {limit_s}")
    port.book(f"{GOOD_BOOKING},1", f"B2{GOOD_BOOKING[2:]},9", columns=",priority")
    for size, expected in (
        (4, [("marginal", 2), ("marginal", 2)]),
        (5, [("marginal", 3), ("marginal", 2)]),
        (7, [("adequate", 4), ("marginal", 3)]),
    ):
        port.tugs(*[66] * size)
        assert [(m["status"], sum(counts(m))) for m in port.run()["movements"]] == expected


def test_the_old_rule_orders_for_the_forecast_alone(port):
    port.tugs(*[66] * 4)
    assert counts(port.movement()) == [2, 2]
    port.add('[order]\ncover = "forecast"')
    run = port.run()
    (movement,) = run["movements"]
    assert (counts(movement), pulls(movement)) == ([1, 1], pulls(movement, "required"))
    assert "no allowance" in run["basis"]


@pytest.mark.parametrize(
    ("ship", "out", "toml", "expected"),
    [
        ("container,250,200,200", "", "", [1, 1]),
        ("container,249,200,200", "", "", [0, 0]),
        ("container,249,200,200", "", "min_tugs = 1", [0, 1]),
        ("container,250,200,200", "", "min_tugs = 0", [0, 0]),
        ("container,250,200,200", "", '[[vessel_class]]\ntype = "container"\nmin_tugs = 1', [0, 1]),
        ("container,250,200,200", "", '[[vessel_class]]\ntype = "tanker"\nmin_tugs = 1', [1, 1]),
        ("container,250,200,200", "", '[order]\ncover = "forecast"', [0, 0]),
        ("cruise,300,200,200", "", "", [0, 0]),
        ("ferry,250,200,200", "stern", "", [1, 1]),
        ("general_cargo,100,,", "", "", [0, 1]),
        ("general_cargo,100,9,", "", "", [0, 0]),
        ("general_cargo,100,9,", "bow", "", [0, 1]),
        ("general_cargo,99,,", "", "", [0, 0]),
    ],
)
def test_custom_advises_a_least_number_unless_the_port_has_its_own(port, ship, out, toml, expected):
    port.wind(BREATH)
    port.add(f"engine_takes_surge = true\nignore_below_t = 20\n{toml}")
    port.write(
        "vessels.csv",
        f"name,draft_m,type,loa_m,bow_thruster_t,stern_thruster_t\nMeridian Star,6,{ship}",
    )
    port.book(f"{GOOD_BOOKING},{out}", columns=",thrusters_out")
    movement = port.movement()
    assert (movement["status"], counts(movement)) == ("adequate", expected)
    is_custom = any(expected) and ("min_tugs" not in toml or "tanker" in toml)
    assert ("assumed from three ports" in said(movement)) == is_custom


def test_a_fleet_that_lacks_the_customary_tug_is_only_marginal(port):
    port.add("engine_takes_surge = true")
    port.add_vessel_columns(bow_thruster_t=300)
    port.tugs(100)
    movement = port.movement()
    assert (movement["status"], counts(movement)) == ("marginal", [0, 1])
    assert movement["advice_shortfall"]["tugs"] == 1
    assert "advised 2 tugs in any weather" in movement["reason"]


def test_a_classes_minimums_are_required(port):
    port.add("[[vessel_class]]\nmin_loa_m = 300\nmin_tugs = 3\nmin_pull_t = 310")
    port.tugs(100, 100, 100, 20, 10)
    movement = port.movement()
    assert sum(pulls(movement, "named")) == 310
    assert "The port's minimum is 3 tugs and 310 t in all." in movement["reason"]
    assert {w["tug_count"] for w in movement["windows"]} == {4}
    port.book(f"{GOOD_BOOKING},T0/T1/T2", columns=",ordered_tugs")
    assert port.movement()["placed"]["enough"] is False
    port.tugs(100, 100, 100)
    movement = port.movement()
    assert (movement["status"], movement["cause"]) == ("inadequate", "fleet")
    assert (movement["shortfall"], movement["short_in"]) == ({"pull_t": 10, "tugs": 1}, None)
    port.edit("min_tugs = 3", "min_tugs = 7")
    with pytest.raises(InputError, match=r"vessel_class\[1\].min_tugs do not fit"):
        port.run()


@pytest.mark.parametrize(("more_t", "short_in"), [(0.1, "gusts"), (-0.2, "mean_wind")])
def test_an_inadequate_swing_says_whether_the_mean_wind_is_too_much(port, more_t, short_in):
    port.wind(towards(25, 210))
    port.tugs(*(pull_t + more_t for pull_t in steady(25, 30)))
    movement = port.movement()
    assert (movement["status"], movement["short_in"]) == ("inadequate", short_in)
    assert ("short only in the gusts" in movement["reason"]) == (short_in == "gusts")


@pytest.mark.parametrize(
    ("order", "enough", "meets_advice"),
    [("T0/T1/T2/T3", True, True), ("T0/T1", True, False), ("2", True, False), ("1", False, False)],
)
def test_a_placed_order_is_checked_against_both(port, order, enough, meets_advice):
    port.tugs(*[66] * 4)
    port.book(f"{GOOD_BOOKING},{order}", columns=",ordered_tugs")
    placed = port.movement()["placed"]
    assert (placed["enough"], placed["meets_advice"]) == (enough, meets_advice)


@pytest.mark.slow
@pytest.mark.parametrize(("site", "every"), [("coruna", 5), ("boston", 3)])
def test_orders_hold_in_measured_wind(shared, site, every):
    """On a sample of the hours. The default was chosen on these records: this guards the code."""
    port = measured_wind.demo_port()
    record = measured_wind.read_record(shared / "wind-records", site, every)
    enough, in_strong_wind, tugs = measured_wind.figures(port, record, "advice")
    bare = measured_wind.figures(port, record, "forecast")
    assert enough >= 0.98
    assert in_strong_wind >= 0.88 > bare[1]
    assert tugs - bare[2] <= 0.9


def test_bookings_that_share_a_basins_wind_get_what_each_would_alone(port):
    hours = np.arange(15)
    wind = [[towards(8 + hour + 3 * member, 20 * hour) for hour in hours] for member in range(3)]
    port.wind(np.array(wind).T[..., None, None], extra=("member", [0, 1, 2], {}))
    rows = [
        f"B{n},Meridian Star,2030-06-01 {time},main,{heading_deg},180,"
        for n, (time, heading_deg) in enumerate((("02:07", 10), ("06:00", 100), ("10:33", 250)))
    ]

    def figures(*rows):
        port.book(*rows)
        keys = [
            "wind_kn",
            *(f"{e}_{k}_pull_t" for e in ("fore", "aft") for k in ("required", "advised")),
        ]
        return port.cycle().movements[keys].to_numpy().tolist()

    assert figures(*rows) == [figures(row)[0] for row in rows]
