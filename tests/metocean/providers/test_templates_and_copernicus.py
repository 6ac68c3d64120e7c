"""Address templates, Copernicus Marine, and the alternatives in a new port."""

import bz2
import gzip
import json
import re
import threading
from datetime import timedelta
from pathlib import Path
from unittest.mock import create_autospec

import copernicusmarine
import pytest

from support import grib_builder as grib
from support.builders import CURRENT, KNOT, START, peaks, said, towards, write_grid
from support.stand_in import StandIn
from tugcast.port.loading import read_port
from tugcast.run import run_cycle


def template(port, url, more="", replaces="wind"):
    entry = f'provider = "url"\nurl = {json.dumps(url)}\nretry_wait_s = 0\n{more}'
    port.edit(f'files = "{replaces}*.nc"', entry)


def wind_bytes(port, knots=15, **options):
    return port.wind(towards(knots, 210), **options).read_bytes()


def test_a_file_for_each_step_and_component_packed_or_not(port, provider):
    run = START - timedelta(hours=3)
    for step in range(2, 19, 2):
        u, v = (grib.message(p, 5, run=run, step=step) for p in (grib.U, grib.V))
        provider.files |= {
            f"/053121/u{step:03}": bz2.compress(u),
            f"/053121/v{step:03}": gzip.compress(v),
        }
    urls = [f"{provider.url}/{{run:%m%d%H}}/{part}{{step:03}}" for part in "uv"]
    template(port, urls, "first_run_h = 3\nfirst_step_h = 2\nstep_h = 2\nlast_step_h = 18")
    movement = port.movement()
    assert movement["wind_kn"] == pytest.approx(5 * 2**0.5 / KNOT, abs=0.1)
    assert "the run of 2030-05-31 21:00 UTC, 3 h old" in said(movement)


@pytest.mark.parametrize(
    ("name", "provides", "lat", "lon", "time", "more"),
    [
        (
            "northsea-mike-wind-current-level.dfsu",
            "current",
            51.9901,
            4.0674,
            "2017-10-27 09:00",
            "",
        ),
        ("roms-doppio-no-angle.nc", "current", 43.13, -69.68, "2017-11-01 09:00", ""),
        (
            "sfbay-fvcom-wind-current-level.nc",
            "current",
            37.8663,
            -122.4726,
            "2024-05-23 03:00",
            "",
        ),
        (
            "schism-nz-no-crs.nc",
            "current",
            -40.7728,
            172.9151,
            "2017-01-01 09:00",
            'crs = "EPSG:2193"',
        ),
        (
            "beirut-current-20060712.nc",
            "current",
            33.912,
            35.52,
            "2006-07-12 19:00",
            "nearest_wet_km = 9",
        ),
        ("arome-lambert-norway.nc", "wind", 60.95, 2.43, "2016-01-14 01:00", ""),
    ],
)
def test_the_stored_cut_gives_what_the_whole_file_gives(
    tugcast, port, provider, shared, name, provides, lat, lon, time, more
):
    source = shared / "forecasts" / name
    port.edit("lat = 50.0\nlon = -7.0", f"lat = {lat}\nlon = {lon}")
    port.book(f"B1,Meridian Star,{time},main,0,180,port")
    other = "wind" if provides == "current" else "current"
    rows = "".join(f"{time[:10]} {hour:02}:00Z,0.4,90\n" for hour in range(24))
    port.write("steady.csv", f"time,speed_kn,direction\n{rows}")
    port.edit(f"{other}*.nc", "steady.csv")
    provider.files["/latest"] = source.read_bytes()
    answers = []
    for entry in (
        f'files = "{source.as_posix()}"',
        f'provider = "url"\nurl = "{provider.url}/latest"',
    ):
        settings = port.file.read_text()
        port.edit(f'files = "{provides}*.nc"', f"{entry}\n{more}")
        answers += tugcast("run", port.file, f"--at={time}", "--json").json["movements"]
        port.write("port.toml", settings)
    assert peaks(answers[1]) == pytest.approx(peaks(answers[0]), abs=0.01)
    assert answers[1]["current_kn"] == answers[0]["current_kn"]


