"""What a reader must know before relying on a figure."""

from tugcast.physics.coefficients import AnyDepthTable, DepthTables
from tugcast.physics.default_coefficients import UFC_VALID_TO_MS, UfcCurrent
from tugcast.physics.ship import Ship
from tugcast.port.settings.port_file import MethodSettings
from tugcast.units import KNOT_MS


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
