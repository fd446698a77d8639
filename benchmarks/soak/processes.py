"""Real servers and commands, on loopback, that the soak and the tests start and end by id."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self, TypeVar

import psutil

T = TypeVar("T")

BIN = Path(sys.executable).parent


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], T], what: str, seconds: float = 180, pause: float = 0.1) -> T:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return found


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command in a process group of its own. It remembers the descendants that it sees.

    `program` is one of this Python's scripts, or a whole path.
    """

    patience = 180.0  # seconds, for each wait on it

    def __init__(self, folder: Path, program: str, *arguments: object, **environment: str) -> None:
        self.log = Path(folder) / f"{Path(program).name}-{time.monotonic_ns()}.log"
        with self.log.open("w") as log:
            self.popen = subprocess.Popen(
                [BIN / program, *map(str, arguments)],
                cwd=folder,
                env=os.environ | {"PYTHONUNBUFFERED": "1"} | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,  # and not a session, which Linux would exempt from `nice`
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            )
        self.pid = self.popen.pid
        self.family = {psutil.Process(self.pid)}

    @property
    def exit_code(self) -> int | None:
        """None while it runs."""
        return self.popen.poll()

    def look(self) -> list[psutil.Process]:
        """Those of its processes that are running."""
        for member in list(self.family):
            with suppress(psutil.Error):
                self.family.update(member.children())
        return [member for member in self.family if is_running(member)]

    @property
    def output(self) -> str:
        return self.log.read_text()

    def wait_until(self, condition: Callable[[], T], what: str, pause: float = 0.1) -> T:
        def ready() -> T:
            self.look()
            has_ended = self.exit_code is not None
            found = condition()
            assert found or not has_ended, f"it ended before {what}:\n{self.output}"
            return found

        return wait_for(ready, what, self.patience, pause)

    def finish(self) -> int:
        """Its exit code, once it has ended and left no process behind."""
        self.wait_until(lambda: self.exit_code is not None, "the end")
        wait_for(lambda: not self.look(), "its processes to end", 60)
        return self.exit_code or 0

    def addresses(self) -> set[str]:
        """Those that it listens on."""
        found = set()
        for member in self.look():
            with suppress(psutil.Error):
                sockets = member.net_connections()
                found |= {
                    each.laddr.ip for each in sockets if each.laddr and each.status == "LISTEN"
                }
        return found

    def send(self, number: signal.Signals) -> None:
        """To it and all its descendants."""
        for member in self.look():
            with suppress(psutil.Error):
                member.send_signal(number)

    def send_alone(self, number: signal.Signals) -> None:
        """To it, and not its descendants."""
        if self.exit_code is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send(signal.SIGKILL)
        self.popen.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


class DaskCluster(ExitStack):
    """`dask scheduler`, and `dask worker`s that have a working folder of their own."""

    def __init__(self, folder: Path, **environment: str) -> None:
        super().__init__()
        self.folder, self.environment, port = folder, environment, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._dask("scheduler", "--port", port)
        self.scheduler.wait_until(lambda: is_listening(port), "the scheduler is up")

    def _dask(self, *arguments: object) -> Process:
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return self.enter_context(
            Process(self.folder, "dask", *arguments, *loopback, **self.environment)
        )

    def add_worker(self, *arguments: str) -> Process:
        worker = self._dask("worker", self.address, "--nthreads", "1", *arguments)
        worker.wait_until(lambda: "Registered to" in worker.output, "the worker is up")
        return worker
