"""`gravida serve`: the deployments, served from this machine."""

import ipaddress
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, chdir
from typing import Any

import prefect
from prefect.schedules import Cron
from prefect.settings import PREFECT_API_AUTH_STRING, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from flows.folders import HOME_VARIABLE
from flows.scheduled import nightly_validation, weekly_production
from flows.server import configured_api, free_port, own_server, web_address
from flows.simulation import simulate
from gravida.errors import InputError
from gravida.steps.start import RESULTS_VARIABLE

# By name: the flow and its schedule, in UTC. deployments/prefect.yaml has the same.
DEPLOYMENTS: dict[str, tuple[prefect.Flow[..., Any], str | None]] = {
    "on-demand": (simulate, None),
    "nightly-validation": (nightly_validation, "0 2 * * *"),
    "weekly-production": (weekly_production, "0 3 * * 0"),
}


def serve(
    host: str, port: int, results: str, schedules: bool, announce: Callable[[str], None]
) -> None:
    """Until it is interrupted. `announce` is given the address of the UI."""
    os.environ[RESULTS_VARIABLE] = results  # for the runs, which are processes of their own
    os.environ.setdefault(HOME_VARIABLE, os.getcwd())
    with ExitStack() as stack:
        if configured_api():
            address = get_current_settings().ui_url or ""
        else:
            secret = get_current_settings().server.api.auth_string
            password = secret.get_secret_value() if secret else ""
            if not password and not _is_loopback(host):
                raise InputError(
                    f"--host {host} lets others run code on this machine. Set "
                    "PREFECT_SERVER_API_AUTH_STRING to user:password first"
                )
            port = free_port(host, port)
            address = web_address(host, port)
            stack.enter_context(
                own_server(host, port, "full", {"PREFECT_SERVER_UI_API_URL": "/api"})
            )
            if password:
                stack.enter_context(temporary_settings({PREFECT_API_AUTH_STRING: password}))

        # Prefect imports from the working folder first, where a user may have a tasks.py or flows/.
        stack.enter_context(chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        deployments: list[Any] = [
            flow.to_deployment(
                name,
                schedules=[Cron(cron, timezone="UTC", active=schedules, slug=name)]
                if cron
                else None,
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            for name, (flow, cron) in DEPLOYMENTS.items()
        ]
        for deployment in deployments:
            deployment.apply()
        announce(address)
        # One run at a time: each takes all the cores.
        prefect.serve(*deployments, print_starting_message=False, limit=1, query_seconds=3)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
