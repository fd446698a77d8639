"""One run folder, from its first run through several faults until it is finished."""

import json
import random
import re
import signal
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from benchmarks.soak.folders import Contents, problems_of
from benchmarks.soak.forked import Forked
from benchmarks.soak.processes import Process
from benchmarks.soak.rig import Rig
from gravida.steps.sequence import STEPS
from gravida.storage.store import Store

SPEC = {"locations": ["Ethiopia", "Nigeria"], "seeds": 2, "population_size": 2000}
SPEC |= {"scenarios": ["baseline", "mms"]}
# Each expands the one before, so that a stale table would be wrong.
EARLIER_DRAWS, DRAWS, RIVAL_DRAWS = 2, 4, 5
TITLES = ("starting", *(step.title for step in STEPS))

# What any run may end with, as a rival may come at any time. A fault may add its own.
_ABOUT_RIVALS = ("another run is writing here", "another run has taken this folder over")


@dataclass(frozen=True)
class Setting:
    """How one life's runs are made."""

    storage: str  # "disk", "S3", or a store that the proxy plays
    is_local: bool  # the real command with a local cluster, and not a fork on the rig's workers
    has_small_tasks: bool  # or one task takes a whole location
    expands: bool  # it begins in the folder of a smaller, finished run


class Life(ExitStack):
    """What goes wrong is an `AssertionError`. So is a wait of over ten minutes."""

    driver: Process

    def __init__(
        self,
        rig: Rig,
        name: str,
        setting: Setting,
        undisturbed: dict[int, Contents],
        chance: random.Random,
    ) -> None:
        super().__init__()
        self.rig, self.setting, self.chance, self._undisturbed = rig, setting, chance, undisturbed
        root = rig.folder if setting.storage == "disk" else f"s3://{rig.s3.BUCKET}"
        self.url, self.folder = f"{root}/{name}", rig.folder / f"{name}-logs"
        self.folder.mkdir()
        self.excuses: list[str] = []  # of the driver that is running
        self.refusals: list[str] = []  # that runs have ended with

    def copy_in(self, earlier: Path) -> None:
        source, target = Store(earlier), Store(self.url)
        for name in source.files():
            target.write(name, source.read(name))

    def start(self, draws: int, *flags: str) -> Process:
        execution = {"cluster": "local" if self.setting.is_local else self.rig.address}
        sizes = {"workers": 2, "cells_per_task": 4 if self.setting.has_small_tasks else None}
        spec = self.folder / f"spec-{time.monotonic_ns()}.yaml"
        spec.write_text(json.dumps(SPEC | {"draws": draws, "execution": execution | sizes}))
        words, environment = ("run", spec, "--out", self.url, *flags), self.rig.environment
        if self.setting.is_local and not flags:
            return self.enter_context(Process(self.folder, "gravida", *words, **environment))
        return self.enter_context(
            Forked(self.folder, "gravida_cli.main:main", *words, **environment)
        )

    def resume(self) -> Process:
        self.driver, self.excuses = self.start(DRAWS), []
        return self.driver

    def step(self) -> str | None:
        """The last that the driver has begun. None before the first, and after the run."""
        printed = self.driver.output
        if self.driver.exit_code is not None or re.search("^Results:|^gravida: ", printed, re.M):
            return None
        shown = re.findall(r"^(.+) \([\d,]+ of [\d,]+ cells done\)$", printed, re.M)
        return shown[-1] if shown else TITLES[0] if "It will write" in printed else None

    def reach(self, title: str) -> None:
        """Waits for this step or a later one, or for the driver to end."""
        later = TITLES[TITLES.index(title) :]
        self.driver.wait_until(
            lambda: self.driver.exit_code is not None or self.step() in later, title, 0.03
        )

    def see_out(self, run: Process, *excuses: str) -> int:
        """It ends, leaves no process, and gives a good reason if it fails."""
        code, printed = run.finish(), run.output
        assert "Traceback" not in printed, f"it printed a traceback:\n{printed}"
        if code not in (0, -signal.SIGKILL):
            allowed = [*_ABOUT_RIVALS, *excuses, *(self.excuses if run is self.driver else [])]
            given = [excuse for excuse in allowed if excuse in printed]
            assert code in (1, 2, 130), f"exit code {code}:\n{printed}"
            assert given, f"exit code {code}:\n{printed}"
            self.refusals.append(given[0])
        return code

    def check(self) -> bool:
        """Whether the folder claims to be finished. If it does, it must be right."""
        wrong = problems_of(self.url, self._undisturbed)
        assert not wrong, f"it claims to be finished, but differs in {wrong}"
        return wrong is not None

    def finish(self) -> None:
        if self.see_out(self.driver) != 0:
            self.check()
            assert self.see_out(self.resume()) == 0, self.driver.output
        assert self.check(), "it is not finished after resuming"
