"""The `--out` of a command that only reads its run."""

from gravida.errors import InputError
from gravida.folder.folder import Folder
from gravida.storage.store import Store


def outside_the_run(folder: Folder, place: str, typed: str) -> Store:
    """Opens the folder for a command's output, and refuses one that is inside the run."""
    out = Store.reach(place, scratch="")
    if folder.store.name_of(out.url) is not None:
        raise InputError(f"--out {typed}: that is inside the run, which is left as it is")
    if out.size("") is not None:
        raise InputError(f"--out {typed}: {out.url} is a file, where a folder is needed")
    return out
