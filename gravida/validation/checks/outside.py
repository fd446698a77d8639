"""Comparisons with published figures that are not inputs. They are shown, and never fail a run."""

import csv
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

import numpy as np

from engine.arrays import Floats
from engine.strata import IFA, MMS, UNCOVERED
from gravida.summary.measures import MEASURES
from gravida.validation.checks.files import Files
from gravida.validation.evidence import Remark, table
from gravida.validation.formulas import AGES, ANEMIA_WEIGHTS, COMPONENT_SHARES, Formulas

# (scenario, against, weeks): the relative risk that IHME fitted the gestation shifts to
_PRETERM_RRS = {
    ("ifa", "zero_coverage", 37): 0.90,
    ("mms", "ifa", 37): 0.91,
    ("mms", "ifa", 32): 0.81,
}
_PRODUCT = {"zero_coverage": UNCOVERED, "ifa": IFA, "mms": MMS}


@cache
def _published() -> list[dict[str, str]]:
    text = files("gravida.inputs").joinpath("data/published_targets.csv").read_text()
    return list(csv.DictReader(text.splitlines()))


def _central(f: Files) -> Formulas:
    return Formulas(f.folder.sampler(f.location).draw(None), f.folder.options)


def _total(f: Files, scenario: str, measure: str) -> float:
    names = f.folder.spec.scenario_names
    if scenario not in names or isinstance(f.totals, str):
        return float("nan")
    return float(f.totals[:, :, names.index(scenario), MEASURES.index(measure)].sum())


def _preterm_share(f: Files, scenario: str) -> float:
    return _total(f, scenario, "preterm_births") / (_total(f, scenario, "live_births") or np.nan)


def published_figures(f: Files) -> Iterator[Remark]:
    """Anemia, its YLD rate, the hemoglobin PAF and the preterm share, beside GBD's."""
    rows = [row for row in _published() if row["location"] == f.location]
    if not rows:
        yield Remark("info", f"Gravida holds no published figures for {f.location}")
        return
    central = _central(f)

    def below(levels: Floats) -> Floats:
        return np.tensordot(COMPONENT_SHARES, central.hemoglobin_below(levels), 1)

    anemic = below(np.array([110.0, 100, 70]))  # GBD's figures use these limits at every age
    levels = np.arange(6, 120.1, 0.25)
    rr = central.draw.hemoglobin_rr_maternal_disorders[:, None] ** ((120 - levels) / 10)
    mean_rr = 1 - ((below(levels)[:, 1:] + below(levels)[:, :-1]) / 2 * np.diff(rr)).sum(axis=1)
    ours = {
        "anemia_prevalence_any": anemic[:, 0],
        "anemia_prevalence_severe": anemic[:, 2],
        "anemia_yld_rate": anemic @ np.diff(ANEMIA_WEIGHTS),
        "hemoglobin_paf_maternal_disorders": 1 - 1 / mean_rr,
    }
    weights = central.cohort.sum(axis=1)[:-1]
    for name, values in ours.items():
        theirs = {
            int(row["age_start"]): float(row["mean"]) for row in rows if row["parameter"] == name
        }
        expected = weights @ np.array([theirs[age] for age in AGES[:-1]])
        why = "the central inputs against GBD 2023, weighted by pregnancies"
        yield Remark("info", why, name, "baseline", float(weights @ values[:-1]), float(expected))
    if np.isfinite(share := _preterm_share(f, "baseline")):
        published = next(float(row["mean"]) for row in rows if row["parameter"] == "preterm_share")
        yield Remark(
            "info",
            "the run's live births against GBD",
            "preterm_share",
            "baseline",
            share,
            published,
        )


def preterm_relative_risks(f: Files) -> Iterator[Remark]:
    """Preterm birth on IFA and on MMS, beside the relative risks behind the gestation shifts."""
    if not f.folder.options.birth_effects:
        yield Remark("info", "no preterm RRs, as the run has birth_effects off")
        return
    central = _central(f)
    for (scenario, against, weeks), published in _PRETERM_RRS.items():
        rr, why = (
            _preterm_share(f, scenario) / (_preterm_share(f, against) or np.nan),
            "from the run's live births",
        )
        if weeks != 37 or not np.isfinite(rr):
            shares = central.born_before(weeks)
            rr, why = (
                shares[_PRODUCT[scenario]] / (shares[_PRODUCT[against]] or np.nan),
                "from the central inputs",
            )
        yield Remark(
            "info",
            why,
            f"RR under {weeks} weeks, against {against}",
            scenario,
            float(rr),
            published,
        )


CHECKS = table("outside evidence", published_figures, preterm_relative_risks)
