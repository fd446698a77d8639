"""python -m benchmarks.soak: a sitting, then the totals. It exits 1 if a life went wrong."""

import argparse
import multiprocessing
import random
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.soak import ledger
from benchmarks.soak.rig import isolate
from benchmarks.soak.s3_server import WEED


def sit(flags: argparse.Namespace) -> int:
    """Returns how many lives went wrong."""
    isolate()
    from benchmarks.soak.lane import ALL_DRAWS, Sitting, run_lane
    from benchmarks.soak.life import SPEC
    from gravida import simulate

    describe = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    sitting = Sitting(
        folder=Path(tempfile.mkdtemp(prefix="gravida-soak-")),
        ledger=flags.ledger.absolute(),
        commit=subprocess.run(describe, capture_output=True, text=True).stdout.strip(),
        seed=flags.seed,
        faults=flags.faults,
        deadline=time.time() + 60 * flags.minutes,
    )
    sitting.ledger.parent.mkdir(parents=True, exist_ok=True)
    for draws in ALL_DRAWS:
        simulate(SPEC, draws=draws, out=sitting.undisturbed(draws))
    with ProcessPoolExecutor(flags.lanes, multiprocessing.get_context("spawn")) as lanes:
        problems = sum(lanes.map(partial(run_lane, sitting), range(flags.lanes)))
    if not problems:
        shutil.rmtree(sitting.folder)
    return problems


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak")
    add = parser.add_argument
    add("--ledger", type=Path, default=ledger.LEDGER, help="the record of sittings")
    add("--faults", type=int, default=1000, help="stop when the ledger has this many")
    add("--minutes", type=float, default=60, help="or after this long. 0 only prints the totals")
    add("--lanes", type=int, default=3, help="how many folders at a time")
    add("--seed", type=int, default=random.randrange(10**6), help="by default, a new one")
    flags = parser.parse_args()
    if flags.minutes and WEED is None:
        parser.error("the soak needs SeaweedFS, which `python make.py lint` gets with conda")
    problems = sit(flags) if flags.minutes else 0
    print(*ledger.totals(flags.ledger), sep="\n")
    return 1 if problems else 0


sys.exit(main())
