"""When a cycle runs, what it reads, and what stands when it fails."""

import threading
import time

import pytest

from support.builders import towards
from support.served import BREEZE, GALE, wait_for
from support.stepped import API
from tugcast.publish.drafts import draft_folder
from tugcast.service import file_watcher
from tugcast.service.scheduling import apart, cycles, fetches, worker
from tugcast.service.served_port import ServedPort
from tugcast.service.store import tables


def count(service):
    return len(service.rows(tables.cycles))


@pytest.fixture
def seconds(monkeypatch):
    """Moves on the clock by which files settle."""

    class Clock:
        gone_s = 0.0
        time = staticmethod(time.time)

        def monotonic(self):
            return 1000 + self.gone_s

    def go(seconds):
        clock.gone_s += seconds

    clock = Clock()
    for module in (file_watcher, cycles):
        monkeypatch.setattr(module, "time", clock)
    return go


def test_a_cycle_runs_at_the_start_on_the_hour_and_after_a_change(service):
    for happening, cycles_since in (
        (lambda: None, 1),
        (lambda: service.wait(minutes=49), 0),
        (lambda: service.wait(minutes=1), 1),
        (lambda: service.port.wind(GALE, "wind2.nc"), 1),
        (lambda: service.port.book(service.port.row("B1", 7)), 1),
        (lambda: service.call("POST", "/runs", expect=202), 1),
        (lambda: service.wait(hours=5), 1),  # five were missed
        (service.restart, 1),
        (lambda: service.wait(hours=-3), 1),  # the clock is set back
    ):
        before = count(service)
        happening()
        service.step()
        service.step()
        assert count(service) - before == cycles_since
    assert [row.fetched for row in service.rows(tables.cycles)][:5] == [1, 1, 0, 0, 0]


def test_servers_with_their_own_copies_of_the_files_do_not_take_turns_for_ever(service, tmp_path):
    copy = type(service.port)(tmp_path / "copy", service.port.hour)
    other = cycles.Cycler(
        ServedPort(copy.file, service.folder, service.database), threading.Event()
    )
    for _ in range(3):
        service.step()
        other.tend()
    assert count(service) == 2


@pytest.mark.parametrize("file_format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_forecast_is_not_read_while_it_is_being_copied(service, seconds, file_format):
    service.step()
    whole = service.port.wind(GALE, file_format=file_format).read_bytes()
    service.port.set(settle_s=10)
    service.served.reread_settings()
    for share in (0.3, 0.6, 0.9):
        (service.port.folder / "wind.nc").write_bytes(whole[: int(share * len(whole))])
        service.step()
        seconds(9)
        service.step()
    assert count(service) == 1

    seconds(2)  # the copy has stalled
    service.step()
    assert (service.movement()["status"], service.kinds()[0]) == ("not_assessed", "stale")
    (service.port.folder / "wind.nc").write_bytes(whole)
    service.step()
    seconds(11)
    service.step()
    assert (service.movement()["wind_kn"], count(service)) == (50, 3)


def test_a_file_that_never_settles_is_left_out_in_the_end(service, seconds):
    service.port.set(settle_s=10)
    service.step()
    for size in range(1, 40):
        (service.port.folder / "wind-next.nc").write_bytes(b"x" * size)
        service.step()
        seconds(9)
    assert (count(service), service.movement()["wind_kn"], service.alerts()) == (1, 12, [])


def test_half_a_port_file_drops_no_destination(service, seconds, hook):
    service.port.set(settle_s=600)
    half = service.port.file.read_text()
    service.port.add(hook.destination())
    service.restart()
    service.port.write("port.toml", half)
    service.step()
    assert [each.name for each in service.served.settings.destination] == ["system"]
    seconds(601)
    service.step()
    assert service.served.settings.destination == ()


def test_a_run_is_given_up_if_a_file_changes_under_it(service):
    winds = [GALE]

    def a_file_arrives(task):
        if winds:
            service.port.wind(winds.pop())

    service.served.worker.before = a_file_arrives
    service.step()
    assert count(service) == 0
    service.step()
    assert service.movement()["wind_kn"] == 50


def test_a_failed_cycle_leaves_the_last_run_with_its_age(service, store_url):
    service.step()
    service.port.edit("depth_m = 16.2", "depth_m = deep")
    service.wait(minutes=10).step()
    state, (alert,) = service.get(""), service.alerts()
    assert (state["latest_run"], state["age_s"], state["stale"]) == (1, 600, [])
    assert "is not valid TOML" in state["last_error"]
    assert (alert["kind"], "00:10 stands" in alert["message"]) == ("cycle_failed", True)
    assert "cannot be read" in service.call("PATCH", "/bookings/B1", {}, 409)["detail"]
    for wait_s, cycles_so_far in ((59, 2), (2, 3), (119, 3), (2, 4)):
        service.wait(seconds=wait_s).step()
        assert count(service) == cycles_so_far

    service.wait(hours=3).step()
    assert service.kinds() == ["cycle_failed", "stale"]
    assert service.get("/movements")["stale"] == ["No run has finished since Sat 01 Jun 00:10."]
    assert service.client.get(f"{API}/runs/latest").headers["tugcast-stale"] == "true"
    assert service.client.get("/readyz").status_code == 503

    service.port.edit("depth_m = deep", "depth_m = 16.2")
    service.step()
    events = [row.event for row in service.rows(tables.notices)]
    assert (service.alerts(), events) == ([], ["opened", "opened", "cleared", "cleared"])


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (range(-49, 16), "The newest wind forecast dates from Wed 29 May 23:00."),
        (range(-9, 1), "wind forecast"),
        (range(-20, -10), "wind forecast"),
    ],
)
def test_it_is_not_ready_on_a_forecast_that_is_old_or_has_ended(service, hours, words):
    service.port.wind(BREEZE, hours=hours)
    service.step()
    answer = service.client.get("/readyz")
    assert (answer.status_code, service.kinds()[0]) == (503, "stale")
    assert words in answer.json()["detail"]


