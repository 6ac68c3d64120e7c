"""A port's anemometers: the readings in their files."""

import numpy as np

from tugcast.metocean.formats.point_series.wind_rows import WindRows
from tugcast.metocean.measured.readings import Readings


def readings_in(rows: WindRows) -> Readings:
    """A table's rows as readings."""
    return Readings.of(np.array([rows.times_s, rows.speed_ms, rows.from_deg, rows.gust_ms]))


def unread_rows(name: str, rows: WindRows) -> list[str]:
    """A sentence for the rows of a file that could not be read, if there are any."""
    more = f" So are {len(rows.set_aside) - 1:,} more." * (len(rows.set_aside) > 1)
    return [f"{name}: this is set aside: {text}{more}" for text in rows.set_aside[:1]]
