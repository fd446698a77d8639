"""Where a flow run reads and writes."""

import os

from prefect.runtime import deployment, flow_run

from gravida.spec.loading import load_spec
from gravida.spec.run_spec import RunSpec
from gravida.steps.start import new_folder, results_root
from gravida.storage.store import absolute

# A deployment's run starts in a temporary folder, so its relative paths start from this one.
HOME_VARIABLE = "GRAVIDA_HOME"


def _home() -> str:
    return "" if deployment.id is None else absolute(os.environ.get(HOME_VARIABLE) or "~")


def located(spec: RunSpec) -> RunSpec:
    """Checks the spec, and makes its paths absolute."""
    return load_spec(spec, base=_home())[0]


def root() -> str:
    """Gives the folder in which new runs get their own."""
    return results_root(_home())


def output_folder(spec: RunSpec, out: str) -> str:
    """Chooses the run's folder. A new one is named after the flow run, so a retry resumes it."""
    if out.strip():
        return absolute(out, _home())
    return new_folder(spec, root(), flow_run.scheduled_start_time, str(flow_run.id)[-8:])
