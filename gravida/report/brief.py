"""What the terminal and Prefect show: paragraphs and tables, in order."""

from collections.abc import Iterator, Sequence

from gravida.decision.decision import Decision
from gravida.errors import counted
from gravida.folder.folder import Folder
from gravida.folder.names import MANIFEST, SUMMARY
from gravida.folder.stored import read_frame
from gravida.report import answer, basis, budget, choice, countries, results
from gravida.report.basis import Doubts
from gravida.report.formatting import Table, interval_note

MAX_LOCATIONS_SHOWN = 10
MAX_STEPS_SHOWN = 12
MAX_WARNINGS_SHOWN = 20

Block = str | Table


def of_a_run(
    folder: Folder, decision: Decision | None, scales: Sequence[str] = ("national",)
) -> Iterator[Block]:
    """The answer in a few sentences, then what each scenario averts."""
    spec, measures = folder.spec, results.headline(folder)
    if decision is not None and len(decision.plan):
        yield _answer_in_brief(folder, decision)
        yield basis.what_is_counted(folder, decision.economics)
    if len(spec.locations) > 1 and (total := countries.total_table(folder, measures)):
        yield total
    if len(spec.locations) <= countries.FEW_LOCATIONS:
        for location in spec.locations:
            summary = read_frame(folder, SUMMARY, location)
            for scale in scales:
                yield results.by_scenario(summary, spec, location, scale, measures)
    yield f"{interval_note(spec)} {results.whose_dalys(folder)}"
    yield from _locations(folder, decision)


def warnings(folder: Folder, decision: Decision | None) -> list[str]:
    found = [*(decision.warnings if decision else []), *folder.manifest.warnings]
    lines = [f"Warning: {warning}." for warning in found[:MAX_WARNINGS_SHOWN]]
    if (more := len(found) - MAX_WARNINGS_SHOWN) > 0:
        lines.append(f"And {counted(more, 'more warning')}: a run's are all in {MANIFEST}.")
    return lines


def of_a_decision(folder: Folder, decision: Decision) -> Iterator[Block]:
    spec, plan = folder.spec, budget.Plan.of(decision)
    chosen = list(choice.choices(decision).values())
    if len(spec.locations) == 1:
        reasons = answer.reasons(chosen[0], spec, decision.economics)
        yield answer.verdict(chosen[0])
        yield from (f"{question}: {words}" for question, words in reasons.items())
    elif verdict := countries.verdict(countries.ranked(folder, decision)):
        yield verdict
    yield " ".join([budget.in_brief(plan), *budget.details(plan)])
    if len(spec.locations) <= countries.FEW_LOCATIONS:
        for each in chosen:
            if len(each.scenarios) > 1:
                yield from (choice.scenarios_table(each, spec), choice.cases_table(each))
        yield budget.plan_table(plan)
    elif cases := countries.cases_table(countries.ranked(folder, decision)):
        yield cases
    if len(plan.steps):
        first = plan.steps[:MAX_STEPS_SHOWN]
        some = (
            f", {len(first)} of {len(plan.steps):,} steps" if len(first) < len(plan.steps) else ""
        )
        yield budget.league_table(plan, first, f"The league table: cheapest DALYs first{some}")
    yield from _locations(folder, decision)
    yield f"{basis.what_is_counted(folder, decision.economics)} {interval_note(spec)}"


def _answer_in_brief(folder: Folder, decision: Decision) -> str:
    plan = budget.in_brief(budget.Plan.of(decision))
    if len(folder.spec.locations) > 1:
        return f"{countries.verdict(countries.ranked(folder, decision))} {plan}".strip()
    (only,) = choice.choices(decision).values()
    best_buy = answer.in_brief(only, folder.spec)
    if decision.economics.budget is None and len(only.scenarios) > 1:
        return best_buy
    return f"{best_buy} {plan}"


def _locations(folder: Folder, decision: Decision | None) -> Iterator[Block]:
    """The leading ones, with the doubts about their figures."""
    everyone = countries.ranked(folder, decision)
    shown = everyone[:MAX_LOCATIONS_SHOWN]
    doubts = {c.name: Doubts.of(folder, basis.inputs_of(folder, decision, c.name)) for c in shown}
    is_few = len(everyone) <= countries.FEW_LOCATIONS
    if len(everyone) > 1:
        some = f"The first {len(shown)} of {len(everyone)}" if shown != everyone else "All"
        if any(country.choice for country in shown):
            title = f"{some} locations, by the DALYs that the plan averts in a year"
            yield countries.decisions_table(title, shown, doubts)
        elif not is_few:
            yield countries.table_of_all(folder, shown, doubts, read_frame(folder, SUMMARY))
    for each in doubts.values() if is_few else ():
        yield from each.sentences
    yield from basis.ranking_doubt(doubts.values())
    if not is_few:
        yield "For a location's own pages: gravida report RUN --location NAME"
