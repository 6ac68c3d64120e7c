"""Joining what a source spreads over files: the halves of a vector, and ensemble members."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from tugcast.arrays import Flags, Vectors
from tugcast.metocean.reader import Part, Patch, Quantity

OTHER_HALF = {
    Part.U: Part.V,
    Part.V: Part.U,
    Part.SPEED: Part.DIRECTION,
    Part.DIRECTION: Part.SPEED,
}


def combine(quantity: Quantity, halves: dict[Part, Vectors]) -> tuple[Part, Vectors]:
    """A vector made of its two halves, or the one half that is there, with which part it is."""
    if Part.U in halves and Part.V in halves:
        values = halves[Part.U] + halves[Part.V]
        return Part.WHOLE, np.abs(values) + 0j if quantity is Quantity.GUST else values
    if Part.SPEED in halves and Part.DIRECTION in halves:
        speed = halves[Part.SPEED]
        return Part.WHOLE, np.where(speed == 0, 0, speed * halves[Part.DIRECTION])
    return next(iter(halves.items()))


def join(quantity: Quantity, patches: Sequence[Patch]) -> tuple[list[Patch], list[Patch]]:
    """The patches with halves and members joined: the whole ones, and the halves left alone."""
    whole, lone = [], []
    for run in grouped(patches, lambda patch: (patch.place, patch.issued_s, patch.rank)):
        complete = [patch for patch in run if patch.part is Part.WHOLE]
        halves = [patch for patch in run if patch.part is not Part.WHOLE]
        parts = {patch.part for patch in halves}
        paired = [patch for patch in halves if OTHER_HALF[patch.part] in parts]
        lone += [patch for patch in halves if OTHER_HALF[patch.part] not in parts]
        if paired:
            complete.append(stack(quantity, paired))
        several_members = len({patch.member_ids for patch in complete}) > 1
        whole += [stack(quantity, complete)] if several_members else complete
    return whole, lone


def grouped(patches: Iterable[Patch], key: Callable[[Patch], Hashable]) -> list[list[Patch]]:
    """The patches in groups of equal key, in order of first appearance."""
    groups: dict[Hashable, list[Patch]] = {}
    for patch in patches:
        groups.setdefault(key(patch), []).append(patch)
    return list(groups.values())


def stack(quantity: Quantity, patches: Sequence[Patch]) -> Patch:
    """Patches of one place as one, over all their members and times. Later runs overwrite."""
    member_ids = sorted({member for patch in patches for member in patch.member_ids})
    times_s = np.unique(np.concatenate([patch.times_s for patch in patches]))
    shape = (len(member_ids), times_s.size, *patches[0].values.shape[2:])
    halves = {part: np.full(shape, np.nan + 0j) for part in {patch.part for patch in patches}}
    for patch in sorted(patches, key=lambda patch: patch.span_s[0]):
        slots = np.searchsorted(member_ids, patch.member_ids), times_s.searchsorted(patch.times_s)
        halves[patch.part][np.ix_(*slots)] = patch.values
    part, values = combine(quantity, halves)

    def each(texts: Callable[[Patch], tuple[str, ...]]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(chain.from_iterable(map(texts, patches))))

    return replace(
        patches[0],
        part=part,
        values=values,
        times_s=times_s,
        span_s=(min(p.span_s[0] for p in patches), max(p.span_s[1] for p in patches)),
        member_ids=tuple(member_ids),
        dries=drying(patches),
        period_maximum=any(patch.period_maximum for patch in patches),
        variables=each(lambda patch: patch.variables),
        recognised=each(lambda patch: patch.recognised),
        assumptions=each(lambda patch: patch.assumptions),
        warnings=each(lambda patch: patch.warnings),
        settings=each(lambda patch: patch.settings),
    )


def drying(patches: Sequence[Patch]) -> Flags:
    """The nodes of one place that fall dry in any of the patches."""
    never = np.zeros(patches[0].grid.nodes_m.size, dtype=bool)
    return np.asarray(np.any([never, *(p.dries for p in patches if p.dries is not None)], axis=0))
