"""The whole analysis: each location by itself, then one plan over all of them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gravida.decision import plan, tables
from gravida.decision.amounts import COURSES, DALYS_BY_READING, amount_names
from gravida.decision.decision import TABLE_NAMES, Decision
from gravida.decision.location import Priced, Unpriced, analysed
from gravida.decision.needs import missing_figures
from gravida.decision.provinces import provinces
from gravida.decision.spending import Spending
from gravida.decision.unrecorded import confirm_prices, own_choices
from gravida.decision.years import years
from gravida.errors import InputError
from gravida.folder.folder import Folder
from gravida.folder.names import ARMS, decision_file
from gravida.folder.stored import read_frame
from gravida.inputs.repricing import repriced
from gravida.spec.economics import Economics
from gravida.spec.fields import as_list
from gravida.spec.loading import load_spec
from gravida.text import slug

Path = str | os.PathLike[str]


def of_location(folder: Folder, location: str) -> Priced | Unpriced:
    """Prices one location with the run's own `economics` and figures."""
    return analysed(folder, folder.inputs[location], folder.spec.economics)


def joined(folder: Folder, parts: Mapping[str, Priced | Unpriced]) -> Decision:
    """Makes the run's own decision from those of its locations."""
    decision = _joined(folder, parts, folder.spec.economics)
    if not folder.manifest.economics_fingerprint:
        confirm_prices(folder, [(p.comparison, p.steps) for p in decision.priced.values()])
    return decision


def own(folder: Folder) -> Decision:
    """Works the run's own decision out again, with all that a page needs."""
    return joined(folder, {name: of_location(folder, name) for name in folder.spec.locations})


def stored(folder: Folder) -> Decision:
    """Reads back the tables of the decision that a run has just made."""
    economics = folder.spec.economics
    found: dict[str, Any] = {n: read_frame(folder, decision_file(n)) for n in TABLE_NAMES}
    priced = set(found["scenarios"].location)
    unpriced = [name for name in folder.spec.locations if name not in priced]
    missing = {name: missing_figures(folder.inputs[name], economics) for name in unpriced}
    return Decision(**found, economics=economics, missing=missing)


def decide(
    folder: Folder,
    inputs: Path | Sequence[Path] | None = None,
    input_year: int | None = None,
    **given: Any,
) -> Decision:
    """Decides again, with these files and keys of `economics`. A key that is None is the run's."""
    settings = {f"economics.{key}": value for key, value in given.items() if value is not None}
    paths = [] if inputs is None else [os.fspath(path) for path in as_list(inputs)]
    return decide_with(folder, settings | {"input_year": input_year}, paths)


def decide_with(folder: Folder, settings: Mapping[str, Any], paths: Sequence[str]) -> Decision:
    """Decides again, where `settings` have dotted keys, such as `economics.budget`."""
    given, _ = load_spec(None, settings, list(paths))
    changed = given.economics.model_dump(include=set(_keys_named(settings)))
    economics = folder.spec.economics.model_copy(update=changed)
    if not folder.holds(ARMS):
        raise InputError(
            f"{folder.store.url}: this run was made before runs kept their arms, which a decision "
            f"needs. To repeat it: {folder.repeat_command}"
        )
    files = {"inputs": given.inputs, "input_year": given.input_year or folder.spec.input_year}
    inputs, notes = repriced(folder.spec.model_copy(update=files), folder.inputs)
    parts, as_run, is_recorded = {}, [], bool(folder.manifest.economics_fingerprint)
    for name in folder.spec.locations:  # both in one pass, so that its arms are read once
        parts[name] = analysed(folder, inputs.get(name) or folder.inputs[name], economics)
        if not is_recorded and (choices := own_choices(folder, name)):
            as_run.append(choices)
    if not is_recorded:
        confirm_prices(folder, as_run)
    decision = _joined(folder, parts, economics)
    return replace(decision, repriced=inputs, notes_on_files=notes, is_the_runs=False)


def _keys_named(settings: Mapping[str, Any]) -> Iterator[str]:
    """Yields the keys of `economics` that the settings give, or reset by `null`."""
    for dotted, value in settings.items():
        section, _, key = dotted.partition(".")
        if slug(section) == "economics":
            yield from map(
                slug, [key] if key else Economics.model_fields if value is None else value
            )


def _joined(
    folder: Folder, parts: Mapping[str, Priced | Unpriced], economics: Economics
) -> Decision:
    in_order = [parts[location] for location in folder.spec.locations]
    priced = {part.name: part for part in in_order if isinstance(part, Priced)}
    steps = [step for part in priced.values() for step in part.steps]
    amounts = amount_names(folder.options.newborns)
    of_a_plan = [*amounts, *DALYS_BY_READING.values(), *COURSES.values()]
    spending = Spending.of(steps, economics.budget, of_a_plan, len(folder.spec.draw_ids))
    who_gets_what = plan.plan(priced, spending)
    return Decision(
        tables.scenarios(priced, amounts),
        tables.acceptability(priced),
        tables.information(priced),
        plan.steps(spending),
        who_gets_what,
        tables.sensitivity(priced),
        tables.outlook(priced, amounts),
        years(priced, spending, who_gets_what, economics),
        provinces(priced, spending),
        economics,
        missing={part.name: part.missing for part in in_order if isinstance(part, Unpriced)},
        priced=priced,
    )
