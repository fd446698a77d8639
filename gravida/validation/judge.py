"""From one check's evidence to its verdicts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from gravida.validation import tails
from gravida.validation.evidence import Amount, Evidence, Identity, Random, Remark, Violations

# The chance that a correct run fails, at most.
FALSE_ALARM_RATE = 0.001

COLUMNS = (
    *("check", "location", "scenario", "stratum", "observed", "expected", "status"),
    *("evidence", "p_value", "topic"),
)
_ARRAYS = ("observed", "expected", "examined", "women", "mean", "slack", "mean_square", "ceiling")

Row = dict[str, Any]


def failed_checks(checks: pd.DataFrame) -> list[str]:
    return list(dict.fromkeys(checks.check[checks.status == "fail"]))


def status_by_check(checks: pd.DataFrame) -> "pd.Series[str]":
    """Failed if any of its rows did; else passed if any could be judged."""
    order = ["fail", "pass", "inconclusive", "info"]
    return (
        checks.status.map(order.index)
        .groupby(checks.check, sort=False)
        .min()
        .map(order.__getitem__)
    )


class Case:
    """The evidence of one check on one subject, gathered over groups of draws."""

    def __init__(self, first: Evidence, scenarios: Sequence[str]) -> None:
        self.kind, self.scenarios = first, first.scenarios or scenarios
        self.draws: list[int] = []
        self._pieces: list[dict[str, Floats]] = []

    def add(self, evidence: Evidence, draws: Sequence[int]) -> None:
        shape = (len(draws), len(self.scenarios), len(evidence.strata))
        names = [field.name for field in fields(evidence) if field.name in _ARRAYS]
        arrays = {name: np.array(getattr(evidence, name), dtype=float) for name in names}
        self._pieces.append({name: np.broadcast_to(each, shape) for name, each in arrays.items()})
        self.draws += draws

    def arrays(self) -> dict[str, Floats]:
        return {name: np.concatenate([p[name] for p in self._pieces]) for name in self._pieces[0]}

    def label(self, stratum: str) -> str:
        return f"{self.kind.subject}, {stratum}" if self.kind.subject else stratum

    @property
    def pooled_tests(self) -> int:
        if not isinstance(self.kind, Random):
            return 0
        return len(self.scenarios) * (len(self.kind.strata) + bool(self.kind.total))

    def verdicts(self, pooled_limit: float, single_limit: float) -> Iterator[Row]:
        """A p-value fails under the first for all draws together, and the second for one."""
        if isinstance(self.kind, Identity):
            return _judge_identity(self, self.kind)
        if isinstance(self.kind, Violations):
            return _judge_violations(self)
        return _judge_random(self, pooled_limit, single_limit)


def remark_row(remark: Remark) -> Row:
    return dict(vars(remark))


def _row(
    scenario: str, stratum: str, observed: float, expected: float, status: str, why: str
) -> Row:
    return remark_row(Remark(status, why, stratum, scenario, float(observed), float(expected)))


def _judge_identity(case: Case, rule: Identity) -> Iterator[Row]:
    arrays = case.arrays()
    for s, scenario in enumerate(case.scenarios):
        observed, expected = arrays["observed"][:, s], arrays["expected"][:, s]
        with np.errstate(invalid="ignore"):
            gap = np.nan_to_num(np.abs(observed - expected), nan=np.inf)
            wrong = ~(gap <= rule.absolute + rule.relative * np.abs(expected)) | ~np.isfinite(
                observed
            )
        if wrong.any():
            d, k = divmod(int(np.where(wrong, gap, -1).argmax()), gap.shape[1])
            why = f"{wrong.sum():,} of {wrong.size:,} unequal; the worst is in draw {case.draws[d]}"
            yield _row(
                scenario, case.label(rule.strata[k]), observed[d, k], expected[d, k], "fail", why
            )
        else:
            why = f"equal in all {wrong.size:,} comparisons"
            yield _row(scenario, case.label("all"), observed.sum(), expected.sum(), "pass", why)


def _judge_violations(case: Case) -> Iterator[Row]:
    arrays = case.arrays()
    for s, scenario in enumerate(case.scenarios):
        broken, examined = arrays["observed"][:, s].sum(), arrays["examined"][:, s].sum()
        status = "fail" if broken != 0 else "pass" if examined else "inconclusive"
        why = f"{broken:,.0f} of {examined:,.0f} sampled women break the rule"
        yield _row(
            scenario,
            case.label("all"),
            broken,
            0,
            status,
            why if examined else "no such woman in the sample",
        )


@dataclass(frozen=True)
class _Sums:
    observed: Floats
    expected: Floats
    slack: Floats
    women: Floats
    squares: Floats
    variance: Floats
    ceiling: Floats | None  # None for counts

    @classmethod
    def of(cls, case: Case) -> "_Sums":
        """[draw, scenario, stratum], with the total as the last stratum where there is one."""
        assert isinstance(case.kind, Random)
        a = case.arrays()
        women, total = a["women"], case.kind.total
        observed, expected, slack = a["observed"], women * a["mean"], women * a["slack"]
        squares, ceiling = (
            women * a.get("mean_square", a["mean"]),
            a.get("ceiling", np.ones_like(women)),
        )

        def extended(values: Floats, how: Any = np.sum) -> Floats:
            return (
                np.concatenate([values, how(values, axis=2, keepdims=True)], 2) if total else values
            )

        variance = extended(squares - women * a["mean"] ** 2)
        observed, expected, slack, squares = map(extended, (observed, expected, slack, squares))
        women = extended(women, np.max if total == "shared" else np.sum)
        if total == "shared":
            variance = squares - expected**2 / np.maximum(women, 1)
        is_amount = isinstance(case.kind, Amount)
        ceiling = extended(ceiling, np.max)
        return cls(
            observed,
            expected,
            slack,
            women,
            squares,
            variance.clip(0),
            ceiling if is_amount else None,
        )

    def pooled(self) -> "_Sums":
        sums = {name: each.sum(axis=0) for name, each in vars(self).items() if name != "ceiling"}
        return _Sums(**sums, ceiling=None if self.ceiling is None else self.ceiling.max(axis=0))

    def p_value(self, observed: Floats) -> Floats:
        """Against the nearest mean that the slack allows. NaN gets 0, so that it fails."""
        nearest = np.clip(observed, self.expected - self.slack, self.expected + self.slack)
        if self.ceiling is None:
            p = tails.binomial(observed, nearest, self.women)
        else:
            p = tails.bounded_sum(observed, nearest, self.variance, self.squares, self.ceiling)
        return np.where(np.isfinite(observed), np.nan_to_num(p), 0)

    def small_p_values(self) -> Floats:
        """Most are within two standard deviations, where no test fails: those are given as 1."""
        is_far = ~((self.observed - self.expected) ** 2 <= 4 * self.variance)
        arrays: Any = {
            name: each if each is None else each[is_far] for name, each in vars(self).items()
        }
        p_values = np.ones(is_far.shape)
        p_values[is_far] = _Sums(**arrays).p_value(self.observed[is_far])
        return p_values


def _judge_random(case: Case, pooled_limit: float, single_limit: float) -> Iterator[Row]:
    by_draw = _Sums.of(case)
    pooled = by_draw.pooled()
    strata = [*case.kind.strata, "all"][: pooled.observed.shape[1]]
    test = "exact binomial test" if pooled.ceiling is None else "Bennett's bound"
    p_values = pooled.p_value(pooled.observed)
    # A test that would not notice the events all missing has not shown anything.
    can_tell = (pooled.p_value(0 * pooled.expected) < pooled_limit).tolist()
    single = by_draw.small_p_values() if len(case.draws) > 1 else None

    for s, scenario in enumerate(case.scenarios):
        rows = []
        for k, stratum in enumerate(strata):
            observed, expected, p = pooled.observed[s, k], pooled.expected[s, k], p_values[s, k]
            status, why = "pass", f"p = {p:.2g} by {test}; fails under {pooled_limit:.1g}"
            if p < pooled_limit:
                status = "fail"
            elif expected == 0:
                continue  # nobody can be here, and nobody is
            elif not can_tell[s][k]:
                status, why = "inconclusive", "too few women for so rare an event"
            rows.append(
                _row(scenario, case.label(stratum), observed, expected, status, why)
                | {"p_value": p}
            )
        if single is not None and single[:, s].min() < single_limit:
            d, k = divmod(int(single[:, s].argmin()), len(strata))
            p, where = single[d, s, k], f"{case.label(strata[k])}, draw {case.draws[d]}"
            why = f"p = {p:.2g} by {test}; one draw fails under {single_limit:.1g}"
            row = _row(
                scenario, where, by_draw.observed[d, s, k], by_draw.expected[d, s, k], "fail", why
            )
            rows.append(row | {"p_value": p})
        yield from rows or [
            _row(scenario, case.label("all"), 0, 0, "inconclusive", "no such event is expected")
        ]
