"""The page's panel gives what `run.decide` does. How it is used is in tests/report."""

import random
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gravida
from gravida.decision import what_if
from gravida.decision.needs import PRICES
from gravida.folder.folder import Folder
from gravida.report import budget, page
from gravida.storage.store import Store
from gravida.text import from_inert
from tests.folder.test_format_1 import unpacked
from tests.support.runs import TINY
from tests.support.what_if import WHOSE, Panel, assert_shows, best_buy, price_file

pytestmark = pytest.mark.filterwarnings("ignore::gravida.GravidaWarning")

ODD = "=1+1, \"A\" </script><!--<img src=x onerror='alert(1)'> é"
USUAL_PRICES = dict(zip(PRICES, (3, 2, 20), strict=True))


def page_of(run, tmp_path, location=None):
    folder, path = Folder.open(Store.reach(str(run.path))), tmp_path / "page.html"
    decision = page.analysis.own(folder)
    text = page.render(folder, location) if location else page.of_decision(folder, decision)
    path.write_text(text, encoding="utf-8")
    return path


def decided(run, values, tmp_path, places):
    """Python's answer, with each typed price in a file, for each of `places`."""
    rows = [(place, name, values[name]) for name in PRICES if name in values for place in places]
    return run.decide(
        budget=values.get("budget"),
        threshold=values.get("threshold_per_daly"),
        delivery=values.get("delivery"),
        evidence=values.get("evidence"),
        inputs=price_file(tmp_path / "typed.csv", rows) if rows else None,
    )


def a_case(rng, last):
    """Seeded values. Some tie: they sit on an ICER or a step's end of `last`, or cost nothing."""
    values, steps, icers = {}, last.steps, last.scenarios.icer.dropna().tolist()
    if rng.random() < 0.3:
        values = {name: last.typed[name] for name in PRICES if name in last.typed}
        values |= last.economics.model_dump(include={"delivery", "evidence"})
        ties = {
            "budget": steps.cumulative_cost.tolist(),
            "threshold_per_daly": [*icers, *steps.icer],
        }
        name = rng.choice(list(ties))
        return values | {name: rng.choice([each for each in ties[name] if each >= 0] or [0])}
    values = {"delivery": rng.choice(what_if.DELIVERIES), "evidence": rng.choice(list(WHOSE))}
    for name, usual in USUAL_PRICES.items():
        if rng.random() < 0.5:
            values[name] = rng.choice([0, *[usual * rng.lognormvariate(0, 1)] * 5])
    if rng.random() < 0.75:
        part = steps.cost.sum() * rng.random() ** 3
        values["budget"] = rng.choice([0, 1e12, part, part, part])
    if rng.random() < 0.5:
        values["threshold_per_daly"] = rng.choice([0, *[100 * rng.lognormvariate(0, 1.5)] * 7])
    return values


class Last:
    """The last case's decision, with what was typed for it."""

    def __init__(self, decision, typed):
        self.steps, self.scenarios, self.typed = decision.steps, decision.scenarios, typed
        self.economics = decision.economics


def compare(panel, run, tmp_path, cases, with_draws=None, parent=None):
    """Returns the kinds of answer that the cases had, for the caller to see that they vary."""
    rng, locations = random.Random(cases), run.spec.locations
    last, kinds = Last(run.decide(), {}), set()
    for _ in range(cases):
        values = a_case(rng, last)
        picked = rng.choice([None, rng.choice(locations)]) if len(locations) > 1 else None
        decision = decided(
            run, values, tmp_path, [picked or parent] if picked or parent else locations
        )
        typed = {n: v if isinstance(v, str) else f"{v:.17e}" for n, v in values.items()}
        where = {"location": picked or "All locations"} if len(locations) > 1 else {}
        shown = panel.shown(**typed, **where)
        assert_shows(shown, decision, len(run.spec.draw_ids), picked, with_draws)
        if len((plan := budget.Plan.of(decision, picked)).bought):
            assert re.search(f" on {re.escape(budget.what_and_where(plan))}[.,] ", shown["summary"])
        last = Last(decision, values)
        kinds |= {kind for kind in KINDS if kind in shown["everything"]}
    return kinds


KINDS = {
    "budget is 0",
    "left unspent",
    "above the threshold",
    "more than the threshold",
    "WHO advises",
}


