"""Estimated particulars, and a port's own coefficient tables."""

import math
import tomllib

import numpy as np
import pytest

from support.builders import peaks, said
from support.paths import DATA
from tugcast.errors import InputError
from tugcast.inputs.text_file import read_saved
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.lists import Habits
from tugcast.port.settings.port_file import MethodSettings
from tugcast.port.ships.model import model_ship
from tugcast.port.ships.own_coefficients import OwnCoefficients, read_coefficients

HEADER = "load,type,loading,depth_draft_ratio,angle_deg,cx,cy,cxy\n"
BEAM_ON = np.array(np.pi / 2)
TANKER = {"type": "tanker", "loa_m": 333, "beam_m": 58, "draft_m": 20.8}


def model(particulars, own=None, **booked):
    vessel = RegisteredShip(name="Ship", **particulars)
    return model_ship(vessel, MethodSettings(), own or OwnCoefficients(), **booked)


def curve(key, beam_drag):
    radians = {angle: math.radians(angle) for angle in range(0, 181, 30)}
    return "".join(
        f"{key},{angle},{math.cos(r)},{beam_drag * math.sin(r)},0\n" for angle, r in radians.items()
    )


def own_tables(tmp_path, rows):
    (tmp_path / "c.csv").write_text(HEADER + rows)
    return read_coefficients(read_saved(tmp_path / "c.csv"), "", Habits())[0]


@pytest.mark.parametrize(
    ("ship_type", "loa", "beam", "draft", "top_of_range"),
    [
        ("container", 366, 48.2, 14, 14_000),
        ("container", 400, 59, 15, 18_000),
        ("car_carrier", 200, 32.3, 9, 6_500),
        ("cruise", 300, 37, 8.5, 13_000),
        ("lng_membrane", 290, 46, 11.5, 7_500),
        ("tanker", 333, 58, 21.5, 4_500),
        ("tanker", 333, 58, 9.5, 8_500),
    ],
)
def test_estimated_windage_is_at_the_top_of_the_range(ship_type, loa, beam, draft, top_of_range):
    ship, assumptions = model({"type": ship_type, "loa_m": loa, "beam_m": beam, "draft_m": draft})
    assert top_of_range <= ship.hull.lateral_windage_m2 <= 1.02 * top_of_range
    assert "lateral windage" in assumptions[0]


def test_only_what_is_missing_is_estimated():
    ship, assumptions = model(TANKER | {"lateral_windage_m2": 4000, "lpp_m": 320})
    assert (ship.hull.lateral_windage_m2, ship.hull.lpp_m) == (4000, 320)
    assert [word in assumptions[0] for word in ("Lpp", "lateral", "displacement", "frontal")] == [
        False,
        False,
        True,
        True,
    ]


def test_a_tanker_booked_light_shows_more_side_and_is_in_ballast():
    known = {"lpp_m": 320, "displacement_t": 320_500, "lateral_windage_m2": 4000}
    ship, _ = model(TANKER | known | {"loading": "loaded"}, draft_m=10)
    assert ship.hull.lateral_windage_m2 == pytest.approx(4000 + 10.8 * 333)
    assert 0.72 < ship.hull.block_coefficient < 0.81
    assert ship.wind_table.at(BEAM_ON).cy == pytest.approx(1.0)
    assert model(TANKER | known)[0].wind_table.at(BEAM_ON).cy == pytest.approx(0.7)


def test_a_container_ship_booked_deep_shows_no_less_side():
    boxes = {"type": "container", "loa_m": 300, "draft_m": 12, "lateral_windage_m2": 8000}
    assert model(boxes, draft_m=14)[0].hull.lateral_windage_m2 == 8000


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [(1.2, 2.4), (1.35, 2.0), (2.25, 1.3), (9, 1.0), (1.1, 2.4 * 1.44 / 1.21)],
)
def test_own_current_tables_interpolate_in_depth_and_angle(tmp_path, ratio, expected):
    rows = "".join(curve(f"current,,,{r}", cy) for r, cy in ((3, 1.0), (1.2, 2.4), (1.5, 1.6)))
    ship, _ = model(TANKER, own_tables(tmp_path, rows))
    cy = ship.current_table.at(np.radians([90, -15]), np.array(ratio)).cy
    assert cy == pytest.approx([expected, -0.25 * expected])


def test_the_most_specific_own_table_applies(tmp_path):
    own = own_tables(tmp_path, curve("wind,tanker,,", 1.3) + curve("wind,tanker,ballast,", 1.7))
    assert model(TANKER, own)[0].wind_table.at(BEAM_ON).cy == 1.3
    assert model(TANKER, own, draft_m=10)[0].wind_table.at(BEAM_ON).cy == 1.7
    bulker, assumptions = model(TANKER | {"type": "bulker"}, own)
    assert bulker.wind_table.at(BEAM_ON).cy == pytest.approx(0.7)
    assert "No wind table is given for bulker" in " ".join(assumptions)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (curve("wind,,,", -1), "cy -1 at 90 degrees"),
        (curve("wind,,,", 1).replace(",0,1.0,", ",0,-1.0,"), "cx rising"),
        (curve("wind,,,", 1).replace(",180,", ",170,"), "does not run from 0 to 180"),
        (curve("wind,,,", 1) * 2, "0 degrees twice"),
        (curve("wind,,,2", 1), "Leave it blank for wind"),
        (curve("current,,,2", 1) + curve("current,,,", 1), "Give it on every row"),
        (curve("wind,,,", 1).replace(",90,", ",ninety,"), "row 5, column angle_deg"),
        ("", "has no rows"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        own_tables(tmp_path, rows)


def test_a_run_uses_the_ports_tables(port):
    """Halfway between 1.5 and 0.5 times the case's current table is that table."""
    case = DATA / "swing_cases" / "wind-and-current-full.toml"
    tables = tomllib.loads(case.read_text())["coefficients"]
    rows = [
        f"{load},container,,{ratio},{angle},{cx * scale},{cy * scale},{cxy * scale}\n"
        for load, ratio, scale in (("wind", "", 1), ("current", 1.1, 1.5), ("current", 1.3, 0.5))
        for angle, cx, cy, cxy in zip(*tables[load].values(), strict=True)
    ]
    port.write("c.csv", HEADER + "".join(rows))
    port.edit("[port]", '[port]\ncoefficients = "c.csv"')
    port.edit("container", "Container", "vessels.csv")
    assert peaks(port.movement()) == pytest.approx([83.259, 125.102], abs=0.2)
    port.edit("16.2", "14.5")
    assert "scaled up as an estimate" in said(port.movement())
