"""How far a run has got, from what its storage holds."""

from collections import Counter
from dataclasses import dataclass

from gravida.folder.blocks import Block, missing_blocks
from gravida.folder.folder import Folder
from gravida.folder.lease import is_held
from gravida.folder.manifest import FINISHED
from gravida.folder.parts import survey


@dataclass(frozen=True)
class Status:
    state: str
    done: dict[str, int]  # cells, by location
    cells_per_location: int
    missing: list[Block]
    changed: list[str]  # results that are missing, or not the files that run.json names


def status(folder: Folder) -> Status:
    spec, state = folder.spec, folder.manifest.state
    if state == "running" and not is_held(folder.store):
        state = "incomplete"
    changed = folder.changed(folder.manifest.files) if state in FINISHED else []
    blocks = [part.block for part in survey(folder)[0]]
    each = spec.cells // len(spec.locations)
    done: Counter[str] = Counter(dict.fromkeys(spec.locations, 0))
    for block in blocks:
        done[block.location] += block.cells
    missing = missing_blocks(spec, blocks)
    if state in FINISHED and not blocks:  # its work files were cleared away
        done, missing = Counter(dict.fromkeys(spec.locations, each)), []
    return Status("damaged" if changed else state, dict(done), each, missing, changed)
