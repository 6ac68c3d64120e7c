"""Zarr stores, which are folders or addresses that stand for one file."""

import os
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

_ROOT_FILES = ("zarr.json", ".zgroup", ".zmetadata")


class Mark(NamedTuple):
    """A file's size and dates, which tell its versions apart without reading terabytes."""

    size: int
    modified_ns: int
    changed_ns: int


def is_store(place: Path | str) -> bool:
    """Whether a folder is a Zarr store, or an address ends in '.zarr' or '#zarr'."""
    if isinstance(place, str):
        parts = urlsplit(place.lower())
        return parts.fragment == "zarr" or parts.path.rstrip("/").endswith(".zarr")
    return any(os.path.isfile(place / name) for name in _ROOT_FILES)  # noqa: PTH113 (never raises)


def mark_of(path: Path) -> Mark | None:
    """The `Mark` of a file, or of all a store's files together; None if it cannot be seen."""
    try:
        files = [path]
        if is_store(path):
            files = [Path(folder, name) for folder, _, names in os.walk(path) for name in names]
        states = [file.stat() for file in files]
        return Mark(
            sum(state.st_size for state in states),
            max(state.st_mtime_ns for state in states),
            max(state.st_ctime_ns for state in states),
        )
    except (OSError, ValueError):
        return None
