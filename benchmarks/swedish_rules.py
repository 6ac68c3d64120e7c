"""Berthing and lift-off beside eight Swedish ports' rules for tugs. See docs/validation.md."""

import csv
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from steady_port import at_berth, required
from tugcast.planning.suffices.pool import Pool
from tugcast.planning.suffices.rule import Demand
from tugcast.port.settings.port_file import MethodSettings
from tugcast.units import KNOT_MS

_FLEET = Pool(np.full((1, 6), 40.0), None, MethodSettings())
_EVERY_BEARING = range(0, 360, 10)


def tugs_required(rule: dict[str, str], *, as_gust: bool) -> int:
    """Count the 40 t tugs that the rule's ship needs in its strongest wind, from the worst way."""
    loa_m, wind_kn = float(rule["assumed_loa_m"]), float(rule["max_wind_ms"]) / KNOT_MS
    beam_m = 44 if loa_m > 250 else min(loa_m / 6.2, 32.2)
    laden_m = 0.36 * beam_m
    draft_m = laden_m if rule["assumed_loading"] == "laden" else 0.22 * beam_m
    phase = at_berth(f"{rule['assumed_type']},{loa_m},{beam_m:.2f},{draft_m:.2f}", rule["movement"])
    mean_kn, gust_kn = (0.0, wind_kn) if as_gust else (wind_kn, 0.0)
    pulls = required(phase, mean_kn, gust_kn, 1.25 * laden_m, _EVERY_BEARING)
    return int(_FLEET.would_take(Demand(pulls)).total.max())


def table(path: Path) -> str:
    with path.open(encoding="utf-8") as file:
        rules = list(csv.DictReader(file))
    answers = {
        "Tugcast, with the wind as a mean": [tugs_required(r, as_gust=False) for r in rules],
        "Tugcast, with the wind as a gust": [tugs_required(r, as_gust=True) for r in rules],
        "Always two tugs": [2] * len(rules),
    }
    lines = ["| Answer | Fewer than the rule | The same | One more | Two or more over |"]
    lines.append("| --- " * 5 + "|")
    for name, counts in answers.items():
        over = Counter(
            int(np.clip(count - int(rule["tugs"]), -1, 2))
            for count, rule in zip(counts, rules, strict=True)
        )
        lines.append(f"| {name} | {' | '.join(str(over[n]) for n in (-1, 0, 1, 2))} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table(Path(sys.argv[1])))
