"""Repeating a request that the Prefect server's database was too busy for.

SQLite refuses a transaction that has read and then writes, if anything else wrote in between. The
server undoes it and answers 503. Prefect's Python clients ask again, but its UI does not, so a run
that was submitted from the form would now and then never start.
"""

import asyncio
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Any

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]  # as ASGI defines it

PAUSES = (0.02, 0.05, 0.1, 0.2, 0.5, *[1.0] * 10)  # seconds


def repeating_when_busy(app: App) -> App:
    async def repeating(scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] == "GET":
            return await app(scope, receive, send)
        request = [await receive()]
        while request[-1].get("more_body"):
            request.append(await receive())
        for pause in PAUSES:
            if await _answered(app, dict(scope), _replaying(request, receive), send):
                return None
            await asyncio.sleep(pause)
        return await app(scope, _replaying(request, receive), send)

    return repeating


def _replaying(request: list[Message], receive: Receive) -> Receive:
    left = list(request)

    async def replay() -> Message:
        return left.pop(0) if left else await receive()

    return replay


async def _answered(app: App, scope: Message, receive: Receive, send: Send) -> bool:
    """False if the answer was 503, and then nothing has been sent."""
    is_busy = False

    async def send_unless_busy(message: Message) -> None:
        nonlocal is_busy
        is_busy = is_busy or message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE
        if not is_busy:
            await send(message)

    try:
        await app(scope, receive, send_unless_busy)
    except Exception:  # the server raises the database's error again after it has answered
        if not is_busy:
            raise
    return not is_busy
