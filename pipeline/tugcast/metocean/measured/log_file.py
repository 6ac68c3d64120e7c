"""An anemometer's file, which a logger adds to for years. What has not changed is not read again.

A long text file is cut into blocks of whole lines. Each block goes to the ordinary reader of tables
as a small file of its own, among enough of the other lines to be read as it would be in the whole.
"""

import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tugcast.errors import InputError, os_cause
from tugcast.metocean.formats.point_series.wind_rows import WindRows, read_wind_rows
from tugcast.metocean.hints import Hints
from tugcast.metocean.measured.readings import NO_READINGS, Readings

MAX_BYTES = 250_000_000
BLOCK_BYTES = 100_000
# A file of fewer blocks is read whole.
_LEAST_BLOCKS = 4
_HEADER_WITHIN_LINES = 200
# The hour that the clocks repeat is told by the rows before it. This is two hours, at six a minute.
_LINES_BEFORE = 750
_MOST_SAMPLES, _MOST_UNDATED = 64, 1000
# A line with a whole date: year first, year last, or as a count of seconds or days.
_DATED = re.compile(
    rb"(19|20)\d\d\W{0,3}\d\d?\W{0,3}\d\d?\D|\d\d?\W\w{1,9}\W\d\d(\d\d)?[\s,;\"]|\d{10}|\d{5}\.\d"
)
_LETTER = re.compile(rb"[A-Za-z]")
# Packed files, workbooks, UTF-16, JSON and XML cannot be cut at a line's end.
_NOT_LINES = re.compile(rb"^(\xef\xbb\xbf)?\s*[\[{<]|[\x00-\x08]")
# The reader starts what it says of a row with that row's place, like 'row 12'.
_PLACE = re.compile(r"^(\w+ )(\d+)")


def readings_in(rows: WindRows) -> Readings:
    """A table's rows as readings."""
    return Readings.of(np.array([rows.times_s, rows.speed_ms, rows.from_deg, rows.gust_ms]))


@dataclass(frozen=True, eq=False)
class Stretch:
    """The readings in some lines of a file, and why each row that is `set_aside` was not read."""

    readings: Readings = NO_READINGS
    set_aside: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Line(NamedTuple):
    number: int
    text: bytes


@dataclass
class _Block:
    """Where a block is, and what was found in it. `stretch` is None until it has been read.

    `sample` is one of its rows. `undated` are its lines of words, among which may be a new header.
    """

    offset: int
    size: int
    checksum: int
    numbers: range
    sample: _Line
    undated: list[_Line]
    is_dated: bool
    stretch: Stretch | None = None


