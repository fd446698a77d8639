"""The examples in the source's docstrings. Only modules that have one are imported."""

import doctest
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BUILD = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
MODULES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in BUILD["targets"]["wheel"]["packages"]
    for file in sorted((ROOT / package).rglob("*.py"))
    if b">>> " in file.read_bytes()
]


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_give_what_they_show(module):
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    failed, tried = doctest.testmod(import_module(module), verbose=False, optionflags=flags)
    assert tried
    assert not failed
