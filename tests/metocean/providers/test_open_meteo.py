"""Open-Meteo, and the port that `tugcast init` writes for it."""

import json
import re
import sys
import tomllib
from datetime import UTC, datetime, timedelta

import pytest

from support.builders import KNOT, START, said
from support.open_meteo import OpenMeteoStandIn
from support.paths import ROOT
from tugcast.metocean.providers.base import GiveUpError
from tugcast.metocean.providers.download import Downloader
from tugcast.port.loading import read_settings
from tugcast.run import run_cycle

pytestmark = pytest.mark.slow

ENTRY = 'provider = "open-meteo"'


@pytest.fixture
def meteo(port):
    """The test port takes all its forecasts from a stand-in, whose wind was run 6 h ago."""
    with OpenMeteoStandIn() as server:
        for model in ("ecmwf_ifs", "ecmwf_ifs025_ensemble"):
            server.publish_run(model, START - timedelta(hours=6))
        server.publish_run("meteofrance_currents", START - timedelta(hours=24))
        port.edit('[[forecast]]\nprovides = ["current"]\nfiles = "current*.nc"', "")
        entry = f'["wind", "current", "level"]\n{ENTRY}\nurl = "{server.url}"\nretry_wait_s = 0'
        port.edit('["wind"]\nfiles = "wind*.nc"', entry)
        yield server


def add(port, keys):
    port.edit(ENTRY, f"{ENTRY}\n{keys}")


def later(port, hours):
    return run_cycle(port.file, at=START + timedelta(hours=hours)).result


def ages_h(run):
    return {used["quantity"]: used["age_h"] for used in run["forecasts"]}


def alerts(run):
    return " ".join(alert["message"] for alert in run["alerts"])


def test_it_gives_the_wind_and_the_sea_each_with_its_models_run(port, meteo):
    port.edit("depth_m = 16.2", "depth_m = 16.2\nmean_sea_level_m = 2")
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["wind_kn"], movement["wind_from_deg"]) == (round(6 / KNOT, 1), 210)
    assert movement["design_wind_kn"] == pytest.approx(0.88 * 9 / KNOT, abs=0.1)
    assert (movement["current_kn"], movement["current_to_deg"]) == (round(0.25 / KNOT, 2), 90)
    assert (movement["depth_m"], run["alerts"]) == (18.6, [])
    assert ages_h(run) == {"wind": 6, "gust": 6, "current": 24, "level": 24}
    for words in ("measured from the geoid", "too coarse to show the tide"):
        assert words in said(movement)
    assert {"Open-Meteo.com" in used["credit"] for used in run["forecasts"]} == {True}
    assert {query["timezone"] for query in meteo.queries("/v1/forecast")} == {"GMT"}
    port.run()
    assert len(meteo.requests) == 4


def test_a_run_that_has_only_just_arrived_is_not_yet_counted_on(port, meteo):
    meteo.publish_run("ecmwf_ifs", START - timedelta(hours=6), available=datetime.now(UTC))
    assert ages_h(port.run())["wind"] == 12


def test_a_blend_has_no_run_time_so_its_age_is_an_estimate(port, meteo):
    add(port, 'model = "best_match"')
    run = port.run()
    assert ages_h(run)["wind"] == 12
    assert "does not say when this model was run" in said(run["movements"][0])
    assert ages_h(later(port, 3))["wind"] == 15
    meteo.values["wind_speed_10m"] = 7.0
    assert ages_h(later(port, 4))["wind"] == 12


@pytest.mark.parametrize("record", [b"<html>", b"[]", b'{"last_run_initialisation_time": null}'])
def test_a_damaged_record_of_the_run_costs_only_its_time(port, meteo, record):
    meteo.files["/data/ecmwf_ifs/static/meta.json"] = record
    assert ages_h(port.run())["wind"] == 12


def test_a_model_that_has_stopped_is_refused_though_the_server_answers(port, meteo):
    meteo.publish_run("ecmwf_ifs", START - timedelta(hours=54))
    assert "is 54 h old, over the 48 h" in port.movement()["reason"]


