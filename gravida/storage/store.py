"""A folder on disk or on S3. Files appear whole or not at all, and passing errors are retried."""

import errno
import os
import random
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

import fsspec

from gravida.errors import InputError, StorageError, StorageUnavailableError

T = TypeVar("T")

S3 = "s3://"
SCRATCH = "work/tmp"
PATIENCE_SECONDS = 120.0  # for storage that has answered before
FIRST_CONTACT_SECONDS = 3.0

_PASSING = {errno.EIO, errno.EBUSY, errno.EAGAIN, errno.ESTALE, errno.ETIMEDOUT}


def absolute(url: str | os.PathLike[str], base: str = "") -> str:
    """An `s3://` URL or an absolute path; a relative path starts from `base`."""
    text = os.fspath(url)
    scheme, is_url, rest = text.partition("://")
    if not is_url:
        if "\0" in text or not text.strip():
            raise InputError(f"{text!r} is not a path")
        if base.startswith(S3) and not os.path.isabs(text):
            return f"{base}/{text}"
        return os.path.abspath(os.path.join(base, os.path.expanduser(text)))
    if scheme == "file":
        return absolute(rest)
    if scheme.lower() != "s3":
        raise InputError(f"{scheme}:// is not supported: give a folder or an s3:// URL")
    if {"@", ":"} & set(rest.partition("/")[0]) or "?" in rest:
        raise InputError(
            "an s3:// URL holds only a bucket and a path. Put keys in AWS_ACCESS_KEY_ID and "
            "AWS_SECRET_ACCESS_KEY, and the endpoint in AWS_ENDPOINT_URL"
        )
    if not rest.strip("/"):
        raise InputError("s3:// needs a bucket")
    return S3 + rest.strip("/")


