"""A run's record: its movements and alerts, and the version, settings and inputs that made it."""

import hashlib
import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tugcast import __version__
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.opening import shown
from tugcast.metocean.reader import Location
from tugcast.planning.answer.placed import unchecked
from tugcast.planning.explain.alerts import (
    anemometer_alerts,
    forecast_warnings,
    plan_warnings,
    raise_alerts,
)
from tugcast.planning.explain.cautions import with_cautions
from tugcast.planning.explain.caveats import SYNTHETIC, advice_basis, basis, savings_basis
from tugcast.planning.explain.changes import compare_runs
from tugcast.planning.explain.in_turn import published_links
from tugcast.planning.listing import as_listed
from tugcast.planning.results import (
    AnemometerState,
    ForecastUsed,
    GuidelineTotals,
    InputFile,
    Movement,
    Run,
    Saving,
    SkippedMovement,
    local_time,
)
from tugcast.planning.state.plan import Plan, no_progress
from tugcast.planning.state.worked import Progress
from tugcast.port.loading import Port
from tugcast.port.settings.orders import FleetSettings
from tugcast.publish.record.fleet import record_fleet
from tugcast.publish.record.movement import (
    AssessedMovement,
    assess,
    placed_check,
)
from tugcast.units import HOUR_S

_MAY_HAVE_TUGS = ("no_swing", "cancelled", "no_date")


@dataclass(frozen=True, eq=False)
class AssessedPlan:
    """A plan with every movement's answer, by id."""

    plan: Plan
    movements: dict[str, AssessedMovement]


def assess_all(plan: Plan, progress: Progress = no_progress) -> AssessedPlan:
    """Assess every movement of a plan."""
    movements = {}
    for name in plan.movements:
        movements[name] = assess(plan, name)
        progress("Ordering tugs", len(movements), len(plan.movements))
    return AssessedPlan(plan, movements)


def record_run(
    assessed_plan: AssessedPlan, previous: Run | None, anemometers: Sequence[AnemometerState] = ()
) -> Run:
    """Put together the run that is published."""
    plan, assessed = assessed_plan.plan, assessed_plan.movements
    port, horizon, forecasts = plan.port, plan.horizon, list(plan.weather.forecasts.values())
    general, now = port.settings.port, local_time(horizon.at_s, port.zone)
    movements = [assessed[each.listed.id].movement for each in port.bookings]
    berthings = [assessed[each.listed.id].movement for each in port.berthings]
    skipped, fleet = _skipped(plan, assessed), record_fleet(plan, [*movements, *berthings])
    run = Run(
        tugcast_version=__version__,
        port=general.name,
        timezone=general.timezone,
        synthetic=general.synthetic,
        issued_at=now,
        created_at=local_time(time.time() // 1, port.zone),
        basis=f"{basis(port.settings.method)} {advice_basis(port.settings.order)}",
        warnings=[
            *([SYNTHETIC] if general.synthetic else []),
            *port.warnings,
            *forecast_warnings(forecasts, horizon.at_s),
            *plan_warnings([*movements, *berthings], fleet),
        ],
        alerts=[],
        movements=movements,
        skipped=skipped,
        berthings=berthings,
        plan=fleet,
        guideline=_guideline_totals([*movements, *berthings], port.settings.fleet)
        if port.settings.guideline
        else None,
        previous_issued_at=previous.issued_at if previous else None,
        changes=compare_runs(previous, [*movements, *berthings], skipped, fleet, now)
        if previous
        else [],
        forecasts=_forecasts_used(port, forecasts, horizon.at_s),
        anemometers=list(anemometers),
        in_turn=published_links(port.links),
        settings=port.settings.model_dump(mode="json"),
        inputs=_inputs(port, forecasts),
    )
    run = with_cautions(run)
    alerts = raise_alerts(plan, run)
    return run.model_copy(update={"alerts": alerts + anemometer_alerts(anemometers)})


def with_answers(run: Run, plan: Plan, answered: Iterable[Movement]) -> Run:
    """Give a run as a changed plan would have it, though only some movements are `answered` anew.

    The others stand in as they were, for the cautions that concern two movements.
    """
    movements = {each.id: each for each in run.all_movements if each.id in plan.movements}
    movements |= {each.id: each for each in answered}
    update = {
        "movements": [each for each in movements.values() if each.swings],
        "berthings": [each for each in movements.values() if not each.swings],
        "plan": record_fleet(plan, movements.values()),
        "in_turn": published_links(plan.port.links),
    }
    now = local_time(plan.horizon.at_s, plan.port.zone)
    return with_cautions(run.model_copy(update=update), now)


def _skipped(plan: Plan, assessed: Collection[str]) -> list[SkippedMovement]:
    """List the movements that have no swing. Each that is not `assessed` shows its placed order."""
    found = []
    for each in plan.port.skipped:
        listed, placed = each.listed, None
        if each.cause in _MAY_HAVE_TUGS and listed.id not in assessed:
            placed = placed_check(unchecked(listed.placed, None, plan.roster), plan.roster)
        fields = dict(as_listed(listed, plan.port.zone))
        found.append(SkippedMovement(**fields, cause=each.cause, placed=placed))
    return found


def _guideline_totals(movements: Sequence[Movement], settings: FleetSettings) -> GuidelineTotals:
    compared = [(movement, movement.guideline) for movement in movements if movement.guideline]
    savings = [guideline.saved for _, guideline in compared if guideline.saved]
    costs = [saved.cost for saved in savings]
    return GuidelineTotals(
        movements=len(savings),
        ordered_tugs=sum(each.tug_count or 0 for each, guideline in compared if guideline.saved),
        guideline_tugs=sum(
            guideline.tug_count or 0 for _, guideline in compared if guideline.saved
        ),
        saved=Saving(
            tugs=sum(saved.tugs for saved in savings),
            cost=None if None in costs or not costs else sum(filter(None, costs)),
            fuel_kg=sum(saved.fuel_kg for saved in savings),
            co2_kg=sum(saved.co2_kg for saved in savings),
        ),
        too_few=[movement.id for movement, guideline in compared if guideline.too_few],
        basis=savings_basis(settings),
    )


def _forecasts_used(port: Port, forecasts: Sequence[Forecast], at_s: float) -> list[ForecastUsed]:
    used = (
        ForecastUsed(
            name=series.source.name,
            quantity=series.quantity,
            issued_at=local_time(series.issued_s, port.zone) if series.ages else None,
            age_h=round((at_s - series.issued_s) / HOUR_S, 1) if series.ages else None,
            credit=series.source.credit,
            overdue_at=local_time(series.issued_s + HOUR_S * series.source.overdue_h, port.zone)
            if series.ages
            else None,
        )
        for forecast in forecasts
        for series in forecast.series
    )
    return list(dict.fromkeys(used))


def _inputs(port: Port, forecasts: Sequence[Forecast]) -> list[InputFile]:
    def name(path: Location) -> str:
        if not isinstance(path, Path):
            return shown(path)
        folder = port.path.parent
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()

    by_path: dict[Location, str] = {}
    for loaded in (loaded for forecast in forecasts for loaded in forecast.sources):
        for path, checksum in loaded.checksums.items():
            by_path[path] = hashlib.sha256((by_path.get(path, "") + checksum).encode()).hexdigest()
    return [
        *(InputFile(path=name(file.path), sha256=file.sha256, of="file") for file in port.files),
        *(
            InputFile(path=name(p), sha256=sha256, of="values_read")
            for p, sha256 in by_path.items()
        ),
    ]
