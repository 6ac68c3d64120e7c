"""From the numbers in a file to SI vectors that point where the flow goes, by true north."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tugcast.arrays import Flags, Floats, Vectors
from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.numbers import split_scale
from tugcast.metocean.formats import datums, names
from tugcast.metocean.formats.recognition import Found, Item, distance_from_10_m, role
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_factor, si_factor
from tugcast.metocean.grids.cutting import Cut
from tugcast.metocean.hints import Doubt, Hints, contradiction
from tugcast.metocean.joining import combine
from tugcast.metocean.reader import Part, Patch, Quantity

# Open sea. A rougher surface would give less wind at 10 m from a level above it.
_ROUGHNESS_M = 0.0002
_HEIGHTS_M = (2.0, 200.0)
_HARMLESS_TURN_DEG = 2.0
# Undeclared fill, which scaling from cm or knots would bring into the range of real values.
_FILLS = (999.0, 999.9, 9999.0, 9999.9, 99999.0, 32767.0, 32768.0)


def make_patch(
    quantity: Quantity,
    found: Found,
    numbers: dict[Part, Floats],
    cut: Cut,
    times_s: Floats,
    span_s: tuple[float, float],
    hints: Hints,
    usual_datum: str = datums.MEAN_SEA_LEVEL,
) -> Patch:
    """A patch in SI, by true north, from the variables that were found for a quantity.

    `numbers` are as the file has them, shaped (member, time, layer, node).
    """
    reading = _Reading(quantity, cut, hints)
    halves = {part: reading.convert(part, found[part], numbers[part]) for part in found}
    part, values = combine(quantity, halves)
    above_chart_datum = quantity is Quantity.LEVEL and reading.is_above_chart_datum(
        found[part], usual_datum
    )
    return Patch(
        grid=cut.grid,
        times_s=times_s,
        values=values,
        span_s=span_s,
        variables=tuple(dict.fromkeys(item.name for item in found.values())),
        part=part,
        member_ids=tuple(range(len(values))),
        rank=_rank(quantity, next(iter(found.values()))),
        above_chart_datum=above_chart_datum,
        recognised=tuple(dict.fromkeys([cut.kind, *reading.recognised])),
        assumptions=tuple(dict.fromkeys([*cut.assumptions, *reading.assumptions])),
        warnings=tuple(dict.fromkeys(reading.warnings)),
        settings=tuple(reading.settings),
    )


def is_fill(numbers: Floats) -> Flags:
    """Which numbers are the usual marks for a missing value."""
    return np.isin(np.round(np.abs(numbers), 2), _FILLS)


def to_10_m(height_m: float) -> float:
    """The factor that brings a wind speed from this height to 10 m, by the logarithmic profile."""
    return math.log(10 / _ROUGHNESS_M) / math.log(height_m / _ROUGHNESS_M)


def _rank(quantity: Quantity, item: Item) -> float:
    if quantity in (Quantity.WIND, Quantity.GUST):
        return round(distance_from_10_m(item.height_m), 2) if quantity is Quantity.WIND else 0.0
    return float(names.plain(item.name) not in names.WITH_THE_TIDE)


def noting(
    patch: Patch,
    *,
    recognised: str = "",
    assumed: str = "",
    warning: str = "",
    settings: Sequence[str] = (),
) -> Patch:
    """The patch with more notes on how it was read. An empty note is left out."""
    return replace(
        patch,
        recognised=(*patch.recognised, *filter(None, [recognised])),
        assumptions=(*patch.assumptions, *filter(None, [assumed])),
        warnings=(*patch.warnings, *filter(None, [warning])),
        settings=(*patch.settings, *settings),
    )


def missing_while_others_are_not(values: Vectors) -> Flags:
    """The nodes that dry, in a model that marks them as missing. A wholly blank step is damage."""
    missing = np.asarray(np.isnan(values).all(axis=2))
    return np.asarray((missing & ~missing.all(axis=-1, keepdims=True)).any(axis=(0, 1)))


class _Reading:
    def __init__(self, quantity: Quantity, cut: Cut, hints: Hints) -> None:
        self._quantity, self._cut, self._hints = quantity, cut, hints
        self.recognised: list[str] = []
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.settings: list[str] = []

    def _setting(self, key: str, setting: object, stated: object, *, differs: bool) -> None:
        """Note that a setting applies here, and warn if it is set against the file's own word."""
        self.settings.append(key)
        if setting is not None and stated and differs:
            self.warnings.append(contradiction(key, setting, stated))

    def convert(self, part: Part, item: Item, numbers: Floats) -> Vectors:
        numbers = np.where(is_fill(numbers), np.nan, numbers)
        # Infinity would turn into NaN in a product, and pass for a gap.
        numbers = np.clip(numbers, -1e30, 1e30)
        self.settings.append(f"variables.{role(self._quantity, part)}")
        if self._quantity is Quantity.CURRENT and names.is_at_the_bed(item.words):
            self.warnings.append(f"'{item.name}' is the current at the bed, which understates it")
        if part is Part.DIRECTION:
            return self._direction(item, numbers)
        numbers = numbers * self._si_factor(item) * self._to_10_m(item)
        if part is Part.SPEED:
            numbers = np.where(numbers < 0, np.nan, numbers)
        if part in (Part.U, Part.V):
            return np.asarray(numbers * (1j if part is Part.V else 1) * self._x_axis(item))
        return numbers.astype(np.complex128)

    def is_above_chart_datum(self, item: Item, usual: str) -> bool:
        datum = datums.datum_in(item.words) or datums.datum_in(item.title)
        setting, offset_m = self._hints.level_datum, self._hints.level_offset_m
        stated = datum and f"that it is above {datums.WORDS[datum]}"
        self._setting("level_datum", setting, stated, differs=setting != datum)
        moved = datum == datums.CHART and bool(offset_m)
        self._setting("level_offset_m", offset_m, stated, differs=moved)
        if setting or offset_m is not None:
            return setting != datums.MEAN_SEA_LEVEL
        if datum == datums.OTHER:
            raise InputError(
                f"'{item.name}' is measured from a datum of its own. Set level_offset_m to that "
                "datum's height above chart datum."
            )
        words = datums.WORDS[datum or usual]
        if datum:
            self.recognised.append(f"above {words}")
        else:
            self.assumptions.append(f"its datum is taken as {words} (see level_datum)")
        return (datum or usual) == datums.CHART

    def _si_factor(self, item: Item) -> float:
        quantity = self._quantity
        if item.units.lower() in ("bft", "beaufort"):
            raise InputError(
                f"'{item.name}' is in unknown units, '{item.units}': forces on the Beaufort scale "
                "are not speeds. Export it in knots or m/s."
            )
        if quantity is Quantity.LEVEL:
            units, factor = self._units(item, quantity, LENGTH, ("m", "ft"))
        else:
            usual = self._hints.units.get(Quantity.WIND, "") if quantity is Quantity.GUST else ""
            units, factor = self._units(item, quantity, SPEED, ("m/s", "kn"), usual)
        self.recognised.append(f"in {units}")
        return factor

    def _units(
        self, item: Item, key: str, known: dict[str, float], like: Sequence[str], usual: str = ""
    ) -> tuple[str, float]:
        """The units that hold, and their factor to SI. `like` are some to suggest."""
        setting, (_, plain) = self._hints.units.get(key), split_scale(item.units)
        # "deg" does not deny that a file is in tens of degrees. "1 deg" would.
        agrees = setting and si_factor(setting, known) == (si_factor(plain, known) or np.nan)
        units = item.units if agrees and plain != item.units else setting or item.units or usual
        factor, own_factor = scaled_factor(units, known), scaled_factor(item.units, known)
        may_be_scaled = own_factor is None and bool(re.search("10|0[.,]0*1", item.units))
        if factor is None and not units:
            remedy = f'Set units.{key}, like "{like[0]}" or "{like[1]}".'
            raise UnsaidError(f"'{item.name}' has no units.", remedy)
        if factor is None or (may_be_scaled and si_factor(units, known)):
            raise UnsaidError(
                f"'{item.name}' is in unknown units, '{units if factor is None else item.units}'.",
                f"Set units.{key} to what a value of 1 stands for, as a number and a unit such as "
                f"{like[0]} or {like[1]}.",
            )
        self._setting(f"units.{key}", setting, item.units, differs=own_factor not in (None, factor))
        return units, factor

    def _to_10_m(self, item: Item) -> float:
        if self._quantity is not Quantity.WIND:
            return 1.0
        height_m = self._hints.wind_height_m or item.height_m
        stated = item.height_m and item.height_m > 0 and f"{item.height_m:g} m"
        differs = height_m != item.height_m
        self._setting("wind_height_m", self._hints.wind_height_m, stated, differs=differs)
        if height_m is None:
            self.assumptions.append("the file gives no height, so it is taken as 10 m")
            return 1.0
        if not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
            raise InputError(
                f"'{item.name}' has no level between {_HEIGHTS_M[0]:g} and {_HEIGHTS_M[1]:g} m "
                "above the surface. Export the 10 m wind, or set wind_height_m."
            )
        self.recognised.append(f"at {height_m:g} m")
        factor = to_10_m(height_m)
        if height_m != 10:
            self.assumptions.append(f"estimated at 10 m as {factor:.2f} x that at {height_m:g} m")
        return factor

    def _x_axis(self, item: Item) -> Vectors | complex:
        if self._quantity is Quantity.GUST:
            return 1
        turn_deg = np.degrees(np.angle(self._cut.x_axis[np.abs(self._cut.grid.nodes_m).argmin()]))
        relative = item.grid_relative
        if self._hints.relative_to:
            relative = self._hints.relative_to == "grid"
        stated = {True: "that it follows the grid", False: "east and north", None: ""}
        self._setting(
            "relative_to",
            self._hints.relative_to,
            stated[item.grid_relative],
            differs=relative != item.grid_relative and abs(turn_deg) > _HARMLESS_TURN_DEG,
        )
        if relative is not False and np.isnan(turn_deg):
            raise InputError(
                f"'{item.name}' may follow a grid whose orientation is not in the file. Export "
                'more of the grid, or set relative_to = "true_north" if it does not.'
            )
        if relative is None and not abs(turn_deg) <= _HARMLESS_TURN_DEG:
            raise InputError(
                f"its grid is turned {turn_deg:.0f} degrees here, and it does not say whether "
                f'\'{item.name}\' follows the grid. Set relative_to to "grid" or "true_north".'
            )
        if not relative or abs(turn_deg) < 1e-6:
            self.recognised.append("as east and north")
            return self._cut.x_axis if relative else 1
        self.recognised.append(f"along the grid, turned {turn_deg:z.0f} deg to true north")
        return self._cut.x_axis

    def _direction(self, item: Item, numbers: Floats) -> Vectors:
        _, factor = self._units(item, "direction", ANGLE, ("deg", "rad"), "deg")
        is_wind = self._quantity is Quantity.WIND
        key = role(self._quantity, Part.DIRECTION)
        setting = self._hints.wind_direction if is_wind else self._hints.current_direction
        flow = setting or item.flow
        self._setting(key, setting, item.flow and f'"{item.flow}"', differs=flow != item.flow)
        self.settings.append("relative_to")
        if flow is None:
            flow = "from" if is_wind else "to"
            way = "comes from" if is_wind else "goes to"
            self.assumptions.append(f"its direction is taken as where it {way} (see {key})")
        self.recognised.append(f"as speed and direction {flow}")
        bearing = numbers * factor
        bearing = np.where(np.abs(bearing) <= 2 * np.pi + 0.01, bearing, np.nan)
        bearing += math.radians(self._variation_deg(item))
        north = 1j * (self._cut.x_axis if self._hints.relative_to == "grid" else 1)
        towards = north * (np.cos(bearing) - 1j * np.sin(bearing))
        return np.asarray(-towards if flow == "from" else towards)

    def _variation_deg(self, item: Item) -> float:
        """What to add to a direction to make it true."""
        stated = item.variation_deg
        if stated is None and not names.is_magnetic(f"{item.name} {item.description} {item.units}"):
            return 0.0
        key, setting = "magnetic_variation_deg", self._hints.magnetic_variation_deg
        stated = None if stated is None or math.isnan(stated) else stated
        self._setting(key, setting, stated, differs=abs((setting or 0) - (stated or 0)) > 1)
        variation_deg = stated if setting is None else setting
        if variation_deg is None:
            doubt = f"'{item.name}' is magnetic, and is taken as true. Set {key}, east positive"
            self.warnings.append(Doubt(doubt))
            return 0.0
        self.recognised.append(f"magnetic, turned {variation_deg:+g} deg to true north")
        return variation_deg
