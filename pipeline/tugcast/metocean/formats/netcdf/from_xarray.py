"""An xarray Dataset as the NetCDF reader sees a file, whether or not xarray has decoded it."""

import warnings
from dataclasses import replace
from datetime import datetime
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr
from xarray.coding.times import encode_cf_datetime

from tugcast.errors import InputError
from tugcast.metocean.formats.netcdf.dataset import DEFAULT_FILLS, Dataset, Variable

# Attributes that xarray moves to a variable's encoding as it decodes.
_MOVED = ("coordinates", "grid_mapping", "bounds", "formula_terms")
_LIMITS = ("valid_min", "valid_max", "valid_range")
_EPOCH = "seconds since 1970-01-01"


def adapt(dataset: xr.Dataset) -> Dataset:
    """The dataset's variables. Only times are read now; other values when they are asked for."""
    variables = {}
    for name, variable in dataset.variables.items():
        attrs = {key: variable.encoding[key] for key in _MOVED if variable.encoding.get(key)}
        attrs |= {str(key): value for key, value in variable.attrs.items()}
        if name in dataset.data_vars:
            attrs["coordinates"] = _coordinates(dataset, variable, attrs)
        variables[str(name)] = _adapted(str(name), variable, attrs)
    return Dataset(variables, {str(key): value for key, value in dataset.attrs.items()})


def is_as_read(variable: xr.Variable) -> bool:
    """Whether it came from a file. xarray forgets that of anything that it has computed."""
    return "dtype" in variable.encoding


def _coordinates(dataset: xr.Dataset, variable: xr.Variable, attrs: dict[str, Any]) -> str:
    """The coordinates that its file gave it, and the scalars that selecting a level has left.

    xarray lends every coordinate to every variable, so its own list is the last resort.
    """
    stated = str(attrs.get("coordinates") or attrs.get("coords") or "").split()
    lent = [
        str(name)
        for name, axis in dataset.coords.variables.items()
        if set(axis.dims) <= set(variable.dims)
        and name not in axis.dims
        and (not is_as_read(variable) or (not axis.ndim and _was_an_axis(axis)))
    ]
    return " ".join(dict.fromkeys(stated + lent))


def _was_an_axis(scalar: xr.Variable) -> bool:
    return bool(scalar.encoding.get("original_shape") != ())


def _adapted(name: str, variable: xr.Variable, attrs: dict[str, Any]) -> Variable:
    if (clock := _as_numbers(variable)) is not None:
        variable, attrs = clock, attrs | clock.attrs
    is_flag = variable.dtype == bool

    def stored(index: Any) -> Any:
        try:
            values = variable[index].to_numpy()
        except InputError:
            raise
        except Exception as error:  # noqa: BLE001 (a lazy array may be backed by anything)
            raise InputError(f"'{name}' could not be read ({error}). Open it again.") from None
        return values.astype(np.int8) if is_flag else values

    adapted = Variable(
        name,
        tuple(map(str, variable.dims)),
        variable.shape,
        np.dtype(np.int8) if is_flag else variable.dtype,
        attrs,
        stored,
        _chunks(variable),
    )
    if not is_as_read(variable):
        # The range is that of the file's values, and would blank a wind that has been scaled up.
        return replace(adapted, attrs={k: v for k, v in attrs.items() if k not in _LIMITS})
    if variable.dtype.kind == "f" and np.dtype(variable.encoding["dtype"]).kind in "iu":
        return _unpacked(adapted, variable.encoding)
    return adapted


def _chunks(variable: xr.Variable) -> tuple[int, ...] | None:
    if variable.chunks:
        return tuple(max(sizes) for sizes in variable.chunks)
    by_dimension = variable.encoding.get("preferred_chunks") or {}
    sizes = [by_dimension.get(dimension) for dimension in variable.dims]
    return tuple(sizes) if sizes and all(isinstance(n, int) for n in sizes) else None  # type: ignore[arg-type]


def _unpacked(variable: Variable, encoding: dict[Any, Any]) -> Variable:
    """A variable that xarray has unpacked, leaving its range packed and unwritten values in."""
    scale = float(np.ravel(encoding.get("scale_factor", 1.0))[0])
    offset = float(np.ravel(encoding.get("add_offset", 0.0))[0])
    step = abs(scale) if "scale_factor" in encoding else 0.0
    attrs = {key: value for key, value in variable.attrs.items() if key not in _LIMITS}
    packed = replace(
        variable, dtype=np.dtype(encoding["dtype"]), attrs={**encoding, **variable.attrs}
    )
    for sign, limit in packed.limits:
        if limit.dtype.kind != "f":
            sign, limit = sign * int(np.sign(scale)), limit * scale + offset
        attrs["valid_max" if sign > 0 else "valid_min"] = limit + sign * step
    unwritten = None if "_FillValue" in encoding else DEFAULT_FILLS.get(packed.dtype.str[1:])

    def stored(index: Any) -> Any:
        values = variable.stored(index)
        if unwritten is None:
            return values
        return np.where(np.abs(values - (unwritten * scale + offset)) < step / 2, np.nan, values)

    return replace(variable, attrs=attrs, stored=stored, unpacked_step=step)


def _as_numbers(variable: xr.Variable) -> xr.Variable | None:
    """Dates or durations as numbers with units, as a file holds them; None for anything else."""
    if variable.dtype.kind == "m":
        seconds = variable.to_numpy() / np.timedelta64(1, "s")
        return xr.Variable(variable.dims, seconds, {"units": "seconds"})
    if variable.dtype.kind not in "MO" or not variable.size or variable.ndim > 3:
        return None
    dates = np.asarray(variable.data)
    first = dates.flat[0]
    if dates.dtype.kind != "M" and not isinstance(first, datetime | cftime.datetime):
        return None
    units, calendar = variable.encoding.get("units", ""), variable.encoding.get("calendar")
    if isinstance(first, datetime):
        units = f"{_EPOCH} 00:00 +00:00" if first.tzinfo else units
        in_utc = pd.to_datetime(dates.ravel(), utc=True).tz_localize(None)
        dates = in_utc.to_numpy().reshape(dates.shape)
    if isinstance(first, cftime.datetime):
        calendar = first.calendar
    # Back in the file's own units, so that a zone named there is read as it is from the file.
    units = units if " since " in units else _EPOCH
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        numbers, _, calendar = encode_cf_datetime(dates, units, calendar, np.dtype(np.float64))
    numbers = np.asarray(numbers, dtype=np.float64)
    # The reader allows for the blur of 32-bit times.
    if variable.encoding.get("dtype") == np.float32:
        blurred = numbers.astype(np.float32)
        numbers = blurred if np.allclose(blurred, numbers, rtol=1e-9, atol=0) else numbers
    return xr.Variable(variable.dims, numbers, {"units": units, "calendar": calendar})