class Store:
    """Names are relative to the folder, with `/` between their parts."""

    def __init__(
        self,
        url: str | os.PathLike[str],
        scratch: str = SCRATCH,
        patience: float = PATIENCE_SECONDS,
    ) -> None:
        self.url = absolute(url)
        self.remote = self.url.startswith(S3)
        self._root = self.url.removeprefix(S3).replace(os.sep, "/").rstrip("/")
        self._scratch, self._patience = scratch, patience

    @classmethod
    def reach(cls, url: str | os.PathLike[str], scratch: str = SCRATCH) -> "Store":
        """A store whose bucket is there and lets us in, or a quick error that says why not."""
        probe = cls(url, patience=FIRST_CONTACT_SECONDS)
        if probe.remote:
            bucket, _, prefix = probe._root.partition("/")
            look = partial(probe._fs.call_s3, "list_objects_v2", Bucket=bucket, Prefix=prefix)
            try:
                probe._retrying("", lambda: look(MaxKeys=1))
            except FileNotFoundError:
                raise InputError(f"{probe.url}: there is no bucket '{bucket}'") from None
            except StorageError as error:
                raise InputError(str(error)) from None
        return cls(url, scratch)

    @cached_property
    def _fs(self) -> Any:
        if not self.remote:
            return fsspec.filesystem("file")
        # A cached listing would hide what other processes wrote. Retrying is done here.
        config = {"retries": {"total_max_attempts": 1}, "connect_timeout": 5, "read_timeout": 30}
        fs = fsspec.filesystem(
            "s3", use_listings_cache=False, config_kwargs=config, skip_instance_cache=True
        )
        fs.retries = 1
        return fs

    def address(self, name: str) -> str:
        """How users know the file."""
        return f"{self.url}/{name}" if name else self.url

    def _path(self, name: str) -> str:
        return f"{self._root}/{name}" if name else self._root

    def _retrying(self, name: str, action: Callable[[], T]) -> T:
        deadline, pause = time.monotonic() + self._patience, 0.2
        while True:
            try:
                return action()
            except FileNotFoundError:
                raise
            except Exception as error:
                problem = f"{self.address(name)}: {self._reason(error)}"
                if not self._may_pass(error):
                    raise StorageError(problem) from None
                if time.monotonic() + pause > deadline:
                    raise StorageUnavailableError(problem) from None
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, 5)

    def _may_pass(self, error: Exception) -> bool:
        if not self.remote:
            return isinstance(error, OSError) and error.errno in _PASSING
        lasting = ("Credential", "ParamValidation", "ProfileNotFound")
        return not isinstance(error, PermissionError | ValueError) and not any(
            word in type(error).__name__ for word in lasting
        )

    def _reason(self, error: Exception) -> str:
        reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
        if self.remote and (isinstance(error, PermissionError) or "credentials" in reason):
            return f"access refused ({reason}). Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
        return reason

    def size(self, name: str) -> int | None:
        """None unless it is a file."""
        if not self.remote:
            path = self._path(name)
            return os.path.getsize(path) if os.path.isfile(path) else None
        with suppress(FileNotFoundError):
            info = self._retrying(name, lambda: self._fs.info(self._path(name)))
            return int(info["size"]) if info["type"] == "file" else None
        return None

    def files(self, folder: str = "", depth: int | None = None) -> dict[str, int]:
        """The size of every file under `folder`, by name."""
        find = partial(self._fs.find, self._path(folder), maxdepth=depth, detail=True)
        found = self._retrying(folder, find)
        start = len(self._root) + 1
        return {path[start:]: found[path]["size"] for path in sorted(found) if path[-1] != "/"}

    def entries(self) -> list[str]:
        """The files and folders at the top."""
        with suppress(FileNotFoundError):
            paths = self._retrying("", lambda: self._fs.ls(self._root, detail=False))
            return sorted(name for p in paths if (name := p[len(self._root) + 1 :].strip("/")))
        return []

    def read(self, name: str) -> bytes:
        return bytes(self._retrying(name, lambda: self._fs.cat_file(self._path(name))))

    def read_range(self, name: str, start: int, stop: int | None = None) -> bytes:
        """As a slice of its bytes: a negative `start` counts from the end."""
        read = partial(self._fs.cat_file, self._path(name), start=start, end=stop)
        return bytes(self._retrying(name, read))

    @contextmanager
    def fetched(self, name: str) -> Iterator[Path]:
        """The file on this machine's disk, for as long as the block lasts."""
        if not self.remote:
            yield Path(self._path(name))
            return
        with tempfile.TemporaryDirectory(prefix="gravida-") as folder:
            copy = Path(folder, "file")
            self._retrying(name, lambda: self._fs.get_file(self._path(name), str(copy)))
            yield copy

    @contextmanager
    def staged(self, name: str) -> Iterator[Path]:
        """A path to write to. The file takes its place only if the block ends without an error."""
        with self._scratch_file() as scratch:
            yield scratch
            self._retrying(name, lambda: self._publish(scratch, self._path(name)))

    def write(self, name: str, content: bytes) -> None:
        with self.staged(name) as path:
            self._retrying(name, lambda: path.write_bytes(content))

    def create(self, name: str, content: bytes) -> bool:
        """Write it unless it is there. Of several processes that try, exactly one succeeds."""

        def attempt() -> bool:
            try:
                if self.remote:
                    self._fs.pipe_file(self._path(name), content, mode="create")
                else:
                    Path(self._path(name)).parent.mkdir(parents=True, exist_ok=True)
                    with open(self._path(name), "xb") as file:
                        file.write(content)
            except OSError:
                # Servers word a conflict differently, and an earlier try of ours may have landed.
                if self.size(name) is None:
                    raise
                return self.read(name) == content
            return True

        return self._retrying(name, attempt)

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            with suppress(FileNotFoundError):
                self._retrying(name, partial(self._fs.rm_file, self._path(name)))

    @contextmanager
    def _scratch_file(self) -> Iterator[Path]:
        # On disk it has to be on the folder's own file system, for the rename to be atomic.
        folder = Path(tempfile.gettempdir() if self.remote else self._path(self._scratch))
        self._retrying(self._scratch, lambda: folder.mkdir(parents=True, exist_ok=True))
        path = folder / f".gravida-{uuid.uuid4().hex}"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def _publish(self, scratch: Path, path: str) -> None:
        if self.remote:
            self._fs.put_file(str(scratch), path)
        else:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            scratch.replace(path)
