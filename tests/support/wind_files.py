"""Tables of forecast and measured wind, as a port would keep them."""

from datetime import timedelta

import numpy as np

from support.builders import START


def clock(hours, start=START):
    return f"{start + timedelta(hours=float(hours)):%Y-%m-%d %H:%M}"


def readings_text(hours, speeds_kn, from_deg=30, start=START):
    """A row for each of the hours from `start`. A direction of "" is none."""
    rows = zip(*np.broadcast_arrays(hours, np.round(speeds_kn, 2), from_deg), strict=True)
    lines = [f"{clock(hour, start)},{kn},{deg}\n" for hour, kn, deg in rows]
    return "time (UTC),wind_speed (kn),wind_from\n" + "".join(lines)


def forecasts_text(hours, speeds_kn, from_deg=30, lead_h=12):
    """A row for each of the hours from `START`, issued `lead_h` before it."""
    rows = zip(*np.broadcast_arrays(hours, np.round(speeds_kn, 2), from_deg, lead_h), strict=True)
    lines = [f"{clock(hour - lead)},{clock(hour)},{kn},{deg}\n" for hour, kn, deg, lead in rows]
    return "issued (UTC),time (UTC),wind_speed (kn),wind_from\n" + "".join(lines)
