"""Real servers and commands, on loopback, that the tests start and end by id."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command in a process group of its own. It remembers the descendants that it sees."""

    def __init__(self, folder, program, *arguments, **environment):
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

    def look(self):
        for member in list(self.family):
            with suppress(psutil.Error):
                self.family.update(member.children())
        return [member for member in self.family if is_running(member)]

    @property
    def output(self):
        return self.log.read_text()

    def wait_until(self, condition, what):
        def ready():
            self.look()
            has_ended = self.popen.poll() is not None
            found = condition()
            assert found or not has_ended, f"it ended before {what}:\n{self.output}"
            return found

        return wait_for(ready, what)

    def finish(self):
        """Its exit code, once it has ended and left no process behind."""
        self.wait_until(lambda: self.popen.poll() is not None, "the end")
        wait_for(lambda: not self.look(), "its processes to end", 60)
        return self.popen.returncode

    def addresses(self):
        """Those that it listens on."""
        found = set()
        for member in self.look():
            with suppress(psutil.Error):
                found |= {c.laddr.ip for c in member.net_connections() if c.status == "LISTEN"}
        return found

    def kill(self):
        for member in self.look():
            with suppress(psutil.Error):
                member.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class S3Server:
    BUCKET = "runs"
    # Access keys that may only list `team/*`, and do these there.
    TEAM_KEYS = {  # noqa: RUF012
        "team-writer": ["s3:GetObject", "s3:PutObject", "s3:DeleteObject"],
        "team-keeper": ["s3:GetObject", "s3:PutObject"],
        "team-reader": ["s3:GetObject"],
    }

    def __init__(self, folder):
        self.folder, self.process = folder, None
        self.ports = self._four_ports()
        self.endpoint = f"http://127.0.0.1:{self.ports[-1]}"
        keys = {
            "accessKey": os.environ["AWS_ACCESS_KEY_ID"],
            "secretKey": os.environ["AWS_SECRET_ACCESS_KEY"],
        }
        identity = {
            "name": "tests",
            "credentials": [keys],
            "actions": ["Admin", "Read", "Write", "List"],
        }
        identities, policies = [identity], []
        for name, actions in self.TEAM_KEYS.items():
            own_keys = [keys | {"accessKey": name}]
            identities.append({"name": name, "credentials": own_keys, "policyNames": [name]})
            policies.append({"name": name, "content": json.dumps(self._team_policy(actions))})
        settings = {"identities": identities, "policies": policies}
        (folder / "identities.json").write_text(json.dumps(settings))

    def _team_policy(self, actions):
        bucket = f"arn:aws:s3:::{self.BUCKET}"
        listing = {"Action": "s3:ListBucket", "Resource": bucket}
        listing["Condition"] = {"StringLike": {"s3:prefix": "team/*"}}
        statements = [listing, {"Action": actions, "Resource": f"{bucket}/team/*"}]
        allowed = [{"Effect": "Allow", **each} for each in statements]
        return {"Version": "2012-10-17", "Statement": allowed}

    @staticmethod
    def _four_ports():
        """SeaweedFS also takes each port + 10000. Both lie under the ports that clients get."""
        for first in range(12_000 + os.getpid() % 2000 * 4, 22_000, 4):
            ports = range(first, first + 4)
            with suppress(OSError), ExitStack() as stack:
                for port in [*ports, *(port + 10_000 for port in ports)]:
                    stack.enter_context(socket.create_server(("127.0.0.1", port)))
                return list(ports)
        raise AssertionError("no free ports")

    def start(self):
        master, volume, filer, s3 = self.ports
        self.process = Process(
            *(self.folder, "weed", "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"),
            *("-master.telemetry=false", f"-master.port={master}", f"-volume.port={volume}"),
            *(f"-filer.port={filer}", "-s3", f"-s3.port={s3}", "-s3.config=identities.json"),
            *(
                "-s3.port.iceberg=0",
                "-s3.port.lance=0",
                "-master.volumeSizeLimitMB=64",
                "-volume.max=100",
            ),
        )
        self.process.wait_until(lambda: is_listening(s3), "S3 is up")


class DaskCluster(ExitStack):
    """`dask scheduler`, and `dask worker`s that have a working folder of their own."""

    def __init__(self, folder, **environment):
        super().__init__()
        self.folder, self.environment, port = folder, environment, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        scheduler = self._dask("scheduler", "--port", port)
        scheduler.wait_until(lambda: is_listening(port), "the scheduler is up")

    def _dask(self, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return self.enter_context(
            Process(self.folder, "dask", *arguments, *loopback, **self.environment)
        )

    def add_worker(self, *arguments):
        worker = self._dask("worker", self.address, "--nthreads", "1", *arguments)
        worker.wait_until(lambda: "Registered to" in worker.output, "the worker is up")
        return worker
