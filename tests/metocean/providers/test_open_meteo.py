"""Open-Meteo, and the port that `tugcast init` writes for it."""

import json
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
    assert "tidal diamond or stream table" in run["movements"][0]["reason"]
    assert set(ages_h(run)) == {"wind", "gust"}


def second_basin(port, lat):
    port.add(f'[[basin]]\nid = "river"\nlat = {lat}\nlon = -7\ndiameter_m = 600\ndepth_m = 16.2')
    port.book(*(f"{b},Meridian Star,2030-06-01 06:00,{b},0,180,port" for b in ("main", "river")))


@pytest.mark.parametrize("lat", [50.08, 50.5])
def test_a_dry_basin_neither_takes_anothers_sea_nor_costs_it_that(port, meteo, lat):
    for name in ("ocean_current_velocity", "ocean_current_direction", "sea_level_height_msl"):
        meteo.values[name] = lambda lat, member: 0.3 if lat < 50.05 else None
    second_basin(port, lat)
    main, river = port.run()["movements"]
    assert main["current_kn"] == round(0.3 / KNOT, 2)
    assert "Open-Meteo Marine: it has nothing near 'river'" in river["reason"]
    assert "tidal diamond or stream table" in river["reason"]


@pytest.mark.parametrize(("north_deg", "km"), [(0.171, "19.0"), (0.29, "32.2")])
def test_a_far_sea_cell_is_used_with_its_distance_unless_the_port_forbids(
    port, meteo, north_deg, km
):
    meteo.cell_north_deg = north_deg
    assert f"Current from Open-Meteo Marine: it is for a place {km} km away" in said(
        port.movement()
    )
    add(port, "nearest_wet_km = 15")
    movement = port.movement()
    assert (movement["status"], "nearest_wet_km" in movement["reason"]) == ("not_assessed", True)


def test_a_current_too_weak_to_be_stored_is_a_true_zero(port, meteo):
    meteo.values["ocean_current_velocity"] = 0.02
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["status"], movement["current_kn"], run["alerts"]) == ("adequate", 0, [])
    assert "a current under about 0.1 kn is given as zero" in said(movement)


def test_a_downloaded_series_keeps_its_hours_of_zero_and_its_nulls(sample, tmp_path):
    hourly = {
        "time": [f"2030-06-01T{hour:02}:00" for hour in range(9)],
        "ocean_current_velocity": [0.1, 0, 0, 0, 0, 0.05, None, None, 0.1],
        "ocean_current_direction": [90] * 9,
    }
    units = {"ocean_current_velocity": "m/s", "ocean_current_direction": "°"}
    answer = {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}
    (tmp_path / "marine.json").write_text(json.dumps(answer))
    assert sample("current", hour=2.5).json["speed_ms"] == 0
    assert sample("current", hour=6.5).code == 2


def test_each_basin_is_told_if_its_wind_is_a_land_cells(port, meteo):
    meteo.cell_m = lambda lat: 0.0 if lat < 50.05 else 37.0
    second_basin(port, 50.2)
    main, river = port.run()["movements"]
    assert "its cell" not in said(main)
    assert "its cell is land, 37 m above the sea, so the wind over the water" in said(river)
    assert "past 90 h ahead of its run, the gusts are interpolated" in said(main)
    meteo.cell_m = lambda lat: None
    assert "its cell may be land" in said(later(port, 1)["movements"][0])


def test_the_gap_in_the_ensembles_gusts_does_not_spoil_its_run(port, meteo):
    add(port, "members = 3")
    port.edit("horizon_days = 0.5", "horizon_days = 2")
    assert "the gusts may be an older run's, or missing" in said(port.movement())
    meteo.gust_gap = [START + timedelta(hours=lead - 6) for lead in range(91, 148)]
    assert later(port, 1)["alerts"] == []
    meteo.gust_gap = [START + timedelta(hours=lead - 6) for lead in range(40, 148)]
    assert "it lacks gusts, or they stop early" in alerts(later(port, 2))


@pytest.mark.parametrize(
    ("keys", "record"),
    [
        ('model = "arpege_world"', "meteofrance_arpege_world025"),
        ('model = "icon_eu_eps"\nmembers = 2', "dwd_icon_eu_eps"),
    ],
)
def test_a_models_record_is_found_under_its_other_name(port, meteo, keys, record):
    meteo.publish_run(record, START - timedelta(hours=9))
    add(port, keys)
    assert ages_h(port.run())["wind"] == 9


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


def test_an_answer_that_breaks_off_with_the_status_200_is_tried_again(port, meteo):
    meteo.breaks = [0, 900]
    assert (port.run()["alerts"], len(meteo.queries("/v1/forecast"))) == ([], 3)
    meteo.breaks = [900] * 5
    run = later(port, 1)
    assert (run["movements"][0]["wind_kn"], "in 5 tries" in alerts(run)) == (11.7, True)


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
