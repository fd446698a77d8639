"""The tasks that finish a run, in the flow's own process."""

from prefect import task

from gravida.errors import ValidationFailedError
from gravida.folder.lease import Lease
from gravida.steps import aggregate as aggregation
from gravida.steps import finish as steps
from gravida.validation.judge import failed_checks
from tasks.simulation import OPTIONS


@task(task_run_name="aggregate tables and summary", **OPTIONS)
def aggregate(lease: Lease) -> None:
    aggregation.aggregate(lease)


@task(task_run_name="validate", **OPTIONS)
def validate(lease: Lease) -> None:
    if failed := failed_checks(steps.validate(lease)):
        raise ValidationFailedError(f"failed: {', '.join(failed)}")


@task(task_run_name="write the report", **OPTIONS)
def report(lease: Lease) -> None:
    steps.report(lease)
