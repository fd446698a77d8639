"""Whether a run folder is right: equal to one that was written undisturbed."""

import io
import json
from collections import defaultdict
from contextlib import suppress

import pandas as pd

import gravida
from gravida.storage.store import Store

# They name files by the tasks that wrote them, or say where the run was made.
_NOT_COMPARED = ("work/", "run.json", "births_index.json")

Contents = dict[str, pd.DataFrame | bytes]


def problems_of(url: str, undisturbed: dict[int, Contents]) -> list[str] | None:
    """How a folder differs from the undisturbed run of as many draws as it claims to have finished.

    None if it makes no such claim, or a run takes the claim back while it is being read.
    """
    store = Store(url)
    with suppress(FileNotFoundError):
        claim = store.read("run.json")
        manifest = json.loads(claim)
        if manifest["state"] in ("complete", "failed_validation"):
            try:
                found = differences(url, undisturbed[len(manifest["spec"]["draws"])])
            except FileNotFoundError as error:
                found = [str(error)]
            return found if store.read("run.json") == claim else None
    return None


def contents(url: str) -> Contents:
    """Read from the files that are there, not from those that the run says it has."""
    store, found = Store(url), Contents()
    births = defaultdict(list)
    for name in store.files():
        if name.startswith(_NOT_COMPARED):
            continue
        content = store.read(name)
        if name.startswith("births/"):
            births[name.rpartition("/")[0]].append(pd.read_parquet(io.BytesIO(content)))
        elif name.endswith(".parquet"):
            found[name] = pd.read_parquet(io.BytesIO(content))
        else:
            found[name] = content
    for folder, frames in births.items():
        found[folder] = pd.concat(frames, ignore_index=True)
    return found


def differences(url: str, expected: Contents) -> list[str]:
    found = contents(url)
    names = sorted(found.keys() | expected.keys())
    different = [name for name in names if not _same(found.get(name), expected.get(name))]
    try:
        run = gravida.open_run(url)
        if not run.passed or run.births().empty:
            different.append("its checks did not pass, or it has no births")
    except gravida.GravidaError as error:
        different.append(str(error))
    return different


def _same(one: pd.DataFrame | bytes | None, other: pd.DataFrame | bytes | None) -> bool:
    if isinstance(one, pd.DataFrame) and isinstance(other, pd.DataFrame):
        return one.equals(other)
    return isinstance(one, bytes) and isinstance(other, bytes) and one == other
