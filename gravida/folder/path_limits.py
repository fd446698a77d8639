"""Checking that a disk takes the paths of a run's births, which hold users' names.

Windows allows 260 characters in a path unless told otherwise, and drops a name's last full stop.
Most disks allow 255 in one name. In a path, a letter of Amharic takes nine.
"""

import secrets
import shutil

from gravida.errors import InputError, StorageError
from gravida.folder.births import births_folder, file_name
from gravida.folder.blocks import Block
from gravida.spec.run_spec import RunSpec
from gravida.storage.store import SCRATCH, Store


def require_paths_fit(store: Store, spec: RunSpec) -> None:
    """Tries the most awkward paths, so that the run is refused now and does not fail midway."""
    if store.remote or not spec.outputs.births:
        return
    longest = max(spec.locations, key=lambda location: len(births_folder(location)))
    scratch = f"{SCRATCH}/{secrets.token_hex(3)}"
    try:
        for location in {longest, *(each for each in spec.locations if each.endswith("."))}:
            for scenario in spec.scenario_names:
                block = Block(location, max(spec.draw_ids), (0,), (scenario,))
                if problem := _why_not(store, scratch, file_name(block, scenario)):
                    raise InputError(
                        f"{store.url} cannot hold the births of '{location}' under '{scenario}': "
                        f"{problem}. Or leave births out, with --set outputs.births=false"
                    )
    finally:
        shutil.rmtree(store.address(scratch), ignore_errors=True)


def _why_not(store: Store, scratch: str, name: str) -> str | None:
    # It has the same folders' names and the same length, but lies among the scratch files.
    stand_in = f"{scratch}/{name.partition('/')[2]}"[: len(name)]
    try:
        store.create(stand_in, b"")
    except StorageError as error:
        return (
            f"a path of {len(store.address(name))} characters was refused "
            f"({str(error).rpartition(': ')[2]}). Use shorter names or a shorter --out, or on "
            "Windows turn on long paths"
        )
    if stand_in not in store.files(scratch):
        return "this disk changes such a name. Use one that does not end in a full stop"
    return None
