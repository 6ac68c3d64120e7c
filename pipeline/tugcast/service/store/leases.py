"""Work that only one server may do at a time, however many share the store."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from sqlalchemy import Connection, func, select
from sqlalchemy.exc import SQLAlchemyError

from tugcast.service.store.database import Database, now
from tugcast.service.store.tables import leases

# So long after its holder dies, a lease is free again.
_TERM_S = 8.0
_RENEW_S = 1.5


class Lease:
    """The right to do one named piece of work, which lapses unless it is renewed."""

    def __init__(self, database: Database, name: str) -> None:
        self._database, self._name, self._owner = database, name, uuid.uuid4().hex
        self._mine = (leases.c.name == name) & (leases.c.owner == self._owner)
        self._safe_until_s = 0.0

    @property
    def is_held(self) -> bool:
        return time.monotonic() < self._safe_until_s

    def renew(self, connection: Connection) -> bool:
        """Extend the lease. False if another server has taken it over."""
        until = self._clock(connection) + timedelta(seconds=_TERM_S)
        return (
            connection.execute(leases.update().where(self._mine).values(until=until)).rowcount > 0
        )

    def take(self) -> bool:
        with self._database.write() as connection:
            named, clock = leases.c.name == self._name, self._clock(connection)
            # One that ends later than any can was taken before the clock was set back.
            live = leases.c.until.between(clock, clock + timedelta(seconds=2 * _TERM_S))
            if connection.scalar(select(leases.c.name).where(named, live)):
                return False
            connection.execute(leases.delete().where(named))
            connection.execute(
                leases.insert().values(name=self._name, owner=self._owner, until=now())
            )
            self._safe_until_s = time.monotonic() + _TERM_S - _RENEW_S
            return self.renew(connection)

    def _clock(self, connection: Connection) -> datetime:
        """The time by the store's clock, since servers on two machines may disagree."""
        if self._database.is_sqlite:
            return now()
        time: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
        return time

    def keep(self, done: threading.Event) -> None:
        while not done.wait(_RENEW_S):
            with suppress(SQLAlchemyError):
                with self._database.write() as connection:
                    until_s = (time.monotonic() + _TERM_S - _RENEW_S) * self.renew(connection)
                self._safe_until_s = until_s
        with suppress(SQLAlchemyError), self._database.write() as connection:
            connection.execute(leases.delete().where(self._mine))


@contextmanager
def leased(database: Database, name: str) -> Iterator[Lease | None]:
    """Hold a lease for the length of a block. It gives None if another server holds it."""
    lease, done = Lease(database, name), threading.Event()
    if not lease.take():
        yield None
        return
    keeper = threading.Thread(target=lease.keep, args=(done,), daemon=True)
    keeper.start()
    try:
        yield lease
    finally:
        done.set()
        keeper.join()
