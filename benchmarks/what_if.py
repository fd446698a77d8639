"""The size of the page for all low- and middle-income countries, and how fast its panel answers.

For the page of a run that is already made: `python -m benchmarks.what_if RUN/report.html`.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import GRAVIDA, Line

LMIC = Path(__file__).parents[1] / "deployments/specs/lmic.yaml"
# Every prefix of each is an amount, so every key gives a new answer.
TYPED = {"budget": "250000000", "threshold_per_daly": "150", "cost_ifa": "2.5"}
TYPED |= {"cost_mms_extra": "0.95", "cost_bep_extra": "12.5"}

# A task that is queued from a frame's callback runs once that frame is laid out and painted.
_TIME_THE_NEXT_KEY = """() => {
  window.painted = new Promise((done) => addEventListener("keydown", (key) =>
    addEventListener("input", () => requestAnimationFrame(() =>
      setTimeout(() => done(performance.now() - key.timeStamp))), {once: true}), {once: true}));
}"""


def panel() -> Iterator[Line]:
    """The page does not grow with the number of women, so a small run stands for the full one."""
    with tempfile.TemporaryDirectory() as out:
        command = [GRAVIDA, "run", str(LMIC), "--direct", "--population-size", "2000", "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        yield from of_page(Path(out, "report.html"))


def of_page(path: Path) -> Iterator[Line]:
    yield Line("The page, with its panel", path.stat().st_size / 1e6, "MB", 5)
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("Chromium is not on PATH. Install it (apt-get install chromium) to time the panel")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.goto(path.resolve().as_uri())
        waited, worked = np.array(list(_milliseconds_of_each_key(page))).T
    detail = (
        f"of {len(waited)} keys, the median took {np.median(waited):.0f} ms; the page's thread "
        f"worked for {np.median(worked):.0f} ms of it, and at most {worked.max():.0f}"
    )
    yield Line("From a key to the painted answer, at worst", waited.max(), "ms", 100, detail)


def _milliseconds_of_each_key(page: Page) -> Iterator[tuple[float, float]]:
    """By the clock, and in CPU time, which a busy machine changes less."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def worked() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * float(next(m["value"] for m in metrics if m["name"] == "TaskDuration"))

    for name, text in TYPED.items():
        page.locator(f"#what-if [name={name}]").select_text()
        for key in text:
            page.evaluate(_TIME_THE_NEXT_KEY)
            before = worked()
            page.keyboard.press(key)
            yield page.evaluate("window.painted"), worked() - before
            if not page.is_visible("#what-if-answer"):
                raise RuntimeError(f"the panel gave no answer as {text} was typed for {name}")


if __name__ == "__main__":
    print(*of_page(Path(sys.argv[1])), sep="\n")
