"""A hidden folder in which files are made before they are moved into place."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = ".unfinished-"


@contextmanager
def draft_folder(out: Path) -> Iterator[Path]:
    """A new hidden folder in `out`, which is removed afterwards with whatever is still in it.

    A process that is killed cannot remove its draft, so any such draft is removed here first.
    """
    out.mkdir(parents=True, exist_ok=True)
    for left in {path.with_suffix("") for path in out.glob(f"{_PREFIX}*")}:
        with suppress(OSError), _owning(left):  # a lock that is held gives a kind of OSError
            pass
    with _owning(draft := out / f"{_PREFIX}{uuid.uuid4().hex}"):
        draft.mkdir()
        yield draft


@contextmanager
def _owning(draft: Path) -> Iterator[None]:
    """Hold a draft's lock, which ends with its process, and then remove the draft."""
    (lock := FileLock(path := draft.with_suffix(".lock"), timeout=0)).acquire()
    try:
        yield
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        lock.release()
        with suppress(OSError):
            path.unlink()
