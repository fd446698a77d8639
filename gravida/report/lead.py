"""What a reader is told first, about one location or about all of a run's."""

from dataclasses import dataclass

from gravida.decision.decision import Decision
from gravida.decision.delivery import FULL_COURSES
from gravida.folder.folder import Folder
from gravida.report import answer, basis, bep, budget, choice, provinces, statements, years
from gravida.report.formatting import dollars, interval_note, some_of
from gravida.report.outlook import outlooks


@dataclass(frozen=True)
class Lead:
    headline: str
    statements: dict[str, str]  # by the question that each answers
    small_print: str


def lead(folder: Folder, decision: Decision, only: str | None) -> Lead:
    """Writes the opening words about the location `only`, or about all if that is None."""
    spec, economics, plan = folder.spec, decision.economics, budget.Plan.of(decision, only)
    places = list(plan.groups.location.unique())
    views = list(outlooks(decision, only).values())
    is_asked_for = economics.budget is not None or economics.years is not None
    about_the_plan = {_plan_question(decision): budget.in_brief(plan)}
    if views:
        opening = (
            statements.of_a_location(views[0], spec) if only else statements.of_many(views, spec)
        )
        headline, said = opening.headline, dict(opening.statements)
        said |= about_the_plan if is_asked_for else {}
    elif only and len(spec.scenarios) > 1:
        chosen = choice.choices(decision)[only]
        headline, said = answer.verdict(chosen), answer.reasons(chosen, spec, economics)
        said |= about_the_plan
    else:
        headline, said = budget.in_brief(plan), {}
        if len(spec.scenarios) == 1:
            said["The best buy"] = "This run has one scenario, so there is none to compare."

    real = set(decision.outlook.location[decision.outlook.view == "surveyed"])
    if unknown := [name for name in places if name not in real]:
        said["A real programme"] = (
            f"It would avert less than the ideal one. How much is not known for "
            f"{some_of(unknown)}, without a figure for {FULL_COURSES}: give it with --inputs."
        )
    if period := years.Period.of(decision, only):
        said["Over the years"] = years.in_brief(period)
    if gains := [
        each.gain for each in provinces.by_province(decision) if is_asked_for and not only
    ]:
        said["By province"] = " ".join(gains)
    if advice := bep.advice(decision, spec, places):
        said["On BEP"] = advice[0]
    return Lead(headline, said, _small_print(folder, decision, places))


def _plan_question(decision: Decision) -> str:
    return "What is in reach" if decision.economics.budget is None else "What the budget buys"


def _small_print(folder: Folder, decision: Decision, places: list[str]) -> str:
    thresholds = decision.scenarios.threshold[decision.scenarios.location.isin(places)]
    worth = " to ".join(dict.fromkeys(map(dollars, (thresholds.min(), thresholds.max()))))
    by_location = ", by location" * (" to " in worth)
    year = " Amounts for a year are for the period's largest number of births."
    return (
        f"{basis.what_is_counted(folder, decision.economics)} A DALY is taken to be worth "
        f"{worth}{by_location}.{year * bool(decision.economics.years)} {interval_note(folder.spec)}"
    )
