"""Files on a disk, which other machines may share."""

import errno
import os
import shutil
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fsspec.implementations.local import LocalFileSystem

_PASSING = {errno.EIO, errno.EBUSY, errno.EAGAIN, errno.ESTALE, errno.ETIMEDOUT}


class Disk:
    """A change passes through something in `scratch` that was made before `confirm` was called.

    So whoever makes `confirm` fail, and then clears `scratch`, knows that no change can follow.
    """

    def __init__(self, scratch: str) -> None:
        # It has to be on the folder's own file system, for a rename to be atomic.
        self.scratch = Path(scratch)

    def may_pass(self, error: Exception) -> bool:
        return isinstance(error, OSError) and error.errno in _PASSING

    def size(self, path: str) -> int | None:
        try:
            found = os.stat(path)
        except OSError as error:
            if self.may_pass(error):
                raise
            return None
        return found.st_size if stat.S_ISREG(found.st_mode) else None

    def files(self, path: str, depth: int | None) -> dict[str, int]:
        found = LocalFileSystem().find(path, maxdepth=depth, detail=True)
        return {name: details["size"] for name, details in found.items()}

    def entries(self, path: str) -> list[str]:
        with suppress(FileNotFoundError, NotADirectoryError):
            return os.listdir(path)
        return []

    def read(self, path: str, start: int | None = None, stop: int | None = None) -> bytes:
        with open(path, "rb") as file:
            first, end, _ = slice(start, stop).indices(os.fstat(file.fileno()).st_size)
            file.seek(first)
            return file.read(max(end - first, 0))

    def create(self, path: str, content: bytes) -> bool:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(path, "xb") as file:
                file.write(content)
        except FileExistsError:
            return False
        return True

    def publish(self, source: Path, path: str, confirm: Callable[[], None] | None) -> None:
        if confirm:
            confirm()
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        source.replace(path)

    def remove(self, path: str, confirm: Callable[[], None] | None) -> None:
        if confirm is None:
            Path(path).unlink(missing_ok=True)
        elif os.path.lexists(path):
            self.scratch.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.scratch) as waste:
                confirm()
                try:
                    os.replace(path, os.path.join(waste, "removed"))
                except FileNotFoundError:
                    confirm()  # either the file or `waste` has gone

    def clear_scratch(self) -> None:
        for name in self.entries(str(self.scratch)):
            entry = self.scratch / name
            while entry.is_dir() and not entry.is_symlink():  # a file may be moved in meanwhile
                try:
                    shutil.rmtree(entry)
                except OSError as error:
                    if error.errno not in (errno.ENOENT, errno.ENOTEMPTY):
                        raise
            entry.unlink(missing_ok=True)

    def free_bytes(self, path: str) -> int:
        nearest = next(each for each in (Path(path), *Path(path).parents) if each.exists())
        return shutil.disk_usage(nearest).free
