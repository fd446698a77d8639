"""`gravida decide`."""

from argparse import Namespace
from contextlib import ExitStack

import pandas as pd

from gravida.decision.analysis import decide_with
from gravida.decision.decision import Decision
from gravida.errors import InputError, ValidationFailedError
from gravida.folder.folder import Folder
from gravida.inputs.economic import figures_used
from gravida.report import basis, brief
from gravida.storage.store import Store
from gravida.text import inert
from gravida_cli import economics, terminal
from gravida_cli.out import outside_the_run
from gravida_cli.results import show, show_warnings

PAGE, FIGURES = "decision.html", "figures.csv"


def decide(flags: Namespace) -> None:
    folder = Folder.open(Store.reach(flags.run)).require_finished()
    out = None if flags.out is None else outside_the_run(folder, flags.out, flags.out)
    decision = decision_of(folder, flags)
    if out is not None:
        _write(folder, decision, out)

    has_failed = folder.manifest.state != "complete"
    if has_failed:
        terminal.say(basis.FAILED)
    show(brief.of_a_decision(folder, decision))
    show_warnings(folder, decision)
    if out is not None:
        terminal.say(f"\nTables: {out.url}\nPage:   {out.address(PAGE)}")
    if has_failed:
        raise ValidationFailedError(f"{folder.store.url}: this run failed validation")


def decision_of(folder: Folder, flags: Namespace) -> Decision:
    """Decides with the flags' settings and files. It is an error if no location has prices."""
    decision = decide_with(folder, economics.from_flags_and_set(flags), flags.inputs or [])
    if decision.plan.empty:
        raise InputError(*decision.warnings)
    return decision


def _write(folder: Folder, decision: Decision, out: Store) -> None:
    """Writes the tables and the page. No file takes its place until all are written."""
    from gravida.report import page  # matplotlib is slow to import

    texts = {f"{name}.csv": _as_csv(table) for name, table in decision.tables.items()}
    inputs = [basis.inputs_of(folder, decision, name) for name in folder.spec.locations]
    texts[FIGURES] = figures_used(inputs, decision.economics).decode()
    texts[PAGE] = page.of_decision(folder, decision)
    with ExitStack() as stack:
        for name, text in texts.items():
            stack.enter_context(out.staged(name)).write_bytes(text.encode())


def _as_csv(table: pd.DataFrame) -> str:
    words = [name for name in table.columns if pd.api.types.is_string_dtype(table[name].dtype)]
    safe = {name: table[name].map(inert, na_action="ignore") for name in words}
    return table.assign(**safe).to_csv(index=False)
