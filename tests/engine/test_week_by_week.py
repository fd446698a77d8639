from dataclasses import replace

import numpy as np
import pytest

from engine.births import Births
from engine.draw import Options
from engine.scenarios import SCENARIOS, Coverage, Scenario
from engine.simulate import simulate
from engine.strata import BMI_ANEMIA, COLUMNS, OUTCOMES, PRODUCTS, STRATA, TABLES
from engine.uniforms import Cohorts, Uniforms
from tests.support.models import central, model_of
from tests.support.week_by_week import WeekByWeek

MIXED = Scenario(Coverage(ifa="baseline", mms=0.2), Coverage(ifa=0.1, mms=0.3, bep=0.4))


def harsh_draw(rng):
    """Much severe anemia, death and stillbirth; early births; many women aged 14 or 54."""
    base = central(Options(causes="subcauses", background_morbidity=True))

    def by_age(low, high):
        values = rng.uniform(low, high, 9)
        return np.append(values, values[-1])

    incidence = {name: by_age(0.01, 0.15) for name in [*base.incidence, "maternal_disorders"]}
    causes = [*base.death_rate, "maternal_disorders", "gestational_diabetes"]
    shares = rng.dirichlet(np.ones(58), 2) + 0.1 * (base.lbwsg.weeks[..., 0] == 0)
    ylds = {name: by_age(0.002, 0.01) for name in [*base.yld_rate, "gestational_diabetes"]}
    return replace(
        base,
        population=np.array([8, 1, 1, 1, 0, 1, 1, 1, 8, 8.0]),
        fertility_rate=by_age(0.1, 0.2),
        stillbirth_ratio=rng.uniform(0.1, 0.4),
        hemoglobin_mean=by_age(80, 120),
        hemoglobin_sd=by_age(12, 28),
        low_bmi_if_anemic=by_age(0.3, 0.7),
        hemoglobin_rr_maternal_disorders=by_age(0.95, 1.45),
        hemoglobin_paf_maternal_disorders=by_age(0.1, 0.5) if rng.random() < 0.5 else None,
        severe_anemia_rr_hemorrhage=by_age(1, 6),
        moderate_hemorrhage_share=0.5,
        ifa_coverage=rng.uniform(0.1, 0.9),
        ifa_hemoglobin_shift=rng.uniform(-5, 20),
        mms_stillbirth_rr=rng.uniform(0.3, 1.5),
        bep_stillbirth_rr=rng.uniform(0.3, 1.5),
        mms_gestation_shift_early=rng.uniform(0, 3),
        incidence=incidence,
        death_rate={name: by_age(0.001, 0.009) for name in causes},
        yld_rate=ylds | {"hemorrhage_anemia": by_age(0, 0.002), "all_causes": by_age(0, 0.2)},
        lbwsg=replace(base.lbwsg, shares=shares / shares.sum(axis=1, keepdims=True)),
    )


def dense(counts, table):
    values = np.zeros([len(STRATA[stratum]) for stratum in TABLES[table]])
    for key, value in counts.items():
        values[tuple(STRATA[s].index(k) for s, k in zip(TABLES[table], key, strict=True))] = value
    return values


@pytest.mark.parametrize("causes", ["composite", "subcauses"])
@pytest.mark.parametrize("aging", [False, True])
@pytest.mark.parametrize("variant", range(4))
def test_the_engine_agrees_with_the_weekly_model_cell_by_cell(causes, aging, variant):
    options = Options(
        causes=causes,
        aging=aging,
        cap_cases=variant in (1, 2),
        birth_effects=variant != 1,
        newborns=variant != 1,
        background_morbidity=variant >= 2,
        min_live_birth_weeks=[20, 0, 25, 0][variant],
        min_stillbirth_weeks=[24, 0, 29, 24][variant],
        age_range=(15, 50) if variant == 2 else (10, 55),
    )
    draw = harsh_draw(np.random.default_rng([variant, aging, len(causes)]))
    scenarios = [SCENARIOS["baseline"], SCENARIOS["targeted_bep_mms"], MIXED]
    model, cohort, seen = model_of(scenarios, options, draw), Cohorts("Test", variant, [7], 400), []
    tables = simulate(model, cohort, 151, lambda w: seen.append(Births.of(model, w))).tables

    weekly = WeekByWeek(draw, options)
    for number, scenario in enumerate(scenarios):
        expected, births = weekly.run(scenario, Uniforms(cohort, 0, cohort.size))
        for table, column in set(COLUMNS) - {("newborn_deaths", "value")}:
            is_count = table not in ("ylls", "ylds") and column == "value"
            np.testing.assert_allclose(
                tables[table, column][number],
                dense(expected[table, column], table),
                rtol=0 if is_count else 5e-5,
                atol=0 if is_count else 1e-9,
                err_msg=f"{table}.{column}",
            )
        ours = Births.joined(seen).in_scenario(model, number)
        groups, male, outcomes, weeks, grams, bmi_anemia, products = zip(*births, strict=True)
        assert ours["maternal_age_group"].tolist() == list(groups)
        assert ours["sex"].tolist() == list(male)
        assert [OUTCOMES[code] for code in ours["pregnancy_outcome"]] == list(outcomes)
        assert [BMI_ANEMIA[code] for code in ours["bmi_anemia"]] == list(bmi_anemia)
        assert [PRODUCTS[code] for code in ours["intervention"]] == list(products)
        np.testing.assert_allclose(ours["gestational_age"], weeks, atol=1e-5)
        np.testing.assert_allclose(ours["birth_weight"], grams, atol=1e-3)

    weeks = tables["person_time", "value"][0]
    assert weeks[:, :, :, 3].sum() > 0, "no severe anemia"
    assert tables["deaths", "value"].sum() > 0
    if aging and variant != 2:
        born_under_15 = tables["transitions", "value"][0, 0, 0].sum()
        assert born_under_15 < tables["pregnancies", "value"][0, 0].sum(), "nobody turned 15"
        assert weeks[-1].sum() > 0, "nobody turned 55"
