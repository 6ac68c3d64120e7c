"""What Tugcast's NetCDF files have in common, by the CF-1.11 conventions."""

from collections.abc import Sequence
from typing import Any

import netCDF4
import numpy as np

from tugcast import __version__
from tugcast.units import TONNE_FORCE_N

# Force is stored in kN, since `t` is a mass.
KN_PER_T = TONNE_FORCE_N / 1000
WIND_SPEED = {
    "standard_name": "wind_speed",
    "long_name": "highest mean wind at 10 m during the swing",
    "units": "m s-1",
}
CURRENT_SPEED = {
    "standard_name": "sea_water_speed",
    "long_name": "highest current along the hull during the swing",
    "units": "m s-1",
}


def required_pull(end: str) -> dict[str, str]:
    """The attributes of the variable for one end's required pull."""
    return {"long_name": f"bollard pull required {end}, safety margin included", "units": "kN"}


def flags(long_name: str, meanings: Sequence[str]) -> dict[str, Any]:
    """The attributes of a variable that holds the position of one of `meanings`."""
    return {
        "long_name": long_name,
        "flag_values": np.arange(len(meanings), dtype=np.int8),
        "flag_meanings": " ".join(meanings),
    }


def describe(dataset: netCDF4.Dataset, title: str, port: str, synthetic: bool, **more: Any) -> None:
    """Set the file's global attributes."""
    title = f"{title} at {port}"
    if synthetic:
        title += " (synthetic data)"
    dataset.setncatts(
        {
            "Conventions": "CF-1.11",
            "title": title,
            "institution": port,
            "source": f"Tugcast {__version__}",
            **more,
        }
    )


def add_time(dataset: netCDF4.Dataset) -> None:
    """Add the coordinate variable of start times, still empty."""
    dataset.createVariable("time", "f8", ("time",)).setncatts(
        {
            "standard_name": "time",
            "long_name": "start of the swing",
            "units": "seconds since 1970-01-01 00:00:00",
            "units_metadata": "leap_seconds: none",
            "calendar": "standard",
            "axis": "T",
        }
    )


def add_labels(
    dataset: netCDF4.Dataset, name: str, axis: str, long_name: str, texts: Sequence[str]
) -> None:
    """Add a variable of texts that label the positions along `axis`."""
    label = dataset.createVariable(name, str, (axis,))
    label.long_name = long_name
    label[:] = np.array(texts, dtype=object)
