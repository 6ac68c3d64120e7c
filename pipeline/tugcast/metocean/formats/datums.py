"""The datum of a water level, as a file words it."""

import re

CHART, MEAN_SEA_LEVEL, OTHER = "chart", "mean_sea_level", "other"
WORDS = {CHART: "chart datum", MEAN_SEA_LEVEL: "mean sea level", OTHER: "a datum of its own"}

# Where several are named, the first here wins: it gives the least water, or a refusal.
_PATTERNS = {
    OTHER: r"ellipsoid|navd\d*|ngvd\d*|nap|odn|igld\d*|ahd|nhn|taw|ordnance datum|station datum"
    r"|stnd|mhh?ws?|m?a?od|nn|dvr ?90|rh ?2000|n2000|nn2000|ign ?69|ngf|cgvd\d*|nzvd\d*|malin"
    r"|gauge (zero|datum)|pnp|mlw|mtl|dtl",
    CHART: r"chart datum|m?a?cd|mllw|mlws?|llwlt|lowest astronomical tide|(above|datum) lat"
    r"|mean lower low water|z.?ro hydrographique|skn|seekartennull",
    MEAN_SEA_LEVEL: r"a?msl|mean sea level|above sea level",
}


def datum_in(description: str) -> str | None:
    """The datum that some words name: `CHART`, `MEAN_SEA_LEVEL`, `OTHER`, or None."""
    words = " ".join(re.findall(r"[a-z0-9]+", description.lower()))
    found = (datum for datum, pattern in _PATTERNS.items() if re.search(rf"\b({pattern})\b", words))
    return next(found, OTHER if "reference datum" in words else None)
