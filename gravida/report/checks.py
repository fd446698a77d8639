"""Validation's results, arranged for the report."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from gravida.report.formatting import Row, records
from gravida.validation.judge import status_by_check
from gravida.validation.run import CHECKS

OUTSIDE = "outside evidence"
MAX_FAILURES_SHOWN = 10  # of each check
MAX_REASONS_SHOWN = 3


@dataclass(frozen=True)
class Judged:
    name: str
    rule: str
    status: str
    counts: Counter[str]  # of its comparisons, by status
    failures: list[Row]
    reasons: list[str]  # why some comparisons were inconclusive


def judged(validation: pd.DataFrame) -> list[Judged]:
    rows = validation[validation.topic != OUTSIDE]
    counts = rows.groupby(["check", "status"], observed=True).size().to_dict()
    failures = records(rows[rows.status == "fail"].groupby("check").head(MAX_FAILURES_SHOWN))
    unjudged = rows[rows.status == "inconclusive"].drop_duplicates(["check", "evidence"])
    reasons = records(unjudged.groupby("check").head(MAX_REASONS_SHOWN))
    return [
        Judged(
            str(name),
            CHECKS[str(name)].rule if name in CHECKS else "",
            status,
            Counter({s: counts.get((name, s), 0) for s in ("pass", "fail", "inconclusive")}),
            [row for row in failures if row["check"] == name],
            [row["evidence"] for row in reasons if row["check"] == name],
        )
        for name, status in status_by_check(rows).items()
    ]


def outside_evidence(validation: pd.DataFrame, locations: list[str]) -> list[Row]:
    return records(validation[(validation.topic == OUTSIDE) & validation.location.isin(locations)])
