"""The whole analysis: each location by itself, then one plan over all of them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from gravida.decision import tables
from gravida.decision.amounts import amount_names
from gravida.decision.arms import Arms, Counting
from gravida.decision.decision import TABLE_NAMES, Decision
from gravida.decision.location import Priced, Unpriced
from gravida.decision.prices import Prices, missing_figures, repriced, threshold_of
from gravida.decision.scenarios import Comparison, Mix
from gravida.decision.sensitivity import sensitivity
from gravida.decision.spending import Reach, Spending, steps_of
from gravida.decision.uncertain import value_of_information
from gravida.errors import InputError
from gravida.folder.folder import Folder
from gravida.folder.names import decision_file
from gravida.folder.stored import read_frame
from gravida.inputs.figures import LocationInputs
from gravida.spec.economics import Economics
from gravida.spec.fields import as_list
from gravida.spec.loading import load_spec

Path = str | os.PathLike[str]


def of_location(folder: Folder, location: str) -> Priced | Unpriced:
    """With the run's own `economics` and prices."""
    return _analysed(folder, folder.inputs[location], folder.spec.economics)


def joined(folder: Folder, parts: Mapping[str, Priced | Unpriced]) -> Decision:
    return _joined(folder, parts, folder.spec.economics)


def stored(folder: Folder) -> Decision:
    """The one that the run made, read back."""
    economics = folder.spec.economics
    found: dict[str, Any] = {n: read_frame(folder, decision_file(n)) for n in TABLE_NAMES}
    priced = set(found["scenarios"].location)
    unpriced = [name for name in folder.spec.locations if name not in priced]
    missing = {name: missing_figures(folder.inputs[name], economics) for name in unpriced}
    return Decision(**found, economics=economics, missing=missing)


def decide(
    folder: Folder,
    *,
    budget: float | str | None = None,
    threshold: float | str | None = None,
    inputs: Path | Sequence[Path] | None = None,
    discount_rate: float | str | None = None,
    count_stillbirths: bool | None = None,
    bep_for: str | None = None,
) -> Decision:
    """What is not given is as in the run's spec. Nothing is written."""
    given = {
        "budget": budget,
        "threshold": threshold,
        "discount_rate": discount_rate,
        "count_stillbirths": count_stillbirths,
        "bep_for": bep_for,
    }
    settings = {f"economics.{key}": value for key, value in given.items() if value is not None}
    paths = [] if inputs is None else [os.fspath(path) for path in as_list(inputs)]
    return decide_with(folder, settings, paths)


def decide_with(folder: Folder, settings: Mapping[str, Any], paths: Sequence[str]) -> Decision:
    """`settings` have dotted keys, such as `economics.budget`."""
    changed, _ = load_spec({"economics": folder.spec.economics.model_dump()}, settings, list(paths))
    if not folder.has_arms:
        raise InputError(
            f"{folder.store.url}: this run was made before runs kept their arms, which a decision "
            f"needs. To repeat it: {folder.repeat_command}"
        )
    inputs, notes = repriced(folder, changed.inputs)
    parts = {
        name: _analysed(folder, inputs.get(name) or folder.inputs[name], changed.economics)
        for name in folder.spec.locations
    }
    return replace(_joined(folder, parts, changed.economics), repriced=inputs, notes_on_files=notes)


def _analysed(folder: Folder, inputs: LocationInputs, economics: Economics) -> Priced | Unpriced:
    spec, location = folder.spec, inputs.name
    if missing := missing_figures(inputs, economics):
        return Unpriced(location, missing)
    prices, threshold = Prices.of(inputs, spec), threshold_of(inputs, economics)
    counting = Counting(economics.discount_rate, economics.count_stillbirths)
    arms, drawn = Arms.read(folder, location), folder.drawn(location)
    by_arm = arms.against_nothing(prices, counting)

    ifa_coverage = drawn["ifa_coverage"][:, 0]
    mix = Mix.of(folder, ifa_coverage)
    by_scenario = {name: mix.total(each) for name, each in by_arm.items()}
    comparison = Comparison(spec.scenario_names, by_scenario, threshold)
    reach = Reach(ifa_coverage, prices.antenatal_care_coverage)
    return Priced(
        location,
        comparison,
        sensitivity(comparison, arms, mix, prices, counting),
        value_of_information(comparison.net_benefit, {**drawn, **asdict(prices)}),
        list(steps_of(location, by_arm, reach, threshold, economics.bep_for)),
        ifa_coverage=float(ifa_coverage.mean()),
    )


def _joined(
    folder: Folder, parts: Mapping[str, Priced | Unpriced], economics: Economics
) -> Decision:
    in_order = [parts[location] for location in folder.spec.locations]
    priced = {part.name: part for part in in_order if isinstance(part, Priced)}
    steps = [step for part in priced.values() for step in part.steps]
    amounts = amount_names(folder.options.newborns)
    spending = Spending.of(steps, economics.budget, amounts, len(folder.spec.draw_ids))
    return Decision(
        tables.scenarios(priced, amounts),
        tables.acceptability(priced),
        tables.information(priced),
        tables.steps(spending),
        tables.plan(priced, spending),
        tables.sensitivity(priced),
        economics,
        missing={part.name: part.missing for part in in_order if isinstance(part, Unpriced)},
    )
