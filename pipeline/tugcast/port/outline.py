"""A basin's real outline, from a GeoJSON file. It serves the rehearsal alone."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.errors import InputError
from tugcast.inputs.text_file import SavedFile, read_saved
from tugcast.port.settings.port_file import Basin, PortSettings

# Corners that move the shore by less than this are dropped, which keeps a rehearsal quick.
_TOLERANCE_M = 0.2
_MOST_CORNERS, _FARTHEST_M = 5000, 50_000
# Checking a shape takes long, so a ring of far too many corners is refused first.
_SURELY_TOO_MANY = 2 * _MOST_CORNERS
_TOO_LARGE = (
    f"has over {_MOST_CORNERS:,} corners, or reaches over {_FARTHEST_M // 1000} km. Cut it down "
    "to the water around the basin."
)
_DRAW = "Draw the water as one polygon, and save it as GeoJSON."
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


@dataclass(frozen=True)
class Outlines:
    """The outlines of a port's basins, and the `faults` of any that cannot be used, by basin id.

    An outline is closed rings of points, in metres east + i north of the basin's centre. The first
    is the shore, and any others are islands.
    """

    rings_m: dict[str, list[Vectors]] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    files: list[SavedFile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def outline_paths(port_file: Path, settings: PortSettings) -> dict[str, Path]:
    """The outline's file of each basin that has one, by basin id."""
    return {b.id: port_file.parent / b.outline for b in settings.basin if b.outline}


def read_outlines(port_file: Path, settings: PortSettings) -> Outlines:
    """Read each basin's outline. A bad one stops that basin's rehearsals, and never an order."""
    found, paths = Outlines(), outline_paths(port_file, settings)
    for basin in (basin for basin in settings.basin if basin.id in paths):
        try:
            found.files.append(file := read_saved(paths[basin.id]))
            text, _ = file.decode()  # only its numbers are used, which no encoding changes
            try:
                found.rings_m[basin.id], warnings = _read(text, basin)
            except InputError as error:
                raise InputError(f"{file.path}: {error}") from None
            found.warnings.extend(f"{file.path}: {warning}" for warning in warnings)
        except InputError as error:
            found.faults[basin.id] = f"{error} Until then, basin '{basin.id}' is not rehearsed."
    return found


def _read(text: str, basin: Basin) -> tuple[list[Vectors], list[str]]:
    import shapely

    try:
        document = json.loads(text)
        shapes = [[_points(ring) for ring in rings] for rings in _polygons(document) if rings]
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON ({error}). {_DRAW}") from None
    if not shapes:
        raise InputError(f"holds no polygon or closed line. {_DRAW}")
    to_metres, centre = _projection(document, basin), shapely.Point(0, 0)

    def placed(rings: list[Floats], axes: int = 1) -> Any:
        rings_m = [np.column_stack(to_metres.transform(*ring.T[::axes])) for ring in rings]
        is_on_earth = all(np.isfinite(ring).all() for ring in rings_m)
        return shapely.Polygon(rings_m[0], rings_m[1:]) if is_on_earth else shapely.Polygon()

    polygons = [placed(rings) for rings in shapes]
    near = [p for p in polygons if not p.is_empty and p.envelope.contains(centre)]
    shores = (p.exterior.simplify(_TOLERANCE_M, preserve_topology=False) for p in near)
    if min((len(shore.coords) for shore in shores), default=0) > _SURELY_TOO_MANY:
        raise InputError(_TOO_LARGE)
    # A ring that crosses itself may lie around the centre and yet not contain it.
    around = [p for p in near if (p if p.is_valid else p.convex_hull).contains(centre)]
    if not around:
        if any(placed(rings, -1).convex_hull.contains(centre) for rings in shapes):
            raise InputError("has latitude before longitude. GeoJSON takes longitude first.")
        gaps_m = [polygon.distance(centre) for polygon in polygons if not polygon.is_empty]
        if not gaps_m:
            raise InputError("is not in degrees, and names no crs. Export it in EPSG:4326.")
        raise InputError(
            f"the basin's centre is not in its water, which is {min(gaps_m):,.0f} m away. Check "
            "the basin's lat and lon, and that the polygon is the water and not the land."
        )
    water = min(around, key=lambda polygon: polygon.area)
    if not water.is_valid:
        why = shapely.is_valid_reason(water).partition("[")[0].lower()
        raise InputError(f"its polygon is not valid: {why}. Redraw it so that no sides cross.")

    warnings = []
    if others := sum(p not in around and water.contains(p.centroid) for p in polygons):
        warnings.append(
            f"{others} more of its shapes lie in the basin, and are left out. If they are "
            "obstacles, cut them from the water's polygon as holes."
        )
    # The slack is for a circle that is drawn with straight sides.
    if (room_m := 2 * water.boundary.distance(centre)) < 0.95 * basin.diameter_m:
        warnings.append(
            f"only a circle of {math.floor(room_m)} m fits around the centre of basin "
            f"'{basin.id}', whose diameter_m is {basin.diameter_m:g}. Check both."
        )
    water = water.simplify(_TOLERANCE_M)
    rings_m = [np.array(ring.coords) @ [1, 1j] for ring in (water.exterior, *water.interiors)]
    if sum(map(len, rings_m)) > _MOST_CORNERS or abs(rings_m[0]).max() > _FARTHEST_M:
        raise InputError(_TOO_LARGE)
    return rings_m, warnings


def _polygons(item: Any) -> Iterator[list[Any]]:
    """The rings of each polygon in a GeoJSON object. A closed line counts as one."""
    if not isinstance(item, dict):
        return
    kind = str(item.get("type"))
    if kind == "Feature":
        yield from _polygons(item.get("geometry"))
    elif kind in _MEMBERS:
        for member in _listed(item.get(_MEMBERS[kind])):
            yield from _polygons(member)
    elif kind.removeprefix("Multi") in ("Polygon", "LineString"):
        given = _listed(item.get("coordinates"))
        for part in map(_listed, given if kind.startswith("Multi") else [given]):
            if kind.endswith("Polygon"):
                yield part
            elif len(part) > 3 and part[0] == part[-1]:
                yield [part]


def _listed(given: Any) -> list[Any]:
    if not isinstance(given, list):
        raise InputError(f"has {given!r:.40} where GeoJSON has a list. {_DRAW}")
    return given


def _points(ring: Any) -> Floats:
    """A ring's x and y, shaped (point, 2). Any height is dropped."""
    pairs = [_listed(point)[:2] for point in _listed(ring)]
    for pair in pairs:
        if len(pair) < 2 or not all(type(n) in (int, float) and abs(n) < 1e9 for n in pair):
            raise InputError(f"has the point {pair!r:.60}. Give each as [longitude, latitude].")
    if len(set(map(tuple, pairs))) < 3:
        raise InputError(f"has a ring of fewer than three corners. {_DRAW}")
    return np.array(pairs, dtype=np.float64)


def _projection(document: dict[str, Any], basin: Basin) -> Any:
    """To metres from the basin's centre, from degrees or from the `crs` that GIS programs add."""
    import pyproj

    local = f"+proj=aeqd +lat_0={basin.lat} +lon_0={basin.lon} +datum=WGS84"
    given = document.get("crs")
    try:
        name = given["properties"]["name"] if given else "EPSG:4326"
        return pyproj.Transformer.from_crs(name, local, always_xy=True)
    except (LookupError, TypeError, pyproj.exceptions.ProjError):
        raise InputError(f"its crs is not known: {given!r:.100}. Export it in EPSG:4326.") from None
