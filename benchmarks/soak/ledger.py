"""The soak's record, which sittings add to: a line of JSON for each life that has ended."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

LEDGER = Path(__file__).with_name("ledger.jsonl")

Strike = tuple[str, str, str]  # the fault's target and name, and the run's step


@dataclass
class Entry:
    commit: str
    seed: int
    life: str
    setting: dict[str, Any]
    strikes: list[Strike] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    problem: str = ""

    def __str__(self) -> str:
        said = f"{self.life}, on {self.setting['storage']}: {len(self.strikes)} faults"
        if not self.problem:
            return said
        return "\n  ".join(
            [f"{said}, the last {self.strikes[-3:]}", *self.problem.splitlines()[-6:]]
        )


def add(ledger: Path, entry: Entry) -> None:
    """Of a problem, it keeps the first line. The logs have the rest."""
    kept = asdict(entry) | {"problem": entry.problem.partition("\n")[0]}
    with ledger.open("ab", buffering=0) as file:  # in one write, as lanes share the file
        file.write(json.dumps(kept).encode() + b"\n")


def entries(ledger: Path) -> list[Entry]:
    lines = ledger.read_text().split("\n")[:-1] if ledger.exists() else []
    return [Entry(**json.loads(line)) for line in lines]


def survived(ledger: Path) -> int:
    """How many faults have struck lives that ended with the right rows."""
    return sum(len(entry.strikes) for entry in entries(ledger) if not entry.problem)


def totals(ledger: Path) -> Iterator[str]:
    def counts(title: str, things: Iterable[str]) -> str:
        return f"{title}: " + ", ".join(f"{what} {n}" for what, n in Counter(things).most_common())

    lives = entries(ledger)
    good = [(life, *strike) for life in lives if not life.problem for strike in life.strikes]
    wrong = [life for life in lives if life.problem]
    yield f"{len(good):,} faults in {len(lives) - len(wrong)} folders ended in the same rows"
    for target, number in Counter(target for _, target, _, _ in good).most_common():
        yield counts(f"  {target} {number}", (name for _, of, name, _ in good if of == target))
    yield counts("By step", (step for *_, step in good))
    yield counts("By storage", (life.setting["storage"] for life, *_ in good))
    for key in ("is_local", "has_small_tasks", "expands"):
        yield f"With {key}: {sum(life.setting[key] for life, *_ in good)}"
    yield counts("By commit", (life.commit for life, *_ in good))
    yield counts("Refusals on the way", (why for life in lives for why in life.refusals))
    yield f"{len(wrong)} folders went wrong"
    for life in wrong:
        yield f"  {life.commit}, seed {life.seed}, {life.life}: {life.problem}"
