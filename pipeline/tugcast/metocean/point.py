"""What some files say at one place and time."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.opening import shown
from tugcast.metocean.hints import Hints
from tugcast.metocean.loading import load
from tugcast.metocean.reader import Area, Location, Quantity, Request
from tugcast.metocean.series import Probe
from tugcast.metocean.source import Source
from tugcast.units import KNOT_MS, compass_deg


def sample_point(
    paths: Sequence[Location],
    quantity: Quantity,
    area: Area,
    time_s: float,
    *,
    draft_m: float,
    nearest_wet_km: float,
    hints: Hints,
) -> dict[str, Any]:
    """The first member's value at the area's centre; `InputError` where the files have none."""
    name = Path(shown(paths[0])).name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    source = Source(name, tuple(paths), (quantity,), nearest_wet_km, hints=hints)
    if source.is_diamond:  # the files after it are the tide table
        of_levels = replace(hints, spring_range_m=None, neap_range_m=None)
        table = Source(
            "the other files", tuple(paths[1:]), (Quantity.LEVEL,), nearest_wet_km, hints=of_levels
        )
        source = replace(
            source, name=Path(shown(paths[0])).name, paths=(paths[0],), tide_tables=(table,)
        )
    loaded = load(source, Request(area, time_s, time_s, draft_m), time_s)
    forecast = Forecast([loaded])
    probe = Probe(np.zeros((1, 1), dtype=np.complex128), np.array([[time_s]]), draft_m)
    sample = forecast.sample(quantity, probe)
    if reasons := forecast.explain(quantity, probe, sample, 0):
        raise InputError(" ".join(dict.fromkeys(reasons + loaded.problems[:1])))

    value = complex(sample.values.flat[0])
    answer: dict[str, Any] = {"level_m": round(value.real, 3)}
    if quantity is not Quantity.LEVEL:
        answer = {
            "east_ms": round(value.real, 4),
            "north_ms": round(value.imag, 4),
            "speed_ms": round(abs(value), 4),
            "speed_kn": round(abs(value) / KNOT_MS, 2),
        }
    if quantity is Quantity.WIND:
        answer["from_deg"] = round(compass_deg(-value), 1)
        answer["gust_ms"] = round(float(sample.gust_ms.flat[0]), 2) or None
    if quantity is Quantity.CURRENT:
        answer["to_deg"] = round(compass_deg(value), 1)
    return answer | {
        "variables": list(loaded.series[quantity].variables),
        "recognised": list(loaded.series[quantity].recognised),
        "members": len(sample.values),
        "assumptions": sample.assumptions,
        "warnings": loaded.problems + [w for s in forecast.series for w in s.file_warnings()],
    }
