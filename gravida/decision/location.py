"""What the analysis finds in one location. It is small enough to pass between processes."""

from collections.abc import Mapping
from dataclasses import dataclass

from gravida.decision.scenarios import Comparison
from gravida.decision.sensitivity import Case
from gravida.decision.spending import Step


@dataclass(frozen=True)
class Priced:
    name: str
    comparison: Comparison
    cases: list[Case]  # the main one first
    information: Mapping[str, float]  # US$ a year, by input
    steps: list[Step]
    ifa_coverage: float  # today's, on average


@dataclass(frozen=True)
class Unpriced:
    name: str
    missing: list[str]  # parameters
