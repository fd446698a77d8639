"""How often correct runs fail validation: python -m benchmarks.false_alarms [RUNS]"""

import itertools
import sys
import warnings
from typing import Any

import gravida
from gravida.locations.names import BUILT_IN
from gravida.validation.judge import failed_checks, status_by_check

MODELS: list[dict[str, Any]] = [
    {},
    {"causes": "subcauses"},
    {"preset": "vivarium"},
    {"causes": "subcauses", "preset": "vivarium", "background_morbidity": True},
]


def main(runs: int) -> None:
    warnings.simplefilter("ignore", gravida.GravidaWarning)
    settings = itertools.cycle(itertools.product(BUILT_IN, MODELS))
    failed, passed = 0, []
    for number, (location, model) in zip(range(runs), settings, strict=False):
        draws, seeds = (range(size * number, size * (number + 1)) for size in (10, 5))
        checks = gravida.simulate(
            locations=location, model=model, draws=draws, seeds=seeds
        ).validation
        passed.append(int((status_by_check(checks) == "pass").sum()))
        if names := failed_checks(checks):
            failed += 1
            print(f"run {number} ({location}, {model}) failed {names}", flush=True)
    print(f"{failed} of {runs} runs failed. Each passed {min(passed)} to {max(passed)} checks.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
