"""Re-timing 40 movements on 7 tugs through a gale, beside taking each ship's way out in turn."""

import csv
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from standard_week import AT, write_week
from tugcast.planning.results import Run, Status
from tugcast.planning.state.plan import apply
from tugcast.port.bookings.amendments import Amendments
from tugcast.port.bookings.editing import with_values
from tugcast.port.loading import read_port_files
from tugcast.retiming.limits import Limits
from tugcast.retiming.propose import Situation, propose
from tugcast.run import work_cycle, worked_from

MOVEMENTS, TUGS = 40, 7
_PERIOD = timedelta(hours=48)


def write_gale(folder: Path, seed: int) -> Path:
    """Book the standard week's ships over 48 hours, with a gale that peaks in the middle."""
    port_file, rng = write_week(folder), np.random.default_rng(seed)
    text = port_file.read_text(encoding="utf-8")
    port_file.write_text(text.replace("synthetic-wind.nc", "gale.csv"), encoding="utf-8")
    hours = np.arange(-2, 7 * 24 + 4)
    wind_kn = 10 + 28 * np.exp(-(((hours - 20) / 5) ** 2))
    winds = [
        {
            "time": (AT + timedelta(hours=int(h))).isoformat(),
            "wind_kn": f"{kn:.1f}",
            "wind_from": 240,
        }
        for h, kn in zip(hours, wind_kn, strict=True)
    ]
    _write(folder / "gale.csv", winds)
    _write(folder / "tugs.csv", _read(folder / "tugs.csv")[:TUGS])
    bookings = _read(folder / "bookings.csv")[:MOVEMENTS]
    for booking in bookings:
        booking["time"] = (AT + timedelta(minutes=10 * int(rng.integers(9, 288)))).isoformat()
    _write(folder / "bookings.csv", bookings)
    return port_file


def _read(path: Path) -> list[dict[str, object]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _write(path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def situation_of(port_file: Path) -> Situation:
    """Run the port as it is booked."""
    worked = work_cycle(port_file, AT, port_file.parent / "runs", None, fetch=False)
    return Situation(read_port_files(port_file), Amendments(), worked.order.plan, worked.run)


def _in_trouble(run: Run) -> list[str]:
    return [
        each.id
        for each in sorted(run.all_movements, key=lambda each: each.time or AT)
        if each.status is not Status.ADEQUATE or any(c.kind == "basin_clash" for c in each.cautions)
    ]


def ways_out_in_turn(situation: Situation) -> tuple[float, int]:
    """Move the first ship in trouble to her next good time, run again, and so on.

    Gives the minutes of delay, and the movements that are still in trouble.
    """
    plan, run, amendments = situation.plan, situation.run, Amendments()
    for _ in range(5 * MOVEMENTS):  # one ship's way out may put another in trouble
        ways = {each.id: each.ways_out for each in run.all_movements}
        later = ((n, w.booked_time) for n in _in_trouble(run) for w in ways[n] if w.kind == "later")
        name, when = next(later, ("", None))
        if when is None:
            break
        before = next(each for each in plan.port.amended if each.id == name)
        amendments = with_values(amendments, "", name, {"time": when.isoformat()}, before, AT)
        port = situation.files.join(AT, run.booked_times_s(), amendments)
        plan = apply(plan, port, AT.timestamp(), run)
        run = worked_from(plan, run, ()).run
    booked_s = situation.run.booked_times_s()
    delay_s = sum(time_s - booked_s[name] for name, time_s in run.booked_times_s().items())
    return delay_s / 60, len(_in_trouble(run))


def main() -> None:
    """Print one row for each seeded day."""
    print(f"{MOVEMENTS} movements, {TUGS} tugs. Delay in minutes, and movements left in trouble.")
    print("day  in trouble  seconds  re-timed: delay, left  ways out in turn: delay, left  share")
    for seed in range(4):
        with tempfile.TemporaryDirectory() as folder:
            situation = situation_of(write_gale(Path(folder), seed))
            began_s = time.perf_counter()
            proposal = propose(situation, Limits(end=AT + _PERIOD)).proposal
            seconds = time.perf_counter() - began_s
            delay_min, left = ways_out_in_turn(situation)
        print(
            f"{seed:3}{len(_in_trouble(situation.run)):12}{seconds:9.1f}"
            f"{proposal.total_delay_min:17.0f}{len(proposal.left_out):6}"
            f"{delay_min:25.0f}{left:6}{proposal.total_delay_min / delay_min:7.2f}"
        )


if __name__ == "__main__":
    main()
