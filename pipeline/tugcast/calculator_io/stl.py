"""A hull's triangles from an STL file, in text or binary."""

import io
from typing import Any

import numpy as np

from tugcast.errors import InputError, import_extra
from tugcast.inputs.text_file import SavedFile

_HEADER_BYTES, _FACE_BYTES = 84, 50


def read_stl(file: SavedFile) -> dict[str, Any]:
    """The fields of a `Mesh`. STL repeats each corner for every face, so equal ones are merged."""
    try:
        trimesh = import_extra("trimesh", "hull")
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    damaged = InputError(f"{file.path}: is damaged, or is not STL. Export the hull again as STL.")
    raw, stated_faces = file.raw, int.from_bytes(file.raw[80:_HEADER_BYTES], "little")
    if len(raw) != _HEADER_BYTES + _FACE_BYTES * stated_faces:
        try:
            raw = file.decode()[0].encode("ascii", errors="replace")
        except InputError:
            raise damaged from None
    try:
        with np.errstate(all="ignore"):
            mesh = trimesh.load_mesh(io.BytesIO(raw), file_type="stl", process=False)
            # trimesh would silently drop faces that are not finite.
            if not len(mesh.faces) or not (np.abs(mesh.vertices) < 1e9).all():
                raise damaged
            mesh.merge_vertices(merge_norm=True, merge_tex=True, digits_vertex=6)
    except (ValueError, LookupError, TypeError):
        raise damaged from None
    return {"vertices": mesh.vertices.tolist(), "faces": mesh.faces.tolist()}
