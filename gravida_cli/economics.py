"""From the flags to settings of a spec's `economics`."""

from argparse import Namespace
from typing import Any

from pydantic import ValidationError

from gravida.errors import InputError
from gravida.spec.economics import Economics
from gravida.spec.loading import parse_setting
from gravida.text import slug

FLAGS = ("budget", "threshold", "delivery", "evidence", "years")


def from_flags(flags: Namespace) -> dict[str, Any]:
    """Reads the settings that have flags of their own, by dotted key. An error names the flag."""
    settings = {}
    for name in FLAGS:
        if (text := getattr(flags, name, None)) is not None:
            try:
                settings[f"economics.{name}"] = getattr(Economics(**{name: text}), name)
            except ValidationError as error:
                cause = error.errors()[0]["msg"].removeprefix("Value error, ")
                raise InputError(f"--{name}: {cause}") from None
    return settings


def from_flags_and_set(flags: Namespace) -> dict[str, Any]:
    """Reads those flags and `--set`, for a command that makes no new run."""
    settings = dict(map(parse_setting, flags.set or []))
    for key in settings:
        if slug(key) in Economics.model_fields:
            raise InputError(f"--set {key}: did you mean economics.{slug(key)}?")
        if slug(key.partition(".")[0]) not in ("economics", "input_year"):
            raise InputError(
                f"--set {key}: a decision can change only economics.KEY and input_year. "
                "Anything else takes a new run"
            )
    return settings | from_flags(flags)
