"""A route for each calculator, from its own input and answer models."""

from collections.abc import Callable

from fastapi import APIRouter, Request

from tugcast.calculators.answers import Answer
from tugcast.calculators.cases import Case
from tugcast.calculators.registry import CALCULATORS, Calculator
from tugcast.errors import InputError
from tugcast.service.access import Caller
from tugcast.service.api.dependencies import Calling
from tugcast.service.app_state import AppState, app_state_of
from tugcast.service.refusals import RefusedError

router = APIRouter(prefix="/calculators", tags=["Calculators"])


def calculate(app_state: AppState, caller: Caller, calculator: Calculator, case: Case) -> Answer:
    """Run a calculator within the caller's allowance. Bad input is refused."""
    allowance = app_state.slow_calculations if calculator.is_slow else app_state.calculations
    with allowance.spent_by(caller.name):
        try:
            return calculator.run(case)
        except InputError as error:
            raise RefusedError(str(error)) from None


def _route(calculator: Calculator) -> Callable[..., Answer]:
    def route(request: Request, caller: Calling, case: Case) -> Answer:
        return calculate(app_state_of(request), caller, calculator, case)

    route.__annotations__ |= {"case": calculator.case_model, "return": calculator.answer_model}
    return route


for _each in CALCULATORS.values():
    router.post(f"/{_each.name}", name=_each.name.replace("-", "_"), description=_each.summary)(
        _route(_each)
    )
