"""Any calculator's answer in the terminal."""

from tugcast.calculator_io.layout import Block, blocks
from tugcast.calculators.answers import Answer
from tugcast.cli.terminal import console, new_table, print_heading, print_list

_STYLES = {"bad": "bold red", "doubtful": "bold yellow", None: None}


def print_answer(answer: Answer) -> None:
    """Print a calculator's figures, then its assumptions, warnings and source."""
    for block in blocks(answer):
        _print_block(block)
    print_list("Assumptions and estimates", answer.assumptions)
    print_list("Warnings", answer.warnings, "yellow")
    console.print(f"\nMethod: {answer.method}.\nSource: {answer.source}.\n{answer.disclaimer}")


def _print_block(block: Block) -> None:
    if block.heading:
        print_heading(block.heading)
    if block.columns:
        headers = {f"{each.title}\n{each.unit}".strip(): each for each in block.columns}
        table = new_table(*headers, right=[h for h, each in headers.items() if each.is_numeric])
    else:
        table = new_table("Name", "Value", "Unit", right=["Value"])
        table.show_header, table.box = False, None
    for cells, tone in block.rows:
        table.add_row(*cells, style=_STYLES[tone])
    if table.row_count:
        console.print(table)
