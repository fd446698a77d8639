"""How far to trust a decision. Every figure in these words is the run's own."""

from collections.abc import Iterable, Iterator, Sequence

from gravida.decision.decision import Decision
from gravida.decision.needs import THRESHOLD
from gravida.inputs.figures import BUILT_IN_FILE, LocationInputs
from gravida.report.formatting import in_words, number

Caveat = tuple[str, str]  # its heading, and what follows


def caveats(decision: Decision, locations: Sequence[LocationInputs]) -> Iterator[Caveat]:
    """Yields the decision's caveats. `locations` are the figures of the page's priced places."""

    def value(name: str) -> str:
        return _range(each.of(name)[0].mean for each in locations if each.of(name))

    def is_built_in(*names: str) -> bool:
        figures = (figure for each in locations for name in names for figure in each.of(name))
        return any(figure.file == BUILT_IN_FILE for figure in figures)

    newborns = [rr for each in locations if (rr := decision.priced[each.name].newborn_rr)]
    risks = {"stillbirth": (value("mms_stillbirth_rr"), value("who_mms_stillbirth_rr"))}
    if newborns:
        risks["newborn death"] = _range(newborns), value("who_mms_newborn_rr")
    compared = [
        f"of {what} is {ours} on IHME's and {whos} on WHO's" for what, (ours, whos) in risks.items()
    ]
    own = [
        f for each in locations for n in each.figures if n.startswith("who_") for f in each.of(n)
    ]
    yield (
        "There are two readings of the evidence.",
        "IHME's is the model's own"
        + ", and takes a newborn's weight and gestation as causes of its death" * bool(newborns)
        + ". WHO's takes the effects of MMS and BEP from its guidelines"
        + ", but for those that your files replace" * any(f.whose == "user" for f in own)
        + f". For MMS against IFA, the relative risk {', and that '.join(compared)}. For BEP, that "
        f"of stillbirth is {value('bep_stillbirth_rr')} on IHME's and "
        f"{value('who_bep_stillbirth_rr')} on WHO's.",
    )
    yield (
        "IFA's effects are the model's on both readings.",
        "Its trials are too small to say anything of deaths, and no interval has that doubt.",
    )
    steps = decision.steps[decision.steps.location.isin([each.name for each in locations])]
    if unsure := ((steps.dalys_averted_lower < 0) & (steps.dalys_averted_upper > 0)).sum():
        yield (
            "The order of the budget's steps is rough.",
            f"For {unsure:,} of the {len(steps):,}, the interval of the DALYs averted takes in "
            "zero. Other draws could put such a step elsewhere in the list, or on the other side "
            "of the threshold.",
        )
    if is_built_in("short_course_effect_ifa", "short_course_effect_mms"):
        yield (
            "What a short course does is not well known.",
            f"It is taken to keep {value('short_course_effect_ifa')} of IFA's effect and "
            f"{value('short_course_effect_mms')} of MMS's gain over IFA. The built-in shares are "
            "analogies from trials of weekly iron and of low adherence.",
        )
    yield (
        "Costs are the provider's,",
        "rise in step with coverage, and leave out the care that is saved."
        + " BEP has one built-in price for all countries." * is_built_in("cost_bep_extra")
        + "".join(f" {sentence}" for sentence in left_at_zero(locations)),
    )
    if decision.economics.threshold is None and is_built_in(THRESHOLD):
        yield (
            "Published thresholds disagree twofold.",
            "The built-in ones are shares of GDP per head (Pichon-Riviere et al. 2023, Lancet Glob "
            "Health).",
        )
    yield (
        "Each death loses an ideal life span,",
        "that of GBD's reference life table." * is_built_in("life_expectancy"),
    )


def _range(values: Iterable[float]) -> str:
    found = list(values)
    return " to ".join(dict.fromkeys(number(end, 2) for end in (min(found), max(found))))


def left_at_zero(locations: Sequence[LocationInputs]) -> list[str]:
    """Says so if wastage or the start-up cost is 0 in all of these locations."""
    costs = {"wastage": "wastage", "start_up_cost": "the start-up cost"}
    zero = {n: w for n, w in costs.items() if not any(each.of(n)[0].mean for each in locations)}
    if not zero:
        return []
    what = in_words(list(zero.values()))
    return [
        f"{what[0].upper()}{what[1:]} {'are' if len(zero) > 1 else 'is'} taken as 0: give your own "
        f"as {in_words(list(zero))}."
    ]
