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
    """Checked, and with absolute paths."""
    return load_spec(spec, base=_home())[0]


def root() -> str:
    """Where runs get their folders."""
    return results_root(_home())


def output_folder(spec: RunSpec, out: str) -> str:
    """A new folder is named after the flow run, so that retrying the run resumes it."""
    if out.strip():
        return absolute(out, _home())
    return new_folder(spec, root(), flow_run.scheduled_start_time, str(flow_run.id)[-8:])
