"""Swings a second, from weather at each step to peaks and reversals. See docs/performance.md."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from scalar_swing import Moment, ScalarSwing
from standard_week import AT, write_week
from tugcast.physics.extremes import Wind, extremes
from tugcast.physics.steps import Direction
from tugcast.physics.swing import water_forces
from tugcast.planning.forecast_sources import ForecastSources
from tugcast.planning.horizon import Horizon
from tugcast.planning.phases.setup import set_up
from tugcast.planning.phases.swing import SwingPhase
from tugcast.planning.phases.weather import read_forecasts
from tugcast.port.loading import read_port_files

BOOKINGS = 20
SCALAR_SWINGS_EACH = 200


def race(folder: Path, members: int) -> str:
    """The scalar method does a random sample of the swings that the engine does."""
    port = read_port_files(write_week(folder, members=members)).join(AT)
    horizon, settings = Horizon.of(port.settings.port, AT.timestamp()), port.settings.method
    sources = ForecastSources(port, horizon.at_s, folder, None).sources()
    forecasts = read_forecasts(port, sources, horizon, lambda: None)
    method, rng = settings.for_physics(), np.random.default_rng(0)
    engine_s = scalar_s = worst_n = 0.0
    swings = compared = reversals = 0
    for booked in port.swings[:BOOKINGS]:
        for direction in Direction:
            forecast = forecasts[booked.basin.id]
            setup, _ = set_up(SwingPhase(booked, direction), horizon.starts_s, forecast, settings)
            ship, steps, conditions = setup.cases[0].ship, setup.steps, setup.conditions[0]

            started = time.thread_time()
            water = water_forces(ship, steps, conditions, method)
            found = extremes(ship, steps, water, Wind.of(conditions, method), method)
            engine_s += time.thread_time() - started
            swings += members * horizon.starts_s.size

            starts = rng.choice(np.flatnonzero(~water.too_shallow[0]), SCALAR_SWINGS_EACH)
            picked = rng.integers(members, size=starts.size), starts
            weather = [Moment.along(conditions, *each) for each in zip(*picked, strict=True)]
            scalar = ScalarSwing(ship, steps, method)
            started = time.thread_time()
            answers = [scalar.extremes(each) for each in weather]
            scalar_s += time.thread_time() - started
            compared += len(answers)

            peaks_n, reverses = map(np.array, zip(*answers, strict=True))
            off_n = np.abs(found.peak_n[picked] - peaks_n).max()
            if not off_n < 0.001 or (found.reversal[picked] != reverses).any():
                sys.exit(f"The answers differ for {booked.listed.id}, swung to {direction}.")
            worst_n, reversals = max(worst_n, off_n), reversals + reverses.sum()
    engine, plain = swings / engine_s, compared / scalar_s
    return (
        f"| {members} | {engine:,.0f} | {plain:,.0f} | {engine / plain:.0f}x "
        f"| {compared:,}, with {reversals} reversals | {worst_n:.0e} |"
    )


def main() -> None:
    print("| Members | Engine, per CPU s | Scalar | Ratio | Swings compared | Most apart, N |")
    print("| --- " * 6 + "|")
    for members in (1, 51):
        with tempfile.TemporaryDirectory() as folder:
            print(race(Path(folder), members))


if __name__ == "__main__":
    main()
