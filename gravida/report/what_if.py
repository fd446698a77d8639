"""The panel in which a reader tries other prices and budgets. See docs/what-if.md."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from engine.strata import BMI_GROUPS, PRODUCTS
from gravida.decision.amounts import NEWBORN_DEATHS
from gravida.decision.decision import Decision
from gravida.decision.delivery import DELIVERY_FIGURES
from gravida.decision.location import Priced, analysed, appraised
from gravida.decision.needs import PRICES, THRESHOLD
from gravida.decision.what_if import DELIVERIES, EFFECTS, WhatIf, is_wide, prepared
from gravida.economics.rounding import RELATIVE_TOLERANCE
from gravida.folder.folder import Folder
from gravida.inputs.economic import figures_of
from gravida.inputs.figures import Figure
from gravida.inputs.parameters import ECONOMIC
from gravida.inputs.tables import as_csv, rows_for
from gravida.report import names
from gravida.report.basis import inputs_of
from gravida.report.bep import UNDERWEIGHT
from gravida.report.formatting import ENOUGH_DRAWS, MAX_NAMED, has_uncertainty
from gravida.shell import command_line
from gravida.spec.economics import MAX_DOLLARS, Economics

# In the order in which they need each other.
_SCRIPTS = ("_amounts", "_choosing", "_files", "_plot", "_words", "")
_SETTINGS_WITH_FIELDS = {"budget", "threshold", "delivery", "evidence"}
_PRICE_COLUMNS = ("location", "parameter", "mean", "lower", "upper", "draw")


@dataclass(frozen=True)
class Panel:
    data: Mapping[str, Any]  # all that the script knows
    is_the_runs: bool  # else the page is from `decide`
    script: str
    script_hash: str  # by which the page's security policy lets it run


def panel(folder: Folder, decision: Decision, location: str | None) -> Panel | None:
    """Prepares the what-if panel. `location` is the one that the page is about, if any.

    Even then the panel holds them all, as they share the budget.
    """
    if not decision.priced or (location is not None and location not in decision.priced):
        return None
    economics, found = decision.economics, dict(_priceable(folder, decision))
    prepared_for = {name: each.what_if for name, each in found.items()}
    if location is not None and is_wide(folder.spec):
        inputs = inputs_of(folder, decision, location)
        appraisal, _ = appraised(folder, inputs, economics)
        prepared_for[location] = prepared(appraisal, inputs, folder.spec, economics, True)
    data = {
        "start": {
            **economics.model_dump(include=_SETTINGS_WITH_FIELDS),
            "location": location if len(found) > 1 else None,
        },
        "most": {"budget": MAX_DOLLARS, THRESHOLD: MAX_DOLLARS}
        | {name: ECONOMIC[name].high for name in PRICES},
        "tolerance": RELATIVE_TOLERANCE,
        "prices": PRICES,
        "effects": [e for e in EFFECTS if e != NEWBORN_DEATHS or folder.options.newborns],
        "products": [[name, names.PRODUCTS[name]] for name in PRODUCTS],
        "groups": [[name, names.BMI_GROUPS[name]] for name in BMI_GROUPS],
        "scenarios": {
            delivery: [names.scenario(name, delivery == "surveyed") for name in folder.scenarios]
            for delivery in DELIVERIES
        },
        "givesBep": [bool(s.normal_bmi.bep or s.low_bmi.bep) for s in folder.scenarios.values()],
        "draws": len(folder.spec.draw_ids),
        "enoughDraws": ENOUGH_DRAWS,
        "hasUncertainty": has_uncertainty(folder.spec),
        "mostNamed": MAX_NAMED,
        "whose": names.READINGS,
        "underweight": UNDERWEIGHT,
        "years": economics.years,
        "locations": [_location(found[name], each) for name, each in prepared_for.items()],
        "command": _command(folder.spec.economics, economics),
        "inTheRun": folder.spec.economics.model_dump(include={"budget", "threshold"}),
        "figures": list(_figures_to_restate(folder, decision, found)),
    }
    return Panel(data, decision.is_the_runs, *_script())


def _priceable(folder: Folder, decision: Decision) -> Iterator[tuple[str, Priced]]:
    """Yields the locations with a decision, and those that a threshold or `ideal` gives one."""
    lenient = decision.economics.model_copy(update={"threshold": 0.0, "delivery": "ideal"})
    for name in folder.spec.locations:
        if name in decision.priced:
            yield name, decision.priced[name]
        elif set(decision.missing[name]) <= {THRESHOLD, *DELIVERY_FIGURES}:
            found = analysed(folder, inputs_of(folder, decision, name), lenient)
            assert isinstance(found, Priced)
            yield name, found


def _location(priced: Priced, what_if: WhatIf) -> dict[str, Any]:
    return {
        "name": priced.name,
        "cell": _lines(["location"], [{"location": priced.name}]),  # the name, fit for CSV
        "parent": priced.parent,
        "ifaToday": priced.today.ifa_coverage,
        "sharesOfWomen": priced.today.shares_of_women.tolist(),
        "central": what_if.central,
        "choices": what_if.choices,
        "means": _base64(what_if.means.astype("<f8")),
        "draws": None if what_if.draws is None else _base64(what_if.draws),
    }


def _base64(values: np.ndarray) -> str:
    return base64.b64encode(values.tobytes()).decode()


def _command(in_the_run: Economics, now: Economics) -> str:
    """Begins the command, with the settings of the page that have no field and are not the run's.

    It names no folder, as a page is mailed and a folder is moved.
    """
    words = ["gravida", "decide", "RUN"]
    for key, value in now.model_dump(exclude=_SETTINGS_WITH_FIELDS).items():
        if value != getattr(in_the_run, key):
            words += ["--set", f"economics.{key}={'null' if value is None else str(value).lower()}"]
    return command_line(words)


def _figures_to_restate(
    folder: Folder, decision: Decision, found: Mapping[str, Priced]
) -> Iterator[dict[str, Any]]:
    """Yields the figures that a price file may need beside the reader's own, with their lines.

    It always needs those that the page has from other files than the run's. It needs a price that
    one location takes from another, once the other's is typed, to keep the two apart.
    """
    given: dict[tuple[str, str], Figure] = {}
    for name, inputs in decision.repriced.items():
        in_the_run = [_all_of(figure) for figure in figures_of(folder.inputs[name])]
        changed = (figure for figure in figures_of(inputs) if _all_of(figure) not in in_the_run)
        given |= {(figure.location, figure.parameter): figure for figure in changed}
    yield from (_restated(figure, None) for figure in given.values())
    for name, each in found.items():
        for price, owners in each.what_if.taken_from.items():
            if (in_the_run_too := sorted(owners & found.keys())) and (name, price) not in given:
                figure = inputs_of(folder, decision, name).of(price)[0]
                yield _restated(replace(figure, location=name), in_the_run_too)


def _all_of(figure: Figure) -> tuple[object, ...]:
    return figure.location, figure.parameter, figure.lender, figure.values


def _restated(figure: Figure, if_typed_for: list[str] | None) -> dict[str, Any]:
    which = {"location": figure.location, "parameter": figure.parameter}
    return {**which, "ifTypedFor": if_typed_for, "lines": _lines(_PRICE_COLUMNS, rows_for(figure))}


def _lines(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """Writes rows as CSV, without the heading or the last line's end."""
    return as_csv(columns, rows).decode().partition("\n")[2].removesuffix("\n")


@cache
def _script() -> tuple[str, str]:
    """Joins the files into one script, each in a block of its own, and gives its hash too."""
    folder = files("gravida.report").joinpath("templates")
    texts = (folder.joinpath(f"what_if{part}.js").read_text("utf-8") for part in _SCRIPTS)
    script = "".join(f"{{\n{text}}}\n" for text in texts)
    return script, hash_of(script)


def hash_of(script: str) -> str:
    """Gives the hash by which the page's security policy lets a script run."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
