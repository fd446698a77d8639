"""The Prefect server of a command: the configured one, or one that lasts as long as it does."""

import ipaddress
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from gravida.errors import GravidaError, InputError

LOOPBACK = "127.0.0.1"
START_SECONDS = 180
_TEMPORARY = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


def configured_api() -> str | None:
    """Its URL, once it has answered."""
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


@contextmanager
def own_server(
    host: str,
    port: int,
    kind: str,
    environment: Mapping[str, str],
    meanwhile: Callable[[], object] = lambda: None,
) -> Iterator[None]:
    """Starts a server, and makes it Prefect's for the length of the block."""
    address = web_address(host, port)
    # No other site that is open in the user's browser may call it.
    variables = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": address, **os.environ, **environment}
    command = [sys.executable, "-P", "-m", "flows.server_process", host, str(port), kind]
    with (
        tempfile.TemporaryFile() as log,
        # In a session of its own, where the terminal's signals do not reach it.
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=variables,
            start_new_session=True,
        ) as server,
    ):
        meanwhile()
        deadline = time.monotonic() + START_SECONDS
        while not _is_listening(address):
            if server.poll() is not None or time.monotonic() > deadline:
                log.seek(0)
                last_words = b" ".join(log.read().splitlines()[-3:]).decode(errors="replace")
                raise GravidaError(f"the Prefect server did not start: {last_words}")
            time.sleep(0.1)
        with temporary_settings({PREFECT_API_URL: f"{address}/api"}):
            try:
                yield
            finally:
                EventsWorker.drain_all(timeout=5)
                APILogWorker.drain_all(timeout=5)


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
    with ExitStack() as stack:
        if not configured_api():
            stack.enter_context(
                own_server(LOOPBACK, free_port(), "temporary", _TEMPORARY, meanwhile)
            )
        try:
            yield
        except httpx.HTTPError as error:
            raise GravidaError(
                f"lost the Prefect server ({type(error).__name__}). Run it again to resume"
            ) from None
