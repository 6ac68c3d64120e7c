"""A tug's installed power and its fuel.

The regressions are Górski and Giernalczyk's, for tugs of 5 to 80 t. The fuel curve and its
constants are from the Fourth IMO GHG Study 2020.

Erratum of the paper: its azimuth constant of 0.6182 disagrees with its equation 8, which implies
0.6421 and about 2% more power. The printed value is used.
"""

import re
from typing import Literal

Drive = Literal["azimuth", "cycloidal", "classic"]

CO2_PER_FUEL = 3.206  # by mass, for gas oil, exhaust only: MEPC.364(79)
HP_KW = 0.7457
USUAL_LOAD = 0.12
HIGH_LOAD = 0.31
AUXILIARY_KW = 80.0
HIGH_SPEED_SFC_G_KWH = 185.0

# Intercept and slope: kW against tonnes of pull, and kW per cubed knot against L B T.
_FROM_PULL: dict[Drive, tuple[float, float]] = {
    "azimuth": (-168.91, 61.844),
    "cycloidal": (-82.265, 71.855),
    "classic": (11.484, 55.144),
}
_FROM_HULL: dict[Drive, tuple[float, float]] = {
    "azimuth": (0.6182, 0.0005264),
    "cycloidal": (1.0787, 0.0001516),
    "classic": (0.2946, 0.001107),
}

# The first match wins: a Voith tractor is cycloidal, and a twin-screw ASD is azimuth.
_SPELLINGS: dict[Drive, str] = {
    "cycloidal": r"cycloid\w*|voith\w*|schneider|vsp|vwt|vs|water ?tractor",
    "azimuth": (
        r"azimuth\w*|asd|atd|rsd|art|[zl] ?(drives?|pellers?|tech)|tra[ck]tor\w*|rotor\w*"
        r"|schottel|rudder ?propellers?"
    ),
    "classic": r"classic\w*|conv|conventional|(single|twin|triple) ?screws?|screw|kort|cpp|fpp",
}


def drive_named(text: str | None) -> Drive | None:
    """The drive that a fleet list means by words like 'ASD', 'Voith tractor' or 'twin screw'."""
    words = " ".join(re.findall(r"[a-z]+", (text or "").casefold()))
    found = (
        drive for drive, pattern in _SPELLINGS.items() if re.search(rf"\b({pattern})\b", words)
    )
    return next(found, None)


def main_power_kw(bollard_pull_t: float, drive: Drive) -> float:
    """The power of all main engines together."""
    intercept, slope = _FROM_PULL[drive]
    return max(intercept + slope * bollard_pull_t, 0.0)


def bollard_pull_t(main_power_kw: float, drive: Drive) -> float:
    """The bollard pull that a tug of this main power gives.

    The inverse of `main_power_kw`. No power gives no pull, whatever the line's intercept.
    """
    intercept, slope = _FROM_PULL[drive]
    return 0.0 if main_power_kw <= 0 else max((main_power_kw - intercept) / slope, 0.0)


def kw_per_cubed_knot(length_m: float, beam_m: float, draft_m: float, drive: Drive) -> float:
    """Main power over the cube of the free-running speed that it gives, from 11 to 14 kn."""
    intercept, slope = _FROM_HULL[drive]
    return intercept + slope * length_m * beam_m * draft_m


def generator_kw(main_power_kw: float) -> float:
    """The generator power that goes with a tug's main power."""
    return 36.49 + 0.0458 * main_power_kw


def fuel_kg_h(
    main_power_kw: float,
    load: float = USUAL_LOAD,
    auxiliary_kw: float = AUXILIARY_KW,
    sfc_g_kwh: float = HIGH_SPEED_SFC_G_KWH,
) -> float:
    """Gas oil burnt with the main engines at the share `load` of their power.

    `sfc_g_kwh` is the main engines' base consumption; auxiliaries count as high-speed engines.
    """
    at_this_load = sfc_g_kwh * (0.455 * load**2 - 0.710 * load + 1.280)
    grams = main_power_kw * load * at_this_load + auxiliary_kw * HIGH_SPEED_SFC_G_KWH
    return max(grams / 1000, 0.0)
