"""The servers of one lane of the soak, which its lives use one after another."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

from benchmarks.soak.forked import Forked
from benchmarks.soak.processes import Process, free_port, is_listening
from benchmarks.soak.s3_server import S3Server
from benchmarks.soak.stores import Proxy

LEASE_SECONDS = 3
SETTINGS = {
    "GRAVIDA_LEASE_SECONDS": str(LEASE_SECONDS),
    "AWS_ACCESS_KEY_ID": "dummy-key",
    "AWS_SECRET_ACCESS_KEY": "dummy-secret",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONUNBUFFERED": "1",
    # `gravida run` sets these before its imports, which here are done beforehand.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "DASK_LOGGING__DISTRIBUTED": "critical",
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    # So that Dask costs little while it idles.
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "5s",
}
_ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def isolate() -> None:
    """Keeps any user's profile, keys or endpoint from being used."""
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "AWS_", "GRAVIDA_"))]:
        del os.environ[name]
    os.environ.update(SETTINGS)


class Rig(ExitStack):
    """A Prefect server, a Dask scheduler with two workers, and an S3 server behind a proxy.

    A process can have only one: its forks take their settings from the first.
    """

    def __init__(self, folder: Path) -> None:
        super().__init__()
        Process.patience = 600  # a soak may be left the scraps of a busy machine
        self.folder, self._server_port = folder, free_port()
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{self._server_port}/api"
        (folder / "s3").mkdir(parents=True)

    def start(self) -> None:
        self.s3 = self.enter_context(S3Server(self.folder / "s3"))
        os.environ["AWS_ENDPOINT_URL"] = self.s3.endpoint  # the soak's own checks meet no fault
        self.proxy = self.enter_context(Proxy(self.s3.endpoint))
        self.environment = {"AWS_ENDPOINT_URL": self.proxy.endpoint}
        self.start_server()
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        scheduler = self._fork("distributed.cli.dask_scheduler:main", "--port", port, *_ON_LOOPBACK)
        scheduler.wait_until(lambda: is_listening(port), "the scheduler is up")
        self.workers = [self.new_worker(), self.new_worker()]

    def _fork(self, entry: str, *arguments: object) -> Process:
        return self.enter_context(Forked(self.folder, entry, *arguments, **self.environment))

    def start_server(self) -> None:
        self.server = self._fork("benchmarks.soak.rig:serve_prefect", self._server_port)
        self.server.wait_until(lambda: is_listening(self._server_port), "Prefect is up")

    def new_worker(self) -> Process:
        flags = ("--nthreads", 1, "--no-nanny", *_ON_LOOPBACK)
        return self._fork("distributed.cli.dask_worker:main", self.address, *flags)


def serve_prefect() -> None:
    from flows.server_process import main

    main("127.0.0.1", sys.argv[1], "temporary")
