"""The Dask cluster of a run: local, at an address, or made from a class."""

import asyncio
import logging
import os
import pkgutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import LocalCluster
from distributed.deploy.cluster import Cluster
from prefect.events.worker import EventsWorker
from prefect.settings import get_current_settings
from prefect_dask.task_runners import DaskTaskRunner

from gravida.errors import InputError
from gravida.folder.lease import Lease
from gravida.spec.execution import ENVIRONMENT_REFERENCE, Execution
from gravida.steps.readiness import code_version

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = {"address": 60, "class": 3600}  # a batch queue can be slow

_LOCAL = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    # Even without a dashboard, the scheduler serves HTTP on every interface unless told.
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "preload": ["flows.worker_setup"],
    "silence_logs": logging.CRITICAL,
}
_LOCAL_CONFIG = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}


@contextmanager
def task_runner(execution: Execution, most_workers: int) -> Iterator[DaskTaskRunner]:
    """Connected, and with a worker. A cluster that it starts, it also stops."""
    with ExitStack() as stack:
        if execution.is_address:
            runner = DaskTaskRunner(
                address=execution.cluster, client_kwargs={"timeout": CONNECT_SECONDS}
            )
        else:
            stack.enter_context(
                dask.config.set(_LOCAL_CONFIG if execution.cluster == "local" else {})
            )
            runner = DaskTaskRunner(cluster=stack.enter_context(_start(execution, most_workers)))
        stack.enter_context(runner)
        seconds = WORKER_WAIT_SECONDS["address" if execution.is_address else "class"]
        try:
            runner.client.wait_for_workers(1, timeout=seconds)
        except TimeoutError:
            raise InputError(
                f"execution.cluster: {execution.cluster} had no worker in {seconds} s"
            ) from None
        except (OSError, ValueError) as error:
            raise InputError(
                f"execution.cluster: no Dask scheduler answers at {execution.cluster} ({error})"
            ) from None
        yield runner
        if not execution.is_address:
            # Or the last tasks would stay Running in the UI.
            with suppress(OSError):
                runner.client.run(_send_pending_events, on_error="ignore")


async def _send_pending_events() -> None:
    await asyncio.to_thread(EventsWorker.drain_all, timeout=5)


def cluster_class(execution: Execution) -> type[Cluster]:
    name = "distributed.LocalCluster" if execution.cluster == "local" else execution.cluster
    try:
        found = pkgutil.resolve_name(name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"execution.cluster: cannot import {name} ({error})") from None
    if not (isinstance(found, type) and issubclass(found, Cluster)):
        raise InputError(f"execution.cluster: {name} is not a Dask cluster class")
    return found


def _start(execution: Execution, most_workers: int) -> Cluster:
    kind, secrets = cluster_class(execution), list[str]()
    arguments = _with_environment(execution.cluster_kwargs, secrets)
    if kind is LocalCluster:
        workers = min(execution.workers or CPU_COUNT, most_workers)
        arguments = _LOCAL | {"n_workers": workers} | arguments
    try:
        cluster = kind(**arguments)
        if execution.workers and kind is not LocalCluster:
            cluster.scale(execution.workers)
    except Exception as error:  # each class has its own
        reason = str(error)
        for secret in secrets:
            reason = reason.replace(secret, "***")
        raise InputError(
            f"execution.cluster: {execution.cluster} did not start: {reason}"
        ) from None
    return cluster


def _with_environment(value: Any, secrets: list[str]) -> Any:
    """With each ${NAME} replaced. The values are added to `secrets`."""

    def lookup(reference: Any) -> str:
        if not os.environ.get(reference[1]):
            raise InputError(
                f"execution.cluster_kwargs: {reference[1]} is not set in the environment"
            )
        secrets.append(os.environ[reference[1]])
        return secrets[-1]

    if isinstance(value, dict):
        return {key: _with_environment(inner, secrets) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_environment(inner, secrets) for inner in value]
    return ENVIRONMENT_REFERENCE.sub(lookup, value) if isinstance(value, str) else value


def check_workers(runner: DaskTaskRunner, lease: Lease) -> None:
    """Refuses a worker that has another Gravida, or cannot see the folder or Prefect."""
    api = get_current_settings().api.url

    # Nested, so that it is sent by value and runs even where Gravida is not installed.
    def probe(fields: dict[str, Any], version: str) -> str | None:
        try:
            from gravida.folder.lease import Lease
            from gravida.steps.readiness import why_not_ready
            from tasks.simulation import simulate_cells  # noqa: F401
        except ImportError as error:
            return f"does not have Gravida {version} installed ({error})"
        import httpx

        try:
            httpx.get(f"{api}/health", timeout=20)
        except httpx.ConnectError as error:
            if "SSL" not in str(error):  # Prefect has its own settings for certificates
                return "cannot reach the Prefect server. Set PREFECT_API_URL to one that it can"
        return why_not_ready(Lease(**fields), version, first_contact=True)

    answers = runner.client.run(probe, vars(lease), code_version(), on_error="return")
    problems = [
        f"the Dask worker at {worker} {a}" for worker, a in answers.items() if isinstance(a, str)
    ]
    if problems:
        raise InputError(*problems)
