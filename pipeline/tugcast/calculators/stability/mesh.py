"""A hull as a closed surface of triangles."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from tugcast.calculators.cases import Case, check_count, described, numbers

MOST_FACES = 200_000

_Coordinate = Annotated[float, numbers(-1e6, 1e6)]
_Index = Annotated[int, numbers(0, 3 * MOST_FACES)]


class Mesh(Case):
    """The hull, as a closed surface of triangles."""

    vertices: Annotated[
        tuple[tuple[_Coordinate, _Coordinate, _Coordinate], ...],
        described("Vertices", about="x along the hull, y from the centreline, z up from the keel."),
    ]
    faces: Annotated[
        tuple[tuple[_Index, _Index, _Index], ...],
        described("Faces", about="Three vertices each, counted from 0."),
    ]

    @model_validator(mode="after")
    def _watertight(self) -> Self:
        check_count("faces", len(self.faces), 4, MOST_FACES)
        faces, count = np.array(self.faces), len(self.vertices)
        if faces.max() >= count:
            raise ValueError(f"a face uses vertex {faces.max()} of {count}. Count them from 0.")
        start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        start, end = start[start != end], end[start != end]
        _, edge, uses = np.unique(
            np.minimum(start, end) * count + np.maximum(start, end),
            return_inverse=True,
            return_counts=True,
        )
        if (odd := uses % 2 == 1).any():
            x, y, z = self.vertices[start[odd[edge].argmax()]]
            raise ValueError(
                f"it is not watertight: {odd.sum():,} edges are open, one at ({x:g}, {y:g}, {z:g})."
                " Close the hull, with its deck and both sides, and export it again."
            )
        # On a surface that faces one way, each edge is run as often in both directions.
        if np.bincount(edge, weights=np.sign(end - start)).any():
            raise ValueError(
                "some of its faces point inward and others outward. "
                "Unify the normals, and export it again."
            )
        return self

    def count_bodies(self) -> int:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        faces, count = np.array(self.faces), len(self.vertices)
        ends = (faces.ravel(), np.roll(faces, -1, axis=1).ravel())
        links = coo_array((np.ones(faces.size), ends), shape=(count, count))
        return len(np.unique(connected_components(links, directed=False)[1][faces]))
