"""Prints the last table of docs/validation.md: python benchmarks/real_tugs.py TUGS.csv"""

import csv
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from tugcast import calculators
from tugcast.calculators.engines import drive_named
from tugcast.calculators.power import PowerAnswer
from tugcast.calculators.steering.fleet import EscortTug, escort_cover

Tug = dict[str, Any]

TYPES = {"voith": "voith", "asd": "asd", "tractor_z": "tractor"}
HULL = ("length_m", "beam_m", "draft_m")


@dataclass(frozen=True)
class Check:
    """It runs on each tug that has the columns in `needs`, and `published`."""

    estimate: Callable[[Tug], float | None]
    published: str
    needs: tuple[str, ...]
    only_type: str | None = None


def pick(tug: Tug, *names: str) -> Tug:
    return {name: tug[name] for name in names if name in tug}


def bollard_pull_t(tug: Tug) -> float | None:
    case = calculators.BollardPullCase(
        tug_type=TYPES[tug["type"]],
        year_built=tug["year"],
        main_power_kw=tug["power_kw"],
        tug_speed_kn=tug.get("speed_kn"),
        **pick(tug, *HULL, "depth_m"),
    )
    return calculators.estimate_bollard_pull(case).bollard_pull_t


def steering_pull_t(tug: Tug) -> float | None:
    case = calculators.SteeringPullCase(
        bollard_pull_t=tug["bollard_pull_t"], tug_speed_kn=tug["speed_kn"]
    )
    return calculators.estimate_steering_pull(case).steering_pull_t


def fleet_rating_t(tug: Tug) -> float | None:
    return escort_cover(100_000, [EscortTug("", tug["bollard_pull_t"])]).ratings[0].steering_t


def escort_steering_t(tug: Tug) -> float:
    case = calculators.EscortForcesCase(speeds_kn=[10], **pick(tug, *HULL, "bollard_pull_t"))
    return calculators.solve_escort_forces(case).maxima[0].steering_t


def power(tug: Tug, **known: float) -> PowerAnswer:
    case = calculators.PowerCase(drive=drive_named(tug["type"]), **known)
    return calculators.estimate_power(case)


def power_from_pull_kw(tug: Tug) -> float:
    return power(tug, bollard_pull_t=tug["bollard_pull_t"]).main_power_kw


def power_from_hull_kw(tug: Tug) -> float:
    return power(tug, tug_speed_kn=tug["speed_kn"], **pick(tug, *HULL)).main_power_kw


def pull_from_power_t(tug: Tug) -> float | None:
    return power(tug, main_power_kw=tug["power_kw"]).estimated_pull_t


def generator_kw(tug: Tug) -> float:
    return power(tug, main_power_kw=tug["power_kw"]).generator_kw


PULL = "bollard_pull_t"
CHECKS = {
    "Bollard pull from particulars": Check(
        bollard_pull_t, PULL, ("type", "year", "power_kw", *HULL)
    ),
    "Bollard pull from power": Check(pull_from_power_t, PULL, ("type", "power_kw")),
    "Steering pull from pull and speed": Check(steering_pull_t, "steering_t", (PULL, "speed_kn")),
    "Steering pull from pull alone": Check(fleet_rating_t, "steering_t", (PULL,)),
    "Escort steering force, no heel limit": Check(
        escort_steering_t, "steering_t", (PULL, *HULL), "asd"
    ),
    "Main power from pull": Check(power_from_pull_kw, "power_kw", ("type", PULL)),
    "Main power from hull and speed": Check(
        power_from_hull_kw, "power_kw", ("type", "speed_kn", *HULL)
    ),
    "Generator power": Check(generator_kw, "generators_kw", ("type", "power_kw")),
}


def read_tugs(path: Path) -> Iterator[Tug]:
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            yield {
                name: float(text) if name.endswith(("_m", "_kw", "_t", "_kn", "year")) else text
                for name, text in row.items()
                if text
            }


def errors_percent(path: Path, check: Check) -> list[float]:
    return [
        100 * ((check.estimate(tug) or 0) / tug[check.published] - 1)
        for tug in read_tugs(path)
        if tug.keys() >= {check.published, *check.needs}
        and check.only_type in (None, tug.get("type"))
    ]


def table(path: Path) -> Iterator[str]:
    yield "| Estimate | Tugs | Mean absolute error | Bias | Lowest | Highest |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for name, check in CHECKS.items():
        if errors := errors_percent(path, check):
            yield (
                f"| {name} | {len(errors)} | {fmean(map(abs, errors)):.1f}% | "
                f"{fmean(errors):+.1f}% | {min(errors):+.0f}% | {max(errors):+.0f}% |"
            )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(*table(Path(sys.argv[1])), sep="\n")
