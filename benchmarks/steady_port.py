"""A port of any ships in a steady wind and still water, for setting beside real ports' practice."""

import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from tugcast.physics.extremes import Wind
from tugcast.physics.loads import STATIONS
from tugcast.physics.swing import Conditions
from tugcast.planning.phases.alongside import BerthPhase, berth_phases
from tugcast.planning.phases.setup import Phase, PhaseSetup
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.loading import Port, read_port
from tugcast.port.settings.port_file import MethodSettings
from tugcast.units import KNOT_MS

NOW = datetime(2030, 6, 1, tzinfo=UTC)
# Port side to the quay she heads north, as she does at the start of a swing.
_PORT = """
basin = [{id = "main", lat = 0, lon = 0, diameter_m = 600, depth_m = 14, still_water = true}]
berth = [{name = "Quay", faces_deg = 90}]
swing = [{berth = "Quay", swings = false}]
forecast = [{provides = ["wind"], files = "wind.nc"}]
[port]
name = "Check"
timezone = "UTC"
vessels = "vessels.csv"
tugs = "tugs.csv"
bookings = "bookings.csv"
"""
_MOVES = {
    "swing to port": ",,,main,0,180,port",
    "swing": ",,,main,0,180,",
    "arrival": "arrival,Quay,port,,,,",
    "departure": "departure,Quay,port,,,,",
}


def port_of(ships: Sequence[str], moves: Sequence[str]) -> Port:
    """Make a port with six 60 t tugs, in which each ship makes one of the `_MOVES`.

    A ship is its type, length, beam, draft and any bow thruster in kW, as cells of a register.
    """
    register = (f"S{n},{ship}" + "," * (4 - ship.count(",")) for n, ship in enumerate(ships))
    rows = (f"B{n},S{n},2030-06-01 12:00,{_MOVES[move]}" for n, move in enumerate(moves))
    files = {
        "port.toml": [_PORT],
        "tugs.csv": ["name,bollard_pull_t", *(f"T{n},60" for n in range(6))],
        "vessels.csv": ["name,type,loa_m,beam_m,draft_m,bow_thruster_kw", *register],
        "bookings.csv": ["id,vessel,time,kind,berth,side,basin,heading,angle,direction", *rows],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in files.items():
            Path(folder, name).write_text("\n".join(lines), encoding="utf-8")
        return read_port(Path(folder, "port.toml"), NOW)


def at_berth(ship: str, kind: str) -> Phase:
    """Give the berthing of an arrival, or the lift-off of a departure."""
    port = port_of([ship], [kind])
    (booked,) = port.berthings
    assert isinstance(booked, BookedMovement)
    return berth_phases(booked, port.settings)[0]


def required(
    phase: Phase, mean_kn: float, gust_kn: float, depth_m: float, from_deg: Sequence[float]
) -> EndPulls:
    """Work the required pull in a wind from each direction, shaped (direction, end).

    With a gust and no mean, the mean is the one that has that gust.
    """
    method = MethodSettings()
    mean_kn = mean_kn or gust_kn * method.forecast_gust_factor / method.gust_factor
    wind_ms = KNOT_MS * mean_kn * np.exp(1j * np.radians(270 - np.array(from_deg)))
    conditions = Conditions(
        wind_ms[None, :, None],
        np.full((1, 1, 1), KNOT_MS * gust_kn),
        np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128),
        np.full((1, 1, 1), depth_m),
    )
    cases, berth = phase.booked.cases, phase if isinstance(phase, BerthPhase) else None
    wind = Wind.of(conditions, method.for_physics())
    return PhaseSetup(phase.steps, cases, [conditions] * len(cases), wind, method, berth).pulls()[0]
