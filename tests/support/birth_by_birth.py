"""The manual's newborns as plainly as can be: one birth, or one category, at a time."""

import csv
import math
from bisect import bisect_right
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import engine

SEXES, PERIODS = ("female", "male"), ("early", "late")
with (Path(engine.__file__).parent / "relative_risks.csv").open() as file:
    LOG_RR = {
        (r["sex"], r["period"], float(r["weeks"]), float(r["grams"])): math.log(
            float(r["relative_risk"])
        )
        for r in csv.DictReader(file)
    }
WEEKS, GRAMS = (sorted({key[axis] for key in LOG_RR}) for axis in (2, 3))


def relative_risk(sex, period, weeks, grams):
    weeks = 20.125 + 0.25 * min(max(math.floor((weeks - 20) / 0.25), 0), 87)
    grams = 12.5 + 25 * min(max(math.floor(grams / 25), 0), 179)
    if weeks >= 38 and grams >= 3500:
        return 1.0
    i, j = bisect_right(WEEKS, weeks), bisect_right(GRAMS, grams)
    x = (weeks - WEEKS[i - 1]) / (WEEKS[i] - WEEKS[i - 1])
    y = (grams - GRAMS[j - 1]) / (GRAMS[j] - GRAMS[j - 1])
    return math.exp(
        sum(
            a * b * LOG_RR[sex, period, w, g]
            for w, a in [(WEEKS[i - 1], 1 - x), (WEEKS[i], x)]
            for g, b in [(GRAMS[j - 1], 1 - y), (GRAMS[j], y)]
        )
    )


@cache
def rr_of_cells(sex, period):
    return np.array(
        [
            [relative_risk(sex, period, 20.1 + 0.25 * i, 10 + 25 * j) for j in range(180)]
            for i in range(88)
        ]
    )


def lengths_in_cells(start, end, first, width, cells):
    edges = first + width * np.arange(cells + 1.0)
    edges[0], edges[-1] = -np.inf, np.inf
    return np.maximum(np.minimum(end, edges[1:]) - np.maximum(start, edges[:-1]), 0)


class BirthByBirth:
    def __init__(self, draw, options, bmi_anemia):
        """`bmi_anemia` is each group's share of the births."""
        self.d, self.options, self.bmi_anemia = draw, options, bmi_anemia
        girls = draw.neonatal_mortality / (
            1 - draw.male_share + draw.neonatal_male_ratio * draw.male_share
        )
        self.flat, self.k = {}, {}
        for sex, mortality in zip(SEXES, [girls, draw.neonatal_male_ratio * girls], strict=True):
            alive = sum(
                share * on_it * self.cells(sex, options.min_live_birth_weeks, group, product)
                for group, share in enumerate(bmi_anemia)
                for product, on_it in enumerate([1 - draw.ifa_coverage, draw.ifa_coverage])
            )
            early = draw.neonatal_early_share * mortality
            late = (1 - draw.neonatal_early_share) * mortality / (1 - early)
            for period, target in zip(PERIODS, [early, late], strict=True):
                self._calibrate(sex, period, alive, target)
                alive = alive * (1 - self.q(sex, period, rr_of_cells(sex, period)))

    def _calibrate(self, sex, period, alive, target):
        def excess(k):
            self.k[sex, period] = k
            return np.average(self.q(sex, period, rr_of_cells(sex, period)), weights=alive) - target

        self.flat[sex, period] = (1 - self.d.neonatal_affected_share) * target
        self.k[sex, period] = 0 if excess(0) > -1e-15 else brentq(excess, 0, 2, xtol=1e-16)

    def q(self, sex, period, rr):
        flat = self.flat[sex, period]
        return flat + (1 - flat) * np.minimum(1, self.k[sex, period] * rr)

    def weight_shift(self, group, product):
        d = self.d
        gaps = [
            *(d.birth_weight_gap_low_bmi_anemic, d.birth_weight_gap_normal_bmi_anemic),
            *(d.birth_weight_gap_low_bmi_non_anemic, 0),
        ]
        bep = d.bep_birth_weight_shift_normal_bmi if group % 2 else d.bep_birth_weight_shift_low_bmi
        return (
            gaps[group]
            - np.dot(gaps, self.bmi_anemia)
            + ((product >= 1) - d.ifa_coverage) * d.ifa_birth_weight_shift
            + (product >= 2) * d.mms_birth_weight_shift
            + (product == 3) * bep
        )

    def cells(self, sex, floor, group, product):
        """The share of such births in each cell."""
        d, code, shares = self.d, SEXES.index(sex), np.zeros((88, 180))
        ifa = ((product >= 1) - d.ifa_coverage) * d.ifa_gestation_shift
        early, late = d.mms_gestation_shift_early, d.mms_gestation_shift_late
        turn, has_mms, grams = 32 - (late - early), product >= 2, self.weight_shift(group, product)
        lbwsg = zip(d.lbwsg.weeks[code], d.lbwsg.grams[code], d.lbwsg.shares[code], strict=True)
        for (start, end), (light, heavy), share in lbwsg:
            if end <= floor or not share:
                continue
            start, end = max(start, floor) + ifa, end + ifa
            pieces = [(start, min(end, turn), early), (max(start, turn), end, late)]
            rows = sum(
                lengths_in_cells(a + has_mms * shift, b + has_mms * shift, 20, 0.25, 88)
                for a, b, shift in pieces
            )
            columns = lengths_in_cells(light + grams, heavy + grams, 0, 25, 180)
            columns[4] += columns[:4].sum()  # nobody weighs under 100 g
            columns[:4] = 0
            shares += share * np.outer(rows / (end - start), columns / (heavy - light))
        return shares / shares.sum()

    def risks(self, sex, weeks, grams):
        """q_early and Q."""
        early, late = (self.q(sex, p, relative_risk(sex, p, weeks, grams)) for p in PERIODS)
        return early, 1 - (1 - early) * (1 - late)

    def chances(self, group, product):
        """Of a live birth, a stillbirth, a preterm one, a low-weight one and a newborn death."""
        d, floors = self.d, (self.options.min_live_birth_weeks, self.options.min_stillbirth_weeks)
        unaided = d.stillbirth_ratio / (1 + d.stillbirth_ratio)
        risk = unaided * [1, 1, d.mms_stillbirth_rr, d.bep_stillbirth_rr][product]
        found = np.array([0, risk, 0, 0, 0.0])
        for sex, of_sex in zip(SEXES, [1 - d.male_share, d.male_share], strict=True):
            early, late = (self.q(sex, period, rr_of_cells(sex, period)) for period in PERIODS)
            for floor, alive in zip(floors, [1 - max(risk, unaided), unaided - risk], strict=True):
                births = of_sex * max(alive, 0) * self.cells(sex, floor, group, product)
                deaths = births * (1 - (1 - early) * (1 - late))
                found += [births.sum(), 0, births[:68].sum(), births[:, :100].sum(), deaths.sum()]
        return found
