from dataclasses import replace

import numpy as np
import pytest

from engine.draw import Options
from engine.scenarios import SCENARIOS
from gravida.inputs.draws import Sampler
from gravida.inputs.figures import INPUT_AGES, Figure, LocationInputs
from gravida.inputs.parameters import PARAMETERS
from tests.support.models import built_in, by_seed, keep, model_of

MODELS = [
    Options(cap_cases=True),
    Options(causes="subcauses", background_morbidity=True),
    Options(birth_effects=False, newborns=False),
]
HEMOGLOBIN = {"anemia", "cases", "deaths", "ylds"}
ALL = HEMOGLOBIN | {"ages", "outcomes", "weight", "gestation", "bmi", "products", "newborns"}

# By the start of a name, the first that fits: what must move, and what else may. Whatever changes
# who dies also changes postpartum time, and with it anemia and its YLDs.
MOVES = {
    "population": ({"ages"}, ALL),
    "fertility_rate": ({"ages", "outcomes"}, ALL),
    "stillbirth_ratio": ({"outcomes"}, ALL),
    "incidence_abortion": ({"ages", "outcomes"}, ALL),
    "incidence_ectopic": ({"ages", "outcomes"}, ALL),
    "antepartum_share": ({"outcomes"}, set()),
    "male_share": ({"weight", "gestation"}, HEMOGLOBIN),
    "hemoglobin_mean": (HEMOGLOBIN | {"bmi"}, {"weight", "products", "outcomes", "gestation"}),
    "hemoglobin_sd": (HEMOGLOBIN | {"bmi"}, {"weight", "products", "outcomes", "gestation"}),
    "low_bmi": ({"bmi", "products", "outcomes"}, HEMOGLOBIN | {"weight", "gestation"}),
    "ifa_coverage": (HEMOGLOBIN | {"products"}, {"weight", "gestation"}),
    "ifa_hemoglobin_shift": (HEMOGLOBIN, set()),
    "mms_stillbirth_rr": ({"outcomes"}, set()),
    "bep_stillbirth_rr": ({"outcomes"}, set()),
    "hemoglobin_": ({"cases", "deaths", "ylds"}, {"anemia"}),
    "severe_anemia": ({"cases"}, {"anemia", "ylds"}),
    "moderate_hemorrhage_share": ({"anemia", "ylds"}, set()),
    "birth_weight_gap": ({"weight"}, set()),
    "ifa_birth_weight": ({"weight"}, set()),
    "mms_birth_weight": ({"weight"}, set()),
    "bep_birth_weight": ({"weight"}, set()),
    "ifa_gestation": ({"gestation"}, set()),
    "mms_gestation_shift_late": ({"gestation"}, set()),
    "mms_gestation_shift_early": (set(), {"gestation"}),  # it cannot carry a birth to 37 weeks
    "neonatal_": ({"newborns"}, set()),
    "incidence_": ({"cases"}, {"anemia", "ylds", "deaths"}),
    "death_rate_hemorrhage": (set(), HEMOGLOBIN),  # in the composite model, only non-fatal cases
    "death_rate_": ({"deaths"}, {"anemia", "ylds"}),
    "yld_rate_": ({"ylds"}, set()),
}
# To which the newborns' risks are calibrated.
MOVE_THE_BASELINE_BIRTHS = (
    *("male_share", "hemoglobin_mean", "hemoglobin_sd", "low_bmi", "ifa_coverage"),
    *("birth_weight_gap", "ifa_birth_weight", "ifa_gestation"),
)


def outputs(inputs, options):
    bep_for_all = replace(
        SCENARIOS["targeted_bep_ifa"], normal_bmi=SCENARIOS["targeted_bep_ifa"].low_bmi
    )
    draw = Sampler(inputs, options).draw(None)
    scenarios = ["baseline", "targeted_bep_mms", "targeted_bep_baseline", bep_for_all]
    model = model_of(scenarios, options, draw)
    t = by_seed(model, 1, 40_000)
    return {
        "newborns": model.newborns.total if options.newborns else 0,
        "ages": keep(t, "pregnancies", "age_group"),
        "outcomes": keep(t, "pregnancies", "age_group", "pregnancy_outcome"),
        "weight": keep(t, "pregnancies", "age_group", "low_birth_weight"),
        "gestation": keep(t, "pregnancies", "age_group", "preterm"),
        "bmi": keep(t, "pregnancies", "bmi_anemia"),
        "products": keep(t, "intervention_counts", "intervention"),
        "anemia": keep(t, "person_time", "anemia"),
        "cases": keep(t, "cases", "cause"),
        "deaths": keep(t, "deaths", "cause", column="expected"),
        "ylds": keep(t, "ylds", "cause"),
    }


@pytest.fixture(scope="module")
def unchanged():
    return {options: outputs(built_in(), options) for options in MODELS}


@pytest.mark.parametrize("name", [name for name, p in PARAMETERS.items() if not p.is_economic])
def test_an_input_moves_only_the_outputs_that_it_should(name, unchanged):
    must, may = next(moves for start, moves in MOVES.items() if name.startswith(start))
    if name.startswith(MOVE_THE_BASELINE_BIRTHS):
        may = may | {"newborns"}
    absent = {
        age: Figure("Ethiopia", name, age, 0.1 if "paf" in name else 1e-4) for age in INPUT_AGES
    }
    figures = built_in().figures.get(name, absent)
    factor = 0.6 if name != "hemoglobin_mean" else 0.9
    changed = {
        key: replace(f, mean=f.mean * factor) if key in (None, 20, 25) else f
        for key, f in figures.items()
    }
    inputs = LocationInputs("Ethiopia", {**built_in().figures, name: changed})

    used = [options for options in MODELS if PARAMETERS[name].used_by(options)]
    assert used
    for options in MODELS:
        after = outputs(inputs, options)
        moved = {
            k
            for k, v in unchanged[options].items()
            if not np.allclose(after[k], v, rtol=1e-7, atol=0)
        }
        if options in used:
            assert must <= moved <= must | may, options
        else:
            assert not moved, options
