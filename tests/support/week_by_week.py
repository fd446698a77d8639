"""docs/model.md, one woman and one week at a time, as plainly as it can be written.

It shares two things with the engine: the uniforms, and the table of hemoglobin quantiles, which
has a test of its own.
"""

import math
from collections import Counter, defaultdict

import numpy as np
from scipy import integrate, stats

from engine import hemoglobin
from engine.strata import AGE_GROUPS, BMI_ANEMIA
from engine.uniforms import Stream

WEEK = 7 / 365.25
ANEMIA_WEIGHT = {"not_anemic": 0, "mild": 0.004, "moderate": 0.052, "severe": 0.149}
RESIDUAL = ["hypertensive", "indirect", "late", "other_direct", "hiv_aggravated"]
RESIDUAL += ["gestational_diabetes", "peripartum_cardiomyopathy"]


def over(a, b):
    return a / b if b > 0 else 0


def choose(weights, u):
    running = np.cumsum(weights)
    return int(np.argmax(u * running[-1] < running))


def anemia_of(level, group):
    mild, moderate, severe = (115, 110, 80) if group == 0 else (110, 100, 70)
    if level < severe:
        return "severe"
    return "moderate" if level < moderate else "mild" if level < mild else "not_anemic"


class WeekByWeek:
    def __init__(self, draw, options):
        self.d, self.options = draw, options
        self.quantiles = hemoglobin.quantile_curves([draw.hemoglobin_mean], [draw.hemoglobin_sd])
        self.birth_rate = draw.fertility_rate * (1 + draw.stillbirth_ratio)
        self.partial_rate = draw.incidence["abortion_miscarriage"] + draw.incidence["ectopic"]
        self.pregnancy_rate = self.birth_rate + self.partial_rate
        start, end = options.age_range
        self.women = draw.population * [start <= 10 + 5 * g < end for g in range(10)]
        self.scales = [self._scales(group) for group in range(10)]
        self.gaps = {name: getattr(draw, f"birth_weight_gap_{name}", 0) for name in BMI_ANEMIA}
        self.mean_gap = np.average(
            [self._mean_gap(g) for g in range(10)], weights=self.women * self.birth_rate
        )

    def _distributions(self, group):
        mean, sd = self.d.hemoglobin_mean[group], self.d.hemoglobin_sd[group]
        b = sd * math.sqrt(6) / math.pi
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean), stats.gumbel_l(
            mean + 0.5772157 * b, b
        )

    def _below(self, group, level):
        gamma, gumbel = self._distributions(group)
        return 0.4 * gamma.cdf(level) + 0.6 * gumbel.cdf(level)

    def _rr(self, group, level):
        return self.d.hemoglobin_rr_maternal_disorders[group] ** (np.maximum(120 - level, 0) / 10)

    def _scales(self, group):
        """1 / mean_rr, for maternal disorders and for the composite model's hemorrhage."""
        d, c = self.d, self.d.ifa_coverage
        shifts = [(1 - c, -c * d.ifa_hemoglobin_shift), (c, (1 - c) * d.ifa_hemoglobin_shift)]
        gamma, gumbel = self._distributions(group)
        own = np.linspace(6, 400, 40_001)
        density = 0.4 * gamma.pdf(own) + 0.6 * gumbel.pdf(own)
        mean_rr = mean_severe = 0
        for share, shift in [(1, 0)] if self.options.cap_cases else shifts:
            rr = self._rr(group, np.maximum(own + shift, 6))
            mean_rr += share * (
                integrate.trapezoid(rr * density, own) + rr[0] * self._below(group, 6)
            )
            severe = self._below(group, 70 - shift)
            mean_severe += share * (1 - severe + severe * d.severe_anemia_rr_hemorrhage[group])
        if self.options.cap_cases and d.hemoglobin_paf_maternal_disorders is not None:
            return 1 - d.hemoglobin_paf_maternal_disorders[group], 1 / mean_severe
        return 1 / mean_rr, 1 / mean_severe

    def _mean_gap(self, group):
        anemic = self._below(group, 100)
        low, low_if_not = self.d.low_bmi_if_anemic[group], self.d.low_bmi_if_not_anemic[group]
        if_anemic = low * self.gaps["low_bmi_anemic"] + (1 - low) * self.gaps["normal_bmi_anemic"]
        return anemic * if_anemic + (1 - anemic) * low_if_not * self.gaps["low_bmi_non_anemic"]

    def _own_level(self, group, u):
        score = hemoglobin.percentile_score(np.float32([u[Stream.HEMOGLOBIN_PERCENTILE]]))
        is_gamma = np.array([u[Stream.HEMOGLOBIN_COMPONENT] < 0.4])
        return float(hemoglobin.own_level(self.quantiles, np.array([group]), is_gamma, score)[0])

    def _product(self, coverage, u):
        ifa = coverage.ifa
        if ifa == "baseline":
            ifa = max(0, self.d.ifa_coverage - coverage.bep - coverage.mms)
        shares = [coverage.bep, coverage.mms, ifa, max(0, 1 - coverage.bep - coverage.mms - ifa)]
        return ["bep", "mms", "ifa", "uncovered"][choose(shares, u[Stream.SUPPLEMENT])]

    def _birth(self, product, bmi_anemia, u):
        d = self.d
        risk = d.stillbirth_ratio / (1 + d.stillbirth_ratio)
        rr = {"mms": d.mms_stillbirth_rr, "bep": d.bep_stillbirth_rr}.get(product, 1)
        outcome = "live_birth"
        if u[Stream.STILLBIRTH] < risk * rr:
            timing = "antepartum" if u[Stream.ANTEPARTUM] < d.antepartum_share else "intrapartum"
            outcome = f"{timing}_stillbirth"
        floor = self.options.min_live_birth_weeks
        if u[Stream.STILLBIRTH] < risk:
            floor = self.options.min_stillbirth_weeks

        male = int(u[Stream.SEX] < d.male_share)
        shares = d.lbwsg.shares[male] * (d.lbwsg.weeks[male, :, 1] > floor)
        category = choose(shares, u[Stream.BIRTH_CATEGORY])
        (start, end), (light, heavy) = d.lbwsg.weeks[male, category], d.lbwsg.grams[male, category]
        start = max(start, floor)
        weeks = sampled = start + (end - start) * u[Stream.GESTATION]
        grams = light + (heavy - light) * u[Stream.BIRTH_WEIGHT]

        if self.options.birth_effects:
            centred = (product != "uncovered") - d.ifa_coverage
            grams += self.gaps[bmi_anemia] - self.mean_gap + centred * d.ifa_birth_weight_shift
            weeks += centred * d.ifa_gestation_shift
            if product in ("mms", "bep"):
                early, late = d.mms_gestation_shift_early, d.mms_gestation_shift_late
                grams += d.mms_birth_weight_shift
                weeks += early if weeks < 32 - (late - early) else late
            if product == "bep":
                low = bmi_anemia.startswith("low")
                grams += (
                    d.bep_birth_weight_shift_low_bmi if low else d.bep_birth_weight_shift_normal_bmi
                )
            grams = max(grams, 100)
        return outcome, sampled, weeks, grams, male

    def _causes(self, g, level, partial, u):
        """By name: (expected cases, cases, fatality, YLDs per case)."""
        d, cap = self.d, 1 if self.options.cap_cases else math.inf
        m = self._rr(g, level) * self.scales[g][0]
        anemia = d.yld_rate["hemorrhage_anemia"][g]

        def counted(multiplier, incidence, at_risk, decision):
            expected = min(multiplier * min(over(incidence, at_risk), cap), cap)
            return expected, math.floor(expected + u[decision])

        def summed(parts, at_risk):
            deaths, ylds = (
                sum(r[p][g] for p in parts if p in r) for r in (d.death_rate, d.yld_rate)
            )
            return 1, 1, m * over(deaths, at_risk), m * over(ylds, at_risk)

        if self.options.causes == "composite":
            cases, deaths, ylds = (
                r["maternal_disorders"][g] for r in (d.incidence, d.death_rate, d.yld_rate)
            )
            h = (d.severe_anemia_rr_hemorrhage[g] if level <= 70 else 1) * self.scales[g][1]
            bleeds = d.incidence["hemorrhage"][g] - d.death_rate["hemorrhage"][g]
            return {
                "maternal_disorders": (
                    *counted(m, cases, self.pregnancy_rate[g], Stream.DISORDER_CASES),
                    over(deaths, cases),
                    over(ylds - anemia, cases - deaths),
                ),
                "maternal_hemorrhage": (
                    *counted(h, bleeds, self.pregnancy_rate[g], Stream.HEMORRHAGE_CASES),
                    0,
                    0,
                ),
            }
        if partial:
            return {
                "partial_term_disorders": summed(
                    ["ectopic", "abortion_miscarriage"], self.partial_rate[g]
                )
            }
        causes = {}
        for name, part, decision in [
            ("maternal_hemorrhage", "hemorrhage", Stream.HEMORRHAGE_CASES),
            ("maternal_sepsis", "sepsis", Stream.SEPSIS_CASES),
            ("obstructed_labor", "obstructed_labor", Stream.OBSTRUCTED_LABOR_CASES),
        ]:
            cases, ylds = (
                d.incidence[part][g],
                d.yld_rate[part][g] - anemia * (part == "hemorrhage"),
            )
            per_case = over(d.death_rate[part][g], cases), over(ylds, cases)
            causes[name] = (*counted(m, cases, self.birth_rate[g], decision), *per_case)
        return causes | {"residual_disorders": summed(RESIDUAL, self.birth_rate[g])}

    def _enter_parturition(self, tables, g, age, level, outcome, u):
        """Returns whether she died, and the share of her hemoglobin that is left."""
        causes = self._causes(g, level, outcome == "partial_term", u)
        group, anemia = AGE_GROUPS[g], anemia_of(level, g)
        years = np.interp(age, self.d.life_table.ages, self.d.life_table.years_left)
        chances = [cases * fatality for _, cases, fatality, _ in causes.values()]
        killer = None
        if u[Stream.DEATH] < sum(chances):
            killer = list(causes)[choose(chances, u[Stream.CAUSE_OF_DEATH])]
            tables["deaths", "value"][group, killer, outcome] += 1
            tables["ylls", "value"][group, killer, outcome] += years

        certainty = max(1, sum(expected * fatality for expected, _, fatality, _ in causes.values()))
        for name, (expected, cases, fatality, ylds) in causes.items():
            tables["deaths", "expected"][group, name, outcome] += expected * fatality / certainty
            tables["ylls", "expected"][group, name, outcome] += (
                years * expected * fatality / certainty
            )
            if name != "residual_disorders":
                tables["cases", "value"][group, name, anemia, outcome] += cases
            disabling = cases - (name == killer == "maternal_disorders")
            for under in (name, "all_causes"):
                tables["ylds", "value"][group, under, "parturition", anemia] += disabling * ylds

        loss = 1
        if "maternal_hemorrhage" in causes and causes["maternal_hemorrhage"][1]:
            loss = (
                0.9 if u[Stream.HEMORRHAGE_SEVERITY] < self.d.moderate_hemorrhage_share else 0.833
            )
        return killer is not None, loss

    def _other_weight(self, g):
        if not self.options.background_morbidity:
            return 0
        y = {name: rates[g] for name, rates in self.d.yld_rate.items()}
        return max(
            0, y["all_causes"] - y["anemia"] - (y["maternal_disorders"] - y["hemorrhage_anemia"])
        )

    def _woman(self, scenario, u, tables, births):
        d = self.d
        first = choose(self.women * self.pregnancy_rate, u[Stream.AGE_GROUP])
        first_age = 10 + 5 * (first + u[Stream.AGE_IN_GROUP])
        own = {group: self._own_level(group, u) for group in (first, first + 1)}
        anemic = own[first] < 100
        low = u[Stream.BMI] < (d.low_bmi_if_anemic if anemic else d.low_bmi_if_not_anemic)[first]
        bmi_anemia = f"{'low' if low else 'normal'}_bmi_{'anemic' if anemic else 'non_anemic'}"
        product = self._product(scenario.low_bmi if low else scenario.normal_bmi, u)
        shift = ((product != "uncovered") - d.ifa_coverage) * d.ifa_hemoglobin_shift

        if u[Stream.PARTIAL_TERM] < self.partial_rate[first] / self.pregnancy_rate[first]:
            outcome, sampled = "partial_term", 6 + 18 * u[Stream.GESTATION]
            weeks, grams, male = sampled, math.inf, None
        else:
            outcome, sampled, weeks, grams, male = self._birth(product, bmi_anemia, u)
        key = (AGE_GROUPS[first], outcome, weeks < 37, grams < 2500, bmi_anemia, product)
        tables["pregnancies", "value"][key] += 1

        n, died, loss = math.ceil(sampled), False, 1
        for week in range(n + 8):
            age = first_age + week * WEEK * self.options.aging
            g = int((age - 10) // 5)
            group, in_force = AGE_GROUPS[g], shift * (week >= 8)
            if week == 6:
                tables["intervention_counts", "value"][group, product] += 1
            if week == n:
                tables["transitions", "value"][group, "pregnant_to_parturition", outcome] += 1
                died, loss = self._enter_parturition(
                    tables, g, age, max(own[g] + in_force, 6), outcome, u
                )
                if male is not None:
                    births.append((g, male, outcome, weeks, grams, bmi_anemia, product))
            if died:
                continue
            if week == n + 1:
                tables["transitions", "value"][group, "parturition_to_postpartum", outcome] += 1
            if week == n + 7:
                tables["transitions", "value"][group, "postpartum_to_not_pregnant", outcome] += 1
                break

            state = "pregnant" if week < n else "parturition" if week == n else "postpartum"
            anemia = anemia_of(max(own[g] * loss + in_force, 6), g)
            tables["person_time", "value"][group, state, outcome, anemia, bmi_anemia, product] += 1
            if state != "parturition":
                weight, other = ANEMIA_WEIGHT[anemia], self._other_weight(g)
                both = 1 - (1 - weight) * (1 - other)
                for cause, each in {
                    "anemia": weight,
                    "other_causes": other,
                    "all_causes": both,
                }.items():
                    tables["ylds", "value"][group, cause, state, anemia] += each * WEEK

    def run(self, scenario, uniforms):
        """The tables, with person-time in weeks; and the births, in order."""
        tables, births = defaultdict(Counter), []
        for u in np.array([uniforms(decision) for decision in Stream], float).T.tolist():
            self._woman(scenario, u, tables, births)
        return tables, births
