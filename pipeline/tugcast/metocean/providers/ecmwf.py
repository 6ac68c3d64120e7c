"""ECMWF open data: the IFS wind and gusts, and the ensemble's.

ECMWF's client works out the addresses and byte ranges. The bytes come through our own downloader,
because the client's has no time-out and takes a missing parameter for a warning.
"""

import logging
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from tugcast.errors import import_extra
from tugcast.metocean.providers.addresses import address
from tugcast.metocean.providers.base import FetchError, Piece, ProviderSource, RunSchedule, assuming
from tugcast.metocean.providers.download import Address, Downloader
from tugcast.metocean.reader import Area, Location, Patch, Quantity

URL = "https://data.ecmwf.int/forecasts"

_STEPS_H = [*range(0, 144, 3), *range(144, 361, 6)]
# The gust's name in the index differs by step and stream, and by the version of the GRIB tables.
_GUST_NAMES = ("10fg", "10fg3", "10fg6", "max_i10fg")
SPARSE_GUSTS = (
    "to 90 h ahead of its run, the gusts are those of one hour in every three, so a squall between "
    "them is missed"
)


class Ecmwf:
    """The provider of ECMWF's open wind and gusts."""

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        # The runs of 06 and 18 UTC stop short of a week.
        self.schedule = RunSchedule(every_h=12, late_after_h=source.overdue_h - 12)
        import_extra("eccodes", "providers")
        library = import_extra("ecmwf.opendata", "providers")
        logging.getLogger("ecmwf.opendata").setLevel(logging.ERROR)
        self._base = address((*source.url, URL)[0].rstrip("/"), source, 0)
        self._client = library.Client(source=self._base.url, maximum_retries=1)
        self._client.session = self

    def get(self, url: str, **_: Any) -> httpx.Response:
        """The client's way to an index."""
        content = self._downloader.get(self._address(url))
        return httpx.Response(200, content=content, request=httpx.Request("GET", url))

    def _address(self, url: str) -> Address:
        return Address(url, self._base.shown + url.removeprefix(self._base.url))

    def pieces(self, run_s: float) -> list[Piece]:
        source = self._source
        return [
            Piece(
                f"step {step_h}",
                partial(self._obtain, run_s, step_h),
                # A gust is the highest since the step before, so the first step has none.
                (Quantity.WIND, Quantity.GUST)
                if step_h and source.gusts is not False
                else (Quantity.WIND,),
                step_h,
                source.members,
                self._amend,
            )
            for step_h in source.steps_h(_STEPS_H)
        ]

    def _amend(self, quantity: Quantity, _: Area, patch: Patch) -> Patch:
        has_gusts = quantity is Quantity.WIND and self._source.gusts is not False
        return assuming(patch, SPARSE_GUSTS) if has_gusts else patch

    def _obtain(self, run_s: float, step_h: int, folder: Path) -> list[Location]:
        run = datetime.fromtimestamp(run_s, UTC)
        gusts = _GUST_NAMES if step_h and self._source.gusts is not False else ()
        fields = {
            "date": f"{run:%Y%m%d}",
            "time": run.hour,
            "step": step_h,
            "param": ["10u", "10v", *gusts],
        }
        # The control member is the one in the 'oper' stream.
        requests = [fields | {"stream": "oper", "type": "fc"}]
        if perturbed := list(range(1, self._source.members)):
            requests.append(fields | {"stream": "enfo", "type": "pf", "number": perturbed})
        paths: list[Location] = []
        for request in requests:
            try:
                ((url, spans),) = self._client._get_urls(request, use_index=True).urls
            except (ValueError, KeyError, TypeError, AttributeError):
                raise FetchError("its index is damaged, or lists no wind.") from None
            paths.append(path := folder / f"{request['stream']}.grib2")
            self._downloader.save_spans(self._address(url), spans, path)
        return paths
