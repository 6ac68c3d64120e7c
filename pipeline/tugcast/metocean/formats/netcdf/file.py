"""Opening NetCDF files and OPeNDAP datasets."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tugcast.errors import InputError, os_cause
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.reading import NetcdfFile
from tugcast.metocean.reader import ModelFile, Request

if TYPE_CHECKING:
    import netCDF4

OPENDAP_TIMEOUT_S = 120


class NetcdfReader:
    """The reader of NetCDF files and OPeNDAP addresses."""

    name = "NetCDF"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        return first_bytes.startswith((b"CDF", b"\x89HDF"))

    @contextmanager
    def open(self, path: Path | str, request: Request) -> Iterator[ModelFile]:
        # The web server imports this module but reads no forecast, and must not load the library.
        import netCDF4

        if isinstance(path, str):
            netCDF4.rc_set("HTTP.TIMEOUT", str(OPENDAP_TIMEOUT_S))
        try:
            with warnings.catch_warnings():
                # netCDF4 warns of types that it skips.
                warnings.simplefilter("ignore", UserWarning)
                with netCDF4.Dataset(path) as dataset:
                    if isinstance(path, Path) and path.stat().st_size < _least_classic_size(
                        dataset
                    ):
                        raise InputError("it is cut short. Copy or fetch it again.")
                    yield NetcdfFile(_as_dataset(dataset), request)
        except (OSError, RuntimeError, UnicodeError) as error:
            if isinstance(path, str):
                raise InputError(
                    f"it cannot be read over OPeNDAP ({os_cause(error)}). Check the address; "
                    'a plain download needs provider = "url", and a Zarr store #zarr at its end.'
                ) from None
            raise InputError(
                f"it is damaged ({os_cause(error)}). Copy or fetch it again."
            ) from None


def _as_dataset(dataset: "netCDF4.Dataset") -> Dataset:
    # The library's own unpacking masks every value of a variable whose valid range is not packed.
    dataset.set_auto_maskandscale(False)
    dataset.set_auto_chartostring(False)

    def adapted(variable: Any) -> Variable:
        chunks = variable.chunking()
        return Variable(
            variable.name,
            variable.dimensions,
            variable.shape,
            variable.dtype,
            _attributes(variable),
            variable.__getitem__,
            tuple(chunks) if isinstance(chunks, list) else None,
        )

    variables = {name: adapted(variable) for name, variable in dataset.variables.items()}
    return Dataset(variables, _attributes(dataset))


def _attributes(owner: Any) -> dict[str, Any]:
    attributes = {}
    for name in owner.ncattrs():
        with suppress(KeyError, AttributeError):  # of a type that netCDF4 cannot read
            attributes[name] = owner.getncattr(name)
    return attributes


def _least_classic_size(dataset: "netCDF4.Dataset") -> int:
    """The fewest bytes a classic file can have: the library reads a missing tail as zeros."""
    if not dataset.file_format.startswith("NETCDF3"):
        return 0

    def padded(size: int) -> int:
        return 4 * math.ceil(size / 4)

    def attributes_size(owner: Any) -> int:
        return sum(
            12 + padded(len(name)) + padded(len(v) if isinstance(v, str) else np.asarray(v).nbytes)
            for name, v in _attributes(owner).items()
        )

    offset_size = 4 if dataset.file_format == "NETCDF3_CLASSIC" else 8
    size = 32 + attributes_size(dataset) + sum(8 + padded(len(d)) for d in dataset.dimensions)
    for variable in dataset.variables.values():
        size += 24 + offset_size + padded(len(variable.name)) + 4 * variable.ndim
        size += attributes_size(variable) + math.prod(variable.shape) * variable.dtype.itemsize
    return size
