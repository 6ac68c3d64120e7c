"""A throwaway PostgreSQL cluster on a free loopback port."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from functools import cached_property
from itertools import count
from pathlib import Path

import psycopg

from support.served import wait_for
from tugcast.service.store import database

PASSWORD = "hush-database"


def programs():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


class Cluster:
    def __init__(self):
        self._folder, self._numbers = Path(tempfile.mkdtemp(prefix="tugcast-pg-")), count(1)
        self._as = {"cwd": self._folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # which PostgreSQL refuses to run as
            shutil.chown(self._folder, "postgres")
            self._as["user"] = "postgres"
        options = ["-U", "tugcast", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([programs() / "initdb", "-D", "data", *options], check=True, **self._as)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self.start()

    def start(self):
        # Its zone is not UTC, so that a time that depends on it shows.
        options = [
            "-h",
            "127.0.0.1",
            "-p",
            str(self._port),
            "-k",
            "",
            "-F",
            "--autovacuum=off",
            "--timezone=Asia/Tokyo",
        ]
        self._process = subprocess.Popen(
            [programs() / "postgres", "-D", "data", *options], stderr=subprocess.STDOUT, **self._as
        )
        wait_for(self._answers, "PostgreSQL")

    def _answers(self):
        assert self._process.poll() is None, "PostgreSQL did not start"
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def stop(self):
        """At once, dropping every connection."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def execute(self, statement):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, template="template1"):
        name = f"store{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self._url(name)

    def new_store(self):
        """A database with a new store's tables, since copying them is quicker than migrating."""
        return self.new_database(self._empty_store)

    @cached_property
    def _empty_store(self):
        url = database.store_url(self._folder, self.new_database())
        database.Database(url).close()
        return url.database

    def _url(self, name):
        return f"postgresql://tugcast:{PASSWORD}@127.0.0.1:{self._port}/{name}"
