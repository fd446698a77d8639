"""A Prefect server that stops when its standard input closes, so it never outlives its parent.

python -m flows.server_process HOST PORT temporary|full
"""

import gc
import os
import sys
import threading
import time
from typing import Any

import uvicorn

from flows.busy_database import repeating_when_busy

GRACE_SECONDS = 5


def main(host: str, port: str, kind: str) -> None:
    servers: list[uvicorn.Server] = []

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        for server in servers:
            server.should_exit = True
            time.sleep(GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # starting makes many objects and little garbage
    from prefect.server.api.server import create_app

    app: Any = create_app(ephemeral=kind == "temporary", final=True)
    config = uvicorn.Config(
        repeating_when_busy(app), host, int(port), log_level="error", timeout_graceful_shutdown=1
    )
    servers.append(uvicorn.Server(config))
    servers[0].run()
    os._exit(0)  # tearing the interpreter down takes a second, and saves nothing


if __name__ == "__main__":
    main(*sys.argv[1:])
