"""The engine on the built-in inputs, without a run folder."""

from dataclasses import replace
from functools import cache

import numpy as np

from engine.draw import Options
from engine.model import prepare
from engine.scenarios import SCENARIOS
from engine.simulate import chunks, simulate
from engine.strata import TABLES
from engine.tables import in_final_units
from engine.trace import trace
from engine.uniforms import Cohorts
from gravida import RunSpec
from gravida.inputs.draws import Sampler
from gravida.inputs.layers import load_inputs

COUNTRIES = ("Ethiopia", "Nigeria", "Pakistan")
DEFAULT = Options()


@cache
def built_in(location="Ethiopia"):
    return load_inputs(RunSpec(locations=[location])).locations[location]


def central(options=DEFAULT, location="Ethiopia", **changes):
    return replace(Sampler(built_in(location), options).draw(None), **changes)


def model_of(scenarios, options=DEFAULT, draw=None):
    return prepare(draw or central(options), options, [SCENARIOS.get(s, s) for s in scenarios])


def cohorts(seeds=1, size=20_000):
    return Cohorts("Ethiopia", 0, range(seeds), size)


def by_seed(model, seeds, size):
    """By (table, column): [seed, scenario, *strata]."""
    each = [simulate(model, Cohorts("Ethiopia", 0, [seed], size)).tables for seed in range(seeds)]
    return {key: in_final_units(key[0], np.array([t[key] for t in each])) for key in each[0]}


def keep(tables, table, *strata, column="value"):
    """[seed, scenario, *strata]"""
    values, axes = tables[table, column], [2 + TABLES[table].index(s) for s in strata]
    return np.einsum(values, range(values.ndim), [0, 1, *axes])


def traces(model, size):
    (women,) = chunks(model, cohorts(1, size), size)
    return trace(model, women)


def assert_within_sampling_error(by_seed, expected, accuracy=0.0, what=""):
    """Five standard errors of the mean over seeds, plus the stated accuracy of `expected`."""
    error = by_seed.std(axis=0, ddof=1) / np.sqrt(len(by_seed))
    gap = np.abs(by_seed.mean(axis=0) - expected)
    assert np.all(gap <= 5 * error + accuracy * np.abs(expected)), (what, gap, error, expected)
