"""A web server in a thread of its own."""

import asyncio
import contextlib
import logging
import os
import socket
import threading
from collections.abc import Iterator

import uvicorn
from starlette.types import ASGIApp

from lapselab.core.errors import LapselabError
from lapselab.live.guard import EVERY_INTERFACE

CLOSING_S = 1


class Server:
    """The port is open once this is made, so a browser may connect before the thread has started."""

    def __init__(self, app: ASGIApp, host: str, port: int) -> None:
        self._socket = _listen(host, port)
        name = socket.gethostname() if host in EVERY_INTERFACE else f"[{host}]" if ":" in host else host
        self.origin = f"http://{name}:{self._socket.getsockname()[1]}"
        config = uvicorn.Config(
            app,
            loop="asyncio",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,  # It would hold the tokens.
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=CLOSING_S,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(
            target=self._server.run, args=([self._socket],), name="pages", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        log = logging.getLogger("uvicorn.error")
        log.setLevel(logging.CRITICAL)  # Cutting off a stalled browser is worth no traceback.
        self._server.should_exit = True
        self._thread.join(CLOSING_S + 2)
        self._socket.close()
        log.setLevel(logging.ERROR)


class Bell:
    """Lets any thread wake the server's coroutines, without waiting for them."""

    def __init__(self) -> None:
        self._waiting: dict[asyncio.Event, asyncio.AbstractEventLoop] = {}

    def ring(self) -> None:
        for rung, loop in self._waiting.copy().items():
            if not rung.is_set():
                with contextlib.suppress(RuntimeError):  # The server has just closed.
                    loop.call_soon_threadsafe(rung.set)

    @contextlib.contextmanager
    def listening(self) -> Iterator[asyncio.Event]:
        rung = asyncio.Event()
        self._waiting[rung] = asyncio.get_running_loop()
        try:
            yield rung
        finally:
            del self._waiting[rung]


def _listen(host: str, port: int) -> socket.socket:
    if not host:
        raise LapselabError("The pages need a host. Use 127.0.0.1 to keep them on this computer.")
    if not 0 <= port <= 65535:
        raise LapselabError(f"The port must be from 0 to 65535, not {port}.")
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "no such address"
        raise LapselabError(
            f"Cannot serve the pages on {host}, port {port}: {reason}. Choose another; port 0 takes any "
            "free one."
        ) from None
    # Connections inherit this. Without it a stimulus can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
