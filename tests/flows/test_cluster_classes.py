"""The real dask-jobqueue, with stand-ins for `sbatch` and `scancel`."""

import json
import os
import signal
from contextlib import suppress

import dask
import pytest
from prefect import task
from pydantic import ValidationError

from flows.cluster import task_runner
from flows.cluster_classes import cluster_class
from flows.fan_out import run_each
from gravida.errors import GravidaError, InputError
from gravida.spec.execution import Execution
from tests.support.runs import TINY

pytestmark = pytest.mark.xdist_group("services")

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
REJECTS = "echo 'sbatch: error: invalid partition specified: short' >&2; exit 1"
QUEUES = 'cat "$1" > job-$$.sh; echo Submitted batch job $$'
RUNS = """cat "$1" > job.sh
SLURM_JOB_ID=77 setsid bash job.sh > job.log 2>&1 &
echo $! > job.pid; echo Submitted batch job $!"""


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """Given what `sbatch` does, returns a spec's `execution`."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def end_the_job():
        with suppress(FileNotFoundError, ProcessLookupError):
            os.killpg(int((tmp_path / "job.pid").read_text()), signal.SIGKILL)

    def execution(sbatch, **arguments):
        for name, script in {"sbatch": sbatch, "scancel": "echo $1 >> cancelled"}.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
        arguments |= {"cores": 1, "memory": "2GB", "scheduler_options": loopback}
        return {"cluster": "dask_jobqueue.SLURMCluster", "cluster_kwargs": arguments}

    yield execution
    end_the_job()


def test_a_rejected_job_is_one_line_at_once(slurm, start_run):
    run = start_run("--set", f"execution={json.dumps(slurm(REJECTS))}", "--out", "run")
    assert run.finish() == 2
    assert "invalid partition specified: short" in run.output.splitlines()[-1]
    assert "Traceback" not in run.output, run.output


def test_jobs_are_asked_for_by_default_and_ctrl_c_cancels_them(slurm, start_run, tmp_path):
    run = start_run("--set", f"execution={json.dumps(slurm(QUEUES))}", "--out", "run")
    waiting = "Waiting up to 3,600 s for a first worker from dask_jobqueue.SLURMCluster"
    run.wait_until(lambda: waiting in run.output, "it says what it waits for")
    os.killpg(run.popen.pid, signal.SIGINT)
    assert run.finish() == 130
    assert "Traceback" not in run.output, run.output
    jobs = {file.stem.removeprefix("job-") for file in tmp_path.glob("job-*.sh")}
    assert (len(jobs), set((tmp_path / "cancelled").read_text().split())) == (4, jobs)


def test_the_wait_for_a_queue_ends(slurm, monkeypatch):
    monkeypatch.setenv("GRAVIDA_WORKER_WAIT_SECONDS", "1")
    with (
        pytest.raises(InputError, match="had no worker in 1 s"),
        task_runner(Execution(**slurm(QUEUES)), 1),
    ):
        pass


def test_the_run_stops_once_its_last_job_has_ended(slurm, tmp_path):
    execution = Execution(**slurm(RUNS, worker_extra_args=ON_LOOPBACK, nanny=False))
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "0.1s"}),
        task_runner(execution, 1) as runner,
    ):
        os.killpg(int((tmp_path / "job.pid").read_text()), signal.SIGKILL)
        with pytest.raises(GravidaError, match="all its workers have ended"):
            list(run_each(runner, task(lambda: None), [{}]))


def test_a_job_gets_its_secrets_and_variables_and_a_failed_check_fails_the_prefect_run(
    slurm, start_run, served, tmp_path
):
    fault = "import engine.weeks; engine.weeks.POSTPARTUM_WEEKS = 5"
    execution = slurm(
        RUNS,
        local_directory="scratch/${SLURM_JOB_ID}",
        worker_extra_args=["--preload", "'${FAULT}'", *ON_LOOPBACK],
        nanny=False,
    )
    spec = TINY | {"name": "faulty", "execution": execution}
    (tmp_path / "spec.yaml").write_text(json.dumps(spec))
    run = start_run("spec.yaml", "--out", "run", FAULT=fault, SLURM_JOB_ID="the driver's")
    run.wait_until(lambda: run.popen.poll() is not None, "the end")
    assert run.popen.returncode == 3, run.output
    assert os.listdir(tmp_path / "scratch") == ["77"]
    assert (tmp_path / "cancelled").read_text() == (tmp_path / "job.pid").read_text()
    (flow_run,) = served.ended(flow_runs={"name": {"any_": ["faulty"]}})
    assert flow_run["state_type"] == "FAILED"
    assert "postpartum_duration" in flow_run["state"]["message"]
    assert fault not in f"{flow_run}{(tmp_path / 'run/run.json').read_text()}"
    assert "Validation failed" in (tmp_path / "run/report.html").read_text()


@pytest.mark.parametrize(
    "arguments", [{"queue": "${UNSET}"}, {"job_script_prologue": ["export KEY=${UNSET_TOKEN}"]}]
)
def test_a_variable_that_no_job_would_set_must_be_set_here(slurm, arguments):
    with (
        pytest.raises(InputError, match=r"UNSET\w* is not set"),
        task_runner(Execution(**slurm(REJECTS, **arguments)), 1),
    ):
        pass


def test_the_class_of_dask_gateway_is_a_cluster_class():
    assert cluster_class(Execution(cluster="dask_gateway.GatewayCluster")).__name__ == (
        "GatewayCluster"
    )


def test_naming_a_secret_is_not_holding_one():
    pod = {
        "imagePullSecrets": [{"name": "registry"}],
        "env": [{"name": "TOKEN", "valueFrom": {"secretKeyRef": {"name": "s3", "key": "token"}}}],
        "envFrom": [{"secretRef": {"name": "s3"}}],
        "volumes": [{"name": "keys", "secret": {"secretName": "s3", "items": [{"key": "a"}]}}],
        "prologue": ["export TOKEN=$(cat ~/token)", "export TOKEN_FILE=/run/token"],
    }
    assert Execution(cluster="a.B", cluster_kwargs={"spec": pod}).cluster_kwargs == {"spec": pod}
    with pytest.raises(ValidationError, match="looks like a secret"):
        Execution(cluster="a.B", cluster_kwargs={"imagePullSecrets": [{"password": "hunter2"}]})
