"""Where a flow run writes."""

import os

from prefect.runtime import deployment, flow_run

from gravida.run.start import RESULTS_VARIABLE, new_folder, results_root
from gravida.spec.run_spec import RunSpec
from gravida.storage import absolute

# A worker starts each run in a temporary folder, which it then deletes.
WORKER_RESULTS = "~/gravida-results"


def root() -> str:
    if deployment.id is None:
        return results_root()
    return absolute(os.environ.get(RESULTS_VARIABLE) or WORKER_RESULTS, os.path.expanduser("~"))


def output_folder(spec: RunSpec, out: str) -> str:
    """A new folder is named after the flow run, so that retrying the run resumes it."""
    if out.strip():
        return absolute(out, "" if deployment.id is None else root())
    return new_folder(spec, root(), flow_run.scheduled_start_time, str(flow_run.id)[-8:])
