"""NOAA's GFS wind and gusts, picked out of each file by its index."""

from functools import partial
from itertools import pairwise, permutations
from pathlib import Path

from tugcast.errors import import_extra
from tugcast.inputs.addresses import placeholders
from tugcast.metocean.providers.addresses import address
from tugcast.metocean.providers.base import (
    FetchError,
    GiveUpError,
    NotPublishedError,
    Piece,
    ProviderSource,
    RunSchedule,
)
from tugcast.metocean.providers.download import Downloader, Span
from tugcast.metocean.reader import Location, Quantity

_RUN = "gfs.{run:%Y%m%d}/{run:%H}/"
# Where a step lies under a server's base address, in GFS version 16 and in version 17.
_LAYOUTS = (
    _RUN + "atmos/gfs.t{run:%H}z.pgrb2.0p25.f{step:03}",
    _RUN + "products/atmos/grib2/0p25/gfs.t{run:%H}z.pres_a.0p25.f{step:03}.grib2",
)
URL = f"https://noaa-gfs-bdp-pds.s3.amazonaws.com/{_LAYOUTS[0]}"

_STEPS_H = [*range(120), *range(120, 385, 3)]
_WIND = {("UGRD", "10 m above ground"), ("VGRD", "10 m above ground")}
_GUST = {("GUST", "surface")}


class Gfs:
    """The provider of NOAA's GFS wind and gusts."""

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        self.schedule = RunSchedule(every_h=6, late_after_h=source.overdue_h - 6)
        self._templates = _templates((*source.url, URL)[0])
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
        source, index = self._source, self._index(run_s, step_h)
        spans = _spans(
            index.decode("latin-1"), _WIND | _GUST if source.gusts is not False else _WIND
        )
        target = folder / "gfs.grib2"
        self._downloader.save_spans(
            address(self._templates[0], source, run_s, step_h), spans, target
        )
        return [target]

    def _index(self, run_s: float, step_h: int) -> bytes:
        """A step's index, from whichever layout has it. That layout is then put first."""
        failures = []
        for template in list(self._templates):
            path, mark, query = template.partition("?")
            try:
                index = self._downloader.get(
                    address(f"{path}.idx{mark}{query}", self._source, run_s, step_h)
                )
            except GiveUpError:
                raise
            except FetchError as error:
                failures.append(error)
            else:
                self._templates.sort(key=lambda each: each != template)
                return index
        raise next((e for e in failures if not isinstance(e, NotPublishedError)), failures[0])


def _templates(url: str) -> list[str]:
    """The templates to try: both of NOAA's layouts, unless the address has a layout of its own."""
    if not placeholders(url):
        path, mark, query = url.partition("?")
        url = f"{path.rstrip('/')}/{_LAYOUTS[0]}{mark}{query}"
    swapped = (url.replace(one, other) for one, other in permutations(_LAYOUTS))
    return list(dict.fromkeys([url, *swapped]))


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
