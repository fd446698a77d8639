"""What WHO advises on BEP, for wherever a decision buys it."""

from collections.abc import Collection

from gravida.decision.decision import Decision
from gravida.decision.views import REAL
from gravida.report import names
from gravida.report.formatting import MAX_NAMED, in_words, percent
from gravida.spec.run_spec import RunSpec

UNDERWEIGHT = 0.2  # the share of women from which WHO advises BEP


def low_bmi_shares(decision: Decision) -> dict[str, float]:
    low = decision.plan[decision.plan.bmi == "low"]
    return dict(zip(low.location, low.share_of_women, strict=True))


def advice(decision: Decision, spec: RunSpec, locations: Collection[str]) -> list[str]:
    """Gives WHO's advice, if the plan or a best buy has BEP in any of these locations."""
    with_bep = [name for name, product in names.dearest_products(spec).items() if product == "bep"]
    buying = set(decision.plan.location[decision.plan.bep > 0])
    # Only a location's own words name the ideal programme's best buy.
    named = [*REAL.values(), *["ideal"] * (len(locations) == 1)]
    for table in (decision.outlook[decision.outlook.view.isin(named)], decision.scenarios):
        buying |= set(table.location[table.best_buy & table.scenario.isin(with_bep)])
    shares = {n: s for n, s in low_bmi_shares(decision).items() if n in buying and n in locations}
    if not shares:
        return []
    if len(shares) <= MAX_NAMED:
        here = in_words([f"{percent(share)} in {name}" for name, share in shares.items()])
        here = f"Among pregnant women, that share is {here}"
    else:
        enough = sum(share >= UNDERWEIGHT for share in shares.values())
        here = (
            f"That holds among pregnant women in {enough or 'none'} of the {len(shares)} locations "
            "where a best buy or the plan has BEP"
        )
    return [
        "WHO advises BEP for populations in which a fifth or more of women are underweight, and "
        f"not for single women picked by their BMI. {here}."
    ]
