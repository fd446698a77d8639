"""The words that the terminal, the report and Prefect open with, whatever the settings.

They say what to expect of a real programme, what it could do at best, and how sure that is. See
"What the reader is told" in docs/decisions.md.
"""

import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from gravida.decision.amounts import DALYS, LOW_WEIGHT, WITH_STILLBIRTHS, WITHOUT_STILLBIRTHS
from gravida.decision.views import IHME, READINGS, REAL, WHO
from gravida.report import effects, names
from gravida.report.formatting import (
    ENOUGH_DRAWS,
    Row,
    amount,
    dollars,
    draws_where,
    has_uncertainty,
    in_words,
    number,
    percent,
)
from gravida.report.outlook import Outlook, together
from gravida.spec.run_spec import RunSpec
from gravida.text import counted

EXPECT, AT_BEST, HOW_SURE = "What to expect", "At best", "How sure that is"
_CANNOT_SAY = "How sure either is cannot be said without many draws, with uncertainty on."

_real = partial(names.quoted, in_antenatal_care=True)


@dataclass(frozen=True)
class Opening:
    headline: str
    statements: Mapping[str, str]  # by the question that each answers


def of_a_location(outlook: Outlook, spec: RunSpec) -> Opening:
    on_ihmes, on_whos = outlook.choices.values()
    readings = (
        "on both IHME's and WHO's readings of the evidence"
        if outlook.readings_agree
        else f"on IHME's reading of the evidence, and {_real(on_whos)} on WHO's"
    )
    choices = {scenario: reading for reading, scenario in reversed(outlook.choices.items())}
    expected = [
        _to_expect(outlook, s, choices[s], spec) for s in dict.fromkeys([on_ihmes, on_whos])
    ]
    on_weight = _worth_of_weight(outlook, names.dearest_products(spec))
    return Opening(
        f"The best buy in {outlook.location} is {_real(on_ihmes)} {readings}.",
        {
            EXPECT: " ".join(expected),
            AT_BEST: _at_best(outlook),
            HOW_SURE: " ".join([_how_sure(outlook, spec), *on_weight, *_stillbirths([outlook])]),
        },
    )


def _to_expect(outlook: Outlook, scenario: str, reading: str, spec: RunSpec) -> str:
    """Says what a real programme costs and averts, first on the reading that chooses it."""
    row, is_first = outlook.real(reading, scenario), reading == IHME
    if scenario in outlook.twins(REAL[reading], spec.reference):
        return (
            f"{_real(scenario)} changes nothing: on {_whose_choice(outlook, reading)}, no other "
            f"scenario does better with a DALY worth {dollars(row['threshold'])}."
        )
    start = f"In a real programme, against {_real(spec.reference)}, " if is_first else ""
    rows = {each: outlook.real(each, scenario) for each in READINGS}
    words = f"{start}{_real(scenario)} {effects.costs(row)}. {_on_both(rows, reading, spec)}"
    if row[DALYS] < 0:
        words += " It wins only by the money that it frees, so check the prices and the threshold."
    return words


def _whose_choice(outlook: Outlook, reading: str) -> str:
    return "either reading" if outlook.readings_agree else f"{names.READINGS[reading]} reading"


def _on_both(rows: Mapping[str, Row], first: str, spec: RunSpec) -> str:
    """Says what one choice averts on each reading of the evidence."""
    (other,) = set(READINGS) - {first}
    dalys = {reading: effects.averts(row) for reading, row in rows.items()}
    deaths = effects.deaths_averted(rows[first])
    if dalys[first] == dalys[other] and deaths == effects.deaths_averted(rows[other]):
        words = f"On either reading it {dalys[first]} DALYs a year, with {deaths}."
    else:
        words = (
            f"On {names.READINGS[first]} reading it {dalys[first]} DALYs a year, with {deaths}. "
            f"On {names.READINGS[other]} it {dalys[other]}."
        )
    unsure = [reading for reading, row in rows.items() if effects.takes_in_zero(row)]
    if unsure and has_uncertainty(spec):
        where = "either reading" if unsure[1:] else f"{names.READINGS[unsure[0]]} reading"
        is_last_named = unsure == [other] and not words.startswith("On either")
        harm = ", so it could do harm." if is_last_named else f". On {where}, it could do harm."
        words = words.removesuffix(".") + harm
    return words


