"""The datum of a water level, as a file words it."""

import re

CHART, MEAN_SEA_LEVEL, OTHER = "chart", "mean_sea_level", "other"

# Where several are named, the first here wins: it gives the least water, or a refusal.
_WORDS = {
    OTHER: r"ellipsoid|navd\d*|ngvd\d*|nap|odn|igld\d*|ahd|nhn|taw|ordnance datum|station datum"
    r"|stnd|mhh?ws?",
    CHART: r"chart datum|a?cd|mllw|mlws?|llwlt|lowest astronomical tide|(above|datum) lat",
    MEAN_SEA_LEVEL: r"a?msl|above (mean )?sea level",
}


def datum_in(description: str) -> str | None:
    """The datum that some words name: `CHART`, `MEAN_SEA_LEVEL`, `OTHER`, or None."""
    words = " ".join(re.findall(r"[a-z0-9]+", description.lower()))
    found = (datum for datum, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", words))
    return next(found, OTHER if "reference datum" in words else None)
