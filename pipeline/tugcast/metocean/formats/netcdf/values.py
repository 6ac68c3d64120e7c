"""Reading chosen indices of a variable, in blocks of bounded size."""

import math
from collections.abc import Mapping

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.metocean.formats.netcdf.dataset import Variable

_MOST_VALUES = 1_000_000
# Reading this many unwanted values costs about as much as one more call.
_WORTH_SKIPPING = 4096

Picks = Mapping[str, Ints]


def read(variable: Variable, picks: Picks) -> Floats:
    """A variable's values at some indices, with NaN for the missing ones.

    There is an axis for each of `picks`, in that order: of length 1 if the variable lacks it. Of a
    dimension that is not picked, the first index is read.
    """
    chosen = [picks.get(dimension, np.zeros(1, dtype=np.intp)) for dimension in variable.dimensions]
    shape = [picks[d].size if d in variable.dimensions else 1 for d in picks]
    if 0 in shape:
        return np.empty(shape)
    rising = [np.unique(indices) for indices in chosen]
    values = _gather(variable, rising, _gaps_worth_skipping(variable))
    for axis, (ordered, indices) in enumerate(zip(rising, chosen, strict=True)):
        if not np.array_equal(ordered, indices):
            values = values.take(np.searchsorted(ordered, indices), axis=axis)
    order = [variable.dimensions.index(d) for d in picks if d in variable.dimensions]
    return np.moveaxis(values, order, range(len(order))).reshape(shape)


def read_flow(variable: Variable, picks: Picks) -> Floats:
    """As `read`, with zeros that were packed as integers brought back to exactly zero."""
    values = read(variable, picks)
    # Packing turns a zero, which may mean land, into a number within half a step of it.
    values[np.abs(values) <= 0.501 * variable.packing_step] = 0.0
    return values


def _gaps_worth_skipping(variable: Variable) -> list[int]:
    if variable.chunks:
        return list(variable.chunks)  # a chunk is unpacked whole, so a gap within one saves nothing
    strides = (math.prod(variable.shape[axis + 1 :]) for axis in range(variable.ndim))
    return [max(_WORTH_SKIPPING // stride, 1) for stride in strides]


def _gather(variable: Variable, rising: list[Ints], gaps: list[int]) -> Floats:
    too_big = math.prod(int(i[-1] - i[0]) + 1 for i in rising) > _MOST_VALUES
    for axis, indices in enumerate(rising):
        cuts = np.flatnonzero(np.diff(indices) > gaps[axis]) + 1
        if too_big and indices.size > 1 and not cuts.size:
            cuts = np.array([indices.size // 2])
        if cuts.size:
            pieces = ([*rising[:axis], p, *rising[axis + 1 :]] for p in np.split(indices, cuts))
            return np.concatenate([_gather(variable, piece, gaps) for piece in pieces], axis=axis)
    block = variable[tuple(slice(i[0], i[-1] + 1) for i in rising) or ...]
    if np.size(block) > math.prod(indices.size for indices in rising):
        block = block[np.ix_(*(indices - indices[0] for indices in rising))]
    return block
