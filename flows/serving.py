"""`gravida serve`: the deployments, served from this machine."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, chdir

import httpx
import prefect
from prefect.settings import PREFECT_API_AUTH_STRING, get_current_settings, temporary_settings

from flows import deploying
from flows.deploying import DEPLOYMENTS
from flows.folders import HOME_VARIABLE
from flows.server import configured_api, free_port, is_loopback, own_server, web_address
from gravida.errors import GravidaError, InputError
from gravida.steps.start import RESULTS_VARIABLE


def serve(
    host: str, port: int, results: str, schedules: bool, announce: Callable[[str], None]
) -> None:
    """Serves the deployments until it is interrupted. `announce` is given the UI's address."""
    os.environ[RESULTS_VARIABLE] = results  # for the runs, which are processes of their own
    os.environ.setdefault(HOME_VARIABLE, os.getcwd())
    with ExitStack() as stack:
        if configured_api():
            address = get_current_settings().ui_url or ""
        else:
            secret = get_current_settings().server.api.auth_string
            password = secret.get_secret_value() if secret else ""
            if not password and not is_loopback(host):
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
        try:
            _serve_deployments(schedules, lambda: announce(address))
        except httpx.HTTPError as error:
            raise GravidaError(f"serving on the Prefect server failed: {error}") from None


def _serve_deployments(schedules: bool, ready: Callable[[], None]) -> None:
    if schedules:
        for name in DEPLOYMENTS:
            deploying.turn_schedule_on(name)
    deployments = [deploying.for_serving(name) for name in DEPLOYMENTS]
    for deployment in deployments:
        deployment.apply()
    ready()
    # One run at a time: each takes all the cores.
    prefect.serve(
        *deployments,
        pause_on_shutdown=False,
        print_starting_message=False,
        limit=1,
        query_seconds=3,
    )
