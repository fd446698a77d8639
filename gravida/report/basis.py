"""What must stand beside the numbers: what they count, and how good their figures are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gravida.decision.decision import Decision
from gravida.decision.needs import THRESHOLD
from gravida.folder.folder import Folder
from gravida.inputs import doubts
from gravida.inputs.figures import LocationInputs
from gravida.inputs.parameters import ECONOMIC, PARAMETERS
from gravida.report import names
from gravida.report.formatting import Cell, Table, dollars, estimate, in_words, percent
from gravida.spec.economics import Economics

FAILED = "Validation failed: do not quote these numbers."
MAX_NAMED = 4  # locations, in one sentence


@dataclass(frozen=True)
class Doubts:
    """About one location's figures."""

    location: str
    borrowed: list[str]
    mortality: str | None  # a sentence
    has_gbd_births: bool

    @classmethod
    def of(cls, folder: Folder, inputs: LocationInputs) -> "Doubts":
        mortality = doubts.mortality_doubt(inputs, folder.options.causes)
        return cls(inputs.name, doubts.borrowed(inputs), mortality, doubts.uses_gbd_births(inputs))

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
        notes += ["GBD's stillbirths"] if self.has_gbd_births else []
        text = ", ".join(self.borrowed) or "none"
        return Cell(text, f"({'; '.join(notes)})" if notes else "", len(self.borrowed))


def ranking_doubt(ranked: Iterable[Doubts]) -> list[str]:
    is_mixed = len({each.has_gbd_births for each in ranked}) > 1
    return [doubts.GBD_BIRTHS] if is_mixed else []


def doubts_in_all(everyone: Sequence[Doubts]) -> list[str]:
    """Which locations the gravest doubts touch."""

    def which(touched: list[str]) -> str:
        is_few = len(touched) <= MAX_NAMED
        return in_words(touched) if is_few else f"{len(touched)} of the {len(everyone)} locations"

    found = []
    if borrowing := [each.location for each in everyone if "IFA coverage" in each.borrowed]:
        found.append(
            "IFA coverage, the largest source of error, is borrowed from other places for "
            f"{which(borrowing)}."
        )
    if far_off := [each.location for each in everyone if each.mortality]:
        found.append(
            f"For {which(far_off)}, the UN's maternal mortality ratio is over twice, or under "
            "half, the one that these figures give."
        )
    return found


def inputs_of(folder: Folder, decision: Decision | None, location: str) -> LocationInputs:
    if decision is not None and location in decision.repriced:
        return decision.repriced[location]
    return folder.inputs[location]


def what_is_counted(folder: Folder, economics: Economics) -> str:
    whose = ["mothers", "newborns"] if folder.options.newborns else ["mothers"]
    whose += ["stillbirths"] if economics.count_stillbirths else []
    rate = economics.discount_rate
    discounted = f"discounted at {100 * rate:.3g}% a year" if rate else "not discounted"
    left_out = "" if economics.count_stillbirths else " Stillbirths are left out."
    if not folder.options.newborns:
        left_out += (
            " This run does not follow newborns, so their DALYs are missing, and the supplements "
            "look poorer buys than they are."
        )
    return (
        f"Money is in 2023 US dollars. DALYs count {in_words(whose)}, and are {discounted}."
        f"{left_out}"
    )


def prices_table(inputs: LocationInputs, economics: Economics) -> Table:
    rows = []
    for name in list(ECONOMIC)[:6]:
        if name == THRESHOLD and economics.threshold is not None:
            value, grade = Cell(dollars(economics.threshold)), "your own"
        else:
            (figure,) = inputs.of(name)
            shown = dollars if PARAMETERS[name].unit == "US$" else percent
            is_drawn = name != THRESHOLD and figure.interval
            lower, upper = is_drawn or (figure.mean, figure.mean)
            value = estimate(figure.mean, lower, upper, shown)
            grade = "your own" if figure.grade == "user" else figure.grade
        rows.append([names.input_cell(name), value, Cell(grade)])
    title = f"{inputs.name}: the prices and figures used"
    return Table(title, ["Figure", "Value", "Grade"], rows, words=(0, 2))
