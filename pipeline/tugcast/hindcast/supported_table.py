"""The table by ship and wind that the hours support, and its [[guideline]] rows."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from tugcast.arrays import Ints
from tugcast.hindcast.results import Band, ShipAnswer, Summary
from tugcast.hindcast.tally import CURRENT_BANDS_KN, WIND_BANDS_KN

THIN_BELOW_H = 100


def supported(hours: Ints, beyond: Ints, tugs: Ints) -> tuple[float | None, list[Band]]:
    """The current up to which a ship's table holds, and its bands of wind.

    The arguments are counts shaped (wind band, current band).
    """

    def up_to(stop: int) -> list[Band]:
        part = np.s_[:, :stop]
        return _bands(hours[part].sum(axis=1), beyond[part].sum(axis=1), tugs[part].max(axis=1))

    def allowed_h(bands: list[Band]) -> int:
        return sum(band.hours for band in bands if band.swings and not band.thin)

    # Where the stream is what stops it, a table that leaves out the strongest allows more hours.
    limited = [(kn, up_to(stop)) for stop, kn in enumerate(CURRENT_BANDS_KN, start=1)]
    return max([(None, up_to(hours.shape[1])), *limited], key=lambda pair: allowed_h(pair[1]))


def _bands(hours: Ints, beyond: Ints, tugs: Ints) -> list[Band]:
    """The tugs for each band of wind.

    They are never too few: one hour beyond the fleet bans a band, and all above it.

    More wind never gets fewer tugs, whatever the sample happened to hold.
    """
    banned = np.logical_or.accumulate(beyond > 0)
    most = np.maximum.accumulate(tugs)
    return [
        Band(
            max_wind_kn=limit_kn,
            hours=hours[n],
            beyond_fleet_hours=beyond[n],
            swings=not banned[n],
            tugs=None if banned[n] or not hours[n] else most[n],
            thin=bool(hours[n] < THIN_BELOW_H),
        )
        for n, limit_kn in enumerate((*WIND_BANDS_KN, None))
    ]


def guideline_toml(summary: Summary) -> str:
    """The supported tables as [[guideline]] rows, to paste into a port file."""
    pulls = ", ".join(f"{tug.bollard_pull_t:g}" for tug in summary.tugs)
    heading = (
        f"Rows that a hindcast supports for {summary.port}. {summary.notice} Counts are of the "
        f"strongest tugs first ({pulls} t). The first row that fits applies, so put these above "
        "the port's own, which other ships and drafts fall to. A row marked THIN rests on under "
        f"{THIN_BELOW_H} hours and is commented out: its winds fall to the next row, which is no "
        "laxer."
    )
    lines = _comment(heading)

    def key(ship: ShipAnswer) -> tuple[float, str]:
        return -ship.loa_m, ship.basin

    # A row cannot name a ship, so those of one length share the strictest of their figures.
    for _, alike in groupby(sorted(summary.ships, key=key), key):
        lines += _rows(list(alike))
    return "\n".join([*lines, ""])


def _rows(ships: Sequence[ShipAnswer]) -> Iterator[str]:
    first = ships[0]
    names = "; ".join(
        f"{ship.vessel} at {' to '.join(f'{m:g}' for m in ship.drafts_m)} m draft" for ship in ships
    )
    yield ""
    yield from _comment(f"{names}, in {first.basin}.")
    if not any(band.hours for ship in ships for band in ship.table):
        yield "# No rows: there was no hour with data in which it fitted the basin and floated."
        return
    types = sorted({ship.type or "" for ship in ships})
    drafts_m = [draft_m for ship in ships for draft_m in ship.drafts_m]
    keys = ["[[guideline]]"]
    if all(types):
        keys.append(f"type = {json.dumps(types)}")
    keys += [
        f"basin = {json.dumps(first.basin, ensure_ascii=False)}",
        f"min_loa_m = {first.loa_m}",
        f"max_loa_m = {first.loa_m}",
        f"min_draft_m = {min(drafts_m)}",
        f"max_draft_m = {max(drafts_m)}",
    ]
    if all(ship.bow_thruster for ship in ships):
        keys.append("bow_thruster = true")
    current_kn = min(filter(None, (ship.max_current_kn for ship in ships)), default=None)
    rows: list[tuple[int, bool, int | None, int]] = []
    for bands in zip(*(ship.table for ship in ships), strict=True):
        counts = [band.tugs for band in bands if band.tugs is not None]
        # The last band has no upper limit, and no sample can speak for every wind above it.
        if len(counts) < len(bands) or bands[0].max_wind_kn is None:
            continue
        tugs, thin = max(counts), any(band.thin for band in bands)
        hours = min(band.hours for band in bands)
        if rows and rows[-1][:2] == (tugs, thin):
            hours += rows.pop()[3]
        rows.append((tugs, thin, bands[0].max_wind_kn, hours))
    for tugs, thin, wind_kn, hours in rows:
        lines = [*keys, f"max_wind_kn = {wind_kn}"]
        if current_kn:
            lines.append(f"max_current_kn = {current_kn}")
        lines.append(f"tugs = {tugs}")
        if thin:
            yield f"# THIN: from {hours:,} hours"
            yield from (f"# {line}" for line in lines)
        else:
            yield f"# from {hours:,} hours"
            yield from lines
        yield ""
    yield "# Otherwise it is beyond the fleet, or there are too few hours to say."
    yield from (*keys, "swings = false")


def _comment(text: str) -> list[str]:
    """The text as lines of TOML comment, which a line break in a name cannot end."""
    plain = "".join(each if each.isprintable() else " " for each in text)
    return textwrap.wrap(plain, 100, initial_indent="# ", subsequent_indent="# ")
