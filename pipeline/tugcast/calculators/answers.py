"""The base of every calculator's answer, and the series that it carries for charts."""

from collections.abc import Callable, Iterable
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from tugcast.calculators.cases import described

Progress = Callable[[str, int, int], None]
"""Called with the stage, the steps done and the steps in all."""

DISCLAIMER = "A planning estimate, not a class approval."


def amount(title: str, unit: str = "") -> Any:
    """A field for a force, a power or anything else that cannot be negative."""
    return described(title, unit, ge=0)


class Figures(BaseModel):
    """The base of every result model. Its fields with a title are shown to people, in order."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Series(Figures):
    """One labelled line of a chart."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]

    @classmethod
    def of(cls, label: str, x: Iterable[float], y: Iterable[float]) -> Self:
        xs, ys = (tuple(round(float(value), 4) for value in axis) for axis in (x, y))
        return cls(label=label, x=xs, y=ys)


class Chart(Figures):
    """A line chart, as data."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]


class Answer(Figures):
    """What every calculator returns beside its figures: its method, source and doubts."""

    method: str
    source: str
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    disclaimer: str = DISCLAIMER


class ChartedAnswer(Answer):
    """An answer that also has charts."""

    charts: tuple[Chart, ...]


def outside(what: str, value: float | None, limits: tuple[float, float], unit: str) -> list[str]:
    """A warning, if the value is outside a method's range of validity."""
    low, high = limits
    if value is None or low <= value <= high:
        return []
    given, start, end = (f"{each:,.6g}" for each in (value, low, high))
    return [f"{what} of {given} {unit} is outside the method's range, {start} to {end} {unit}."]
