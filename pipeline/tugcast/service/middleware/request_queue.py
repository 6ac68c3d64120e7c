"""Letting requests in one at a time, in the order that they came."""

import asyncio

from starlette.types import ASGIApp, Receive, Scope, Send

_TURN_S = 0.025


class RequestQueue:
    """Middleware that lets requests in one at a time, in the order that they came.

    Many threads at once only fight for the interpreter, and some lose again and again. A slow
    request goes on after its turn, so it holds up no other for long.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._turn = app, asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._turn.acquire()
        held = [self._turn]

        def make_way() -> None:
            if held:
                held.pop().release()

        timer = asyncio.get_running_loop().call_later(_TURN_S, make_way)
        try:
            await self._app(scope, receive, send)
        finally:
            timer.cancel()
            make_way()
