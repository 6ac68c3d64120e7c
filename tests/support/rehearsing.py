"""The ship of config/swing.toml, ready to be rehearsed, and outlines for the test basin."""

import json
import tomllib
from dataclasses import replace

import numpy as np

from support.builders import KNOT, degrees, towards
from support.paths import ROOT
from tugcast.planning.rehearsing.case import case_scene
from tugcast.port.ships.model import model_ship
from tugcast.port.swing_case import SwingCase
from tugcast.rehearsal.sailing import Trials, sail
from tugcast.rehearsal.weather import Weather

EXAMPLE = ROOT / "config" / "swing.toml"
TONNE = 9806.65
DEPTH_M = 16.5


def scene(vessel=(), **settings):
    """With no thruster, engine or change-over, swung 180 degrees to starboard from north."""
    given = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    given["vessel"] |= {"bow_thruster_kw": 0, **dict(vessel)}
    given["swing"]["start_heading_deg"] = 0
    given["rehearsal"] = {"rotation_factor": 1, "engine_t": 0, "change_over_s": 0} | settings
    case = SwingCase.model_validate(given)
    return case_scene(case, model_ship(case.vessel, case.method, case.coefficients.own())[0])


def without_air(whole):
    return replace(whole, constants=replace(whole.constants, air_density_kg_m3=0))


def steady(wind_kn=0, from_deg=90, current_kn=0, to_deg=180, gust_factor=1):
    wind, current = -towards(wind_kn, from_deg), towards(current_kn, to_deg)
    return Weather.steady(wind, gust_factor * wind_kn * KNOT, current, DEPTH_M)


def sailed(whole, weathers, pull_t=200, step_s=2):
    """One trial in each weather, with the same pull at each end."""
    which = np.arange(len(weathers))
    trials = Trials.intact(whole, which, 0 * which, np.full((2, which.size), pull_t * TONNE))
    return sail(whole, weathers, trials, step_s, keep_frames=True)


def ring(corners_m):
    """A closed ring of GeoJSON points, from metres east + i north of the test basin."""
    return np.transpose(degrees([*corners_m, corners_m[0]])).tolist()


def polygon(*rings_m):
    return {"type": "Polygon", "coordinates": list(map(ring, rings_m))}


def with_outline(port, document):
    port.write("basin.geojson", document if isinstance(document, str) else json.dumps(document))
    if "outline" not in port.file.read_text(encoding="utf-8"):
        port.edit("diameter_m = 600", 'diameter_m = 600\noutline = "basin.geojson"')
