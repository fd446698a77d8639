"""A psimulate branches file, read as a run spec."""

from collections.abc import Iterator, Mapping
from typing import Any

from gravida.errors import InputError
from gravida.spec.fields import as_list
from gravida.text import listing, slug

_IDS = {
    "draws": ("input_draw_count", "input_draws"),
    "seeds": ("random_seed_count", "random_seeds"),
}
KEYS = {"branches", *_IDS["draws"], *_IDS["seeds"]}
PRESET_HINT = "For IHME's model, add --set model.preset=vivarium."

_SIZE = "population.population_size"
_ELSEWHERE = {"input_data.artifact_path": ". Give an artifact with --inputs"}


def refuse_model_specification(document: Mapping[str, Any], source: str) -> None:
    if {"components", "configuration", "plugins"} & set(map(slug, document)):
        raise InputError(
            f"{source}: it is a Vivarium model specification, which Gravida does not need. Give "
            "the branches file in its place, and the artifact with --inputs"
        )


def is_branches_file(document: Mapping[str, Any]) -> bool:
    return any(slug(key) in KEYS for key in document)


def as_spec(document: Mapping[str, Any], source: str) -> tuple[dict[str, Any], list[str]]:
    """Turns a branches file into a spec's keys, with notes on how they were read."""
    given = {slug(key): value for key, value in document.items() if value is not None}
    problems = [
        f"{source}: '{key}' is not a key of a branches file, which has {listing(sorted(KEYS))}"
        for key in given
        if key not in KEYS
    ]
    spec: dict[str, Any] = {}
    notes = []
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

    spec |= _from_branches(as_list(given.get("branches", [])), source, problems)
    if problems:
        raise InputError(*problems)
    return spec, notes


def _from_branches(branches: list[Any], source: str, problems: list[str]) -> dict[str, Any]:
    scenarios, sizes = [], []
    for branch in branches:
        leaves = dict(_leaves(branch, ""))
        scenarios += as_list(leaves.pop("intervention.scenario", []))
        sizes += as_list(leaves.pop(_SIZE, None))
        problems += [
            f"{source}: branches can set only intervention.scenario and {_SIZE}, not "
            f"'{leaf or value}'{_ELSEWHERE.get(leaf, '')}"
            for leaf, value in leaves.items()
        ]
    if len(set(map(str, sizes))) > 1:
        problems.append(f"{source}: a run has one {_SIZE}, so give every branch the same")
    size = {"population_size": sizes[0]} if sizes and sizes[0] is not None else {}
    return {"scenarios": scenarios or ["baseline"], **size}


def _leaves(branch: Any, path: str) -> Iterator[tuple[str, Any]]:
    if not isinstance(branch, Mapping):
        yield path, branch
        return
    for key, value in branch.items():
        yield from _leaves(value, f"{path}.{slug(key)}".lstrip("."))
