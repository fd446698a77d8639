"""Objects on S3. A path is `bucket/key`."""

import errno
import math
import mimetypes
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import fsspec

PART_BYTES = 64 * 2**20  # a larger file goes up in parts
MAX_PARTS = 10_000

_PERMISSIONS = {
    "list_objects_v2": "s3:ListBucket",
    "head_object": "s3:GetObject",
    "get_object": "s3:GetObject",
    "put_object": "s3:PutObject",
    "create_multipart_upload": "s3:PutObject",
    "upload_part": "s3:PutObject",
    "complete_multipart_upload": "s3:PutObject",
    "abort_multipart_upload": "s3:AbortMultipartUpload",
    "delete_object": "s3:DeleteObject",
}
_BAD_KEYS = ("InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken")
_CHECK_KEYS = "Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
_CONFLICTS = ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey")
_PASSING_CODES = ("RequestTimeout", "IncompleteBody", "BadDigest", "XAmzContentSHA256Mismatch")
_PASSING_STATUSES = (200, 408, 409, 429, 500, 502, 503, 504)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)  # here, for a download


class ChangedMeanwhileError(Exception):
    """A conditional request found another version of the object."""


@lru_cache(maxsize=4)
def _client(process: int, settings: tuple[tuple[str, str], ...]) -> Any:
    """Making one costs as much as dozens of requests, so a process shares it."""
    # A cached listing would hide what other processes wrote. Retrying is done by `Store`.
    config = {"retries": {"total_max_attempts": 1}, "connect_timeout": 5, "read_timeout": 30}
    fs = fsspec.filesystem(
        "s3", use_listings_cache=False, config_kwargs=config, skip_instance_cache=True
    )
    fs.retries = 1
    return fs


def _answer(error: BaseException) -> tuple[int | None, str | None]:
    """The server's HTTP status and error code, if it answered."""
    response = getattr(error.__cause__, "response", None)
    if not isinstance(response, dict):
        return None, None
    status = response.get("ResponseMetadata", {}).get("HTTPStatusCode")
    return status, response.get("Error", {}).get("Code")


@contextmanager
def _asking(request: str) -> Iterator[None]:
    """Words a refusal so that it says what to change."""
    try:
        yield
    except Exception as error:
        status, code = _answer(error)
        if code in _BAD_KEYS or "Credential" in type(error).__name__:
            raise PermissionError(f"access refused ({error}). {_CHECK_KEYS}") from None
        if status == 403 and code in ("AccessDenied", "403"):
            raise PermissionError(
                f"access refused. These keys need the permission {_PERMISSIONS[request]} here"
            ) from None
        raise


def _content_type(path: str) -> str:
    """Without it, a browser would download the report instead of showing it."""
    kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
    return f"{kind}; charset=utf-8" if kind.startswith("text/") else kind


