"""A real `tugcast serve` on a free loopback port, and a small port whose weather starts now."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx

import tugcast
from support.builders import START, PortFolder, towards
from support.forked import Forked

DEADLINE_S = 120
# With these mean winds the test ship is adequate, and beyond the whole fleet.
BREEZE, GALE = towards(12, 210), towards(50, 210)


def wait_for(condition, what="the condition", deadline_s=DEADLINE_S):
    """The first true value that `condition` gives."""
    end_s, pause_s = time.monotonic() + deadline_s, 0.02
    while not (value := condition()):
        assert time.monotonic() < end_s, f"waited {deadline_s} s for {what}"
        # Most conditions are requests, which cost both processes more the longer they are awaited.
        time.sleep(pause_s := min(1.3 * pause_s, 0.25))
    return value


def _children_of(pid):
    """The command of each child of a process, by its id."""
    found = {}
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"PPid:\t{pid}\n" in status.read_text():
                found[int(status.parent.name)] = status.with_name("cmdline").read_bytes()
    return found


class LivePort(PortFolder):
    """Its id is `test-port`. B1 swings in about six hours, in a breeze. `[service]` comes last."""

    def __init__(self, folder, hour=None):
        self.hour = hour or datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
        super().__init__(folder)
        self.book(self.row("B1", 6))
        self.wind(BREEZE)
        self.add("[service]\nsettle_s = 0")

    def at(self, hours):
        return self.hour + timedelta(hours=hours)

    def when(self, hours):
        return f"{self.at(hours):%Y-%m-%d %H:%M}"

    def row(self, booking, hours, vessel="Meridian Star"):
        return f"{booking},{vessel},{self.when(hours)},main,0,180,starboard"

    def set(self, **keys):
        """Keys of `[service]`, with their values as TOML."""
        text = self.file.read_text(encoding="utf-8")
        for key, value in keys.items():
            text = re.sub(rf"(?m)^{key} = .*\n", "", text)
            text = text.replace("[service]\n", f"[service]\n{key} = {value}\n")
        self.write("port.toml", text)

    def write(self, name, text):
        (draft := self.folder / "draft").write_text(text, encoding="utf-8")
        draft.replace(self.folder / name)

    def wind(self, values, name="wind.nc", hours=range(16), **options):
        """Whole or not at all, like every file here, since a server may be watching."""
        draft = super().wind(values, "draft", hours=self._since_start(hours), **options)
        return draft.replace(self.folder / name)

    def current(self, values, name="current.nc", hours=range(16)):
        draft = super().current(values, "draft", hours=self._since_start(hours))
        return draft.replace(self.folder / name)

    def new_booking(self, hours, **fields):
        """As the API takes one."""
        swing = {
            "basin": "main",
            "start_heading_deg": 0,
            "angle_deg": 180,
            "direction": "starboard",
        }
        return {"vessel": "Meridian Star", "time": self.when(hours), **swing, **fields}

    def _since_start(self, hours):
        return [(self.at(hour) - START) / timedelta(hours=1) for hour in hours]


class Served:
    """`with Served(port_file, data) as served:` starts it and waits for its first cycle.

    `client` is an httpx client for `url`. With `wait=False` it only waits until it listens.
    With `cold` it and its workers have new interpreters, to test how the program starts or exits.
    """

    def __init__(self, port_file, data, *options, token=None, env=None, wait=True, cold=False):
        self.arguments = ["serve", port_file, "--data", data, *options]
        self.token, self._env, self._wait, self._cold = token, env or {}, wait, cold

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        self._logs.cleanup()

    def start(self):
        self._logs = tempfile.TemporaryDirectory()
        self._out, self._err = (Path(self._logs.name) / name for name in ("out", "err"))
        env = {name: text for name, text in os.environ.items() if not name.startswith("TUGCAST_")}
        env |= {"PYTHONPATH": str(Path(tugcast.__file__).parents[1]), "no_proxy": "127.0.0.1"}
        # Without bytecode, the server and every one of its cycles would compile the package anew.
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        arguments, env = [*map(str, self.arguments), "--port", "0"], env | self._env
        with self._out.open("w") as out, self._err.open("w") as err:
            if self._cold:
                command = [sys.executable, "-m", "tugcast", *arguments]
                self.process = subprocess.Popen(
                    command, stdout=out, stderr=err, env=env, start_new_session=True
                )
            else:
                self.process = Forked(arguments, self._out, self._err, env)
        self.client = httpx.Client(timeout=DEADLINE_S, trust_env=False)
        try:
            self.url = self.until(lambda: re.search(r"Dashboard: (\S+) ", self.output), "it")[1]
            self.client.base_url = self.url
            if self.token:
                self.client.headers["authorization"] = f"Bearer {self.token}"
            if self._wait:
                self.settle()
        except BaseException:
            self.kill()
            raise
        return self

    @property
    def output(self):
        return self._out.read_text()

    @property
    def log(self):
        return self._err.read_text()

    def events(self, name):
        lines = (json.loads(line) for line in self.log.split("\n")[:-1] if line.startswith("{"))
        return [line for line in lines if line["event"] == name]

    def workers(self):
        """The ids of the processes that work its cycles: one for each port."""
        children = _children_of(self.process.pid)
        if not self._cold:
            return [worker for forker in children for worker in _children_of(forker)]
        return [child for child, command in children.items() if b"spawn_main" in command]

    def until(self, condition, what="the condition"):
        """As `wait_for`, but it fails at once, with the log, if the server has ended."""

        def met():
            assert self.process.poll() is None, f"the server ended:\n{self.log}"
            return condition()

        try:
            return wait_for(met, what)
        except AssertionError as error:
            error.add_note(self.log[-3000:])
            raise

    def settle(self):
        """Until every port has a run with all changes made through the service, or has failed."""

        def ports():
            states = self.client.get("/api/v1/ports").raise_for_status().json()["items"]
            done = ((s["latest_run"] and not s["is_behind"]) or s["last_error"] for s in states)
            return all(done) and states

        return self.until(ports, "a cycle")

    def stop(self):
        """As Ctrl-C does, to the server and its children. Returns its exit status."""
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(DEADLINE_S)

    def kill(self):
        """`kill -9`, of the server and its children."""
        with suppress(ProcessLookupError, PermissionError):
            if self.process.poll() is None:
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()  # a fork may not have its own group yet
        self.process.wait()
        self.client.close()
