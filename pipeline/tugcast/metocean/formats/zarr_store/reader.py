"""Opening a Zarr store for the NetCDF reader, which asks only for the chunks around a basin."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.abc.store import Store
from zarr.storage import LocalStore

from tugcast.errors import InputError
from tugcast.metocean.formats.netcdf.dataset import DEFAULT_FILLS, Dataset, Variable
from tugcast.metocean.formats.netcdf.from_xarray import adapt
from tugcast.metocean.formats.netcdf.reading import NetcdfFile
from tugcast.metocean.formats.netcdf.variables import describe
from tugcast.metocean.formats.recognition import recognise
from tugcast.metocean.formats.zarr_store.web import WebStore
from tugcast.metocean.reader import ModelFile, Request


@contextmanager
def open_store(place: Path | str, request: Request) -> Iterator[ModelFile]:
    """Open a store of Zarr format 2 or 3. Raises `InputError`, without its name, if it cannot."""
    is_local = isinstance(place, Path)
    store = LocalStore(place, read_only=True) if is_local else WebStore(str(place))
    with store, warnings.catch_warnings():
        if isinstance(store, WebStore):
            store.check()
        # Both libraries warn of types that the format has yet to settle.
        warnings.simplefilter("ignore", UserWarning)
        with _as_damage():
            # A folder's summary of its arrays may be out of date, and a server has no other list.
            opened = xr.open_zarr(store, decode_cf=False, chunks=None, consolidated=not is_local)
            dataset = adapt(opened)
        yield NetcdfFile(_never_filled(dataset, store, request), request)


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 (each codec has errors of its own)
        raise InputError(
            f"it is damaged, or its arrays have no named dimensions ({error}). Write it again, "
            "as xarray's to_zarr does."
        ) from None


def _never_filled(dataset: Dataset, store: Store, request: Request) -> Dataset:
    """The dataset, with any chunk of a forecast that is absent read as missing.

    Zarr reads it as the array's fill value, which is often 0: a calm, where a copy broke off.
    """
    items, variables = describe(dataset), dict(dataset.variables)
    for quantity in request.quantities:
        try:
            found = recognise(items, quantity, request.hints)
        except InputError:
            continue  # the reader will say why
        for item in found.values():
            variables[item.name] = _with_holes(dataset.variables[item.name], store)
    return replace(dataset, variables=variables)


def _with_holes(variable: Variable, store: Store) -> Variable:
    missing: Any = np.nan
    if variable.dtype.kind != "f":
        usual = DEFAULT_FILLS.get(variable.dtype.str[1:], np.iinfo(variable.dtype).max)
        missing = variable.attrs.get("_FillValue", usual)
    with _as_damage():
        array = zarr.open_array(store, path=variable.name, mode="r")
        metadata = replace(array.metadata, fill_value=variable.dtype.type(missing))
        array = zarr.Array(zarr.AsyncArray(metadata, array.store_path))

    def stored(index: Any) -> Any:
        with _as_damage():
            return array[index]

    return replace(variable, attrs={"_FillValue": missing, **variable.attrs}, stored=stored)
