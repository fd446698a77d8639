import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(), re.S)


def as_arguments(line):
    """`make run` becomes the Makefile's own command, in this process."""
    program, *arguments = shlex.split(line)
    if program == "gravida":
        return arguments
    (spec,) = re.findall(r"gravida run (\S+) \$\(ARGS\)", (ROOT / "Makefile").read_text())
    return ["run", ROOT / spec, "--direct", *arguments[1].removeprefix("ARGS=").split()]


def assert_quoted_from(printed, quotation):
    for passage in quotation.split("..."):
        assert " ".join(passage.split()) in printed


def test_the_tutorial_runs_and_prints_what_it_and_the_readme_show(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    outputs, names = [], {}
    for language, block in blocks("docs/tutorial.md"):
        if language == "csv":
            Path("prices.csv").write_text(block)
        elif language == "python":
            exec(block, names)
        elif language == "text":
            assert_quoted_from(outputs[-1], block)
        else:
            code, printed = cli(*as_arguments(block.splitlines()[-1]))
            assert code == 0, printed
            outputs.append(printed)
    assert 'The best buy in Ethiopia is "MMS for all"' in outputs[-1]
    assert "your own" in Path("my-decision/decision.html").read_text()
    assert names["decision"].plan.cost.sum() == pytest.approx(5e6)

    (answer,) = [block for language, block in blocks("README.md") if language == "text"]
    assert_quoted_from(outputs[0], answer)
