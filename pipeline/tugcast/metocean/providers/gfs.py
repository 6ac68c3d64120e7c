"""NOAA's GFS wind and gusts, picked out of each file by its index."""

from functools import partial
from itertools import pairwise
from pathlib import Path

from tugcast.errors import import_extra
from tugcast.metocean.providers.addresses import address
from tugcast.metocean.providers.base import FetchError, Piece, ProviderSource, RunSchedule
from tugcast.metocean.providers.download import Downloader, Span
from tugcast.metocean.reader import Location, Quantity

URL = (
    "https://noaa-gfs-bdp-pds.s3.amazonaws.com/gfs.{run:%Y%m%d}/{run:%H}/atmos/"
    "gfs.t{run:%H}z.pgrb2.0p25.f{step:03}"
)

_STEPS_H = [*range(120), *range(120, 385, 3)]
_WIND = {("UGRD", "10 m above ground"), ("VGRD", "10 m above ground")}
_GUST = {("GUST", "surface")}


class Gfs:
    """The provider of NOAA's GFS wind and gusts."""

    schedule = RunSchedule(every_h=6, late_after_h=7)

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        import_extra("eccodes", "providers")

    def pieces(self, run_s: float) -> list[Piece]:
        quantities = (
            (Quantity.WIND, Quantity.GUST) if self._source.gusts is not False else (Quantity.WIND,)
        )
        return [
            Piece(f"step {step_h}", partial(self._obtain, run_s, step_h), quantities, step_h)
            for step_h in self._source.steps_h(_STEPS_H)
        ]

    def _obtain(self, run_s: float, step_h: int, folder: Path) -> list[Location]:
        source, template = self._source, (*self._source.url, URL)[0]
        path, mark, query = template.partition("?")
        index = self._downloader.get(address(f"{path}.idx{mark}{query}", source, run_s, step_h))
        spans = _spans(
            index.decode("latin-1"), _WIND | _GUST if source.gusts is not False else _WIND
        )
        target = folder / "gfs.grib2"
        self._downloader.save_spans(address(template, source, run_s, step_h), spans, target)
        return [target]


def _spans(index: str, wanted: set[tuple[str, str]]) -> list[Span]:
    """The byte ranges of the wanted fields.

    The index has lines like `585:411277095:d=2026011500:UGRD:10 m above ground:anl:`.
    """
    rows = [line.split(":") for line in index.splitlines()]
    rows = [row for row in rows if len(row) > 5 and row[1].isdecimal()]
    starts = {(row[3], row[4]): int(row[1]) for row in rows}
    if absent := sorted(wanted - set(starts)):
        raise FetchError(f"its index lists no {':'.join(absent[0])}.")
    # Fields that share a message share its offset.
    offsets = sorted({int(row[1]) for row in rows})
    ends = dict(pairwise(offsets))
    return [
        (start, ends[start] - start if start in ends else None)
        for start in sorted({starts[field] for field in wanted})
    ]
