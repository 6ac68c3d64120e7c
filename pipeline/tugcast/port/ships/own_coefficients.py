"""A port's own coefficient tables, such as OCIMF's, which may not be shipped with Tugcast."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from tugcast.errors import InputError
from tugcast.inputs.tables.table import read_table
from tugcast.inputs.text_file import SavedFile
from tugcast.physics.coefficients import AngleTable, AnyDepthTable, CurrentCoefficients, DepthTables
from tugcast.port.lists.layouts import COEFFICIENTS
from tugcast.port.records import CoefficientRow
from tugcast.port.settings.lists import Habits
from tugcast.port.ships.types import Loading, ShipType

_WIDEST_GAP_DEG = 30
_BEAM_DRAG_RANGE = {"wind": (0.3, 2.0), "current": (0.1, 6.0)}

_Ships = tuple[ShipType | None, Loading | None]
_Table = TypeVar("_Table")


@dataclass(frozen=True, eq=False)
class OwnCoefficients:
    """Tables by ship type and loading, where None stands for any."""

    wind: dict[_Ships, AngleTable] = field(default_factory=dict)
    current: dict[_Ships, CurrentCoefficients] = field(default_factory=dict)


def best_match(
    tables: dict[_Ships, _Table], ship_type: ShipType, loading: Loading
) -> _Table | None:
    """The table that fits a ship's type and loading most closely, if any does."""
    keys = ((ship_type, loading), (ship_type, None), (None, loading), (None, None))
    return next((tables[key] for key in keys if key in tables), None)


def read_coefficients(
    file: SavedFile, sheet: str, habits: Habits
) -> tuple[OwnCoefficients, list[str]]:
    """The tables and any warnings. One bad row refuses the file: it would bend a whole curve."""
    table = read_table(file, sheet, COEFFICIENTS, habits.for_list("coefficients"))
    if table.problems:
        raise InputError(table.problems[0])
    curves: dict[tuple[str, _Ships], dict[float | None, list[CoefficientRow]]] = defaultdict(dict)
    for row in table.rows:
        if row.record is None:
            raise InputError(row.fault)
        by_ratio = curves[row.record.load, (row.record.type, row.record.loading)]
        by_ratio.setdefault(row.record.depth_draft_ratio, []).append(row.record)
    if not curves:
        raise InputError(f"{file.path}: has no rows. Add them, or remove 'coefficients'.")

    own = OwnCoefficients()
    for (load, ships), by_ratio in curves.items():
        place = f"{file.path}: the {load} table for {' '.join(filter(None, ships)) or 'any ship'}"
        ratios = sorted(filter(None, by_ratio))
        if ratios and load == "wind":
            raise InputError(f"{place} has a depth_draft_ratio. Leave it blank for wind.")
        if ratios and None in by_ratio:
            raise InputError(f"{place} has rows with no depth_draft_ratio. Give it on every row.")
        if load == "wind":
            own.wind[ships] = _curve(by_ratio[None], place)
        elif not ratios:
            own.current[ships] = AnyDepthTable(_curve(by_ratio[None], place))
        else:
            tables = (_curve(by_ratio[r], f"{place} at depth/draft {r:g}") for r in ratios)
            own.current[ships] = DepthTables(tuple(ratios), tuple(tables))
    return own, table.warnings


def _curve(rows: Sequence[CoefficientRow], place: str) -> AngleTable:
    angles, cx, cy, cxy = np.array(sorted((r.angle_deg, r.cx, r.cy, r.cxy) for r in rows)).T
    gaps = np.diff(angles)
    if (gaps == 0).any():
        raise InputError(f"{place} has {angles[gaps.argmin()]:g} degrees twice. Remove one.")
    if angles[0] != 0 or angles[-1] != 180 or gaps.max() > _WIDEST_GAP_DEG:
        raise InputError(
            f"{place} does not run from 0 to 180 degrees in steps of at most {_WIDEST_GAP_DEG}. "
            "Add the missing angles."
        )
    least, most = _BEAM_DRAG_RANGE[rows[0].load]
    if not least <= (beam_drag := np.interp(90, angles, cy)) <= most:
        raise InputError(
            f"{place} has cy {beam_drag:g} at 90 degrees, where {least:g} to {most:g} is expected. "
            "Use OCIMF's convention: flow from starboard pushes to port, which is positive."
        )
    if rows[0].load == "wind" and cx[0] <= cx[-1]:
        raise InputError(
            f"{place} has cx rising from 0 to 180 degrees. "
            "Use OCIMF's convention: 0 degrees is wind from astern, and forward is positive."
        )
    return AngleTable(np.radians(angles), cx, cy, cxy)
