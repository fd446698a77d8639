"""Using a page's panel as a reader does, and what `run.decide` says that it should show."""

import csv
import io
import math
import re

import numpy as np
import pandas as pd

from gravida.decision.needs import PRICES
from gravida.report import names
from gravida.report.formatting import percent, some_of

AMOUNT_FIELDS = ("budget", "threshold_per_daly", *PRICES)
EFFECTS = ("dalys", "maternal_deaths", "newborn_deaths", "stillbirths")
WHOSE = {"ihme": "IHME's", "who": "WHO's"}

# One call for a whole case, as each call to the browser takes longer than the panel does.
_SET_AND_READ = """(values) => {
  const panel = document.getElementById("what-if"), fields = panel.querySelector("form").elements;
  document.getElementById("what-if-restore").click();
  for (const [name, value] of Object.entries(values)) {
    const field = value === null ? fields[`${name}_unset`] : fields[name];
    if (value === null) field.checked = true; else field.value = value;
    (field.item?.(0) ?? field).dispatchEvent(new Event("input", {bubbles: true}));
  }
  const shown = (selector) => [...panel.querySelectorAll(selector)].filter((e) => e.offsetParent);
  const text = (selector) => shown(selector).map((each) => each.textContent).join(" ");
  const pieces = (cell) => [...cell.childNodes].map((n) => n.textContent.trim()).filter(Boolean);
  const rows = (id) => Object.fromEntries(shown(`#what-if-${id} tbody tr`).map(
    ({cells: [heading, ...cells]}) => [heading.textContent, cells.map(pieces)]));
  return {
    summary: text("#what-if-summary"), notes: text("#what-if-notes p"), best: rows("best"),
    plan: rows("plan"), command: text("#what-if-command"), prices: text("#what-if-prices pre"),
    basis: text("#what-if-basis"), everything: panel.innerText,
  };
}"""


class Panel:
    """A page, offline. `events` lists whatever goes wrong in it."""

    def __init__(self, browser, path, **options):
        self.page, self.events = browser.new_context(offline=True, **options).new_page(), []
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            self.page.on(event, lambda what: self.events.append(what))
        self.page.on("request", lambda r: r.url[:5] in ("file:", "data:") or self.events.append(r))
        self.page.goto(path.as_uri())

    def shown(self, **values):
        """What it shows with these values, and the page's own for the rest. None ticks a box."""
        found = self.page.evaluate(_SET_AND_READ, values)
        assert not self.events
        assert not re.search(r"NaN|undefined|Infinity|\de[+-]\d|-0\b(?!\.)", found["everything"])
        return found

    def saved(self, button):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button).click()
        return download.value.path().read_bytes()

    def saved_plan(self):
        return pd.read_csv(io.BytesIO(self.saved("Save the plan")))


def price_file(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("location", "parameter", "mean"), *rows])
    return path


def three_figures(value):
    value = float(f"{round(value, 6):.3g}")  # without what rounding leaves of a budget
    return f"{value:,.{max(2 - math.floor(math.log10(abs(value))), 0)}f}" if value else "0"


def _estimate(rows, name, over, has_draws, sign=1):
    mean = three_figures(sign * rows[name].sum())
    ends = sorted(sign * rows[f"{over}{name}_{end}"].iloc[0] for end in ("lower", "upper"))
    lower, upper = map(three_figures, ends)
    return [mean, f"({lower} to {upper})"] if has_draws and lower != upper else [mean]


def plan_row(rows, over, has_draws):
    """The cells of some rows of the plan. `over` begins the names of their interval's columns."""
    amounts = ["cost", *(f"{name}_averted" for name in EFFECTS if f"{name}_averted" in rows)]
    cells = [_estimate(rows, name, over, has_draws) for name in amounts]
    cells[0][0] = f"US${cells[0][0]}"
    weights = rows.share_of_women if over else [1]
    shares = {product: rows[product] @ weights for product in ("ifa", "mms", "bep")}
    gets = [f"{percent(share)} {product.upper()}" for product, share in shares.items() if share]
    return [[] if over == "total_" else [", ".join(gets) or "nothing"], *cells]


