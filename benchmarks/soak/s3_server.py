"""A real S3 server on loopback, for the soak and the tests."""

import json
import os
import socket
import subprocess
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

from benchmarks.soak.processes import Process, is_listening
from make import find_program

WEED = find_program("weed")


class S3Server:
    """SeaweedFS, which takes the keys in the environment.

    Where that is not installed it is moto, which checks no keys and keeps nothing over a restart.
    SeaweedFS 4.18 holds writes back for its first 15 s.
    """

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
        identities += [identity(name, policyNames=[name]) for name in policies or {}]
        documents = [{"name": name, "document": each} for name, each in (policies or {}).items()]
        (folder / "identities.json").write_text(json.dumps({"identities": identities}))
        rules = {"policy": {"defaultEffect": "Deny"}, "policies": documents}
        (folder / "policies.json").write_text(json.dumps(rules))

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
        if WEED is None:
            self.process = Process(self.folder, "moto_server", "-H", "127.0.0.1", "-p", s3)
        else:
            self.process = Process(
                *(self.folder, WEED, "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"),
                *("-master.telemetry=false", f"-master.port={master}", f"-volume.port={volume}"),
                *(f"-filer.port={filer}", "-s3", f"-s3.port={s3}", "-s3.config=identities.json"),
                "-s3.iam.config=policies.json",
                *_without_catalogues(WEED),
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


@cache
def _without_catalogues(weed: str) -> list[str]:
    """The flags that keep it from serving table catalogues on fixed ports. They vary by version."""
    usage = subprocess.run([weed, "server", "-h"], capture_output=True, text=True).stderr
    return [f"{flag}=0" for flag in ("-s3.port.iceberg", "-s3.port.lance") if flag in usage]
