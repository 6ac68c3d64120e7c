"""The reader of MIKE dfsu, dfs2 and dfs0 files. It holds one item at one time step."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError, import_extra
from tugcast.metocean.formats import conversion, datums
from tugcast.metocean.formats.layers import to_fixed_depths
from tugcast.metocean.formats.mike.places import MikePlace, grid_place, mesh_place
from tugcast.metocean.formats.names import plain
from tugcast.metocean.formats.point_series.readings import Readings, point_patch
from tugcast.metocean.formats.point_series.streams import with_flood_and_ebb
from tugcast.metocean.formats.recognition import Found, Item, recognise
from tugcast.metocean.grids.cutting import cut_point
from tugcast.metocean.reader import ModelFile, Part, Patch, Quantity, Request

_BY_TYPE = {
    "eumIWindSpeed": "wind_speed",
    "eumIWindVelocity": "wind_speed",
    "eumIWindDirection": "wind_from_direction",
    "eumICurrentSpeed": "sea_water_speed",
    "eumICurrentMagnitude": "sea_water_speed",
    "eumICurrentDirection": "sea_water_velocity_to_direction",
    "eumISurfaceElevation": "sea_surface_height",
    "eumIWaterLevel": "sea_surface_height",
}
# A mean is of the step before its time, or of the step after it.
_MEANS = {"MeanStepBackward": -1, "MeanStepForward": 1}
_COMPONENT_TYPES = {"eumIuVelocity": "x", "eumIvVelocity": "y"}
_CURRENT_WORDS = {"current", "velocity", "flow", "u", "v", "x", "y", "component", "comp", "of"}
_CURRENT_WORDS |= {"depth", "averaged", "water", "east", "north", "eastward", "northward", "m", "s"}


class MikeReader:
    """The reader of DHI's MIKE files."""

    name = "MIKE"

    def recognises(self, path: Path, first_bytes: bytes) -> bool:
        return first_bytes.startswith(b"DHI_DFS_")

    @contextmanager
    def open(self, path: Path, request: Request) -> Iterator[ModelFile]:
        library = import_extra("mikecore.DfsFile", "mike")
        dfs = library.DfsFile()
        try:
            with path.open("rb") as file:
                # mikecore spells every name in Windows-1252, which Linux would not find.
                name = f"/dev/fd/{file.fileno()}" if sys.platform == "linux" else str(path)
                dfs.Open(name, library.DfsFileMode.Read)
            yield _MikeFile(dfs, request)
        except InputError:
            raise
        except Exception as error:  # noqa: BLE001 (mikecore raises nothing narrower)
            raise InputError(f"it is damaged ({error}). Copy or fetch it again.") from None
        finally:
            dfs.Close()


def _describe(info: Any) -> Item:
    """What an item is, by type and by name: waves and wind have the same type as the current."""
    kind, name = info.Quantity.Item.name, plain(info.Name)
    words = set(name.split("_"))
    # MIKE 21 gives its water depth the type of a water level.
    standard_name = "" if "depth" in words and "Level" in kind else _BY_TYPE.get(kind, "")
    is_wind = (
        kind.startswith("eumIWind") or "wind" in words or bool(re.fullmatch(r"[uv]10m?", name))
    )
    axis = _COMPONENT_TYPES.get(kind) or next(
        (axis for axis, marks in (("x", {"u", "x"}), ("y", {"v", "y"})) if words & marks), None
    )
    if "gust" in name and "direction" not in standard_name:
        standard_name = "wind_speed_of_gust" if axis is None else f"{axis}_wind_gust"
    elif axis and is_wind and "direction" not in standard_name:
        standard_name = f"{axis}_wind"
    elif axis and words <= _CURRENT_WORDS and ("Velocity" in kind or "Current" in kind):
        standard_name = f"sea_water_{axis}_velocity"
        if "averaged" in words:
            standard_name = f"barotropic_{standard_name}"
    units = info.Quantity.Unit.name.removeprefix("eumU").replace("Per", " per ").lower()
    return Item(
        info.Name, "" if units == "unitundefined" else units, standard_name, grid_relative=True
    )


