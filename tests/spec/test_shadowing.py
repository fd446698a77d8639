"""A user's own engine.py, tasks.py or flows.py is named, and never run."""

import subprocess
import sys

import pytest

COMMAND = "from gravida_cli.main import main; raise SystemExit(main(['run']))"


def run_beside(folder, file, script):
    (folder / file).parent.mkdir(exist_ok=True)
    (folder / file).write_text("print('the file ran')")
    (folder / "script.py").write_text(script)
    return subprocess.run(
        [sys.executable, "script.py"], cwd=folder, capture_output=True, text=True, check=False
    )


@pytest.mark.parametrize(
    ("file", "script", "named"),
    [
        ("engine.py", "import gravida; gravida.simulate()", "engine.py"),
        ("engine/__init__.py", "from gravida import RunSpec", "engine"),
        ("tasks.py", COMMAND, "tasks.py"),
        ("flows.py", COMMAND, "flows.py"),
    ],
)
def test_a_file_that_is_in_the_way_is_named_and_not_run(tmp_path, file, script, named):
    done = run_beside(tmp_path, file, script)
    assert done.returncode != 0
    assert f"{tmp_path / named} is in the way" in done.stderr
    assert "the file ran" not in done.stdout


@pytest.mark.parametrize("file", ["tasks.py", "engine/notes.py"])
def test_one_that_is_not_in_the_way_does_no_harm(tmp_path, file):
    done = run_beside(tmp_path, file, "import gravida; print(gravida.RunSpec().locations)")
    assert done.stdout == "['Ethiopia']\n"