def test_one_country_agrees_with_python(browser, clean_run, tmp_path):
    panel = Panel(browser, Path(clean_run.path, "report.html"))
    assert_shows(panel.shown(), clean_run.decide(), draws=3)
    assert compare(panel, clean_run, tmp_path, cases=110) == KINDS

    # Each turning point is right to the digits shown: the best buy differs on its two sides.
    values = {"delivery": "surveyed", "cost_mms_extra": 2}
    best = panel.shown(**values)["best"]
    for price, product in zip(PRICES, ("IFA", "MMS", "BEP"), strict=True):
        for reading, lines in zip(WHOSE, best[f"Price of {product}"], strict=True):
            buys = [line.partition(": ")[2] for line in lines]
            assert len(buys) > 1
            for i, line in enumerate(lines[1:]):
                for side, buy in zip(around(line), buys[i : i + 2], strict=True):
                    found = decided(clean_run, values | {price: side}, tmp_path, ["Ethiopia"])
                    assert best_buy(found, "Ethiopia", reading) == buy


def around(line):
    """The least and the most that the first amount of the line can be, as it is rounded."""
    price = float(re.search(r"US\$([\d,.]+)", line)[1].replace(",", ""))
    half = 10 ** (np.floor(np.log10(price)) - 2) / 2
    return price - half, price + half


def test_countries_agree_with_python_also_as_means_alone(
    browser, two_countries, tmp_path, monkeypatch
):
    run = two_countries
    panel = Panel(browser, page_of(run, tmp_path))
    compare(panel, run, tmp_path, cases=30)

    best = panel.shown()["best"]
    as_it_is = run.decide()
    for reading, lines in zip(WHOSE, best["Price of MMS"], strict=True):
        for line in lines:
            word, place, buy = re.fullmatch(r"(\w+) \S+ in (\w+): (.*)", line).groups()
            sides = around(line)[:: 1 if word == "Under" else -1]
            there, here = (decided(run, {PRICES[1]: each}, tmp_path, [place]) for each in sides)
            assert best_buy(there, place, reading) == buy != best_buy(here, place, reading)
            assert best_buy(here, place, reading) == best_buy(as_it_is, place, reading)

    monkeypatch.setattr(what_if, "ROOM_FOR_DRAWS", 0)
    panel = Panel(browser, page_of(run, tmp_path, "Pakistan"))
    assert panel.page.input_value("[name=location]") == "Pakistan"
    assert "95% intervals" in panel.shown()["basis"]
    assert "means alone" in panel.shown(location="Ethiopia")["basis"]
    compare(panel, run, tmp_path, cases=10, with_draws=["Pakistan"])


def assert_repeats(panel, run, cli, tmp_path, monkeypatch, **values):
    """Runs the command that the panel shows, and compares its plan with the one that it saves."""
    shown = panel.shown(**values)
    if shown["prices"]:
        saved = panel.saved("Save the price file")
        assert saved.decode("utf-8-sig") == shown["prices"]
        (tmp_path / "prices.csv").write_bytes(saved)
    assert shown["command"].startswith("gravida decide RUN")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "of_decision", lambda *_: "")  # its plots are slow
    code, printed = cli("decide", run.path, *shlex.split(shown["command"])[3:], "--out", "again")
    assert code == 0, printed
    saved, again = panel.saved_plan(), pd.read_csv(tmp_path / "again/plan.csv")
    pd.testing.assert_frame_equal(saved, again[list(saved)], check_dtype=False, rtol=1e-5)
    return saved


def test_provinces_agree_with_python_and_a_page_of_decide_can_be_repeated(
    browser, cli, tmp_path, monkeypatch
):
    economics = {"delivery": "surveyed", "years": "2027-2031"}
    run = gravida.simulate(TINY, draws=2, provinces="Pakistan", economics=economics)
    compare(Panel(browser, page_of(run, tmp_path)), run, tmp_path, cases=20, parent="Pakistan")

    first, second = run.spec.locations[:2]
    own = tmp_path / "own.csv"
    own.write_text(
        "location,parameter,mean,lower,upper,draw\n"
        "Pakistan,cost_ifa,2,1,4,\nGlobal,wastage,0.2,0.1,0.3,\n"
        f'"{first}",cost_mms_extra,1,,,0\n"{first}",cost_mms_extra,3,,,1\n'
        f'"{second}",threshold_per_daly,15,,,\nPakistan,antenatal_care_coverage,0.8,0.7,0.9,\n'
    )
    settings = ["economics.discount_rate=0.05", "economics.count_stillbirths=false"]
    flags = [f"--set={each}" for each in (*settings, "economics.bep_for=all")]
    flags += ["--inputs", own, "--years", "2030-2035", "--budget", "2M", "--evidence", "who"]
    assert cli("decide", run.path, *flags, "--out", tmp_path / "out")[0] == 0
    panel = Panel(browser, tmp_path / "out/decision.html")
    saved = assert_repeats(panel, run, cli, tmp_path, monkeypatch)
    assert saved.cost.tolist() == pytest.approx(
        pd.read_csv(tmp_path / "out/plan.csv").cost.tolist()
    )
    for values in (
        {"budget": None, "cost_mms_extra": "0.125", "evidence": "ihme"},
        {"location": first, "cost_ifa": "1,5", "threshold_per_daly": "12.3450", "budget": None},
    ):
        assert_repeats(panel, run, cli, tmp_path, monkeypatch, **values)


