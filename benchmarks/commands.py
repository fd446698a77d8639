"""Whole commands: start-up, growth, production, and a peer."""

import shlex
import statistics
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from benchmarks.kernel import one_draw
from benchmarks.measuring import GRAVIDA, Line, cost_of, run_cost, side_by_side

SPECS = Path(__file__).parents[1] / "deployments/specs"
PRODUCTION = str(SPECS / "production.yaml")
DRAWS, WORKERS = 100, 2
FLAT = 1.25  # ten times the work in at most this much more memory


def startup() -> Iterator[Line]:
    libraries = "import pandas, pyarrow.parquet, scipy.special, matplotlib.figure"
    rounds = [
        [
            cost_of([sys.executable, "-c", "pass"]),
            cost_of([GRAVIDA, "--help"]),
            cost_of([sys.executable, "-c", libraries]),
            run_cost("--direct", births=True),
        ]
        for _ in range(5)
    ]
    python, helping, importing, direct = (
        statistics.median(cost.seconds for cost in each) for each in zip(*rounds, strict=True)
    )
    yield Line("gravida --help", helping, "s", 0.5, f"{helping / python:.1f} x bare Python")
    detail = f"{direct / importing:.1f} x importing pandas, pyarrow, SciPy and matplotlib"
    yield Line("default spec, --direct", direct, "s", 5, detail)


def growth() -> Iterator[Line]:
    one_seed = ("--direct", "--draws", "1", "--seeds", "1", "--population-size")
    for what, costs in {
        "2 to 20 million women in one seed, with births": [
            run_cost(*one_seed, size, births=True) for size in ("2000000", "20000000")
        ],
        "10 to 100 draws of production": [
            run_cost(PRODUCTION, "--direct", "--draws", draws) for draws in ("10", "100")
        ],
    }.items():
        small, large = costs
        detail = f"{small.cpu_seconds:.1f} to {large.cpu_seconds:.1f} s"
        yield Line(f"CPU, {what}", large.cpu_seconds / small.cpu_seconds, "x", 11, detail)
        detail = f"{small.megabytes:.0f} to {large.megabytes:.0f} MB"
        yield Line(f"memory, {what}", large.megabytes / small.megabytes, "x", FLAT, detail)


def production() -> Iterator[Line]:
    def engine_seconds() -> float:
        with ExitStack() as stack:
            return DRAWS * float(side_by_side({"": one_draw(stack)[0]}, 10)[""].mean())

    arguments = (PRODUCTION, "--set", f"execution.workers={WORKERS}")
    empty = min(cost_of([sys.executable, "-m", "benchmarks.empty_flow"]).seconds for _ in range(2))
    before, lean, after = engine_seconds(), run_cost(*arguments), engine_seconds()
    cpu = (before + after) / 2
    detail = f"{lean.seconds:.0f} s; engine {cpu:.0f} CPU-s; empty flow {empty:.0f} s"
    over_ideal = (lean.seconds - empty) / (cpu / WORKERS)
    yield Line(
        "production, no births, less the empty flow", over_ideal, "x engine CPU / 2", 1.5, detail
    )

    full = run_cost(*arguments, births=True)
    yield Line(
        "production with births",
        full.seconds,
        "s",
        180,
        f"{full.seconds / lean.seconds:.1f} x without",
    )
    peak = max(lean.megabytes, full.megabytes)
    yield Line("memory, largest process of either", peak, "MB", 1000)


def peer(command: str, sizes: list[int], inputs: list[str]) -> Iterator[Line]:
    """`command` simulates one scenario of {women} women. Six would take it six such runs."""
    for women in sizes:
        theirs = cost_of(shlex.split(command.replace("{women}", str(women)))).cpu_seconds
        spec = [
            "--direct",
            "--set",
            "model.preset=vivarium",
            "--draws",
            "1",
            "--population-size",
            str(women),
        ]
        spec += [f"--inputs={path}" for path in inputs]
        more_seeds = 8_000_000 // women
        for scenarios, chosen in {1: ["--scenario", "baseline"], 6: []}.items():
            whole, many = (
                run_cost(*spec, *chosen, "--seeds", str(seeds), births=True).cpu_seconds
                for seeds in (1, 1 + more_seeds)
            )
            for how, ours in {
                "whole command": whole,
                "each further cohort": (many - whole) / more_seeds,
            }.items():
                what = f"peer, {women:,} women, {scenarios} of 6 scenarios, {how}"
                detail = f"{scenarios} x {theirs:.0f} CPU-s against {ours:.3g}"
                yield Line(what, scenarios * theirs / ours, "x ours", detail=detail)
