"""A NetCDF variable's attributes, and the variables that serve as its coordinates."""

from collections.abc import Iterable

import numpy as np

from tugcast.errors import InputError, did_you_mean
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable

_MEMBER_NAMES = {
    *("member", "members", "number", "realization", "realisation"),
    *("ensemble", "ensemble_member", "ens"),
}


def text(owner: Variable | Dataset, name: str) -> str:
    """An attribute as text, empty if absent."""
    return str(owner.attrs.get(name, "")).strip()


def attribute(owner: Variable | Dataset, name: str) -> str:
    """An attribute as text in lower case, empty if absent."""
    return text(owner, name).lower()


def labels(variable: Variable) -> set[str]:
    """A variable's name and standard name, in lower case."""
    return {variable.name.lower(), attribute(variable, "standard_name")}


def is_numeric(variable: Variable) -> bool:
    """Whether a variable holds plain numbers."""
    return isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"


def within(dataset: Dataset, dimensions: Iterable[str]) -> list[Variable]:
    """The numeric variables that have no dimension but these, scalars included."""
    allowed = set(dimensions)
    return [v for v in dataset.variables.values() if set(v.dimensions) <= allowed and is_numeric(v)]


def listed(variable: Variable) -> list[str]:
    """The names that the variable gives as its coordinates, which may be absent from the file."""
    return (text(variable, "coordinates") or text(variable, "coords")).split()


def named(dataset: Dataset, key: str, name: str) -> Variable:
    """The variable that the setting `variables.key` names; `InputError` if there is none."""
    if name not in dataset.variables:
        remedy = did_you_mean(name, dataset.variables) or " Correct the name."
        raise InputError(f"it has no '{name}', which variables.{key} names.{remedy}")
    return dataset.variables[name]


def is_member_axis(dataset: Dataset, dimension: str) -> bool:
    """Whether a dimension counts the members of an ensemble."""
    axis = dataset.variables.get(dimension)
    return bool(({dimension.lower()} if axis is None else labels(axis)) & _MEMBER_NAMES)


def member_ids(dataset: Dataset, variable: Variable, count: int) -> tuple[int, ...]:
    """The members' own numbers, by which an ensemble in several files is put together."""
    for candidate in within(dataset, variable.dimensions):
        if labels(candidate) & _MEMBER_NAMES:
            numbers = candidate[...].ravel()
            if np.isfinite(numbers).all() and np.unique(numbers.round()).size == count:
                return tuple(round(number) for number in numbers)
    return tuple(range(count))
