"""Which of a file's variables hold a quantity."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from tugcast.errors import InputError, UnsaidError, did_you_mean
from tugcast.metocean.formats import names
from tugcast.metocean.formats.units import SPEED, scaled_factor
from tugcast.metocean.hints import Hints
from tugcast.metocean.joining import OTHER_HALF
from tugcast.metocean.reader import Part, Quantity

_GUST = re.compile(r"(?<!au)gust|^fg10|10fg")
_NOT_GUST = re.compile(r"dir|factor|prob|spread|statistic|flag|_qc|index|^time|_time(_|$)")
EXPORT_SURFACE = "Export the layers from the surface down, or the depth-averaged current."


@dataclass(frozen=True)
class Item:
    """A variable as its file describes it, with None and '' for what is left unsaid.

    `height_m` is NaN on a level that is no height, such as a pressure level. `flow` is 'from' or
    'to' for a direction.
    """

    name: str
    units: str = ""
    standard_name: str = ""
    height_m: float | None = None
    grid_relative: bool | None = None
    flow: str | None = None
    # What to match against known names, where the name also holds units.
    alias: str = ""
    # Whatever else the file says of it, in words.
    description: str = ""
    # What the file says of all its variables at once, as in a table's title rows.
    title: str = ""
    # For a direction that is magnetic: the variation, east positive, or NaN if that is unsaid.
    variation_deg: float | None = None

    @property
    def words(self) -> str:
        """All that is said of this variable alone."""
        return f"{self.standard_name} {self.name} {self.description}"


Found = dict[Part, Item]


def role(quantity: Quantity, part: Part) -> str:
    """The key of `variables` that names this part."""
    return quantity.value if part is Part.WHOLE else f"{quantity}_{part}"


def distance_from_10_m(height_m: float | None) -> float:
    """How far a wind's level is from 10 m, for ranking. A stated 10 m beats an unstated height."""
    if height_m is None:
        return 1e-6
    return abs(math.log(height_m / 10)) if height_m > 0 else math.inf


def recognise(items: Sequence[Item], quantity: Quantity, hints: Hints) -> Found:
    """The variables that hold a quantity: both halves of a vector, else one, else none."""
    named = {part: hints.variables.get(role(quantity, part)) for part in Part}
    if any(named.values()):
        return _named(items, {part: name for part, name in named.items() if name})

    at_the_bed = [i for i in items if quantity is Quantity.CURRENT and names.is_at_the_bed(i.words)]
    items = [item for item in items if item not in at_the_bed]
    options, halves = [], []
    for spelling, groups, preferred in _matches(items, quantity):
        if len(groups) == len(spelling):
            options.append(groups)
        elif preferred and not options:
            # Falling back to a less complete field (uo for utotal) would hide the damage.
            options.append(groups)
        else:
            halves.append(groups)
    if quantity is Quantity.WIND:
        options.sort(key=lambda groups: max(_rank(group[0]) for group in groups.values()))
    best = next(iter(options + halves), {})
    if not best and any(_matches(at_the_bed, quantity)):
        raise InputError(f"its only current is at the bed, far below the draft. {EXPORT_SURFACE}")
    if quantity is Quantity.GUST and not best and (gusts := list(filter(_sounds_like_gust, items))):
        best = {Part.WHOLE: _lowest(gusts)}
    chosen = {_alias(group[0]) for group in best.values()}
    if chosen & {"uo", "vo"} and any(_alias(item) in ("utide", "vtide") for item in items):
        raise InputError(
            "it has the tide in 'utide', apart from 'uo'. Export 'utotal' and 'vtotal', or set "
            "variables.current_u and variables.current_v."
        )
    if rivals := next((group for group in best.values() if len(group) > 1), None):
        parts = (p for p in Part if p in best or OTHER_HALF.get(p) in best)
        keys = " and ".join(f"variables.{role(quantity, part)}" for part in parts)
        raise UnsaidError(
            f"{', '.join(repr(item.name) for item in rivals)} could each be the {quantity}.",
            f"Set {keys}.",
        )
    return {part: group[0] for part, group in best.items()}


def _sounds_like_gust(item: Item) -> bool:
    """Whether a variable seems to be a gust. One left unread would give too few tugs."""
    words = f"{_alias(item)}_{names.plain(item.description)}"
    is_speed = not item.units or scaled_factor(item.units, SPEED) is not None
    return is_speed and bool(_GUST.search(words)) and not _NOT_GUST.search(words)


def _alias(item: Item) -> str:
    return item.alias or names.plain(item.name)


def _rank(item: Item) -> float:
    return distance_from_10_m(item.height_m)


def _matches(
    items: Sequence[Item], quantity: Quantity
) -> Iterator[tuple[names.Spelling, dict[Part, list[Item]], bool]]:
    """Each spelling that the file has any part of, and whether it is a preferred alias."""
    possible = [i for i in items if names.quantity_of(i.standard_name) in (None, quantity)]
    tables: list[tuple[list[names.Spelling], Callable[[Item], str]]] = [
        (names.ALIASES[quantity], _alias),
        (names.STANDARD_NAMES[quantity], lambda item: item.standard_name),
        (names.LOOSE_ALIASES[quantity], lambda item: names.without_height(_alias(item))),
    ]
    for table, label in tables:
        by_label: dict[str, list[Item]] = {}
        for item in possible:
            by_label.setdefault(label(item), []).append(item)
        for spelling in table:
            groups = {
                part: _lowest(by_label[name]) for part, name in spelling.items() if name in by_label
            }
            if groups:
                yield spelling, groups, table is tables[0][0]


def _lowest(items: list[Item]) -> list[Item]:
    return [item for item in items if _rank(item) == min(map(_rank, items))]


def goes_by(setting: str, name: str) -> bool:
    """Whether a setting means a variable's name, whatever its case and any units in brackets."""
    forms = {names.plain(name), names.plain(re.sub(r"[(\[].*[)\]]", "", name))}
    return names.plain(setting) in forms - {""}


def _named(items: Sequence[Item], wanted: dict[Part, str]) -> Found:
    """The variables that the settings name. Some may be in another file of the source."""
    found = {}
    for part, name in wanted.items():
        exact = [item for item in items if item.name == name]
        alike = [item for item in items if goes_by(name, item.name)]
        wider = [i for i in items if names.plain(name) in {_alias(i), i.standard_name} - {""}]
        if same := exact or alike or wider:
            found[part] = _lowest(same)[0]
    return found


def not_found(quantities: Sequence[Quantity], held: Sequence[str], hints: Hints) -> InputError:
    """Why files with the variables `held` give none of the quantities, and the remedy."""
    listed = ", ".join(held[:12]) + (", ..." if len(held) > 12 else "") or "none"
    for quantity in quantities:
        for part in Part:
            if name := hints.variables.get(key := role(quantity, part)):
                remedy = did_you_mean(name, held) or f" Its variables are: {listed}."
                return InputError(f"it has no '{name}', which variables.{key} names.{remedy}")
    first = quantities[0]
    keys = (
        "variables.level"
        if first is Quantity.LEVEL
        else ", or ".join(
            f"variables.{first}_{one} and variables.{first}_{other}"
            for one, other in (("u", "v"), ("speed", "direction"))
        )
    )
    wanted = " or ".join(quantities)
    return UnsaidError(
        f"it holds no {wanted} under a name that Tugcast knows (it has: {listed}).",
        f"Set {keys}; or correct 'provides'.",
    )
