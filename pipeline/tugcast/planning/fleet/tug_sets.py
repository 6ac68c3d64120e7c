"""Sets of tugs as the bits of a number, for searches that try very many of them."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import lru_cache

import numpy as np

from tugcast.arrays import Flags


class Service(IntEnum):
    """What a set of tugs can give a ship, from worst to best."""

    NONE = 0
    REQUIRED = 1
    ADVISED = 2
    WITH_RESERVE = 3


def bits_of(numbers: Iterable[int]) -> int:
    """Make the set that holds these numbers."""
    return sum(1 << number for number in set(numbers))


def bits_where(flags: Flags) -> int:
    """Make the set of the places that are marked."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(bits: int, size: int) -> Flags:
    """Mark the places that a set holds."""
    return np.array([bool(bits >> number & 1) for number in range(size)])


@lru_cache(maxsize=8192)
def members(bits: int) -> tuple[int, ...]:
    """List what a set holds, lowest first."""
    return tuple(number for number in range(bits.bit_length()) if bits >> number & 1)


def least_set(kept: int, wanted: Sequence[int], will_do: Callable[[int], bool]) -> int:
    """Add to the `kept` tugs only those that they cannot do without.

    The first of `wanted` are the last to be dropped. All of them together must do.
    """
    chosen = kept | bits_of(wanted)
    for tug in reversed(wanted):
        if not kept >> tug & 1 and will_do(chosen & ~(1 << tug)):
            chosen &= ~(1 << tug)
    return chosen


def fewest_set(
    kept: int, wanted: Sequence[int], will_do: Callable[[int], bool], strongest: Sequence[int]
) -> int:
    """Choose as `least_set` does, among the sets that add the fewest tugs to those `kept`."""
    offered = bits_of(wanted) & ~kept
    in_order = [tug for tug in strongest if offered >> tug & 1]
    count, tried = 0, kept
    while not will_do(tried):
        tried |= 1 << in_order[count]
        count += 1
    for tug in reversed(wanted):
        if len(in_order) == count:
            break
        if offered >> tug & 1:
            place = in_order.index(tug)
            if place >= count:
                del in_order[place]
            elif will_do(swapped := tried & ~(1 << tug) | 1 << in_order[count]):
                tried = swapped
                del in_order[place]
    return tried
