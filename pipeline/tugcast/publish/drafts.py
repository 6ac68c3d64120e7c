"""A hidden folder in which files are made before they are moved into place."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def draft_folder(out: Path) -> Iterator[Path]:
    """A new hidden folder in `out`, which is removed afterwards with whatever is still in it."""
    draft = out / f".unfinished-{uuid.uuid4().hex}"
    try:
        draft.mkdir(parents=True)
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