@pytest.fixture
def uneven(cli, clean_run, tmp_path):
    """Kenya, a borrower from it, and copies of it that each lack an economic figure."""
    assert cli("inputs", "template", "--location", "Kenya", "--out", tmp_path / "kenya.csv")[0] == 0
    kenya = pd.read_csv(tmp_path / "kenya.csv").query("location == 'Kenya'")
    lacking = {"Atlantis": "full_course_share", "Mu": "threshold_per_daly", "Thule": "cost_ifa"}
    copies = [kenya[kenya.parameter != p].assign(location=name) for name, p in lacking.items()]
    borrower = kenya[kenya.parameter == "population"].assign(location=ODD, mean=1e5)
    pd.concat([*copies, borrower]).to_csv(tmp_path / "own.csv", index=False)
    sizes = pd.read_csv(Path(clean_run.path, "inputs/lbwsg.csv")).drop(columns="file")
    pd.concat(sizes.assign(location=n) for n in lacking).to_csv(tmp_path / "sizes.csv", index=False)
    return gravida.simulate(
        TINY,
        draws=2,
        locations=["Kenya", ODD, *lacking],
        borrow_from={ODD: "Kenya"},
        inputs=[tmp_path / "own.csv", tmp_path / "sizes.csv"],
        model={"newborns": False},
        economics={"delivery": "surveyed", "budget": "1M"},
    )


def test_locations_come_and_go_with_their_figures_and_names_stay_text(
    browser, uneven, cli, tmp_path, monkeypatch
):
    panel = Panel(browser, page_of(uneven, tmp_path))
    for values, left_out in (
        ({}, ["Atlantis", "Mu"]),
        ({"delivery": "ideal"}, ["Mu"]),
        ({"threshold_per_daly": 90, "budget": 5e6}, ["Atlantis"]),
        ({"threshold_per_daly": 90, "delivery": "ideal"}, []),
    ):
        shown, decision = panel.shown(**values), decided(uneven, values, tmp_path, [])
        assert_shows(shown, decision, draws=2)
        assert re.findall(r"no decision for (\w+)", shown["notes"]) == left_out
        assert list(decision.missing) == [*left_out, "Thule"]
    assert_shows(panel.shown(location="Mu"), uneven.decide(), draws=2, picked="Mu")
    assert ODD in panel.shown(location=ODD)["plan"]

    # Kenya lends its price, which must not reach the borrower by way of the file.
    for place in ("Kenya", ODD, "All locations"):
        values = {"location": place, "cost_ifa": 0.7, "budget": None}
        saved = assert_repeats(panel, uneven, cli, tmp_path, monkeypatch, **values)
    assert list(saved.location.unique()) == ["Kenya", f"'{ODD}"]
    assert from_inert(saved.location.iloc[-1]) == ODD


def test_a_run_of_one_draw_and_one_scenario_has_a_plan(browser, cli, tmp_path, monkeypatch):
    run = gravida.simulate(TINY, scenarios="mms", economics={"threshold": 30})
    panel = Panel(browser, page_of(run, tmp_path))
    compare(panel, run, tmp_path, cases=25)
    shown = panel.shown()
    assert (shown["best"], "no best buy" in shown["notes"]) == ({}, True)
    assert_repeats(panel, run, cli, tmp_path, monkeypatch, threshold_per_daly=None)


def test_a_folder_of_format_2_gets_the_panel(browser, cli, tmp_path):
    folder = unpacked("format_2", tmp_path)
    assert cli("report", folder)[0] == 0
    compare(Panel(browser, folder / "report.html"), gravida.open_run(folder), tmp_path, cases=5)
