"""A synthetic week for Port Alder: a tide, and an ensemble of sea breezes and one gale."""

from pathlib import Path

import netCDF4
import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.units import HOUR_S, KNOT_MS, vector_towards

GALE_PEAK_H = 84
LAST_H = 7 * 24 + 5
SPRING_LEVEL_M = 2.2

_HOURS = np.arange(LAST_H + 1.0)
_LUNAR_TIDE_H, _SOLAR_TIDE_H = 12.42, 12.0
_SOUTH_WEST = (49.985, -7.025)
_NORTH_EAST = (50.030, -6.950)
_FLOOD_TOWARDS_DEG = 47


def open_sea_wind_kn(start_s: float, hours: Floats, members: int) -> tuple[Vectors, Floats]:
    """The wind so many hours from `start_s`, and its gust factor. Both are shaped (member, hour).

    The members differ more, the further ahead they look. The first is the control.
    """
    doubt = (
        np.random.default_rng(7).normal(size=(3, members, 1))
        * np.arange(members).clip(max=1)[:, None]
    )
    later, stronger, veered = doubt * np.sqrt(hours.clip(min=0) / GALE_PEAK_H)
    from_peak_h = hours - GALE_PEAK_H - 1.2 * later
    gale = np.exp(-((from_peak_h / 10) ** 2))
    from_deg = 255 + 50 * np.tanh(from_peak_h / 8) + 20 * np.sin(hours / 17) + 10 * veered
    speed_kn = (9 + 3 * np.sin(hours / 11) + 28 * gale) * (1 + 0.06 * stronger) + stronger
    weather_kn = -speed_kn * np.exp(1j * np.radians(90 - from_deg))
    hour_of_day = (start_s / HOUR_S + hours) % 24
    afternoon = np.exp(-(((hour_of_day - 15) / 3) ** 2))
    breeze_kn = vector_towards(7, _FLOOD_TOWARDS_DEG) * afternoon * (1 - gale)
    return weather_kn + breeze_kn, 1.35 + 0.2 * gale


def tide_at(clock_h: Floats) -> Vectors:
    """Give the tide at so many hours since 1970. Its real part is the level, from -1 to 1."""
    tide = sum(
        share * np.exp(2j * np.pi * clock_h / period_h)
        for share, period_h in ((0.78, _LUNAR_TIDE_H), (0.22, _SOLAR_TIDE_H))
    )
    return np.asarray(tide)


def write_wind(path: Path, start_s: float, members: int = 20) -> None:
    """Write the demo's ensemble of wind and gusts, from `start_s`, as NetCDF."""
    lat, lon = np.linspace(_SOUTH_WEST, _NORTH_EAST, 4).T
    wind_kn, gust_factor = open_sea_wind_kn(start_s, _HOURS, members)
    shelter = 1 - 0.12 * _inland(lat, lon)
    wind_ms: Vectors = wind_kn[..., None, None] * KNOT_MS * shelter

    with _new_file(path, start_s, lat, lon) as dataset:
        dataset.createDimension("member", members)
        _add(dataset, "member", ("member",), np.arange(float(members)), "realization", "1")
        for name, standard_name, values in (
            ("u10", "eastward_wind", wind_ms.real),
            ("v10", "northward_wind", wind_ms.imag),
            ("gust", "wind_speed_of_gust", np.abs(wind_ms) * gust_factor[..., None, None]),
        ):
            _add(dataset, name, ("member", "time", "lat", "lon"), values, standard_name, "m s-1")


def write_sea(path: Path, start_s: float) -> None:
    """Write the demo's tidal current and water level, from `start_s`, as NetCDF."""
    lat, lon = np.linspace(_SOUTH_WEST, _NORTH_EAST, 31).T
    depths_m = np.array([0.0, 5.0, 10.0, 15.0])
    tide = tide_at(start_s / HOUR_S + _HOURS)[:, None, None]

    # An estuary that narrows to the north-east, its stream strongest in mid-channel.
    inland = _inland(lat, lon)
    off_channel_m = np.abs((lat[:, None] - 50.0) - 0.6 * (lon + 7.0)) * 82_000
    across = off_channel_m / (1800 - 1400 * inland)
    water = np.where(across < 1, 1.0, np.nan)
    stream_ms = -tide.imag * (0.2 + 0.3 * inland) * (1 - 0.6 * across**2) * water - 0.03
    profile = (1 - depths_m / 20)[:, None, None] ** (1 / 7)
    current_ms = vector_towards(1, _FLOOD_TOWARDS_DEG) * stream_ms[:, None] * profile

    with _new_file(path, start_s, lat, lon) as dataset:
        dataset.createDimension("depth", depths_m.size)
        _add(dataset, "depth", ("depth",), depths_m, "depth", "m")
        dataset["depth"].positive = "down"
        layered = ("time", "depth", "lat", "lon")
        _add(dataset, "uo", layered, current_ms.real, "eastward_sea_water_velocity", "m s-1")
        _add(dataset, "vo", layered, current_ms.imag, "northward_sea_water_velocity", "m s-1")
        level_m, level = (
            SPRING_LEVEL_M * tide.real * water,
            "sea_surface_height_above_mean_sea_level",
        )
        _add(dataset, "zeta", ("time", "lat", "lon"), level_m, level, "m")


def _inland(lat: Floats, lon: Floats) -> Floats:
    """How far inland each node lies: 0 at the south-west corner, 1 at the north-east."""
    return ((lat[:, None] - lat[0]) / np.ptp(lat) + (lon - lon[0]) / np.ptp(lon)) / 2  # type: ignore[no-any-return]


def _new_file(path: Path, start_s: float, lat: Floats, lon: Floats) -> netCDF4.Dataset:
    dataset = netCDF4.Dataset(path, "w")
    dataset.title = "Synthetic weather for the Tugcast demo: not a forecast"
    for name, values, standard_name, units in (
        ("time", start_s + _HOURS * HOUR_S, "time", "seconds since 1970-01-01"),
        ("lat", lat, "latitude", "degrees_north"),
        ("lon", lon, "longitude", "degrees_east"),
    ):
        dataset.createDimension(name, values.size)
        _add(dataset, name, (name,), values, standard_name, units)
    return dataset


def _add(
    dataset: netCDF4.Dataset,
    name: str,
    dimensions: tuple[str, ...],
    values: Floats,
    standard_name: str,
    units: str,
) -> None:
    variable = dataset.createVariable(name, "f8" if len(dimensions) == 1 else "f4", dimensions)
    variable.setncatts({"standard_name": standard_name, "units": units})
    variable[:] = values
