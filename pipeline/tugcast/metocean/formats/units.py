"""Units as files spell them."""

import math
import re

from tugcast.inputs.tables.numbers import UNITS, scales_in_digits, split_scale
from tugcast.units import DAY_S, HOUR_S, KNOT_MS

_METRE = r"(m|met(er|re)s?)"
_CENTIMETRE = r"(cm|centimet(er|re)s?)"
_MILLIMETRE = r"(mm|millimet(er|re)s?)"
_KILOMETRE = r"(km|kilomet(er|re)s?)"
_FOOT = r"(ft|feet|foot)"
_PER_SECOND = r"((/|per|p)(s|sec|seconds?)|[.*]?(s|sec|seconds?)(\*\*|\^)?-1|s)"

_LENGTHS = {_METRE: 1.0, _CENTIMETRE: 0.01, _MILLIMETRE: 0.001, _FOOT: 0.3048}

# Whatever a port's list may call a unit, a forecast may too.
LENGTH = {**_LENGTHS, _KILOMETRE: 1000.0, **UNITS["m"]}
SPEED = {
    **{length + _PER_SECOND: f for length, f in _LENGTHS.items()},
    _KILOMETRE + r"((/|per)(h|hr|hour)|h(-1)?)|kph": 1 / 3.6,
    r"mph|mp/h|mi/h|miles?perhour": 0.44704,
    **{word: knots * KNOT_MS for word, knots in UNITS["kn"].items()},
}
ANGLE = {
    r"((arc-?)?deg(r[eé]e?s?)?|°)(t|true|n|north|m|mag)?|grad(os|en|er|i)?|graus": math.pi / 180,
    r"rad(ians?)?": 1.0,
}
DURATION = {
    r"s|secs?|seconds?": 1.0,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": HOUR_S,
    r"d|days?": DAY_S,
}


def si_factor(units: str, known: dict[str, float]) -> float | None:
    """The factor from `units` to SI, by a table such as `SPEED`; None if they are not in it."""
    compact = re.sub(r"[\s_]", "", units.lower())
    return next((f for pattern, f in known.items() if re.fullmatch(pattern, compact)), None)


def scaled_factor(units: str, known: dict[str, float]) -> float | None:
    """Do as `si_factor` does, for units that may have a scale, like '0.1 m/s'."""
    scale, plain = split_scale(units)
    factor = si_factor(plain, known)
    return factor and scale * factor


def scaled_units_in(text: str, known: dict[str, float]) -> tuple[str, str]:
    """Find units such as 'tenths of a knot' in a text, and give them and the rest of the text.

    Only an angle comes in tens, since '10 m' is a wind's height.
    """
    plain = scales_in_digits(text)
    for found in re.finditer(
        r"(?<![\d.])(0\.0{0,2}1|10) ?((?:[^\s\d()\[\],;_][^\s()\[\],;]* ?){1,3})", plain
    ):
        words = found[2].split()
        for count in range(len(words), 0, -1):
            unit = " ".join(words[:count]).rstrip(".")
            if si_factor(unit, known) and (found[1] == "10") == bool(si_factor(unit, ANGLE)):
                rest = plain[: found.start()] + plain[found.start(2) + len(unit) :]
                return f"{found[1]} {unit}", rest
    return "", text
