"""Reading a port file and everything that it points to."""

import glob
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tugcast.errors import InputError
from tugcast.inputs.addresses import is_address
from tugcast.inputs.schema import read_toml
from tugcast.inputs.stores import is_store
from tugcast.inputs.tables.cells import UNREAD, Table
from tugcast.inputs.tables.table import read_table
from tugcast.inputs.text_file import SavedFile, read_saved
from tugcast.physics.ship import Hull
from tugcast.port.bookings.amendments import AgreedTugs, Amended, Amendments, amend, listed_times_s
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, Skipped, UnusableMovement
from tugcast.port.bookings.ids import assign_ids
from tugcast.port.bookings.joining import join_bookings
from tugcast.port.bookings.listed import list_movements, read_bookings
from tugcast.port.bookings.remembered import lost_by_a_cut
from tugcast.port.bookings.sequence import Link, links_of
from tugcast.port.lists.layouts import TUGS, VESSELS
from tugcast.port.lists.reach import setting_problems
from tugcast.port.outline import Outlines, read_outlines
from tugcast.port.records import Booking, RegisteredShip, Tug
from tugcast.port.settings.forecasts import ForecastEntry
from tugcast.port.settings.port_file import Basin, PortSettings
from tugcast.port.ships.own_coefficients import OwnCoefficients, read_coefficients
from tugcast.port.ships.register import Register
from tugcast.port.tugs import Outage, read_fleet, read_outages


@dataclass(frozen=True)
class Port:
    """A port with its bookings joined to ships, basins and swings.

    `problems` are rows that were dropped or renamed; `warnings` changed nothing.
    """

    path: Path
    settings: PortSettings
    vessels: list[RegisteredShip]
    tugs: list[Tug]
    outages: list[Outage]
    bookings: list[BookedSwing | UnusableMovement]
    berthings: list[BookedMovement | UnusableMovement]
    skipped: list[Skipped]
    amended: list[Amended]
    # The ids of movements that are assessed although a list that looks cut short has lost them.
    kept: set[str]
    listed_sha256: str
    columns: dict[str, str]
    outlines: Outlines
    files: list[SavedFile]
    problems: list[str]
    warnings: list[str]
    agreed: Mapping[str, AgreedTugs] = field(default_factory=dict)

    @cached_property
    def links(self) -> list[Link]:
        """The pairs of movements that must come in turn."""
        return links_of(self.movements, self.amended, self.settings.berth)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.port.timezone)

    @property
    def list_zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.lists.timezone or self.settings.port.timezone)

    @property
    def movements(self) -> list[BookedMovement | UnusableMovement]:
        """Those that swing or may, and then those that do not."""
        return [*self.bookings, *self.berthings]

    @property
    def swings(self) -> list[BookedSwing]:
        return [booking for booking in self.bookings if isinstance(booking, BookedSwing)]

    def hulls_in(self, place: Basin) -> list[Hull]:
        """List the hulls that may swing in a place, or lie at a berth that has its forecast."""
        swings = [each for swing in self.swings for each in swing.variants]
        ships: list[BookedMovement] = [each for each in swings if each.basin is place]
        for each in self.movements:
            if isinstance(each, BookedMovement):
                berths = [call.berth for call in each.calls if call.berth]
                if any(self.settings.place_of(berth).id == place.id for berth in berths):
                    ships.append(each)
        return [case.ship.hull for each in ships for case in each.cases]


def matching_paths(port_file: Path, patterns: Sequence[str]) -> list[Path]:
    """The files and folders that a port file's patterns match, in order of name."""
    folder = port_file.parent
    # Path.glob refuses absolute patterns.
    names = (n for p in patterns for n in glob.glob(p, root_dir=folder, recursive=True))  # noqa: PTH207
    return sorted({folder / name for name in names})


def forecast_paths(port_file: Path, entry: ForecastEntry) -> tuple[Path | str, ...]:
    """The files and Zarr stores that match, in order of name, and then any addresses."""
    patterns = [pattern for pattern in entry.files if not is_address(pattern)]
    paths = (p for p in matching_paths(port_file, patterns) if p.is_file() or is_store(p))
    return (*paths, *filter(is_address, entry.files))


def list_path(port_file: Path, name: str) -> tuple[Path, str]:
    """The path of a list that the port file names, and the sheet named after any '#'."""
    match = re.fullmatch(r"(.+\.(?:xls[xm]?|f?ods|html?|xml|json))#(.+)", name, re.IGNORECASE)
    return (port_file.parent / match[1], match[2]) if match else (port_file.parent / name, "")


def read_settings(port_file: Path) -> PortSettings:
    """A port file's settings, without reading its lists."""
    return read_toml(read_saved(port_file), PortSettings)[0]


def port_id(settings: PortSettings) -> str:
    """The port's id in addresses and the store: `port.id`, or else one made from its name."""
    plain = unicodedata.normalize("NFKD", settings.port.name).encode("ascii", "ignore").decode()
    return settings.port.id or "-".join(re.findall("[a-z0-9]+", plain.lower()))[:40] or "port"


def runs_folder(port_file: Path) -> Path:
    """The folder in which a port's runs are published."""
    return port_file.parent / "runs"


