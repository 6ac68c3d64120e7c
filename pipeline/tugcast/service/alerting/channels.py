"""Sending to one destination. No error repeats an address, since it may hold a password."""

import asyncio
import base64
import binascii
import hmac
import json
import tempfile
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import apprise
import httpx
from pydantic import SecretStr

from tugcast.errors import InputError
from tugcast.inputs.addresses import is_address, with_environment
from tugcast.port.settings.service import Destination

# Each is for a whole send, since a server that answers a byte at a time trips no time-out.
WEBHOOK_DEADLINE_S = 15.0
MESSENGER_DEADLINE_S = 40.0
# Apprise gives no cause for a failure. One that takes this long was a time-out, not a refusal.
_SILENT_S = 3.5
# Loading the certificates takes far longer than sending a message.
_tls = cache(httpx.create_ssl_context)


class UndeliveredError(Exception):
    """A message did not get through. With `unreachable`, no other would just now."""

    def __init__(self, message: str, *, unreachable: bool = True) -> None:
        super().__init__(message)
        self.unreachable = unreachable


def _too_slow(deadline_s: float) -> UndeliveredError:
    return UndeliveredError(f"it did not answer within {deadline_s:g} s")


def _revealed(secret: SecretStr | None) -> str:
    return with_environment(secret.get_secret_value()) if secret else ""


class Webhook:
    """A destination that takes JSON posts, signed as Standard Webhooks specifies."""

    def __init__(self, destination: Destination) -> None:
        self._url = _revealed(destination.webhook)
        try:
            is_usable = is_address(self._url) and bool(httpx.URL(self._url).host)
        except httpx.InvalidURL:
            is_usable = False
        if not is_usable:
            raise InputError("webhook is not an address. Start it with https://.")
        try:
            encoded = _revealed(destination.secret).removeprefix("whsec_")
            self._key = base64.b64decode(encoded, validate=True)
        except (binascii.Error, ValueError):
            self._key = b""
        if len(self._key) < 24:
            raise InputError(
                "secret is not 24 bytes or more in base64. Make one with `openssl rand -base64 32`."
            )

    def post(self, message_id: str, payload: Mapping[str, Any]) -> None:
        body, stamp = json.dumps(payload).encode(), str(int(time.time()))
        signature = hmac.digest(self._key, f"{message_id}.{stamp}.".encode() + body, "sha256")
        headers = {
            "content-type": "application/json",
            "webhook-id": message_id,
            "webhook-timestamp": stamp,
            "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
        }
        try:
            status = asyncio.run(self._status_of(body, headers))
        except TimeoutError:
            raise _too_slow(WEBHOOK_DEADLINE_S) from None
        except httpx.HTTPError as error:
            raise UndeliveredError(f"it could not be reached ({type(error).__name__})") from None
        if not 200 <= status < 300:
            is_busy = status >= 500 or status in (408, 429)
            raise UndeliveredError(f"it answered HTTP {status}", unreachable=is_busy)

    async def _status_of(self, body: bytes, headers: Mapping[str, str]) -> int:
        """Post a body. Only httpx's asynchronous client can be cut off in the midst of a reply."""
        async with (
            asyncio.timeout(WEBHOOK_DEADLINE_S),
            httpx.AsyncClient(timeout=None, verify=_tls()) as client,
            client.stream("POST", self._url, content=body, headers=headers) as reply,
        ):
            return reply.status_code


class Messenger:
    """A destination that Apprise reaches, such as e-mail or chat."""

    def __init__(self, destination: Destination) -> None:
        # Apprise's own deadline leaves a stuck send in a small pool that all destinations share,
        # and that the process waits for when it ends.
        unpooled = apprise.AppriseAsset(async_mode=False, service_timeout=0)
        self._apprise, url = apprise.Apprise(asset=unpooled), _revealed(destination.notify)
        if not self._apprise.add(url):
            raise InputError(
                "notify is not an address that Apprise knows. Write it like "
                "mailtos://user:password@example.org?to=duty@example.org."
            )
        self.is_email = all(map(_takes_pages_and_files, self._apprise))
        # The most characters in one message, its title included. None for e-mail.
        self.limit: int | None = None
        if not self.is_email:
            self.limit = min(service.body_maxlen for service in self._apprise)
            for service in self._apprise:
                # By default Apprise sends a long message whole, and the service refuses it.
                if "overflow=" not in url.lower():
                    service.overflow_mode = apprise.OverflowMode.SPLIT

    def send(
        self, title: str, body: str, *, html: bool = False, files: Mapping[str, bytes] | None = None
    ) -> None:
        started_s, outcome = time.monotonic(), Future[bool]()

        def notify() -> None:
            try:
                outcome.set_result(self._notify(title, body, html, files or {}))
            except Exception as error:  # noqa: BLE001 (the caller raises it)
                outcome.set_exception(error)

        # A plugin cannot be cut off, so one that overruns is left to end by itself.
        threading.Thread(target=notify, daemon=True).start()
        try:
            is_sent = outcome.result(MESSENGER_DEADLINE_S)
        except TimeoutError:
            raise _too_slow(MESSENGER_DEADLINE_S) from None
        if not is_sent:
            raise UndeliveredError(
                "it could not be reached, or refused the login or the message",
                unreachable=time.monotonic() - started_s > _SILENT_S,
            )

    def _notify(self, title: str, body: str, html: bool, files: Mapping[str, bytes]) -> bool:
        with tempfile.TemporaryDirectory() if files else nullcontext("") as folder:
            paths = [Path(folder) / name for name in files]
            for path in paths:
                path.write_bytes(files[path.name])
            sent = self._apprise.notify(
                title=title,
                body=body,
                body_format=apprise.NotifyFormat.HTML if html else apprise.NotifyFormat.TEXT,
                attach=[str(path) for path in paths] or None,
            )
        return bool(sent)


def _takes_pages_and_files(service: apprise.NotifyBase) -> bool:
    """Whether a plugin is made for HTML with attachments, at any length, as e-mail's are."""
    declared = type(service).notify_format
    usual_format = declared if isinstance(declared, str) else declared[0]
    return bool(
        usual_format == apprise.NotifyFormat.HTML
        and service.attachment_support
        and service.body_maxlen >= apprise.NotifyBase.body_maxlen
    )


def open_channel(destination: Destination) -> Webhook | Messenger:
    """The sender for a destination of the port file. A faulty one raises `InputError`."""
    try:
        return Webhook(destination) if destination.webhook else Messenger(destination)
    except InputError as error:
        raise InputError(f"destination '{destination.name}': {error}") from None
