"""Separate Dask workers and S3, and what happens when they die."""

import json
import os
import time
from pathlib import Path

import pytest

from gravida.storage.store import Store
from tests.support.processes import DaskCluster, wait_for
from tests.support.runs import SMALL_FLAGS, TINY, assert_same_results

pytestmark = pytest.mark.xdist_group("services")


def on(cluster, cells=None):
    return [
        "--set",
        f"execution={json.dumps({'cluster': cluster.address, 'cells_per_task': cells})}",
    ]


def test_a_run_on_s3_through_separate_workers_equals_a_direct_one(
    start_run, dask_cluster, bucket, served, clean_run, cli, tmp_path
):
    store = Store(bucket)
    store.write("inputs/same.csv", b"location,parameter,mean\nEthiopia,male_share,0.515312")
    store.write("spec.yaml", b"name: on-s3\ninputs: [inputs]")
    run = start_run(
        f"{bucket}/spec.yaml", *SMALL_FLAGS, *on(dask_cluster, 12), "--out", f"{bucket}/run"
    )
    assert run.finish() == 0, run.output
    assert_same_results(f"{bucket}/run", clean_run)
    for command in (
        ["status"],
        ["validate"],
        ["report"],
        ["export", "--to", "csv", "--out", f"{bucket}/csv"],
    ):
        assert cli(*command, f"{bucket}/run")[0] == 0
    assert len(store.files("csv")) == 10

    (flow_run,) = served.ended(flow_runs={"name": {"any_": ["on-s3"]}})
    wait_for(lambda: len(served.of_run("task_runs", flow_run)) == 7, "the tasks to be recorded")
    names = {task["name"] for task in served.of_run("task_runs", flow_run)}
    assert any(name.startswith("simulate Ethiopia, draw 2, seeds 0-1") for name in names)
    artifacts = {each["key"]: each["data"] for each in served.of_run("artifacts", flow_run)}
    assert (set(artifacts), artifacts["progress"]) == (
        {"progress", "summary", "effects", "checks"},
        100,
    )
    logs = served.find("logs", logs={"flow_run_id": {"any_": [flow_run["id"]]}})
    everything = f"{flow_run}{artifacts}{logs}{run.output}{store.read('run/run.json')}"
    assert "36 of 36 cells to simulate" in everything
    assert os.environ["AWS_SECRET_ACCESS_KEY"] not in everything


def test_a_run_outlives_a_killed_worker_and_a_stopped_s3_server(
    start_run, dask_cluster, bucket, s3_server, clean_run
):
    doomed, store = dask_cluster.add_worker(), Store(bucket)
    run = start_run(*SMALL_FLAGS, *on(dask_cluster, 2), "--out", bucket)
    run.wait_until(lambda: len(store.files("work/parts")) >= 2, "some cells")
    doomed.kill()
    run.wait_until(lambda: len(store.files("work/parts")) >= 6, "more cells")
    s3_server.process.kill()
    time.sleep(3)
    assert "aggregating" not in run.output
    s3_server.start()
    assert run.finish() == 0, run.output
    assert_same_results(bucket, clean_run)


@pytest.mark.skipif(
    not Path("/proc/self/cwd").exists(), reason="needs a path that differs by process"
)
def test_another_version_or_an_unseen_folder_is_caught_at_the_start(
    start_run, dask_cluster, tmp_path
):
    with dask_cluster.add_worker("--preload", "import gravida; gravida.__version__ = '0.0.1'"):
        run = start_run(*SMALL_FLAGS, *on(dask_cluster), "--out", "/proc/self/cwd/run")
        assert run.finish() == 2, run.output
    assert "has Gravida 0.0.1" in run.output
    assert "cannot see /proc/self/cwd/run" in run.output
    assert not (tmp_path / "run/run.json").exists()


DIES_ON_SEED_1 = """
import os
from gravida.steps import batch
def dying(folder, lease, block, real=batch.simulate_block):
    return os._exit(1) if 1 in block.seeds else real(folder, lease, block)
batch.simulate_block = dying
"""


def test_a_cell_that_kills_its_workers_is_named_while_the_rest_finish(start_run, tmp_path, cli):
    with DaskCluster(tmp_path, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0") as cluster:
        cluster.add_worker("--preload", DIES_ON_SEED_1)
        run = start_run(
            "--draws", "1", "--seeds", "2", "--scenario", "mms", *on(cluster), "--out", "run"
        )
        assert run.finish() == 1, run.output
    assert "draw 0, seed 1, mms: its worker died each time" in run.output
    assert "1 of 2 cells done" in cli("status", tmp_path / "run")[1]


def test_a_cluster_class_gets_its_secrets_and_a_failed_check_fails_the_prefect_run(
    start_run, served, tmp_path
):
    fault = "import engine.weeks; engine.weeks.POSTPARTUM_WEEKS = 5"
    arguments = {"n_workers": 1, "preload": ["${FAULT}"]}
    spec = TINY | {
        "name": "faulty",
        "execution": {"cluster": "distributed.LocalCluster", "cluster_kwargs": arguments},
    }
    (tmp_path / "spec.yaml").write_text(json.dumps(spec))
    run = start_run("spec.yaml", "--out", "run", FAULT=fault)
    assert run.finish() == 3, run.output
    (flow_run,) = served.ended(flow_runs={"name": {"any_": ["faulty"]}})
    assert flow_run["state_type"] == "FAILED"
    assert "postpartum_duration" in flow_run["state"]["message"]
    assert fault not in f"{flow_run}{(tmp_path / 'run/run.json').read_text()}"
    assert "Validation failed" in (tmp_path / "run/report.html").read_text()
