"""The reader of GRIB 1 and 2. It passes over the file once, holding one field at a time."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError, import_extra
from tugcast.metocean.formats.conversion import make_patch
from tugcast.metocean.formats.grib.messages import Message
from tugcast.metocean.formats.layers import with_top_checked
from tugcast.metocean.formats.names import quantity_of
from tugcast.metocean.formats.recognition import Item, recognise
from tugcast.metocean.grids.cutting import Cut
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request

# Bulletins put a line or two of text first.
_START = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
_END = re.compile(rb"7777[\x00\x03\s]*\Z")
_PADDING_BYTES = 8192
_HIGHEST_M = 200


class GribReader:
    """The reader of GRIB editions 1 and 2."""

    name = "GRIB"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        return bool(_START.search(first_bytes[:512]))

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        eccodes = import_extra("eccodes", "grib")
        file = _GribFile(request)
        try:
            with closing(_messages(eccodes, path)) as messages:
                for message in messages:
                    file.add(message)
        except (eccodes.CodesInternalError, OSError) as error:
            raise InputError(f"it is damaged ({error}). Copy or fetch it again.") from None
        yield file


def _messages(eccodes: ModuleType, path: Path) -> Generator[Message, None, None]:
    # Without this, v is lost wherever it shares a message with u.
    eccodes.codes_grib_multi_support_on()
    with path.open("rb") as file:
        try:
            while (handle := eccodes.codes_grib_new_from_file(file)) is not None:
                try:
                    yield Message(eccodes, handle)
                finally:
                    eccodes.codes_release(handle)
        finally:
            eccodes.codes_grib_multi_support_reset_file(file)
    # With that setting on, ecCodes takes a broken last message for the end of the file.
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _PADDING_BYTES, 0))
        if not _END.search(file.read()):
            raise InputError("it is cut short. Copy or fetch it again.")


@dataclass(frozen=True, eq=False)
class _Field:
    """One message's values in the cut. `numbers` is None at a time that is not wanted."""

    item: Item
    cut: Cut
    issued_s: float
    time_s: float
    period_s: float
    member: int
    depth_m: float
    is_maximum: bool
    numbers: Floats | None


class _GribFile:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._names: dict[str, None] = {}
        self._items: dict[tuple[str, str], Item] = {}
        self._fields: list[_Field] = []
        self._cuts: dict[str, tuple[Cut, Ints]] = {}

    def names(self) -> list[str]:
        return list(self._names)

    def add(self, message: Message) -> None:
        request, item = self._request, message.item()
        self._names[item.name] = None
        quantity = quantity_of(item.standard_name)
        named = item.name.casefold() in map(str.casefold, request.hints.variables.values())
        depth_m = message.depth_m() if quantity is Quantity.CURRENT else 0.0
        if not (named or quantity in request.quantities) or depth_m is None:
            return
        item = self._items.setdefault((item.name, str(item.height_m)), item)
        aloft = quantity is Quantity.WIND and not (item.height_m or 0) <= _HIGHEST_M
        if aloft and not request.hints.wind_height_m:
            return
        grid_id = message.get("md5GridSection")
        if grid_id not in self._cuts:
            self._cuts[grid_id] = message.cut(request.area)
        cut, indices = self._cuts[grid_id]
        period_s = message.mean_period_s()
        time_s = message.time_s("validity") - period_s / 2
        self._fields.append(
            _Field(
                item,
                cut,
                message.time_s("data"),
                time_s,
                period_s,
                message.get("number", 0),
                depth_m,
                message.get("stepType") in ("max", "accum"),
                message.values(indices) if request.wants(np.array(time_s)) else None,
            )
        )

    def read(self, quantity: Quantity) -> list[Patch]:
        found = recognise(list(self._items.values()), quantity, self._request.hints)
        runs: dict[tuple[float, Cut], dict[Part, list[_Field]]] = {}
        for part, item in found.items():
            for field in self._fields:
                if field.item is item:
                    runs.setdefault((field.issued_s, field.cut), {}).setdefault(part, []).append(
                        field
                    )
        if found and not runs:
            raise InputError("its wind is on levels far above the surface. Export the 10 m wind.")
        return [self._patch(quantity, by_part) for by_part in runs.values()]

    def _patch(self, quantity: Quantity, by_part: dict[Part, list[_Field]]) -> Patch:
        fields = [field for same in by_part.values() for field in same]
        first = fields[0]
        members = sorted({field.member for field in fields})
        times_s = sorted({field.time_s for field in fields if field.numbers is not None})
        depths_m = sorted({field.depth_m for field in fields})
        shape = (len(members), len(times_s), len(depths_m), first.cut.grid.nodes_m.size)
        numbers = {part: np.full(shape, np.nan) for part in by_part}
        for part, same in by_part.items():
            for field in same:
                if field.numbers is not None:
                    at = members.index(field.member), times_s.index(field.time_s)
                    slot = numbers[part][at][depths_m.index(field.depth_m)]
                    both_gusts = quantity is Quantity.GUST and part is Part.WHOLE
                    slot[:] = np.fmax(slot, field.numbers) if both_gusts else field.numbers
        patch = make_patch(
            quantity,
            {part: same[0].item for part, same in by_part.items()},
            numbers,
            first.cut,
            np.array(times_s),
            (min(f.time_s for f in fields), max(f.time_s for f in fields)),
            self._request.hints,
        )
        return replace(
            with_top_checked(patch, depths_m[0]),
            period_s=first.period_s,
            depths_m=np.array(depths_m),
            issued_s=first.issued_s,
            member_ids=tuple(members),
            period_maximum=quantity is Quantity.GUST and any(field.is_maximum for field in fields),
        )
