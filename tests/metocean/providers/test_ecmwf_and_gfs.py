"""ECMWF and GFS, and what an operator sees when they are late, slow or broken."""

import json
import socket
from datetime import timedelta

import pytest

from support import grib_builder as grib
from support.builders import KNOT, START, said
from tugcast.metocean.providers import gfs
from tugcast.run import run_cycle

# A test costs in proportion to its steps. The ship swings 6 h after START, so the run of START
# needs only the FEW, and the EARLIER one all STEPS. By default a fetch goes to 36 h for this port.
FEW, STEPS, ALL_STEPS = range(0, 10, 3), range(0, 22, 3), range(0, 37, 3)
EARLIER = START - timedelta(hours=12)
OLD_WIND, NEW_WIND = 10 * KNOT + 0j, 12 * KNOT + 0j


def subscribe(port, provider, url, more=""):
    port.edit(
        'files = "wind*.nc"', f'provider = "{provider}"\nurl = "{url}"\nretry_wait_s = 0\n{more}'
    )


def fetch(tugcast, port, hour=0):
    time = START + timedelta(hours=hour)
    outcome = tugcast("fetch", port.file, "--at", time.isoformat(), "--json")
    (report,) = json.loads(outcome.out)["forecasts"]
    assert outcome.code == (0 if report["usable"] else 2)
    return report


def alerts(run):
    return " ".join(alert["message"] for alert in run["alerts"])


@pytest.fixture
def ecmwf(port, provider):
    """A port whose last run has been published, and whose next is about to be."""
    provider.publish_ecmwf(EARLIER, OLD_WIND, STEPS)
    subscribe(port, "ecmwf", provider.url, "retries = 2\ntimeout_s = 30\nlast_step_h = 21")
    return provider


def test_a_cycle_fetches_only_the_wind_and_keeps_only_the_port(tugcast, port, ecmwf, tmp_path):
    before = set(port.folder.rglob("*"))
    run = tugcast(
        "run", port.file, "--at", START.isoformat(), "--out", tmp_path / "o", "--json"
    ).json
    (movement,) = run["movements"]
    assert (movement["status"], movement["wind_kn"], run["alerts"]) == ("adequate", 10, [])
    assert movement["design_wind_kn"] == pytest.approx(0.88 * 12 / KNOT, abs=0.1)
    assert "Wind from ECMWF IFS: the run of 2030-05-31 12:00 UTC, 12 h old." in said(movement)
    assert "CC BY 4.0" in run["forecasts"][0]["credit"]
    assert "CC BY 4.0" in next((tmp_path / "o").glob("*/movements.csv")).read_text("utf-8")
    assert set(port.folder.rglob("*")) == before

    ranges = [headers["Range"] for path, headers in ecmwf.requests if path.endswith("grib2")]
    assert len(ranges) == 3 * len(STEPS) - 1
    assert all(ranges)
    kept = [path for path in (tmp_path / "o" / "fetched").rglob("*") if path.is_file()]
    assert {path.name for path in kept} <= {"wind-0.nc", "gust-0.nc", "run.json", "lock"}
    place = ("--kind=wind", "--lat=60", "--lon=-7", "--time=2030-06-01T00:00Z")
    assert (
        "off its grid" in tugcast("sample", *(p for p in kept if p.suffix == ".nc"), *place).refusal
    )


def only_few(port, ecmwf):
    """For a test that needs just one run."""
    ecmwf.publish_ecmwf(START, OLD_WIND, FEW)
    port.edit("last_step_h = 21", "last_step_h = 9")


def test_a_run_is_fetched_once(tugcast, port, ecmwf):
    ecmwf.publish_ecmwf(EARLIER, OLD_WIND, ALL_STEPS)
    port.edit("last_step_h = 21", "")
    assert "no run has been fetched" in tugcast("check", port.file, "--json").json["problems"][0]
    assert fetch(tugcast, port)["new"]
    ecmwf.requests.clear()
    assert not fetch(tugcast, port)["new"]
    assert ecmwf.paths() == ["/20300601/00z/ifs/0p25/oper/20300601000000-36h-oper-fc.index"]
    printed = tugcast("fetch", port.file, "--at", START.isoformat()).out
    assert "up to date" in printed
    assert "ECMWF accepts" in " ".join(printed.split())


