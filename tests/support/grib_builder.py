"""GRIB messages, encoded by ecCodes."""

from datetime import UTC, datetime

import eccodes
import numpy as np

RUN = datetime(2030, 6, 1, tzinfo=UTC)
U, V, GUST, SPEED, DIRECTION = (2, 2), (2, 3), (2, 22), (2, 1), (2, 0)

# Global, from 180 degrees and from the north, as ECMWF's open data are.
GLOBAL = {
    "Ni": 72,
    "Nj": 37,
    "latitudeOfFirstGridPointInDegrees": 90,
    "latitudeOfLastGridPointInDegrees": -90,
    "longitudeOfFirstGridPointInDegrees": 180,
    "longitudeOfLastGridPointInDegrees": 175,
    "iDirectionIncrementInDegrees": 5,
    "jDirectionIncrementInDegrees": 5,
}


def message(parameter, values, *, run=RUN, step=0, member=None, maximum=False, sample=None, **keys):
    """`values` may be a function of the latitudes and longitudes that ecCodes gives the grid."""
    handle = eccodes.codes_grib_new_from_samples(sample or "regular_ll_sfc_grib2")
    settings = {
        "productDefinitionTemplateNumber": (8 if maximum else 0)
        + (0 if member is None else 3 if maximum else 1)
    }
    settings |= {"dataDate": int(f"{run:%Y%m%d}"), "dataTime": 100 * run.hour}
    settings |= {"parameterCategory": parameter[0], "parameterNumber": parameter[1]}
    settings |= {"typeOfLevel": "heightAboveGround", "level": 10}
    settings |= (
        {"stepType": "max", "stepRange": f"{step - 1}-{step}"} if maximum else {"step": step}
    )
    settings |= {} if member is None else {"number": member}
    for key, value in (settings | ({} if sample else GLOBAL) | keys).items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set(handle, "bitsPerValue", 16)
    count = eccodes.codes_get(handle, "numberOfDataPoints")
    if eccodes.codes_get(handle, "gridType") != "reduced_gg":
        count = eccodes.codes_get(handle, "Ni") * eccodes.codes_get(handle, "Nj")
    eccodes.codes_set_values(handle, np.arange(count, dtype=float))
    if callable(values):
        lat, lon = (eccodes.codes_get_array(handle, key) for key in ("latitudes", "longitudes"))
        values = values(lat, (lon + 180) % 360 - 180)
    eccodes.codes_set_values(handle, np.broadcast_to(np.ravel(values), count).astype(float))
    encoded = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return encoded


def wind(vector, **keys):
    return message(U, np.real(vector), **keys) + message(V, np.imag(vector), **keys)
