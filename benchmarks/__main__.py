import argparse
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

from benchmarks import commands, countries, kernel, steps

PARTS = {
    "engine": kernel.engine,
    "births": kernel.births,
    "draw": steps.further_draw,
    "startup": commands.startup,
    "growth": commands.growth,
    "production": commands.production,
    "countries": countries.countries,
}

parser = argparse.ArgumentParser("python -m benchmarks", description="Prints a Markdown table.")
parser.add_argument("--only", nargs="*", choices=list(PARTS), default=list(PARTS))
parser.add_argument("--peer", metavar="COMMAND", help="simulates one scenario of {women} women")
parser.add_argument("--peer-women", nargs="+", type=int, default=[20_000, 200_000], metavar="N")
parser.add_argument("--inputs", action="append", default=[], help="the peer's inputs, for us")
flags = parser.parse_args()

print("| what | measured | target | detail |\n|---|---|---|---|")
parts = [PARTS[name]() for name in flags.only]
if flags.peer:
    parts.append(commands.peer(flags.peer, flags.peer_women, flags.inputs))
for part in parts:
    for line in part:
        print(line, flush=True)