def effect_in_words(rows, over, reading, has_draws):
    name = f"dalys_averted_{reading}"
    verb, sign = ("adds", -1) if rows[name].sum() < 0 else ("averts", 1)
    mean, *interval = _estimate(rows, name, over, has_draws, sign)
    return " ".join([verb, mean, "DALYs", *interval, "on", WHOSE[reading], "reading"])


def best_buy(decision, location, reading):
    found = decision.priced[location].readings[reading]
    return names.scenario(found.names[found.best], decision.economics.delivery == "surveyed")


def _certainty(readings, reading, draws):
    """How often a reading's best buy, or a twin of it, is best."""
    best, (other,) = readings[reading].best, set(WHOSE) - {reading}
    shares = {}
    for name, found in readings.items():
        means = np.array([found.cost.mean(axis=0), found.dalys.mean(axis=0)])
        share = found.probability_best[np.isclose(means, means[:, [best]], 1e-7).all(axis=0)].sum()
        shares[name] = percent(share) if draws >= 100 else f"{round(share * draws, 1):g} of {draws}"
    words = f"best in {shares[reading]} {'of draws' if draws >= 100 else 'draws'}"
    if readings[other].best != best:
        words += f", and {shares[other]} on {WHOSE[other]} reading"
    return words + ": too few to quote" * (draws < 100)


def assert_shows(shown, decision, draws, picked=None, with_draws=None):
    """`picked` is one location or None. `with_draws` are those that have them, if not all do."""
    plan, everywhere = decision.plan, list(decision.priced)
    here = [name for name in everywhere if picked in (None, name)]
    if not here:
        assert shown["summary"].startswith("There is no decision for")
        assert not shown["plan"]
        return

    def has_draws(locations):
        return draws > 1 and (with_draws is None or set(locations) <= set(with_draws))

    expected = {n: plan_row(plan[plan.location == n], "location_", has_draws([n])) for n in here}
    if len(everywhere) > 1:
        whole = plan_row(plan, "total_", has_draws(everywhere))
        expected[f"All {len(everywhere)} locations"] = whole
    rows = plan[plan.location.isin(here)]
    if len(here) == 1:
        for bmi, group in rows.groupby("bmi"):
            expected[names.BMI_GROUPS[bmi]] = plan_row(group, "", has_draws(here))
    assert shown["plan"] == expected

    steps = decision.steps[decision.steps.location.isin(here)]
    if (steps.share_bought > 1e-12).any():
        over = "location_" if len(here) == 1 else "total_"
        for reading in WHOSE:
            assert effect_in_words(rows, over, reading, has_draws(here)) in shown["summary"]
        assert ("At best" in shown["summary"]) == (decision.economics.delivery == "ideal")
    else:
        assert "nothing" in shown["summary"]
    assert "a fifth or more" in shown["notes"] or not rows.bep.any()
    if decision.scenarios.scenario.nunique() > 1:
        _assert_best_buys(shown, decision, here, draws if has_draws(here) else None)


def _assert_best_buys(shown, decision, here, draws):
    found = {reading: [best_buy(decision, name, reading) for name in here] for reading in WHOSE}
    for cell, (reading, buys) in zip(shown["best"]["Best buy"], found.items(), strict=True):
        if len(here) == 1:
            readings = decision.priced[here[0]].readings
            assert cell == buys + ([_certainty(readings, reading, draws)] if draws else [])
            continue
        places = {}
        for location, name in zip(here, buys, strict=True):
            places.setdefault(name, []).append(location)
        assert sorted(cell) == sorted(f"{name}: {some_of(each)}" for name, each in places.items())
    alike = sum(ihme == who for ihme, who in zip(*found.values(), strict=True))
    if len(here) > 1:
        assert f"choose alike in {alike} of {len(here)} locations" in shown["notes"]
    else:
        assert ("choose differently" in shown["notes"]) == (not alike)
