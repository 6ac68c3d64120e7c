"""Finished months on disk, each named by a checksum of all that made it."""

import hashlib
import io
import json
import uuid
import zlib
from collections.abc import Mapping
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from tugcast.hindcast.archive import Span, spans_from_json
from tugcast.hindcast.hours import Month
from tugcast.hindcast.month_work import MonthTask


def name_of(task: MonthTask) -> str:
    """The file name for a month's results, with a checksum of all that sets them."""
    facts = f"{task.setup.sha256} {task.period} {task.shelf.sha256}"
    return f"{task.period.start:%Y-%m}-{hashlib.sha256(facts.encode()).hexdigest()[:32]}.npz"


class MonthCache:
    """The folder of finished months.

    Hindcasts may share it, even at once: different inputs never share a name.
    """

    def __init__(self, out: Path) -> None:
        self.folder = out / "months"
        self.folder.mkdir(parents=True, exist_ok=True)

    def read(self, name: str) -> Month | None:
        """The kept month, or None if it is absent or its checksums show damage."""
        try:
            with (self.folder / name).open("rb") as file, np.load(file) as arrays:
                return Month(arrays["hours"], **json.loads(arrays["texts"].tobytes()))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error):
            return None

    def write(self, name: str, month: Month) -> None:
        texts = json.dumps({key: value for key, value in vars(month).items() if key != "hours"})
        packed = io.BytesIO()
        np.savez_compressed(packed, hours=month.hours, texts=np.frombuffer(texts.encode(), "u1"))
        self._replace(name, packed.getvalue())

    def read_spans(self) -> dict[str, Span]:
        try:
            return spans_from_json((self.folder / "files.json").read_text(encoding="utf-8"))
        except (OSError, ValueError, TypeError, AttributeError):
            return {}

    def write_spans(self, spans: Mapping[str, Span]) -> None:
        self._replace("files.json", json.dumps(spans).encode())

    def _replace(self, name: str, content: bytes) -> None:
        draft = self.folder / f".unfinished-{uuid.uuid4().hex}"
        try:
            draft.write_bytes(content)
            draft.replace(self.folder / name)
        finally:
            draft.unlink(missing_ok=True)
