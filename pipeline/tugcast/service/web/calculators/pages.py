"""The list of calculators, and each one's form and answer."""

from functools import partial
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response

from tugcast.calculator_io.layout import blocks
from tugcast.calculators.answers import Answer, ChartedAnswer
from tugcast.calculators.cases import Case
from tugcast.calculators.registry import CALCULATORS, Calculator
from tugcast.errors import InputError
from tugcast.inputs.text_file import SavedFile
from tugcast.publish.charts.calculator import charts_svg
from tugcast.service.access import Caller
from tugcast.service.app_state import app_state_of
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.web.calculators import case_form
from tugcast.service.web.calculators.case_form import CaseReader
from tugcast.service.web.forms import Form, Sent, uploaded
from tugcast.service.web.rendering import Calling, render

router = APIRouter(prefix="/calculators")
# Of the calculations under way, by the caller and the name that the page gave each.
_progress: dict[tuple[str, str], dict[str, object]] = {}


def _named(name: str) -> Calculator:
    if name not in CALCULATORS:
        raise not_found(f"calculator '{name}'")
    return CALCULATORS[name]


def _page(
    request: Request, caller: Caller, calculator: Calculator, form: Form, **shown: Any
) -> Response:
    model = calculator.case_model
    return render(
        request,
        "forms/calculator.html",
        caller,
        form.status,
        calculator=calculator,
        calculators=CALCULATORS,
        form=form,
        sections=list(case_form.sections(model, form)),
        repeated=case_form.repeated_fields(model),
        **{"answer": None, **shown},
    )


@router.get("")
def calculators_page(request: Request, caller: Calling) -> Response:
    """The list of calculators."""
    return render(request, "pages/calculators.html", caller, calculators=CALCULATORS)


@router.get("/progress")
def get_progress(caller: Calling, job: str) -> dict[str, object]:
    """How far one of the caller's calculations has got."""
    return _progress.get((caller.name, job), {})


@router.get("/{name}")
def calculator_page(
    request: Request, caller: Calling, name: str, example: bool = False
) -> Response:
    """A calculator's form, blank or filled with its example."""
    calculator = _named(name)
    form = Form(case_form.filled_with(calculator.example) if example else {})
    return _page(request, caller, calculator, form)


@router.post("/{name}")
def work_out(request: Request, caller: Calling, name: str, sent: Sent) -> Response:
    """Run a calculator on what was sent, and show its answer or the faults."""
    calculator, form = _named(name), Form.of(sent)
    files = {
        key: SavedFile(Path(file[0]), file[1]) for key in sent if (file := uploaded(sent, key))
    }
    model, reader, app_state = calculator.case_model, CaseReader(form, files), app_state_of(request)
    allowance = app_state.slow_calculations if calculator.is_slow else app_state.calculations
    try:
        with allowance.spent_by(caller.name):
            if form.text("more") in case_form.repeated_fields(model):
                reader.given(model)  # so that tables from files are kept
                case_form.add_repeat(form, form.text("more"))
                return _page(request, caller, calculator, form)
            if case := reader.read(model):
                answer = _run(calculator, case, (caller.name, form.text("job")))
                return _page(
                    request, caller, calculator, form, **_shown(model, answer, reader.warnings)
                )
    except InputError as error:
        case_form.refuse(model, form, "", str(error))
    except RefusedError as error:
        form.refuse("", str(error), error.status)
    return _page(request, caller, calculator, form)


def _run(calculator: Calculator, case: Case, job: tuple[str, str]) -> Answer:
    def report(stage: str, done: int, steps: int) -> None:
        _progress[job] = {"stage": stage, "done": done, "steps": steps}

    try:
        return calculator.run(case, report)
    finally:
        _progress.pop(job, None)


def _shown(model: type[Case], answer: Answer, about_files: list[str]) -> dict[str, Any]:
    labelled = partial(case_form.with_labels, model)
    charts = answer.charts if isinstance(answer, ChartedAnswer) else ()
    return {
        "answer": answer,
        "blocks": list(blocks(answer)),
        "warnings": list(dict.fromkeys([*about_files, *map(labelled, answer.warnings)])),
        "assumptions": [labelled(text) for text in answer.assumptions],
        "charts": [charts_svg([chart]) for chart in charts],
    }
