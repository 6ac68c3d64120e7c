"""Reading one file, in whichever format its content shows it to be."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from os.path import normpath
from pathlib import Path

from tugcast.errors import InputError, import_extra, os_cause
from tugcast.inputs.addresses import without_secrets
from tugcast.inputs.stores import is_store
from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.inputs.unread_formats import unread_format
from tugcast.metocean.formats.grib.file import GribReader
from tugcast.metocean.formats.mike.file import MikeReader
from tugcast.metocean.formats.netcdf.file import NetcdfReader
from tugcast.metocean.formats.packed import packing, unpacked
from tugcast.metocean.formats.point_series.reader import TableFile, TableFileReader
from tugcast.metocean.formats.s111 import S111Reader
from tugcast.metocean.reader import (
    InMemory,
    Location,
    ModelFile,
    NotAForecastError,
    Patch,
    Quantity,
    Reader,
    Request,
)

# S-111 is HDF5, as newer NetCDF is; a table is whatever text or workbook is left.
READERS: tuple[Reader, ...] = (
    S111Reader(),
    NetcdfReader(),
    MikeReader(),
    GribReader(),
    TableFileReader(),
)

_FIRST_BYTES = 16_384
# Enough for a gzip of a tar of bzip2 files.
_MOST_PACKINGS = 3


@dataclass
class Contents:
    """What one file gave: each quantity's patches, or its problem.

    A problem does not name the file. `names` are all the file's variables.
    """

    patches: dict[Quantity, list[Patch]] = field(default_factory=dict)
    problems: dict[Quantity, str] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    unread: list[UnreadColumn] = field(default_factory=list)


def shown(location: Location) -> str:
    """A location as messages and records give it: an address loses whatever may be secret."""
    if isinstance(location, InMemory):
        return location.name
    return normpath(location) if isinstance(location, Path) else without_secrets(location)


def is_netcdf_like(place: Path | str) -> bool:
    """Whether it is NetCDF, Zarr or OPeNDAP, which xarray opens with the same variables."""
    if isinstance(place, str) or is_store(place):
        return True
    try:
        return NetcdfReader().recognises(place, _first_bytes(place))
    except InputError:
        return False


def read_file(location: Location, request: Request) -> Contents:
    """Read the requested quantities from one file, store or address. Problems are returned."""
    try:
        # These two bring xarray with them, which takes longer to import than a small run takes.
        if isinstance(location, InMemory):
            from tugcast.metocean.formats.netcdf.in_memory import InMemoryFile

            return _read(nullcontext(InMemoryFile(location.dataset, request)), request, ["xarray"])
        if is_store(location):
            import_extra("zarr", "zarr")
            from tugcast.metocean.formats.zarr_store.reader import open_store

            return _read(open_store(location, request), request, ["Zarr"])
        if isinstance(location, str):
            return _read(NetcdfReader().open(location, request), request, ["OPeNDAP"])
        return _read_path(location, request, [])
    except InputError as error:
        return Contents(problems=dict.fromkeys(request.quantities, str(error)))


def _read(
    opened: AbstractContextManager[ModelFile], request: Request, formats: list[str]
) -> Contents:
    contents = Contents()
    with opened as file:
        contents.names = file.names()
        if isinstance(file, TableFile):
            contents.unread = file.unread()
        for quantity in request.quantities:
            try:
                if patches := file.read(quantity):
                    contents.patches[quantity] = [
                        replace(patch, recognised=(*formats, *patch.recognised))
                        for patch in patches
                    ]
            except InputError as error:
                contents.problems[quantity] = str(error)
    return contents


def _read_path(path: Path, request: Request, packings: list[str]) -> Contents:
    first_bytes = _first_bytes(path)
    if how := packing(path, first_bytes):
        if len(packings) == _MOST_PACKINGS:
            raise InputError("it is packed many times over. Unpack it.")
        with unpacked(path, how) as files:
            return _read_members(files.items(), request, [*packings, f"packed with {how}"])
    if refusal := unread_format(first_bytes):
        raise NotAForecastError(f"it {refusal}")
    for reader in READERS:
        if reader.recognises(path, first_bytes):
            return _read(reader.open(path, request), request, [reader.name, *packings])
    known = ", ".join(reader.name for reader in READERS)
    raise NotAForecastError(f"it is not in a format that Tugcast reads. Convert it to: {known}.")


def _read_members(
    members: Iterable[tuple[str, Path]], request: Request, packings: list[str]
) -> Contents:
    """The contents of a packed file's members together. A note or a licence among them is left."""
    whole, others = Contents(), []
    for name, path in members:
        inside = f"in {name}, " if name else ""
        try:
            contents = _read_path(path, request, packings)
        except NotAForecastError as error:
            others.append(f"{inside}{error}")
            continue
        except InputError as error:
            raise InputError(f"{inside}{error}") from None
        whole.names = list(dict.fromkeys(whole.names + contents.names))
        whole.unread += contents.unread
        whole.problems = {
            q: inside + text for q, text in contents.problems.items()
        } | whole.problems
        for quantity, patches in contents.patches.items():
            whole.patches.setdefault(quantity, []).extend(patches)
    if not (whole.names or whole.problems):
        raise NotAForecastError([*others, "it holds no files. Copy or fetch it again."][0])
    return whole


def _first_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(
            "it is a folder, and no Zarr store. Give the files in it, with a pattern like "
            f'"{path.name}/*".'
        )
    try:
        with path.open("rb") as file:
            first_bytes = file.read(_FIRST_BYTES)
    except OSError as error:
        raise InputError(f"it cannot be opened ({os_cause(error)}). Check the path.") from None
    if not first_bytes:
        raise InputError("it is empty. Copy or fetch it again.")
    return first_bytes
