"""`tugcast verify` on two files, whose errors are known because the tests put them there."""

import csv
import json
from datetime import date

import numpy as np
import pytest

from support.builders import towards
from support.wind_files import clock, forecasts_text, readings_text
from tugcast.errors import InputError
from tugcast.track_record import trials
from tugcast.track_record.verify import verify_forecasts
from tugcast.track_record.wording import worth_taking

pytestmark = pytest.mark.slow

HOURS = np.arange(0, 30 * 24, 3)
WIND_KN = 7 + (HOURS * 7 % 41) / 4
FEW = slice(8)


@pytest.fixture
def files(port):
    """Writes the two files, and gives the arguments of `verify_forecasts`."""
    port.add("[method]\nreversal_t = 500")

    def write(forecasts=None, observed=None):
        port.write("past.csv", forecasts or forecasts_text(HOURS, WIND_KN))
        port.write("seen.csv", observed or readings_text(HOURS, WIND_KN))
        return port.file, port.folder / "past.csv", port.folder / "seen.csv"

    return write


@pytest.fixture
def verify(tugcast):
    def call(paths, *more):
        return tugcast("verify", paths[0], "--forecasts", paths[1], "--observed", paths[2], *more)

    return call


def test_bias_and_error_by_lead_day(files):
    hours, wind_kn = HOURS[FEW], WIND_KN[FEW]
    day_1 = forecasts_text(hours, wind_kn - 3, lead_h=24)
    day_2 = forecasts_text(hours, wind_kn + np.resize([4, -4], 8), lead_h=25)
    record = verify_forecasts(*files(day_1 + day_2.partition("\n")[2]))
    found = [(d.lead_day, d.forecasts, d.bias_kn, d.error_kn) for d in record.by_lead_day]
    assert found == [(1, 8, -3, 3), (2, 8, 0, 4)]
    assert (record.overall.bias_kn, record.overall.error_kn) == (-1.5, round(12.5**0.5, 2))


def test_the_replay_orders_what_a_run_does_and_judges_it_by_the_measured_wind(files, port):
    """Tugs for 10 kn hold 11 kn, but not 38 kn, which has 14 times the force."""
    port.wind(towards(10, 210))
    port.current(1e-7)
    paths = files(forecasts_text([0, 1], 10), readings_text([0, 1], [11, 38]))
    overall = verify_forecasts(*paths).overall
    movement = port.movement()
    assert overall.mean_tugs == movement["fore"]["tug_count"] + movement["aft"]["tug_count"]
    assert (overall.enough_share, overall.strong_wind_enough_share) == (0.5, 0)


def test_a_forecast_that_reads_low_gets_the_least_allowance_that_does(files, verify, port):
    paths = files(observed=readings_text(HOURS, WIND_KN + 12))
    settings, out = port.file.read_bytes(), port.folder / "out"
    record = verify(paths, "--json", "--out", out).json
    suggested, present = record["suggested"], record["present"]
    shares = {choice["allowance_kn"]: choice["enough_share"] for choice in record["choices"]}
    assert present["enough_share"] < 0.95 <= suggested["enough_share"]
    assert shares[suggested["allowance_kn"] - 1] < 0.95
    # With 19.3 kn, the order's wind is the measured wind's gust in every hour.
    assert 8 < suggested["allowance_kn"] < 20
    assert suggested["allowance_kn_per_day"] == 0.5
    cost = suggested["mean_tugs"] - present["mean_tugs"]
    assert 0 < suggested["extra_tugs"] == pytest.approx(cost, abs=0.002)
    assert port.file.read_bytes() == settings
    assert json.loads((out / "track-record.json").read_text()) == record
    with (out / "allowances.csv").open() as file:
        assert [float(row["enough_share"]) for row in csv.DictReader(file)] == [*shares.values()]


def test_the_earlier_halfs_fit_never_sees_the_later_half(files):
    record = verify_forecasts(*files(observed=readings_text(HOURS, WIND_KN + 14 * (HOURS >= 360))))
    later = record.later_half
    assert (later.first_day, later.allowance_kn) == (date(2030, 6, 16), 0)
    assert later.enough_share < 0.7 < later.earlier_enough_share == 1
    assert record.suggested.allowance_kn > 8
    assert "fell short in the later half" in " ".join(record.warnings)


def test_a_saving_is_offered_only_if_it_holds_in_strong_wind(files):
    exact = verify_forecasts(*files())
    assert (exact.suggested.allowance_kn, exact.overall.enough_share) == (0, 1)
    assert worth_taking(exact) == exact.suggested

    light_kn = WIND_KN / 2
    squalls_kn = np.where(np.arange(HOURS.size) % 30, light_kn, 30)
    paths = files(forecasts_text(HOURS, light_kn), readings_text(HOURS, squalls_kn))
    squally = verify_forecasts(*paths)
    assert (squally.suggested.allowance_kn, worth_taking(squally)) == (0, None)
    assert "100% of its orders fell short. Do not lower" in " ".join(squally.warnings)


