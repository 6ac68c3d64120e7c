"""A port whose lists each test writes, read without a forecast."""

from datetime import UTC, datetime

import pytest

from tugcast.port.loading import read_port

_PORT = """
[port]
name = "Test"
timezone = "Europe/Madrid"
bookings = "bookings.txt"
vessels = "vessels.txt"
tugs = "tugs.txt"
[[basin]]
id = "main"
lat = 50
lon = -7
diameter_m = 600
depth_m = 18
[[forecast]]
provides = "wind"
files = "wind.csv"
"""
# Only departures and shifts swing, and never at the lay-by.
_RULES = """
[[swing]]
kind = "arrival"
swings = false
[[swing]]
berth = "Lay-by"
swings = false
[[swing]]
basin = "main"
start_heading_deg = 0
"""
_LISTS = {
    "bookings": "Ship,ETD\nHeron,DAY 12:00",
    "vessels": "name,type,loa_m,beam_m,draft_m,bow_thruster_kw\nHeron,container,294,32.2,12,3000",
    "tugs": "name,bollard_pull_t\nAtlas,80",
}


@pytest.fixture
def listed(tmp_path):
    """Reads a port with these lists, in which DAY is 14 July 2026, when Madrid is on UTC+2."""

    def read(toml="", rules=_RULES, **lists):
        (tmp_path / "port.toml").write_text(f"{_PORT}{rules}\n{toml}", encoding="utf-8")
        for name, text in (_LISTS | lists).items():
            raw = text if isinstance(text, bytes) else text.replace("DAY", "2026-07-14").encode()
            (tmp_path / f"{name}.txt").write_bytes(raw)
        return read_port(tmp_path / "port.toml", datetime(2026, 7, 13, tzinfo=UTC))

    return read
