"""What a reader must know before relying on a figure."""

from collections.abc import Sequence

from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.physics.coefficients import AnyDepthTable, DepthTables
from tugcast.physics.default_coefficients import UFC_VALID_TO_MS, UfcCurrent
from tugcast.physics.ship import Ship
from tugcast.planning.fleet.tugs import PULL_DOUBT, FleetTug
from tugcast.port.settings.orders import FleetSettings, OrderSettings
from tugcast.port.settings.port_file import Basin, MethodSettings
from tugcast.units import KNOT_MS

SYNTHETIC = "Synthetic data: this port and its weather are invented. Order no tugs from it."


def basis(method: MethodSettings) -> str:
    """The method, gust factor and margin behind every figure, in words."""
    drag = (
        "The published method leaves out the drag of the turning hull."
        if method.name == "published"
        else "The drag of the turning hull is included, unchecked against rotation tests."
    )
    return (
        f"Loads are for a gust of {method.gust_factor:g} x the mean wind "
        f"({method.gust_factor**2:.2f} x the force), or {method.forecast_gust_factor:g} x a "
        f"forecast gust if higher. Required pull includes a {method.safety_margin:.0%} margin. "
        + drag
    )


def model_limits(ship: Ship, current_ms: float, depth_m: float, when: str) -> list[str]:
    """Sentences for where the current or the depth takes the coefficients out of their range."""
    table = ship.current_table
    if isinstance(table, UfcCurrent) and current_ms > UFC_VALID_TO_MS:
        return [
            f"The current reaches {current_ms / KNOT_MS:.1f} kn {when}, above the "
            f"{UFC_VALID_TO_MS / KNOT_MS:.1f} kn to which the default coefficients hold."
        ]
    if isinstance(table, DepthTables) and depth_m < table.depth_ratios[0] * ship.hull.draft_m:
        return [
            f"Depth/draft falls below the current table's {table.depth_ratios[0]:g} {when}: "
            "its coefficients are scaled up as an estimate."
        ]
    if isinstance(table, AnyDepthTable):
        return ["The given current table is used as it is, whatever the depth."]
    return []


def advice_basis(order: OrderSettings) -> str:
    """Say what the tugs are ordered for."""
    if order.cover == "forecast":
        return "Tugs are ordered for the forecast alone, with no allowance for its error."
    return (
        f"Tugs are ordered for the advised pull, which also covers a calm, the wind turned "
        f"{order.marginal_wind_deg:g} deg, and gusts of the mean wind plus {order.allowance_kn:g} "
        f"kn, with {order.allowance_kn_per_day:g} kn more for each day ahead past the first."
    )


def savings_basis(settings: FleetSettings) -> str:
    """Say how the savings against the guideline are estimated."""
    return (
        f"Savings are estimates: net of the extra tugs where the guideline gives fewer, for "
        f"tugs that were free to sail, from berth to berth at {settings.engine_load:.0%} of "
        "engine power."
    )


def basin_assumptions(basin: Basin, forecast: Forecast) -> list[str]:
    """Say what is assumed of a basin's current and level."""
    texts = ["The basin is set to still water: no current is counted."] if basin.still_water else []
    levels = [s.series[Quantity.LEVEL] for s in forecast.sources if Quantity.LEVEL in s.series]
    if not forecast.provides(Quantity.LEVEL):
        texts.append("No water level is forecast: the depth is the charted depth, with no tide.")
    elif basin.mean_sea_level_m is None and not all(s.above_chart_datum for s in levels):
        texts.append("The basin has no mean_sea_level_m: mean sea level is taken as chart datum.")
    return texts


def estimated_pulls(tugs: Sequence[FleetTug]) -> list[str]:
    """Say which tugs have their pull estimated from their power."""
    return [
        f"The pull of {tug.name} is estimated at {tug.pull_t:g} t, from its "
        f"{tug.power_kw:,.0f} kW less {PULL_DOUBT:.0%}."
        for tug in tugs
        if tug.pull_is_estimate
    ]
