"""A hindcast's figures by ship, by year and by wind band, as CSV."""

from pathlib import Path

from tugcast.hindcast.results import Band, Counts, Summary
from tugcast.publish.csv_files import write_csv

_SHIP = ("vessel", "basin")
_COUNTED = tuple(Counts.model_fields)
_YEARLY = tuple(name for name in _COUNTED if name != "no_data")


def write_tables(summary: Summary, folder: Path) -> None:
    """Write the hindcast's CSV files into `folder`."""

    def cells(counts: Counts | None, names: tuple[str, ...]) -> list[float | None]:
        """With no data, a zero would read as no hour lost."""
        known = counts and counts.with_data
        return [getattr(counts, n) if known or n == "no_data" else None for n in names]

    notice, hours = summary.notice, [f"{name}_h" for name in _COUNTED]
    per_year = [f"{name}_h_per_year" for name in _YEARLY]
    tried = ("drafts_m", "swings", "extra_tug_t", "assumptions", "notice")
    write_csv(
        folder / "ships.csv",
        [*_SHIP, "covered_share", *hours, *per_year, *tried],
        (
            [
                *(ship.vessel, ship.basin, ship.covered_share),
                *cells(ship.hours, _COUNTED),
                *cells(ship.per_year, _YEARLY),
                [f"{draft_m:g}" for draft_m in ship.drafts_m],
                *(ship.swings, summary.extra_tug_t, ship.assumptions + summary.assumptions, notice),
            ]
            for ship in summary.ships
        ),
    )
    write_csv(
        folder / "years.csv",
        [*_SHIP, "year", "covered_share", *hours, "notice"],
        (
            [ship.vessel, ship.basin, y.year, y.covered_share, *cells(y.hours, _COUNTED), notice]
            for ship in summary.ships
            for y in ship.years
        ),
    )
    write_csv(
        folder / "table.csv",
        [*_SHIP, "max_current_kn", *Band.model_fields, "notice"],
        (
            [ship.vessel, ship.basin, ship.max_current_kn, *(value for _, value in band), notice]
            for ship in summary.ships
            for band in ship.table
        ),
    )
