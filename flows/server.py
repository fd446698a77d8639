"""The Prefect server of a command: the configured one, or one that lasts as long as it does.

Prefect is imported late here, so that a server can be launched before that.
"""

import ipaddress
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from gravida.errors import GravidaError, InputError

LOOPBACK = "127.0.0.1"
START_SECONDS = 180
_TEMPORARY = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",  # automations: a tenth of its start
}


def configured_api() -> str | None:
    """Gives the URL of the user's Prefect server, if any. Raises unless that server answers."""
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    url = get_current_settings().api.url
    if url:
        try:
            with get_client(sync_client=True) as client:
                client.read_flows(limit=1)
        except Exception as error:
            is_refusal = getattr(getattr(error, "response", None), "status_code", 0) in (401, 403)
            problem = "refused the credentials" if is_refusal else "does not answer"
            where = urlsplit(url).netloc.rpartition("@")[2]
            raise InputError(
                f"the Prefect server at {where} {problem}. Check PREFECT_API_URL and "
                "PREFECT_API_AUTH_STRING, or unset them"
            ) from None
    return url


def free_port(host: str = LOOPBACK, port: int = 0) -> int:
    try:
        with socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}") from None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def web_address(host: str, port: int) -> str:
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class ServerProcess(ExitStack):
    """A Prefect server's process. It imports at once, but touches nothing until `serving`."""

    def __init__(self, host: str, port: int, kind: str, environment: Mapping[str, str]) -> None:
        super().__init__()
        self._address = web_address(host, port)
        self._log = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        # No other site that is open in the user's browser may call it.
        origins = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": self._address}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.server_process", host, str(port), kind, "wait"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=self._log,
            stderr=self._log,
            env={**origins, **os.environ, **environment},
            start_new_session=True,  # where the terminal's signals do not reach it
        )
        self.enter_context(self._process)

    @classmethod
    def temporary(cls) -> "ServerProcess":
        return cls(LOOPBACK, free_port(), "temporary", _TEMPORARY)

    @contextmanager
    def serving(self, meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
        """Makes it Prefect's server for the length of the block, and then tells it to stop."""
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        assert self._process.stdin
        with self._process.stdin as pipe:
            with suppress(OSError):  # it has died, and its log will say why
                pipe.write(b"\n")
            meanwhile()
            deadline = time.monotonic() + START_SECONDS
            while not _is_listening(self._address):
                if self._process.poll() is not None or time.monotonic() > deadline:
                    self._log.seek(0)
                    words = b" ".join(self._log.read().splitlines()[-3:]).decode(errors="replace")
                    raise GravidaError(f"the Prefect server did not start: {words}")
                time.sleep(0.05)
            with temporary_settings({PREFECT_API_URL: f"{self._address}/api"}):
                try:
                    yield
                finally:
                    EventsWorker.drain_all(timeout=5)
                    APILogWorker.drain_all(timeout=5)


launched_early: list[ServerProcess] = []  # by `head_start.early_server`, which also waits for it


@contextmanager
def own_server(host: str, port: int, kind: str, environment: Mapping[str, str]) -> Iterator[None]:
    with ServerProcess(host, port, kind, environment) as server, server.serving():
        yield


def _is_listening(address: str) -> bool:
    try:
        # The server opens its port only once it is ready.
        socket.create_connection(
            (urlsplit(address).hostname or "", urlsplit(address).port or 0), 5
        ).close()
    except OSError:
        return False
    return True


@contextmanager
def server_for_one_run(meanwhile: Callable[[], object]) -> Iterator[None]:
    import httpx

    with ExitStack() as stack:
        early = launched_early.pop() if launched_early else None
        if not configured_api():
            server = early or stack.enter_context(ServerProcess.temporary())
            stack.enter_context(server.serving(meanwhile))
        elif early:
            early.close()
        try:
            yield
        except (httpx.HTTPError, RuntimeError) as error:
            # Prefect wraps the error when it is a new client's first request that fails.
            cause = error if isinstance(error, httpx.HTTPError) else error.__cause__
            if not isinstance(cause, httpx.HTTPError):
                raise
            raise GravidaError(
                f"lost the Prefect server ({type(cause).__name__}). Run it again to resume"
            ) from None
