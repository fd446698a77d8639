"""The fixed cost of a run: the temporary server, a flow, and a task on each of two Dask workers."""

from flows.server import server_for_one_run  # first: it turns Prefect's telemetry off

# isort: split
from prefect import flow, task

from flows.cluster import task_runner
from gravida.spec.execution import Execution

WORKERS = 2


@task
def nothing() -> None:
    pass


@flow
def empty() -> None:
    with task_runner(Execution(workers=WORKERS), WORKERS) as runner:
        for future in [runner.submit(nothing, {}) for _ in range(WORKERS)]:
            future.result()


if __name__ == "__main__":
    with server_for_one_run(lambda: None):
        empty()
