"""Writing the starter port and the demo port, without overwriting anyone's work."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from importlib.resources import files
from pathlib import Path
from string import Template
from zoneinfo import ZoneInfo

from tugcast.demo.starter_weather import starter_weather
from tugcast.demo.weather import GALE_PEAK_H, write_sea, write_wind
from tugcast.demo.wind_history import write_history
from tugcast.errors import InputError, os_cause
from tugcast.inputs.schema import read_keys
from tugcast.port.settings.port_file import General

_PORT_FILES = ("port.toml", "vessels.csv", "tugs.csv")
_BOOKINGS = "bookings.csv"
_DEMO_MARK = b"# Written by `tugcast demo`"
_INVENTED_LABEL = "synthetic = true                 # delete this once no forecast is invented\n"

# Each berth's basin, and whether its ships swing as they arrive or as they leave.
_DEMO_BERTHS = {
    "Container Quay": ("outer", "departure"),
    "Deep Water Quay": ("outer", "departure"),
    "Cruise Pier": ("outer", "departure"),
    "Car Terminal": ("outer", "departure"),
    "Gas Jetty": ("outer", "arrival"),
    "River Wharf": ("river", "arrival"),
    "Ferry Berth": ("river", "arrival"),
    "Oil Berth": ("river", "arrival"),
    "Sand Wharf": ("river", "departure"),
}
# Ship, berth, hours from now to its arrival and to its departure, and its draft on leaving.
_DEMO_CALLS = (
    ("Alder Feeder", "River Wharf", 3, 15, "8.4"),
    ("Kestrel Bay", "Container Quay", 6, 29, "13.4"),
    ("Isle Link", "Ferry Berth", 10, 35, ""),
    ("Azure Dawn", "Cruise Pier", 21, 30, ""),
    ("Amber Crest", "Oil Berth", 26, 57, "7.2"),
    ("Iron Heron", "Container Quay", 41, 118, "7.6"),
    ("Sand Piper", "Sand Wharf", 47, GALE_PEAK_H + 6, ""),
    ("Polar Titan", "Deep Water Quay", 52, GALE_PEAK_H - 1, "14.6"),
    ("Silver Drive", "Car Terminal", 69, GALE_PEAK_H + 6, ""),
    ("Boreal Mist", "Gas Jetty", 106, 133, "9.6"),
    ("Alder Feeder", "River Wharf", 124, 139, ""),
    ("Kestrel Bay", "Container Quay", 144, 162, "12.1"),
    ("Isle Link", "Ferry Berth", 153, None, ""),
)
# Tugs already ordered, by ship and hour: more than enough, just enough, and too few.
_DEMO_ORDERS = {
    ("Kestrel Bay", 6): "Anvil/Bison/Ember",
    ("Amber Crest", 26): "2",
    ("Silver Drive", GALE_PEAK_H + 6): "Anvil/Bison",
}
_DEMO_ZONE = ZoneInfo("Europe/London")


@dataclass(frozen=True)
class Starter:
    """What the user has said of a new port.

    It runs on invented weather if it is `offline`, or else on open data if it has a position.
    """

    name: str
    timezone: str
    position: tuple[float, float] | None
    offline: bool

    @property
    def is_live(self) -> bool:
        return self.position is not None and not self.offline


def write_starter(folder: Path, now: datetime, starter: Starter) -> list[Path]:
    """Write the starter port, and return its files, the port file first."""
    settings = _starter_settings(starter)
    tomorrow = now.astimezone(ZoneInfo(starter.timezone)).replace(hour=9, minute=0) + timedelta(1)
    later, berth = tomorrow + timedelta(hours=5), "North Quay,starboard"
    rows = [
        f"B1,Example Carrier,{tomorrow:%Y-%m-%d %H:%M},main,90,180,,12.4,arrival,{berth}",
        f"B2,Example Coaster,{later:%Y-%m-%d %H:%M},main,270,135,port,,departure,{berth}",
    ]
    forecasts, weather = folder / "forecasts", {}
    if starter.offline:
        weather = starter_weather(now.replace(minute=0, second=0, microsecond=0).timestamp())
    paths = [folder / name for name in (*_PORT_FILES, _BOOKINGS)]
    paths += [forecasts / name for name in weather]
    with _writing(folder):
        _refuse_existing(paths)
        _write_port("starter", folder, rows, ",kind,berth,side")
        paths[0].write_text(settings, encoding="utf-8")
        if not starter.is_live:
            forecasts.mkdir(exist_ok=True)
        for name, text in weather.items():
            (forecasts / name).write_text(text, encoding="utf-8")
    return paths


def _starter_settings(starter: Starter) -> str:
    given = {"name": starter.name, "timezone": starter.timezone, "tugs": "", "bookings": ""}
    general = read_keys("The new port", given, General)
    label, entries = "", "open_data.toml" if starter.is_live else "own_files.toml"
    if starter.offline:
        label, entries = _INVENTED_LABEL, "offline.toml"
    port, forecasts = (
        (files(__package__) / "starter" / name).read_text(encoding="utf-8")
        for name in ("port.toml", entries)
    )
    lat, lon = starter.position or (50.0, -7.0)
    return Template(port).substitute(
        name=json.dumps(general.name, ensure_ascii=False),
        timezone=f"{json.dumps(general.timezone):21}",
        label=label,
        forecasts=forecasts,
        lat=f"{lat!r:26}",
        lon=lon,
    )


def write_demo(folder: Path, now: datetime) -> Path:
    """Write a demo port whose week starts now, and return its port file.

    An earlier demo there is replaced.
    """
    port_file = folder / _PORT_FILES[0]
    wind, sea = folder / "synthetic-wind.nc", folder / "synthetic-sea.nc"
    readings, past = folder / "synthetic-readings.csv", folder / "synthetic-past-forecasts.csv"
    hour = now.replace(minute=0, second=0, microsecond=0)
    with _writing(folder):
        if not (port_file.is_file() and port_file.read_bytes().startswith(_DEMO_MARK)):
            lists = (folder / name for name in (*_PORT_FILES, _BOOKINGS))
            _refuse_existing([*lists, wind, sea, readings, past])
        _write_port("alder", folder, _demo_rows(hour, _DEMO_ZONE), ",ordered_tugs,kind,berth,side")
        docks, undocks = (_demo_time(hour + timedelta(hours=h), _DEMO_ZONE) for h in (38, 62))
        settings = Template(port_file.read_text(encoding="utf-8"))
        port_file.write_text(settings.substitute(docks=docks, undocks=undocks), encoding="utf-8")
        write_wind(wind, hour.timestamp())
        write_sea(sea, hour.timestamp())
        write_history(readings, past, hour.timestamp())
    return port_file


def _demo_time(time: datetime, zone: tzinfo) -> str:
    return time.astimezone(zone).isoformat(" ", "minutes")


def _demo_rows(hour: datetime, zone: tzinfo) -> Iterator[str]:
    movements = sorted(
        (hours, ship, berth, kind, draft)
        for ship, berth, arrival_h, departure_h, leaving_draft in _DEMO_CALLS
        for hours, kind, draft in (
            (arrival_h, "arrival", ""),
            (departure_h, "departure", leaving_draft),
        )
        if hours is not None
    )
    for number, (hours, ship, berth, kind, draft) in enumerate(movements, start=1):
        time = _demo_time(hour + timedelta(hours=hours, minutes=15 * (number % 4)), zone)
        basin, swings_on = _DEMO_BERTHS[berth]
        swing = ",,,"
        if kind == swings_on:
            swing = f"{basin},45,180,{'starboard' if basin == 'river' else ''}"
        # Every ship comes in heading north-east, with the quays on her port side.
        side = "starboard" if swings_on == "arrival" else "port"
        ordered = _DEMO_ORDERS.get((ship, hours), "")
        yield f"A{number:02},{ship},{time},{swing},{draft},{ordered},{kind},{berth},{side}"


def _write_port(template: str, folder: Path, booking_rows: Iterable[str], more: str = "") -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in _PORT_FILES:
        (folder / name).write_bytes((files(__package__) / template / name).read_bytes())
    header = "id,vessel,time,basin,start_heading_deg,angle_deg,direction,draft_m" + more
    (folder / _BOOKINGS).write_text("\n".join([header, *booking_rows, ""]), encoding="utf-8")


def _refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.exists():
            raise InputError(
                f"{path}: already exists, and is left as it is. Choose another folder."
            )


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{folder}: cannot be written ({os_cause(error)}). Choose another folder."
        ) from None
