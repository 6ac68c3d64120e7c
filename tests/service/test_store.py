"""The store on SQLite and on PostgreSQL: migrations, transactions, leases, expiry and backups."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, select, text
from sqlalchemy.exc import IntegrityError

from support.postgres import PASSWORD
from support.served import GALE
from tugcast.errors import InputError
from tugcast.service.scheduling.schedule import expire
from tugcast.service.store import database, ports, tables
from tugcast.service.store.amendments import load_amendments
from tugcast.service.store.leases import Lease, leased

pytestmark = pytest.mark.slow


@pytest.fixture
def store(store_url, tmp_path):
    with closing(database.Database(database.store_url(tmp_path, store_url))) as opened:
        yield opened


def test_migrations_give_the_tables_that_the_code_uses(store):
    with store.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.METADATA) == []


def test_a_store_of_the_first_release_keeps_its_edits(store_url, tmp_path):
    url = database.store_url(tmp_path, store_url)
    with (engine := create_engine(url)).begin() as connection:
        config = Config(attributes={"connection": connection})
        folder = Path(database.__file__).with_name("migrations")
        config.set_main_option("script_location", str(folder))
        command.upgrade(config, "0001")
        columns = "port, movement_id, field, entered, due, made_by, made_at, value"
        time = "'2030-06-01 06:00:00.000000'"
        values = f"'p', 'B1', 'draft_m', false, {time}, 'Ana', {time}, '12.5'"
        connection.execute(text(f"INSERT INTO edits ({columns}) VALUES ({values})"))
    engine.dispose()
    with closing(database.Database(url)) as store, store.read() as connection:
        edit = load_amendments(connection, "p").edits["B1"]["draft_m"]
    assert (edit.value, edit.by, edit.due) == (12.5, "Ana", datetime(2030, 6, 1, 6, tzinfo=UTC))


def test_a_store_of_a_later_release_is_refused(store, store_url, tmp_path):
    with store.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="later Tugcast") as refusal:
        database.Database(database.store_url(tmp_path, store_url))
    assert PASSWORD not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "words"),
    [("mysql://a:hush@127.0.0.1/x", "PostgreSQL"), ("postgresql://a:b@hush@127.0.0.1/x", "%40")],
)
def test_a_bad_address_is_refused_without_its_password(url, words):
    with pytest.raises(InputError, match=words) as refusal:
        database.store_url(Path(), url)
    assert "hush" not in str(refusal.value)


def test_a_time_comes_back_as_the_same_moment(store):
    in_delhi = datetime(2030, 6, 1, 5, 30, tzinfo=timezone(timedelta(hours=5.5)))
    with store.write() as connection:
        connection.execute(tables.leases.insert().values(name="a", owner="b", until=in_delhi))
        assert connection.scalar(select(tables.leases.c.until)) == datetime(2030, 6, 1, tzinfo=UTC)


def test_a_failed_transaction_leaves_nothing(store):
    def break_a_reference():
        with store.write() as connection:
            ports.enrol(connection, "p")
            connection.execute(tables.answers.insert().values(run_id=7, movement_id="B", status=""))

    with pytest.raises(IntegrityError):
        break_a_reference()
    with store.read() as connection:
        assert ports.enrolled(connection) == []


def test_writers_take_turns_and_a_reader_sees_one_moment(store):
    def read_and_add_one(_):
        with store.write() as connection:
            revision = ports.revision(connection, "p")
            connection.execute(tables.ports.update().values(revision=revision + 1))

    with store.write() as connection:
        ports.enrol(connection, "p")
    with store.read() as reader, ThreadPoolExecutor(4) as pool:
        assert ports.revision(reader, "p") == 0
        list(pool.map(read_and_add_one, range(20)))
        assert ports.revision(reader, "p") == 0
    with store.read() as reader:
        assert ports.revision(reader, "p") == 20


def test_one_of_many_gets_a_lease(store):
    together = threading.Barrier(4)

    def take(_):
        together.wait()
        return Lease(store, "cycle").take()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(take, range(4))) == 1


@pytest.mark.parametrize("ends", [timedelta(seconds=-1), timedelta(hours=1)])
def test_a_lease_is_free_once_it_lapses_or_the_clock_is_set_back(store, ends):
    assert (first := Lease(store, "cycle")).take()
    with store.write() as connection:
        connection.execute(tables.leases.update().values(until=datetime.now(UTC) + ends))
    with leased(store, "cycle") as second, store.write() as connection:
        assert second
        assert not first.renew(connection)


def test_old_runs_expire_but_not_one_behind_an_order(service, store_url):
    service.port.set(keep_runs_days=1)
    service.step()
    service.wait(hours=1).step()
    service.call("PUT", "/orders/B1", {})
    service.wait(hours=1).step()
    service.wait(days=3).step()
    folders = {row.id: service.served.folder / row.folder for row in service.rows(tables.runs)}
    assert list(folders) == [1, 2, 3, 4]
    for folder in folders.values():
        os.utime(folder, (0, 0))

    expire(service.served)
    service.restart()
    assert [run["id"] for run in service.get("/runs")["items"]] == [4, 2]
    assert [run for run, folder in folders.items() if folder.exists()] == [2, 4]
    assert service.get("/movements", run=2)["items"][0]["status"] == "adequate"
    assert "expired" in service.get("/runs/1", expect=404)["detail"]
    assert service.get("/orders")["items"][0]["run_id"] == 2

    service.wait(days=30)
    expire(service.served)
    assert service.get("")["latest_run"] == 4


def test_a_run_that_cannot_be_read_is_not_served_and_stops_no_cycle(service):
    service.step()
    with service.database.write() as connection:
        connection.execute(tables.runs.update().values(details=b"of another release"))
    service.restart()
    assert service.get("")["stale"] == ["There is no run yet."]
    service.get("/movements", expect=404)
    service.step()
    assert service.get("/movements")["run"] == 2


def test_a_backup_restores_everything_to_either_store(
    service, store_url, tugcast, tmp_path, request
):
    service.port.wind(GALE)
    service.step()
    service.call("POST", "/bookings", service.port.new_booking(8, id="Å1"), 201)
    service.call("PUT", "/orders/B1", {"either": 2})
    service.call("POST", "/outages", {"tug": "F"}, 201)
    token = service.token("Ana", "planner")
    held = [table for table in tables.METADATA.sorted_tables if table is not tables.leases]
    before, file = [service.rows(table) for table in held], tmp_path / "backup.db"

    def store(service):
        return ["--database", service.url] if service.url else ["--data", service.folder]

    rows = tugcast("backup", file, *store(service), "--json").json["rows"]
    assert (rows["runs"], rows["orders"], rows["alerts"]) == (1, 1, 1)
    assert token.encode() not in file.read_bytes()
    assert "already exists" in tugcast("backup", file, *store(service)).refusal
    assert "is not empty" in tugcast("restore", file, *store(service)).refusal

    service.folder = tmp_path / "restored"
    service.url = None if store_url else request.getfixturevalue("cluster").new_database()
    assert tugcast("restore", file, *store(service), "--json").json["rows"] == rows
    service.restart()
    assert [service.rows(table) for table in held] == before
    service.client.headers["authorization"] = f"Bearer {token}"
    service.step()
    assert [(m["id"], m["status"]) for m in service.get("/movements", run=2)["items"]] == [
        ("B1", "inadequate"),
        ("Å1", "inadequate"),
    ]


@pytest.mark.parametrize(
    "damage", [lambda whole: whole[: len(whole) // 2], lambda _: b"a,b\n", None]
)
def test_a_damaged_or_absent_backup_restores_nothing(service, tugcast, tmp_path, damage):
    file, new = tmp_path / "backup.db", tmp_path / "new"
    if damage:
        tugcast("backup", file, "--data", service.folder)
        file.write_bytes(damage(file.read_bytes()))
    assert "was not restored" in tugcast("restore", file, "--data", new).refusal
    assert tugcast("backup", tmp_path / "b", "--data", new, "--json").json["rows"]["ports"] == 0


def test_no_backup_is_made_of_a_mistyped_folder(tugcast, tmp_path):
    assert "holds no store" in tugcast("backup", tmp_path / "b", "--data", tmp_path / "x").refusal
    assert list(tmp_path.iterdir()) == []