def test_a_run_with_its_own_folder_can_use_what_fetch_stored(tugcast, port, ecmwf, tmp_path):
    only_few(port, ecmwf)
    fetch(tugcast, port)
    ecmwf.requests.clear()
    run = run_cycle(port.file, at=START, out=tmp_path / "o", fetch=False).result
    assert (run["movements"][0]["wind_kn"], ecmwf.requests) == (10, [])


def test_the_ensemble_takes_its_control_from_the_operational_stream(port, provider):
    provider.publish_ecmwf(START, OLD_WIND, FEW, members=4)
    subscribe(port, "ecmwf", provider.url, "members = 3\nlast_step_h = 9")
    movement = port.movement()
    assert movement["wind_kn"] == pytest.approx(10 + 2 / KNOT, abs=0.1)
    assert "worst of 3 ensemble members" in said(movement)
    assert "members are missing" not in said(movement)


@pytest.mark.parametrize(
    ("without", "message"),
    [
        ([(9, "10v", None)], "step 9: file 1: it has '10u' but not the other half"),
        ([(9, "10fg", None)], "step 9: it has the gust of 2 members, not 3"),
        ([(9, "10v", 1)], "step 9: its wind is missing"),
        ([(9, name, 2) for name in ("10u", "10v")], "step 9: it has the wind of 2 members, not 3"),
        ([(6, "10fg3", 2)], "step 6: it has the gust of 2 members, not 3"),
    ],
)
def test_a_run_that_lacks_a_field_is_not_used(port, provider, without, message):
    provider.publish_ecmwf(EARLIER, OLD_WIND, range(0, 13, 3), members=3)
    provider.publish_ecmwf(START, NEW_WIND, range(0, 13, 3), members=3, without=without)
    subscribe(port, "ecmwf", provider.url, "members = 3\nlast_step_h = 12")
    run = port.run()
    assert f"the run of 2030-06-01 00:00 UTC was not fetched: {message}" in alerts(run)
    assert {used["age_h"] for used in run["forecasts"] if used["name"] == "ECMWF IFS"} == {12}


def test_a_late_run_is_an_alert_only_once_it_is_overdue(tugcast, port, ecmwf):
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS[:5])
    assert fetch(tugcast, port, hour=8)["problems"] == []
    overdue = fetch(tugcast, port, hour=11)
    assert (overdue["age_h"], overdue["usable"]) == (23, True)
    assert "404" in overdue["problems"][0]
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS)
    assert fetch(tugcast, port, hour=11)["age_h"] == 11


def test_past_its_maximum_age_the_answer_is_not_assessed(tugcast, port, ecmwf):
    port.edit("retries = 2", "retries = 2\nmax_age_h = 14")
    fetch(tugcast, port)
    assert not fetch(tugcast, port, hour=3)["usable"]
    (movement,) = run_cycle(port.file, at=START + timedelta(hours=3)).result["movements"]
    assert movement["status"] == "not_assessed"
    assert "15 h old, over the 14 h of max_age_h" in movement["reason"]


@pytest.mark.parametrize("faults", [[429, 500], [503, "truncated"], ["truncated", "truncated"]])
@pytest.mark.parametrize("honours_range", [True, False])
def test_passing_faults_are_retried(tugcast, port, ecmwf, faults, honours_range):
    only_few(port, ecmwf)
    ecmwf.honours_range = honours_range
    ecmwf.fail(r"-9h.*grib2", *faults)
    ecmwf.fail(r"-6h.*index", *faults)
    run = port.run()
    assert (run["movements"][0]["wind_kn"], run["alerts"]) == (10, [])


def test_waits_double_and_obey_the_server(tugcast, port, ecmwf, monkeypatch):
    only_few(port, ecmwf)
    waits = []
    monkeypatch.setattr("tugcast.metocean.providers.download.time.sleep", waits.append)
    port.edit("retry_wait_s = 0\nretries = 2", "retry_wait_s = 3\nretries = 4")
    ecmwf.fail(r"-6h.*index", 500, 500, (429, {"Retry-After": 77}), 500)
    assert fetch(tugcast, port)["new"]
    assert waits == [3, 6, 77, 24]


def test_a_failed_fetch_falls_back_and_the_next_resumes_it(tugcast, port, ecmwf):
    fetch(tugcast, port)
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS)
    ecmwf.fail(r"-15h.*index", 500, 500, 500)
    run = port.run()
    assert run["movements"][0]["wind_kn"] == 10
    assert "answered 500 Internal Server Error, in 3 tries" in alerts(run)
    ecmwf.requests.clear()
    assert port.movement()["wind_kn"] == 12
    assert {path.split("-")[1] for path in ecmwf.paths()} == {"15h", "18h"}
    assert not list(port.folder.rglob("unfinished*"))


