"""A backup is one SQLite file, whichever engine it is of or is restored to."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Table, func, inspect, select, text
from sqlalchemy.exc import SQLAlchemyError

from tugcast.errors import InputError, os_cause
from tugcast.service.store.database import Database, cause, revision_of, sqlite_url
from tugcast.service.store.tables import METADATA, leases

_TABLES = [table for table in METADATA.sorted_tables if table is not leases]
_ROWS_AT_ONCE = 50


def back_up(store: Database, path: Path) -> dict[str, int]:
    """Copy the store to a new file, and count each table's rows. The service may be running.

    The copy has the tables of the release that wrote the store, so that one can restore it.
    """
    if path.exists():
        raise InputError(f"{path}: already exists, and is left as it is. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".unfinished-") as folder:
            draft = Path(folder) / "backup.db"
            with (
                store.read() as reading,
                closing(Database(sqlite_url(draft), revision_of(reading))) as copy,
            ):
                counts = _copy(reading, copy)
            with closing(sqlite3.connect(draft)) as plain:
                plain.execute("PRAGMA journal_mode = DELETE")  # so that it is whole in one file
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.chmod(0o600)
            draft.rename(path)
    except (OSError, sqlite3.Error, SQLAlchemyError) as error:
        why = cause(error) if isinstance(error, SQLAlchemyError) else os_cause(error)
        raise InputError(
            f"{path}: no backup was made ({why}). Check the folder and store."
        ) from None
    return counts


def restore(path: Path, store: Database) -> dict[str, int]:
    """Copy a backup into an empty store. One by an earlier release is migrated, on a copy."""
    with store.read() as connection:
        counts = (select(func.count()).select_from(table) for table in _tables_of(connection))
        if any(map(connection.scalar, counts)):
            raise InputError(f"{store.name}: is not empty. Restore into a new folder or database.")
    try:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(shutil.copyfile(path, Path(folder) / "backup.db"))
            with closing(sqlite3.connect(copy)) as plain:
                plain.execute("SELECT version_num FROM alembic_version, ports LIMIT 1")
                if plain.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError("it is damaged")
            with closing(Database(sqlite_url(copy))) as backup, backup.read() as reading:
                store.migrate()
                return _copy(reading, store)
    except (OSError, sqlite3.Error, SQLAlchemyError) as error:
        why = cause(error) if isinstance(error, SQLAlchemyError) else os_cause(error)
        raise InputError(f"{path}: was not restored ({why}). Check that it is a backup.") from None


def _tables_of(connection: Connection) -> list[Table]:
    """The tables that a store has. An older one lacks some."""
    names = inspect(connection).get_table_names()
    return [table for table in _TABLES if table.name in names]


def _copy(reading: Connection, target: Database) -> dict[str, int]:
    counts = dict.fromkeys((table.name for table in _TABLES), 0)
    with target.write() as writing:
        for table in _tables_of(reading):
            columns = [table.c[each["name"]] for each in inspect(reading).get_columns(table.name)]
            rows = reading.execute(select(*columns).execution_options(yield_per=_ROWS_AT_ONCE))
            for some in rows.mappings().partitions():
                writing.execute(table.insert(), [dict(row) for row in some])
                counts[table.name] += len(some)
            if not target.is_sqlite and table.autoincrement_column is not None:
                last = writing.scalar(select(func.max(table.c.id)))
                sequence = text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :next, false)")
                writing.execute(sequence, {"name": table.name, "next": (last or 0) + 1})
    return counts
