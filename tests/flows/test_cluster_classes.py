"""The real dask-jobqueue, with stand-ins for `sbatch`, `squeue` and `scancel`."""

import json
import os
import re
import signal
from contextlib import suppress

import dask
import psutil
import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings
from pydantic import ValidationError

from flows import batch_jobs, cluster_classes
from flows.cluster import task_runner
from flows.cluster_classes import cluster_class, started
from gravida.errors import GravidaError, InputError
from gravida.spec.execution import Execution
from tests.support.runs import TINY

pytestmark = pytest.mark.xdist_group("services")

REJECTS = "echo 'sbatch: error: invalid partition specified: short' >&2; exit 1"
QUEUES = 'cat "$1" > job-$$.sh; echo Submitted batch job $$'
RUNS = """cat "$1" > job.sh
SLURM_JOB_ID=77 setsid bash job.sh > job.log 2>&1 &
echo $! >> job.pid; echo Submitted batch job $!"""
FAILS = 'bash "$1" > LOG 2>&1; echo "$$ FAILED" >> states; echo Submitted batch job $$'


def end_the_jobs(folder):
    with suppress(FileNotFoundError):
        for job in (folder / "job.pid").read_text().split():
            with suppress(ProcessLookupError):
                os.killpg(int(job), signal.SIGKILL)


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """Given what `sbatch` does, returns a spec's `execution`."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batch_jobs, "ASK_SECONDS", 0.1)

    def execution(sbatch, **arguments):
        scripts = {"sbatch": sbatch, "scancel": "echo $1 >> cancelled", "squeue": "cat states"}
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        arguments = {"cores": 1, "memory": "2GB", "scheduler_options": on_loopback} | arguments
        return {"cluster": "dask_jobqueue.SLURMCluster", "cluster_kwargs": arguments}

    yield execution
    end_the_jobs(tmp_path)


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


def listening(process):
    return {each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"}


def test_a_job_that_ends_is_replaced_until_sbatch_refuses_and_nothing_listens_widely(
    slurm, tmp_path, served, said, do_chores, monkeypatch
):
    monkeypatch.setattr(batch_jobs, "get_ip", lambda: "127.0.0.1")  # as this machine's address
    on_loopback = {"nanny": False, "worker_extra_args": ["--host", "127.0.0.1"]}
    execution = Execution(**slurm(RUNS, scheduler_options={}, **on_loopback))
    with (
        temporary_settings({PREFECT_API_URL: served.environment["PREFECT_API_URL"]}),
        dask.config.set({"distributed.deploy.lost-worker-timeout": "0.1s"}),
        task_runner(execution, 1) as runner,
    ):
        job = psutil.Process(int((tmp_path / "job.pid").read_text()))
        for processes in ([psutil.Process()], [job, *job.children(recursive=True)]):
            assert set().union(*map(listening, processes)) == {"127.0.0.1"}
        end_the_jobs(tmp_path)  # as their time limit would
        assert do_chores(runner, "done") == ["done"]
        assert "Replacing 1 job whose worker has gone" in said

        slurm(REJECTS)
        end_the_jobs(tmp_path)
        with pytest.raises(GravidaError, match=r"a new job was refused: .* invalid partition"):
            do_chores(runner, "never")
    assert not [line for line in said if "without authentication" in line]


def test_jobs_that_keep_ending_before_any_task_does_are_not_replaced_for_ever(
    slurm, tmp_path, said
):
    jobs = batch_jobs.Jobs()
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "0s"}),
        started(Execution(**slurm(QUEUES)), 1) as cluster,
    ):

        def connects_and_ends():
            (name,) = cluster.worker_spec
            cluster.scheduler_info["workers"] = {"its address": {"name": f"{name}-0"}}
            assert jobs.tend(cluster, 60) is None
            cluster.scheduler_info["workers"] = {}
            return jobs.tend(cluster, 60)

        assert [connects_and_ends() for _ in range(3)] == [None] * 3
        jobs.note_progress()
        assert [connects_and_ends() for _ in range(3)] == [None] * 3
        assert "Raise their walltime" in connects_and_ends()
    assert len(list(tmp_path.glob("job-*.sh"))) == 7


@pytest.mark.parametrize(
    ("log", "arguments"),
    [("slurm-$$.out", {}), ("logs/dask-worker-$$.err", {"log_directory": "logs"})],
)
def test_jobs_that_die_before_they_connect_end_the_run_with_their_log(slurm, log, arguments):
    execution = slurm(FAILS.replace("LOG", log), python="/absent/python", **arguments)
    reason = (
        r"\(FAILED\) before its worker connected. Its log, .*, ends:\n.* /absent/python: No such"
    )
    with pytest.raises(InputError, match=reason), task_runner(Execution(**execution), 2):
        pass


def test_a_scheduler_or_dashboard_that_others_can_reach_is_mentioned(slurm, said, monkeypatch):
    monkeypatch.setattr(cluster_classes, "is_loopback", lambda host: host != "127.0.0.1")
    with started(Execution(**slurm(QUEUES)), 1):
        pass
    assert said.pop(0).startswith("Dask's workers listen on every interface")
    for part, line in zip(["scheduler", "dashboard"], said, strict=False):
        assert re.match(rf"The Dask {part} listens on 127.0.0.1:\d+ without authentication", line)
    assert len(said) >= 2


def test_a_job_gets_its_secrets_and_variables_and_a_failed_check_fails_the_prefect_run(
    slurm, start_run, served, tmp_path
):
    fault = "import engine.weeks; engine.weeks.POSTPARTUM_WEEKS = 5"
    execution = slurm(
        RUNS,
        local_directory="scratch/${SLURM_JOB_ID}",
        worker_extra_args=["--preload", "'${FAULT}'", "--host", "127.0.0.1"],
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
