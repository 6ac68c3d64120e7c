"""HTTP downloads that time out, back off and resume."""

import io
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import BinaryIO, TypeVar

import httpx

from tugcast import __version__
from tugcast.interrupts import ctrl_c_deferred, shut_down_after
from tugcast.metocean.providers.base import (
    FetchError,
    GiveUpError,
    NotPublishedError,
    ProviderSource,
)

MAX_BYTES = 8 * 10**9

_MAX_INDEX_BYTES = 50 * 10**6
_MAX_ERROR_BYTES = 10_000
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_AT_ONCE = 4
_HEED_CTRL_C_EVERY_S = 0.2
# Loading the certificates takes longer than most downloads.
_tls = cache(httpx.create_ssl_context)

_Result = TypeVar("_Result")

# The first byte and the count; None runs to the end of the file.
Span = tuple[int, int | None]


@dataclass(frozen=True)
class Address:
    """A URL, and the form of it that is `shown` in messages, which holds no secret.

    `refusal` lets a provider explain its own errors. It is given our words for an answer, the
    status and the start of the body, and returns None to leave that answer to the usual rules.
    """

    url: str
    shown: str
    refusal: Callable[[str, int, bytes], FetchError | None] | None = None


class PassingError(FetchError):
    """A failure that is worth another try. `unreachable` if the server gave no answer at all."""

    def __init__(self, cause: str, wait_s: float = 0.0, *, unreachable: bool = False) -> None:
        super().__init__(cause)
        self.wait_s, self.unreachable = wait_s, unreachable


class _OutOfTime(BaseException):
    """Raised in a library's own code, where `except Exception` must not catch it."""


