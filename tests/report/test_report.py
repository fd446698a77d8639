import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import gravida
from gravida.report import uncertainty
from tests.support.runs import TINY, snapshot

HOSTILE = "<script>alert(1)</script>"


def opened(browser, path):
    """The page, offline, and a list of whatever goes wrong in it."""
    page, events = browser.new_context(offline=True).new_page(), []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        page.on(event, lambda what: events.append(what))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or events.append(request),
    )
    page.goto(path.as_uri())
    for width in (360, 1300):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth)"))
    return page, events


def test_the_report_opens_with_the_answer_offline_and_shows_names_as_text(tmp_path, browser):
    odd = '$x^$ <img src=x onerror="alert(1)">'
    scenarios = ["baseline", "ifa", {"name": odd, "normal_bmi": {"mms": 1}, "low_bmi": {"mms": 1}}]
    gravida.simulate(
        name=HOSTILE, scenarios=scenarios, draws=60, seeds=2, population_size=1500, out=tmp_path
    )
    page, events = opened(browser, tmp_path / "report.html")

    assert page.inner_text("#name") == HOSTILE
    assert page.locator("script:not(#what-if script)").count() == 0
    assert page.inner_text("h2").startswith(f'The best buy in Ethiopia is "{odd} in antenatal')
    for words in ("fewer newborn deaths", "2023 US dollars", "discounted at 3%", "of 60 draws"):
        assert words in page.inner_text("#answer")
    assert page.locator("img").count() == 15

    drivers = page.locator("#drivers ~ .scroll").first.locator("tbody tr")
    on_ifa, on_mms = (row.locator("td").nth(2).inner_text() for row in drivers.all())
    assert on_ifa.strip() == "none stands out"  # IFA does nothing to stillbirths
    assert "stillbirth_rr" in on_mms
    assert "shift" not in on_mms
    assert events == []


def test_many_locations_have_a_total_a_table_that_sorts_and_pages_on_request(
    tmp_path, browser, cli
):
    run, places = tmp_path / "run", ["Ethiopia", "Kenya", "Niger", "Chad", "Somalia"]
    flags = [flag for place in places for flag in ("--location", place)]
    size = ["--draws", 2, "--seeds", 1, "--population-size", 1000, "--set", "outputs.births=false"]
    code, printed = cli(
        "run", "--direct", *flags, *size, "--set", "economics.budget=3M", "--out", run
    )
    assert code == 0
    assert "averted against baseline" not in printed
    assert "the preterm births of Ethiopia are higher than the UN's" in printed

    page, events = opened(browser, run / "report.html")
    assert "An extra US$3 million a year" in page.inner_text("#answer")
    assert "All 5 locations, the ideal programme, undiscounted" in page.inner_text("body")
    names = page.locator(".sortable tbody th")
    thresholds = gravida.open_run(run)["scenarios"].groupby("location").threshold.first()
    for order in (1, -1):
        page.get_by_role("button", name="Threshold").click()
        assert names.all_inner_texts() == list(thresholds.sort_values().index[::order])
    page.get_by_role("button", name="Location").click()
    assert names.all_inner_texts() == sorted(places)
    assert "IFA coverage" in page.locator(".sortable tr", has_text="Somalia").inner_text()
    assert events == []

    before = snapshot(run)
    assert cli("report", run, "--location", "SOM", "--out", tmp_path / "one.html")[0] == 0
    assert snapshot(run) == before
    assert cli("report", run, "--location", "somalia")[0] == 0
    text = (tmp_path / "one.html").read_text()
    assert (run / "reports/somalia.html").read_text() == text
    text = re.sub(r'(?s)<section id="what-if".*?</section>', "", text)  # its budget is for all
    assert ("The best buy in Somalia" in text, "Kenya" in text.split("<pre>")[0]) == (True, False)
    code, printed = cli("report", run, "--location", "Nigeria")
    assert (code, "the run has no location 'Nigeria'" in printed) == (2, True)


def test_the_report_is_rebuilt_from_the_folder_alone(run_copy, clean_run, cli):
    (run_copy / "report.html").unlink()
    assert cli("report", run_copy)[0] == 0
    assert (run_copy / "report.html").read_text() == Path(clean_run.path, "report.html").read_text()


def test_a_folder_that_cannot_be_written_to_is_reported_elsewhere(run_copy, tmp_path, cli):
    shutil.rmtree(run_copy / "work", ignore_errors=True)
    (run_copy / "work").touch()  # no lease can be written, even by root
    code, printed = cli("report", run_copy)
    assert (code, "give --out PATH" in printed) == (2, True)
    assert cli("report", run_copy, "--out", tmp_path / "pages")[0] == 0
    assert (tmp_path / "pages/report.html").read_text() == (run_copy / "report.html").read_text()


def test_the_report_says_what_it_cannot_show(tmp_path):
    outputs = {"births": False, "drop_strata": ["age_group", "anemia"]}
    gravida.simulate(
        TINY, scenarios="mms", model={"newborns": False}, outputs=outputs, out=tmp_path
    )
    text = (tmp_path / "report.html").read_text()
    for words in (
        "none to compare",
        "their DALYs are missing",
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
