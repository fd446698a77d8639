import subprocess
from pathlib import Path

import pytest
import yaml

import gravida
from gravida.spec.loading import load_spec
from tests.support.processes import BIN, Process, wait_for
from tests.support.runs import TINY

pytestmark = pytest.mark.xdist_group("services")

ROOT = Path(__file__).parents[2]
QUICK = TINY | {"execution": {"workers": 1}}


def ended_runs(served, deployment, count):
    def enough():
        runs = served.ended(deployments={"id": {"any_": [deployment["id"]]}}, sort="START_TIME_ASC")
        return runs if len(runs) >= count else None

    return wait_for(enough, f"{count} runs of {deployment['name']}")


def test_a_changed_form_runs_and_its_artifacts_show(served, browser):
    deployment, page = served.deployment("on-demand"), browser.new_page()
    page.set_default_timeout(90_000)
    page.goto(f"{served.ui}/v2/deployments/deployment/{deployment['id']}/run")
    page.get_by_role("textbox", name="Name (Optional)").fill("from the form")
    page.get_by_role("tabpanel", name="How many").get_by_role("spinbutton").first.fill("2")
    page.get_by_role("spinbutton", name="Population Size").fill("700")
    page.get_by_role("button", name="Submit").click()

    (flow_run,) = ended_runs(served, deployment, 1)
    assert flow_run["state_type"] == "COMPLETED", flow_run["state"]
    (folder,) = served.results.glob("from-the-form-*")
    spec = gravida.open_run(folder).spec
    assert (spec.draws, spec.population_size, len(spec.scenarios)) == ([0, 1], 700, 6)

    ids = {each["key"]: each["id"] for each in served.of_run("artifacts", flow_run)}
    for key, text in {"summary": "targeted_bep_mms", "checks": "counted_once_in_outcomes"}.items():
        page.goto(f"{served.ui}/v2/artifacts/artifact/{ids[key]}")
        page.get_by_role("cell", name=text).first.wait_for()
    page.goto(f"{served.ui}/v2/artifacts/artifact/{ids['effects']}")
    page.wait_for_function(
        "document.querySelector('img[src^=\"data:image/png\"]')?.naturalWidth > 500"
    )


def test_the_weekly_run_fires_by_itself_and_skips_when_nothing_changed(served):
    deployment = served.deployment("weekly-production")
    assert [schedule["active"] for schedule in deployment["schedules"]] == [False]
    served.api.patch(
        f"/deployments/{deployment['id']}",
        json={"parameters": {"spec": QUICK | {"name": "weekly"}}},
    ).raise_for_status()
    soon = {"interval": 15}
    path = f"/deployments/{deployment['id']}/schedules"
    (schedule,) = (
        served.api.post(path, json=[{"schedule": soon, "active": True}]).raise_for_status().json()
    )
    first, second = ended_runs(served, deployment, 2)[:2]
    served.api.delete(f"{path}/{schedule['id']}").raise_for_status()
    assert (first["auto_scheduled"], first["state_name"], second["state_name"]) == (
        True,
        "Completed",
        "Skipped",
    )
    assert len(list(served.results.glob("weekly-*"))) == 1


def test_prefect_yaml_deploys_the_same_and_a_process_worker_runs_it(served, tmp_path, request):
    served.runner.suspend()  # or `gravida serve` would take the run itself
    request.addfinalizer(served.runner.resume)

    def described(name):
        found = served.deployment(name)
        return found["id"], [
            (s["schedule"].get("cron"), s["active"]) for s in found["schedules"] if s["slug"]
        ]

    names = ["on-demand", "nightly-validation", "weekly-production"]
    before = list(map(described, names))
    served.api.post("/work_pools/", json={"name": "gravida", "type": "process"}).raise_for_status()
    environment = served.environment | {"GRAVIDA_RESULTS": str(tmp_path / "results")}
    file = ROOT / "deployments/prefect.yaml"
    with Process(
        tmp_path, "prefect", "--no-prompt", "deploy", "--all", "--prefect-file", file, **environment
    ) as deploying:
        assert deploying.finish() == 0, deploying.output
    assert list(map(described, names)) == before

    nightly = served.deployment("nightly-validation")
    assert nightly["work_pool_name"] == "gravida"
    spec = nightly["parameter_openapi_schema"]["properties"]["spec"]["default"] | QUICK
    with Process(
        tmp_path, "prefect", "worker", "start", "--pool", "gravida", **environment
    ) as worker:
        served.api.post(
            f"/deployments/{nightly['id']}/create_flow_run", json={"parameters": {"spec": spec}}
        ).raise_for_status()
        (flow_run,) = ended_runs(served, nightly, 1)
    assert flow_run["state_type"] == "COMPLETED", worker.output
    (folder,) = tmp_path.glob("results/nightly-validation-*")
    assert gravida.open_run(folder).spec.locations == ["Ethiopia", "Nigeria", "Pakistan"]


def test_the_weekly_run_is_the_production_spec(served):
    default = served.deployment("weekly-production")["parameter_openapi_schema"]["properties"][
        "spec"
    ]["default"]
    assert (
        load_spec(default)[0].model_dump()
        == load_spec(ROOT / "deployments/specs/production.yaml")[0].model_dump()
    )


def test_the_container_files_are_clean_and_publish_only_on_loopback():
    linted = subprocess.run([BIN / "hadolint", ROOT / "Dockerfile"], capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout
    services = yaml.safe_load((ROOT / "deployments/compose.yaml").read_text())["services"]
    assert {port.split(":")[0] for each in services.values() for port in each.get("ports", [])} == {
        "127.0.0.1"
    }
