"""The panel in which a reader tries other prices and budgets. See docs/what-if.md."""

from dataclasses import dataclass

from gravida.decision.decision import Decision
from gravida.folder.folder import Folder


@dataclass(frozen=True)
class Panel:
    script: str
    script_hash: str  # by which the page's security policy lets it run


def panel(folder: Folder, decision: Decision, location: str | None) -> Panel | None:
    """`location` is the one that the page is about, if it is about one."""
    return None