class _MikeFile:
    def __init__(self, dfs: Any, request: Request) -> None:
        self._dfs, self._request = dfs, request
        self._items = [_describe(info) for info in dfs.ItemInfo]

    def names(self) -> list[str]:
        return [item.name for item in self._items]

    def read(self, quantity: Quantity) -> list[Patch]:
        request = self._request
        found = recognise(self._items, quantity, request.hints)
        if not found:
            return []
        if self._dfs.ItemInfo[0].SpatialAxis.AxisType.name == "EqD0":
            return [self._noting_zone(self._at_point(quantity, found))]
        place, times_s = self._place, self._times_s
        steps = np.flatnonzero(request.wants(times_s))
        elements = place.elements if quantity is Quantity.CURRENT else place.elements[:1]
        numbers = {
            part: self._values(self._items.index(item), steps, elements)[None]
            for part, item in found.items()
        }
        span_s = (float(times_s[0]), float(times_s[-1]))
        patch = conversion.make_patch(
            quantity, found, numbers, place.cut, times_s[steps], span_s, request.hints
        )
        patch = replace(patch, dries=conversion.missing_while_others_are_not(patch.values))
        warning = place.frame.contradiction(request.area)
        patch = self._noting_zone(conversion.noting(patch, warning=warning, settings=["crs"]))
        if place.corners is not None and quantity is Quantity.CURRENT:
            corners_m = self._values(0, steps, place.corners)
            counts = (place.corners >= 0).sum(axis=-1)
            middles_m = np.where(elements >= 0, np.nansum(corners_m, axis=-1) / counts, np.nan)
            ceiling = np.arange(place.corners.shape[-1]) >= counts[0, :, None] // 2
            surface_m = np.nansum(corners_m[:, :1] * ceiling, axis=-1) / (counts[0] // 2)
            patch = to_fixed_depths(patch, surface_m - middles_m, request.depth_m)
        return [patch]

    def _noting_zone(self, patch: Patch) -> Patch:
        assumed = (
            "" if self._request.hints.timezone else "its times are taken as UTC (see timezone)"
        )
        return conversion.noting(patch, assumed=assumed, settings=["timezone"])

    def _at_point(self, quantity: Quantity, found: Found) -> Patch:
        """The patch of a dfs0 series, which is treated as a table's rows are."""
        times_s, request = self._times_s, self._request
        every, first = np.arange(times_s.size), np.zeros(1, dtype=np.intp)
        numbers = {
            part: self._values(self._items.index(item), every, first).T
            for part, item in found.items()
        }
        rows = Readings(found, numbers, times_s)
        kind = self._dfs.ItemInfo[self._items.index(next(iter(found.values())))].ValueType.name
        if kind in _MEANS and times_s.size > 1:
            gaps_s = np.pad(np.diff(times_s), (1, 0) if _MEANS[kind] < 0 else (0, 1), mode="edge")
            rows.times_s, rows.period_s = times_s + _MEANS[kind] * gaps_s / 2, float(gaps_s.max())
        if quantity is Quantity.CURRENT and Part.SPEED in found:
            unsaid = [np.full(times_s.size, np.nan)] * 2
            rows = with_flood_and_ebb(rows, [""] * times_s.size, unsaid, request.hints)
        return point_patch(quantity, [rows], cut_point(), request, datums.MEAN_SEA_LEVEL)

    @cached_property
    def _place(self) -> MikePlace:
        is_mesh = any(block.Name == "MIKE_FM" for block in self._dfs.FileInfo.CustomBlocks)
        return (mesh_place if is_mesh else grid_place)(self._dfs, self._request)

    @cached_property
    def _times_s(self) -> Floats:
        axis = self._dfs.FileInfo.TimeAxis
        if not axis.IsCalendar():
            raise InputError("its times have no dates. Give it a calendar axis.")
        steps = np.arange(axis.NumberOfTimeSteps)
        if not steps.size:
            raise InputError("it has no time steps. Copy or fetch it again.")
        self._step(len(self._items) - 1, steps[-1])
        if axis.IsEquidistant():
            since = axis.StartTimeOffset + steps * axis.TimeStep
        else:
            since = np.array([self._step(0, step).Time for step in steps])
        zone = ZoneInfo(self._request.hints.timezone) if self._request.hints.timezone else UTC
        times_s: Floats = np.round(
            axis.StartDateTime.replace(tzinfo=zone).timestamp() + axis.ToSeconds(since)
        )
        if (np.diff(times_s) <= 0).any():
            raise InputError("its times do not rise. Export it again.")
        return times_s

    def _step(self, item: int, step: int) -> Any:
        data = self._dfs.ReadItemTimeStep(item + 1, int(step))
        if data is None:
            raise InputError("it is cut short. Copy or fetch it again.")
        return data

    def _values(self, item: int, steps: Ints, indices: Ints) -> Floats:
        """Shaped (step, *indices); NaN for the index -1 and for deleted values."""
        values = np.empty((steps.size, *indices.shape))
        info = self._dfs.FileInfo
        for row, step in zip(values, steps, strict=True):
            picked = self._step(item, step).Data[indices]
            deleted = (picked == info.DeleteValueFloat) | (picked == info.DeleteValueDouble)
            row[...] = np.where(deleted | (indices < 0), np.nan, picked)
        return values
