from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gravida
from gravida.report import uncertainty
from tests.support.runs import TINY

HOSTILE = "<script>alert(1)</script>"


def test_the_report_loads_offline_and_shows_names_as_text(tmp_path, browser):
    scenarios = ["baseline", {"name": '$x^$ <img src=x onerror="alert(1)">', "low_bmi": {"bep": 1}}]
    gravida.simulate(
        name=HOSTILE, scenarios=scenarios, draws=30, seeds=2, population_size=500, out=tmp_path
    )
    page, events = browser.new_context(offline=True).new_page(), []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        page.on(event, lambda what: events.append(what))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or events.append(request),
    )
    page.goto((tmp_path / "report.html").as_uri())

    assert page.inner_text("h1") == HOSTILE
    assert page.locator("script").count() == 0
    assert scenarios[1]["name"] in page.inner_text("table")
    sections = page.locator("h2").all_inner_texts()
    assert sections[0] == "What each scenario averts"
    assert len(sections) == 7
    widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
    assert len(widths) == 9
    assert all(widths)
    for width in (1300, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert events == []


def test_the_report_is_rebuilt_from_the_folder_alone(run_copy, clean_run, cli):
    (run_copy / "report.html").unlink()
    assert cli("report", run_copy)[0] == 0
    assert (run_copy / "report.html").read_text() == Path(clean_run.path, "report.html").read_text()


def test_the_report_says_what_it_cannot_show(tmp_path):
    outputs = {"births": False, "drop_strata": ["age_group", "anemia"]}
    gravida.simulate(TINY, scenarios="mms", outputs=outputs, out=tmp_path)
    text = (tmp_path / "report.html").read_text()
    for words in (
        "no uncertainty interval",
        "the run dropped age_group",
        "has only one",
        "30 draws or more",
    ):
        assert words in text


def test_noise_is_its_share_of_the_variance_and_the_size_that_would_tame_it():
    rng = np.random.default_rng(1)
    values = (
        10 + rng.normal(0, 3**0.5, (4000, 1)) + rng.normal(0, 2, (4000, 4))
    )  # noise of a draw: 1
    noise = uncertainty.noise(values, population_size=1000)
    assert noise.share == pytest.approx(0.25, rel=0.1)
    assert noise.women_needed == pytest.approx(4000 * (1 / 0.5) ** 2, rel=0.1)
    assert uncertainty.noise(np.ones((5, 3)), 1000) is None


def test_only_inputs_that_move_an_effect_are_called_its_drivers():
    rng = np.random.default_rng(2)
    inputs = pd.DataFrame(rng.normal(size=(200, 20))).add_prefix("input_")
    effect = (2 * inputs.input_7 - inputs.input_3).to_numpy()
    assert [name for name, _ in uncertainty.drivers(inputs.rank(), effect)] == [
        "input_7",
        "input_3",
    ]
