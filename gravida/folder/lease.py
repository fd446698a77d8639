"""One writer at a time for a run folder, on any storage, even after a writer was killed.

Leases are numbered files, each created only if absent, and the highest number holds the folder.
Its holder rewrites it as a heartbeat. Every writer checks for a higher number before it writes.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import psutil

from gravida.errors import GravidaError, InputError, StorageError
from gravida.folder.folder import LEASES
from gravida.storage.store import FIRST_CONTACT_SECONDS, Store

HEARTBEAT_SECONDS = 3.0
EXPIRY_SECONDS = 30.0


class LeaseLostError(GravidaError):
    """Another run has taken the folder over."""


@dataclass(frozen=True)
class Lease:
    """All that a worker needs to find a run and to write to it."""

    url: str
    number: int
    token: str

    def store(self) -> Store:
        """The folder, for the holder and its workers to write to."""
        return Store(self.url)

    def confirm(self, store: Store) -> None:
        if store.size(_file(self.number + 1)) is not None:
            raise LeaseLostError(f"{self.url}: another run has taken this folder over")

    def is_visible(self, store: Store) -> bool:
        """Whether this process sees the same folder as the holder."""
        return _read(store, self.number).get("token") == self.token


def _file(number: int) -> str:
    return f"{LEASES}/{number:06d}.json"


def _read(store: Store, number: int) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError, TypeError):
        return dict(json.loads(store.read(_file(number))))
    return {}


def _latest(store: Store) -> int:
    stems = (name.rpartition("/")[2].removesuffix(".json") for name in store.files(LEASES))
    return max((int(stem) for stem in stems if stem.isdigit()), default=0)


def _started(pid: int) -> float | None:
    """With the pid, this names a process: pids are reused."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time()
    return None


def _is_alive(record: dict[str, Any]) -> bool | None:
    """None if only its heartbeat can tell."""
    if record.get("released"):
        return False
    if record.get("host") == socket.gethostname():
        started = _started(record["pid"])
        return started is not None and abs(started - record["started"]) < 2
    return False if time.time() - record.get("beat", time.time()) > EXPIRY_SECONDS else None


def is_held(store: Store) -> bool:
    record = _read(store, _latest(store))
    return bool(record) and _is_alive(record) is not False


def _holder(store: Store, number: int) -> dict[str, Any] | None:
    """Its live holder. One on another machine is watched until it beats or expires."""
    first = _read(store, number)
    # An empty file is being created, or its creator died at that instant.
    deadline = time.monotonic() + (EXPIRY_SECONDS if first else HEARTBEAT_SECONDS)
    record = first
    while (alive := _is_alive(record)) is None and time.monotonic() < deadline:
        if record != first:
            return record
        time.sleep(0.5)
        record = _read(store, number)
    return record if alive else None


@contextmanager
def hold(store: Store) -> Iterator[Lease]:
    me = {"host": socket.gethostname(), "pid": os.getpid(), "started": _started(os.getpid())}
    latest = _latest(store)
    lease = Lease(store.url, latest + 1, uuid.uuid4().hex)

    def record(released: bool = False) -> bytes:
        return json.dumps(
            me | {"token": lease.token, "beat": time.time(), "released": released}
        ).encode()

    holder = _holder(store, latest) if latest else None
    try:
        is_ours = holder is None and store.create(_file(lease.number), record())
    except StorageError as error:
        raise InputError(f"cannot write to {error}") from None
    if not is_ours:
        who = f" (process {holder['pid']} on {holder['host']})" if holder else ""
        raise InputError(f"{store.url}: another run is writing here{who}. Wait for it, or stop it")

    impatient, done = Store(store.url, patience=FIRST_CONTACT_SECONDS), threading.Event()

    def beat() -> None:
        is_last = False
        while not is_last:
            is_last = done.wait(HEARTBEAT_SECONDS)
            # A missed beat only lets the lease expire, and `confirm` makes that safe.
            with suppress(StorageError, OSError):
                impatient.write(_file(lease.number), record(released=is_last))

    heart = threading.Thread(target=beat, name="gravida-lease", daemon=True)
    heart.start()
    try:
        yield lease
    finally:
        done.set()
        heart.join()
