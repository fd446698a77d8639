"""The eight faults that reached real runs of IHME's model, each planted in the engine."""

from dataclasses import replace

import numpy as np

from engine import causes, course, hemoglobin, model, weeks
from engine.strata import LIVE_BIRTH, MMS
from engine.tally import Tally


def _after(patch, owner, name, change):
    real = getattr(owner, name)
    patch.setattr(owner, name, lambda *args: change(real(*args), *args))


def partial_term_turns_into_births(patch):
    """A few of them, on MMS: those of one band, BMI and anemia."""

    def change(assignment, *_):
        assignment.outcome[:, 0] = np.where(assignment.product[:, 0] >= MMS, LIVE_BIRTH, 0)
        rows = np.arange(assignment.scenarios)[:, None] * 4 + assignment.outcome
        bmi_anemia = np.arange(assignment.profiles) // 8 % 4
        shape, fine = assignment._fine_shape, (rows * 4 + bmi_anemia) * 4 + assignment.product
        assignment._sums[4, shape] = assignment._summing_matrix(fine, shape, assignment.product, 4)
        return assignment

    _after(patch, model, "Assignment", change)


def outcomes_counted_every_week(patch):
    _after(
        patch,
        Tally,
        "add",
        lambda _, tally, women: np.multiply(tally.pregnancies, 37, out=tally.pregnancies),
    )


def interventions_counted_every_week(patch):
    _after(
        patch,
        Tally,
        "add",
        lambda _, tally, women: np.multiply(tally.supplemented, 31, out=tally.supplemented),
    )


def effect_sampled_per_woman(patch):
    real_course, real_shift = course._Hazards.course, hemoglobin.ifa_shift

    def each_her_own(hazards, treated):
        spread = 1 + 0.8 * (hazards.cohort.age % 1 - 0.5)  # the same mean
        with patch.context() as inner:
            inner.setattr(hemoglobin, "ifa_shift", lambda *args: real_shift(*args) * spread)
            return real_course(hazards, treated)

    patch.setattr(course._Hazards, "course", each_her_own)


def ifa_not_centred(patch):
    patch.setattr(
        hemoglobin, "ifa_shift", lambda draw, treated: treated * draw.ifa_hemoglobin_shift
    )


def disorders_rr_on_hemorrhage(patch):
    disorders, bleeding = causes.CAUSE_MODELS["composite"]
    patch.setitem(
        causes.CAUSE_MODELS, "composite", (disorders, replace(bleeding, risk="hemoglobin"))
    )


def no_maternal_ylds(patch):
    _after(
        patch,
        model,
        "cause_rates",
        lambda all_, *_: [replace(r, ylds_per_case=0 * r.ylds_per_case) for r in all_],
    )


def no_deaths_at_50(patch):
    under_50 = (np.arange(10) < 8)[:, None]
    _after(
        patch,
        model,
        "cause_rates",
        lambda all_, *_: [replace(r, fatality=r.fatality * under_50) for r in all_],
    )


def short_postpartum(patch):
    patch.setattr(weeks, "POSTPARTUM_WEEKS", 5)
