"""The commands that run the service and look after its store."""

import logging
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tugcast.cli.options import Json
from tugcast.errors import InputError

if TYPE_CHECKING:
    from tugcast.service.served_port import ServedPort
    from tugcast.service.store.database import Database

DEFAULT_PORT = 8750
# The demo empties its store, so that is never where a port keeps its own.
_OWN_FOLDER, _DEMO_FOLDER = "service", "demo-service"

token_app = typer.Typer(no_args_is_help=True, help="Make, list and revoke access tokens.")

Data = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        envvar="TUGCAST_DATA",
        help="The service's folder. For one port, 'service' beside its file.",
    ),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        "--database",
        metavar="URL",
        envvar="TUGCAST_DATABASE",
        help="PostgreSQL, in place of SQLite in the service's folder.",
    ),
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Holder = Annotated[str, typer.Argument(metavar="NAME", help="Whose it is, for the record.")]


class Role(StrEnum):
    """What the holder of a token may do."""

    VIEWER = "viewer"
    PLANNER = "planner"
    TOWAGE = "towage"


def service_folder(port_file: Path) -> Path:
    """The default data folder, beside the port file: the demo's, if only that holds a store."""
    return next(iter(_stores_in(port_file.parent)), port_file.parent / _OWN_FOLDER)


def _stores_in(folder: Path) -> list[Path]:
    from tugcast.service.store.database import FILE_NAME

    folders = (folder / name for name in (_OWN_FOLDER, _DEMO_FOLDER))
    return [each for each in folders if (each / FILE_NAME).exists()]


def store_folder(data: Path) -> Path:
    """The folder that --data names: itself, or the one beside a port file."""
    return service_folder(data) if data.is_file() else data


def serve(
    port_files: Annotated[list[Path], typer.Argument(metavar="PORT.toml...")],
    host: Host = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = DEFAULT_PORT,
    data: Data = None,
    database: DatabaseUrl = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", envvar="TUGCAST_ALLOW_HOST", help="A name that it is reached by."
        ),
    ] = None,
    trust_proxy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ADDRESS",
            envvar="TUGCAST_TRUST_PROXY",
            help="A proxy's address or network, whose word on who is calling is believed.",
        ),
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log every request.")] = False,
) -> None:
    """Run cycles unattended, raise alerts, and serve the dashboard and API."""
    from tugcast.port.loading import read_settings
    from tugcast.service import server
    from tugcast.service.logs import start_logging

    if data is None and len(port_files) > 1:
        raise InputError("Several ports share one folder for their store. Name it with --data.")
    for port_file in port_files:
        read_settings(port_file)  # before a store is made beside it
    start_logging(logging.DEBUG if verbose else logging.INFO)
    server.serve(
        port_files,
        data or service_folder(port_files[0]),
        database,
        server.Listening(host, port, _each(allow_host), _each(trust_proxy)),
        announce,
    )


def _each(texts: list[str] | None) -> list[str]:
    """The values of an option that is repeated, or that lists several with commas or spaces."""
    return " ".join(texts or ()).replace(",", " ").split()


def serve_demo(port_file: Path, port: int | None, *, verbose: bool) -> None:
    """Serve the demo port, and print its first run.

    The last demo's store is emptied, since its edits were of another week.
    """
    from tugcast.cli.run.brief import print_run
    from tugcast.service import server
    from tugcast.service.logs import start_logging

    def show_run(address: str, served_ports: Sequence["ServedPort"]) -> None:
        print_run(served_ports[0].run().run, served_ports[0].folder, verbose=verbose)
        announce(address, served_ports)

    print("Working through a synthetic week...", flush=True)
    start_logging(logging.WARNING)
    shutil.rmtree(folder := port_file.parent / _DEMO_FOLDER, ignore_errors=True)
    _invent_history(port_file, folder)
    if port is None:
        port = DEFAULT_PORT if server.is_free(DEFAULT_PORT) else 0
    listening = server.Listening("127.0.0.1", port)
    server.serve([port_file], folder, None, listening, show_run, cycle_first=True)


def _invent_history(port_file: Path, folder: Path) -> None:
    from tugcast.demo.order_history import order_history
    from tugcast.port.loading import port_id, read_port_files
    from tugcast.service.store import log
    from tugcast.service.store.database import Database, now, store_url

    files = read_port_files(port_file)
    with closing(Database(store_url(folder, None))) as store, store.write() as connection:
        log.add_past(connection, port_id(files.settings), order_history(files, now()))


def announce(address: str, _: Sequence[object]) -> None:
    """Print the address at which the dashboard is served."""
    print(f"Dashboard: {address}  (Ctrl+C stops it)", flush=True)


