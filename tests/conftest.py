import gc
import json
import os
import shutil
import sys
import tempfile
from contextlib import closing
from dataclasses import dataclass
from functools import cache

import pytest
import typer.main

from support import postgres
from support.builders import START, PortFolder
from support.paths import SHARED, lacking
from support.receivers import Hook, Mailbox
from support.served import LivePort
from support.stand_in import StandIn
from tugcast.cli.app import main
from tugcast.process import tune_process

# A test that takes one of these starts a server, a browser, a database or a cluster.
_SLOW_FIXTURES = {"browser", "cluster", "hook", "mailbox", "provider", "service", "store_url"}
# Typer would build every command anew for each call, which takes longer than most commands.
_command_of = cache(typer.main.get_command)
_MEMORY, _ROOM_BYTES = "/dev/shm", 4e9


def pytest_configure():
    """Temporary files go to memory if it has room, since every run and commit waits for a disk."""
    has_room = os.access(_MEMORY, os.W_OK) and shutil.disk_usage(_MEMORY).free > _ROOM_BYTES
    if has_room and "TMPDIR" not in os.environ:
        os.environ["TMPDIR"] = tempfile.tempdir = _MEMORY


def pytest_collection_modifyitems(items):
    for item in items:
        if _SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # These files take longest, and would otherwise keep one core waiting at the end.
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    longest = {path for path in slow if path.parent.name in ("tests", "service", "web", "cli")}
    items.sort(key=lambda item: (item.path not in longest, item.path not in slow))
    tune_process()
    gc.freeze()


def pytest_sessionfinish():
    """Pytest and then Python would each search all that is left for cycles, for some seconds."""
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which are not ours to distribute."""
    if not (SHARED / "forecasts" / "truth.json").exists():
        lacking("needs third-party files in ../shared: CONTRIBUTING.md says where they come from")
    return SHARED


@pytest.fixture(scope="session")
def cluster():
    if not postgres.programs():
        lacking("needs PostgreSQL's server: apt-get install postgresql")
    yield (running := postgres.Cluster())
    running.remove()


@pytest.fixture(params=["sqlite", "postgres"])
def store_url(request):
    """None stands for SQLite in the service's folder."""
    if request.param == "sqlite":
        return None
    cluster = request.getfixturevalue("cluster")
    return cluster.new_store() if "service" in request.fixturenames else cluster.new_database()


@pytest.fixture
def service(request, tmp_path, monkeypatch):
    """Stepped by hand from 00:10 on 1 June 2030; on both stores if the test takes `store_url`."""
    from support.stepped import Stepped

    url = request.getfixturevalue("store_url") if "store_url" in request.fixturenames else None
    live = LivePort(tmp_path / "port", START)
    with closing(Stepped(live, tmp_path / "data", url, monkeypatch)) as stepped:
        yield stepped


@pytest.fixture
def hook():
    with closing(Hook()) as server:
        yield server


@pytest.fixture
def mailbox():
    with closing(Mailbox()) as server:
        yield server


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        assert (self.code, self.out) == (2, "")
        return self.err


@pytest.fixture
def tugcast(monkeypatch, capsys):
    """The real entry point, in this process for speed."""
    monkeypatch.setattr(typer.main, "get_command", _command_of)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["tugcast", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def port(tmp_path):
    return PortFolder(tmp_path / "port")


@pytest.fixture
def sample(tugcast, tmp_path):
    """`tugcast sample` on every file in the test's folder."""

    def call(kind, *more, hour=0, lat=50, lon=-7):
        time = f"2030-06-{1 + int(hour // 24):02}T{int(hour % 24):02}:{int(hour % 1 * 60):02}Z"
        place = (f"--lat={lat}", f"--lon={lon}", f"--time={time}")
        return tugcast(
            "sample", *sorted(tmp_path.iterdir()), "--kind", kind, *place, "--json", *more
        )

    return call


@pytest.fixture
def provider():
    with StandIn() as server:
        yield server


@pytest.fixture
def file(tmp_path):
    return tmp_path / "a.nc"