@dataclass(frozen=True)
class PortFiles:
    """A port as its files give it, before its bookings are joined to anything."""

    path: Path
    settings: PortSettings
    vessels: Table[RegisteredShip]
    register: Register
    listed: Table[Booking]
    listed_sha256: str
    tugs: list[Tug]
    outages: list[Outage]
    own: OwnCoefficients
    outlines: Outlines
    files: list[SavedFile]
    problems: list[str]
    warnings: list[str]

    def join(
        self,
        now: datetime,
        earlier_s: Mapping[str, float] | None = None,
        amendments: Amendments | None = None,
    ) -> Port:
        """`now` dates bookings that give no year. `earlier_s` has the last run's times, by id."""
        settings, amendments = self.settings, amendments or Amendments()
        upload = amendments.upload if amendments.over_sha256 == self.listed_sha256 else None
        listed = upload or self.listed
        zone = ZoneInfo(settings.lists.timezone or settings.port.timezone)
        movements = list_movements(listed, settings, zone, now)
        earlier_s = earlier_s or {}
        ids, id_problems = assign_ids(movements, listed_times_s(earlier_s, amendments, zone, now))
        by_id = dict(zip(ids, movements, strict=True))
        # A planner is shown what an upload drops, and is told when the file replaces it.
        is_checked = not (amendments.upload and by_id)
        kept = lost_by_a_cut(by_id, amendments.remembered, zone, now) if is_checked else {}
        habits = settings.for_list("bookings")
        amended = amend(by_id | kept, amendments, earlier_s, habits, zone, now)
        bookings = join_bookings(
            {each.id: each.movement for each in amended},
            self.register,
            settings,
            self.own,
            [tug.name for tug in self.tugs],
        )
        return Port(
            path=self.path,
            settings=settings,
            vessels=[row.record for row in self.vessels.rows if row.record],
            tugs=self.tugs,
            outages=[*self.outages, *amendments.outages],
            bookings=bookings.wanted,
            berthings=bookings.berthings,
            skipped=bookings.skipped,
            amended=amended,
            kept=set(kept),
            listed_sha256=self.listed_sha256,
            columns={name: c.header for row in listed.rows for name, c in row.columns.items()},
            outlines=self.outlines,
            files=self.files,
            problems=[
                *self.problems,
                *listed.problems,
                *id_problems,
                *dict.fromkeys(bookings.problems),
            ],
            warnings=[*self.warnings, *listed.warnings],
            agreed=amendments.agreed,
        )


def read_port(
    path: Path, now: datetime | None = None, earlier_s: Mapping[str, float] | None = None
) -> Port:
    """A port as its files give it, with no planner's edits."""
    return read_port_files(path).join(now or datetime.now(UTC), earlier_s)


def read_port_files(path: Path, given: Mapping[str, SavedFile] | None = None) -> PortFiles:
    """Read a port file and its lists, without yet joining the bookings to anything.

    `given` lists are read in place of the files, by their keys under [port].
    """
    files, given = [read_saved(path)], given or {}
    settings, warnings = read_toml(files[0], PortSettings)

    def saved(key: str) -> tuple[SavedFile, str]:
        if key in given:
            files.append(given[key])
            return files[-1], ""
        file, sheet = list_path(path, getattr(settings.port, key))
        try:
            files.append(read_saved(file))
        except InputError as error:
            raise InputError(f"{path}: port.{key}: {error}") from None
        return files[-1], sheet

    vessels = Table[RegisteredShip]([], [], [])
    if settings.port.vessels or "vessels" in given:
        vessels = read_table(*saved("vessels"), VESSELS, settings.for_list("vessels"))
    listed, listed_sha256 = read_bookings(*saved("bookings"), settings), files[-1].sha256
    tug_rows = read_table(*saved("tugs"), TUGS, settings.for_list("tugs", settings.port.name))
    tugs, listed_out, tug_problems = read_fleet(tug_rows)
    if not tugs:
        raise InputError((*tug_problems, f"{files[-1].path}: lists no tug. Add one.")[0])
    outages, outage_problems = read_outages(
        settings.outage, tugs, ZoneInfo(settings.port.timezone), str(path)
    )
    register, own = Register(vessels.rows), OwnCoefficients()
    if settings.port.coefficients:
        own, own_warnings = read_coefficients(*saved("coefficients"), settings)
        warnings += own_warnings
    outlines = read_outlines(path, settings)
    tables: dict[str, Table[Any]] = {"bookings": listed, "vessels": vessels, "tugs": tug_rows}
    return PortFiles(
        path=path,
        settings=settings,
        vessels=vessels,
        register=register,
        listed=listed,
        listed_sha256=listed_sha256,
        tugs=tugs,
        outages=listed_out + outages,
        own=own,
        outlines=outlines,
        files=files + outlines.files,
        problems=[
            *vessels.problems,
            *tug_rows.problems,
            *setting_problems(str(path), settings, tables),
            *tug_problems,
            *outage_problems,
            *outlines.faults.values(),
        ],
        warnings=[
            *warnings,
            *vessels.warnings,
            *register.summary(),
            *tug_rows.warnings,
            *outlines.warnings,
            *(
                f"{r.place}: not used. {r.cells[UNREAD]}"
                for r in tug_rows.rows
                if UNREAD in r.cells
            ),
        ],
    )
