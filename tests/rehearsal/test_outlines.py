"""A basin's outline, as GIS programs and people save it."""

import json

import pyproj
import pytest
import shapely

from support.builders import START
from support.rehearsing import polygon, ring, with_outline
from tugcast.port.loading import read_port

BOX = (-400 - 350j, 500 - 350j, 500 + 320j, -400 + 320j)
ISLAND = (350 + 0j, 360 + 0j, 360 + 10j)
UTM = pyproj.Transformer.from_crs(4326, 32629, always_xy=True)
IN_UTM = {"type": "Polygon", "coordinates": [[UTM.transform(*point) for point in ring(BOX)]]}


def feature(geometry):
    return {"type": "Feature", "properties": {"name": "Bassin d'évitage"}, "geometry": geometry}


def collection(*geometries):
    return {"type": "FeatureCollection", "features": list(map(feature, geometries))}


def outlines(port, document):
    with_outline(port, document)
    return read_port(port.file, START).outlines


@pytest.mark.parametrize(
    "document",
    [
        polygon(BOX),
        polygon(BOX[::-1]),
        feature(polygon(BOX)),
        collection(None, {"type": "Point", "coordinates": [-7, 50]}, polygon(BOX)),
        collection(polygon([3 * corner for corner in BOX]), polygon(BOX)),
        {"type": "MultiPolygon", "coordinates": [[ring([c + 2000 for c in BOX])], [ring(BOX)]]},
        {"type": "LineString", "coordinates": ring(BOX)},
        {"type": "Polygon", "coordinates": [ring(BOX)[:-1]]},
        {"type": "Polygon", "coordinates": [[[*point, 0] for point in ring(BOX)]]},
        {"type": "Polygon", "coordinates": [[[lon + 360, lat] for lon, lat in ring(BOX)]]},
        IN_UTM | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32629"}}},
    ],
)
def test_each_form_gives_the_same_water(port, document):
    found = outlines(port, document)
    assert (found.faults, found.warnings) == ({}, [])
    (shore_m,) = found.rings_m["main"]
    bounds_m = shapely.LinearRing(list(zip(shore_m.real, shore_m.imag, strict=True))).bounds
    # The test's own degrees are on a sphere.
    assert bounds_m == pytest.approx((-400, -350, 500, 320), rel=0.004)


def test_a_hole_is_an_island_but_a_loose_shape_only_a_warning(port):
    assert len(outlines(port, polygon(BOX, ISLAND)).rings_m["main"]) == 2
    (warning,) = outlines(port, collection(polygon(BOX), polygon(ISLAND))).warnings
    assert "cut them from the water's polygon as holes" in warning


def test_an_outline_narrower_than_the_diameter_is_a_warning(port):
    (warning,) = outlines(port, polygon([corner / 2 for corner in BOX])).warnings
    assert "only a circle of 320 m fits" in warning


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (json.dumps(polygon(BOX))[:-9], "is not valid JSON"),
        ("<kml/>", "is not valid JSON"),
        ([], "holds no polygon"),
        ({"type": "LineString", "coordinates": ring(BOX)[:-1]}, "no polygon or closed line"),
        ({"type": "Polygon", "coordinates": ring(BOX)}, "where GeoJSON has a list"),
        ({"type": "Polygon", "coordinates": [[["7W", "50N"]]]}, "has the point ['7W', '50N']"),
        ('{"type": "Polygon", "coordinates": [[[NaN, 50]]]}', "has the point [nan, 50]"),
        (polygon(BOX[:2]), "fewer than three corners"),
        (polygon(BOX, (-9 - 9j, 9 - 9j, 9j)), "centre is not in its water"),
        (polygon([corner + 1400 for corner in BOX]), "which is 1,003 m away"),
        (polygon([BOX[n] for n in (0, 2, 1, 3)]), "not valid: self-intersection"),
        ({"type": "Polygon", "coordinates": [[p[::-1] for p in ring(BOX)]]}, "latitude before"),
        (IN_UTM, "is not in degrees"),
        (IN_UTM | {"crs": {"properties": {"name": "site grid"}}}, "its crs is not known"),
        (polygon([(305 + n % 2) * 1j ** (n / 3000) for n in range(12_000)]), "over 5,000 corners"),
        (polygon([200 * corner for corner in BOX]), "reaches over 50 km"),
    ],
)
def test_a_bad_outline_is_named_with_its_cause(port, document, words):
    found = outlines(port, document)
    assert not found.rings_m
    assert "basin.geojson: " in found.faults["main"]
    assert words in found.faults["main"]


def test_a_missing_outline_is_an_alert_and_stops_no_order(port):
    with_outline(port, polygon(BOX))
    (port.folder / "basin.geojson").unlink()
    run = port.run()
    assert run["movements"][0]["fore"]["tugs"]
    assert any("basin.geojson: cannot be read" in alert["message"] for alert in run["alerts"])
