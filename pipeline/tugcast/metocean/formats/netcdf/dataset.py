"""A dataset as the NetCDF reader sees it, whichever library holds the values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tugcast.arrays import Floats

# What the NetCDF library leaves where nothing was written. Bytes have no such value.
DEFAULT_FILLS = {
    **{"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295},
    **{"i8": -9223372036854775806, "u8": 18446744073709551614},
    **{"f4": 9.969209968386869e36, "f8": 9.969209968386869e36},
}


@dataclass(frozen=True, eq=False)
class Variable:
    """One variable. Indexing it gives real values, with NaN for the missing ones.

    `stored` gives the values at an index as the file holds them: packed, and with their fills.
    `chunks` is the shape of the blocks in which they are compressed, if they are.
    `unpacked_step` is the `packing_step` of values that another library has already unpacked.
    """

    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: Any
    attrs: Mapping[str, Any]
    stored: Callable[[Any], Any]
    chunks: tuple[int, ...] | None = None
    unpacked_step: float = 0.0

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def packing_step(self) -> float:
        """The difference between neighbouring values if they are packed as integers, else 0."""
        is_packed = self.dtype.kind in "iu"
        return abs(self._number("scale_factor", 0.0)) if is_packed else self.unpacked_step

    def __getitem__(self, index: Any) -> Floats:
        stored = np.asarray(self.stored(index))
        missing = np.isin(stored, self._fills)
        if str(self.attrs.get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i":
            stored = stored.astype(f"u{stored.dtype.itemsize}")
        scale, offset = self._number("scale_factor", 1.0), self._number("add_offset", 0.0)
        with np.errstate(invalid="ignore"):
            values = stored.astype(np.float64) * scale + offset
        for sign, limit in self.limits:
            # CF wants a packed variable's limits packed too, but packing tools leave them real.
            if limit.dtype.kind == "f" and self.dtype.kind in "iu":
                missing |= sign * (values - limit) > self.packing_step
            else:
                missing |= stored > limit if sign > 0 else stored < limit
        return np.where(missing, np.nan, values)

    def _numbers(self, name: str) -> Any:
        """An attribute as a flat array, which is empty if it is absent or is not numbers."""
        numbers = np.ravel(self.attrs.get(name, []))
        if numbers.dtype.kind in "iuf":
            return numbers
        try:
            return numbers.astype(np.float64)
        except (ValueError, TypeError):
            return np.empty(0)

    def _number(self, name: str, default: float) -> float:
        return float(next(iter(self._numbers(name)), default))

    def _as_stored(self, numbers: Any) -> Any:
        """The numbers in the variable's own type, less any that it cannot hold."""
        with np.errstate(invalid="ignore", over="ignore"):
            cast = numbers.astype(self.dtype)
        return cast if self.dtype.kind == "f" else cast[cast == numbers]

    @cached_property
    def _fills(self) -> Any:
        fill = self._as_stored(self._numbers("_FillValue"))
        if not fill.size and (default := DEFAULT_FILLS.get(self.dtype.str[1:])):
            fill = np.array([default], self.dtype)
        return np.concatenate([fill, self._as_stored(self._numbers("missing_value"))])

    @cached_property
    def limits(self) -> list[tuple[int, Any]]:
        """The valid range, as -1 with the lowest value and 1 with the highest."""
        ends = [self._numbers(name)[:1] for name in ("valid_min", "valid_max")]
        if (both := self._numbers("valid_range")).size == 2:
            ends = [both[:1], both[1:]]
        if self.dtype.kind == "f":
            ends = list(map(self._as_stored, ends))
        elif str(self.attrs.get("_Unsigned")).lower() == "true":
            ends = [e.astype(f"u{self.dtype.itemsize}") if e.dtype.kind == "i" else e for e in ends]
        return [(sign, end[0]) for sign, end in zip((-1, 1), ends, strict=True) if end.size]


@dataclass(frozen=True, eq=False)
class Dataset:
    """A file's variables by name, and its global attributes."""

    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any]

    @cached_property
    def dimensions(self) -> dict[str, int]:
        """The length of each dimension."""
        return {
            dimension: size
            for variable in self.variables.values()
            for dimension, size in zip(variable.dimensions, variable.shape, strict=True)
        }
