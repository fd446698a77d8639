"""Windows's rules, imposed on this system. Quoting is in test_shell.py."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import gravida
from benchmarks.soak.processes import is_listening
from gravida.errors import StorageError
from gravida.storage import disk
from gravida.storage import store as storage
from gravida.storage.store import Store
from gravida_cli import main
from tests.support.processes import free_port, wait_for
from tests.support.runs import SMALL, assert_same_results

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these rules are real here")


@pytest.fixture
def in_use(monkeypatch, tmp_path):
    """Has `is_denied(operation, path)` decide whether another program has a file open."""
    monkeypatch.setattr(disk, "IN_USE_SECONDS", 10)
    monkeypatch.setattr(storage.random, "uniform", lambda *_: 0.001)  # short pauses

    def impose(is_denied):
        def guarded(name, real):
            def operation(*arguments, **options):
                path = str(arguments[1 if name == "replace" else 0])
                if path.startswith(str(tmp_path)) and is_denied(name, path):
                    raise PermissionError(errno.EACCES, "Access is denied")
                return real(*arguments, **options)

            return operation

        for name in ("replace", "scandir", "stat"):
            monkeypatch.setattr(os, name, guarded(name, getattr(os, name)))
        monkeypatch.setattr(disk, "open", guarded("open", open), raising=False)

    return impose


def test_a_run_waits_out_files_that_are_in_use(in_use, tmp_path, clean_run):
    denied = set()

    def at_first(operation, path):
        is_new = operation != "stat" and "/work/tmp" not in path and (operation, path) not in denied
        if is_new:
            denied.add((operation, path))
        return is_new

    in_use(at_first)
    gravida.simulate(SMALL, out=tmp_path / "run")
    assert_same_results(tmp_path / "run", clean_run)
    on_the_lease = {name for name, path in denied if "work/leases" in path}
    assert on_the_lease == {"open", "replace", "scandir"}


def test_a_file_in_use_is_not_taken_for_absent_and_one_that_stays_so_is_named(
    in_use, tmp_path, monkeypatch
):
    store, denials = Store(tmp_path), ["stat", "scandir"]
    store.write("tables/summary.csv", b"old")

    def is_denied(operation, _):
        return operation == "replace" or (denials[:1] == [operation] and denials.pop(0))

    in_use(is_denied)
    assert store.size("tables/summary.csv") == 3
    assert (store.files(), denials) == ({"tables/summary.csv": 3}, [])
    monkeypatch.setattr(disk, "IN_USE_SECONDS", 0.005)
    with pytest.raises(StorageError, match=r"summary\.csv: Access is denied\. If another program"):
        store.write("tables/summary.csv", b"new")
    assert store.read("tables/summary.csv") == b"old"


@pytest.fixture
def windows_paths(monkeypatch, tmp_path):
    def as_windows_has_it(path):
        if len(str(path)) >= 260:
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified")
        return Path(*(name.rstrip(".") for name in Path(path).parts))

    make = Path.mkdir
    monkeypatch.setattr(Path, "mkdir", lambda p, *a, **k: make(as_windows_has_it(p), *a, **k))
    monkeypatch.setattr(disk, "open", lambda p, *a: as_windows_has_it(p).open(*a), raising=False)


@pytest.mark.parametrize(
    ("name", "problem"),
    [("ሰ" * 22, "turn on long paths"), ("MMS, approx.", "does not end in a full stop")],
)
def test_a_name_that_the_disk_cannot_hold_is_refused_before_any_work(
    windows_paths, tmp_path, name, problem
):
    spec = SMALL | {"scenarios": ["baseline", {"name": name, "low_bmi": {"mms": 0.5}}]}
    with pytest.raises(gravida.InputError, match=f"'Ethiopia' under '{name}': .*{problem}"):
        gravida.simulate(spec, out=tmp_path / "run")
    assert list(Store(tmp_path / "run").files()) == ["work/leases/000001.json"]


def test_a_place_inside_a_folder_is_known_by_any_spelling(tmp_path):
    (tmp_path / "run").mkdir()
    (tmp_path / "RUN as it is typed").symlink_to("run")
    store = Store(tmp_path / "run")
    places = ["RUN as it is typed", "RUN as it is typed/tables/new", "run 2", "."]
    assert [store.name_of(str(tmp_path / p)) for p in places] == ["", "tables/new", None, None]
    places = ["s3://b/run", "s3://b/run/a/b", "s3://b/run2", str(tmp_path)]
    assert [Store("s3://b/run").name_of(p) for p in places] == ["", "a/b", None, None]


def test_ctrl_c_is_repeated_without_killing_the_process(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(os, "kill", lambda *_: pytest.fail("on Windows, this ends the process"))
        pressed, before = [], signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
        try:
            main._press_ctrl_c()
        finally:
            signal.signal(signal.SIGINT, before)
    assert pressed


# The server's own module and uvicorn, with a small app in place of Prefect's.
SERVER = """
import os, sys, threading, types

reading = threading.Event()

def read(pipe, size, real=os.read):
    global blocked_on
    blocked_on = pipe
    reading.set()
    return real(pipe, size)

async def app(scope, receive, send):
    await send({"type": "http.response.start", "status": 204})
    await send({"type": "http.response.body"})

def create_app(**_):
    reading.wait()
    if os.path.sameopenfile(0, blocked_on):
        os._exit(99)  # on Windows, loading NumPy would now hang
    return app

os.read = read
sys.modules["prefect.server.api.server"] = types.SimpleNamespace(create_app=create_app)
from flows.server_process import main
main("127.0.0.1", sys.argv[1], "temporary")
"""


def test_the_server_leaves_standard_input_free_and_outlasts_ctrl_c_but_not_its_parent():
    port = free_port()
    with subprocess.Popen(
        [sys.executable, "-c", SERVER, str(port)], stdin=subprocess.PIPE
    ) as server:
        wait_for(lambda: server.poll() is not None or is_listening(port), "the server")
        server.send_signal(signal.SIGINT)  # on Windows, a session of its own does not stop this
        with pytest.raises(subprocess.TimeoutExpired):
            server.wait(1)
        assert httpx.get(f"http://127.0.0.1:{port}", trust_env=False).status_code == 204
    assert server.returncode == 0
