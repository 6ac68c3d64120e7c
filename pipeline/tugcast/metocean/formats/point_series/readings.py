"""One quantity's rows at one point, and the patch that they make. Tables and dfs0 share this."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.formats import conversion
from tugcast.metocean.formats.point_series import tide_curves
from tugcast.metocean.formats.recognition import Found
from tugcast.metocean.grids.cutting import Cut
from tugcast.metocean.joining import stack
from tugcast.metocean.reader import Part, Patch, Quantity, Request
from tugcast.units import DAY_S

# Turning points are recognised from some days of rows.
_MARGIN_S = 2 * DAY_S


@dataclass
class Readings:
    """The rows of one quantity, as a file has them. `times_s` is shaped (row,), and rises.

    `numbers` are shaped (member, row), in the units of the variables that were `found`.
    `set_aside` says why each row that is lacking or NaN was not read. The other lists become the
    patch's own.
    """

    found: Found
    numbers: dict[Part, Floats]
    times_s: Floats
    # The file marks its rows as high and low water, or as slack and peak stream.
    turning_points: bool = False
    # A model's rows grow old, unlike a tide table's, and a brief zero in its wind is a real calm.
    from_a_model: bool = False
    period_s: float = 0.0
    # Only of an archive that was read by issue, in which a time may have several rows.
    issued_s: Floats | None = None
    set_aside: list[str] = field(default_factory=list)
    recognised: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)


def point_patch(
    quantity: Quantity, pieces: Sequence[Readings], cut: Cut, request: Request, usual_datum: str
) -> Patch:
    """The patch of rows that follow each other, with a tide's curve between turning points."""
    patches = [_patch(quantity, piece, cut, request, usual_datum) for piece in pieces]
    patch = patches[0] if len(patches) == 1 else stack(quantity, patches)
    patch = replace(patch, above_chart_datum=any(p.above_chart_datum for p in patches))
    if quantity is Quantity.CURRENT and pieces[0].from_a_model:
        patch = _keep_weak_currents(patch)
    elif quantity is Quantity.CURRENT or (quantity is Quantity.WIND and pieces[0].from_a_model):
        patch = tide_curves.keep_slack_water(patch)
    if patch.part is Part.WHOLE and len(patch.values) == 1:
        marked = all(piece.turning_points for piece in pieces)
        patch = tide_curves.fill_turning_points(quantity, patch, marked=marked)
    if set_aside := [text for piece in pieces for text in piece.set_aside]:
        warning = f"a row is set aside: {set_aside[0].rstrip('.')}"
        if len(set_aside) > 1:
            warning += f" ({len(set_aside) - 1} more rows are set aside too)"
        patch = conversion.noting(patch, warning=warning)
    return replace(
        patch,
        ages=pieces[0].from_a_model or quantity in (Quantity.WIND, Quantity.GUST),
        # A table's gust is usually the highest since the row before.
        period_maximum=quantity is Quantity.GUST,
    )


def _keep_weak_currents(patch: Patch) -> Patch:
    """Mark every zero as real. Open-Meteo rounds a weak current to that, and gives land as null."""
    if not (is_zero := patch.values == 0).any():
        return patch
    kept = replace(patch, values=np.where(is_zero, tide_curves.SLACK, patch.values))
    return conversion.noting(kept, assumed="a current under about 0.1 kn is given as zero")


def _patch(
    quantity: Quantity, rows: Readings, cut: Cut, request: Request, usual_datum: str
) -> Patch:
    times_s = rows.times_s + (rows.period_s / 2 if quantity is Quantity.GUST else 0)
    near = (times_s >= request.start_s - _MARGIN_S) & (times_s <= request.end_s + _MARGIN_S)
    numbers = {part: values[:, near, None, None] for part, values in rows.numbers.items()}
    span_s = (float(times_s[0]), float(times_s[-1]))
    patch = conversion.make_patch(
        quantity, rows.found, numbers, cut, times_s[near], span_s, request.hints, usual_datum
    )
    return replace(
        patch,
        period_s=rows.period_s,
        recognised=(*rows.recognised, *patch.recognised),
        assumptions=(*patch.assumptions, *rows.assumptions),
        warnings=(*patch.warnings, *rows.warnings),
        settings=(*patch.settings, *rows.settings),
    )
