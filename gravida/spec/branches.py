"""A psimulate branches file, read as a run spec."""

from collections.abc import Iterator, Mapping
from typing import Any

from gravida.errors import InputError, listing
from gravida.spec.fields import as_list
from gravida.text import slug

_IDS = {
    "draws": ("input_draw_count", "input_draws"),
    "seeds": ("random_seed_count", "random_seeds"),
}
KEYS = {"branches", *_IDS["draws"], *_IDS["seeds"]}


def is_branches_file(document: Mapping[str, Any]) -> bool:
    return any(slug(key) in KEYS for key in document)


def as_spec(document: Mapping[str, Any], source: str) -> tuple[dict[str, Any], list[str]]:
    """The spec's keys, and notes on how they were read."""
    given = {slug(key): value for key, value in document.items() if value is not None}
    problems = [
        f"{source}: '{key}' is not a key of a branches file, which has {listing(sorted(KEYS))}"
        for key in given
        if key not in KEYS
    ]
    spec: dict[str, Any] = {}
    notes = [f"{source} is a branches file. For IHME's model, add --set model.preset=vivarium."]
    for key, (count_key, list_key) in _IDS.items():
        count = given.get(count_key, 1)
        if list_key in given:
            spec[key] = ids = as_list(given[list_key])
            if count_key in given and str(count) != str(len(ids)):
                problems.append(f"{source}: {count_key} is {count}, but {list_key} has {len(ids)}")
        else:
            spec[key] = count
            if str(count).isdigit():
                notes.append(f"Took {key} 0 to {int(count) - 1}, where psimulate shuffles the ids.")

    scenarios = []
    for branch in as_list(given.get("branches", [])):
        for leaf, value in _leaves(branch, ""):
            if leaf == "intervention.scenario":
                scenarios += as_list(value)
            else:
                problems.append(
                    f"{source}: branches can set only intervention.scenario, not '{leaf or value}'"
                )
    if problems:
        raise InputError(*problems)
    return spec | {"scenarios": scenarios or ["baseline"]}, notes


def _leaves(branch: Any, path: str) -> Iterator[tuple[str, Any]]:
    if not isinstance(branch, Mapping):
        yield path, branch
        return
    for key, value in branch.items():
        yield from _leaves(value, f"{path}.{slug(key)}".lstrip("."))
