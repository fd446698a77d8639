"""The entry point: from arguments to an exit code, without a traceback."""

import gc
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence

from gravida.errors import GravidaError
from gravida_cli.arguments import parser

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    parsed = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal without Unicode
    # The engine has one thread. Idle ones of these libraries would only spin beside it.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Importing makes many objects and little garbage: collecting less often saves half a second.
    gc.set_threshold(100_000)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser draws the plots' text
            pkgutil.resolve_name(f"gravida_cli.{parsed.handler}")(parsed)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (GravidaError, OSError) as error:
        print(f"gravida: {error}", file=sys.stderr)
        return getattr(error, "exit_code", 1)
    except KeyboardInterrupt:
        print("gravida: interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        gc.freeze()  # nor is there any point in collecting on the way out
    return 0
