"""A Zarr store on a web server.

Zarr's own needs two more packages, drops an address's query, and quotes passwords in its errors.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable
from functools import cache
from urllib.parse import quote, urlsplit

import httpx
from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from tugcast import __version__
from tugcast.errors import InputError
from tugcast.inputs import addresses

_TIMEOUT_S = 60
_WAITS_S = (0.5, 2.0)
_METADATA = ("zarr.json", ".zmetadata", ".zgroup", ".zarray", ".zattrs")
_NO_LIST = (
    "no Zarr store with consolidated metadata is there. Check the address, or run "
    "zarr.consolidate_metadata on the store."
)
# Loading the certificates takes longer than most chunks.
_tls = cache(httpx.create_ssl_context)


class WebStore(Store):
    """A store that is read over HTTP. A chunk is absent only if the server answers 404."""

    supports_writes = supports_deletes = supports_listing = False

    def __init__(self, address: str) -> None:
        super().__init__(read_only=True)
        self._address = address
        filled = addresses.with_environment(address, lambda text: quote(text, safe=""))
        self._parts = urlsplit(filled)._replace(fragment="")
        self._client = httpx.Client(
            follow_redirects=True,
            verify=_tls(),
            timeout=_TIMEOUT_S,
            headers={"User-Agent": f"tugcast/{__version__}"},
        )
        # Zarr asks for these again and again.
        self._metadata = cache(self._ask_for_metadata)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, WebStore) and other._address == self._address

    def __repr__(self) -> str:
        return addresses.without_secrets(self._address)

    def close(self) -> None:
        self._client.close()
        super().close()

    def check(self) -> None:
        """Raise `InputError` unless the server has a store here that lists its arrays."""
        if not (
            b"consolidated_metadata" in (self._metadata("zarr.json") or b"")
            or self._metadata(".zmetadata")
        ):
            raise InputError(_NO_LIST)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if key.endswith(_METADATA):
            content = await asyncio.to_thread(self._metadata, key)
        else:
            content = await asyncio.to_thread(self._content, key, byte_range)
        return None if content is None else prototype.buffer.from_bytes(content)

    def _ask_for_metadata(self, key: str) -> bytes | None:
        # A bucket that may not be listed answers 403 for the other format's files.
        response = self._ask(key, {}, absent=(403, 404))
        return None if response is None else response.content

    def _content(self, key: str, part: ByteRequest | None) -> bytes | None:
        if part is None:
            wanted, span = slice(None), ""
        elif isinstance(part, RangeByteRequest):
            wanted, span = slice(part.start, part.end), f"{part.start}-{part.end - 1}"
        elif isinstance(part, OffsetByteRequest):
            wanted, span = slice(part.offset, None), f"{part.offset}-"
        else:
            wanted, span = slice(-part.suffix, None), f"-{part.suffix}"
        headers = {"Range": f"bytes={span}", "Accept-Encoding": "identity"} if span else {}
        if (response := self._ask(key, headers, absent=(404,))) is None:
            return None
        is_cut = response.status_code == httpx.codes.PARTIAL_CONTENT
        return response.content if is_cut else response.content[wanted]

    def _ask(
        self, key: str, headers: dict[str, str], absent: tuple[int, ...]
    ) -> httpx.Response | None:
        url = self._parts._replace(path=f"{self._parts.path.rstrip('/')}/{quote(key)}").geturl()
        for wait_s in (0, *_WAITS_S):
            time.sleep(wait_s)
            try:
                response = self._client.get(url, headers=headers)
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                # The library's own message may quote the address, secrets and all.
                cause = f"its server could not be read ({type(error).__name__})"
                if isinstance(error, httpx.TimeoutException | httpx.InvalidURL):
                    break
                continue
            if response.is_success or response.status_code in absent:
                return response if response.is_success else None
            cause = f"its server answered {response.status_code} for {key}"
            if not (response.is_server_error or response.status_code in (408, 429)):
                break
        raise InputError(f"{cause}. Check the address and any credentials.")

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, part) for key, part in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._content, key, RangeByteRequest(0, 1)) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        raise InputError(_NO_LIST)

    list_dir = list_prefix

    def list(self) -> AsyncIterator[str]:
        raise InputError(_NO_LIST)
