"""The deployments. Applying one again updates its code and form, and keeps what an operator set."""

import atexit
import logging
from typing import Any

import prefect
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate, DeploymentUpdate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.types.entrypoint import EntrypointType

from flows.scheduled import nightly_validation, weekly_production
from flows.simulation import simulate

# By name: the flow and its built-in schedule, in UTC. deployments/prefect.yaml has the same flows.
DEPLOYMENTS: dict[str, tuple[prefect.Flow[..., Any], str | None]] = {
    "on-demand": (simulate, None),
    "nightly-validation": (nightly_validation, "0 2 * * *"),
    "weekly-production": (weekly_production, "0 3 * * 0"),
}

# An update leaves the other fields alone.
_OURS = {"name", "flow_name", "entrypoint", "version"}


def _definition(name: str) -> RunnerDeployment:
    flow = DEPLOYMENTS[name][0]
    return RunnerDeployment.from_flow(flow, name, entrypoint_type=EntrypointType.MODULE_PATH)


def _built_in_schedule(name: str) -> list[DeploymentScheduleCreate]:
    cron = DEPLOYMENTS[name][1]
    if cron is None:
        return []
    schedule = CronSchedule(cron=cron, timezone="UTC")
    return [DeploymentScheduleCreate(schedule=schedule, active=False, slug=name)]


def current(name: str) -> DeploymentResponse:
    """Reads a deployment from the server. One that is missing is made, with its schedule off."""
    full_name = f"{DEPLOYMENTS[name][0].name}/{name}"
    with get_client(sync_client=True) as client:
        try:
            return client.read_deployment_by_name(full_name)
        except ObjectNotFound:
            new = _definition(name)
            new.schedules = list(_built_in_schedule(name))
            new.apply()
            return client.read_deployment_by_name(full_name)


def for_serving(name: str) -> RunnerDeployment:
    deployment = _definition(name)
    deployment.model_fields_set.intersection_update(_OURS)
    deployment.paused = current(name).paused  # Prefect's runner would otherwise resume it
    return deployment


def turn_schedule_on(name: str) -> None:
    """Turns on the built-in schedule, at whatever time an operator has since given it."""
    deployment = current(name)
    with get_client(sync_client=True) as client:
        for schedule in _built_in_schedule(name):
            found = [each for each in deployment.schedules if each.slug == schedule.slug]
            found = found or client.create_deployment_schedules(deployment.id, [schedule])
            client.update_deployment_schedule(deployment.id, found[0].id, active=True)
            client.update_deployment(deployment.id, DeploymentUpdate(paused=False))


def with_a_schedule_on() -> list[str]:
    return [
        each.name
        for each in map(current, DEPLOYMENTS)
        if not each.paused and any(schedule.active for schedule in each.schedules)
    ]


def kept(name: str) -> dict[str, Any]:
    """Keeps an operator's settings, which `prefect deploy` resets. It is a step of prefect.yaml.

    The file takes the saved parameters from here. The rest cannot be templated, and is put back.
    """
    before = current(name)
    atexit.register(_put_back, before)
    # It would warn of each parameter that has no saved value.
    logging.getLogger("prefect.utilities.templating").setLevel(logging.ERROR)
    return {
        **before.parameters,
        "description": before.description,
        "tags": before.tags,
        "queue": before.work_queue_name if before.work_pool_name else None,
    }


def _put_back(before: DeploymentResponse) -> None:
    after, lost = current(before.name), dict[str, Any]()
    if before.job_variables and not after.job_variables:
        lost["job_variables"] = before.job_variables
    if before.global_concurrency_limit and not after.global_concurrency_limit:
        lost["concurrency_limit"] = before.global_concurrency_limit.limit
        lost["concurrency_options"] = before.concurrency_options
    if lost:
        with get_client(sync_client=True) as client:
            client.update_deployment(before.id, DeploymentUpdate(**lost))
