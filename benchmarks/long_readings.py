"""Prints the cost of following two years of readings in one file."""

import resource
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from tugcast.demo.folders import write_demo
from tugcast.planning.anemometers import gather_files
from tugcast.service.measured_wind.followed_file import FollowedFile
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import Database, store_url

_MINUTES = 2 * 365 * 1440
_PIER = '\n[[anemometer]]\nname = "Long"\nheight_m = 10\nfiles = "long.csv"\n'


def _write_minutes(path: Path, first: int, stop: int) -> None:
    """Add a row for each of these minutes since 1970."""
    with path.open("a", encoding="utf-8") as file:
        for minute in range(first, stop):
            at = datetime.fromtimestamp(60 * minute, UTC)
            file.write(f"{at:%Y-%m-%d %H:%M},{10 + minute % 97 / 10:.1f},{minute % 360},25.5\n")


def readings(folder: Path) -> None:
    port_file = write_demo(folder, datetime.now(UTC))
    port_file.write_text(port_file.read_text(encoding="utf-8") + _PIER, encoding="utf-8")
    path, minute = port_file.with_name("long.csv"), int(time.time() // 60) - 1
    path.write_text("time (UTC),wind_speed (kn),wind_from,gust (kn)\n", encoding="utf-8")
    _write_minutes(path, minute - _MINUTES, minute)
    print(f"Two years of readings by the minute, {path.stat().st_size / 1e6:.0f} MB")
    with closing(Database(store_url(folder, None))) as database:
        served = ServedPort(port_file, folder, database)
        file = FollowedFile(served, served.settings.anemometer[-1], path)

        def look(mark: int) -> float:
            started_s = time.process_time()
            file.take_in(mark)
            return time.process_time() - started_s

        looks_s = [look(0) for _ in range(120)]
        print(f"  the service's first look {looks_s[0]:.1f} s, and all {sum(looks_s):.0f} s")
        _write_minutes(path, minute, minute + 1)
        print(f"  one more row {look(1):.2f} s; problems: {file.problems}")
        started_s = time.process_time()
        gather_files(port_file, served.settings, time.time())
        print(f"  for `tugcast run` {time.process_time() - started_s:.1f} s")
    print(f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        readings(Path(scratch))