def test_a_restart_after_a_long_stop_raises_no_false_alarm(service):
    service.step()
    service.wait(hours=4).restart()
    service.watch()
    service.step()
    assert service.rows(tables.notices) == []


def test_a_cycle_that_hangs_is_stopped_at_its_time_limit(service, provider):
    service.served.worker = worker.Worker()
    provider.fail(".", "silent")
    service.port.set(time_limit_min=0.01)
    service.port.add(f'[[forecast]]\nprovides = ["wind"]\nfiles = "{provider.url}/w.nc"')
    service.step()
    assert "stopped after 0.01 min" in service.alerts()[0]["message"]
    assert apart.multiprocessing.active_children() == []


def wind_from(service, provider, knots):
    """Takes the port's wind off its disk, and puts it on the provider's server."""
    path = service.port.wind(towards(knots, 210), hours=range(30))
    provider.files["/wind"] = path.read_bytes()
    path.unlink()
    if "provider" not in service.port.file.read_text():
        entry = f'provider = "url"\nurl = "{provider.url}/wind"\nretries = 0'
        service.port.edit('files = "wind*.nc"', entry)


def test_the_first_cycle_waits_for_the_first_fetch_and_no_other_does(service, provider):
    wind_from(service, provider, 14)
    service.step()
    assert count(service) == 0
    service.step()
    assert (service.movement()["wind_kn"], service.alerts()) == (14, [])

    wind_from(service, provider, 17)
    service.wait(hours=1).cycler.tend()
    assert (count(service), service.movement()["wind_kn"]) == (2, 14)
    for _ in range(3):
        service.step()
    assert (count(service), service.movement()["wind_kn"]) == (3, 17)
    service.wait(hours=1)
    for _ in range(3):
        service.step()
    assert (count(service), len(provider.requests)) == (4, 3)  # the same data bring no more cycles


def test_cycles_and_edits_go_on_while_a_provider_hangs(service, provider):
    wind_from(service, provider, 14)
    service.step()
    provider.fail("wind", "silent")
    service.wait(hours=1).cycler.tend()
    fetching = threading.Thread(target=service.cycler.fetcher.tend)
    fetching.start()
    wait_for(lambda: len(provider.requests) == 2)
    service.call("POST", "/bookings", service.port.new_booking(9), 201)
    service.cycler.tend()
    assert (service.movement("T1")["wind_kn"], fetching.is_alive()) == (14, True)
    provider.stopping.set()
    fetching.join()
    service.step()
    assert (service.kinds()[-1], service.movement()["wind_kn"]) == ("forecast", 14)
    assert "its latest was not fetched" in service.alerts()[-1]["message"]


def test_a_fetch_that_must_be_killed_is_an_alert_and_the_fallback_is_asked(
    service, provider, monkeypatch
):
    wind_from(service, provider, 14)
    service.port.edit("retries = 0", 'name = "First"')
    service.port.add(
        f'[[forecast]]\nprovides = "wind"\nprovider = "url"\nurl = "{provider.url}/wind"'
    )
    calls = [lambda call, _, *rest: apart.call_apart(call, 0, *rest), lambda call, *_: call()]
    monkeypatch.setattr(fetches, "call_apart", lambda *given: calls.pop(0)(*given))
    service.step()
    service.step()
    assert "First was not fetched. It was stopped after" in service.alerts()[0]["message"]
    assert service.movement()["wind_kn"] == 14


def test_what_a_killed_cycle_left_is_cleared_and_a_live_draft_is_not(service):
    left = service.served.folder / ".unfinished-0123" / "run"
    with draft_folder(service.served.folder) as live:
        left.mkdir(parents=True)
        service.step()
        assert (left.parent.exists(), live.exists()) == (False, True)
    assert not list(service.served.folder.glob(".*"))
