"""Every calculator. Commands, routes and forms are generated from this table."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import get_type_hints

from tugcast.calculators.answers import Answer, ChartedAnswer, Progress
from tugcast.calculators.cases import Case
from tugcast.calculators.escort.design import design_escort_tug
from tugcast.calculators.escort.forces import solve_escort_forces
from tugcast.calculators.power import estimate_power
from tugcast.calculators.stability.check import check_stability
from tugcast.calculators.steering.bollard_pull import estimate_bollard_pull
from tugcast.calculators.steering.demand import estimate_steering_demand
from tugcast.calculators.steering.pull import estimate_steering_pull


@dataclass(frozen=True)
class Calculator:
    """A named calculator: a function of a `case` and, if it can take seconds, of `progress`.

    Everything else is read from the function's signature and docstring.
    """

    name: str
    function: Callable[..., Answer]

    @property
    def title(self) -> str:
        return self.name.replace("-", " ").capitalize()

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @property
    def case_model(self) -> type[Case]:
        model: type[Case] = get_type_hints(self.function)["case"]
        return model

    @property
    def example(self) -> Case:
        return self.case_model.model_validate(self.case_model.model_json_schema()["examples"][0])

    @property
    def answer_model(self) -> type[Answer]:
        model: type[Answer] = get_type_hints(self.function)["return"]
        return model

    @property
    def has_charts(self) -> bool:
        return issubclass(self.answer_model, ChartedAnswer)

    @property
    def is_slow(self) -> bool:
        return "progress" in inspect.signature(self.function).parameters

    def run(self, case: Case, progress: Progress | None = None) -> Answer:
        return self.function(case, progress) if self.is_slow else self.function(case)


CALCULATORS = {
    calculator.name: calculator
    for calculator in (
        Calculator("bollard-pull", estimate_bollard_pull),
        Calculator("steering-pull", estimate_steering_pull),
        Calculator("steering-demand", estimate_steering_demand),
        Calculator("escort-forces", solve_escort_forces),
        Calculator("escort-design", design_escort_tug),
        Calculator("stability", check_stability),
        Calculator("power", estimate_power),
    )
}
