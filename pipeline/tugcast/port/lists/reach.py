"""Settings for lists that reach further than was meant, or reach nothing."""

from collections.abc import Mapping
from typing import Any

from tugcast.inputs.tables.cells import Table
from tugcast.inputs.tables.words import fold
from tugcast.port.settings.lists import Habits, OneList
from tugcast.wording import and_list


def setting_problems(place: str, habits: Habits, tables: Mapping[str, Table[Any]]) -> list[str]:
    """A problem for each setting that changes several lists, or names a column that is absent.

    `tables` are by the list's name, and `place` is the port file.
    """
    own: dict[str, OneList] = {name: getattr(habits.lists, name) for name in tables}
    problems = []

    def shared(key: str, setting: str, section: str, have_their_own: list[str]) -> None:
        names = [n for n in tables if key in tables[n].reached and n not in have_their_own]
        if len(names) > 1:
            problems.append(
                f"{place}: {setting} applies to the {and_list(names)}. Move it to the list that "
                f"it is meant for, under a heading like [lists.{names[0]}.{section}]."
            )

    for field in habits.lists.units:
        exempt = [name for name in own if field in own[name].units]
        shared(f"unit {field}", f"lists.units.{field}", "units", exempt)
    for header in habits.columns.get("ignore", ()):
        exempt = [name for name in own if header in own[name].columns.get("ignore", ())]
        shared(f"ignore {fold(header)}", f"columns.ignore '{header}'", "columns", exempt)
    for name, table in tables.items():
        found = {field for row in table.rows for field, c in row.columns.items() if c.rank <= 0}
        problems += [
            f"{place}: lists.{name}.columns.{field} names '{headers[0]}', which the {name} do not "
            "have. Correct or remove it."
            for field, headers in own[name].columns.items()
            if table.rows and headers and field not in {*found, "ignore"}
        ]
    return problems
