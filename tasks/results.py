"""The tasks that join each location's results, in the flow's own process."""

from prefect import task

from gravida.errors import ValidationFailedError
from gravida.steps.finish import Findings
from gravida.validation.judge import failed_checks
from tasks.simulation import OPTIONS


@task(task_run_name="validate", **OPTIONS)
def validate(findings: Findings) -> None:
    if failed := failed_checks(findings.write_checks()):
        raise ValidationFailedError(f"failed: {', '.join(failed)}")


@task(task_run_name="decide", **OPTIONS)
def decide(findings: Findings) -> None:
    findings.write_decision()


@task(task_run_name="write the report", **OPTIONS)
def report(findings: Findings) -> None:
    findings.write_report()
