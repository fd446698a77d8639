from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gravida
from gravida.decision.decision import TABLE_NAMES
from tests.support.runs import figures_file

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data/ethiopia_decisions.csv")
ALL_DALYS = "dalys_with_newborns_and_stillbirths"


def averted(run, measure, scale="national"):
    rows = run.summary.query("comparison == 'averted' and scale == @scale and measure == @measure")
    return rows.set_index(["location", "scenario"])["mean"]


@pytest.mark.parametrize(
    ("counting", "expected"), list(REFERENCE.groupby(["count_stillbirths", "discount_rate"]))
)
def test_ethiopia_matches_the_reference(central, counting, expected):
    decision = central.decide(count_stillbirths=bool(counting[0]), discount_rate=counting[1])
    scale = averted(central, "deaths", "per_100k") / averted(central, "deaths")
    found = decision.scenarios.set_index("scenario").loc[expected.scenario]
    for column in ("cost", "dalys_averted"):
        per_100k = found[column].to_numpy() * scale["Ethiopia", "mms"]
        assert per_100k == pytest.approx(expected[column].to_numpy(), rel=0.02)


def test_mms_is_ethiopias_best_buy_and_five_million_dollars_go_far(central):
    decision = central.decide(budget="5M")
    scenarios = decision.scenarios.set_index("scenario")
    assert scenarios.status.to_dict() == {
        "zero_coverage": "frontier",
        "baseline": "extendedly_dominated",
        "ifa": "extendedly_dominated",
        "mms": "frontier",
        "targeted_bep_ifa": "dominated",
        "targeted_bep_mms": "frontier",
    }
    assert list(scenarios.index[scenarios.best_buy]) == ["mms"]
    icers = scenarios.icer.dropna().to_dict()
    assert icers == pytest.approx({"mms": 28, "targeted_bep_mms": 243}, rel=0.02)
    from_ifa = scenarios.loc["mms", ["cost", "dalys_averted"]] - scenarios.loc["ifa"]
    assert from_ifa.cost / from_ifa.dalys_averted == pytest.approx(14.3, rel=0.02)

    assert decision.plan.cost.sum() == pytest.approx(5e6)
    assert decision.plan.dalys_averted.sum() == pytest.approx(262_000, rel=0.02)
    assert decision.steps.cost.sum() == pytest.approx(35.9e6, rel=0.02)


def test_pakistans_cost_of_a_daly_is_as_the_manual_says():
    size = {"draws": 1, "seeds": 1, "population_size": 100_000, "outputs": {"births": False}}
    run = gravida.simulate(size, locations="Pakistan", scenarios=["ifa", "mms"], uncertainty=False)
    icers = run["sensitivity"].set_index("case").icer
    assert (round(icers.main), round(icers.without_stillbirths)) == (9, 17)


def test_without_a_budget_the_plan_is_the_steps_within_the_threshold(central):
    decision = central.decide()
    steps = decision.steps
    assert list(steps.above_threshold) == list(steps.to_product == "bep") == list(steps.icer > 148)
    assert list(steps.share_bought) == list(1.0 - steps.above_threshold)
    in_antenatal_care = [[0, 0.736, 0]] * 2
    assert decision.plan[["ifa", "mms", "bep"]].to_numpy() == pytest.approx(
        np.array(in_antenatal_care)
    )


def test_bep_goes_to_women_of_normal_bmi_only_if_asked(central):
    for bep_for, shares in {"low_bmi": [0, 0.736], "all": [0.736, 0.736]}.items():
        plan = central.decide(budget=1e10, bep_for=bep_for).plan.set_index("bmi")
        assert list(plan.bep[["normal", "low"]]) == pytest.approx(shares)


def test_a_plan_that_is_run_as_a_scenario_averts_what_it_predicted(central):
    plans = {str(b): central.decide(budget=b, discount_rate=0).plan for b in (1e6, 5e6, 20e6)}
    scenarios = [
        {"name": name}
        | {f"{row.bmi}_bmi": dict(row[["ifa", "mms", "bep"]]) for _, row in plan.iterrows()}
        for name, plan in plans.items()
    ]
    spec = central.spec.model_dump(exclude={"scenarios"})
    simulated = averted(gravida.simulate(spec, scenarios=["baseline", *scenarios]), ALL_DALYS)
    for name, plan in plans.items():
        assert simulated["Ethiopia", name] == pytest.approx(plan.dalys_averted.sum(), rel=0.02)