def test_a_tide_table_by_query(port, provider):
    rows = "".join(f"2030-06-01 {hour:02}:00Z,{2 + hour / 10}\n" for hour in range(15))
    provider.files["/tide"] = f"time,level_m\n{rows}".encode()
    query = "from={run:%Y%m%d}&to={end:%Y%m%d}&box={west},{south},{east},{north}"
    port.add(
        f'[[forecast]]\nprovides = "level"\nprovider = "url"\nurl = "{provider.url}/tide?{query}"'
    )
    movement = port.movement()
    assert movement["depth_m"] == 18.8
    assert "taken as chart datum" in said(movement)
    assert provider.paths() == ["/tide?from=20300601&to=20300603&box=-7.45,49.71,-6.55,50.29"]


def test_a_broken_download_resumes_where_it_stopped(port, provider):
    provider.files["/wind"] = whole = wind_bytes(port)
    provider.fail("wind", "truncated")
    template(port, f"{provider.url}/wind")
    assert port.movement()["wind_kn"] == 15
    assert [headers["Range"] for _, headers in provider.requests] == [
        None,
        f"bytes={len(whole) // 2}-",
    ]


def test_halves_of_two_versions_are_never_joined(port, provider):
    provider.files["/wind"], newer = wind_bytes(port, 5), wind_bytes(port, 30)
    provider.fail("wind", lambda: provider.files.update({"/wind": newer}))
    template(port, f"{provider.url}/wind")
    assert port.movement()["wind_kn"] == 30
    assert [bool(headers["Range"]) for _, headers in provider.requests] == [False, True, False]


def test_downloading_an_old_forecast_again_does_not_make_it_new(port, provider):
    provider.files["/wind"] = wind_bytes(port)
    template(port, f"{provider.url}/wind", "max_age_h = 2")
    assert port.movement()["status"] == "adequate"
    (movement,) = run_cycle(port.file, at=START + timedelta(hours=3)).result["movements"]
    assert "3 h old, over the 2 h" in movement["reason"]


@pytest.mark.parametrize(
    ("hours", "message"), [([0, 1, 2, 3, 9, 10, 11, 12], "hole after"), (range(-9, -2), "too soon")]
)
def test_a_file_with_steps_missing_is_not_taken(port, provider, hours, message):
    provider.files["/wind"] = wind_bytes(port, hours=hours)
    template(port, f"{provider.url}/wind")
    assert message in port.movement()["reason"]


