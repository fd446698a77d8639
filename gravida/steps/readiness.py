"""Whether this process can work on a run that another one started."""

import engine
import gravida
from gravida.errors import GravidaError
from gravida.folder.lease import Lease
from gravida.storage.store import Store


def code_version() -> str:
    return f"{gravida.__version__} (results {engine.RESULT_VERSION})"


def why_not_ready(lease: Lease, version: str, first_contact: bool = False) -> str | None:
    """Says why this worker cannot join the run, as the end of "the worker ...". None if it can."""
    if code_version() != version:
        return f"has Gravida {code_version()}, but the run has {version}"
    try:
        store = Store.reach(lease.url) if first_contact else Store(lease.url)
    except GravidaError as error:
        return f"cannot reach {error}"
    if not lease.is_visible(store):
        return f"cannot see {lease.url}. Use a disk that all workers share, or an s3:// folder"
    return None
