"""Reading one file, in whichever format its content shows it to be."""

from dataclasses import dataclass, field, replace
from os.path import normpath
from pathlib import Path

from tugcast.errors import InputError
from tugcast.inputs.addresses import without_secrets
from tugcast.metocean.formats.grib import GribReader
from tugcast.metocean.formats.mike import MikeReader
from tugcast.metocean.formats.netcdf.file import NetcdfReader
from tugcast.metocean.formats.point_series.reader import CsvReader
from tugcast.metocean.formats.s111 import S111Reader
from tugcast.metocean.reader import Location, Patch, Quantity, Reader, Request

# S-111 is HDF5, as newer NetCDF is; CSV takes whatever text is left.
READERS: tuple[Reader, ...] = (
    S111Reader(),
    NetcdfReader(),
    MikeReader(),
    GribReader(),
    CsvReader(),
)

_FIRST_BYTES = 16_384


@dataclass
class Contents:
    """What one file gave: each quantity's patches, or its problem.

    A problem does not name the file. `names` are all the file's variables.
    """

    patches: dict[Quantity, list[Patch]] = field(default_factory=dict)
    problems: dict[Quantity, str] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)


def shown(location: Location) -> str:
    """A location as messages and records give it: an address loses whatever may be secret."""
    return normpath(location) if isinstance(location, Path) else without_secrets(location)


def read_file(location: Location, request: Request) -> Contents:
    """Read the requested quantities from one file or address. Problems are returned."""
    contents = Contents()
    try:
        if isinstance(location, Path):
            reader = _reader_for(location)
            name, opened = reader.name, reader.open(location, request)
        else:
            name, opened = "OPeNDAP", NetcdfReader().open(location, request)
        with opened as file:
            contents.names = file.names()
            for quantity in request.quantities:
                try:
                    if patches := file.read(quantity):
                        contents.patches[quantity] = [_of_format(p, name) for p in patches]
                except InputError as error:
                    contents.problems[quantity] = str(error)
    except InputError as error:
        return Contents(problems=dict.fromkeys(request.quantities, str(error)))
    return contents


def _of_format(patch: Patch, name: str) -> Patch:
    return replace(patch, recognised=(name, *patch.recognised))


def _reader_for(path: Path) -> Reader:
    try:
        with path.open("rb") as file:
            first_bytes = file.read(_FIRST_BYTES)
    except OSError as error:
        raise InputError(f"it cannot be opened ({error.strerror}). Check the path.") from None
    if not first_bytes:
        raise InputError("it is empty. Copy or fetch it again.")
    for reader in READERS:
        if reader.recognises(path, first_bytes):
            return reader
    known = ", ".join(reader.name for reader in READERS)
    raise InputError(
        f"it is not in a format that Tugcast reads. Unpack it, or convert it to: {known}."
    )
