"""A Prefect server that stops when its standard input closes, so it never outlives its parent.

python -m flows.server_process HOST PORT temporary|full [wait]

With `wait`, it opens its database and port only once it has read a byte from its standard input.
"""

import gc
import os
import signal
import sys
import threading
import time
from types import FrameType
from typing import Any

import uvicorn

from flows.busy_database import repeating_when_busy

GRACE_SECONDS = 5


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        if sig != signal.SIGINT:
            super().handle_exit(sig, frame)


def _moved_standard_input() -> int:
    """Moves the pipe off standard input: on Windows, NumPy hangs on loading while that is read."""
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def prefect_app(kind: str) -> Any:
    from prefect.server.api.server import create_app

    app: Any = create_app(ephemeral=kind == "temporary", final=True)
    return repeating_when_busy(app)


def main(host: str, port: str, kind: str, wait: str = "") -> None:
    # On Windows, Ctrl-C reaches it too. It has to stay, to record the run as crashed.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    servers: list[uvicorn.Server] = []
    from_parent, told = _moved_standard_input(), threading.Event()

    def stop_with_parent() -> None:
        while os.read(from_parent, 1):
            told.set()
        for server in servers:
            server.should_exit = True
            time.sleep(GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    gc.disable()  # starting makes many objects and little garbage
    config = uvicorn.Config(
        prefect_app(kind), host, int(port), log_level="error", timeout_graceful_shutdown=1
    )
    gc.freeze()
    gc.enable()
    if wait:
        told.wait()
    servers.append(_Server(config))
    servers[0].run()
    os._exit(0)  # tearing the interpreter down takes a second, and saves nothing


if __name__ == "__main__":
    main(*sys.argv[1:])
