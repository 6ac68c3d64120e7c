"""Starting the service, and stopping it."""

import gc
import ipaddress
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from tugcast.errors import InputError, os_cause
from tugcast.port.loading import port_id, read_settings
from tugcast.port.settings.port_file import PortSettings
from tugcast.service.access import Gate
from tugcast.service.alerting.channels import open_channel
from tugcast.service.app_state import AppState
from tugcast.service.application import build_app
from tugcast.service.logs import log
from tugcast.service.middleware.request_checks import host_name, is_loopback
from tugcast.service.scheduling.schedule import Schedule
from tugcast.service.served_port import ServedPort
from tugcast.service.store import ports, tokens
from tugcast.service.store.database import Database, store_url


@dataclass(frozen=True)
class Listening:
    """Where the service listens, and how it is reached.

    `allowed_hosts` are names that it is reached by, as through a proxy. `proxies` are addresses or
    networks whose X-Forwarded-For and X-Forwarded-Proto are believed, as loopback's always are.
    """

    host: str
    port: int
    allowed_hosts: Sequence[str] = ()
    proxies: Sequence[str] = ()

    @property
    def is_exposed(self) -> bool:
        return bool(self.allowed_hosts) or not is_loopback(self.host)


def serve(
    port_files: Sequence[Path],
    folder: Path,
    database_url: str | None,
    listening: Listening,
    announce: Callable[[str, Sequence[ServedPort]], None],
    *,
    cycle_first: bool = False,
) -> None:
    """Run the service until interrupted.

    `announce` is given its address once that can be reached.
    """
    for name in listening.allowed_hosts:
        if "/" in name or "*" in name or not host_name(name):
            raise InputError(f"--allow-host {name}: give only the name, like tugs.example.org.")
    for proxy in listening.proxies:
        try:
            ipaddress.ip_network(proxy)
        except ValueError:
            raise InputError(
                f"--trust-proxy {proxy}: give an address like 10.0.0.5, or a network like "
                "172.16.0.0/12."
            ) from None
    with closing(Database(store_url(folder, database_url))) as database:
        with database.read() as connection:
            if listening.is_exposed and not tokens.live(connection):
                store = "--database URL" if database_url else f"--data {folder}"
                raise InputError(
                    "Others could reach this address, and there is no token. Make one first: "
                    f"tugcast token add NAME --role planner {store}"
                )
        served_ports = _open_ports(port_files, folder, database)
        any_name = listening.is_exposed and not listening.allowed_hosts
        app_state = AppState(
            served_ports,
            database,
            Gate(database, served_ports[0].uid, is_exposed=listening.is_exposed),
        )
        app = build_app(app_state, None if any_name else listening.allowed_hosts)
        schedule = Schedule(served_ports)
        server = _Server(app, listening.proxies, schedule.stopping)
        with _listen(listening) as listener, server.capture_signals():
            if cycle_first:
                _cycle_now(served_ports, schedule)
            if server.should_exit:
                return
            host = f"[{listening.host}]" if ":" in listening.host else listening.host
            address = f"http://{host}:{listener.getsockname()[1]}"
            log(
                "serving",
                address=address,
                ports=[served.id for served in served_ports],
                store=database.name,
            )
            announce(address, served_ports)
            gc.freeze()  # otherwise each full collection holds up every request for 0.1 s
            schedule.start()
            try:
                server.run([listener])
            finally:
                schedule.stop()
                log("stopped")


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, proxies: Sequence[str], stopping: threading.Event) -> None:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            forwarded_allow_ips=["127.0.0.1", "::1", *proxies] if proxies else None,
            timeout_graceful_shutdown=5,
        )
        super().__init__(config)
        self._stopping = stopping

    def handle_exit(self, sig: int, frame: object) -> None:
        """Begin to stop. Uvicorn's own raises the signal again, which would cut the jobs short."""
        self.force_exit, self.should_exit = self.should_exit, True
        if not self._stopping.is_set():  # a second signal may come while the first holds its lock
            self._stopping.set()


def _cycle_now(served_ports: Sequence[ServedPort], schedule: Schedule) -> None:
    for served in served_ports:
        cycler = schedule.cyclers[served.id]
        while not (cycler.has_cycled or schedule.stopping.is_set()):
            cycler.tend(at_once=True)
            time.sleep(0.05)
        with served.database.read() as connection:
            if error := served.standing(connection).error:
                raise InputError(error)


def _open_ports(port_files: Sequence[Path], folder: Path, database: Database) -> list[ServedPort]:
    """Open the ports to serve. All are checked before any is entered in the store."""
    found: dict[str, tuple[Path, PortSettings]] = {}
    for port_file in port_files:
        settings = read_settings(port_file)
        if (name := port_id(settings)) in found:
            raise InputError(
                f"{port_file} and {found[name][0]} share the id '{name}'. Set port.id in one."
            )
        found[name] = port_file, settings
        try:
            for destination in settings.destination:
                open_channel(destination)
        except InputError as error:
            raise InputError(f"{port_file}: {error}") from None
    with database.read() as connection:
        known = ports.enrolled(connection)
    left = [name for name in known if name not in found]
    for name, (port_file, settings) in found.items():
        if left and name not in known and settings.port.id is None:
            raise InputError(
                f"{port_file}: the store knows '{left[0]}', and not '{name}'. If the port was "
                f'renamed, set port.id = "{left[0]}" to keep its bookings, orders and alerts. '
                f'If it is another port, set port.id = "{name}".'
            )
    return [ServedPort(path.absolute(), folder.absolute(), database) for path in port_files]


def is_free(port: int) -> bool:
    """Whether a TCP port of this machine can be listened on."""
    try:
        _listen(Listening("127.0.0.1", port)).close()
    except InputError:
        return False
    return True


def _listen(listening: Listening) -> socket.socket:
    family = socket.AF_INET6 if ":" in listening.host else socket.AF_INET
    try:
        listener = socket.create_server((listening.host, listening.port), family=family)
    except (OSError, TypeError) as error:
        raise InputError(
            f"Cannot listen on {listening.host}, port {listening.port} ({os_cause(error)}). "
            "Choose another with --host or --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
