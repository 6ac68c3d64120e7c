"""Hindcasts and many ports, on local processes and on a real Dask cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

from support.builders import START, PortFolder, by_time, towards
from tugcast import executors
from tugcast.cli.hindcast import _heeding_ctrl_c
from tugcast.executors import Failure, LocalWorkers, open_workers
from tugcast.hindcast.period import read_period
from tugcast.hindcast.replay import replay
from tugcast.hindcast.setup import set_up_hindcast
from tugcast.hindcast.ship_swings import Choices

pytestmark = pytest.mark.slow

FIRST, LAST, MONTHS = "2030-06", "2030-11", 6
AT = f"--at={START.isoformat()}"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100}
# Even with no dashboard, the scheduler has a health page, which by default takes port 8787.
LOOPBACK["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
# Dask would wait 30 s for a killed worker's result, and keep sampling the idle ones.
_FRUGAL = {
    "distributed.comm.timeouts.connect": "5s",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "10s",
}


@pytest.fixture(scope="module")
def cluster():
    with (
        dask.config.set(_FRUGAL),
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    port = PortFolder(tmp_path_factory.mktemp("archive") / "port")
    hours = np.arange(0, 184 * 24, 3)
    wind_ms = np.random.default_rng(0).normal(0, 8, (hours.size, 2)) @ [1, 1j]
    port.wind(by_time(wind_ms), hours=hours)
    port.current(by_time(towards(0.6, 180) * np.sin(hours / 2 + 1)), hours=hours)
    port.add("[[guideline]]\ntugs = 4")
    return port.file


def replayed(port_file, out, workers, progress=lambda *_: None):
    return replay(
        set_up_hindcast(port_file, Choices()), read_period(FIRST, LAST), out, workers, progress
    )


@pytest.fixture(scope="module")
def expected(archive):
    done = replayed(archive, archive.parent / "expected", LocalWorkers(2))
    assert 0 < done.summary.ships[0].hours.cannot_swing < done.summary.hours
    return done.folder


def assert_same_files(folder, expected):
    assert {path.name for path in folder.iterdir()} == {path.name for path in expected.iterdir()}
    for path in expected.iterdir():
        if path.suffix == ".nc":
            xr.testing.assert_identical(xr.load_dataset(folder / path.name), xr.load_dataset(path))
        else:
            assert (folder / path.name).read_bytes() == path.read_bytes(), path.name


def test_a_cluster_gives_the_same_hindcast(cluster, archive, expected, tugcast, tmp_path):
    options = (f"--scheduler={cluster.scheduler.address}", "--out", tmp_path, "--json")
    answer = tugcast("hindcast", archive, "--from", FIRST, "--to", LAST, *options).json
    assert (answer["months"], answer["months_reused"]) == (MONTHS, 0)
    assert_same_files(Path(answer["folder"]), expected)


def test_it_is_the_same_when_a_worker_is_killed_midway(cluster, archive, expected, tmp_path):
    pids, killed = cluster.run(os.getpid), []

    def kill_a_busy_worker(stage, done, total):
        if stage == "Months" and done >= 2 and not killed:
            busy = [worker for worker, tasks in cluster.processing().items() if tasks]
            if busy:
                killed.append(pids[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

    with open_workers(cluster.scheduler.address) as workers:
        done = replayed(archive, tmp_path, workers, kill_a_busy_worker)
    assert killed
    assert_same_files(done.folder, expected)
    cluster.wait_for_workers(2, timeout=120)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_hindcast_resumes(cluster, archive, expected, tugcast, tmp_path, stop):
    arguments = ["hindcast", archive, "--from", FIRST, "--to", LAST, "--out", tmp_path]
    command = [sys.executable, "-m", "tugcast", *arguments, "--workers=1"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline() == f"Months: 1 of {MONTHS}\n"
        # Ctrl-C reaches the workers too. Otherwise they must end by themselves, closing the pipe.
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        said = process.stderr.read()
    assert "Traceback" not in said
    assert ("repeat the command" in said) == (stop == signal.SIGINT)
    assert [path.name for path in tmp_path.iterdir()] == ["months"]

    answer = tugcast(*arguments, f"--scheduler={cluster.scheduler.address}", "--json").json
    assert 0 < answer["months_reused"] < MONTHS
    assert_same_files(Path(answer["folder"]), expected)


def test_a_swallowed_ctrl_c_still_stops_a_hindcast():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with _heeding_ctrl_c(lambda *_: None) as report:
            report("Months", 1, 6)
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            with pytest.raises(KeyboardInterrupt):
                report("Months", 2, 6)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_dying_process_costs_only_its_own_item():
    # Built in, since a new process cannot import this file.
    items = ["1", "__import__('os')._exit(1)", "3", "1 / 0"]
    outcomes = dict(LocalWorkers(2).each(eval, items))
    assert (outcomes[0], outcomes[2]) == (1, 3)
    assert "process died" in outcomes[1].message
    assert "ZeroDivisionError" in outcomes[3].message


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    with open_workers(cluster.scheduler.address) as workers:
        monkeypatch.setattr(executors, "code_sha256", lambda: "another")
        ((_, outcome),) = workers.each(abs, [-1])
    assert isinstance(outcome, Failure)
    assert "another version" in outcome.message


@pytest.fixture
def ports(tmp_path):
    calm, windy = PortFolder(tmp_path / "calm"), PortFolder(tmp_path / "windy")
    windy.edit("Test Port", "Windy")
    windy.wind(towards(60, 0))
    return calm, windy


@pytest.mark.parametrize("where", ["here", "cluster"])
def test_many_ports_get_the_runs_that_each_would_alone(ports, tugcast, cluster, tmp_path, where):
    options = [f"--scheduler={cluster.scheduler.address}"] * (where == "cluster")
    files, out = [port.file for port in ports], tmp_path / "out"
    answer = tugcast("run", *files, AT, "--out", out, "--json", *options).json
    assert [p["run"]["movements"][0]["status"] for p in answer["ports"]] == [
        "adequate",
        "inadequate",
    ]
    for port, each, name in zip(ports, answer["ports"], ("test-port", "windy"), strict=True):
        assert Path(each["folder"]).parent == out / name
        assert each["run"] | {"created_at": None} == port.run() | {"created_at": None}


def test_a_bad_port_stops_no_other(ports, tugcast, cluster, tmp_path):
    calm, windy = ports
    (calm.folder / "tugs.csv").unlink()
    files = (calm.file, windy.file, windy.file, tmp_path / "absent.toml")
    arguments = ("run", *files, AT, f"--scheduler={cluster.scheduler.address}")
    outcome = tugcast(*arguments, "--json")
    errors = [port["error"] for port in json.loads(outcome.out)["ports"]]
    assert (outcome.code, errors[1]) == (2, None)
    assert "3 of 4 ports were not run" in outcome.err
    for number, words in ((0, "tugs.csv"), (2, "named twice"), (3, "absent.toml")):
        assert words in errors[number]
        assert errors[number] in outcome.err
    assert tugcast(*arguments).out.count("NOT RUN") == 3


def test_ports_do_not_share_a_folder(ports, tugcast, tmp_path):
    ports[1].edit("Windy", "Test Port")
    outcome = tugcast("run", *(port.file for port in ports), AT, "--out", tmp_path / "out")
    assert (outcome.code, "Set port.id" in outcome.err) == (2, True)


def test_a_cluster_that_cannot_be_used_is_refused(port, tugcast, monkeypatch):
    def refusal(address):
        (line,) = tugcast("run", port.file, f"--scheduler={address}").refusal.splitlines()
        return line

    assert "is not a host and port" in refusal("127.0.0.1")
    with LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", **LOOPBACK
    ) as threaded:
        assert "--nthreads 1" in refusal(threaded.scheduler_address)
    monkeypatch.setattr(executors, "NO_WORKER_S", 0)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        assert "has had no worker" in refusal(empty.scheduler_address)
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "is not reached" in refusal(address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert 'pip install "tugcast[dask]"' in refusal(address)
