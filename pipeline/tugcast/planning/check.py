"""What a port's files hold, what will be assumed, and what its forecasts cover."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.point_series.wind_rows import unread_in_wind
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.planning.anemometers import Gathered, files_of, gather_files, hints_of, states_at
from tugcast.planning.explain.alerts import forecast_problems, forecast_warnings
from tugcast.planning.explain.caveats import advice_basis, basin_assumptions, basis
from tugcast.planning.fleet.tugs import fleet_tugs
from tugcast.planning.forecast_sources import ForecastSources
from tugcast.planning.horizon import Horizon
from tugcast.planning.listing import as_listed
from tugcast.planning.phases.weather import needed_quantities, read_forecasts
from tugcast.planning.results import AnemometerState, SkippedMovement, local_time
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, UnusableMovement
from tugcast.port.loading import Port
from tugcast.port.setting_up import UnreadIn, described, lines_to_paste, unread_in_lists
from tugcast.port.settings.anemometers import Anemometer
from tugcast.port.settings.port_file import Basin


def check_port(
    port: Port, at_s: float, out: Path | None, *, is_private: bool = False
) -> dict[str, Any]:
    """The answer of `tugcast check`, as JSON. Only if it `is_private` may it quote any column."""
    horizon = Horizon.of(port.settings.port, at_s)
    forecasts = read_forecasts(
        port, ForecastSources(port, at_s, out).sources(), horizon, lambda: None
    )
    gathered = gather_files(port.path, port.settings, at_s)
    sensors = [
        _anemometer(port, entry, gathered[entry.name], state)
        for entry, state in zip(
            port.settings.anemometer, states_at(port.settings, gathered, at_s), strict=True
        )
    ]
    unread = [*unread_in_lists(port.path, port.settings), *_unread_in_series(port, forecasts)]
    unusable = [b.reason for b in port.movements if isinstance(b, UnusableMovement)]
    problems = [*port.problems, *unusable, *forecast_problems(forecasts.values())]
    problems += [text for sensor in sensors for text in sensor["problems"]]
    return {
        "port": port.settings.port.name,
        "timezone": port.settings.port.timezone,
        "at": local_time(at_s, port.zone).isoformat(),
        "basis": f"{basis(port.settings.method)} {advice_basis(port.settings.order)}",
        "vessels": [vessel.model_dump(mode="json", exclude_none=True) for vessel in port.vessels],
        "tugs": [
            tug.listed.model_dump()
            | {"bollard_pull_t": tug.pull_t, "pull_is_estimate": tug.pull_is_estimate}
            for tug in fleet_tugs(port.tugs, port.settings.fleet)
        ],
        "bookings": [_booking(booked, port) for booked in port.swings],
        "berthings": [
            _movement(booked, port)
            for booked in port.berthings
            if isinstance(booked, BookedMovement)
        ],
        "skipped": [
            SkippedMovement(**dict(as_listed(each.listed, port.zone)), cause=each.cause).model_dump(
                mode="json"
            )
            for each in port.skipped
        ],
        "columns": port.columns,
        "basins": [_basin(b, forecasts[b.id], horizon, port) for b in port.settings.places],
        "anemometers": sensors,
        "unread": described(unread, is_private=is_private),
        "paste": lines_to_paste(unread, port.settings),
        "problems": list(dict.fromkeys(problems)),
        "warnings": port.warnings + forecast_warnings(forecasts.values(), at_s),
    }


def _anemometer(
    port: Port, entry: Anemometer, gathered: Gathered, state: AnemometerState
) -> dict[str, Any]:
    paths, times_s = files_of(port.path, entry), gathered.readings.times_s
    problems = list(gathered.problems)
    if entry.files and not paths:
        problems.append(f"{entry.name}: no file matches. Check 'files' in the port file.")
    elif times_s.size and state.state != "working":
        problems.append(state.text)
    return {
        "name": entry.name,
        "files": len(paths),
        "readings": times_s.size,
        "has_gusts": bool(np.isfinite(gathered.readings.gust_ms).any()),
        "first": local_time(times_s[0], port.zone).isoformat() if times_s.size else None,
        "last": local_time(times_s[-1], port.zone).isoformat() if times_s.size else None,
        "notes": gathered.notes,
        "problems": problems,
    }


def _unread_in_series(port: Port, forecasts: Mapping[str, Forecast]) -> list[UnreadIn]:
    """The unread columns of each forecast's tables, and of each anemometer's last file."""

    def unread_in(kind: str, name: str, columns: Iterable[UnreadColumn], hints: Hints) -> UnreadIn:
        heading = f"# In the [[{kind}]] entry for {name}:"
        return UnreadIn(f"{kind} {name}", heading, "variables.", list(columns), hints.ignore or ())

    sources = {each.source.name: each for f in forecasts.values() for each in f.sources}
    found = [
        unread_in("forecast", n, s.unread.values(), s.source.hints) for n, s in sources.items()
    ]
    for entry in port.settings.anemometer:
        for path in files_of(port.path, entry)[-1:]:
            hints = hints_of(entry, port.settings)
            found.append(unread_in("anemometer", entry.name, unread_in_wind(path, hints), hints))
    return found


def _booking(booked: BookedSwing, port: Port) -> dict[str, Any]:
    return {
        **_movement(booked, port),
        "basin": booked.basin.id,
        "start_heading_deg": booked.start_heading_deg,
        "angle_deg": booked.angle_deg,
        "direction": booked.direction,
    }


def _movement(booked: BookedMovement, port: Port) -> dict[str, Any]:
    return {
        **as_listed(booked.listed, port.zone).model_dump(mode="json"),
        "vessel": booked.vessel.name,
        "time": local_time(booked.time.timestamp(), port.zone).isoformat(),
        "draft_m": booked.draft_m,
        "assumptions": list(
            dict.fromkeys(chain(booked.assumptions, *(c.assumptions for c in booked.cases)))
        ),
    }


def _basin(basin: Basin, forecast: Forecast, horizon: Horizon, port: Port) -> dict[str, Any]:
    drafts_m = [hull.draft_m for hull in port.hulls_in(basin)]
    centre = np.zeros((1, 1), dtype=np.complex128)
    probe = Probe(centre, horizon.starts_s[:, None], max(drafts_m, default=0.0))
    assumptions, coverage = basin_assumptions(basin, forecast), {}
    for quantity in needed_quantities(basin, forecast):
        sample = forecast.sample(quantity, probe)
        lacking = np.isnan(sample.values[0, :, 0, 0])
        gap_starts = np.flatnonzero(lacking & ~np.append(False, lacking[:-1]))
        gaps = (forecast.explain(quantity, probe, sample, int(start)) for start in gap_starts)
        assumptions += sample.assumptions
        coverage[quantity.value] = {
            "covered_share": float(1 - lacking.mean()),
            "gaps": list(dict.fromkeys(chain.from_iterable(gaps))),
            "sources": _sources(forecast, quantity, port),
        }
    return {"id": basin.id, "coverage": coverage, "assumptions": assumptions}


def _sources(forecast: Forecast, quantity: Quantity, port: Port) -> list[dict[str, Any]]:
    kinds = (quantity, Quantity.GUST) if quantity is Quantity.WIND else (quantity,)
    return [
        {
            "name": loaded.source.name,
            "files": len(loaded.source.paths),
            "variables": [
                v for q in kinds if q in loaded.series for v in loaded.series[q].variables
            ],
            "recognised": list(series.recognised),
            "cell_m": round(series.spacing_m) or None,
            "issued_at": local_time(series.issued_s, port.zone).isoformat()
            if series.ages
            else None,
            "members": series.members,
            "first": local_time(series.span_s[0], port.zone).isoformat(),
            "last": local_time(series.span_s[1], port.zone).isoformat(),
        }
        for loaded in forecast.sources
        if (series := loaded.series.get(quantity))
    ]
