"""One lane of the soak: lives one after another, on a rig of its own.

A life mostly waits, on pauses and leases, so several lanes can share a core.
"""

import itertools
import random
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.soak import ledger
from benchmarks.soak.faults import FAULTS, STORAGES
from benchmarks.soak.folders import Contents, contents
from benchmarks.soak.life import DRAWS, EARLIER_DRAWS, RIVAL_DRAWS, TITLES, Life, Setting
from benchmarks.soak.rig import Rig
from gravida import GravidaError

MOMENTS_PER_LIFE = 30
LOCAL_SHARE = 0.03  # such a life costs as much as five others
MOST_PROBLEMS = 3
ALL_DRAWS = (EARLIER_DRAWS, DRAWS, RIVAL_DRAWS)


@dataclass(frozen=True)
class Sitting:
    folder: Path
    ledger: Path
    commit: str
    seed: int
    faults: int  # it ends when the ledger has this many,
    deadline: float  # or at this time

    def undisturbed(self, draws: int) -> Path:
        return self.folder / f"undisturbed-{draws}"

    def is_over(self) -> bool:
        return time.time() > self.deadline or ledger.survived(self.ledger) >= self.faults


def step_seconds(life: Life) -> dict[str, float]:
    """How long each step of an undisturbed run takes."""
    seconds = defaultdict[str, float](float)
    life.resume()
    while life.driver.exit_code is None:
        step, since = life.step(), time.monotonic()
        time.sleep(0.03)
        seconds[step or ""] += time.monotonic() - since
    life.finish()
    return seconds


def disturb(life: Life, seconds: dict[str, float], deadline: float) -> Iterator[ledger.Strike]:
    """Aims each fault at a random moment of a random step."""
    chance, is_on_disk = life.chance, life.setting.storage == "disk"
    faults = [fault for fault in FAULTS if not (is_on_disk and fault.target == "store")]
    # A step's share is halfway between its share of the time and an equal one.
    shares = [seconds[title] + sum(seconds.values()) / len(TITLES) for title in TITLES]
    steps = chance.choices(range(len(TITLES)), shares, k=MOMENTS_PER_LIFE)
    moments = sorted(step + chance.random() for step in steps)
    chosen = chance.choices(faults, [fault.weight for fault in faults], k=MOMENTS_PER_LIFE)
    life.resume()
    for last, moment, fault in zip([0, *moments], moments, chosen, strict=False):
        if time.time() > deadline:
            break
        if life.driver.exit_code is not None:
            life.see_out(life.driver)
            life.resume()  # a finished run, too, does its last steps again
            last = 0
        title = TITLES[int(moment)]
        life.reach(title)
        time.sleep((moment - max(last, int(moment))) * seconds[title])
        if (step := life.step()) and fault.strike(life):
            yield fault.target, fault.name, step
            life.check()
    life.finish()


def run_lane(sitting: Sitting, lane: int) -> int:
    """Returns how many of its lives went wrong."""
    expected: dict[int, Contents] = {n: contents(str(sitting.undisturbed(n))) for n in ALL_DRAWS}
    problems = 0
    with Rig(sitting.folder / f"lane-{lane}") as rig:
        rig.start()
        plain = Setting("disk", is_local=False, has_small_tasks=True, expands=False)
        with Life(rig, "timed", plain, expected, random.Random()) as life:
            seconds = step_seconds(life)
        for number in itertools.count():
            if sitting.is_over() or problems >= MOST_PROBLEMS:
                break
            name, chance = f"life-{lane}-{number}", random.Random(f"{sitting.seed} {lane} {number}")
            setting = Setting(
                storage=chance.choices(list(STORAGES), [2, 1, 1, 1])[0],
                is_local=chance.random() < LOCAL_SHARE,
                has_small_tasks=chance.random() < 0.5,
                expands=chance.random() < 0.5,
            )
            rig.proxy.parts, rig.proxy.played = list(STORAGES[setting.storage]), []
            entry = ledger.Entry(sitting.commit, sitting.seed, name, asdict(setting))
            with Life(rig, name, setting, expected, chance) as life:
                try:
                    if setting.expands:
                        life.copy_in(sitting.undisturbed(EARLIER_DRAWS))
                    for strike in disturb(life, seconds, sitting.deadline):
                        entry.strikes.append(strike)
                except (AssertionError, GravidaError) as error:
                    entry.problem = f"{str(error) or repr(error)}\nIts logs are in {life.folder}"
            entry.refusals = life.refusals
            ledger.add(sitting.ledger, entry)
            print(entry, flush=True)
            if entry.problem:
                problems += 1
            else:
                for used in (life.folder, rig.folder / name):
                    shutil.rmtree(used, ignore_errors=True)
    return problems
