"""Every wait on Dask says what it is for, and ends."""

import signal
import socket
from contextlib import contextmanager
from pathlib import Path

import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows.cluster import check_workers, task_runner
from gravida.errors import GravidaError, InputError, StorageError
from gravida.folder.lease import hold
from gravida.spec.execution import Execution
from gravida.storage.store import Store

pytestmark = pytest.mark.xdist_group("services")

# Importing takes a worker longer than these tests wait for it.
READY = ["--preload", "import tasks.simulation"]


@contextmanager
def connected(scheduler, api):
    with (
        temporary_settings({PREFECT_API_URL: api}),
        task_runner(Execution(cluster=scheduler.address), 1) as runner,
    ):
        yield runner


def test_tasks_are_tried_again_stopped_by_an_error_and_not_awaited_without_workers(
    scheduler, served, tmp_path, said, do_chores, monkeypatch
):
    with scheduler.add_worker() as worker, connected(scheduler, f"{served.ui}/api") as runner:
        assert do_chores(runner, "die once", "b") == ["b", "die once"]

        with pytest.raises(StorageError, match="planted"):
            do_chores(runner, "refuse", *(f"sleep {n}" for n in range(20)))
        assert do_chores(runner, "next") == ["next"]
        assert len(list(tmp_path.glob("sleep *"))) < 10

        assert do_chores(runner, "die") == ["die: its worker died each time"]

        worker.kill()
        monkeypatch.setenv("GRAVIDA_WORKER_WAIT_SECONDS", "2")
        with pytest.raises(GravidaError, match="it has had no worker for 2 s"):
            do_chores(runner, "never")
    assert any(line.endswith("for a Dask worker, as none is left") for line in said)


def test_a_worker_that_is_unfit_or_silent_is_refused_at_the_start(
    scheduler, served, tmp_path, said, monkeypatch
):
    def refusal(api, folder):
        with (
            hold(Store(folder)) as lease,
            connected(scheduler, api) as runner,
            pytest.raises(InputError) as error,
        ):
            check_workers(runner, lease)
        return str(error.value)

    api, old = f"{served.ui}/api", "import gravida; gravida.__version__ = '0.0.1'"
    with scheduler.add_worker("--no-nanny", *READY) as worker:
        with scheduler.add_worker("--no-nanny", "--preload", old):
            assert "has Gravida 0.0.1" in refusal(api, tmp_path)
        if Path("/proc/self/cwd").exists():  # a path that differs by process
            monkeypatch.chdir(tmp_path)
            assert "cannot see /proc/self/cwd/run" in refusal(api, "/proc/self/cwd/run")

        monkeypatch.setenv("GRAVIDA_WORKER_WAIT_SECONDS", "3")
        with socket.create_server(("127.0.0.1", 0)) as deaf:
            silent_api = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
            assert "cannot reach the Prefect server" in refusal(silent_api, tmp_path)
        worker.send(signal.SIGSTOP)
        assert "did not answer in 3 s" in refusal(api, tmp_path)
    assert said[-1].startswith("Waiting up to 3 s for the Dask worker at tcp://127.0.0.1")
