"""Packed files: gzip, bzip2, xz, zip and tar, unpacked into a temporary folder."""

import bz2
import gzip
import lzma
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from tugcast.errors import InputError, os_cause
from tugcast.inputs.text_file import MAX_BYTES

MAX_UNPACKED_BYTES = 8 * 10**9
MAX_MEMBERS = 2000

_STREAMS: dict[bytes, tuple[str, Callable[[Path], Any]]] = {
    b"\x1f\x8b\x08": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\0": ("xz", lzma.open),
}
# A zip file that holds one of these is an office document.
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_DAMAGE = (
    *(OSError, EOFError, RuntimeError, NotImplementedError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_BLOCK_BYTES = 1 << 20


def packing(path: Path, first_bytes: bytes) -> str | None:
    """The name of the way that a file is packed, or None if it is not."""
    if first_bytes.startswith(b"PK\3\4"):
        try:
            with zipfile.ZipFile(path) as archive:
                return "zip" if _WORKBOOK_PARTS.isdisjoint(archive.namelist()) else None
        except _DAMAGE:
            return "zip"
    if first_bytes[257:262] == b"ustar":
        return "tar"
    return next(
        (name for mark, (name, _) in _STREAMS.items() if first_bytes.startswith(mark)), None
    )


@contextmanager
def unpacked(path: Path, how: str) -> Iterator[dict[str, Path]]:
    """Each file inside, by its name there, which is empty for the one file in a gzip or the like.

    They last until the block ends. Their own names are never used as paths.
    """
    with tempfile.TemporaryDirectory(prefix="tugcast-") as folder:
        room = min(MAX_UNPACKED_BYTES, shutil.disk_usage(folder).free // 2)
        files: dict[str, Path] = {}
        left = room
        try:
            for number, (name, source) in enumerate(_members(path, how)):
                if number >= MAX_MEMBERS:
                    raise InputError(f"it holds over {MAX_MEMBERS:,} files. Unpack it.")
                files[name] = Path(folder, str(number))
                with source, files[name].open("wb") as target:
                    while block := source.read(_BLOCK_BYTES):
                        if (left := left - len(block)) < 0:
                            raise InputError(f"it unpacks to over {room / 1e9:.2g} GB. Unpack it.")
                        target.write(block)
                        if target.tell() <= _BLOCK_BYTES:
                            is_text = b"\0" not in block
                        # That is enough to refuse a table by, and the rest may run to gigabytes.
                        elif is_text and target.tell() > MAX_BYTES:
                            break
        except _DAMAGE as error:
            raise InputError(
                f"it cannot be unpacked as {how} ({os_cause(error)}). Copy or fetch it again, "
                "with no password."
            ) from None
        yield files


def _members(path: Path, how: str) -> Iterator[tuple[str, IO[bytes]]]:
    if how == "zip":
        with zipfile.ZipFile(path) as archive:
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not entry.is_dir() and _is_wanted(entry.filename):
                    yield entry.filename, archive.open(entry)
    elif how == "tar":
        with tarfile.open(path, "r:") as tape:
            for member in tape:
                wanted = member.isfile() and _is_wanted(member.name)
                if wanted and (source := tape.extractfile(member)):
                    yield member.name, source
    else:
        yield "", dict(_STREAMS.values())[how](path)


def _is_wanted(name: str) -> bool:
    """Whether it is not one of the companion files that macOS adds."""
    last = PurePosixPath(name).name
    if last in (".zgroup", "zarr.json"):
        raise InputError("it is a packed Zarr store. Unpack it, and give the store's folder.")
    return not last.startswith("._")