@pytest.mark.parametrize(
    ("fault", "setting", "message"),
    [
        ("silent", "timeout_s = 0.2", "could not be reached (ReadTimeout), in 3 tries"),
        ("trickle", "time_limit_min = 0.01", "within the 0.01 min of time_limit_min"),
        ((429, {"Retry-After": 86400}), "", "within the 30 min of time_limit_min"),
    ],
)
def test_a_slow_server_does_not_hold_up_the_run(tugcast, port, ecmwf, fault, setting, message):
    fetch(tugcast, port)
    port.edit("timeout_s = 30", setting)
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS)
    ecmwf.fail("20300601", *[fault] * 3)
    run = port.run()
    assert run["movements"][0]["wind_kn"] == 10
    assert message in alerts(run)


@pytest.mark.parametrize("damage", ["short file", "garbled file", "garbled index", "wrong step"])
def test_a_damaged_step_spoils_its_run(port, ecmwf, damage):
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS)
    stem = "/20300601/00z/ifs/0p25/oper/20300601000000-{}h-oper-fc"
    body = ecmwf.files[f"{stem.format(6)}.grib2"]
    ecmwf.files |= {
        "short file": {f"{stem.format(6)}.grib2": body[:-10]},
        "garbled file": {f"{stem.format(6)}.grib2": body[::-1]},
        "garbled index": {f"{stem.format(6)}.index": b"<html>"},
        "wrong step": {f"{stem.format(6)}.grib2": ecmwf.files[f"{stem.format(9)}.grib2"]},
    }[damage]
    run = port.run()
    assert run["movements"][0]["wind_kn"] == 10
    assert "was not fetched: step 6" in alerts(run)


def test_no_server_and_nothing_stored(tugcast, port):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        subscribe(port, "ecmwf", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "could not be reached" in fetch(tugcast, port)["problems"][0]
        movement = port.movement()
    assert movement["status"] == "not_assessed"
    assert "could not be reached" in movement["reason"]


@pytest.mark.parametrize("damage", ["gust-0.nc", "wind-0.nc", "run.json"])
def test_a_damaged_store_is_fetched_again(tugcast, port, ecmwf, damage):
    only_few(port, ecmwf)
    fetch(tugcast, port)
    (path,) = port.folder.rglob(damage)
    path.unlink() if damage == "gust-0.nc" else path.write_text('{"run_s": null}')
    assert fetch(tugcast, port)["new"]
    assert port.movement()["design_wind_kn"] == pytest.approx(0.88 * 12 / KNOT, abs=0.1)


def test_an_overdue_run_is_pointed_out_without_fetching(tugcast, port, ecmwf):
    fetch(tugcast, port)
    checked = tugcast("check", port.file, "--at=2030-06-01T11:00Z", "--json").json
    assert "23 h ago" in checked["warnings"][0]


def test_a_secret_in_a_mirrors_address_is_not_published(port, provider, monkeypatch):
    monkeypatch.setenv("KEY", "s3cret")
    subscribe(port, "ecmwf", provider.url + "/${KEY}")
    run = port.run()
    assert "/$KEY/20300531/12z" in alerts(run)
    assert "s3cret" not in json.dumps(run)


def test_old_runs_are_cleared_away(tugcast, port, ecmwf):
    port.edit("last_step_h = 21", "last_step_h = 3")
    for half_days in range(4):
        ecmwf.publish_ecmwf(START + timedelta(hours=12 * half_days), NEW_WIND, [0, 3])
        fetch(tugcast, port, hour=12 * half_days)
    stamps = sorted(record.parent.name for record in port.folder.rglob("run.json"))
    assert stamps == ["20300602T000000Z", "20300602T120000Z"]


def gfs_template(provider):
    return provider.url + gfs.URL.partition(".com")[2]


def test_gfs_takes_the_10_m_wind_and_the_gust(port, provider):
    provider.publish_gfs(START - timedelta(hours=6), NEW_WIND, range(14))
    subscribe(port, "gfs", gfs_template(provider), "last_step_h = 13")
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["wind_kn"], movement["wind_from_deg"], run["alerts"]) == (12, 270, [])
    assert movement["design_wind_kn"] == pytest.approx(0.88 * 12 / KNOT, abs=0.1)
    assert sum("Range" in headers for _, headers in provider.requests) == 3 * 14


