"""python -m benchmarks.soak: prints each fault, then a count. It exits 1 if anything went wrong."""

import argparse
import itertools
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.soak.folders import contents
from benchmarks.soak.life import DRAWS, ON_DISK, ON_S3, RIVAL_DRAWS, SPEC, Life, Rig
from benchmarks.soak.processes import DaskCluster, free_port
from benchmarks.soak.s3_server import S3Server
from gravida import GravidaError, simulate

MOMENTS_PER_LIFE = 6
SETTINGS = {
    "GRAVIDA_LEASE_SECONDS": "5",
    "AWS_ACCESS_KEY_ID": "dummy-key",
    "AWS_SECRET_ACCESS_KEY": "dummy-secret",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "OPENBLAS_NUM_THREADS": "1",
}

Strike = tuple[str, str, str]  # the storage, the fault and the step


@contextmanager
def rig_in(folder: Path) -> Iterator[Rig]:
    """Its own Prefect, S3 and Dask: no user's profile, keys or endpoint is used."""
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "AWS_", "GRAVIDA_"))]:
        del os.environ[name]
    os.environ.update(SETTINGS, PREFECT_HOME=str(folder / "prefect"))
    from flows.server import LOOPBACK, own_server

    with ExitStack() as stack:
        port = free_port()
        stack.enter_context(own_server(LOOPBACK, port, "temporary", {}))
        os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
        (folder / "s3").mkdir()
        s3 = stack.enter_context(S3Server(folder / "s3"))
        os.environ["AWS_ENDPOINT_URL"] = s3.endpoint
        dask = stack.enter_context(DaskCluster(folder))
        rig = Rig(folder, s3, dask, [dask.add_worker(), dask.add_worker()])
        for draws in (DRAWS, RIVAL_DRAWS):
            run = simulate(SPEC, draws=draws, out=folder / f"undisturbed-{draws}")
            rig.undisturbed[draws] = contents(run.path)
        yield rig


def step_seconds(rig: Rig, url: str) -> dict[str, float]:
    """How long each step of an undisturbed flow takes."""
    began: dict[str, float] = {}
    with Life(rig, url, False, random.Random()) as life:
        while life.is_running and "Results:" not in life.driver.output:
            for step in life.steps():
                began.setdefault(step, time.monotonic())
            time.sleep(0.05)
        times = [*began.values(), time.monotonic()]
        life.finish()
    return {step: times[n + 1] - times[n] for n, step in enumerate(began)}


def disturb(life: Life, seconds: dict[str, float]) -> Iterator[Strike]:
    """Every step is as likely as another, and so is every moment within it."""
    storage, faults = ("S3", ON_S3) if life.url.startswith("s3://") else ("disk", ON_DISK)
    steps, chance = list(seconds), life.chance
    chosen = sorted(chance.choices(steps, k=MOMENTS_PER_LIFE), key=steps.index)
    plan = [(step, chance.random() * seconds[step], chance.choice(faults)) for step in chosen]
    for step, delay, fault in plan:
        if not life.is_running:
            life.see_out(life.driver)
            life.resume()  # a finished run, too, does its last steps again
        if step not in life.steps():
            life.reach(step)
            time.sleep(delay)
        begun = life.steps()
        if life.is_running and "Results:" not in life.driver.output and fault(life):
            yield storage, fault.__name__.replace("_", " "), begun[-1]
            life.check()
    life.finish()


def soak(rig: Rig, faults: int, seed: int, deadline: float) -> tuple[list[Strike], list[str]]:
    """The faults that struck, and what went wrong."""
    roots = [str(rig.folder), f"s3://{rig.s3.BUCKET}"]
    seconds = {root: step_seconds(rig, f"{root}/timed") for root in roots}
    strikes, problems = list[Strike](), list[str]()
    for number in itertools.count():
        if len(strikes) >= faults or time.monotonic() > deadline or len(problems) >= 5:
            break
        root, chance = roots[number % 2], random.Random(f"{seed} {number}")
        try:
            with Life(rig, f"{root}/life-{number}", chance.random() < 0.25, chance) as life:
                for strike in disturb(life, seconds[root]):
                    strikes.append(strike)
                    cluster = "local" if life.is_local else "separate"
                    print(len(strikes), f"life-{number}", cluster, *strike, sep=" | ", flush=True)
        except (AssertionError, GravidaError) as error:
            problems.append(f"life-{number}: {error}")
            print(problems[-1], flush=True)
    return strikes, problems


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak")
    parser.add_argument("--faults", type=int, default=100, help="at least this many")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--minutes", type=float, default=60, help="then no new folder is begun")
    flags = parser.parse_args()

    folder, started = Path(tempfile.mkdtemp(prefix="gravida-soak-")), time.monotonic()
    with rig_in(folder) as rig:
        strikes, problems = soak(rig, flags.faults, flags.seed, started + 60 * flags.minutes)
    minutes = (time.monotonic() - started) / 60
    print(f"\n{len(strikes)} faults in {minutes:.0f} minutes; {len(problems)} went wrong")
    for column in zip(*strikes, strict=True):
        print(", ".join(f"{what}: {count}" for what, count in Counter(column).most_common()))
    if problems:
        print(f"The folders and logs are kept in {folder}")
    else:
        shutil.rmtree(folder)
    return 1 if problems or len(strikes) < flags.faults else 0


sys.exit(main())
