"""The meshes of MIKE dfsu files and the grids of dfs2 files."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tugcast.arrays import Ints
from tugcast.errors import InputError, import_extra
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import NO_CRS, Frame
from tugcast.metocean.reader import Request

_LAT_LON = "LONG/LAT"
_SPECTRA = (2002, 2003)


@dataclass(frozen=True, eq=False)
class MikePlace:
    """The cut of a MIKE file, and where its values are in each item.

    `elements`, shaped (layer, node), indexes an item's values; -1 is under the bed. `corners`,
    shaped (layer, node, corner), indexes the heights of a layered mesh's nodes.
    """

    cut: Cut
    elements: Ints
    frame: Frame
    corners: Ints | None = None


def _frame(dfs: Any, request: Request) -> Frame:
    name = dfs.FileInfo.Projection.WKTString or ""
    stated = name if name.startswith(("PROJCS", "GEOGCS")) else None
    if zone := re.fullmatch(r"UTM-(-?)(\d+)", name):
        stated = f"EPSG:{(32700 if zone[1] else 32600) + int(zone[2])}"
    if not (stated or request.hints.crs or name == _LAT_LON):
        raise InputError(NO_CRS)
    return Frame(stated, request.hints.crs)


def grid_place(dfs: Any, request: Request) -> MikePlace:
    """The cut of a dfs2 grid around the request's area."""
    axis, projection = dfs.ItemInfo[0].SpatialAxis, dfs.FileInfo.Projection
    if axis.Dimension != 2:
        raise InputError(
            f"it is a MIKE dfs{axis.Dimension} file, which Tugcast does not read. "
            "Export a dfsu, dfs2 or dfs0 file."
        )
    frame = _frame(dfs, request)
    origin, turn_deg = complex(projection.Longitude, projection.Latitude), projection.Orientation
    if projection.WKTString not in (_LAT_LON, "NON-UTM"):
        # The header gives the origin in degrees, and the orientation from true north.
        local = import_extra("mikecore.Projections", "mike").Cartography(
            projection.WKTString, origin.real, origin.imag, turn_deg, validateProjectionString=False
        )
        origin, turn_deg = complex(local.EastOrigin, local.NorthOrigin), local.OrientationProj

    def take(rows: Ints, columns: Ints) -> tuple[Any, Any]:
        local_m = columns * axis.Dx + 1j * rows[:, None] * axis.Dy
        position = origin + local_m * np.exp(-1j * np.radians(turn_deg))
        return position.real, position.imag

    if frame.in_degrees and not turn_deg:
        x, y = (
            take(np.arange(1), np.arange(axis.XCount))[0][0],
            take(np.arange(axis.YCount), np.arange(1))[1][:, 0],
        )
        cut = cutting.cut_regular(y, x, request.area)
    else:
        shape = (axis.YCount, axis.XCount)
        cut = cutting.cut_curvilinear(Coordinates(frame, shape, take), request.area)
    rows, columns = cut.picks
    return MikePlace(cut, (rows[:, None] * axis.XCount + columns).reshape(1, -1), frame)


def mesh_place(dfs: Any, request: Request) -> MikePlace:
    """The cut of a dfsu mesh around the request's area.

    It is read from the static items, since mikecore's own mesh takes an object for every element.
    """
    header = dfs.FileInfo.CustomBlocks[0]
    dimensions, layered = header[2], header[3] > 0
    if (dimensions, layered) not in ((2, False), (3, True)) or dfs.FileInfo.DataType in _SPECTRA:
        raise InputError("it is a profile or a spectrum, not an area. Export a 2D or 3D result.")
    _, x, y, _, _, _, _, counts, corners = (dfs.ReadStaticItemNext().Data for _ in range(9))
    table = np.full((counts.size, counts.max()), -1, dtype=np.int32)
    table[np.arange(counts.max()) < counts[:, None]] = corners - 1
    x, y = x.astype(np.float64), y.astype(np.float64)
    nodes = Coordinates.of(_frame(dfs, request), x, y)
    if not layered:
        cut = _cut(nodes, table, request)
        return MikePlace(cut, cut.picks[0][None], nodes.frame)

    # A column is stored from the bed up, and each prism lists its floor before its ceiling.
    half = counts // 2
    is_top = np.append(table[1:, 0] != table[np.arange(counts.size - 1), half[:-1]], True)
    tops = np.flatnonzero(is_top)
    corner = np.arange(half.max())
    ceilings = np.take_along_axis(
        table[tops], np.minimum(half[tops, None] + corner, table.shape[1] - 1), axis=1
    )
    ceilings = np.where(corner < half[tops, None], ceilings, -1)
    surface = np.unique(ceilings[ceilings >= 0])
    polygons = np.where(ceilings >= 0, np.searchsorted(surface, ceilings), -1)
    cut = _cut(Coordinates.of(nodes.frame, x[surface], y[surface]), polygons, request)

    heights = np.diff(tops, prepend=-1)[cut.picks[0]]
    down = np.arange(heights.max())[:, None]
    elements = np.where(down < heights, tops[cut.picks[0]] - down, -1)
    return MikePlace(
        replace(cut, corners=None), elements, nodes.frame, table[elements].astype(np.intp)
    )


def _cut(nodes: Coordinates, polygons: Any, request: Request) -> Cut:
    cut = cutting.cut_mesh(nodes, len(polygons), polygons.__getitem__, request.area, on_cells=True)
    if cut is None:
        raise InputError("its mesh is damaged. Copy or export it again.")
    return cut