@pytest.mark.parametrize("url", ["{base}/", "{template}"])
def test_gfs_is_followed_to_its_new_layout(port, provider, url):
    provider.publish_gfs(START, NEW_WIND, range(0, 13, 3), version=17)
    url = url.format(base=provider.url, template=gfs_template(provider))
    subscribe(port, "gfs", url, "step_h = 3\nlast_step_h = 12")
    run = port.run()
    assert (run["movements"][0]["wind_kn"], run["alerts"]) == (12, [])
    assert sum("pgrb2" in path for path in provider.paths()) == 1


@pytest.mark.parametrize("name", ["max_i10fg", "10fg6"])
def test_ecmwfs_other_names_for_the_gust(port, provider, name):
    provider.publish_ecmwf(START, OLD_WIND, FEW, gust_name=name)
    subscribe(port, "ecmwf", provider.url, "last_step_h = 9")
    movement = port.movement()
    assert movement["design_wind_kn"] == pytest.approx(0.88 * 12 / KNOT, abs=0.1)
    assert "the gusts are those of one hour in every three" in said(movement)


def test_a_refused_login_is_not_tried_for_older_runs(tugcast, port, ecmwf):
    ecmwf.fail(".", *[401] * 9)
    assert "401 Unauthorized. It wants a login" in fetch(tugcast, port)["problems"][0]
    assert len(ecmwf.requests) == 1


def test_a_run_waits_only_briefly_while_the_stored_one_is_in_date(tugcast, port, ecmwf):
    fetch(tugcast, port)
    ecmwf.publish_ecmwf(START, NEW_WIND, STEPS)
    ecmwf.fail("20300601", (503, {"Retry-After": 600}))
    run = port.run()
    assert run["movements"][0]["wind_kn"] == 10
    assert "within the 1 min that it is given while its last run is in date" in alerts(run)
    assert alerts(run_cycle(port.file, at=START, fetch=False).result) == alerts(run)


def test_gfs_from_real_bytes_where_u_and_v_share_a_message(tugcast, port, provider, shared):
    """The offsets are those that ecCodes reports for this file."""
    whole = (shared / "forecasts" / "gfs-global-2p5deg-f120.grib2").read_bytes()
    wind_ends = 2_518_978 + int.from_bytes(whole[2_518_978 + 8 :][:8])
    index = (
        "1.1:2518978:d=2011011012:UGRD:10 m above ground:120 hour fcst:\n"
        "1.2:2518978:d=2011011012:VGRD:10 m above ground:120 hour fcst:\n"
        f"2:{wind_ends}:d=2011011012:TMAX:2 m above ground:114-120 hour max fcst:\n"
        "3:3558051:d=2011011012:GUST:surface:120 hour fcst:\n"
        "4:3567412:d=2011011012:LAND:surface:120 hour fcst:\n"
    )
    run = grib.RUN.replace(year=2011, month=1, day=10, hour=12)
    provider.publish_gfs(run, NEW_WIND, range(0, 120, 12))
    path = "/gfs.20110110/12/atmos/gfs.t12z.pgrb2.0p25.f120"
    provider.files |= {path: whole, f"{path}.idx": index.encode()}
    subscribe(port, "gfs", gfs_template(provider), "step_h = 12\nlast_step_h = 120")
    port.edit("lat = 50.0\nlon = -7.0", "lat = 47.5\nlon = -17.5\nstill_water = true")
    port.edit("horizon_days = 0.5", "horizon_days = 5")
    port.book("B1,Meridian Star,2011-01-15 11:39,main,0,180,port")
    (movement,) = run_cycle(port.file, at=run).result["movements"]
    assert movement["wind_kn"] == pytest.approx(abs(12.08 + 13.3j) / KNOT, abs=0.1)


def test_a_week_ahead_needs_192_hours(tugcast, port, provider):
    subscribe(port, "ecmwf", provider.url)
    port.edit("horizon_days = 0.5", "horizon_days = 7")
    fetch(tugcast, port, hour=7)
    assert provider.paths()[0].endswith("/20300601000000-192h-oper-fc.index")
    assert not [path for path in provider.paths() if "/06z" in path or "/18z" in path]
