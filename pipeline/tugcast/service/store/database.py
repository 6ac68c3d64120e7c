"""Opening the store, bringing it up to date, and its transactions."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from tugcast.errors import InputError, import_extra, os_cause

CHANGED_PORTS = "changed_ports"
FILE_NAME = "tugcast.db"
_WRITERS_LOCK = 0x7467_6373
_WAIT_S = 15
_Seen = TypeVar("_Seen")


def now() -> datetime:
    """The present time in UTC, by which the whole service goes."""
    return datetime.now(UTC)


def sqlite_url(path: Path) -> URL:
    """The address of an SQLite file."""
    return URL.create("sqlite", database=str(path))


def store_url(folder: Path, given: str | None) -> URL:
    """The store's address: PostgreSQL if one is given, or else SQLite in the data folder."""
    if not given:
        return sqlite_url(folder / FILE_NAME)
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        url = None
    if url and "@" in (url.host or ""):  # the rest of a password would be printed as the host
        raise InputError("--database has an @ in its password. Write that as %40.")
    if url and url.get_backend_name() in ("postgres", "postgresql"):
        import_extra("psycopg", "postgres")
        return url.set(drivername="postgresql+psycopg")
    raise InputError(
        "--database is not a PostgreSQL address. Write it like postgresql://user@host/name, or "
        "leave it out for SQLite."
    )


def cause(error: SQLAlchemyError) -> str:
    """Why the store failed: the driver's own first line, without the statement."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


class Database:
    """The store, which is migrated to `revision` when it is opened: by default this release's.

    With None it is opened as it is, so that the release which wrote it can still use it.
    Writers take turns on both engines, so that a read and a write in one step are safe.
    """

    def __init__(self, url: URL, revision: str | None = "head") -> None:
        self.name = (
            url.database if url.drivername == "sqlite" else url.set(query={}).render_as_string()
        )
        self.is_sqlite = url.drivername == "sqlite"
        # By port, set once a change of this server's that calls for a cycle has been stored.
        self.changes: dict[str, threading.Event] = defaultdict(threading.Event)
        try:
            if self.is_sqlite:
                Path(url.database or "").parent.mkdir(parents=True, exist_ok=True)
            self._engine = _sqlite(url) if self.is_sqlite else _postgres(url)
            self._glances = self._engine if self.is_sqlite else _postgres(url, for_glances=True)
            self._refuse_if_later()
            if revision:
                self.migrate(revision)
        except (SQLAlchemyError, OSError) as error:
            why = cause(error) if isinstance(error, SQLAlchemyError) else os_cause(error)
            raise InputError(f"{self.name}: cannot be opened ({why}). Check the store.") from None

    def _refuse_if_later(self) -> None:
        with self.read() as connection:
            scripts = ScriptDirectory.from_config(_migrations(connection)).walk_revisions()
            if revision_of(connection) not in (None, *(script.revision for script in scripts)):
                raise InputError(f"{self.name}: was written by a later Tugcast. Upgrade this one.")

    def migrate(self, revision: str = "head") -> None:
        """Make the tables, or bring them up to a revision."""
        if self.is_sqlite:
            with self._engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # the file keeps this
        with self.write() as connection:
            command.upgrade(_migrations(connection), revision)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A transaction for reading, in which everything is as of one moment."""
        with self._engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    def glance(self, look: Callable[[Connection], _Seen]) -> _Seen:
        """Read with no transaction, where each query stands alone. It may be called twice.

        Every request does this, and on PostgreSQL it takes one exchange where `read` takes four.
        """
        try:
            with self._glances.connect() as connection:
                return look(connection)
        except DBAPIError as error:
            if not error.connection_invalidated:
                raise
        with self.read() as connection:  # the database may only have been restarted
            return look(connection)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with self._engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE"
                if self.is_sqlite
                else f"SET LOCAL lock_timeout = '{_WAIT_S}s'; "
                "SET LOCAL idle_in_transaction_session_timeout = '60s'; "
                f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
            )
            changed = connection.info[CHANGED_PORTS] = set[str]()
            yield connection
        for port in changed:
            self.changes[port].set()

    def close(self) -> None:
        self._engine.dispose()
        self._glances.dispose()


def revision_of(connection: Connection) -> str | None:
    """The last migration that a store has had. None if it has no tables yet."""
    return MigrationContext.configure(connection).get_current_revision()


def _migrations(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url, hide_parameters=True, pool_size=20, max_overflow=40, connect_args={"timeout": _WAIT_S}
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # transactions are begun by hand, so they cover DDL too
        for pragma in ("synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres(url: URL, *, for_glances: bool = False) -> Engine:
    limits = {"connect_timeout": 5, "tcp_user_timeout": 20_000, "keepalives_idle": 10}
    return create_engine(
        url,
        hide_parameters=True,
        pool_pre_ping=not for_glances,
        isolation_level="AUTOCOMMIT" if for_glances else "READ COMMITTED",
        pool_size=10,
        max_overflow=0 if for_glances else 20,
        connect_args={k: v for k, v in limits.items() if k not in url.query}
        | {"prepare_threshold": None, "client_encoding": "utf8"},
    )
