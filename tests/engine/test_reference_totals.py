"""data/ethiopia_totals.csv has totals per 100,000 pregnancies at central values. `expected` is an
independent week-by-week evaluation, good to about 0.1%; `vivarium` is IHME's own code."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine.draw import Options
from engine.strata import CAUSES, STRATA
from gravida.spec.model import PRESETS
from tests.support.models import (
    COUNTRIES,
    assert_within_sampling_error,
    by_seed,
    central,
    keep,
    model_of,
)

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data/ethiopia_totals.csv")
SEEDS, SIZE = 40, 100_000
GROUPS = {
    "stillbirth": ["antepartum_stillbirth", "intrapartum_stillbirth"],
    "low_bmi": ["low_bmi_anemic", "low_bmi_non_anemic"],
}


def total(tables, quantity):
    table, _, category = quantity.partition(".")
    if not category:
        return keep(tables, table, column="expected")
    categories = GROUPS.get(category, [category])
    stratum = next(name for name, values in STRATA.items() if categories[0] in values)
    return keep(tables, table, stratum)[..., np.isin(STRATA[stratum], categories)].sum(axis=-1)


@pytest.mark.parametrize("preset", ["default", "vivarium"])
def test_totals_match_the_reference(preset):
    rows = REFERENCE[REFERENCE.preset == preset]
    scenarios = list(rows.scenario.unique())
    tables = by_seed(model_of(scenarios, PRESETS[preset]), SEEDS, SIZE)
    assert len(rows) == 126
    for row in rows.itertuples():
        ours = total(tables, row.quantity)[:, scenarios.index(row.scenario)]
        assert_within_sampling_error(ours, row.expected, 0.001, (row.scenario, row.quantity))


@pytest.mark.parametrize(
    ("location", "gbd_deaths", "averted_by_ifa"),
    [("Ethiopia", 136.75, 7.69), ("Nigeria", 234.82, 13.02), ("Pakistan", 118.02, 5.21)],
)
def test_baseline_deaths_are_those_of_gbd(location, gbd_deaths, averted_by_ifa):
    tables = by_seed(model_of(["baseline", "ifa"], draw=central(location=location)), SEEDS, SIZE)
    expected = keep(tables, "deaths", column="expected")
    assert_within_sampling_error(expected[:, 0], gbd_deaths)
    assert_within_sampling_error(keep(tables, "deaths")[:, 0], gbd_deaths)
    assert_within_sampling_error(expected[:, 0] - expected[:, 1], averted_by_ifa, 0.001)


PARTS = {
    "partial_term_disorders": ["ectopic", "abortion_miscarriage"],
    "maternal_hemorrhage": ["hemorrhage"],
    "maternal_sepsis": ["sepsis"],
    "obstructed_labor": ["obstructed_labor"],
    "residual_disorders": ["hypertensive", "indirect", "late", "other_direct", "hiv_aggravated"],
}


@pytest.mark.parametrize("location", COUNTRIES)
def test_each_sub_cause_matches_its_input_rates_at_every_age(location):
    options, composite = Options(causes="subcauses"), central(location=location)
    # As many pregnancies in every age group, so that 10-14 and 50-54 are tested as hard.
    draw = central(options, location, population=1 / composite.pregnancy_rate)
    tables = by_seed(model_of(["baseline"], options, draw), 30, 60_000)
    woman_years = keep(tables, "pregnancies", "age_group")[:, 0, :9] / draw.pregnancy_rate[:9]
    life = draw.life_table
    years_left = np.interp(np.arange(12.5, 55, 5), life.ages, life.years_left)

    def rate(table, column="value"):
        return (
            keep(tables, table, "cause", "age_group", column=column)[:, 0, :, :9]
            / woman_years[:, None]
        )

    deaths, ylls, ylds = rate("deaths", "expected"), rate("ylls", "expected"), rate("ylds")
    anemia = draw.yld_rate["hemorrhage_anemia"][:9]
    for cause, parts in PARTS.items():
        given, at = sum(draw.death_rate[part][:9] for part in parts), CAUSES.index(cause)
        given_ylds = sum(draw.yld_rate[part][:9] for part in parts if part in draw.yld_rate)
        assert_within_sampling_error(deaths[:, at], given, what=cause)
        assert_within_sampling_error(ylls[:, at], given * years_left, what=cause)
        assert_within_sampling_error(
            ylds[:, at], given_ylds - anemia * (parts == ["hemorrhage"]), what=cause
        )
    assert_within_sampling_error(deaths.sum(axis=1), composite.death_rate["maternal_disorders"][:9])
    assert_within_sampling_error(
        ylds[:, :6].sum(axis=1), composite.yld_rate["maternal_disorders"][:9] - anemia
    )

    by_outcome = keep(tables, "deaths", "cause", "pregnancy_outcome").sum(axis=(0, 1))
    partial, residual = (
        by_outcome[CAUSES.index(f"{c}_disorders")] for c in ("partial_term", "residual")
    )
    assert partial[0] > 0 == partial[1:].sum()
    assert residual[0] == 0 < residual[1:].sum()
