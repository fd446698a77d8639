"""What must stand beside the numbers: what they count, and how good their figures are."""

from collections.abc import Sequence
from dataclasses import dataclass

from gravida.decision.decision import Decision
from gravida.decision.needs import THRESHOLD
from gravida.folder.folder import Folder
from gravida.folder.names import ARMS
from gravida.inputs import doubts
from gravida.inputs.economic import about_the_model
from gravida.inputs.figures import LocationInputs
from gravida.inputs.parameters import ECONOMIC
from gravida.report import names
from gravida.report.formatting import (
    MAX_NAMED,
    Cell,
    Table,
    dollars,
    estimate,
    in_words,
    percent,
    rate,
    some_of,
)
from gravida.spec.economics import Economics

FAILED = "Validation failed: do not quote these numbers."

_SHOWN = {"US$": dollars, "proportion": percent, "relative risk": lambda rr: f"{rr:.2f}"}


@dataclass(frozen=True)
class Doubts:
    """About one location's figures."""

    location: str
    country: str  # a province's parent, or else the location itself
    borrowed: list[str]
    mortality: str | None  # a sentence
    above_the_uns: list[str]  # the figures of births that are GBD's, and well above the UN's

    @classmethod
    def of(cls, folder: Folder, inputs: LocationInputs, economics: Economics) -> "Doubts":
        """Finds the doubts about the figures that the results or the decision use."""
        unused = [THRESHOLD] * (economics.threshold is not None)
        unused += ["neonatal_mortality"] * (not folder.options.newborns)
        unused += [] if folder.holds(ARMS) else list(ECONOMIC)
        mortality = doubts.mortality_doubt(inputs, folder.options.causes)
        return cls(
            inputs.name,
            inputs.parent or inputs.name,
            doubts.borrowed(inputs, unused),
            mortality,
            doubts.above_the_uns(inputs),
        )

    @property
    def sentences(self) -> list[str]:
        found = [self.mortality] if self.mortality else []
        if self.borrowed:
            what = ", ".join(self.borrowed)
            found.insert(0, f"{self.location} borrows these figures from other places: {what}.")
        return found

    @property
    def cell(self) -> Cell:
        notes = ["UN maternal mortality differs twofold"] if self.mortality else []
        notes += [f"more {in_words(self.above_the_uns)} than the UN has"] * bool(self.above_the_uns)
        text = ", ".join(self.borrowed) or "none"
        return Cell(text, f"({'; '.join(notes)})" if notes else "", len(self.borrowed))


def ranking_doubt(ranked: Sequence[Doubts]) -> list[str]:
    """Words a doubt if GBD's higher figures favour some of these locations over the others."""
    higher = {
        what: places
        for what in doubts.AGAINST_THE_UN
        if 0 < len(places := [d.location for d in ranked if what in d.above_the_uns]) < len(ranked)
    }
    which = [f"the {what} of {some_of(places)}" for what, places in higher.items()]
    sentence = f"GBD's figures for {' and for '.join(which)} are higher than the UN's."
    return [f"{sentence} That favours these places in a ranking."] * bool(higher)


def doubts_in_all(everyone: Sequence[Doubts]) -> list[str]:
    """Says which locations the gravest doubts touch."""

    def which(touched: list[Doubts]) -> str:
        countries = list(dict.fromkeys(each.country for each in touched))
        is_few = len(countries) <= MAX_NAMED
        return in_words(countries) if is_few else f"{len(touched)} of the {len(everyone)} locations"

    found = []
    if borrowing := [each for each in everyone if "IFA coverage" in each.borrowed]:
        found.append(
            "IFA coverage, which moves the results much, is borrowed from other places for "
            f"{which(borrowing)}."
        )
    if far_off := [each for each in everyone if each.mortality]:
        found.append(
            f"For {which(far_off)}, the UN's maternal mortality ratio is over twice, or under "
            "half, the one that these figures give."
        )
    return found


def inputs_of(folder: Folder, decision: Decision | None, location: str) -> LocationInputs:
    if decision is not None and location in decision.repriced:
        return decision.repriced[location]
    return folder.inputs[location]


def warnings(folder: Folder, decision: Decision | None) -> list[str]:
    """Lists the warnings. A later decision's own about prices replace the run's."""
    of_the_run = folder.manifest.warnings
    if decision is None:
        return list(of_the_run)
    return decision.warnings + (of_the_run if decision.is_the_runs else about_the_model(of_the_run))


def what_is_counted(folder: Folder, economics: Economics) -> str:
    whose = ["mothers", "newborns"] if folder.options.newborns else ["mothers"]
    whose += ["stillbirths"] if economics.count_stillbirths else []
    yearly = economics.discount_rate
    discounted = f"discounted at {rate(yearly)} a year" if yearly else "not discounted"
    left_out = "" if economics.count_stillbirths else " Stillbirths are left out."
    if not folder.options.newborns:
        left_out += " This run does not follow newborns, so their DALYs are missing."
    return (
        f"Money is in 2023 US dollars. DALYs count {in_words(whose)}, and are {discounted}."
        f"{left_out}"
    )


def prices_table(inputs: LocationInputs, economics: Economics) -> Table:
    rows = []
    for name, parameter in ECONOMIC.items():
        if name == THRESHOLD and economics.threshold is not None:
            rows.append(
                [names.input_cell(name), Cell(dollars(economics.threshold)), Cell("your own")]
            )
            continue
        for figure in inputs.of(name):
            lower, upper = (name != THRESHOLD and figure.interval) or (figure.mean, figure.mean)
            value = estimate(figure.mean, lower, upper, _SHOWN[parameter.unit])
            grade = "your own" if figure.grade == "user" else figure.grade
            rows.append([names.input_cell(name), value, Cell(grade)])
    title = f"{inputs.name}: the prices and figures used"
    return Table(title, ["Figure", "Value", "Grade"], rows, words=(0, 2))
