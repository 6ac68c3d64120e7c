"""From counted hours to the answers."""

import calendar
import math

import numpy as np

from tugcast import __version__
from tugcast.arrays import Floats, Ints
from tugcast.hindcast.archive import Archive
from tugcast.hindcast.hours import State
from tugcast.hindcast.period import Period
from tugcast.hindcast.results import Counts, FleetTug, ShipAnswer, Summary, Year
from tugcast.hindcast.setup import HindcastSetup
from tugcast.hindcast.supported_table import supported
from tugcast.hindcast.tally import CANNOT, COUNTS, Tally
from tugcast.planning.explain.caveats import basis

_MONTH_H = 24 * np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Two weeks hold a spring and a neap tide.
_LEAST_PER_MONTH_H = 14 * 24
_UNDERSTATED = (
    "Reanalysis winds such as ERA5 are averages over tens of kilometres, and understate a "
    "harbour's gusts, squalls and strongest winds. On such data the real hours lost, and the tugs "
    "needed, are likely to be higher: compare with the port's own anemometer."
)
_ALONE = (
    "Each ship has the whole fleet to itself: other movements, breakdowns, waves and visibility "
    "are not counted."
)


def summarise(
    setup: HindcastSetup, period: Period, archive: Archive, tally: Tally, sha256: str
) -> Summary:
    """The hindcast's answer, from the hours that were counted."""
    settings = setup.port.settings
    no_gusts = (
        f"Some or all of the wind has no gusts, so they are estimated as "
        f"{settings.method.gust_factor:g} x the mean."
    )
    problems = [*setup.problems, *archive.problems, *tally.problems]
    return Summary(
        tugcast_version=__version__,
        port=settings.port.name,
        synthetic=settings.port.synthetic,
        start=period.start,
        end=period.end,
        hours=period.hours,
        basis=basis(settings.method),
        caveats=[_UNDERSTATED, _ALONE] if tally.has_gusts else [_UNDERSTATED, no_gusts, _ALONE],
        credits=list(dict.fromkeys(entry.credit for entry in settings.forecast if entry.credit)),
        tugs=[
            FleetTug(name=t.name, bollard_pull_t=t.pull_t, working_hours=t.listed.working_hours)
            for t in setup.tugs
        ],
        extra_tug_t=setup.extra_tug_t,
        has_guideline=bool(settings.guideline),
        ships=[_ship(setup, number, period, tally) for number in range(len(setup.ship_swings))],
        sources=archive.extents(),
        gaps=tally.gaps,
        assumptions=setup.notes,
        warnings=setup.port.warnings,
        problems=list(dict.fromkeys(problems)),
        settings=settings.model_dump(mode="json"),
        inputs_sha256=sha256,
    )


def _ship(setup: HindcastSetup, number: int, period: Period, tally: Tally) -> ShipAnswer:
    ship_swing, by_month = setup.ship_swings[number], tally.by_month[:, number]
    vessel, hours = ship_swing.vessel, _counts(by_month.sum(axis=0))
    months = [_counts(month) for month in by_month]
    limit_kn, table = supported(
        tally.band_hours[number], tally.band_beyond_fleet[number], tally.band_tugs[number]
    )
    texts = [
        text
        for swing in ship_swing.swings
        for text in (*swing.assumptions, *(t for case in swing.cases for t in case.assumptions))
    ]
    if "default" in ship_swing.origins:
        texts.append(
            "No rule or booking gives its swing, so the worst of half turns from north, east, "
            "south and west is taken."
        )
    if vessel.bollard_swl_t and vessel.bollard_swl_t < max(setup.tugs[0].pull_t, setup.extra_tug_t):
        texts.append(
            f"No tug counts for more than the bollards' safe load of {vessel.bollard_swl_t:g} t."
        )
    years = {year: _counts(counts[number]) for year, counts in sorted(tally.by_year.items())}
    return ShipAnswer(
        vessel=ship_swing.name,
        type=vessel.type,
        loa_m=vessel.loa_m,
        basin=ship_swing.basin.id,
        basin_name=ship_swing.basin.name or ship_swing.basin.id,
        drafts_m=ship_swing.drafts_m,
        bow_thruster=all(c.ship.fore.thruster_n > 0 for s in ship_swing.swings for c in s.cases),
        swings=ship_swing.turns,
        swings_from=ship_swing.origins,
        covered_share=_share(hours.with_data, period.hours),
        hours=hours,
        per_year=_per_year(by_month),
        years=[
            Year(
                year=year,
                covered_share=_share(counts.with_data, 24 * (365 + calendar.isleap(year))),
                hours=counts,
            )
            for year, counts in years.items()
        ],
        cannot_swing_share_by_month=[
            round(each.cannot_swing / each.with_data, 5) if each.with_data else None
            for each in months
        ],
        max_current_kn=limit_kn,
        table=table,
        assumptions=list(dict.fromkeys([*texts, *tally.assumptions(number)])),
    )


def _share(part: float, whole: int) -> float:
    """`part` over `whole`, rounded down so that 1 means every hour."""
    return math.floor(10_000 * part / whole) / 10_000


def _per_year(by_month: Ints) -> Counts | None:
    """Hours a year, or None if a calendar month has too little data.

    Each month counts at its own rate, so that a missing winter is not filled with summers.
    """
    with_data_h = by_month[:, : State.NO_DATA].sum(axis=1)
    if with_data_h.min() < _LEAST_PER_MONTH_H:
        return None
    scaled: Floats = (by_month * (_MONTH_H / with_data_h)[:, None]).sum(axis=0)
    scaled[State.NO_DATA] = 0
    return _counts(scaled.round(2))


def _counts(values: Ints | Floats) -> Counts:
    named = dict(zip(COUNTS, values.tolist(), strict=True))
    return Counts(**named, cannot_swing=round(sum(named[cause] for cause in CANNOT), 2))
