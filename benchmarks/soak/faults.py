"""What the soak does to a run. Each fault returns whether it found something to strike."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import psutil

from benchmarks.soak import stores
from benchmarks.soak.life import RIVAL_DRAWS, Life
from benchmarks.soak.rig import LEASE_SECONDS
from gravida.folder.lease import is_held
from gravida.folder.names import LEASES
from gravida.storage.store import Store

PAUSE_SECONDS = (0.3, 1.5 * LEASE_SECONDS)
PLAY_SECONDS = 3  # how long a store's answer waits for a request to give it to


def _pause(life: Life, send: Callable[[signal.Signals], object]) -> bool:
    with suppress(psutil.NoSuchProcess, ProcessLookupError):
        send(signal.SIGSTOP)
        time.sleep(life.chance.uniform(*PAUSE_SECONDS))
        send(signal.SIGCONT)
        return True
    return False


def kill_driver(life: Life) -> bool:
    life.driver.send_alone(signal.SIGKILL)
    return life.driver.finish() == -signal.SIGKILL


def interrupt_driver(life: Life) -> bool:
    life.excuses.append("gravida: interrupted")
    with suppress(ProcessLookupError):
        os.killpg(life.driver.pid, signal.SIGINT)
    return life.driver.finish() == 130


def pause_driver(life: Life) -> bool:
    return _pause(life, life.driver.send_alone)


def start_rival(life: Life) -> bool:
    life.see_out(life.start(RIVAL_DRAWS, "--direct"))
    return True


def take_over(life: Life) -> bool:
    """The driver and its workers sleep until a rival has finished, or has only begun."""
    store = Store(life.url)
    if not is_held(store):
        return False
    sleepers = [life.driver, *([] if life.setting.is_local else life.rig.workers)]
    try:
        for each in sleepers:
            each.send(signal.SIGSTOP)
        time.sleep(LEASE_SECONDS)
        before, rival = store.files(LEASES).keys(), life.start(RIVAL_DRAWS, "--direct")
        rival.wait_until(lambda: store.files(LEASES).keys() - before, "the rival takes over")
        if life.chance.random() < 0.5:
            time.sleep(life.chance.uniform(0, 2))
        else:
            rival.finish()
    finally:
        for each in sleepers:
            each.send(signal.SIGCONT)
    assert life.see_out(rival) == 0, rival.output
    life.driver.finish()
    return True


def _a_local_worker(life: Life) -> psutil.Process | None:
    """A descendant of the driver that talks to the scheduler."""
    found = []
    for process in sorted(life.driver.look(), key=lambda process: process.pid):
        with suppress(psutil.Error):
            if process.pid != life.driver.pid and process.net_connections("tcp"):
                found.append(process)
    return life.chance.choice(found) if found else None


def kill_worker(life: Life) -> bool:
    if life.setting.is_local:  # its nanny starts another
        with suppress(psutil.NoSuchProcess):
            if worker := _a_local_worker(life):
                worker.kill()
                return True
        return False
    doomed = life.rig.workers.pop(life.chance.randrange(len(life.rig.workers)))
    doomed.kill()
    life.rig.workers.append(life.rig.new_worker())
    return True


def pause_worker(life: Life) -> bool:
    if life.setting.is_local:
        return (worker := _a_local_worker(life)) is not None and _pause(life, worker.send_signal)
    return _pause(life, life.chance.choice(life.rig.workers).send)


def kill_server(life: Life) -> bool:
    life.excuses += ["lost the Prefect server", "the Prefect server at", "cannot reach the Prefect"]
    life.rig.server.kill()
    life.rig.start_server()
    return True


def pause_server(life: Life) -> bool:
    return _pause(life, life.rig.server.send)


def kill_store(life: Life) -> bool:
    if life.step() == "starting":  # a store that has never answered is given three seconds
        life.excuses.append("Connection was closed")
    life.rig.s3.process.kill()
    life.rig.s3.start()
    return True


def pause_store(life: Life) -> bool:
    return _pause(life, life.rig.s3.process.send)


def play(part: stores.Part, life: Life, excuse: str = "") -> bool:
    """The store gives this answer to one, two or three of the next requests that it fits."""
    proxy, times = life.rig.proxy, life.chance.randint(1, 3)
    spares_the_lease = life.chance.random() < 0.75  # or the heartbeat would get most of them

    def playing(request: stores.Request) -> stores.Answer | None:
        is_spared = spares_the_lease and LEASES in request.target
        return None if is_spared or playing_count() >= times else part(request)

    def playing_count() -> int:
        return proxy.played.count(playing)

    life.excuses += [excuse] if excuse else []
    proxy.parts.insert(0, playing)
    deadline = time.monotonic() + PLAY_SECONDS
    while playing_count() < times and life.step() and time.monotonic() < deadline:
        time.sleep(0.03)
    proxy.parts.remove(playing)
    return playing_count() > 0


def start_on_unfit_store(part: stores.Part, refusal: str, life: Life) -> bool:
    """While the driver sleeps, a rival meets a store that is unsafe. It must be refused."""
    proxy = life.rig.proxy

    def for_the_trial(request: stores.Request) -> stores.Answer | None:
        return part(request) if "/work/tmp/" in request.target else None

    life.driver.send_alone(signal.SIGSTOP)
    time.sleep(0.2)  # for a request of the driver's own trial
    proxy.parts.insert(0, for_the_trial)
    try:
        rival = life.start(RIVAL_DRAWS, "--direct")
        code = life.see_out(rival, refusal)
    finally:
        proxy.parts.remove(for_the_trial)
        life.driver.send_alone(signal.SIGCONT)
    assert (code, refusal in rival.output) == (2, True), rival.output
    return True


@dataclass(frozen=True)
class Fault:
    target: str
    name: str
    weight: int  # the dearer ones are rarer
    strike: Callable[[Life], bool]


FAULTS = (
    Fault("driver", "killed", 8, kill_driver),
    Fault("driver", "Ctrl-C", 3, interrupt_driver),
    Fault("driver", "paused", 8, pause_driver),
    Fault("driver", "a rival starts", 4, start_rival),
    Fault("driver", "a rival takes over", 2, take_over),
    Fault("worker", "killed", 10, kill_worker),
    Fault("worker", "paused", 10, pause_worker),
    Fault("server", "killed", 4, kill_server),
    Fault("server", "paused", 8, pause_server),
    Fault("store", "killed", 2, kill_store),
    Fault("store", "paused", 6, pause_store),
    Fault("store", "409", 6, partial(play, stores.has_conflicts)),
    Fault("store", "503", 5, partial(play, stores.slows_down)),
    Fault("store", "answer lost", 6, partial(play, stores.loses_answers)),
    Fault("store", "download cut", 5, partial(play, stores.cuts_downloads)),
    Fault(
        *("store", "KMS refuses a write", 2),
        partial(play, stores.will_not_encrypt, excuse="kms:GenerateDataKey"),
    ),
    Fault(
        *("store", "KMS refuses a read", 2),
        partial(play, stores.will_not_decrypt, excuse="kms:Decrypt"),
    ),
    Fault(
        *("store", "ignores conditions", 1),
        partial(start_on_unfit_store, stores.ignores_conditions, "ignores If-None-Match"),
    ),
    Fault(
        *("store", "501 to conditions", 1),
        partial(start_on_unfit_store, stores.has_no_conditions, "does not support If-None-Match"),
    ),
)

# A store's lasting ways, which are played for a whole life. They are not counted as faults.
STORAGES: dict[str, list[stores.Part]] = {
    "disk": [],
    "S3": [],
    "S3 that refuses quoted ETags": [stores.refuses_quoted_etags],
    "S3 that refuses checksums": [stores.refuses_checksums],
}