class Downloader:
    """An HTTP client for one source, which keeps to its time-outs, retries and time limit.

    `wait_min` is a shorter limit, for a caller that has a stored run to go on with.
    """

    def __init__(
        self, source: ProviderSource, headers: Mapping[str, str], wait_min: float | None = None
    ) -> None:
        self._source, self._headers, self._started_s = source, dict(headers), time.monotonic()
        self.limit_s = 60 * min(source.time_limit_min, wait_min or source.time_limit_min)
        self._client = httpx.Client(
            follow_redirects=True,
            verify=_tls(),
            headers={"User-Agent": f"tugcast/{__version__}", "Accept-Encoding": "identity"},
            event_hooks={"request": [self._keep_headers_at_home]},
        )

    def close(self) -> None:
        self._client.close()

    def check_time(self) -> None:
        """Give up if the time limit has passed."""
        if self._left_s() <= 0:
            raise self._too_slow()

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Hold a library that does its own downloading to the time limit.

        That takes a signal, which only the main thread gets, and Windows lacks.
        """
        if (
            not hasattr(signal, "setitimer")
            or threading.current_thread() is not threading.main_thread()
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            raise _OutOfTime

        before = signal.signal(signal.SIGALRM, interrupt)
        try:
            # It repeats, since a library that is interrupted may go on to wait for its threads.
            signal.setitimer(signal.ITIMER_REAL, max(self._left_s(), 0.001), 1.0)
            yield
        except _OutOfTime:
            raise self._too_slow() from None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)

    def _left_s(self) -> float:
        return self._started_s + self.limit_s - time.monotonic()

    def _too_slow(self, more_s: float = 0.0) -> GiveUpError:
        limit_min = self._source.time_limit_min
        limit = f"{limit_min:g} min of time_limit_min"
        if time.monotonic() + more_s - self._started_s < 60 * limit_min:
            limit = f"{self.limit_s / 60:g} min that it is given while its last run is in date"
        return GiveUpError(f"it did not finish within the {limit}. The next fetch resumes it.")

    def retrying(self, attempt: Callable[[], _Result], retries: int | None = None) -> _Result:
        """Make an attempt, and again after each `PassingError`, by default as the source says."""
        tries, retries = 0, self._source.retries if retries is None else retries
        while True:
            self.check_time()
            try:
                return attempt()
            except PassingError as error:
                tries += 1
                if tries > retries:
                    kind = GiveUpError if error.unreachable else FetchError
                    raise kind(f"{error}, in {tries} {'try' if tries == 1 else 'tries'}.") from None
                wait_s = max(error.wait_s, self._source.retry_wait_s * 2 ** (tries - 1))
                if wait_s >= self._left_s():
                    raise GiveUpError(f"{error}, and {self._too_slow(wait_s)}") from None
                time.sleep(wait_s)

    def get(self, address: Address, span: Span = (0, None), retries: int | None = None) -> bytes:
        target = io.BytesIO()
        self._copy(address, span, target, _MAX_INDEX_BYTES, retries)
        return target.getvalue()

    def save(self, address: Address, path: Path) -> None:
        with path.open("wb") as target:
            self._copy(address, (0, None), target, MAX_BYTES)

    def save_spans(self, address: Address, spans: Sequence[Span], path: Path) -> None:
        with path.open("wb") as target, shut_down_after(ThreadPoolExecutor(_AT_ONCE)) as pool:
            with ctrl_c_deferred():
                unwritten = [pool.submit(self.get, address, span) for span in spans]
            while unwritten:
                with ctrl_c_deferred():
                    if wait(unwritten[:1], _HEED_CTRL_C_EVERY_S).done:
                        target.write(unwritten.pop(0).result())

    def _copy(
        self, address: Address, span: Span, target: BinaryIO, most: int, retries: int | None = None
    ) -> None:
        version: list[str] = []

        def attempt() -> None:
            try:
                self._continue(address, span, target, most, version)
            except (httpx.UnsupportedProtocol, httpx.InvalidURL, httpx.LocalProtocolError):
                raise GiveUpError(
                    f"{address.shown} or a header is not valid. Correct it."
                ) from None
            except httpx.HTTPError as error:
                # The library's own message may quote the address, secrets and all.
                silent = isinstance(error, httpx.TimeoutException | httpx.ConnectError)
                cause = "could not be reached" if silent else "broke off"
                raise PassingError(
                    f"{address.shown} {cause} ({type(error).__name__})", unreachable=silent
                ) from None

        self.retrying(attempt, retries)

    def _continue(
        self, address: Address, span: Span, target: BinaryIO, most: int, version: list[str]
    ) -> None:
        """Add to `target` what it still lacks. `version` remembers which file it is from."""
        first, count = span
        start = first + target.tell()
        headers = dict(self._headers)
        if start or count:
            headers["Range"] = f"bytes={start}-{first + count - 1 if count else ''}"
        home = {"tugcast_origin": _origin(httpx.URL(address.url))}
        timeout_s = max(min(self._source.timeout_s, self._left_s()), 0.001)
        with self._client.stream(
            "GET", address.url, headers=headers, extensions=home, timeout=timeout_s
        ) as response:
            _check_status(response, address)
            stamp = response.headers.get("ETag") or response.headers.get("Last-Modified", "")
            partial = response.status_code == httpx.codes.PARTIAL_CONTENT
            misplaced = partial and not response.headers.get("Content-Range", "").startswith(
                f"bytes {start}-"
            )
            if misplaced or (partial and version and version != [stamp]):
                target.seek(0)
                target.truncate()
                version.clear()
                raise PassingError(f"{address.shown} changed while it was being downloaded")
            version[:] = [stamp]
            skip = 0
            if not partial:  # the server ignores Range, and sends the file from its start
                target.seek(0)
                target.truncate()
                skip = first
            for chunk in response.iter_bytes():
                self.check_time()
                target.write(chunk[skip:][: count - target.tell() if count else None])
                skip = max(skip - len(chunk), 0)
                if target.tell() > most:
                    raise FetchError(f"{address.shown} is over {most / 1e9:g} GB. Ask for less.")
                if not partial and target.tell() == count:
                    break
        if count and target.tell() != count:
            raise PassingError(f"{address.shown} is shorter than its index says")

    def _keep_headers_at_home(self, request: httpx.Request) -> None:
        """A redirect to another server must not take the port's credentials along."""
        if _origin(request.url) != request.extensions.get("tugcast_origin"):
            for name in self._headers:
                request.headers.pop(name, None)


def _origin(url: httpx.URL) -> tuple[str, str, int | None]:
    return url.scheme, url.host, url.port


def _check_status(response: httpx.Response, address: Address) -> None:
    code = response.status_code
    answer = f"{address.shown} answered {code} {httpx.codes.get_reason_phrase(code)}".strip()
    if address.refusal and response.is_error:
        body = next(response.iter_bytes(_MAX_ERROR_BYTES), b"")
        if error := address.refusal(answer, code, body):
            raise error
    if code in _WORTH_RETRYING:
        asked = response.headers.get("Retry-After", "")
        raise PassingError(answer, float(asked) if asked.isdecimal() else 0.0)
    if code == httpx.codes.NOT_FOUND:
        raise NotPublishedError(f"{answer}.")
    if code == httpx.codes.UNAUTHORIZED:  # asking again could lock the account
        raise GiveUpError(
            f"{answer}. It wants a login, or refused this one. Check the credentials."
        )
    if code == httpx.codes.FORBIDDEN:  # as a bucket may answer for a run that is not yet there
        raise FetchError(f"{answer}. Check the address and the credentials.")
    if code not in (httpx.codes.OK, httpx.codes.PARTIAL_CONTENT):
        raise FetchError(f"{answer}.")
