"""The headers that any table may give its times, whether it is a list or a series."""

from tugcast.inputs.tables.words import fold, vocabulary
from tugcast.inputs.tables.zones import without_zone

MOMENT, DATE, CLOCK = "datetime", "date", "time"

MOMENTS = (
    "date-time date-and-time data-hora data-e-hora fecha-hora fecha-y-hora date-heure "
    "date-et-heure data-ora datum-zeit datum-uhrzeit datum-tijd"
)
DATES = "day data fecha datum dato dia jour päivä tarih tanggal дата 日期 日付"
CLOCKS = (
    "horário hora heure ora orario zeit uhrzeit tijd tijdstip tid aika godzina saat jam время "
    "时间 時刻"
)
# Beside a list's other times, one of these is more likely to say when its row was written.
STAMPS = "timestamp valid-time valid-date valid forecast-time event-date unixtime epoch utc gmt"

_KINDS = vocabulary(datetime=f"{MOMENTS} {STAMPS}", date=DATES, time=f"{CLOCKS} local-time hour")


def time_kind(header: str) -> str | None:
    """Tell whether a header names a `MOMENT`, a `DATE` or a time on the `CLOCK`, in any zone."""
    return _KINDS.get(fold(without_zone(header)) or fold(header))