class Bucket:
    """A change notes the object's version, calls `confirm`, and holds only if that version stands.

    So a writer that is paused after `confirm` cannot undo what another has written since.
    """

    def __init__(self) -> None:
        self.scratch = Path(tempfile.gettempdir())

    @property
    def _fs(self) -> Any:
        settings = sorted(item for item in os.environ.items() if item[0].startswith("AWS_"))
        return _client(os.getpid(), tuple(settings))

    def _call(self, request: str, path: str, **arguments: Any) -> Any:
        bucket, _, key = path.partition("/")
        place = {"Prefix": key} if request == "list_objects_v2" else {"Key": key}
        with _asking(request):
            return self._fs.call_s3(request, Bucket=bucket, **place, **arguments)

    def may_pass(self, error: Exception) -> bool:
        status, code = _answer(error)
        if status is not None:
            return status in _PASSING_STATUSES or code in _PASSING_CODES
        if isinstance(error, PermissionError | ValueError):
            return False
        is_misconfigured = type(error).__name__ in ("ParamValidationError", "ProfileNotFound")
        return not is_misconfigured and getattr(error, "errno", None) not in _NO_ROOM

    def reach(self, path: str) -> None:
        _client.cache_clear()  # keys in a file may have changed since the last run
        # With the slash, as a policy that is limited to `team/*` refuses to list `team`.
        self._call("list_objects_v2", f"{path}/", MaxKeys=1)

    def _is_absent(self, path: str) -> bool:
        """After a refused read: S3 also refuses to say that an object is not there."""
        try:
            found = self._call("list_objects_v2", path, MaxKeys=1).get("Contents", [])
        except PermissionError:
            # The folder `team`, under a policy for `team/*`.
            self._call("list_objects_v2", f"{path}/", MaxKeys=1)
            return True
        return not found or found[0]["Key"] != path.partition("/")[2]

    def _head(self, path: str) -> dict[str, Any]:
        """Empty if there is no such object."""
        try:
            return dict(self._call("head_object", path)) if "/" in path else {}
        except FileNotFoundError:
            return {}
        except PermissionError:
            if self._is_absent(path):
                return {}
            raise

    def size(self, path: str) -> int | None:
        return self._head(path).get("ContentLength")

    def _pages(self, path: str, **arguments: str) -> Iterator[dict[str, Any]]:
        while True:
            page = self._call("list_objects_v2", f"{path}/", **arguments)
            yield page
            if not page.get("IsTruncated"):
                return
            arguments["ContinuationToken"] = page["NextContinuationToken"]

    def files(self, path: str, depth: int | None) -> dict[str, int]:
        bucket, found = path.partition("/")[0], dict[str, int]()
        for page in self._pages(path, **({"Delimiter": "/"} if depth == 1 else {})):
            found |= {f"{bucket}/{each['Key']}": each["Size"] for each in page.get("Contents", [])}
        most_slashes = path.count("/") + (depth or math.inf)
        return {name: size for name, size in found.items() if name.count("/") <= most_slashes}

    def entries(self, path: str) -> list[str]:
        keys = []
        for page in self._pages(path, Delimiter="/"):
            keys += [each["Key"] for each in page.get("Contents", [])]
            keys += [each["Prefix"] for each in page.get("CommonPrefixes", [])]
        folder = f"{path}/".partition("/")[2]
        return [name for key in keys if (name := key.removeprefix(folder).strip("/"))]

    @contextmanager
    def _getting(self, path: str) -> Iterator[None]:
        try:
            with _asking("get_object"):
                yield
        except PermissionError:
            if self._is_absent(path):
                raise FileNotFoundError(path) from None
            raise

    def read(self, path: str, start: int | None = None, stop: int | None = None) -> bytes:
        if start is not None and start == stop:
            return b""  # S3 would take an empty range for the whole object
        with self._getting(path):
            # In one request: s3fs would otherwise ask for the size first.
            return bytes(self._fs.cat_file(path, start=start, end=stop, max_concurrency=1))

    def download(self, path: str, target: Path) -> None:
        with self._getting(path):
            self._fs.get_file(path, str(target))

    def _change(self, request: str, path: str, **arguments: Any) -> None:
        try:
            self._call(request, path, **arguments)
        except OSError as error:
            if _answer(error)[1] in _CONFLICTS:
                raise ChangedMeanwhileError("another process keeps changing it") from None
            raise

    def create(self, path: str, content: bytes) -> bool:
        try:
            self._change(
                "put_object", path, Body=content, ContentType=_content_type(path), IfNoneMatch="*"
            )
        except ChangedMeanwhileError:
            return False
        return True

    def publish(self, source: Path, path: str, confirm: Callable[[], None] | None) -> None:
        def condition() -> dict[str, str]:
            if confirm is None:
                return {}
            version = self._head(path).get("ETag")
            confirm()
            return {"IfMatch": version} if version else {"IfNoneMatch": "*"}

        if source.stat().st_size > PART_BYTES:
            self._publish_in_parts(source, path, condition)
            return
        content = source.read_bytes()
        if confirm:  # most files are new, which saves asking for their version
            confirm()
            if self.create(path, content):
                return
        self._change(
            "put_object", path, Body=content, ContentType=_content_type(path), **condition()
        )

    def _publish_in_parts(
        self, source: Path, path: str, condition: Callable[[], dict[str, str]]
    ) -> None:
        part_bytes = max(PART_BYTES, math.ceil(source.stat().st_size / MAX_PARTS))
        started = self._call("create_multipart_upload", path, ContentType=_content_type(path))
        upload, parts = {"UploadId": started["UploadId"]}, list[dict[str, Any]]()
        try:
            with source.open("rb") as file:
                while content := file.read(part_bytes):
                    number = len(parts) + 1
                    sent = self._call(
                        "upload_part", path, PartNumber=number, Body=content, **upload
                    )
                    parts.append({"PartNumber": number, "ETag": sent["ETag"]})
            whole = {"MultipartUpload": {"Parts": parts}, **upload}
            self._change("complete_multipart_upload", path, **whole, **condition())
        except BaseException:
            with suppress(Exception):  # the first error is the one to report
                self._call("abort_multipart_upload", path, **upload)
            raise

    def remove(self, path: str, confirm: Callable[[], None] | None) -> None:
        if confirm is None:
            self._call("delete_object", path)
        elif version := self._head(path).get("ETag"):
            confirm()
            try:
                self._change("delete_object", path, IfMatch=version)
            except OSError as error:
                if _answer(error)[1] != "NotImplemented":
                    raise
                self._call("delete_object", path)  # this store has no conditional delete