def _at_best(outlook: Outlook) -> str:
    scenario = outlook.featured
    rows = outlook.through_the_views(scenario)
    reach, full = (percent(rows["surveyed"][share]) for share in ("reach", "full_course_share"))
    words = (
        f"If every woman took a full course, {names.quoted(scenario)} would "
        f"{effects.averts(rows['ideal'], verbs=('avert', 'add'))} DALYs a year on IHME's reading. "
        f"A programme reaches {reach} of women, which {_leaves(rows['reached'])}, and {full} of "
        f"them finish a course, which {_leaves(rows['surveyed'])}."
    )
    if scenario not in outlook.choices.values():
        words = f"The best buy averts no DALYs, so this is of a scenario that does. {words}"
    if (ideal := outlook.best("ideal")) != scenario:
        words += f" In the ideal programme, the best buy is {names.quoted(ideal)}."
    return words


def _leaves(row: Row) -> str:
    return f"leaves {amount(row[DALYS])}" if row[DALYS] >= 0 else f"adds {amount(-row[DALYS])}"


def _how_sure(outlook: Outlook, spec: RunSpec) -> str:
    agreement = "The readings agree." if outlook.readings_agree else "The readings disagree."
    if not has_uncertainty(spec):
        return f"{agreement} {_CANNOT_SAY}"
    first, *others = dict.fromkeys(outlook.choices.values())
    chances = {s: [outlook.chance(view, s) for view in REAL.values()] for s in (first, *others)}
    words = (
        f"{agreement} {_with_twins(outlook, first)} is best in {_certainty(chances[first], spec)}"
    )
    for scenario in others:
        shares = " and ".join(draws_where(share, spec) for share in chances[scenario])
        words += f"; {_with_twins(outlook, scenario)} in {shares}"
    return f"{words}.{_too_few(spec)}"


def _with_twins(outlook: Outlook, scenario: str) -> str:
    twins = [_real(twin) for twin in outlook.twins(REAL[IHME], scenario) if twin != scenario]
    return _real(scenario) + f", which here is the same as {in_words(twins)}," * bool(twins)


def _certainty(chances: Sequence[float], spec: RunSpec) -> str:
    on_ihmes, on_whos = (draws_where(share, spec) for share in chances)
    of_draws = "draws" if len(spec.draw_ids) < ENOUGH_DRAWS else "of draws"
    return f"{on_ihmes} {of_draws} on IHME's reading and {on_whos} on WHO's"


def _too_few(spec: RunSpec) -> str:
    is_few = len(spec.draw_ids) < ENOUGH_DRAWS
    return f" These draws are too few to quote: run {ENOUGH_DRAWS} or more." * is_few


def _worth_of_weight(outlook: Outlook, products: Mapping[str, str]) -> list[str]:
    """Says what a low-weight birth must be worth, where one reading buys MMS and the other IFA."""
    dearest = {r: products[scenario] for r, scenario in outlook.choices.items()}
    if set(dearest.values()) != {"ifa", "mms"}:
        return []
    for_ifa, for_mms = sorted(dearest, key=dearest.__getitem__)
    with_ifa, with_mms = (outlook.real(for_ifa, outlook.choices[r]) for r in (for_ifa, for_mms))
    fewer = with_mms[LOW_WEIGHT] - with_ifa[LOW_WEIGHT]
    if fewer <= 0 or not with_ifa["threshold"]:
        return []
    shortfall = (with_ifa["net_benefit"] - with_mms["net_benefit"]) / with_ifa["threshold"]
    return [
        "MMS's one benefit of high certainty is fewer low-weight births: "
        f"{effects.people(fewer)} a year fewer than with {_real(outlook.choices[for_ifa])}, on "
        f"{names.READINGS[for_ifa]} reading. On it, MMS pays if avoiding one is worth a further "
        f"{number(max(shortfall, 0) / fewer, 2)} DALYs."
    ]


