"""Files of any format at addresses made from a template, downloaded or read over OPeNDAP."""

import bz2
import gzip
import re
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from tugcast.inputs.addresses import placeholders
from tugcast.metocean.providers.addresses import address
from tugcast.metocean.providers.base import FetchError, Piece, ProviderSource, RunSchedule
from tugcast.metocean.providers.download import MAX_BYTES, Downloader
from tugcast.metocean.reader import Location


class UrlTemplate:
    """The provider of files at the port's own addresses, by HTTP or OPeNDAP."""

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        names = set().union(*map(placeholders, source.url))
        self._by_step = bool(names & {"step", "valid"})
        # With {end}, the times are a query put to the latest data, not the name of a run.
        is_query = "end" in names
        dated = bool(names & {"run", "valid"}) and not is_query
        every_h = source.run_every_h or (6 if dated else None)
        self.schedule = RunSchedule(every_h, 12 * dated, source.first_run_h, dated, is_query)

    def pieces(self, run_s: float) -> list[Piece]:
        source = self._source
        if not self._by_step:
            return [Piece("the file", partial(self._obtain, run_s, 0), source.provides)]
        assert source.last_step_h is not None
        return [
            Piece(
                f"step {step_h}",
                partial(self._obtain, run_s, step_h),
                source.provides,
                step_h,
            )
            for step_h in range(source.first_step_h, source.last_step_h + 1, source.step_h or 1)
        ]

    def _obtain(self, run_s: float, step_h: int, folder: Path) -> list[Location]:
        addresses = [address(url, self._source, run_s, step_h) for url in self._source.url]
        if self._source.provider == "opendap":
            # The NetCDF library neither retries nor tells a late run from a broken one.
            for each in addresses:
                self._downloader.get(
                    replace(each, url=re.sub(r"(?=[?#])|$", ".dds", each.url, count=1))
                )
            return [each.url for each in addresses]
        paths: list[Location] = []
        for number, each in enumerate(addresses, start=1):
            self._downloader.save(each, path := folder / f"file {number}")
            paths.append(_unpacked(path))
        return paths


def _unpacked(path: Path) -> Path:
    with path.open("rb") as file:
        start = file.read(3)
    if start not in (b"BZh", b"\x1f\x8b\x08"):
        return path
    plain = path.with_name(f"{path.name}, unpacked")
    try:
        with (
            bz2.open(path) if start == b"BZh" else gzip.open(path) as packed,
            plain.open("wb") as target,
        ):
            while block := packed.read(2**20):
                target.write(block)
                if target.tell() > MAX_BYTES:
                    raise FetchError(f"it unpacks to over {MAX_BYTES / 1e9:g} GB. Ask for less.")
    except (OSError, EOFError, zlib.error) as error:
        raise FetchError(f"it cannot be unpacked ({error}).") from None
    return plain
