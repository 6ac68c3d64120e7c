"""A forecast that is handed over as an xarray Dataset, and the ways in which one can mislead.

A file is as its model wrote it. A dataset may have been through arithmetic, and its maker is at
hand, so what would be assumed or warned of in a file is refused here.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from tugcast.errors import InputError
from tugcast.metocean.formats.netcdf.dataset import Variable
from tugcast.metocean.formats.netcdf.from_xarray import adapt, is_as_read
from tugcast.metocean.formats.netcdf.reading import NetcdfFile
from tugcast.metocean.formats.netcdf.variables import describe
from tugcast.metocean.formats.recognition import Found, Item, recognise, role
from tugcast.metocean.hints import Contradiction
from tugcast.metocean.reader import Part, Patch, Quantity, Request

_DIRECTIONS = {
    Quantity.WIND: "'wind_from_direction' or 'wind_to_direction'",
    Quantity.CURRENT: "'sea_water_velocity_to_direction' or 'sea_water_velocity_from_direction'",
}
# Past a full turn, and short of the numbers that stand for a missing value.
_NO_BEARING_DEG = (361, 900)


class InMemoryFile:
    """An xarray Dataset, from which each quantity is read around the request's area."""

    def __init__(self, dataset: xr.Dataset, request: Request) -> None:
        self._given, self._hints = dataset, request.hints
        self._changed = _changed_together(dataset)
        # The variables that have been read, and the one that holds a direction.
        self._used: set[str] = set()
        self._direction = ""
        adapted = adapt(dataset)
        self._items = describe(adapted)
        watched = {name: self._watched(each) for name, each in adapted.variables.items()}
        self._file = NetcdfFile(replace(adapted, variables=watched), request)

    def names(self) -> list[str]:
        return self._file.names()

    def read(self, quantity: Quantity) -> list[Patch]:
        found = recognise(self._items, quantity, self._hints)
        for part, item in found.items():
            self._check_variable(quantity, part, item)
        self._used.clear()
        self._direction = found[Part.DIRECTION].name if Part.DIRECTION in found else ""
        try:
            patches = self._file.read(quantity)
        finally:
            self._check_unchanged(found)
        for warning in (warning for patch in patches for warning in patch.warnings):
            if isinstance(warning, Contradiction):
                raise InputError(
                    f"{warning}, or correct the dataset's attributes: either could be wrong."
                )
        return patches

    def _watched(self, variable: Variable) -> Variable:
        def stored(index: Any) -> Any:
            self._used.add(variable.name)
            if variable.name == self._direction:
                degrees = np.abs(variable[index])
                if ((degrees > _NO_BEARING_DEG[0]) & (degrees < _NO_BEARING_DEG[1])).any():
                    raise InputError(
                        f"'{variable.name}' has directions beyond 360 degrees. Scale only the "
                        "speed, and bring a direction that was turned back with % 360."
                    )
            return variable.stored(index)

        return replace(variable, stored=stored)

    def _check_variable(self, quantity: Quantity, part: Part, item: Item) -> None:
        name, variable = item.name, self._given.variables[item.name]
        is_packed = (
            variable.attrs.get("scale_factor", 1) != 1 or variable.attrs.get("add_offset", 0) != 0
        )
        if is_packed and variable.dtype.kind == "f" and not is_as_read(variable):
            raise InputError(
                f"'{name}' was changed while it was still packed. Unpack it first, with "
                "xarray.decode_cf."
            )
        # cfgrib gives a level that has no height, such as the tropopause, only as this attribute.
        level = variable.attrs.get("GRIB_typeOfLevel", "surface")
        if quantity is Quantity.WIND and level not in ("surface", "heightAboveGround"):
            raise InputError(f"'{name}' is on the level '{level}'. Give the 10 m wind.")
        if part is Part.DIRECTION:
            key = role(quantity, part)
            if not (item.flow or getattr(self._hints, key)):
                raise InputError(
                    f"'{name}' does not say whether it is where the {quantity} comes from or goes "
                    f"to. Set its attrs['standard_name'] to {_DIRECTIONS[quantity]}."
                )
            return
        settings = (quantity, Quantity.WIND) if quantity is Quantity.GUST else (quantity,)
        if not (item.units or any(key in self._hints.units for key in settings)):
            example = "m" if quantity is Quantity.LEVEL else "m/s"
            raise InputError(
                f"'{name}' has no units. Set them, like dataset['{name}'].attrs['units'] = "
                f"'{example}'. Arithmetic drops them unless xarray.set_options(keep_attrs=True)."
            )

    def _check_unchanged(self, found: Found) -> None:
        """Refuse where `dataset * 1.2` has also scaled a direction, a position or a depth."""
        speeds = {item.name for part, item in found.items() if part is not Part.DIRECTION}
        if others := sorted(self._used & self._changed - speeds):
            raise InputError(
                f"every variable in it has been computed, '{others[0]}' too, which must not be "
                "scaled. Change only the speeds, like dataset.assign(u=1.2 * dataset.u). If "
                f"'{others[0]}' is right, pass dataset.drop_encoding()."
            )


def _changed_together(dataset: xr.Dataset) -> set[str]:
    """The data variables of a file's dataset, if none of its numbers is still as it was read."""
    numbers = {str(n): v for n, v in dataset.data_vars.variables.items() if v.dtype.kind in "iuf"}
    was_read = any(map(is_as_read, dataset.coords.variables.values()))
    return set(numbers) if was_read and not any(map(is_as_read, numbers.values())) else set()