@contextmanager
def open_store(
    data: Path | None, url: str | None, *, may_be_new: bool = False
) -> Iterator["Database"]:
    """The store that --data or --database names, as it is. Only serving it migrates it."""
    from sqlalchemy.exc import SQLAlchemyError

    from tugcast.service.store.database import FILE_NAME, Database, cause, revision_of, store_url

    if data is None and not url:
        raise InputError("Which store? Give --data, as its folder or the port file, or --database.")
    folder = store_folder(data or Path())
    if not (url or (folder / FILE_NAME).exists()):
        # A store made here would be one that the port's service never opens.
        nearby = _stores_in(folder)
        if folder.name == _OWN_FOLDER:
            nearby += _stores_in(folder.parent)
        if nearby:
            raise InputError(
                f"{folder}: holds no store, but {nearby[0]} does. Give that as --data."
            )
        if not may_be_new:
            raise InputError(f"{folder}: holds no store. Check --data.")
    with closing(Database(store_url(folder, url), revision=None)) as store:
        try:
            if store.glance(revision_of) is None:
                if not may_be_new:
                    raise InputError(f"{store.name}: holds no store. Check --data or --database.")
                store.migrate()
            yield store
        except SQLAlchemyError as error:
            raise InputError(f"{store.name}: failed ({cause(error)}). Check the store.") from None


def _say(answer: dict[str, object], words: str, as_json: bool) -> None:
    from tugcast.cli.terminal import show

    show(answer, lambda _: print(words), as_json)


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup to write.")],
    data: Data = None,
    database: DatabaseUrl = None,
    as_json: Json = False,
) -> None:
    """Copy the store to one file, while the service runs."""
    from tugcast.service.store.backup import back_up

    with open_store(data, database) as store:
        rows = back_up(store, file)
    _say({"file": str(file), "rows": rows}, f"Wrote {file}: {_held(rows)}.", as_json)


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup to read.")],
    data: Data = None,
    database: DatabaseUrl = None,
    as_json: Json = False,
) -> None:
    """Fill an empty store from a backup."""
    from tugcast.service.store import backup

    with open_store(data, database, may_be_new=True) as store:
        rows = backup.restore(file, store)
    _say({"store": store.name, "rows": rows}, f"Restored {store.name}: {_held(rows)}.", as_json)


def _held(rows: dict[str, int]) -> str:
    return ", ".join(f"{name} {rows[name]:,}" for name in ("runs", "edits", "orders", "alerts"))


@token_app.command("add")
def add_token(
    name: Holder,
    role: Annotated[
        Role,
        typer.Option(help="A viewer changes nothing. Towage only answers and closes its jobs."),
    ] = Role.VIEWER,
    data: Data = None,
    database: DatabaseUrl = None,
    as_json: Json = False,
) -> None:
    """Make a token, and print it this once. From then on the service asks everyone for one."""
    from tugcast.inputs.text_file import one_line
    from tugcast.service.store import ports, tokens

    if not 0 < len(name := one_line(name)) <= 60 or name in ("local", "tugcast"):
        raise InputError("NAME is empty, over 60 characters or reserved. Choose another.")
    with open_store(data, database, may_be_new=True) as store, store.write() as connection:
        if not ports.enrolled(connection):
            unused = f"no port has been served from {store.name} yet"
            print(f"Note: {unused}. The token works only on that store.", file=sys.stderr)
        token = tokens.add(connection, name, role.value)
        ports.note(connection, "", "tugcast", "add_token", name, role=role.value)
    _say({"name": name, "role": role.value, "token": token}, token, as_json)


@token_app.command("list")
def list_tokens(data: Data = None, database: DatabaseUrl = None, as_json: Json = False) -> None:
    """Who has a token."""
    from tugcast.service.store import tokens

    with open_store(data, database) as store, store.read() as connection:
        rows = tokens.live(connection)
    listed = [{"name": r.name, "role": r.role, "made_at": r.made_at.isoformat()} for r in rows]
    lines = [f"{row.made_at:%Y-%m-%d}  {row.role:8} {row.name}" for row in rows]
    _say({"tokens": listed}, "\n".join(lines) or "There is no token.", as_json)


@token_app.command("revoke")
def revoke_token(
    name: Holder, data: Data = None, database: DatabaseUrl = None, as_json: Json = False
) -> None:
    """End a token, and the browser sessions opened with it."""
    from tugcast.service.store import ports, tokens

    with open_store(data, database) as store, store.write() as connection:
        tokens.revoke(connection, name)
        ports.note(connection, "", "tugcast", "revoke_token", name)
    _say({"revoked": name}, f"Revoked the token of {name}.", as_json)