def test_an_ensemble_gives_as_many_members_as_are_asked_for(port, meteo):
    meteo.values["wind_speed_10m"] = lambda lat, member: 6 + member / 2
    add(port, "members = 3")
    movement = port.movement()
    assert movement["wind_kn"] == round(7 / KNOT, 1)
    assert "one hour in every three" in said(movement)
    port.edit("members = 3", 'members = 40\nmodel = "ncep_gefs025"')
    assert "31 members, not 40" in port.movement()["reason"]


def test_each_basin_gets_its_own_series_in_one_request(port, meteo):
    meteo.values["wind_speed_10m"] = lambda lat, member: 6 if lat < 50.1 else 8
    port.add('[[basin]]\nid = "north"\nlat = 50.2\nlon = 353\ndiameter_m = 600\ndepth_m = 16.2')
    port.book(*(f"{b},Meridian Star,2030-06-01 06:00,{b},0,180,port" for b in ("main", "north")))
    winds = {movement["id"]: movement["wind_kn"] for movement in port.run()["movements"]}
    assert winds == {"main": round(6 / KNOT, 1), "north": round(8 / KNOT, 1)}
    assert len(meteo.queries("/v1/forecast")) == 1


def test_the_nulls_after_a_models_end_are_not_calm(port, meteo):
    meteo.ends = START + timedelta(hours=4)
    port.edit("horizon_days = 0.5", "horizon_days = 16")
    assert "ends at 2030-06-01 04:00 UTC" in port.movement()["reason"]


def test_a_model_with_no_gusts_is_used_unless_it_had_them(port, meteo):
    port.run()
    meteo.values["wind_gusts_10m"] = None
    assert "it lacks gusts" in alerts(later(port, 1))
    add(port, 'model = "icon_d2"')
    assert port.movement()["design_wind_kn"] == pytest.approx(1.26 * 6 / KNOT, abs=0.1)


def test_a_basin_far_from_the_models_sea_keeps_its_wind(port, meteo):
    meteo.values |= dict.fromkeys(name for name in meteo.values if "wind" not in name)
    run = port.run()
    assert "the model has no water near the basins" in run["movements"][0]["reason"]
    assert set(ages_h(run)) == {"wind", "gust"}


def test_a_basin_far_inland_does_not_cost_the_others_their_sea(port, meteo):
    for name in ("ocean_current_velocity", "ocean_current_direction", "sea_level_height_msl"):
        meteo.values[name] = lambda lat, member: 0.3 if lat < 50.1 else None
    port.add('[[basin]]\nid = "river"\nlat = 50.5\nlon = -7\ndiameter_m = 600\ndepth_m = 16.2')
    port.book(*(f"{b},Meridian Star,2030-06-01 06:00,{b},0,180,port" for b in ("main", "river")))
    main, river = port.run()["movements"]
    assert main["current_kn"] == round(0.3 / KNOT, 2)
    assert "Open-Meteo Marine: it has nothing near 'river'" in river["reason"]


def test_a_sea_cell_that_is_too_far_away_is_not_used(port, meteo):
    meteo.cell_north_deg = 0.2
    movement = port.movement()
    assert (movement["status"], "nearest_wet_km" in movement["reason"]) == ("not_assessed", True)
    add(port, "nearest_wet_km = 25")
    assert re.search(r"22(\.2)? km", said(port.movement()))


def test_the_key_is_sent_and_never_published(port, meteo, monkeypatch):
    meteo.key = "s3cret-right"
    assert "401 Unauthorized (API key required). Check api_key." in port.movement()["reason"]
    add(port, 'api_key = "s3cret-wrong"')
    assert "is invalid). Check api_key" in port.movement()["reason"]
    monkeypatch.setenv("KEY", meteo.key)
    port.edit("s3cret-wrong", "${KEY}")
    assert port.movement()["status"] != "not_assessed"
    written = [path for path in (port.folder / "runs").rglob("*") if path.is_file()]
    assert [path for path in written if b"s3cret" in path.read_bytes()] == [] != written


