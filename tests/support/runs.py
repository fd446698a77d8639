"""Small runs, and comparing run folders."""

from pathlib import Path

import pandas as pd

import gravida

SMALL = {"draws": 3, "seeds": 2, "population_size": 3000}
SMALL_FLAGS = ["--draws", "3", "--seeds", "2", "--population-size", "3000"]
TINY = {"draws": 1, "seeds": 1, "population_size": 500}


def assert_same_results(path, expected):
    """To the last bit, in every table and in the births."""
    run = gravida.open_run(path)
    assert list(run) == list(expected)
    for name in run.keys() - {"validation"}:  # which counts the births files
        pd.testing.assert_frame_equal(run[name], expected[name], check_exact=True)
    if expected.spec.outputs.births:
        births = run.births()
        pd.testing.assert_frame_equal(births, expected.births(), check_exact=True)
        assert not births.duplicated(["location", "scenario", "draw", "seed", "maternal_id"]).any()
        if "://" not in str(path):
            assert len(pd.read_parquet(Path(path) / "births", columns=["seed"])) == len(births)
    assert run.passed


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def figures_file(folder, *rows, name="figures.csv"):
    path = folder / name
    path.write_text(
        "\n".join(["location,parameter,age_start,age_end,mean,lower,upper", *rows]) + "\n"
    )
    return path
