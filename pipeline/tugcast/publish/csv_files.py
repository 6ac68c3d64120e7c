"""A run's movements, windows and tug jobs as CSV."""

import csv
from collections.abc import Iterable, Sequence
from datetime import datetime
from io import StringIO
from pathlib import Path

from tugcast.planning.results import EndOrder, Run, TugJob, Window

_BOOKING = ("id", "vessel", "basin", "time", "direction", "status", "cause")
_END = ("required_pull_t", "tug_count", "tugs")
_CONDITIONS = ("wind_kn", "wind_from_deg", "design_wind_kn", "current_kn", "current_to_deg")
_LISTED = ("kind", "berth", "booked_time", "time_confirmed")
_EXPLANATION = ("depth_m", "reason", "assumptions", "sources")
_PLANNED = {
    "priority": "priority",
    "gust_kn": "gust_kn",
    "wind_limit_kn": "wind_limit.mean_kn",
    "gust_limit_kn": "wind_limit.gust_kn",
    "worst_wind_limit_kn": "wind_limit.worst_mean_kn",
    "worst_gust_limit_kn": "wind_limit.worst_gust_kn",
    "tug_count_if_worse": "tug_count_if_worse",
    "enough_share": "ensemble.enough_share",
    "short_t": "shortfall.pull_t",
    "short_tugs": "shortfall.tugs",
    "guideline_tugs": "guideline.tug_count",
    "guideline_too_few": "guideline.too_few",
    "placed_order": "placed.text",
}
# These come last, so that the earlier columns keep their places.
_ADVISED = {
    "summary": "summary",
    "fore_advised_pull_t": "fore.advised_pull_t",
    "aft_advised_pull_t": "aft.advised_pull_t",
    "fore_mean_wind_pull_t": "fore.mean_wind_pull_t",
    "aft_mean_wind_pull_t": "aft.mean_wind_pull_t",
    "short_in": "short_in",
}


def write_movements(run: Run, path: Path) -> None:
    """Write one row for each movement."""

    def end_cells(end: EndOrder | None) -> list[object]:
        return [end and getattr(end, name) for name in _END]

    rest = (*_CONDITIONS, *_EXPLANATION, *_LISTED)
    ends = [f"{end}_{name}" for end in ("fore", "aft") for name in _END]
    notices = [run.disclaimer, run.basis, *run.credits]
    if run.synthetic:
        notices.insert(0, "SYNTHETIC DATA.")
    rows = (
        [
            *(getattr(movement, name) for name in _BOOKING),
            *end_cells(movement.fore),
            *end_cells(movement.aft),
            *(getattr(movement, name) for name in rest),
            *(_follow(movement, path) for path in _PLANNED.values()),
            [way.text for way in movement.ways_out],
            run.issued_at,
            " ".join(notices),
            *(_follow(movement, path) for path in _ADVISED.values()),
            [f"{caution.label}: {caution.text}" for caution in movement.cautions],
            movement.swings,
            [phase.kind for phase in movement.phases],
        ]
        for movement in run.all_movements
    )
    closing = ("ways_out", "issued_at", "notice", *_ADVISED, "cautions", "swings", "phases")
    write_csv(path, [*_BOOKING, *ends, *rest, *_PLANNED, *closing], rows)


def _follow(value: object, path: str) -> object:
    for name in path.split("."):
        value = None if value is None else getattr(value, name)
    return value


def write_tug_jobs(run: Run, path: Path) -> None:
    """Write one row for each tug's job, in order of sailing."""
    rows = ([tug, vessel, *(value for _, value in job)] for tug, vessel, job in run.jobs_in_turn())
    write_csv(path, ["tug", "vessel", *TugJob.model_fields], rows)


def write_windows(run: Run, path: Path) -> None:
    """Write one row for each window of each movement."""
    rows = (
        [movement.id, movement.vessel, *(value for _, value in window)]
        for movement in run.all_movements
        for window in movement.windows
    )
    write_csv(path, ["id", "vessel", *Window.model_fields], rows)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file that a spreadsheet opens correctly."""
    path.write_bytes(csv_bytes(header, rows))


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """The content of such a file."""
    writer = csv.writer(text := StringIO())
    writer.writerow(header)
    writer.writerows([_cell(value) for value in row] for row in rows)
    # Without the byte-order mark, Excel garbles accents.
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, dict):
        value = [f"{key}: {', '.join(names)}" for key, names in value.items() if names]
    if isinstance(value, list):
        value = " | ".join(value)
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value
