"""Unstructured meshes in NetCDF: UGRID, FVCOM, SCHISM and ADCIRC."""

import numpy as np

from tugcast.arrays import Ints
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute, text
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.positions import Position, find_position
from tugcast.metocean.formats.netcdf.values import read
from tugcast.metocean.grids.cutting import Cut, cut_mesh
from tugcast.metocean.reader import Request

_TABLE_NAMES = {"nv", "element", "ele", "face_node_connectivity", "schism_hgrid_face_nodes"}
_BLOCK = 100_000


def cut_connected(
    dataset: Dataset, variable: Variable, own: Position | None, request: Request
) -> tuple[Cut, str, Position] | None:
    """The cut of the mesh that a variable lies on, or None if the file has no such mesh.

    With it come the variable's dimension along the cut, and the position of the mesh's nodes.
    """
    for table, node_names in _tables(dataset):
        cell_dimension = next(
            (d for d in table.dimensions if d in variable.dimensions),
            table.dimensions[int(table.shape[1] > max(table.shape[0], 8) or table.name == "nv")],
        )
        on_cells = cell_dimension in variable.dimensions
        candidates = [
            v
            for v in dataset.variables.values()
            if v.ndim == 1 and attributes.is_numeric(v) and v.dimensions[0] not in table.dimensions
        ]
        stated = [v for v in candidates if v.name in node_names]
        nodes = find_position(dataset, variable, stated or candidates, request.hints)
        nodes = nodes if on_cells or own is None else own
        if nodes is None or len(nodes.dimensions) != 1:
            continue
        (node_dimension,) = nodes.dimensions
        if not on_cells and (
            node_dimension not in variable.dimensions
            or (stated and stated[0].dimensions != nodes.dimensions)
        ):
            continue
        polygons = _Polygons(table, cell_dimension, nodes.x.size)
        cut = cut_mesh(
            nodes.coordinates([node_dimension], {}),
            polygons.count,
            polygons,
            request.area,
            on_cells=on_cells,
            centres=own.coordinates([cell_dimension], {}) if on_cells and own else None,
        )
        if cut:
            return cut, cell_dimension if on_cells else node_dimension, nodes
    return None


def _tables(dataset: Dataset) -> list[tuple[Variable, list[str]]]:
    """Each table of the nodes around cells, with the names of its nodes' coordinates if given."""
    variables = dataset.variables
    tables = {
        v.name: list[str]()
        for v in variables.values()
        if {*attributes.labels(v), attribute(v, "cf_role")} & _TABLE_NAMES
    }
    for mesh in variables.values():
        if (name := text(mesh, "face_node_connectivity")) in variables:
            tables[name] = text(mesh, "node_coordinates").split()
    return [
        (variables[name], nodes)
        for name, nodes in tables.items()
        if variables[name].ndim == 2 and attributes.is_numeric(variables[name])
    ]


class _Polygons:
    def __init__(self, table: Variable, cell_dimension: str, node_count: int) -> None:
        self._table, self._cell_dimension = table, cell_dimension
        sizes = dict(zip(table.dimensions, table.shape, strict=True))
        self.count: int = sizes.pop(cell_dimension)
        self._corners = {dimension: np.arange(size) for dimension, size in sizes.items()}
        self._first = 0
        if stated := text(table, "start_index"):
            self._first = int(stated.startswith("1"))
        else:
            blocks = np.array_split(np.arange(self.count), self.count // _BLOCK + 1)
            ends = np.array([(p.max(), p[:, :3].min()) for p in map(self, blocks)])
            self._first = int(ends[:, 0].max() == node_count or ends[:, 1].min() > 0)

    def __call__(self, cells: Ints) -> Ints:
        numbers = read(self._table, {self._cell_dimension: cells, **self._corners})
        return np.maximum(np.nan_to_num(numbers, nan=-1) - self._first, -1).astype(np.intp)