class LogFile:
    """One file of an anemometer's, as far as it has been read."""

    def __init__(self, path: Path, hints: Hints) -> None:
        self.path, self._hints = path, hints
        self._blocks: list[_Block] = []
        self._header: list[_Line] = []
        self._whole: Stretch | None = None

    @property
    def stretches(self) -> list[Stretch]:
        """What has been read, in the file's order. One stays the same object until it changes."""
        if self._whole:
            return [self._whole]
        return [block.stretch for block in self._blocks if block.stretch]

    @property
    def notes(self) -> list[str]:
        """The reader's assumptions and warnings about what has been read."""
        return list(dict.fromkeys(note for stretch in self.stretches for note in stretch.notes))

    @property
    def is_all_read(self) -> bool:
        return all(block.stretch for block in self._blocks)

    def look(self) -> None:
        """Find what has changed. A file that is not cut into blocks is read here and now.

        Raises `InputError`, which names the file, if none of it can be read.
        """
        before, self._blocks, self._whole = self._blocks, [], None
        blocks = self._cut(before)
        if not _can_be_read_apart(blocks):
            rows = read_wind_rows(self.path, self._hints)
            self._whole = Stretch(readings_in(rows), rows.set_aside, rows.notes)
            return
        if not (before and blocks[0] is before[0]):
            self._header = self._find_header(blocks)
        self._blocks = blocks

    def read_on(self) -> Iterator[Stretch]:
        """Read the blocks that are unread, one for each step: the two ends, and then backwards.

        So the newest readings come first, whichever end of the file they are added to.
        """
        count = len(self._blocks)
        for index in sorted(range(count), key=lambda n: (0 < n < count - 1, -n)):
            if self._blocks[index].stretch is None:
                yield self._stretch(index)

    def read_back_to(self, from_s: float) -> None:
        """Read from the end until the readings have been later than a time, and are now earlier."""
        has_been_later = False
        for index in reversed(range(len(self._blocks))):
            readings = self._stretch(index).readings
            if readings.last_s >= from_s:
                has_been_later = True
            elif has_been_later and len(readings):
                return

    def _stretch(self, index: int) -> Stretch:
        block = self._blocks[index]
        block.stretch = block.stretch or self._read_block(index)
        return block.stretch

    def _cut(self, before: Sequence[_Block]) -> list[_Block]:
        """The file's blocks, or none if it is not lines. Those up to the first change are kept."""
        blocks: list[_Block] = []
        try:
            with self.path.open("rb") as file:
                if _NOT_LINES.search(file.read(4096)):
                    return []
                if file.seek(0, 2) > MAX_BYTES:
                    raise InputError(
                        f"{self.path}: it is over {MAX_BYTES // 10**6} MB. Start a new file."
                    )
                offset, number, kept = file.seek(0), 1, iter(before)
                while raw := file.read(BLOCK_BYTES) + file.readline(BLOCK_BYTES):
                    block = next(kept, None)
                    if not block or (block.size, block.checksum) != (len(raw), zlib.crc32(raw)):
                        block, kept = _block_of(raw, offset, number), iter(())
                    blocks.append(block)
                    offset, number = offset + block.size, block.numbers.stop
        except OSError as error:
            raise self._unopened(error) from None
        return blocks

    def _lines(self, block: _Block) -> list[_Line]:
        try:
            with self.path.open("rb") as file:
                file.seek(block.offset)
                return _numbered(file.read(block.size), block.numbers.start)
        except OSError as error:
            raise self._unopened(error) from None

    def _unopened(self, error: OSError) -> InputError:
        return InputError(f"{self.path}: it cannot be opened ({os_cause(error)}). Check the path.")

    def _find_header(self, blocks: Sequence[_Block]) -> list[_Line]:
        """The lines above the first row, which is the first line that adds a time to the table."""
        top = self._lines(blocks[0])[:_HEADER_WITHIN_LINES]
        samples = [line for line in _samples(blocks) if line.number > len(top)]
        try:
            self._rows([*top, *samples])
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

        def count(lines: list[_Line]) -> int:
            with suppress(InputError):
                return self._rows([*lines, *samples]).times_s.size
            return 0

        counts = (count(top[:stop]) for stop in range(len(top) + 1))
        for at, (before, after) in enumerate(pairwise(counts)):
            if after > before > 0:
                return top[:at]
        return top

    def _read_block(self, index: int) -> Stretch:
        block = self._blocks[index]
        own = self._lines(block)[0 if index else len(self._header) :]
        around = {*self._header, *_samples(self._blocks), *_undated(self._blocks)}
        if index:
            around.update(self._lines(self._blocks[index - 1])[-_LINES_BEFORE:])
        around.difference_update(own)
        try:
            rows = self._rows(sorted([*around, *own]))
        except InputError as error:
            lines = f"rows {block.numbers.start} to {block.numbers[-1]}"
            return Stretch(set_aside=[f"{lines}, since {error}"])
        readings = readings_in(rows)
        with suppress(InputError):
            readings = readings.without(readings_in(self._rows(sorted(around))))
        return Stretch(
            readings, [t for t in rows.set_aside if _is_about(t, block.numbers)], rows.notes
        )

    def _rows(self, lines: Sequence[_Line]) -> WindRows:
        """Read some lines as a table. Messages give the lines' own numbers, and no file."""

        def renumbered(text: str) -> str:
            place = _PLACE.match(text)
            if not (place and 0 < int(place[2]) <= len(lines)):
                return text
            return f"{place[1]}{lines[int(place[2]) - 1].number}{text[place.end() :]}"

        try:
            with tempfile.TemporaryDirectory() as folder:
                part = Path(folder) / self.path.name
                part.write_bytes(b"".join(line.text + b"\n" for line in lines))
                rows = read_wind_rows(part, self._hints)
        except InputError as error:
            raise InputError(renumbered(str(error).removeprefix(f"{part}: "))) from None
        except OSError as error:
            raise InputError(f"no temporary file can be written ({os_cause(error)}).") from None
        rows.set_aside[:] = map(renumbered, rows.set_aside)
        return rows


def _numbered(raw: bytes, first: int) -> list[_Line]:
    return [_Line(number, text) for number, text in enumerate(raw.splitlines(), first)]


def _block_of(raw: bytes, offset: int, first: int) -> _Block:
    texts = raw.splitlines()
    undated = [_Line(n, text) for n, text in enumerate(texts, first) if not _DATED.search(text)]
    middle = len(texts) // 2
    return _Block(
        offset,
        len(raw),
        zlib.crc32(raw),
        range(first, first + len(texts)),
        sample=_Line(first + middle, texts[middle]),
        undated=_unrepeated(line for line in undated if _LETTER.search(line.text)),
        is_dated=len(texts) > 1 and 2 * sum(bool(line.text.strip()) for line in undated) < middle,
    )


def _can_be_read_apart(blocks: Sequence[_Block]) -> bool:
    """Whether a file is long, and its rows have their own dates and not that of a line above."""
    if len(blocks) < _LEAST_BLOCKS or len(_undated(blocks)) > _MOST_UNDATED:
        return False
    return 2 * sum(block.is_dated for block in blocks) > len(blocks)


def _samples(blocks: Sequence[_Block]) -> list[_Line]:
    """Rows from all over the file, since one date may settle the order of day and month for all."""
    return [block.sample for block in blocks[:: len(blocks) // _MOST_SAMPLES + 1]]


def _undated(blocks: Sequence[_Block]) -> list[_Line]:
    return _unrepeated(line for block in blocks for line in block.undated)


def _unrepeated(lines: Iterable[_Line]) -> list[_Line]:
    """The first of each run of equal lines, such as a logger's complaint or its daily header."""
    return [next(same) for _, same in groupby(lines, key=lambda line: line.text)]


def _is_about(text: str, numbers: range) -> bool:
    place = _PLACE.match(text)
    return place is None or int(place[2]) in numbers
