"""Text files as editors and spreadsheets save them."""

import codecs
import hashlib
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tugcast.errors import InputError, os_cause

MAX_BYTES = 20_000_000
HALF_A_PAIR = re.compile("[\ud800-\udfff]")

# Left open in a name, these would reverse the figures that follow it.
_DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")
# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
# Western words have an accent here and there; other scripts are all high bytes.
_WORD_OF_HIGH_BYTES = re.compile(rb"[\x80-\xff]{4}")


@dataclass(frozen=True)
class SavedFile:
    """A file's path and bytes. It is read once, so that its checksum is of what was used."""

    path: Path
    raw: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()

    def decode(self, legacy_encoding: str | None = None) -> tuple[str, list[str]]:
        """The text with Unix line ends, and a warning if its encoding had to be guessed."""
        warnings = []
        try:
            text = self.raw.decode(_marked_encoding(self.raw))
        except UnicodeDecodeError:
            encoding = legacy_encoding or _guess_encoding(self.raw)
            text = self.raw.decode(encoding, errors="replace")
            if not legacy_encoding:
                name = re.sub("^cp(?=125)", "Windows-", encoding)
                warnings = [
                    f"{self.path}: is not valid UTF-8, and was read as {name}. Check its names."
                ]
        if "\0" in text:
            raise InputError(f"{self.path}: is not plain text. Save it as text in UTF-8.")
        text = text.lstrip("\ufeff").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n"), warnings


def read_saved(path: Path) -> SavedFile:
    """The file at a path, unless it is missing or over `MAX_BYTES`."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({os_cause(error)}). Check the path.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(
            f"{path}: is over {MAX_BYTES // 10**6} MB. Check that it is the right file."
        )
    return SavedFile(path, raw)


def _marked_encoding(raw: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None):
        return marked
    even, odd = (raw[start:400:2] for start in (0, 1))
    if len(odd) > 3 and odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if len(odd) > 3 and even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return "utf-8"


def _guess_encoding(raw: bytes) -> str:
    lenient = raw.decode("utf-8", errors="replace")
    broken = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", errors="ignore")) > 3 * broken:
        return "utf-8"
    if not _WORD_OF_HIGH_BYTES.search(raw):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", raw[:1_000_000]))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def storable(text: str) -> str:
    """Text that can be stored and sent: a NUL is a space, and half of a surrogate pair a mark.

    JSON can spell both, and Python reads a file's name that is not UTF-8 as such halves.
    """
    return HALF_A_PAIR.sub("\ufffd", text).replace("\0", " ")


def whole_text(text: str) -> str:
    """Text that can be stored, and that cannot turn round the words and figures after it."""
    return _DIRECTION_OVERRIDES.sub("", storable(text))


def one_line(text: str) -> str:
    """Text with single spaces and no control characters, which a terminal would obey."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    kept = (" " if unicodedata.category(c) == "Cc" else c for c in text if c not in "\u200b\ufeff")
    return " ".join(unicodedata.normalize("NFC", whole_text("".join(kept))).split())