def test_credentials_come_from_the_environment_and_stay_there(port, provider, monkeypatch):
    template(port, provider.url + "/${KEY}/wind?key=${KEY}", 'headers = { X-Key = "a ${KEY}" }')
    monkeypatch.delenv("KEY", raising=False)
    assert "the environment variable KEY is not set" in port.movement()["reason"]
    monkeypatch.setenv("KEY", "s3cret")
    assert "/$KEY/wind answered 404" in port.movement()["reason"]
    with StandIn() as mirror:
        mirror.files["/wind"] = wind_bytes(port)
        provider.fail("wind", (302, {"Location": f"{mirror.url}/wind"}))
        assert port.movement()["wind_kn"] == 15
    path, headers = provider.requests[-1]
    assert (path, headers["X-Key"]) == ("/s3cret/wind?key=s3cret", "a s3cret")
    assert "X-Key" not in mirror.requests[0][1]
    written = [path for path in (port.folder / "runs").rglob("*") if path.is_file()]
    assert written
    assert not [path for path in written if b"s3cret" in path.read_bytes()]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("", "either files or a provider"),
        ('files = "a"\nprovider = "gfs"', "either files or a provider"),
        ('files = "a"\nmembers = 5', "members does not apply to files"),
        ('provider = "copernicus"', "copernicus provides only current and level"),
        ('provider = "url"', "url is missing"),
        ('provider = "url"\nurl = "file:///a"', "not an address"),
        ('provider = "url"\nurl = "http://127.0.0.1/{date}"', "{date} is no placeholder"),
        ('provider = "url"\nurl = "http://127.0.0.1/{run}"', "a time has no format"),
        ('provider = "url"\nurl = "http://127.0.0.1/{step:%H}"', "cannot be filled in"),
        ('provider = "url"\nurl = "http://127.0.0.1/{run:%H}{step}"', "Give step_h"),
        ('provider = "url"\nurl = "http://127.0.0.1/{step}"', "two runs could mix"),
        ('provider = "ecmwf"\nstep_h = 6', "step_h does not apply to ecmwf"),
        ('provider = "ecmwf"\nurl = "http://127.0.0.1/?key=1"', "Give a key in headers"),
        ('provider = "opendap"\nurl = "http://127.0.0.1/${KEY}"', "only as https://"),
        ('provider = "url"\nurl = "http://me:pw@127.0.0.1/"', "holds a password"),
        ('files = "a"\nbasins = ["dock"]', "there is no basin 'dock'"),
    ],
)
def test_bad_entries(tugcast, port, entry, message):
    port.edit('files = "wind*.nc"', entry)
    assert message in tugcast("check", port.file).refusal


def later(port, hours):
    return run_cycle(port.file, at=START + timedelta(hours=hours)).result


def with_gusts(port, **options):
    wind_bytes(port, **options)
    return write_grid(port.folder / "wind.nc", ["gust"], 20, mode="a", **options).read_bytes()


@pytest.mark.parametrize("lacking", ["gusts", "steps"])
def test_a_file_caught_half_written_is_fetched_again(port, provider, lacking):
    provider.files["/18"] = with_gusts(port, hours=range(-6, 19))
    template(port, provider.url + "/{run:%H}")
    port.run()
    half = (
        wind_bytes(port, 5, hours=range(25))
        if lacking == "gusts"
        else with_gusts(port, hours=range(9))
    )
    provider.files["/00"] = half
    run = port.run()
    assert "6 h old" in said(run["movements"][0])
    assert {"gusts": "it lacks gusts", "steps": "too soon"}[lacking] in run["alerts"][-1]["message"]
    provider.files["/00"] = with_gusts(port, hours=range(25))
    assert "0 h old" in said(port.movement())


def test_each_quantity_keeps_its_own_age(port, provider):
    old = START - timedelta(hours=120)
    provider.files["/wind"] = b"".join(grib.wind(5, run=old, step=s) for s in range(117, 136, 3))
    provider.files["/current"] = (port.folder / "current.nc").read_bytes()
    template(port, [f"{provider.url}/wind", f"{provider.url}/current"])
    port.edit('["wind"]', '["wind", "current"]')
    assert "is 120 h old" in port.movement()["reason"]


def test_an_older_file_does_not_replace_a_newer(port, provider):
    provider.files["/wind"] = wind_bytes(port, 30, hours=range(30))
    template(port, f"{provider.url}/wind")
    port.run()
    provider.files["/wind"] = wind_bytes(port, 8, hours=range(-20, 20))
    run = later(port, 1)
    assert run["movements"][0]["wind_kn"] == 30
    assert "too soon" in run["alerts"][-1]["message"]


def test_with_no_history_a_file_is_as_old_as_its_first_step(port, provider):
    provider.files["/wind"] = wind_bytes(port, hours=range(-100, 20))
    template(port, f"{provider.url}/wind")
    assert "is 100 h old" in port.movement()["reason"]
    provider.files["/wind"] = wind_bytes(port, 16, hours=range(-100, 20))
    assert "0 h old" in said(later(port, 1)["movements"][0])