@pytest.mark.filterwarnings("ignore:.*times the built-in")
def test_each_other_assumption_gives_what_asking_for_it_gives(central, tmp_path):
    cases = central.decide().sensitivity.set_index("case")
    dear_ifa = figures_file(tmp_path, "Ethiopia,cost_ifa,,,20,,")
    for case, change in {
        "main": {},
        "without_stillbirths": {"count_stillbirths": False},
        "undiscounted": {"discount_rate": 0},
        "ifa_at_20": {"inputs": dear_ifa},
    }.items():
        best = central.decide(**change).scenarios.query("best_buy").iloc[0]
        assert cases.best_buy[case] == best.scenario
        assert cases.icer[case] == pytest.approx(best.icer, nan_ok=True)

    dalys = (
        central.decide(threshold=1e6, discount_rate=0).sensitivity.set_index("case").dalys_averted
    )
    best = "Ethiopia", "targeted_bep_mms"
    newborns = averted(central, "newborn_ylls")[best]
    assert dalys.main - dalys.no_newborn_effects == pytest.approx(newborns, rel=0.02)
    assert dalys.main - dalys.newborn_effects_as_in_trials == pytest.approx(
        0.6 * newborns, rel=0.02
    )


def test_a_run_keeps_the_decision_of_its_own_spec(two_countries):
    decision = two_countries.decide()
    for name in TABLE_NAMES:
        pd.testing.assert_frame_equal(two_countries[name], getattr(decision, name))
    assert decision.plan.cost.sum() == pytest.approx(20e6)


def test_one_budget_buys_the_cheapest_dalys_of_all_countries(two_countries):
    decision = two_countries.decide(budget=40e6)
    steps, plan = decision.steps, decision.plan
    assert steps.icer.is_monotonic_increasing
    assert steps.share_bought.is_monotonic_decreasing
    assert steps.icer.to_numpy() == pytest.approx(steps.cost / steps.dalys_averted)
    assert set(steps.location[steps.share_bought > 0]) == {"Ethiopia", "Pakistan"}
    assert plan.dalys_averted.sum() == pytest.approx(steps.dalys_averted @ steps.share_bought)
    assert (plan.ifa + plan.mms + plan.bep >= plan.ifa_today - 1e-9).all()

    # The whole plan's interval comes from sums within each draw, so it is the narrower.
    lower, upper = plan.total_dalys_averted_lower[0], plan.total_dalys_averted_upper[0]
    assert lower < plan.dalys_averted.sum() < upper
    assert upper - lower < (plan.dalys_averted_upper - plan.dalys_averted_lower).sum()


def test_where_bep_is_in_the_balance_its_price_is_worth_knowing(two_countries):
    decision = two_countries.decide(threshold=250)
    values = decision.information.query("location == 'Ethiopia'").set_index("input").value
    assert set(values.index[:3]) == {"all", "cost_bep_extra", "stillbirth_rr"}
    assert values.between(0, values["all"]).all()
    assert "cost_ifa" not in values[values > 0.01 * values["all"]]

    shares = decision.acceptability.groupby(["location", "threshold"]).probability_best.sum()
    assert shares.to_numpy() == pytest.approx(1)
    at_250 = decision.acceptability.query("threshold == 250").probability_best
    assert list(at_250) == list(decision.scenarios.probability_best)
    assert 0.2 < decision.scenarios.probability_best[2] < 0.8


def test_under_100_draws_only_the_value_of_knowing_everything_is_given(clean_run):
    assert list(clean_run.decide(threshold=250).information.input) == ["all"]


def test_products_that_do_the_same_are_not_told_apart_by_rounding(tmp_path):
    no_effect = [f"Global,{product}_stillbirth_rr,,,1,," for product in ("mms", "bep")]
    decision = gravida.simulate(
        {"draws": 3, "seeds": 1, "population_size": 3000, "model": {"preset": "vivarium"}},
        inputs=figures_file(tmp_path, *no_effect),
    ).decide(threshold=1e6, budget=1e12)
    assert set(decision.steps.to_product) == {"ifa"}
    assert decision.scenarios.query("best_buy and probability_best == 1").scenario.item() == "ifa"
    assert "newborn_deaths_averted" not in decision.scenarios
