import pandas as pd
import pytest

import gravida
from gravida.storage.store import Store
from tests.support.runs import TINY

pytestmark = pytest.mark.xdist_group("storage")


def test_a_survey_on_s3_runs_into_s3_and_is_decided_from_there(bucket):
    Store(bucket).write("survey.csv", b"country,province,births\nChad,North,0.25\nChad,South,0.75")
    spec = TINY | {"scenarios": ["baseline", "mms"], "outputs": {"births": False}}
    gravida.simulate(spec, provinces=["Chad"], inputs=[f"{bucket}/survey.csv"], out=f"{bucket}/run")
    run = gravida.open_run(f"{bucket}/run")
    assert (run.passed, run.spec.locations) == (True, ["North, Chad", "South, Chad"])
    pd.testing.assert_frame_equal(run.decide().plan, run["plan"])
