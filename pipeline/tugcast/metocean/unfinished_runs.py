"""Model runs that are only partly written, as an archive's newest is when it is first listed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tugcast.arrays import Flags
from tugcast.metocean.formats.conversion import noting
from tugcast.metocean.joining import drying, grouped
from tugcast.metocean.reader import Patch, Quantity

_ASSUMED = "a run is only partly written, so an older one is used where it has no values"


def without_unwritten_steps(found: dict[Quantity, list[Patch]]) -> dict[Quantity, list[Patch]]:
    """Each quantity's patches in their order, less the unwritten steps that an older run supplies.

    A step that no run has is left in, and so is reported as missing.
    """
    kept = {quantity: _kept(quantity, patches) for quantity, patches in found.items()}
    changed = {quantity for quantity in found if kept[quantity] != found[quantity]}
    if Quantity.GUST in changed:  # what is assumed of the gusts is said with the wind
        changed.add(Quantity.WIND)
    for quantity in changed.intersection(kept):
        kept[quantity] = [noting(patch, assumed=_ASSUMED) for patch in kept[quantity]]
    return kept


def _kept(quantity: Quantity, patches: Sequence[Patch]) -> list[Patch]:
    if any(patch.issued_s is None for patch in patches):
        return list(patches)
    pieces = {patch: [patch] for patch in patches}
    timed = (patch for patch in patches if patch.times_s.size)
    for runs in grouped(timed, lambda patch: (patch.place, patch.rank)):
        if len({patch.issued_s for patch in runs}) > 1:
            pieces |= dict(_giving_way(quantity, runs))
    return [piece for patch in patches for piece in pieces[patch]]


def _giving_way(quantity: Quantity, runs: list[Patch]) -> Iterator[tuple[Patch, list[Patch]]]:
    """Each run of one place that gives way to an older at some step, with what is left of it."""
    written = _written(quantity, runs)
    for patch in runs:
        is_supplied = np.zeros(patch.times_s.size, dtype=bool)
        for older in () if written[patch].all() else runs:
            if (older.issued_s or 0) < (patch.issued_s or 0):
                # It is 1 only at a written step, or between two of them.
                is_supplied |= np.interp(patch.times_s, older.times_s, written[older], 0, 0) == 1
        if (gives_way := is_supplied & ~written[patch]).any():
            yield patch, list(_stretches(patch, ~gives_way))


def _written(quantity: Quantity, runs: list[Patch]) -> dict[Patch, Flags]:
    """For each run, the steps at which every member has values wherever any run ever has one."""
    tops = {patch: patch.values[:, :, 0] for patch in runs}
    is_wet = np.any([np.isfinite(top).any(axis=(0, 1)) for top in tops.values()], axis=0)
    is_wet &= ~drying(runs)
    written: dict[Patch, Flags] = {}
    for patch, top in tops.items():
        wet = top[:, :, is_wet]
        written[patch] = np.asarray(np.isfinite(wet).all(axis=(0, 2)))
        if quantity is not Quantity.LEVEL:  # an array that is not yet written may be filled with 0
            written[patch] &= (wet != 0).any(axis=2).all(axis=0)
    return written


def _stretches(patch: Patch, kept: Flags) -> Iterator[Patch]:
    """A patch for each unbroken stretch of kept steps, which spans no step that is not kept."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], kept, [False]])))
    for first, stop in zip(edges[::2], edges[1::2], strict=True):
        times_s = patch.times_s[first:stop]
        start_s = patch.span_s[0] if first == 0 else float(times_s[0])
        end_s = patch.span_s[1] if stop == kept.size else float(times_s[-1])
        values = patch.values[:, first:stop]
        yield replace(patch, times_s=times_s, values=values, span_s=(start_s, end_s))
