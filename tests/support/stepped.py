"""The service in the test's own process, with each job run by hand and a clock that can be set."""

import tempfile
import threading
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

from sqlalchemy import create_engine
from starlette.testclient import TestClient

from tugcast import run
from tugcast.service import served_port
from tugcast.service.access import Gate
from tugcast.service.actions import retiming
from tugcast.service.alerting.delivery import deliver, due_destinations
from tugcast.service.app_state import AppState
from tugcast.service.application import build_app
from tugcast.service.metrics import Metrics
from tugcast.service.scheduling import cycles, fetches, schedule
from tugcast.service.scheduling.planner import Planner
from tugcast.service.served_port import ServedPort
from tugcast.service.store import database, tables, tokens

API = "/api/v1/ports/test-port"
_COMPILED = {}


@cache
def _app():
    """Its routes are slow to build, and find the app's state anew for each request."""
    return build_app(AppState([], None, None), ())


@cache
def _empty_store():
    """The bytes of a new SQLite store, since migrating one takes longer than many a test."""
    with tempfile.TemporaryDirectory() as folder:
        database.Database(database.store_url(Path(folder), None)).close()
        return (Path(folder) / database.FILE_NAME).read_bytes()


def _engine(url, **options):
    """SQLAlchemy keeps compiled statements by engine and dialect, so each test would start cold."""
    engine = create_engine(url, **options)
    kind = url.drivername, options.get("isolation_level")
    engine.dialect, statements = _COMPILED.setdefault(kind, (engine.dialect, {}))
    engine.update_execution_options(compiled_cache=statements)
    return engine


class InProcess:
    """Stands for a worker's process. `before` is called with each task, as it is begun."""

    is_running = True

    def __init__(self):
        self.planner, self.tasks, self.before = Planner(), [], lambda task: None
        self.ask = self.planner.ask

    def work(self, task, limit, on_early):
        self.tasks.append(task)
        self.before(task)
        return self.planner.work(task, on_early)


class Stepped:
    """The clock stands at ten past the port's hour until it is moved.

    With `tick` set, each reading of it moves it on by that much, as a real clock would.
    """

    tick = timedelta(0)

    def __init__(self, port, folder, url, monkeypatch):
        self.port, self.folder, self.url, self.database = port, folder, url, None
        self.now = port.hour + timedelta(minutes=10)

        class Clock(datetime):
            @staticmethod
            def now(tz):
                self.now += self.tick
                return self.now.astimezone(UTC)

        for module in (database, run):
            monkeypatch.setattr(module, "datetime", Clock)
        monkeypatch.setattr(database, "create_engine", _engine)
        monkeypatch.setattr(served_port, "Worker", InProcess)
        for module in (fetches, retiming):
            monkeypatch.setattr(module, "call_apart", lambda call, *_: call())
        monkeypatch.setattr(served_port, "PATIENCE_S", 0)  # no run comes by itself
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        if not (url or folder.exists()):
            folder.mkdir()
            (folder / database.FILE_NAME).write_bytes(_empty_store())
        self.restart()

    def restart(self):
        self.close()
        self.database = database.Database(database.store_url(self.folder, self.url))
        self.served = ServedPort(self.port.file, self.folder, self.database)
        self.cycler = cycles.Cycler(self.served, threading.Event())
        gate = Gate(self.database, self.served.uid, is_exposed=False)
        self.app = _app()
        self.app.state.app_state = self.app_state = AppState([self.served], self.database, gate)
        self.app.state.metrics = Metrics([self.served])
        self.client = TestClient(self.app, "http://127.0.0.1")

    def close(self):
        if self.database:
            self.database.close()

    def wait(self, **span):
        self.now += timedelta(**span)
        return self

    def step(self):
        """What the scheduler does each second."""
        self.cycler.tend()
        self.cycler.fetcher.tend()
        self.watch()

    def watch(self):
        schedule.watch(self.served, self.cycler)
        for name in due_destinations(self.served):
            deliver(self.served, name)

    def rows(self, table, **where):
        query = table.select().filter_by(**where).order_by(*table.primary_key)
        with self.database.read() as connection:
            return connection.execute(query).all()

    def token(self, name, role):
        with self.database.write() as connection:
            return tokens.add(connection, name, role)

    def call(self, method, path, body=None, expect=200, **options):
        """The JSON of an answer of the expected status, from a path under the port's."""
        answer = self.client.request(method, API + path, json=body, **options)
        assert answer.status_code == expect, answer.text
        if expect >= 400:
            assert answer.headers["content-type"] == "application/problem+json"
            assert answer.json()["status"] == expect
        return answer.json() if answer.content else None

    def get(self, path, expect=200, **params):
        return self.call("GET", path, expect=expect, params=params)

    def alerts(self):
        return self.get("/alerts")["items"]

    def kinds(self):
        return [alert["kind"] for alert in self.alerts()]

    def movement(self, booking="B1"):
        return self.get(f"/movements/{booking}")["movement"]

    def told(self):
        """Every notice so far, as its event and kind."""
        return [(row.event, row.kind) for row in self.rows(tables.notices)]

    def last_told(self):
        return self.rows(tables.notices)[-1].message

    def said(self, kind):
        """The words of the open alerts of one kind."""
        return " ".join(alert["message"] for alert in self.alerts() if alert["kind"] == kind)
