import json
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import psutil
import pytest

import gravida
from gravida.folder import lease
from gravida.storage import s3
from gravida.storage.store import Store
from tests.support.processes import Process, wait_for
from tests.support.runs import SMALL, SMALL_FLAGS, assert_same_results

pytestmark = pytest.mark.xdist_group("storage")


def test_a_second_run_into_a_busy_folder_is_refused(run_copy, clean_run):
    with (
        lease.hold(Store(run_copy)),
        pytest.raises(gravida.InputError, match="another run is writing"),
    ):
        gravida.simulate(SMALL, draws=4, out=run_copy)
    assert_same_results(run_copy, clean_run)


def silent_holder(place):
    """On another machine, and long silent."""
    record = {"host": "elsewhere", "pid": 1, "token": "theirs", "beat": 0, "expiry": 0.1}
    Store(place).write("work/leases/000001.json", json.dumps(record).encode())
    return lease.Lease(place, 1, "theirs")


CHANGES = {
    "create": lambda store: store.write("new", b"stale"),
    "overwrite": lambda store: store.write("old", b"stale"),
    "overwrite in parts": lambda store: store.write("old", bytes(6 * 2**20)),
    "remove": lambda store: store.remove(["old"]),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_writer_that_is_overtaken_after_its_last_check_changes_nothing(
    place, change, monkeypatch
):
    monkeypatch.setattr(s3, "PART_BYTES", 5 * 2**20)
    old, plain, checks = silent_holder(place), Store(place), []
    guarded = partial(Store, place, abilities=plain.find_abilities())
    counting = guarded(confirm=lambda: checks.append(old.confirm(plain)))
    plain.write("old", b"before")
    change(counting)  # while it holds the lease, this works
    assert plain.files(depth=1) != {"old": 6}
    plain.remove(["new"])
    plain.write("old", b"before")

    def confirm_and_sleep():
        old.confirm(plain)
        checks.pop()
        if not checks:
            with lease.hold(plain) as new:
                new.store().write("old", b"theirs")
                new.store().write("new", b"theirs")

    with pytest.raises(lease.LeaseLostError, match="another run has taken this folder over"):
        change(guarded(confirm=confirm_and_sleep))
    with pytest.raises(lease.LeaseLostError):
        change(old.store())
    assert (plain.read("old"), plain.read("new"), plain.files("work/tmp")) == (*[b"theirs"] * 2, {})


def test_nothing_is_written_after_the_run_has_ended_or_its_folder_was_replaced(tmp_path):
    store = Store(tmp_path / "run")
    with lease.hold(store) as ended:
        pass
    with pytest.raises(lease.LeaseLostError, match="the run has ended"):
        ended.store().write("late", b"")
    shutil.rmtree(store.url)
    with lease.hold(store), pytest.raises(lease.LeaseLostError, match="removed or replaced"):
        ended.store().write("late", b"")


def test_an_error_after_a_takeover_is_put_down_to_the_takeover(tmp_path):
    def overtaken():
        with lease.hold(Store(tmp_path)):
            (tmp_path / "work/leases/000002.json").write_text("{}")
            raise KeyError("a draw that only the other run has")

    with pytest.raises(lease.LeaseLostError):
        overtaken()


SLEEPS_AS_IT_SENDS_A_TABLE = """
import os, signal, sys
from gravida.storage.s3 import Bucket
from gravida_cli.main import main

def sleepy(self, request, path, real=Bucket._call, naps=[signal.SIGSTOP], **arguments):
    if request == "put_object" and "/tables/" in path and naps:
        os.kill(os.getpid(), naps.pop())
    return real(self, request, path, **arguments)

Bucket._call = sleepy
sys.exit(main(sys.argv[1:]))
"""


def test_a_run_that_wakes_on_s3_leaves_its_successors_results_and_a_stale_table_is_noticed(
    bucket, tmp_path, clean_run, cli
):
    flags = ["--direct", *SMALL_FLAGS, "--draws", "2", "--out", bucket]
    command = ["-c", SLEEPS_AS_IT_SENDS_A_TABLE, "run", *flags]
    with Process(tmp_path, "python", *command, GRAVIDA_LEASE_SECONDS="1") as sleeper:
        process = psutil.Process(sleeper.popen.pid)
        sleeper.wait_until(lambda: process.status() == psutil.STATUS_STOPPED, "it sleeps")
        wait_for(lambda: not lease.is_held(Store(bucket)), "its lease to run out")
        gravida.simulate(SMALL, out=bucket)
        process.send_signal(signal.SIGCONT)
        assert sleeper.finish() == 1
    assert "another run has taken this folder over" in sleeper.output
    assert_same_results(bucket, clean_run)

    # As a store without conditional writes would have left it.
    stale = gravida.simulate(SMALL, draws=2)
    Store(bucket).write("tables/deaths.parquet", Store(stale.path).read("tables/deaths.parquet"))
    assert cli("status", bucket)[0] == 1
    assert cli("export", bucket, "--to", "csv", "--out", tmp_path / "csv")[0] == 1
    assert not gravida.open_run(bucket).passed
    gravida.simulate(SMALL, out=bucket)
    assert_same_results(bucket, clean_run)


HOLDS_UNTIL_TOLD = """
import sys, time
from gravida.folder.lease import hold
from gravida.storage.store import Store

time.time = lambda real=time.time: real() - float(sys.argv[2])
with hold(Store(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""
OWN_PIDS = ["unshare", "--user", "--map-root-user", "--pid", "--fork", "--mount-proc"]


@pytest.mark.parametrize("clock_behind", [0, 3600])
def test_a_live_run_in_a_container_of_the_same_host_name_is_not_evicted(
    tmp_path, clock_behind, monkeypatch
):
    if not shutil.which("unshare") or subprocess.run([*OWN_PIDS, "true"]).returncode:
        pytest.skip("this system does not let a process have a PID namespace of its own")
    monkeypatch.setenv("GRAVIDA_LEASE_SECONDS", "10")
    command = [*OWN_PIDS, sys.executable, "-c", HOLDS_UNTIL_TOLD, tmp_path, str(clock_behind)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        with pytest.raises(gravida.InputError, match=r"is writing here \(process 1 on"):
            ExitStack().enter_context(lease.hold(Store(tmp_path)))
    assert holder.returncode == 0
    assert not lease.is_held(Store(tmp_path))
