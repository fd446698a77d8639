"""The flows that run on a schedule."""

import hashlib
import json
from contextlib import suppress

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed

from engine import RESULT_VERSION
from flows.folders import located, output_folder, root
from flows.simulation import run_job
from gravida.errors import GravidaError
from gravida.folder.folder import Folder
from gravida.inputs.figures import Figure
from gravida.inputs.layers import load_inputs
from gravida.inputs.parameters import ALL_INPUTS
from gravida.locations.names import BUILT_IN
from gravida.spec.run_spec import RunSpec
from gravida.steps.start import Job, folder_stem
from gravida.storage.store import Store

NIGHTLY = RunSpec(name="nightly-validation", locations=list(BUILT_IN))
PRODUCTION = RunSpec(name="production", draws=100, seeds=80)


@flow(name="gravida-validation", persist_result=False)
def nightly_validation(spec: RunSpec = NIGHTLY) -> str:
    """Runs Ethiopia, Nigeria and Pakistan into a new folder, and fails if any check does."""
    spec = located(spec)
    return run_job(Job.checked(spec, output_folder(spec, "")))


@flow(name="gravida-production", persist_result=False)
def weekly_production(spec: RunSpec = PRODUCTION) -> str | State[None]:
    """Makes the production run, unless one with this spec and these inputs is complete."""
    spec = located(spec)
    inputs = {
        name: [each.fingerprint(), [f.values for f in each.all() if _is_economic(f)]]
        for name, each in load_inputs(spec).locations.items()
    }
    settings = spec.resolved().model_dump(mode="json", exclude={"execution", "inputs"})
    digest = hashlib.sha256(json.dumps([RESULT_VERSION, settings, inputs]).encode()).hexdigest()
    # Named by what it computes, so an interrupted run is resumed the next week.
    store = Store.reach(f"{root()}/{folder_stem(spec)}-{digest[:16]}")
    with suppress(GravidaError):
        if Folder.open(store).require_finished().manifest.state == "complete":
            return Completed(name="Skipped", message=f"Unchanged since the run in {store.url}")
    return run_job(Job.checked(spec, store.url))


def _is_economic(figure: Figure) -> bool:
    return ALL_INPUTS[figure.parameter].is_economic
