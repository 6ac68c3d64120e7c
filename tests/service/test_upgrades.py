"""A store of an earlier release: what migrates it, what leaves it alone, and what it keeps."""

import gzip
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest
from sqlalchemy import MetaData, create_engine, inspect, text

from support.paths import DATA
from support.served import BREEZE
from tugcast.service.store import database, tables


@pytest.fixture
def service(service):
    """Its forecast covers the whole of a day to be confirmed."""
    service.port.edit("horizon_days = 0.5", "horizon_days = 1.1")
    service.port.wind(BREEZE, hours=range(30))
    return service


@cache
def layout_at(revision):
    """The tables that the migrations up to `revision` make."""
    with tempfile.TemporaryDirectory() as folder:
        url = database.store_url(Path(folder), None)
        with closing(database.Database(url, revision)) as store, store.read() as connection:
            return layout_of(connection)


def layout_of(connection):
    layout = MetaData()
    layout.reflect(connection)
    return layout.tables


def rewind(connection, revision):
    """Drop every table, index and column that a migration after `revision` added."""
    earlier = layout_at(revision)
    for name, table in layout_of(connection).items():
        if name not in earlier:
            table.drop(connection)
            continue
        for index in table.indexes:
            if index.name not in {each.name for each in earlier[name].indexes}:
                index.drop(connection)
        for column in set(table.columns.keys()) - set(earlier[name].columns.keys()):
            connection.execute(text(f"ALTER TABLE {name} DROP COLUMN {column}"))
    connection.execute(text("UPDATE alembic_version SET version_num = :to"), {"to": revision})


def as_of_0002(service):
    """Take out of the store all that the release of migration 0002 did not record."""
    with service.database.write() as connection:
        for row in connection.execute(tables.runs.select()).all():
            run = json.loads(gzip.decompress(row.document))
            for movement in run["movements"]:
                (movement["placed"] or {}).pop("made_for", None)
            this = tables.runs.update().filter_by(id=row.id)
            connection.execute(this.values(document=gzip.compress(json.dumps(run).encode())))
        rewind(connection, "0002")
    service.close()


def order(service):
    service.wait(seconds=5).call("PUT", "/orders/B1", {"either": ["A", "B", "C", "D"]})


def cycle(service):
    service.wait(seconds=5).step()


def edit(service, when="2030-06-01 09:00"):
    service.wait(seconds=5).call("PATCH", "/bookings/B1", {"time": when})


def unconfirm(service):
    edit(service, "2030-06-01")


def export(service):
    service.port.book(service.port.row("B1", 9))


def an_hour(service):
    service.wait(hours=1)


NINE, SIX = "2030-06-01T07:00:00+00:00", "2030-06-01T04:00:00+00:00"


@pytest.mark.parametrize(
    ("steps", "made_for"),
    [
        ((unconfirm, cycle, order, cycle), "2030-06-01"),
        ((unconfirm, order), "2030-06-01"),
        ((edit, order, cycle), NINE),
        ((export, order, cycle), NINE),
        ((export, order), NINE),
        ((edit, order, unconfirm, cycle), NINE),
        # These were truly re-timed after the order.
        ((order, edit, cycle), SIX),
        ((order, cycle, export, cycle), SIX),
        ((order, an_hour, export, cycle), SIX),
    ],
)
def test_an_order_keeps_the_time_that_it_was_made_for(service, steps, made_for):
    service.port.edit('"UTC"', '"Europe/Amsterdam"')
    service.step()
    for step in steps:
        step(service)
    is_retimed = made_for == SIX or steps[-2:] == (unconfirm, cycle)
    as_of_0002(service)
    service.restart()
    assert [row.made_for for row in service.rows(tables.orders)] == [made_for]
    cycle(service)
    assert bool(service.movement()["placed"]["made_for"]) == is_retimed


def test_a_store_that_has_had_0003_is_mended_too(service, store_url):
    for step in (unconfirm, cycle, order, cycle):
        step(service)
    as_of_0002(service)
    database.Database(database.store_url(service.folder, store_url), "0004").close()
    service.restart()
    assert service.rows(tables.orders)[0].made_for == "2030-06-01"


def test_a_time_that_was_recorded_with_its_order_is_left_alone(service):
    for step in (cycle, order, export, cycle):
        step(service)
    with service.database.write() as connection:
        rewind(connection, "0004")
    service.restart()
    assert service.rows(tables.orders)[0].made_for == "2030-06-01T06:00:00+00:00"


def contents(url):
    engine = create_engine(url)
    with engine.connect() as connection:
        names = inspect(connection).get_table_names()
        rows = {name: connection.execute(text(f"SELECT * FROM {name}")).all() for name in names}
    engine.dispose()
    return rows


def test_only_serving_migrates_a_store(service, store_url, tugcast, tmp_path):
    for step in (cycle, edit, order, cycle):
        step(service)
    service.token("Ana", "planner")
    service.port.add('[[anemometer]]\nname = "Pier"\nheight_m = 10')
    as_of_0002(service)
    url, file = database.store_url(service.folder, store_url), tmp_path / "backup.db"
    store = ["--database", store_url] if store_url else ["--data", service.folder]
    before = contents(url)

    assert tugcast("backup", file, *store, "--json").json["rows"]["orders"] == 1
    assert "Ana" in tugcast("token", "list", *store).out
    assert "no record yet" in tugcast("verify", service.port.file, *store).refusal
    assert "is not empty" in tugcast("restore", file, *store).refusal
    assert contents(url) == before
    assert contents(database.sqlite_url(file)).keys() == before.keys()

    assert tugcast("token", "add", "Ben", *store).code == 0
    assert tugcast("token", "revoke", "Ana", *store).code == 0
    for each in (url, database.sqlite_url(file)):
        assert contents(each)["alembic_version"] == [("0002",)]


@pytest.mark.parametrize("release", sorted((DATA / "released").iterdir()), ids=lambda f: f.name)
def test_a_backup_is_the_store_as_its_release_wrote_it(release, tugcast, tmp_path):
    data, file = shutil.copytree(release / "data", tmp_path / "data"), tmp_path / "backup.db"
    assert tugcast("backup", file, "--data", data).code == 0
    assert (data / "tugcast.db").read_bytes() == (release / "data" / "tugcast.db").read_bytes()

    def rows(path):
        with closing(sqlite3.connect(path)) as plain:
            inserts = (line for line in plain.iterdump() if line.startswith("INSERT"))
            return {
                line for line in inserts if line.split('"')[1] not in ("leases", "sqlite_sequence")
            }

    assert rows(file) == rows(data / "tugcast.db")


def test_reading_makes_no_tables_in_an_empty_database(cluster, tugcast, tmp_path):
    url = cluster.new_database()
    assert "holds no store" in tugcast("token", "list", "--database", url).refusal
    assert contents(database.store_url(tmp_path, url)) == {}
