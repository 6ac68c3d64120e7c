"""A synthetic anemometer for Port Alder, with two months of forecasts that read a little low."""

from pathlib import Path

import numpy as np

from tugcast.arrays import Floats
from tugcast.demo.weather import LAST_H, open_sea_wind_kn
from tugcast.units import HOUR_S

_DAYS = 60
_TITLE = "# Synthetic data for the Tugcast demo: nothing was measured or forecast\n"


def write_history(readings: Path, past_forecasts: Path, start_s: float) -> None:
    """Write hourly readings, and a week's forecast from each day before `start_s`.

    The readings go on through the demo's week. Each is used only once its time has come.
    """
    rng, hours = np.random.default_rng(11), np.arange(-24.0 * _DAYS, LAST_H + 1)
    (wind_kn,), (gust_factor,) = open_sea_wind_kn(start_s, hours, 1)
    # Past lows come every five days or so, and have gone by the time that the week begins.
    lows = np.clip(-hours / 48 - 1, 0, 1) * (np.sin(hours / 19) + np.sin(hours / 31)).clip(min=0)
    model_kn = np.abs(wind_kn) + 9 * lows
    from_deg = 270 - np.angle(wind_kn, deg=True) + 40 * lows
    measured_kn = (1.05 * model_kn + 0.5 + _drift(rng, hours.size, 2.0) * (1 + lows)).clip(min=0.5)
    stamps = [
        text.replace("T", " ")
        for text in np.datetime_as_string((start_s + hours * HOUR_S).astype("datetime64[s]"), "m")
    ]
    veered_deg = from_deg + _drift(rng, hours.size, 12.0)
    rows = zip(stamps, measured_kn, veered_deg, measured_kn * gust_factor, strict=True)
    lines = [f"{stamp},{kn:.1f},{deg % 360:.0f},{gust:.1f}\n" for stamp, kn, deg, gust in rows]
    header = "time (UTC),wind_speed (kn),wind_from,gust (kn)\n"
    readings.write_text("".join([_TITLE, header, *lines]), encoding="utf-8")

    lines = []
    for issued in range(0, 24 * _DAYS, 24):
        ahead = np.arange(issued, min(issued + 7 * 24, 24 * _DAYS), 3)
        doubt = _drift(rng, ahead.size, 1.0) * (ahead - issued) / 48
        forecast = zip(ahead, np.abs(model_kn[ahead] + doubt), from_deg[ahead], strict=True)
        lines += [
            f"{stamps[issued]},{stamps[n]},{kn:.1f},{deg % 360:.0f}\n" for n, kn, deg in forecast
        ]
    header = "issued (UTC),time (UTC),wind_speed (kn),wind_from\n"
    past_forecasts.write_text("".join([_TITLE, header, *lines]), encoding="utf-8")


def _drift(rng: np.random.Generator, count: int, spread: float) -> Floats:
    """An error that lasts for a few steps, with about this standard deviation."""
    lasting = np.array([0.2, 0.5, 0.65, 0.5, 0.2])
    return spread * np.convolve(rng.normal(size=count + lasting.size - 1), lasting, "valid")