@pytest.mark.parametrize(
    ("setting", "status"), [("", "adequate"), ("max_age_h = 2", "not_assessed")]
)
def test_a_stream_table_ages_only_if_the_port_says_so(port, provider, setting, status):
    rows = "".join(f"2030-06-01 {hour:02}:00Z,0.2,90\n" for hour in range(20))
    provider.files["/stream"] = f"time,speed_kn,direction\n{rows}".encode()
    template(port, f"{provider.url}/stream", setting, replaces="current")
    port.run()
    run = later(port, 3)
    assert run["movements"][0]["status"] == status
    assert not [
        used for used in run["forecasts"] if used["quantity"] == "current" and used["age_h"]
    ]


def test_a_secret_that_cannot_be_a_header(port, provider, monkeypatch):
    monkeypatch.setenv("KEY", "a\xa0b")
    template(port, f"{provider.url}/wind", 'headers = { X-Key = "${KEY}" }')
    assert "X-Key holds a character that is not ASCII" in port.movement()["reason"]


@pytest.fixture
def subset(monkeypatch, port):
    """The client's login host cannot be redirected, so its call is replaced, signature and all."""

    def write(variables, output_directory, output_filename, **_):
        path = Path(output_directory) / output_filename
        level = variables == ["total_sea_level"]
        value = call.values["level" if level else "current"]
        write_grid(path, variables, value, hours=range(-24, 60), units="m" if level else "m s-1")
        if not level:
            write_grid(path, CURRENT, 0.01, hours=range(-24, 60), mode="a")

    call = create_autospec(copernicusmarine.subset, side_effect=write)
    call.values = {"current": 0.5, "level": 0.5}
    monkeypatch.setattr(copernicusmarine, "subset", call)
    monkeypatch.setenv("COPERNICUSMARINE_SERVICE_USERNAME", "port")
    monkeypatch.setenv("COPERNICUSMARINE_SERVICE_PASSWORD", "s3cret")
    entry = '["current", "level"]\nprovider = "copernicus"\nretry_wait_s = 0'
    port.edit('["current"]\nfiles = "current*.nc"', entry)
    port.edit("depth_m = 16.2", "depth_m = 16.2\nmean_sea_level_m = 2")
    return call


def test_copernicus_gives_the_current_with_the_tide_and_the_level(port, subset):
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["current_kn"], movement["depth_m"]) == (0.97, 18.7)
    assert "E.U. Copernicus Marine Service Information" in run["forecasts"][-1]["credit"]
    asked = {call.kwargs["dataset_id"]: call.kwargs for call in subset.call_args_list}
    current = asked["cmems_mod_glo_phy_anfc_merged-uv_PT1H-i"]
    assert current["variables"] == ["utotal", "vtotal"]
    assert current["minimum_longitude"] < -7.1 < -6.9 < current["maximum_longitude"] < -6
    port.run()
    assert subset.call_count == 2


def test_copernicus_falls_back_when_it_fails(port, subset):
    port.run()
    subset.side_effect = ConnectionError("https://port:s3cret@host")
    run = run_cycle(port.file, at=START + timedelta(hours=6)).result
    assert "6 h old" in said(run["movements"][0])
    assert "ConnectionError, in 5 tries" in run["alerts"][0]["message"]
    assert "s3cret" not in json.dumps(run)


def test_a_copernicus_dataset_that_has_stopped_changing_grows_old(port, subset):
    port.run()
    assert later(port, 12)["forecasts"][-1]["age_h"] == 12
    assert subset.call_count == 4


def ages_h(run):
    return {used["quantity"]: used["age_h"] for used in run["forecasts"]}


def test_each_copernicus_dataset_is_as_old_as_its_own_last_change(port, subset):
    port.run()
    subset.values["current"] = 0.6
    assert ages_h(later(port, 6)) == {"wind": 6, "current": 0, "level": 6}
    subset.values["level"] = 0.7
    assert ages_h(later(port, 12)) == {"wind": 12, "current": 6, "level": 0}


