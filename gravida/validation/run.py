"""Running every check on a run folder."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from engine.strata import TABLES
from gravida.folder.folder import Folder
from gravida.folder.layout import draw_groups
from gravida.folder.stored import DamagedError, StoredTables, read_totals
from gravida.validation.checks import burden, files, outside, pregnancies, women
from gravida.validation.evidence import Check, InconclusiveError, Remark
from gravida.validation.judge import COLUMNS, Case, remark_row
from gravida.validation.sample import sampled_draws, take_sample
from gravida.validation.tallies import Tallies

OF_TABLES = pregnancies.CHECKS + burden.CHECKS
OF_WOMEN = women.CHECKS
OF_FILES = files.CHECKS + outside.CHECKS
CHECKS = {check.name: check for check in OF_TABLES + OF_WOMEN + OF_FILES}


class _Docket:
    """All the evidence. It is judged at the end, when the number of tests is known."""

    def __init__(self, scenarios: Sequence[str]) -> None:
        self._scenarios = scenarios
        self._cases: dict[tuple[str, str, str, type], Case] = {}
        self._remarks: dict[tuple[str, str, str], Remark] = {}

    def remark(self, check: Check[Any], location: str, remark: Remark) -> None:
        self._remarks[check.name, location, repr(remark)] = remark

    def gather(
        self, checks: list[Check[Any]], seen: object, location: str, draws: Sequence[int]
    ) -> None:
        for check in checks:
            try:
                for found in check.gather(seen):
                    if isinstance(found, Remark):
                        self.remark(check, location, found)
                    else:
                        key = (check.name, location, found.subject, type(found))
                        self._cases.setdefault(key, Case(found, self._scenarios)).add(found, draws)
            except InconclusiveError as reason:
                self.remark(check, location, Remark("inconclusive", str(reason)))
            except DamagedError as error:
                self.remark(check, location, Remark("fail", str(error)))

    def verdicts(self) -> pd.DataFrame:
        pooled = sum(case.pooled_tests for case in self._cases.values())
        single = sum(case.pooled_tests * len(case.draws) for case in self._cases.values())
        rows = [
            (key[:2], row)
            for key, case in self._cases.items()
            for row in case.verdicts(pooled, single)
        ]
        rows += [(key[:2], remark_row(remark)) for key, remark in self._remarks.items()]
        order = {name: position for position, name in enumerate(CHECKS)}
        rows.sort(key=lambda pair: order[pair[0][0]])
        named = [
            row | {"check": key[0], "location": key[1], "topic": CHECKS[key[0]].topic}
            for key, row in rows
        ]
        return pd.DataFrame(named, columns=list(COLUMNS)).astype({"p_value": float})


def validate_folder(folder: Folder) -> pd.DataFrame:
    spec, docket = folder.spec, _Docket(folder.spec.scenario_names)
    try:
        totals: dict[str, Any] = read_totals(folder)
    except DamagedError as error:
        totals = dict.fromkeys(spec.locations, str(error))
    everything = [files.Files(folder, location, totals[location]) for location in spec.locations]

    with StoredTables(folder) as stored:
        rows = sum((_check_tables(docket, stored, each) for each in everything), Counter[str]())
        for table in TABLES.keys() - {name for each in everything for name in each.damage}:
            if stray := stored.rows(table) - rows[table]:
                everything[0].damage[table] = (
                    f"{stray:,} rows are of no location and draw of the run"
                )

    for each in everything:
        for draw in sampled_draws(spec):
            if folder.other_version:
                for check in OF_WOMEN:
                    docket.remark(
                        check, each.location, Remark("inconclusive", folder.other_version)
                    )
            else:
                docket.gather(
                    OF_WOMEN, take_sample(folder, each.location, draw), each.location, [draw]
                )
        docket.gather(OF_FILES, each, each.location, spec.draw_ids)
    return docket.verdicts()


def _check_tables(docket: _Docket, stored: StoredTables, seen: files.Files) -> Counter[str]:
    """Returns the rows read from each table."""
    rows: Counter[str] = Counter()
    done = 0
    for draws in draw_groups(seen.folder.spec):
        pieces = {}
        for table in TABLES:
            try:
                pieces[table] = stored.piece(table, seen.location, draws)
            except DamagedError as error:
                seen.damage[table] = str(error)
            else:
                seen.fingerprints[table] += pieces[table].fingerprint
                rows[table] += pieces[table].rows
        totals = (
            None
            if isinstance(seen.totals, str)
            else seen.totals[done : done + len(draws)].sum(axis=1)
        )
        done += len(draws)
        docket.gather(
            OF_TABLES,
            Tallies(seen.folder, seen.location, draws, pieces, totals),
            seen.location,
            draws,
        )
    return rows
