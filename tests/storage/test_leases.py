import errno
import json
import time

import pytest

import gravida
from gravida.folder import lease
from gravida.steps import batch
from gravida.storage import store as storage
from gravida.storage.store import Store
from tests.support.runs import SMALL, assert_same_results, snapshot


def test_a_second_run_into_a_busy_folder_is_refused(run_copy, clean_run):
    with (
        lease.hold(Store(run_copy)),
        pytest.raises(gravida.InputError, match="another run is writing"),
    ):
        gravida.simulate(SMALL, draws=4, out=run_copy)
    assert_same_results(run_copy, clean_run)


def test_an_expired_holder_elsewhere_is_replaced_and_can_write_no_more(run_copy, clean_run):
    old = lease.Lease(str(run_copy), 2, "theirs")
    record = {"host": "elsewhere", "pid": 1, "token": "theirs", "beat": time.time() - 60}
    (run_copy / "work/leases/000002.json").write_text(json.dumps(record))
    gravida.simulate(SMALL, out=run_copy)
    with pytest.raises(lease.LeaseLostError):
        batch.simulate_batch(old, batch.Batch((batch.Block("Ethiopia", 0, (0,), ("mms",)),)))
    assert_same_results(run_copy, clean_run)


@pytest.mark.parametrize(("number", "tries"), [(errno.EIO, 4), (errno.ENOSPC, 1)])
def test_only_passing_storage_errors_are_retried_with_backoff(tmp_path, monkeypatch, number, tries):
    pauses, calls, publish = [], [], Store._publish

    def flaky(*args):
        calls.append(args)
        if len(calls) < 4:
            raise OSError(number, "planted")
        publish(*args)

    monkeypatch.setattr(Store, "_publish", flaky)
    monkeypatch.setattr(storage.time, "sleep", pauses.append)
    try:
        Store(tmp_path).write("file", b"whole")
    except gravida.GravidaError as error:
        pauses.append(str(error))
    assert len(calls) == tries
    assert snapshot(tmp_path) == ({"file": b"whole"} if tries > 1 else {})
    assert pauses == (sorted(pauses) if tries > 1 else [f"{tmp_path}/file: planted"])
