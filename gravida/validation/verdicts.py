"""Gathering the checks' evidence. It is judged at the end, when the number of tests is known."""

from collections.abc import Iterator, Sequence
from typing import Any

from gravida.folder.damage import DamagedError
from gravida.validation.evidence import Check, InconclusiveError, Random, Remark
from gravida.validation.judge import Case, Row, remark_row

_Key = tuple[str, str, type]  # the check, the subject and the kind of evidence


class Verdicts:
    def __init__(self, scenarios: Sequence[str], false_alarm_rate: float) -> None:
        self._scenarios, self._rate = scenarios, false_alarm_rate
        self._cases: dict[_Key, Case] = {}
        self._remarks: dict[tuple[str, str], Remark] = {}
        self._overruled: set[_Key] = set()

    def remark(self, check: str, remark: Remark) -> None:
        self._remarks[check, repr(remark)] = remark

    def gather(self, checks: Sequence[Check[Any]], seen: object, draws: Sequence[int]) -> None:
        for check in checks:
            try:
                for found in check.gather(seen):
                    if isinstance(found, Remark):
                        self.remark(check.name, found)
                    else:
                        key = (check.name, found.subject, type(found))
                        self._cases.setdefault(key, Case(found, self._scenarios)).add(found, draws)
            except InconclusiveError as reason:
                self.remark(check.name, Remark("inconclusive", str(reason)))
            except DamagedError as error:
                self.remark(check.name, Remark("fail", str(error)))

    def _judged(self, case: Case) -> Iterator[Row]:
        """Half the rate goes to the tests of all draws together and half to those of single
        draws, each in equal shares (Bonferroni)."""
        pooled = sum(each.pooled_tests for each in self._cases.values())
        single = sum(each.pooled_tests * len(each.draws) for each in self._cases.values())
        return case.verdicts(self._rate / 2 / max(pooled, 1), self._rate / 2 / max(single, 1))

    def _fails(self, case: Case) -> bool:
        return isinstance(case.kind, Random) and any(
            row["status"] == "fail" for row in self._judged(case)
        )

    def failed_statistically(self, checks: Sequence[Check[Any]]) -> list[Check[Any]]:
        return [
            check
            for check in checks
            if any(key[0] == check.name and self._fails(case) for key, case in self._cases.items())
        ]

    def afresh(self) -> "Verdicts":
        return Verdicts(self._scenarios, self._rate)

    def overrule(self, again: "Verdicts") -> None:
        """The statistical tests that failed are judged on this other evidence instead."""
        for key, case in again._cases.items():
            if key in self._cases and self._fails(self._cases[key]):
                self._cases[key] = case
                self._overruled.add(key)

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each with the name of its check."""
        for key, case in self._cases.items():
            for row in self._judged(case):
                if key in self._overruled:
                    row["evidence"] += ". Tried again on other women, as the first sample failed"
                yield key[0], row
        for (check, _), remark in self._remarks.items():
            yield check, remark_row(remark)