@pytest.mark.parametrize(("key", "prefix"), [("", ""), ('api_key = "k"', "customer-")])
def test_a_key_goes_to_the_customers_servers(port, meteo, monkeypatch, key, prefix):
    asked = set()

    def never_sent(self, address, *_, **__):
        asked.add(address.shown)
        raise GiveUpError("it was not sent.")

    monkeypatch.setattr(Downloader, "_copy", never_sent)
    port.edit(f'url = "{meteo.url}"', key)
    port.run()
    assert {address for address in asked if "/v1/" in address} == {
        f"https://{prefix}api.open-meteo.com/v1/forecast",
        f"https://{prefix}marine-api.open-meteo.com/v1/marine",
    }


def test_over_the_days_limit_the_last_run_stands_and_it_does_not_ask_again(port, meteo):
    port.run()
    meteo.limit = "Daily"
    run = later(port, 1)
    assert "Daily API request limit exceeded" in alerts(run)
    assert (run["movements"][0]["wind_kn"], len(meteo.queries("/v1/forecast"))) == (11.7, 2)


def test_over_the_minutes_limit_it_waits_a_minute(port, meteo, monkeypatch):
    waits, meteo.limit = [], "Minutely"

    def wait(seconds):
        waits.append(seconds)
        meteo.limit = None

    monkeypatch.setattr("tugcast.metocean.providers.download.time.sleep", wait)
    assert (port.run()["alerts"], waits) == ([], [60])


def test_an_answer_that_breaks_off_with_an_error_is_not_used(port, meteo, monkeypatch):
    """Open-Meteo streams its answer, so a fault part way still has the status 200."""
    port.run()
    whole = meteo.compute

    def broken(path, query):
        return (answer := whole(path, query)) and (200, answer[1][:900] + b"Unexpected error")

    monkeypatch.setattr(meteo, "compute", broken)
    run = later(port, 1)
    assert (run["movements"][0]["wind_kn"], "was not fetched" in alerts(run)) == (11.7, True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('url = "http://127.0.0.1/v1/forecast"', "End it before /v1"),
        ('url = "http://127.0.0.1"\napi_key = "{KEY}"', "Write ${NAME}"),
        ('url = "http://127.0.0.1"\nmodel = "a,b"', "model"),
        ('url = "http://127.0.0.1"\nstep_h = 3', "step_h does not apply to open-meteo"),
    ],
)
def test_bad_entries(tugcast, port, keys, message):
    port.edit('files = "wind*.nc"', f'provider = "Open Meteo"\n{keys}')
    assert message in tugcast("check", port.file).refusal


def test_init_and_then_run_give_an_order_with_no_extra(tugcast, tmp_path, monkeypatch):
    for extra in ("eccodes", "ecmwf.opendata", "copernicusmarine"):
        monkeypatch.setitem(sys.modules, extra, None)
    printed = tugcast("init", tmp_path, "--lat=50.02", "--lon=-7.03").out
    assert "non-commercial" in printed
    assert "tugcast run" in printed
    settings = (port_file := tmp_path / "port.toml").read_text()
    assert tomllib.loads(settings)["basin"][0]["lon"] == -7.03
    example = read_settings(ROOT / "config" / "open-data-port" / "port.toml")
    assert read_settings(port_file).forecast == example.forecast

    with OpenMeteoStandIn(datetime.now(UTC)) as meteo:
        assert settings.count(ENTRY) == 1
        port_file.write_text(settings.replace(ENTRY, f'{ENTRY}\nurl = "{meteo.url}"'))
        run = tugcast("run", port_file, "--json").json
        sizes = [len(meteo.compute(*p.split("?"))[1]) for p in meteo.paths() if "/v1/" in p]
    assert [bool(movement["fore"]) for movement in run["movements"]] == [True, True]
    assert "not_assessed" not in [window["status"] for window in run["movements"][0]["windows"]]
    assert "was not fetched" not in json.dumps(run)
    assert sum(sizes) < 20_000
    assert "go together" in tugcast("init", tmp_path / "other", "--lat=50").refusal
