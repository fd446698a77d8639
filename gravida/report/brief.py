"""What the terminal and Prefect show: paragraphs and tables, in order."""

from collections.abc import Iterator, Sequence

from gravida.decision.decision import Decision
from gravida.folder.folder import Folder
from gravida.folder.names import MANIFEST, SUMMARY
from gravida.folder.stored import read_frame
from gravida.report import answer, basis, budget, choice, countries, names, results, trust, years
from gravida.report.basis import Doubts
from gravida.report.formatting import FEW_LOCATIONS, Table, interval_note
from gravida.report.lead import lead
from gravida.text import counted

MAX_LOCATIONS_SHOWN = 10
MAX_STEPS_SHOWN = 12
MAX_WARNINGS_SHOWN = 20

Block = str | Table


def of_a_run(
    folder: Folder, decision: Decision | None, summary_scales: Sequence[str] = ()
) -> Iterator[Block]:
    """Yields the answer in a few sentences, then the summary if asked or if there is no answer."""
    if decision is not None and decision.plan.empty:
        decision = None
    if decision is not None:
        yield from _lead(folder, decision)
        yield from _locations(folder, decision)
    if summary_scales or decision is None:
        yield from _summary(folder, summary_scales or ["national"])
    if decision is None:
        yield from _locations(folder, None)


def _lead(folder: Folder, decision: Decision) -> Iterator[str]:
    first, *others = folder.spec.locations
    told = lead(folder, decision, None if others else first)
    yield told.headline
    yield from (f"{question}: {words}" for question, words in told.statements.items())
    yield told.small_print


def _summary(folder: Folder, scales: Sequence[str]) -> Iterator[Block]:
    spec, measures = folder.spec, results.headline(folder)
    if len(spec.locations) > 1 and (total := countries.total_table(folder, measures)):
        yield total
    if len(spec.locations) <= FEW_LOCATIONS:
        for location in spec.locations:
            summary = read_frame(folder, SUMMARY, location)
            for scale in scales:
                yield results.by_scenario(summary, spec, location, scale, measures)
    yield f"{results.whose_dalys(folder)} {interval_note(spec)}"


def warnings(folder: Folder, decision: Decision | None) -> list[str]:
    found = basis.warnings(folder, decision)
    lines = [f"Warning: {warning}." for warning in found[:MAX_WARNINGS_SHOWN]]
    if (more := len(found) - MAX_WARNINGS_SHOWN) > 0:
        lines.append(f"And {counted(more, 'more warning')}: a run's are all in {MANIFEST}.")
    return lines


def of_a_decision(folder: Folder, decision: Decision) -> Iterator[Block]:
    """Yields the answer, then the choices and the plan in the view that the settings ask for."""
    spec, plan = folder.spec, budget.Plan.of(decision)
    told = list(_lead(folder, decision))
    yield from told
    if len(spec.locations) <= FEW_LOCATIONS:
        for each in choice.choices(decision).values():
            if reasons := answer.reasons(each, spec, decision.economics):
                yield " ".join([answer.verdict(each), *reasons.values()])
                yield from (choice.scenarios_table(each, spec), choice.cases_table(each))
        yield budget.plan_table(plan)
    elif cases := countries.cases_table(countries.ranked(folder, decision), plan.view):
        yield cases
    in_brief, details = budget.in_brief(plan), budget.details(plan, spec)
    if not any(words.endswith(in_brief) for words in told):
        yield " ".join([in_brief, *details])
    elif details:
        yield " ".join(details)
    if len(plan.steps):
        first = plan.steps[:MAX_STEPS_SHOWN]
        some = f", {len(first)} of {len(plan.steps):,} steps" * (len(first) < len(plan.steps))
        yield budget.league_table(plan, first, budget.league_title(plan) + some)
    if period := years.Period.of(decision):
        yield years.orders_table(period)
        priced = [basis.inputs_of(folder, decision, name) for name in period.thresholds]
        yield " ".join([*years.details(period), *trust.left_at_zero(priced)])
    yield from _locations(folder, decision)


def _locations(folder: Folder, decision: Decision | None) -> Iterator[Block]:
    """Yields a table of the leading locations, and the doubts about their figures."""
    spec, is_few = folder.spec, len(folder.spec.locations) <= FEW_LOCATIONS
    economics = decision.economics if decision else spec.economics
    ranked = countries.ranked(folder, decision)[:MAX_LOCATIONS_SHOWN] if decision else []
    shown = [place.name for place in ranked] or spec.locations[:MAX_LOCATIONS_SHOWN]
    doubts = {n: Doubts.of(folder, basis.inputs_of(folder, decision, n), economics) for n in shown}
    if decision and len(shown) > 1:
        everyone = len(spec.locations)
        some = f"The first {len(shown)} of {everyone}" if len(shown) < everyone else "All"
        view = names.view(budget.Plan.of(decision).view)
        title = f"{some} locations, by the DALYs averted in a year by the plan of {view}"
        yield countries.decisions_table(title, ranked, doubts, spec, in_full=False)
    elif not is_few:
        yield countries.deaths_table(folder, list(doubts.values()), read_frame(folder, SUMMARY))
    for each in doubts.values() if is_few else ():
        yield from each.sentences
    yield from basis.ranking_doubt(list(doubts.values()))
    if not is_few:
        yield "For a location's own pages: gravida report RUN --location NAME"
