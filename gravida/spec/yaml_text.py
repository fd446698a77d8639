"""YAML as people write it, with the line of every key kept for error messages."""

import re
from typing import Any

import yaml

from gravida.errors import InputError
from gravida.text import slug

Place = tuple[str | int, ...]

_MAX_NODES = 100_000  # aliases can make a small file expand without end
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]{0,30})",
    # Not 20.000, which may mean twenty thousand: the key that takes it decides.
    "float": r"(?![1-9]\d{0,2}\.\d{3}$)[-+]?(\d+\.\d*|\.\d+)([eE][-+]?\d+)?",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):
    """Without YAML 1.1's surprises: `no` and `2024-01-01` stay text, and `010` is not eight."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        None: [
            (f"tag:yaml.org,2002:{tag}", re.compile(f"(?:{pattern})$"))
            for tag, pattern in _SCALARS.items()
        ]
    }


def parse_yaml(text: str, source: str) -> tuple[Any, dict[Place, int]]:
    """Parses YAML, and gives the document with the line of each of its keys and items."""
    text = re.sub(r"\r\n?", "\n", text).expandtabs(2)
    text = re.sub(r"(?m)^```\w* *$", "", text)  # pasted from the manual
    text = re.sub(
        r"(?<=[\s\[,])[\u201c\u201e]([^\n\"]*?)[\u201d\u201c](?=[\s,\]}]|$)", r'"\1"', text
    )
    text = re.sub(r"(?<=[\s\[,])\u2018([^\n']*?)\u2019(?=[\s,\]}]|$)", r"'\1'", text)
    lines: dict[Place, int] = {}
    try:
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None, lines
        _note_lines(node, (), lines, source)
        return loader.construct_document(node), lines
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{source}{where}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError, ValueError):
        raise InputError(f"{source}: not a YAML run spec") from None


def _note_lines(node: yaml.Node, place: Place, lines: dict[Place, int], source: str) -> None:
    if len(lines) > _MAX_NODES:
        raise InputError(f"{source}: too large for a run spec")
    children: list[tuple[str | int, yaml.Node, yaml.Node]] = []
    if isinstance(node, yaml.MappingNode):
        children = [(slug(key.value) or str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, yaml.SequenceNode):
        children = [(index, item, item) for index, item in enumerate(node.value)]
    for step, start, value in children:
        here, line = (*place, step), start.start_mark.line + 1
        if here in lines:
            raise InputError(f"{source}, line {line}: '{step}' is already on line {lines[here]}")
        lines[here] = line
        _note_lines(value, here, lines, source)
