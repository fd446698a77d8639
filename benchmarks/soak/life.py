"""One run folder, from its first run through several faults until it is finished."""

import json
import random
import re
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from benchmarks.soak.folders import Contents, differences, finished_draws
from benchmarks.soak.processes import DaskCluster, Process
from benchmarks.soak.s3_server import S3Server
from gravida.storage.store import Store

SPEC = {"locations": ["Ethiopia", "Nigeria"], "seeds": 2, "population_size": 2000}
SPEC |= {"scenarios": ["baseline", "mms"]}
DRAWS, RIVAL_DRAWS = 4, 5  # a rival expands the run, so that a stale table would be wrong
STARTING = "starting"  # from taking the folder until the first step

# All that a disturbed run may end with, other than success.
_EXCUSES = ("another run is writing here", "another run has taken this folder over")


@dataclass
class Rig:
    """What all lives share."""

    folder: Path
    s3: S3Server
    dask: DaskCluster
    workers: list[Process]
    undisturbed: dict[int, Contents] = field(default_factory=dict)  # by the number of draws


class Life(ExitStack):
    """What goes wrong is an `AssertionError`. So is a wait of over three minutes."""

    def __init__(self, rig: Rig, url: str, is_local: bool, chance: random.Random) -> None:
        super().__init__()
        self.rig, self.url, self.is_local, self.chance = rig, url, is_local, chance
        self._earlier_leases = 0
        self.driver = self.resume()

    def _start(self, draws: int, *flags: str) -> Process:
        cluster = "local" if self.is_local else self.rig.dask.address
        execution = {"cluster": cluster, "workers": 2, "cells_per_task": 4}
        spec = self.rig.folder / f"spec-{time.monotonic_ns()}.yaml"
        spec.write_text(json.dumps(SPEC | {"draws": draws, "execution": execution}))
        command = ("run", spec, "--out", self.url, *flags)
        return self.enter_context(Process(self.rig.folder, "gravida", *command))

    def _leases(self) -> int:
        return len(Store(self.url).files("work/leases"))

    def resume(self) -> Process:
        self._earlier_leases = self._leases()
        self.driver = self._start(DRAWS)
        return self.driver

    @property
    def is_running(self) -> bool:
        self.driver.look()
        return self.driver.popen.poll() is None

    def steps(self) -> list[str]:
        """Those that the driver has begun."""
        shown = re.findall(r"^(.+) \([\d,]+ of [\d,]+ cells done\)$", self.driver.output, re.M)
        return [STARTING, *shown] if shown or self._leases() > self._earlier_leases else []

    def reach(self, step: str) -> None:
        self.driver.wait_until(lambda: not self.is_running or step in self.steps(), step)

    def see_out(self, run: Process) -> int:
        """It ends, leaves no process, and gives a good reason if it fails."""
        code, printed = run.finish(), run.output
        is_excused = code in (1, 2) and any(excuse in printed for excuse in _EXCUSES)
        assert code in (0, -signal.SIGKILL) or is_excused, f"exit code {code}:\n{printed}"
        assert "Traceback" not in printed, printed
        return code

    def check(self) -> bool:
        """Whether it claims to be finished. If it does, it must be right."""
        draws = finished_draws(self.url)
        if draws is not None:
            wrong = differences(self.url, self.rig.undisturbed[draws])
            assert not wrong, f"it claims to be finished, but differs in {wrong}"
        return draws is not None

    def finish(self) -> None:
        if self.see_out(self.driver) != 0:
            assert self.see_out(self.resume()) == 0, self.driver.output
        assert self.check(), "it is not finished after resuming"

    def _pause(self, send: Callable[[signal.Signals], None]) -> None:
        send(signal.SIGSTOP)
        time.sleep(self.chance.uniform(1, 8))  # a lease lasts five seconds
        send(signal.SIGCONT)

    def _a_worker(self) -> psutil.Process | None:
        """One that runs tasks, not the nanny that starts it again."""
        found = []
        for parent in [self.driver] if self.is_local else self.rig.workers:
            for process in sorted(parent.look(), key=lambda process: process.pid):
                with suppress(psutil.Error):
                    if "spawn_main" in " ".join(process.cmdline()):
                        found.append(process)
        return self.chance.choice(found) if found else None

    # The faults. Each returns whether it found something to strike.

    def kill_driver(self) -> bool:
        self.driver.popen.kill()
        return self.see_out(self.driver) == -signal.SIGKILL

    def pause_driver(self) -> bool:
        self._pause(self.driver.popen.send_signal)
        return True

    def kill_worker(self) -> bool:
        with suppress(psutil.NoSuchProcess):
            if worker := self._a_worker():
                worker.kill()
                return True
        return False

    def pause_worker(self) -> bool:
        with suppress(psutil.NoSuchProcess):
            if worker := self._a_worker():
                self._pause(worker.send_signal)
                return True
        return False

    def kill_store(self) -> bool:
        self.rig.s3.process.kill()
        self.rig.s3.start()
        return True

    def pause_store(self) -> bool:
        self._pause(self.rig.s3.process.send)
        return True

    def start_rival(self) -> bool:
        self.see_out(self._start(RIVAL_DRAWS, "--direct"))
        return True

    def take_over(self) -> bool:
        """The driver and its workers sleep until a rival has finished, or nearly."""
        sleepers = [self.driver] if self.is_local else [self.driver, *self.rig.workers]
        for each in sleepers:
            each.send(signal.SIGSTOP)
        time.sleep(5)
        before, rival = self._leases(), self._start(RIVAL_DRAWS, "--direct")
        rival.wait_until(lambda: self._leases() > before, "the rival takes over")
        if self.chance.random() < 0.5:
            time.sleep(self.chance.uniform(0, 2))
        else:
            rival.finish()
        for each in sleepers:
            each.send(signal.SIGCONT)
        assert self.see_out(rival) == 0, rival.output
        self.see_out(self.driver)
        return True


ON_DISK = [
    *(Life.kill_driver, Life.pause_driver, Life.kill_worker, Life.pause_worker),
    *(Life.start_rival, Life.take_over),
]
ON_S3 = [*ON_DISK, Life.kill_store, Life.pause_store]
