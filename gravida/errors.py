"""Errors that are meant for users: the command prints them without a traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MAX_PROBLEMS_SHOWN = 100


class GravidaError(Exception):
    """A run failed, or cannot be read."""

    exit_code = 1


class InputError(GravidaError, ValueError):
    """A spec, input file or folder that cannot be used. `problems` lists everything found."""

    exit_code = 2

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        lines = [f"- {problem}" for problem in self.problems[:MAX_PROBLEMS_SHOWN]]
        if len(self.problems) > MAX_PROBLEMS_SHOWN:
            lines.append(f"... and {len(self.problems) - MAX_PROBLEMS_SHOWN:,} more")
        return "\n".join([f"{len(self.problems):,} problems:", *lines])


class StorageError(GravidaError):
    """A folder or bucket could not be read or written."""


class StorageUnavailableError(StorageError):
    """The storage kept failing in a way that usually passes."""


class ValidationFailedError(GravidaError):
    """The results are written, but a check failed."""

    exit_code = 3


class GravidaWarning(UserWarning):
    """Something about a run that its user should know before quoting it."""


def suggestion(word: str, valid: Iterable[str]) -> str:
    """To follow "unknown ...": the nearest valid name, or else the valid ones."""
    names = {name.casefold(): name for name in valid}
    if nearest := get_close_matches(word.casefold(), names, n=1):
        return f"did you mean '{names[nearest[0]]}'?"
    return f"choose from {listing(list(names.values()), 12)}"


def listing(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
