"""Real servers and commands, on loopback, that the soak and the tests start and end by id."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

T = TypeVar("T")

BIN = Path(sys.executable).parent


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], T], what: str, seconds: float = 180) -> T:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command in a process group of its own. It remembers the descendants that it sees."""

    def __init__(self, folder: Path, program: str, *arguments: object, **environment: str) -> None:
        self.log = Path(folder) / f"{program}-{time.monotonic_ns()}.log"
        with self.log.open("w") as log:
            self.popen = subprocess.Popen(
                [BIN / program, *map(str, arguments)],
                cwd=folder,
                env=os.environ | {"PYTHONUNBUFFERED": "1"} | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            )
        self.family = {psutil.Process(self.popen.pid)}

    def look(self) -> list[psutil.Process]:
        """Those of its processes that are running."""
        for member in list(self.family):
            with suppress(psutil.Error):
                self.family.update(member.children())
        return [member for member in self.family if is_running(member)]

    @property
    def output(self) -> str:
        return self.log.read_text()

    def wait_until(self, condition: Callable[[], T], what: str) -> T:
        def ready() -> T:
            self.look()
            has_ended = self.popen.poll() is not None
            found = condition()
            assert found or not has_ended, f"it ended before {what}:\n{self.output}"
            return found

        return wait_for(ready, what)

    def finish(self) -> int:
        """Its exit code, once it has ended and left no process behind."""
        self.wait_until(lambda: self.popen.poll() is not None, "the end")
        wait_for(lambda: not self.look(), "its processes to end", 60)
        return self.popen.returncode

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

    def kill(self) -> None:
        self.send(signal.SIGKILL)
        self.popen.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


class S3Server:
    """SeaweedFS, which takes the keys in the environment."""

    BUCKET = "runs"

    process: Process

    def __init__(self, folder: Path, policies: dict[str, Any] | None = None) -> None:
        """Each of `policies` is for a further access key of that name, with the same secret."""
        self.folder, self.ports = folder, self._four_ports()
        self.endpoint = f"http://127.0.0.1:{self.ports[-1]}"

        def identity(key: str, **rights: list[str]) -> dict[str, Any]:
            keys = {"accessKey": key, "secretKey": os.environ["AWS_SECRET_ACCESS_KEY"]}
            return {"name": key, "credentials": [keys], **rights}

        identities = [identity(os.environ["AWS_ACCESS_KEY_ID"], actions=["Admin"])]
        documents = []
        for name, policy in (policies or {}).items():
            identities.append(identity(name, policyNames=[name]))
            documents.append({"name": name, "content": json.dumps(policy)})
        settings = {"identities": identities, "policies": documents}
        (folder / "identities.json").write_text(json.dumps(settings))

    @staticmethod
    def _four_ports() -> list[int]:
        """SeaweedFS also takes each port + 10000. Both lie under the ports that clients get."""
        for first in range(12_000 + os.getpid() % 2000 * 4, 22_000, 4):
            ports = range(first, first + 4)
            with suppress(OSError), ExitStack() as stack:
                for port in [*ports, *(port + 10_000 for port in ports)]:
                    stack.enter_context(socket.create_server(("127.0.0.1", port)))
                return list(ports)
        raise AssertionError("no free ports")

    def start(self) -> None:
        master, volume, filer, s3 = self.ports
        self.process = Process(
            *(self.folder, "weed", "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"),
            *("-master.telemetry=false", f"-master.port={master}", f"-volume.port={volume}"),
            *(f"-filer.port={filer}", "-s3", f"-s3.port={s3}", "-s3.config=identities.json"),
            *("-s3.port.iceberg=0", "-s3.port.lance=0"),
            *("-master.volumeSizeLimitMB=64", "-volume.max=100"),
            "-master.electionTimeout=1s",  # or it takes 20 s to start again
        )
        self.process.wait_until(lambda: is_listening(s3), "S3 is up")

    def __enter__(self) -> Self:
        import s3fs

        try:
            self.start()
            s3fs.S3FileSystem(endpoint_url=self.endpoint).mkdir(self.BUCKET)
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()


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