def test_copernicus_level_is_said_to_be_above_the_geoid_until_that_is_placed(port, subset):
    assert "measured from the geoid" in said(port.movement())
    port.edit('"copernicus"', '"copernicus"\nlevel_offset_m = 2.4')
    movement = port.movement()
    assert (movement["depth_m"], "geoid" in said(movement)) == (19.1, False)


def test_a_box_that_is_all_land_is_called_that(port, subset):
    subset.values["level"] = float("nan")
    assert "the model has no water within 2 km of the basins" in port.movement()["reason"]


def test_a_401_from_the_login_server_is_a_refused_login(port, subset, provider, monkeypatch):
    """The client's own check of the login, against a server that answers 401."""
    from copernicusmarine.core_functions import credentials_utils

    provider.fail("token", *[401] * 9)
    monkeypatch.setattr(
        credentials_utils, "COPERNICUS_MARINE_AUTH_SYSTEM_TOKEN_ENDPOINT", f"{provider.url}/token"
    )
    subset.side_effect = lambda **_: credentials_utils._validate_and_get_user("port", "s3cret")
    assert "the login was refused (401 Unauthorized). Check" in port.movement()["reason"]
    assert len(provider.requests) == 1


def test_a_copernicus_client_that_hangs_is_held_to_the_time_limit(port, subset):
    port.run()
    port.edit('"copernicus"', '"copernicus"\ntime_limit_min = 0.003')
    subset.side_effect = lambda **_: threading.Event().wait(20)
    run = later(port, 6)
    assert "6 h old" in said(run["movements"][0])
    assert "within the 0.003 min of time_limit_min" in run["alerts"][0]["message"]


def test_looking_ahead_does_not_stand_in_for_that_times_fetch(port, subset, monkeypatch):
    port.run()
    monkeypatch.setattr("tugcast.metocean.providers.store.time.time", START.timestamp)
    port.run()
    assert subset.call_count == 4


def test_copernicus_without_a_good_login(port, subset, monkeypatch):
    subset.side_effect = copernicusmarine.InvalidUsernameOrPassword("no")
    assert "Check COPERNICUSMARINE_SERVICE_USERNAME" in port.movement()["reason"]
    monkeypatch.delenv("COPERNICUSMARINE_SERVICE_PASSWORD")
    assert "COPERNICUSMARINE_SERVICE_PASSWORD is not set" in port.movement()["reason"]
    assert subset.call_count == 1


def test_the_alternatives_that_init_offers_cover_a_week(tugcast, tmp_path, provider, subset):
    tugcast("init", folder := tmp_path / "new", "--lat=50.02", "--lon=-7.03")
    settings = re.sub(r"(?ms)^\[\[forecast\]\].*?\n\n", "", (folder / "port.toml").read_text())
    settings = re.sub(r"(?m)^# (?=\[\[forecast|provide|step_h|nearest_wet)", "", settings)
    for name in ("ecmwf", "gfs"):
        settings = settings.replace(f'"{name}"', f'"{name}"\nurl = "{provider.url}"')
    (folder / "port.toml").write_text(settings)
    entries = read_port(folder / "port.toml").settings.forecast
    assert [entry.provider for entry in entries] == ["ecmwf", "gfs", "copernicus"]
    (folder / "bookings.csv").write_text(
        "vessel,time,basin,start_heading_deg,angle_deg\nExample Carrier,2030-06-02 09:00,main,0,180"
    )
    provider.publish_ecmwf(START, 9 * KNOT + 0j, [*range(0, 144, 3), *range(144, 193, 6)])
    (movement,) = run_cycle(folder / "port.toml", at=START).result["movements"]
    assert (movement["wind_kn"], movement["current_kn"]) == (9, 0.97)
    assert "not_assessed" not in [window["status"] for window in movement["windows"][:-1]]
    assert movement["sources"] == {"wind": ["ECMWF IFS"], "current": ["Copernicus Marine"]}
    assert not [path for path in provider.paths() if "gfs" in path]
