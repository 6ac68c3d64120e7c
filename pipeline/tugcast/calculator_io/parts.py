"""The parts of a case that are models of their own, and those that a file can give."""

from typing import Any, get_args, get_origin

from pydantic import ValidationError

from tugcast.calculator_io.stl import read_stl
from tugcast.calculator_io.tables import read_columns, read_cross_curves
from tugcast.calculators.cases import Case, Columns
from tugcast.calculators.stability.curves import CrossCurves
from tugcast.calculators.stability.mesh import Mesh
from tugcast.errors import InputError
from tugcast.inputs.schema import describe_fault
from tugcast.inputs.text_file import SavedFile

IN_A_FILE = (Columns, CrossCurves, Mesh)
_LONGEST_FAULT = 500


def inner_model(annotation: Any) -> type[Case] | None:
    """The model in a field that holds one, optionally or as a list."""
    if get_origin(annotation) is None:
        return annotation if isinstance(annotation, type) and issubclass(annotation, Case) else None
    return next(filter(None, map(inner_model, get_args(annotation))), None)


def read_part(model: type[Case], file: SavedFile, sheet: str, warnings: list[str]) -> Case:
    """One part of a case, read from a table or an STL file. It adds to `warnings`."""
    if issubclass(model, Columns):
        content = read_columns(file, sheet, model, warnings)
    elif model is CrossCurves:
        content = read_cross_curves(file, sheet, warnings)
    else:
        content = read_stl(file)
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(": ".join(filter(None, (str(file.path), *faults(error)[0])))) from None


def faults(error: ValidationError) -> list[tuple[str, str]]:
    """Each fault of a case: where it is, like `condition[2].draft_m`, and what to do about it."""
    found = []
    for detail in error.errors():
        place, fault = describe_fault(detail)
        if detail["type"] == "too_long":
            fault = f"has too many values. Give {detail['ctx']['max_length']}."
        if len(fault) > _LONGEST_FAULT:
            fault = f"{fault[:60]} ... {fault[-120:]}"
        found.append((place, fault))
    return found
