"""A port's track record from two files: its past forecasts, and the wind then measured."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from tugcast.errors import InputError
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.conversion import to_10_m
from tugcast.metocean.hints import Hints
from tugcast.metocean.measured.log_file import readings_in
from tugcast.planning.anemometers import files_of, hints_of
from tugcast.port.loading import PortFiles, read_port_files
from tugcast.track_record.past_forecasts import forecasts_in, reading_notes
from tugcast.track_record.results import DEFAULT_TARGET_SHARE, TARGET_SHARES, TrackRecord
from tugcast.track_record.two_files import read_both

if TYPE_CHECKING:
    from tugcast.track_record.pairs import Pairs


def verify_forecasts(
    port_file: str | PathLike[str],
    forecasts: str | PathLike[str],
    observed: str | PathLike[str],
    *,
    first_day: date | None = None,
    last_day: date | None = None,
    target_share: float = DEFAULT_TARGET_SHARE,
    settings: Sequence[str] = (),
) -> TrackRecord:
    """The record that `tugcast.verify` describes."""
    from tugcast.track_record.scoring import Scorer  # with pandas, which is slow to load

    low, high = TARGET_SHARES
    if not low <= target_share <= high:
        raise InputError(f"target_share is {target_share:g}. Give a share from {low} to {high}.")
    files = read_port_files(Path(port_file))
    pairs = _pairs(files, Path(forecasts), Path(observed), settings).within(first_day, last_day)
    return Scorer(files, files.join(datetime.now(UTC)), pairs).record(target_share)


def _pairs(files: PortFiles, forecasts: Path, observed: Path, settings: Sequence[str]) -> "Pairs":
    from tugcast.track_record.pairs import Pairs, pair_up

    hints, whose = _how_to_read(files, observed)
    forecast_rows, rows = read_both(forecasts, observed, hints, settings)
    past, said = forecasts_in(forecasts, forecast_rows)
    if not past.times_s.size:
        raise InputError(f"{said[-1]} No forecast is left. Check its columns.")
    pairs = pair_up(past, readings_in(rows), to_10_m(rows.height_m or 10), observed.name)
    if pairs.table.empty:
        spans = ", and ".join(
            f"{path} from {utc_text(times_s.min())} to {utc_text(times_s.max())}"
            for path, times_s in ((forecasts, past.times_s), (observed, rows.times_s))
        )
        why = " ".join([f"The files run: {spans}.", *pairs.assumptions])
        raise InputError(f"No forecast has a usable reading at its time. {why} Check both files.")
    return Pairs(pairs.table, [*said, *whose, *reading_notes(observed, rows), *pairs.assumptions])


def _how_to_read(files: PortFiles, observed: Path) -> tuple[Hints, list[str]]:
    """The settings of the anemometer whose file it is, or else of the port's only one."""
    entries = files.settings.anemometer
    named = [e for e in entries if observed.resolve() in map(Path.resolve, files_of(files.path, e))]
    if not named and (len(entries) != 1 or files.settings.port.synthetic):
        return Hints(port_timezone=files.settings.port.timezone), []
    entry = (named or entries)[0]
    return hints_of(entry, files.settings), [
        f"{observed.name} is read with the settings of {entry.name}."
    ]
