"""The record of each live birth and stillbirth."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Codes, Indices, Singles, codes
from engine.birth_effects import PRETERM_WEEKS
from engine.model import Model
from engine.women import Women

# By name. A column of categories holds codes.
Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Births:
    """The births of some women before any scenario: they are the same women in all of them."""

    seed: Indices
    maternal_id: Indices
    maternal_age_group: Codes
    sex: Codes
    bmi_anemia: Codes
    profile: Indices
    gestation: Singles
    birth_weight: Singles

    @classmethod
    def of(cls, women: Women) -> "Births":
        cohort, pregnancies = women.cohort, women.cohort.pregnancies
        mothers = (~pregnancies.partial_term).nonzero()[0]
        seed, maternal_id = women.identify(mothers)
        return cls(
            seed=seed,
            maternal_id=maternal_id,
            maternal_age_group=cohort.age_group_at_birth.take(mothers).astype(np.int8),
            sex=codes(pregnancies.male).take(mothers),
            bmi_anemia=cohort.bmi_anemia.take(mothers),
            profile=women.profile.take(mothers),
            gestation=pregnancies.gestation.take(mothers),
            birth_weight=pregnancies.birth_weight.take(mothers),
        )

    @classmethod
    def joined(cls, pieces: Sequence["Births"]) -> "Births":
        return cls(*(np.concatenate([getattr(p, f.name) for p in pieces]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.seed)

    def in_scenario(self, model: Model, scenario: int) -> Columns:
        assignment, effects = model.assignment, model.birth_effects
        product = assignment.product[scenario].take(self.profile)
        gestation = effects.gestation(self.gestation, product)
        return {
            "seed": self.seed,
            "maternal_id": self.maternal_id,
            "maternal_age_group": self.maternal_age_group,
            "sex": self.sex,
            "pregnancy_outcome": assignment.outcome[scenario].astype(np.int8).take(self.profile),
            "gestational_age": gestation,
            "birth_weight": effects.birth_weight(self.birth_weight, product, self.bmi_anemia),
            "preterm": gestation < PRETERM_WEEKS,
            "bmi_anemia": self.bmi_anemia,
            "intervention": product.astype(np.int8),
        }
