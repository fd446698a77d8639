"""The panel as a reader uses it. That its numbers are Python's is tested in tests/decision."""

import json
import random
from pathlib import Path

from gravida.spec.economics import MAX_DOLLARS, read_dollars
from tests.support.what_if import AMOUNT_FIELDS, Panel


def typed_amounts(count):
    rng = random.Random(0)
    starts = ["", "", "", "", "$", "US$ ", "usd", " ", "-", "+", "€"]
    digits = ["0", "1", "2", "25", "000", "500", "125", "1234", "\u0663", "\uff15"]
    marks = [",", ",", ".", ".", "", " ", "'", "_", "\u00a0", "e", "e-"]
    ends = ["", "", "", "", "k", "M", " mn", " million", "bn", "B", " USD", "m usd", "%", ".", "x"]
    for _ in range(count):
        middle = [rng.choice(marks) + rng.choice(digits) for _ in range(rng.randrange(4))]
        yield "".join([rng.choice(starts), rng.choice(["", *digits]), *middle, rng.choice(ends)])


def by_python(text):
    try:
        return read_dollars(text)
    except ValueError as error:
        return "ambiguous" if "ambiguous" in str(error) else None


def assert_reads_amounts_as_the_command_does(page):
    texts = ["2,5", "2.5", "$3", "2M", "1,000,000", "1.000", "1,500k", "", "nan", "inf", "0x10"]
    texts += ["1e15", "1e16", "1e999", "-0", "1e-9", "constructor", *typed_amounts(5000)]
    found = page.evaluate(
        "([texts, most]) => JSON.stringify(texts.map((text) => {"
        "  const {amount, problem} = amounts.read(text, most);"
        "  return problem ? [/ambiguous/.test(problem) ? 'ambiguous' : null]"
        "    : [amount, amounts.exact(amount), amounts.exact(amount, true)];"
        "}))",
        [texts, MAX_DOLLARS],
    )
    found = json.loads(found)
    assert dict(zip(texts, (each[0] for each in found), strict=True)) == {
        text: by_python(text) for text in texts
    }
    assert [each[0] for each in found[:7]] == [2.5, 2.5, 3, 2e6, 1e6, "ambiguous", "ambiguous"]
    read = [each for each in found if len(each) > 1]
    assert len(read) > 1000
    for amount, *written in read:
        assert [read_dollars(text) for text in written] == [amount, amount]


def test_a_reader_types_mends_and_restores_by_keyboard(browser, clean_run):
    panel = Panel(browser, Path(clean_run.path, "report.html"))
    page, keys = panel.page, panel.page.keyboard
    assert page.eval_on_selector("#answer", "answer => answer.nextElementSibling.id") == "what-if"
    assert_reads_amounts_as_the_command_does(page)
    at_first, the_answer = page.inner_text("#what-if"), page.inner_text("#answer")
    assert "rest of the page" not in at_first
    assert [page.input_value(f"[name={name}]") for name in AMOUNT_FIELDS] == [
        *("", "148", "2.62", "1.26", "65.89")
    ]

    page.focus("[name=budget]")
    keys.type("2M")
    keys.press("Enter")
    assert "US$2,000,000 a year" in page.inner_text("#what-if-summary")
    assert "The rest of the page stays as the run made it" in page.inner_text("#what-if")
    assert page.inner_text("#answer") == the_answer
    assert "a year on MMS and BEP in" in panel.shown(budget="1bn", cost_mms_extra=9)["summary"]
    panel.shown(budget="2M")
    keys.press("End")

    # An emptied budget is no answer, until its box says that there is none.
    for _ in "2M":
        keys.press("Backspace")
    assert "Type an amount" in page.inner_text("#what-if-budget-message")
    assert not page.is_visible("#what-if-answer")
    keys.press("Tab")
    keys.press("Space")
    assert page.inner_text("#what-if") == at_first

    for text, message in {
        "1.250": "ambiguous: write 1250 or 1.2500",
        "-1": "cannot be negative",
        "cheap": "not an amount",
        "20k": "most that this can be is 10,000",
    }.items():
        page.fill("[name=cost_ifa]", text)
        assert message in page.inner_text("[name=cost_ifa] ~ .message")
        assert page.get_attribute("[name=cost_ifa]", "aria-invalid") == "true"
        assert "DALYs" not in page.inner_text("#what-if")

    page.fill("[name=cost_ifa]", "1")
    for _ in range(6):
        keys.press("Tab")
    keys.press("ArrowUp")
    keys.press("Tab")
    keys.press("ArrowDown")
    assert page.inner_text("#what-if-command") == (
        "gravida decide RUN --delivery surveyed --evidence who --inputs prices.csv"
    )
    page.set_viewport_size({"width": 320, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    page.emulate_media(media="print")
    assert page.is_visible("#what-if svg")
    assert not page.is_visible("#what-if-restore")
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 720})
    keys.press("Tab")
    keys.press("Enter")
    assert page.inner_text("#what-if") == at_first
    assert panel.events == []

    without = Panel(browser, Path(clean_run.path, "report.html"), java_script_enabled=False).page
    page.evaluate("document.getElementById('what-if').remove()")
    assert without.inner_text("body") == page.inner_text("body")
