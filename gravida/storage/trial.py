"""Finding out what an S3 store can do, by trying it on one small object before a run writes there.

Stores differ in the conditions that they honour, and a lease is only as safe as those.
"""

from contextlib import suppress
from typing import Any

from gravida.storage.s3 import Abilities, Bucket, ChangedMeanwhileError, answer_in

_ANOTHER_VERSION = '"00000000000000000000000000000000"'


class UnfitStoreError(ValueError):
    def __init__(self, fault: str) -> None:
        super().__init__(
            f"this store {fault}, so two runs could overwrite each other unnoticed. Use a store, "
            "or a version of it, that has conditional writes. Or run into a folder on disk and "
            "copy that here: reading needs no conditions"
        )


def abilities_of(bucket: Bucket, path: str) -> Abilities:
    """Raises if a run would not be safe there, or lacks a permission. `path` must be unused."""
    try:
        bare_etags = _try_writes(bucket, path)
        bucket.read(path)
        abilities = Abilities(bare_etags)
        in_parts = _honours_conditions_in_parts(bucket, path, abilities)
        version = abilities.etag(bucket.version(path))
        removals = _outcome(bucket, "delete_object", path, IfMatch=version) == "done"
    except BaseException:
        with suppress(Exception):  # the first error is the one to report
            bucket.remove(path, None)
        raise
    if not removals:
        bucket.remove(path, None)
    return Abilities(bare_etags, conditional_parts=in_parts, conditional_removals=removals)


def _outcome(bucket: Bucket, request: str, path: str, **arguments: Any) -> str:
    """Whether the request was "done", "refused" for its condition, or "unknown" to the store."""
    try:
        bucket.change(request, path, **arguments)
    except ChangedMeanwhileError:
        return "refused"
    except OSError as error:
        status, code = answer_in(error)
        if status == 501 or code in ("NotImplemented", "InvalidArgument"):
            return "unknown"
        raise
    return "done"


def _try_writes(bucket: Bucket, path: str) -> bool:
    """Checks that a write holds when its condition does, and only then. True for bare ETags."""

    def is_written(header: str, value: str) -> bool:
        condition = {header.replace("-", ""): value}
        outcome = _outcome(bucket, "put_object", path, Body=b"trial", **condition)
        if outcome == "unknown":
            raise UnfitStoreError(f"does not support {header} on a write")
        return outcome == "done"

    if not is_written("If-None-Match", "*"):
        # The HTTP client may have sent it twice, after a broken connection.
        if bucket.size(path) is not None:
            raise ChangedMeanwhileError("the answer to a write was lost")
        raise UnfitStoreError("refuses If-None-Match on a write, even where there is no object")
    if is_written("If-None-Match", "*"):
        raise UnfitStoreError("ignores If-None-Match on a write")
    for form in (Abilities(bare_etags=False), Abilities(bare_etags=True)):
        if is_written("If-Match", form.etag(bucket.version(path))):
            if is_written("If-Match", form.etag(_ANOTHER_VERSION)):
                raise UnfitStoreError("ignores If-Match on a write")
            return form.bare_etags
    raise UnfitStoreError("refuses If-Match on a write, even with the object's own ETag")


def _honours_conditions_in_parts(bucket: Bucket, path: str, abilities: Abilities) -> bool:
    """Whether conditions also hold for a file that goes up in parts."""
    expected = [
        ({"IfNoneMatch": "*"}, "refused"),
        ({"IfMatch": abilities.etag(_ANOTHER_VERSION)}, "refused"),
        ({"IfMatch": abilities.etag(bucket.version(path))}, "done"),
    ]
    try:
        with bucket.sent_in_parts(path, [b"trial in parts"]) as upload:
            for condition, outcome in expected:
                found = _outcome(bucket, "complete_multipart_upload", path, **upload, **condition)
                if found != outcome:
                    bucket.abandon(path, upload["UploadId"])
                    return False
    except OSError as error:
        if bucket.may_last(error):
            raise
        return False  # the store, or these keys, cannot upload in parts at all
    return True
