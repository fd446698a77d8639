"""One Prefect server and one Dask scheduler serve all of these tests."""

import os
import signal

import psutil
import pytest
from prefect.client.base import PrefectHttpxSyncClient

from tests.support.processes import DaskCluster, Process, free_port


class Served:
    def __init__(self, process, folder, port):
        self.runner = psutil.Process(process.popen.pid)
        self.results, self.ui = folder / "results", f"http://127.0.0.1:{port}"
        self.database = f"{os.environ['PREFECT_HOME']}/prefect.db"
        self.environment = {"PREFECT_API_URL": f"{self.ui}/api"}
        self.api = PrefectHttpxSyncClient(
            base_url=f"{self.ui}/api", timeout=60
        )  # retries a busy server

    def find(self, kind, **filters):
        return self.api.post(f"/{kind}/filter", json=filters).raise_for_status().json()

    def deployment(self, name):
        (found,) = self.find("deployments", deployments={"name": {"any_": [name]}})
        return found

    def ended(self, **filters):
        """The flow runs that have."""
        states = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        return self.find("flow_runs", flow_runs=states | filters.pop("flow_runs", {}), **filters)

    def of_run(self, kind, run):
        return self.find(kind, flow_runs={"id": {"any_": [run["id"]]}})


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """`gravida serve`, in a folder with a `tasks.py` and `flows/` of the user's own."""
    folder, port = tmp_path_factory.mktemp("served"), free_port()
    (folder / "flows").mkdir()
    for name in ("tasks.py", "flows/__init__.py"):
        (folder / name).write_text("raise SystemExit('the wrong module was imported')")
    with Process(folder, "gravida", "serve", "--port", port) as process:
        process.wait_until(lambda: f"http://127.0.0.1:{port}" in process.output, "the UI's address")
        assert process.addresses() == {"127.0.0.1"}
        yield Served(process, folder, port)
        os.killpg(process.popen.pid, signal.SIGINT)
        process.finish()


@pytest.fixture(scope="session")
def scheduler(tmp_path_factory):
    """Without workers: a test adds its own. It blames a task for the first worker that dies."""
    folder = tmp_path_factory.mktemp("dask")
    with DaskCluster(folder, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0") as cluster:
        yield cluster


@pytest.fixture
def start_run(tmp_path, served):
    """Starts `gravida run` on the shared Prefect server."""
    started = []

    def start(*arguments, **environment):
        started.append(
            Process(tmp_path, "gravida", "run", *arguments, **served.environment | environment)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
