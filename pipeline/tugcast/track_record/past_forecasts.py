"""Forecasts of the wind as a track record keeps them, from a cycle or from a port's archive."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError, UnsaidError
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.conversion import to_10_m
from tugcast.metocean.formats.point_series.wind_rows import WindRows, read_wind_rows
from tugcast.metocean.hints import Hints
from tugcast.metocean.measured.faults import MOST_GUST_KN, MOST_MEAN_KN
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.physics.swing import design_speed_ms
from tugcast.planning.anemometers import unread_rows
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import KNOT_MS


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """Forecasts of the mean wind at 10 m, each shaped (forecast,). A time may have several.

    `from_deg` and `gust_ms` are NaN where there is none. `is_ensemble` is 1 for an ensemble's
    median, and else 0.
    """

    times_s: Floats
    lead_s: Floats
    speed_ms: Floats
    from_deg: Floats
    gust_ms: Floats
    is_ensemble: Floats

    @property
    def columns(self) -> Floats:
        return np.array(list(vars(self).values()))


def sample_wind(forecast: Forecast, times_s: Floats, settings: PortSettings) -> PastForecasts:
    """A basin's wind at those of some times that the forecast covers.

    An ensemble is kept as its median, with the gust that gives the design wind of its quantile.
    """
    probe, method = Probe(np.zeros((1, 1), complex), times_s[:, None]), settings.method
    sample = forecast.sample(Quantity.WIND, probe)
    wind_ms, gust_ms = (v[:, :, 0, 0] for v in np.broadcast_arrays(sample.values, sample.gust_ms))
    has_spread = np.ptp(speed_ms := np.abs(wind_ms), axis=0) > 0
    median = np.take_along_axis(wind_ms, speed_ms.argsort(axis=0), axis=0)[len(wind_ms) // 2]
    design_ms = design_speed_ms(speed_ms, gust_ms, method.for_physics())
    covered_ms = np.quantile(design_ms, settings.order.quantile, axis=0, method="inverted_cdf")
    gust_ms = np.where(has_spread, covered_ms / method.forecast_gust_factor, gust_ms[0])
    columns = [
        times_s,
        forecast.lead_s(Quantity.WIND, probe, sample),
        np.abs(median),
        np.where(median == 0, np.nan, (270 - np.angle(median, deg=True)) % 360),
        np.where(gust_ms > 0, gust_ms, np.nan),
        has_spread,
    ]
    return PastForecasts(*np.array(columns)[:, np.isfinite(speed_ms).all(axis=0)])


def read_past_forecasts(path: Path) -> tuple[PastForecasts, list[str]]:
    """Read an anemometer's `past_forecasts`. No setting applies, so the file must say it all."""
    try:
        return forecasts_in(path, read_wind_rows(path, Hints(), by_issue=True))
    except UnsaidError as error:
        raise InputError(
            error.cause,
            "Write dates like 2026-03-24 14:00, under a header that gives their zone and the "
            "units, like issued (UTC),time (UTC),wind_speed (kn),wind_from.",
        ) from None


def forecasts_in(path: Path, rows: WindRows) -> tuple[PastForecasts, list[str]]:
    """The forecasts in a table with an `issued` column, and what was assumed of it."""
    said = reading_notes(path, rows)
    if np.isnan(lead_s := rows.times_s - rows.issued_s).all():
        said.append(f"{path.name} has no column named issued, so all of it counts as day 1.")
        lead_s = np.zeros_like(lead_s)
    usable = (lead_s >= 0) & (rows.speed_ms >= 0) & (rows.speed_ms <= MOST_MEAN_KN * KNOT_MS)
    if unusable := int((~usable).sum()):
        said.append(
            f"{path.name}: {unusable:,} of its rows are left out, since they have no possible "
            "speed or were issued after their time."
        )
    speed_ms = to_10_m(rows.height_m or 10) * rows.speed_ms
    gust_ms = np.where(rows.gust_ms <= MOST_GUST_KN * KNOT_MS, rows.gust_ms, np.nan)
    columns = np.array([rows.times_s, lead_s, speed_ms, rows.from_deg, gust_ms, 0 * lead_s])
    return PastForecasts(*columns[:, usable]), said


def reading_notes(path: Path, rows: WindRows) -> list[str]:
    """Sentences for what was assumed in reading a file, and for the rows that were not read."""
    height = "it gives no height, so 10 m is assumed"
    if height_m := rows.height_m:
        height = f"the wind at 10 m is taken as {to_10_m(height_m):.2f} x that at {height_m:g} m"
    notes = rows.notes if height_m == 10 else [*rows.notes, height]
    return [f"{path.name}: {text.rstrip('.')}." for text in notes] + unread_rows(
        path.name, rows.set_aside
    )
