"""Printed commands, read back by a real sh and by Windows's published rules."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gravida.shell import command_line

AWKWARD = ["", "Côte d'Ivoire", "C:\\my runs\\", 'name="A & B"', "%PATH%", "$HOME", 'a\\"b', "ኢ|ት"]


def after_cmd(line):
    """What cmd hands to the program. Outside quotes, ^ escapes and &|<>() end the command."""
    assert not re.search(r"%\w+%", line), "cmd would expand a variable"
    handed, is_quoted, letters = "", False, iter(line)
    for letter in letters:
        is_quoted ^= letter == '"'
        assert is_quoted or letter not in "&|<>()"
        handed += next(letters) if letter == "^" and not is_quoted else letter
    return handed


def arguments_of(line):
    """As Microsoft's C runtime splits a command line."""
    words, word, is_quoted, at = [], None, False, 0
    while at < len(line):
        if quote := re.match(r'(\\*)"', line[at:]):
            pairs, is_escaped = divmod(len(quote[1]), 2)
            word, at = (word or "") + "\\" * pairs, at + quote.end()
            is_doubled = not is_escaped and is_quoted and line[at : at + 1] == '"'
            if is_escaped or is_doubled:
                word, at = word + '"', at + is_doubled
            else:
                is_quoted = not is_quoted
            continue
        if line[at] in " \t" and not is_quoted:
            words, word = words + [word] * (word is not None), None
        else:
            word = (word or "") + line[at]
        at += 1
    return words + [word] * (word is not None)


@settings(max_examples=200)
@given(st.lists(st.text("a \"\\%^&'=,(ኢ", max_size=8), min_size=1, max_size=3))
@example(AWKWARD)
def test_cmd_gives_the_program_the_same_words(words):
    assert arguments_of(after_cmd(command_line(words, "win32"))) == words


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no sh on this machine")
def test_sh_gives_the_program_the_same_words():
    echo = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
    printed = subprocess.check_output(["sh", "-c", command_line([*echo, *AWKWARD], "linux")])
    assert json.loads(printed) == AWKWARD
