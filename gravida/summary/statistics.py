"""The summary: levels and what each scenario averts, with uncertainty and Monte Carlo error."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.arrays import Floats
from gravida.spec.run_spec import RunSpec
from gravida.summary.measures import MEASURES

PER = 100_000


def summarize(
    spec: RunSpec, totals: Mapping[str, Floats], pregnancies: Mapping[str, Floats]
) -> pd.DataFrame:
    """By location: `totals` is [draw, seed, scenario, measure]; `pregnancies` a year, by draw."""
    names = ["scenario", "measure"]
    index = pd.MultiIndex.from_product([spec.scenario_names, MEASURES], names=names)
    frames = {}
    for location in spec.locations:
        per_woman = totals[location] / spec.population_size
        reference = per_woman[:, :, [spec.scenario_names.index(spec.reference)]]
        scales = {"per_100k": np.array(PER), "national": pregnancies[location][:, None, None, None]}
        for comparison, values in {"level": per_woman, "averted": reference - per_woman}.items():
            for scale, women in scales.items():
                columns = {name: each.ravel() for name, each in _statistics(values * women).items()}
                frames[location, comparison, scale] = pd.DataFrame(columns, index)
    summary = pd.concat(frames, names=["location", "comparison", "scale"]).reset_index()
    return summary[["location", *names, "comparison", "scale", "mean", "lower", "upper", "mc_se"]]


def _statistics(values: Floats) -> dict[str, Floats]:
    draws, seeds = values.shape[:2]
    by_draw = values.mean(axis=1)
    lower, upper = np.percentile(by_draw, [2.5, 97.5], axis=0)
    mc_se = np.full_like(lower, np.nan)  # one seed has no spread
    if seeds > 1:
        mc_se = np.sqrt(values.var(axis=1, ddof=1).mean(axis=0) / (seeds * draws))
    return {"mean": by_draw.mean(axis=0), "lower": lower, "upper": upper, "mc_se": mc_se}
