"""`tugcast calc NAME`: a command for each calculator, with an option for each plain field."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from tugcast.calculator_io.parts import inner_model
from tugcast.calculators.answers import ChartedAnswer
from tugcast.calculators.cases import unit_of
from tugcast.calculators.registry import CALCULATORS, Calculator
from tugcast.cli.calc_answers import print_answer
from tugcast.cli.calc_cases import flag, read_case
from tugcast.cli.terminal import progress_bar, show
from tugcast.errors import InputError, os_cause
from tugcast.publish.charts.calculator import charts_svg

_CaseFile = Annotated[
    Path | None,
    typer.Argument(metavar="CASE.toml", help="The same inputs as keys. Options override it."),
]
_ChartFile = Annotated[
    Path | None, typer.Option("--chart", metavar="FILE.svg", help="Write the chart.")
]
_Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def run_calc(arguments: Sequence[str]) -> None:
    """Run `tugcast calc` with the arguments that follow those words."""
    app = typer.Typer(
        help="Work out a tug's pull, escort forces, design, stability or power.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for calculator in CALCULATORS.values():
        app.command(
            calculator.name,
            help=calculator.summary,
            short_help=calculator.summary,
            epilog=_epilog(calculator),
        )(_command(calculator))
    app(list(arguments), prog_name="tugcast calc")


def _command(calculator: Calculator) -> Callable[..., None]:
    def command(
        case_file: Path | None, as_json: bool, chart_file: Path | None = None, **options: Any
    ) -> None:
        if chart_file and chart_file.suffix.casefold() != ".svg":
            raise InputError(f"--chart {chart_file}: charts are SVG. End the name with .svg.")
        given = {name: value for name, value in options.items() if value not in (None, [])}
        case, warnings = read_case(calculator.case_model, case_file, given)
        with progress_bar() as progress:
            answer = calculator.run(case, progress)
        answer = answer.model_copy(update={"warnings": (*warnings, *answer.warnings)})
        if chart_file and isinstance(answer, ChartedAnswer):
            _write_chart(chart_file, answer)
        show(answer.model_dump(mode="json"), lambda _: print_answer(answer), as_json)

    fields = calculator.case_model.model_fields
    annotations = {
        "case_file": _CaseFile,
        **{name: _option(name, f) for name, f in fields.items() if not inner_model(f.annotation)},
        **({"chart_file": _ChartFile} if calculator.has_charts else {}),
        "as_json": _Json,
    }
    # Typer reads a command's options from its signature.
    command.__annotations__ = annotations
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if name == "as_json" else None,
                annotation=annotation,
            )
            for name, annotation in annotations.items()
        ]
    )
    return command


def _option(name: str, field: FieldInfo) -> Any:
    """The command's option for one field of a calculator's input.

    Values stay text, so that the model alone judges them, as it does a file or a request.
    """
    unit, origin = unit_of(field), get_origin(field.annotation)
    words = [f"{field.title}, {unit}." if unit else f"{field.title}.", field.description]
    if field.annotation is bool:
        return Annotated[bool | None, typer.Option(flag(name), help=" ".join(filter(None, words)))]
    if origin is Literal:
        words.append(f"One of {', '.join(get_args(field.annotation))}.")
    if origin is tuple:
        words.append("Repeat it for each.")
    if field.is_required():
        words.append("[required]")
    elif field.default is not None:
        defaults = field.default if origin is tuple else [field.default]
        words.append(f"[default: {', '.join(map(str, defaults))}]")
    option = typer.Option(
        flag(name), metavar="WORD" if origin is Literal else "N", help=" ".join(filter(None, words))
    )
    return Annotated[list[str] | None if origin is tuple else str | None, option]


def _epilog(calculator: Calculator) -> str | None:
    fields = calculator.case_model.model_fields
    sections = [name for name, field in fields.items() if inner_model(field.annotation)]
    if not sections:
        return None
    return f"Only a case file can give {', '.join(sections)}. See config/calculators for examples."


def _write_chart(path: Path, answer: ChartedAnswer) -> None:
    try:
        path.write_text(charts_svg(answer.charts), encoding="utf-8")
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be written ({os_cause(error)}). Check that its folder exists."
        ) from None
