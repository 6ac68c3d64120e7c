"""The reader of IHO S-111 surface currents, gridded (format 2) or at points (format 3)."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError, os_cause
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.conversion import make_patch, noting
from tugcast.metocean.formats.recognition import Item
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request

_FEATURE = "SurfaceCurrent"
_ITEMS = {
    Part.SPEED: Item("surfaceCurrentSpeed", "knots"),
    Part.DIRECTION: Item("surfaceCurrentDirection", "deg", flow="to"),
}
_NETCDF_MARKS = (b"_NCProperties", b"_Netcdf4", b"_nc3_strict")
_GRID, _POINTS = 2, 3


class S111Reader:
    """The reader of IHO S-111 surface currents."""

    name = "S-111"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        if not first_bytes.startswith(b"\x89HDF") or any(m in first_bytes for m in _NETCDF_MARKS):
            return False
        import h5py

        try:
            with h5py.File(path, locking=False) as file:
                return _FEATURE in file
        except (OSError, RuntimeError, KeyError):
            return False

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        import h5py

        try:
            with h5py.File(path, locking=False) as file:
                yield _S111File(file, request)
        except (OSError, RuntimeError, KeyError, ValueError, IndexError) as error:
            raise InputError(
                f"it is damaged or incomplete ({os_cause(error)}). Copy or fetch it again."
            ) from None


def _time_s(stamp: str | bytes) -> float:
    time = datetime.fromisoformat(_text(stamp))
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


def _text(value: str | bytes) -> str:
    return (value.decode() if isinstance(value, bytes) else str(value)).strip()


class _S111File:
    def __init__(self, file: Any, request: Request) -> None:
        self._file, self._request = file, request

    def names(self) -> list[str]:
        return [item.name for item in _ITEMS.values()]

    def read(self, quantity: Quantity) -> list[Patch]:
        if quantity is not Quantity.CURRENT:
            return []
        request, feature = self._request, self._file[_FEATURE]
        instances = [group for name, group in feature.items() if name.startswith(f"{_FEATURE}.")]
        cut, instance = min(
            ((self._cut(instance), instance) for instance in instances),
            key=lambda option: np.abs(option[0].grid.nodes_m).min(),
        )
        groups = [instance[name] for name in sorted(instance) if name.startswith("Group_")]
        times_s, doubt = _times_s(instance, groups)
        wanted = np.flatnonzero(request.wants(times_s))
        shape = (1, wanted.size, 1, cut.grid.nodes_m.size)
        numbers = {part: np.empty(shape) for part in _ITEMS}
        box = tuple(slice(indices.min(), indices.max() + 1) for indices in cut.picks)
        within = np.ix_(*(indices - indices.min() for indices in cut.picks))
        for slot, step in enumerate(wanted):
            records = groups[step]["values"][box][within].ravel()
            for part, item in _ITEMS.items():
                numbers[part][0, slot, 0] = records[item.name]
        span_s = (float(times_s[0]), float(times_s[-1]))
        patch = make_patch(quantity, _ITEMS, numbers, cut, times_s[wanted], span_s, request.hints)
        # Type 6 is a model's forecast; the others are predicted or past.
        forecast = int(
            feature.attrs.get("typeOfCurrentData", instance.attrs.get("dataDynamicity", 6))
        ) in (5, 6)
        return [replace(noting(patch, assumed=doubt), ages=forecast)]

    def _cut(self, instance: Any) -> Cut:
        """The cut of an instance, from its origin and spacing: its bounding box is often wrong."""
        root, given, area = self._file.attrs, instance.attrs, self._request.area
        code = int(root.get("horizontalCRS", root.get("horizontalDatumValue", 4326)))
        frame = Frame(self._request.hints.crs or (None if code == 4326 else f"EPSG:{code}"))
        coding = int(self._file[_FEATURE].attrs["dataCodingFormat"])
        if coding == _POINTS:
            points = instance["Positioning/geometryValues"][...]
            x, y = (points[name].astype(np.float64) for name in ("longitude", "latitude"))
            return cutting.cut_nodes(Coordinates.of(frame, x, y), area)
        if coding != _GRID:
            raise InputError(
                f"it is S-111 in coding format {coding}, where {_GRID} or {_POINTS} is needed. "
                "Export a station's series as CSV."
            )
        x, y = (
            float(given[f"gridOrigin{axis}e"])
            + float(given[f"gridSpacing{axis}inal"]) * np.arange(given[f"numPoints{axis}inal"])
            for axis in ("Longitud", "Latitud")
        )
        if frame.in_degrees:
            return cutting.cut_regular(y, x, area)
        return cutting.cut_projected(frame, x, y, area)


def _times_s(instance: Any, groups: list[Any]) -> tuple[Floats, str]:
    """Each record's own time, and any doubt about it."""
    times_s = np.array([_time_s(group.attrs["timePoint"]) for group in groups])
    doubts = []
    if (np.diff(times_s) <= 0).any():
        interval_s = float(instance.attrs.get("timeRecordInterval", 0))
        if interval_s <= 0:
            raise InputError("its records repeat a time. Ask its producer for a corrected file.")
        times_s = times_s[0] + interval_s * np.arange(times_s.size)
        doubts.append(f"its records repeat a time, and are taken as {interval_s / 60:g} min apart")
    header = instance.attrs.get("dateTimeOfFirstRecord")
    if header is not None and _time_s(header) != times_s[0]:
        doubts.append(
            f"its first record is stamped {utc_text(times_s[0])}, which is used, but its header "
            f"says {utc_text(_time_s(header))}"
        )
    return times_s, "; ".join(doubts)
