"""`gravida report`."""

from argparse import Namespace

from gravida.folder import folder as names
from gravida.folder.folder import Folder
from gravida.folder.lease import hold
from gravida.steps import finish as steps
from gravida.storage.store import Store
from gravida_cli import terminal


def report(flags: Namespace) -> None:
    store = Folder.open(Store.reach(flags.run)).require_finished().store
    with hold(store) as lease:
        steps.write_report(Folder.open(lease.store()))
    terminal.say(f"Report: {store.address(names.REPORT)}")
