"""A run's record: its movements and alerts, and the version, settings and inputs that made it."""

import hashlib
import time
from collections.abc import Sequence
from pathlib import Path

from tugcast import __version__
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.opening import shown
from tugcast.metocean.reader import Location
from tugcast.planning.assessment.assess import listed_fields
from tugcast.planning.assessment.placed_check import unchecked
from tugcast.planning.assessment.port_plan import PortPlan
from tugcast.planning.assessment.savings import add_up
from tugcast.planning.duties.port_duties import listed_slot
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.advice import advice_basis
from tugcast.planning.needs.caveats import basis
from tugcast.planning.results import (
    AnemometerState,
    ForecastUsed,
    InputFile,
    Run,
    SkippedMovement,
    local_time,
)
from tugcast.planning.summary.alerts import (
    anemometer_alerts,
    forecast_warnings,
    plan_warnings,
    raise_alerts,
)
from tugcast.planning.summary.cautions import with_cautions
from tugcast.planning.summary.changes import compare_runs
from tugcast.port.loading import Port
from tugcast.units import HOUR_S

_MAY_HAVE_TUGS = ("no_swing", "cancelled", "no_date")
_SYNTHETIC = "Synthetic data: this port and its weather are invented. Order no tugs from it."


def record_run(
    port: Port,
    forecasts: Sequence[Forecast],
    horizon: Horizon,
    order: PortPlan,
    previous: Run | None,
    anemometers: Sequence[AnemometerState] = (),
) -> Run:
    """Put together the run that is published."""
    general, now = port.settings.port, local_time(horizon.at_s, port.zone)
    movements, skipped = [a.movement for a in order.assessments], skipped_movements(port, order)
    run = Run(
        tugcast_version=__version__,
        port=general.name,
        timezone=general.timezone,
        synthetic=general.synthetic,
        issued_at=now,
        created_at=local_time(time.time() // 1, port.zone),
        basis=f"{basis(port.settings.method)} {advice_basis(port.settings.order)}",
        warnings=[
            *([_SYNTHETIC] if general.synthetic else []),
            *port.warnings,
            *forecast_warnings(forecasts, horizon.at_s),
            *plan_warnings(movements, order.plan),
        ],
        alerts=[],
        movements=movements,
        skipped=skipped,
        berthings=order.berthings,
        plan=order.plan,
        guideline=add_up(movements, port.settings.fleet) if port.settings.guideline else None,
        previous_issued_at=previous and previous.issued_at,
        changes=compare_runs(previous, [*movements, *order.berthings], skipped, now)
        if previous
        else [],
        forecasts=_forecasts_used(port, forecasts, horizon.at_s),
        anemometers=list(anemometers),
        settings=port.settings.model_dump(mode="json"),
        inputs=_inputs(port, forecasts),
    )
    run = with_cautions(run)
    alerts = raise_alerts(port, forecasts, run, order.clashes)
    return run.model_copy(update={"alerts": alerts + anemometer_alerts(anemometers)})


def skipped_movements(port: Port, order: PortPlan | None = None) -> list[SkippedMovement]:
    """The port's movements that have no swing to work out.

    With the port's `order`, each has any tugs that are ordered for it, unless its berthing does.
    """
    berthings, found = {each.id for each in order.berthings} if order else (), []
    for each in port.skipped:
        listed, placed = each.listed, None
        if order and listed.placed and each.cause in _MAY_HAVE_TUGS and listed.id not in berthings:
            slot = listed_slot(listed, port, swings=False) if each.cause == "no_swing" else None
            placed = unchecked(listed, slot, order.roster)
        fields = listed_fields(listed, port.zone)
        found.append(SkippedMovement(**fields, cause=each.cause, placed=placed))
    return found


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