def _stillbirths(everyone: Sequence[Outlook]) -> Iterator[str]:
    """Says so if counting stillbirths the other way would change a choice."""
    ways = {WITHOUT_STILLBIRTHS: "without_stillbirths", WITH_STILLBIRTHS: "with_stillbirths"}
    for column, case in ways.items():
        changed = [o for o in everyone if o.choice_counting(column) != o.choices[IHME]]
        start = f"{names.capitalised(names.CASES[case])}, IHME's reading would choose"
        if changed and len(everyone) == 1:
            yield f"{start} {_real(changed[0].choice_counting(column))}."
        elif changed:
            yield f"{start} otherwise in {counted(len(changed), 'location')}."


def of_many(everyone: Sequence[Outlook], spec: RunSpec) -> Opening:
    """Writes the opening words for the sum of several locations' best buys."""
    totals, count = together(everyone, IHME), len(everyone)
    real = {reading: totals[view] for reading, view in REAL.items()}
    all_agree = all(each.readings_agree for each in everyone)
    these = "these best buys" if all_agree else "the best buys of IHME's reading"
    expect = (
        f"Against {_real(spec.reference)}, a real programme of {these} "
        f"{effects.costs(real[IHME])}. {_on_both(real, IHME, spec)}"
    )
    if not all_agree:
        own = together(everyone, WHO)[REAL[WHO]]
        expect += (
            f" With WHO's choices instead, it {effects.costs(own)}, and on that reading "
            f"{effects.averts(own)}."
        )
    if count < len(spec.locations):
        expect += f" This leaves out {counted(len(spec.locations) - count, 'location')}."
    at_best = (
        f"If every woman took a full course, the best buys of IHME's reading would "
        f"{effects.averts(totals['ideal'], verbs=('avert', 'add'))} DALYs a year. Keeping to "
        f"antenatal care {_leaves(totals['reached'])}, and taking tablets as surveys find "
        f"{_leaves(totals['surveyed'])}."
    )
    how_sure = " ".join([_agreement(everyone, spec), *_stillbirths(everyone)])
    statements = {EXPECT: expect, AT_BEST: at_best, HOW_SURE: how_sure}
    return Opening(_best_buys(everyone), statements)


def _best_buys(everyone: Sequence[Outlook]) -> str:
    def tally(reading: str) -> str:
        (first, wins), *others = Counter(each.choices[reading] for each in everyone).most_common()
        where = counted(wins, "location") if others else names.all_of(wins)
        return in_words([f"{_real(first)} in {where}", *(f"{_real(s)} in {n}" for s, n in others)])

    if all(each.readings_agree for each in everyone):
        return f"The best buy is {tally(IHME)}, on both IHME's and WHO's readings of the evidence."
    return (
        f"On IHME's reading of the evidence, the best buy is {tally(IHME)}. On WHO's, it is "
        f"{tally(WHO)}."
    )


def _agreement(everyone: Sequence[Outlook], spec: RunSpec) -> str:
    alike = sum(each.readings_agree for each in everyone)
    words = f"The readings choose alike in {alike} of {counted(len(everyone), 'location')}."
    if not has_uncertainty(spec):
        words += f" {_CANNOT_SAY}"
    else:
        medians = [
            statistics.median_low(each.chance(view, each.choices[IHME]) for each in everyone)
            for view in REAL.values()
        ]
        words += (
            f" In the median one, IHME's choice is best in {_certainty(medians, spec)}."
            f"{_too_few(spec)}"
        )
    products = names.dearest_products(spec)
    if over_weight := sum(bool(_worth_of_weight(each, products)) for each in everyone):
        words += (
            f" In {over_weight}, they differ on MMS against IFA. MMS's one benefit of high "
            "certainty is fewer low-weight births, and a location's own page says what one must "
            "be worth for MMS to pay."
        )
    return words
