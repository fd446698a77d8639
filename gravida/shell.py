"""Commands that Gravida prints for a user to paste into a terminal."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def command_line(words: Iterable[object], platform: str | None = None) -> str:
    r"""Joins the words into a command, quoted for this machine's shell: cmd on Windows, else sh.

    >>> print(command_line(["gravida", "status", "my runs/kenya"], "linux"))
    gravida status 'my runs/kenya'
    >>> print(command_line(["gravida", "status", r"C:\my runs\kenya"], "win32"))
    gravida status "C:\my runs\kenya"
    """
    quote = _for_cmd if (platform or sys.platform) == "win32" else shlex.quote
    return " ".join(quote(str(word)) for word in words)


def _for_cmd(word: str) -> str:
    # cmd expands %NAME% even between quotes, so each % is escaped outside them.
    return "^%".join(_in_double_quotes(piece) for piece in word.split("%")) or '""'


def _in_double_quotes(text: str) -> str:
    if not text or (_PLAIN_ON_WINDOWS.fullmatch(text) and not text.endswith("\\")):
        return text
    # Backslashes are special only before a quote. A quote is doubled: cmd does not know \".
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'
