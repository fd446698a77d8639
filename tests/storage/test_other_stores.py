"""Stores that answer otherwise than SeaweedFS, each played by a proxy in front of it."""

import pickle
from functools import partial

import pytest
import s3fs

import gravida
from benchmarks.soak import stores
from gravida.folder import lease
from gravida.storage import s3
from gravida.storage.store import Store
from tests.support.runs import SMALL, SMALL_FLAGS, assert_same_results

pytestmark = pytest.mark.xdist_group("storage")


def only_on(method, part):
    return lambda request: part(request) if request.method == method else None


def at_first(times, part):
    left = [None] * times

    def playing(request):
        if left and (answer := part(request)):
            left.pop()
            return answer
        return None

    return playing


def refuses_every_etag(request):
    return (412, "PreconditionFailed", "") if "If-Match" in request.headers else None


def ignores_bare_etags(request):
    is_bare = '"' not in request.headers.get("If-Match", '"')
    return stores.ignores_conditions(request) if is_bare else None


def test_a_run_expands_and_mends_a_table_where_quoted_etags_and_checksums_are_refused(
    proxy, bucket, clean_run
):
    proxy.parts = [stores.refuses_checksums, stores.refuses_quoted_etags]
    store, name = Store(bucket), "tables/deaths.parquet"
    gravida.simulate(SMALL, draws=2, seeds=1, out=bucket)
    store.write(name, store.read(name)[:100])
    gravida.simulate(SMALL, out=bucket)
    assert_same_results(bucket, clean_run)
    details = s3fs.S3FileSystem(skip_instance_cache=True).info(f"{bucket}/report.html")
    assert details["ContentType"] == "text/html; charset=utf-8"  # so that a browser shows it
    # Each is found out once, for a process or for a run, and not at every write.
    assert [proxy.played.count(part) for part in proxy.parts] == [1, 2]
    assert Store(bucket).files("work/tmp") == {}


UNFIT = {
    "ignores If-None-Match": [stores.ignores_conditions],
    "ignores If-Match": [partial(stores.ignores_conditions, names=("If-Match",))],
    "ignores If-Match on": [stores.refuses_quoted_etags, ignores_bare_etags],
    "does not support If-None-Match": [stores.has_no_conditions],
    "refuses If-Match": [refuses_every_etag],
    "need the permission kms:GenerateDataKey on the KMS key": [stores.will_not_encrypt],
    "need the permission kms:Decrypt on the KMS key": [stores.will_not_decrypt],
}


@pytest.mark.parametrize("message", UNFIT)
def test_an_unfit_store_is_refused_before_any_work_and_left_empty(proxy, bucket, cli, message):
    proxy.parts = UNFIT[message]
    code, printed = cli("run", "--direct", *SMALL_FLAGS, "--out", bucket)
    assert (code, message in printed, "simulating" in printed) == (2, True, False), printed
    assert Store(bucket).files() == {}


def test_a_store_without_conditions_still_takes_an_export(proxy, bucket, clean_run, cli):
    proxy.parts = [stores.refuses_checksums, stores.has_no_conditions]
    assert cli("export", clean_run.path, "--to", "csv", "--out", bucket)[0] == 0
    assert "summary.csv" in Store(bucket).files()


def test_a_conflict_is_tried_again_and_not_taken_for_a_file_that_exists(proxy, bucket):
    store = Store(bucket)
    proxy.parts = [at_first(2, stores.has_conflicts)]
    assert store.create("new", b"ours")
    assert (store.read("new"), len(proxy.played)) == (b"ours", 2)


@pytest.mark.parametrize(
    "part", [stores.has_conflicts, stores.slows_down, stores.loses_answers, stores.cuts_downloads]
)
def test_a_passing_fault_neither_fails_the_trial_nor_spoils_a_write(proxy, bucket, part):
    proxy.parts = [at_first(1, part)]
    with lease.hold(Store(bucket)) as held:
        for content in (b"the first", b"the second"):
            proxy.parts = [at_first(1, part)]
            held.store().write("file", content)
            assert held.store().read("file") == content
    assert len(proxy.played) == 3
    assert Store(bucket).files("work/tmp") == {}


LESSER = {
    "quoted ETags": stores.refuses_quoted_etags,
    "parts ignored": only_on("POST", stores.ignores_conditions),
    "parts unsupported": only_on("POST", stores.has_no_conditions),
    "removals unsupported": only_on("DELETE", stores.has_no_conditions),
    "removals refused": only_on("DELETE", refuses_every_etag),
}


@pytest.mark.parametrize("part", LESSER.values(), ids=LESSER)
def test_on_a_lesser_store_a_worker_changes_large_files_but_not_once_overtaken(
    proxy, bucket, part, monkeypatch
):
    monkeypatch.setattr(s3, "PART_BYTES", 5 * 2**20)
    proxy.parts, plain, large = [part], Store(bucket), bytes(6 * 2**20)
    with lease.hold(plain) as held:
        sent = pickle.loads(pickle.dumps(held))
        for content in (b"small", large):
            sent.store().write("file", content)
        assert plain.size("file") == len(large)
        sent.store().remove(["file"])
        assert plain.size("file") is None
    assert proxy.played

    def overtaken_after_the_last_check():
        if plain.read("file") == b"theirs":
            raise lease.LeaseLostError
        if proxy.played[-1] is noting_versions:
            plain.write("file", b"theirs")

    def noting_versions(request):
        return "changed" if request.method == "HEAD" else None

    plain.write("file", b"before")
    proxy.parts.append(noting_versions)
    late = Store(bucket, confirm=overtaken_after_the_last_check, abilities=sent.abilities)
    with pytest.raises(lease.LeaseLostError):
        late.write("file", large)
    assert plain.read("file") == b"theirs"