def test_too_little_data_is_scored_but_nothing_is_suggested(files, verify):
    paths, days = files(), ("--from", "2030-06-03", "--to", "2030-06-04")
    record = verify(paths, *days, "--json").json
    assert (record["first_day"], record["last_day"]) == ("2030-06-03", "2030-06-04")
    assert (record["suggested"], record["later_half"]) == (None, None)
    printed = " ".join(verify(paths, *days).out.split())
    assert "16 hours on 2 days, which is too little" in printed
    assert "allowance_kn" not in printed


@pytest.mark.parametrize(
    ("forecast_deg", "measured_deg", "said"),
    [(30, "", "the forecast's is taken"), ("", 30, "the measured one"), ("", "", "all are tried")],
)
def test_a_missing_direction_is_borrowed_and_that_is_said(files, forecast_deg, measured_deg, said):
    def record(*from_deg):
        hours, wind_kn = HOURS[FEW], WIND_KN[FEW]
        forecasts = forecasts_text(hours, wind_kn, from_deg[0])
        return verify_forecasts(*files(forecasts, readings_text(hours, wind_kn + 12, from_deg[1])))

    lacking = record(forecast_deg, measured_deg)
    assert said in " ".join(lacking.warnings)
    if forecast_deg or measured_deg:
        assert lacking.overall == record(30, 30).overall


def test_a_dead_sensor_is_not_a_calm_that_flatters_the_forecast(files):
    hours = np.arange(24)
    wind_kn = 20 + hours % 5
    paths = files(forecasts_text(hours, wind_kn), readings_text(hours, wind_kn * (hours < 14)))
    record = verify_forecasts(*paths)
    assert (record.overall.forecasts, record.overall.bias_kn) == (14, 0)
    assert "10 are set aside because it read zero" in " ".join(record.assumptions)


@pytest.mark.parametrize(
    ("header", "cell", "lead_day"),
    [("lead (h)", "30", 2), ("Run time UTC", clock(-50), 3), ("remark", "x", 1)],
)
def test_other_ways_to_give_the_lead(files, header, cell, lead_day):
    text = f"time (UTC),wind_speed (m/s),{header}\n{clock(0)},5,{cell}\n"
    record = verify_forecasts(*files(text))
    assert [day.lead_day for day in record.by_lead_day] == [lead_day]
    assert ("all of it counts as day 1" in " ".join(record.assumptions)) == (lead_day == 1)


def test_a_high_anemometer_is_brought_to_10_m(files):
    """A logarithmic profile over water has about 10% more wind at 30 m."""
    observed = "Anemometer height: 30 m\n" + readings_text([0], [22])
    bias_kn = verify_forecasts(*files(forecasts_text([0], [20]), observed)).overall.bias_kn
    assert bias_kn == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(
    ("forecasts", "more", "said"),
    [
        (forecasts_text([9000], [5]), (), "No forecast has a usable reading"),
        (forecasts_text([0], [5], lead_h=-1), (), "were issued after their time"),
        (forecasts_text([0], [5]).replace(" (kn)", ""), (), "has no units. Set units.wind"),
        (forecasts_text([0], [5]).replace(" (UTC)", ""), (), "as --set forecasts.KEY=VALUE"),
        (forecasts_text([0, 0], [5, 6]), (), "gives a second value"),
        (None, ("--from", "2031"), "nothing in the days that were asked for"),
        (None, ("--target", "100"), "from 50 to 99.9%"),
    ],
)
def test_refusals_name_their_cause(files, verify, forecasts, more, said):
    assert said in " ".join(verify(files(forecasts), *more).refusal.split())


def test_the_two_files_go_together(files, tugcast):
    port_file, forecasts, observed = files()
    assert "--observed" in tugcast("verify", port_file, "--forecasts", forecasts).refusal
    with pytest.raises(InputError, match=r"absent\.csv: it cannot be opened"):
        verify_forecasts(port_file, port_file.with_name("absent.csv"), observed)
    with pytest.raises(InputError, match="target_share is 95"):
        verify_forecasts(port_file, forecasts, observed, target_share=95)


def test_icelands_first_half_holds_in_its_second(shared, port, monkeypatch):
    """With one ship and a small sample. docs/validation.md has the result for the demo's ships."""
    monkeypatch.setattr(trials, "_TRIALS", 2000)
    folder = shared / "wind-records" / "iceland"
    record = verify_forecasts(port.file, folder / "forecasts.csv", folder / "observed.csv")
    assert (record.overall.forecasts, record.days) == (23_280, 365)
    assert record.later_half.enough_share >= 0.93


def test_a_setting_goes_to_the_file_that_needs_it(files, verify):
    """The two files meet only if each is read in its own zone."""
    bare = readings_text([2], [20]).replace(" (UTC)", "")
    said = verify(files(forecasts_text([0], [20]), bare), "--set=timezone=Etc/GMT-2", "--json")
    assert said.json["overall"]["forecasts"] == 1
    paths = files(forecasts_text([2], [20]).replace(" (UTC)", ""), readings_text([0], [20]))
    assert "put forecasts. or observed." in verify(paths, "--set=timezone=Etc/GMT-2").refusal
    said = verify(paths, "--set=forecasts.timezone=Etc/GMT-2", "--json")
    assert said.json["overall"]["forecasts"] == 1
