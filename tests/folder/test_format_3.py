"""data/format_3.zip was written by the release of format 3. Never write it again."""

import pandas as pd

import gravida
from gravida.steps import batch
from tests.folder.test_format_1 import unpacked


def test_it_goes_through_every_command_and_is_expanded_from_its_tables(cli, tmp_path, monkeypatch):
    folder = unpacked("format_3", tmp_path)
    stored = dict(gravida.open_run(folder))
    assert {"arms", "combined", "plan", "outlook", "years"} <= set(stored)
    assert not (folder / "work/parts").exists()
    for command in ("status", "validate", "report", "decide", "status"):
        assert cli(command, folder)[0] == 0
    assert cli("export", folder, "--to", "csv", "--out", tmp_path / "csv")[0] == 0
    run = gravida.open_run(folder)
    assert run.passed
    pd.testing.assert_frame_equal(run.decide().plan[list(stored["plan"])], stored["plan"])

    draws, real = set(), batch.simulate_block
    monkeypatch.setattr(batch, "simulate_block", lambda *a: (draws.add(a[2].draw), real(*a)))
    larger = gravida.simulate(run.spec, draws=[5], inputs=[folder / "inputs"], out=folder)
    assert (draws, larger.passed) == ({5}, True)
    for name in ("arms", "totals", "person_time"):
        kept = larger[name].query("draw != 5").reset_index(drop=True)
        pd.testing.assert_frame_equal(kept, stored[name], check_exact=True)
