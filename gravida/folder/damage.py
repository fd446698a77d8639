"""Files of a run that are missing, unreadable, or not the ones that it wrote."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from gravida.errors import GravidaError
from gravida.storage.store import Store

UNREADABLE = (OSError, pa.ArrowException, KeyError, ValueError, TypeError)
HOW_TO_MEND = "Running the spec into this folder again rebuilds it"
_STAMPED_BYTES = 1 << 16


class DamagedError(GravidaError):
    """A file of the run is missing, or is not what the run wrote."""


@contextmanager
def reading(store: Store, name: str) -> Iterator[None]:
    try:
        yield
    except UNREADABLE as error:
        why = "is missing" if isinstance(error, FileNotFoundError) else "is damaged"
        detail = "" if why == "is missing" else f" ({(str(error) or '?').splitlines()[0][:120]})"
        raise DamagedError(f"{store.address(name)} {why}{detail}. {HOW_TO_MEND}") from None


def stamp(store: Store, name: str) -> str | None:
    """Identifies a file by its size and a hash of its end, where Parquet describes the rest."""
    size = store.size(name)
    if size is None:
        return None
    end = store.read_range(name, max(size - _STAMPED_BYTES, 0), size) if size else b""
    return stamp_of(end, size)


def stamp_of(content: bytes, size: int | None = None) -> str:
    return f"{size or len(content)}-{hashlib.sha256(content).hexdigest()[:16]}"
