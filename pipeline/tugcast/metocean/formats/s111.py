"""The reader of IHO S-111 surface currents, gridded (format 2) or at points (format 3)."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError, os_cause
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.conversion import make_patch, noting
from tugcast.metocean.formats.layers import with_top_checked
from tugcast.metocean.formats.recognition import Found, Item
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import ModelFile, NotAForecastError, Part, Patch, Quantity, Request
from tugcast.metocean.timeline import water_m

_FEATURE, _LEVELS = "SurfaceCurrent", "WaterLevel"
_ITEMS = {
    Part.SPEED: Item("surfaceCurrentSpeed", "knots"),
    Part.DIRECTION: Item("surfaceCurrentDirection", "deg", flow="to"),
}
_NETCDF_MARKS = (b"_NCProperties", b"_Netcdf4", b"_nc3_strict")
_GRID, _POINTS = 2, 3
_AT_ONE_DEPTH = 1


class S111Reader:
    """The reader of IHO S-111 surface currents."""

    name = "S-111"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        if not first_bytes.startswith(b"\x89HDF") or any(m in first_bytes for m in _NETCDF_MARKS):
            return False
        import h5py

        try:
            with h5py.File(path, locking=False) as file:
                if _LEVELS in file and "Group_F" in file:
                    raise NotAForecastError(
                        "it is IHO S-104 water levels, which Tugcast does not read. "
                        "Export the level as NetCDF or CSV."
                    )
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
        """A patch for each instance that serves the area. They may differ in place or in time."""
        if quantity is not Quantity.CURRENT:
            return []
        feature = self._file[_FEATURE]
        names = sorted(name for name in feature if name.startswith(f"{_FEATURE}."))
        patches = [self._patch(feature[name]) for name in names]
        if not patches:
            raise InputError("it has no currents. Copy or fetch it again.")
        # An instance for another reach must not hide this one's times by starting later.
        distances_m = [water_m(p) if p.times_s.size else _nodes_m(p) for p in patches]
        kept: list[tuple[float, Patch]] = []
        for distance_m, patch in sorted(zip(distances_m, patches, strict=True), key=lambda p: p[0]):
            slack_m = max(patch.grid.spacing_m, self._request.area.radius_m)
            if not any(distance_m > m + slack_m and _overlap(patch, near) for m, near in kept):
                kept.append((distance_m, patch))
        return [patch for _, patch in kept]

    def _patch(self, instance: Any) -> Patch:
        request, feature, root = self._request, self._file[_FEATURE], self._file.attrs
        code = int(root.get("horizontalCRS", root.get("horizontalDatumValue", 4326)))
        frame = Frame(None if code == 4326 else f"EPSG:{code}", request.hints.crs)
        cut = self._cut(instance, frame)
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
        patch = make_patch(
            Quantity.CURRENT, self._items(), numbers, cut, times_s[wanted], span_s, request.hints
        )
        warning = frame.contradiction(request.area)
        patch = noting(patch, assumed=doubt, warning=warning, settings=["crs"])
        if int(root.get("depthTypeIndex", 0)) == _AT_ONE_DEPTH:
            patch = with_top_checked(patch, -float(root.get("surfaceCurrentDepth", 0)))
        # Types 5 and 6 are a model's; the others are predicted or past.
        kind = feature.attrs.get("typeOfCurrentData", instance.attrs.get("dataDynamicity", 6))
        return replace(patch, ages=int(kind) in (5, 6), issued_s=_issued_s(root))

    def _items(self) -> Found:
        """The speed and direction, in the units that the file's own catalogue gives."""
        catalogue = self._file.get(f"Group_F/{_FEATURE}")
        rows = [] if catalogue is None else catalogue[...].ravel()
        units = {_text(row[0]): _text(row[2]) for row in rows}
        speed = _ITEMS[Part.SPEED]
        return _ITEMS | {Part.SPEED: replace(speed, units=units.get(speed.name) or speed.units)}

    def _cut(self, instance: Any, frame: Frame) -> Cut:
        """The cut of an instance, from its origin and spacing: its bounding box is often wrong."""
        given, area = instance.attrs, self._request.area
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


def _nodes_m(patch: Patch) -> float:
    return float(np.abs(patch.grid.nodes_m).min())


def _overlap(one: Patch, other: Patch) -> bool:
    return one.span_s[0] <= other.span_s[1] and other.span_s[0] <= one.span_s[1]


def _issued_s(root: Any) -> float | None:
    """When the file was issued, if it says so in a form that can be read."""
    day, clock = (_text(root.get(key, "")) for key in ("issueDate", "issueTime"))
    for stamp in (f"{day}T{clock}", day.removesuffix("Z")):
        with suppress(ValueError):
            return _time_s(stamp)
    return None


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
