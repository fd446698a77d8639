"""What the checks of single women see: a sample, simulated again, with its stored births."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.parquet as pq

from engine.arrays import Flags
from engine.births import Births, Columns
from engine.model import prepare
from engine.scenarios import SCENARIOS
from engine.simulate import chunks
from engine.strata import PARTIAL_TERM
from engine.trace import trace
from engine.uniforms import Cohorts
from gravida.folder.births import CATEGORIES, SCHEMA, read_index
from gravida.folder.folder import BIRTHS_INDEX, Folder
from gravida.folder.stored import DamagedError, codes_of, reading
from gravida.spec.run_spec import RunSpec
from gravida.validation.formulas import Formulas

MAX_DRAWS = 3
MAX_WOMEN = 50_000  # of each draw
MAX_ROWS = 300_000  # women x scenarios, of each draw

_STORED_FOR_EACH_WOMAN = (
    "sex",
    "pregnancy_outcome",
    "gestational_age",
    "birth_weight",
    "intervention",
)


def sampled_draws(spec: RunSpec) -> list[int]:
    """The first, the middle and the last."""
    ids = spec.draw_ids
    return sorted({ids[int(position)] for position in np.linspace(0, len(ids) - 1, MAX_DRAWS)})


def sampled_women(spec: RunSpec) -> int:
    return min(spec.population_size, MAX_WOMEN, MAX_ROWS // len(spec.scenarios))


def describe_sample(spec: RunSpec) -> str:
    draws = ", ".join(map(str, sampled_draws(spec)))
    return (
        f"Checks of single women and births use a sample: the first {sampled_women(spec):,} women "
        f"of seed {spec.seed_ids[0]} in draw {draws}, in every scenario and location."
    )


def stored_births(folder: Folder, location: str, draw: int) -> list[Columns]:
    """By scenario, the births of the sample as they are stored."""
    spec = folder.spec
    seed, women = spec.seed_ids[0], sampled_women(spec)
    with reading(folder, BIRTHS_INDEX):
        files = {
            (f.location, f.draw, f.first_seed, f.scenario): f for f in read_index(folder.store)
        }
        names = [files[location, draw, seed, scenario].name for scenario in spec.scenario_names]
    found = []
    for name in names:
        with reading(folder, name), folder.store.fetched(name) as path:
            # No more than one birth for each woman, and they are in order.
            first_rows = pq.ParquetFile(path).iter_batches(women, use_threads=False)
            batch = next(first_rows, None)
            columns = {
                column: np.zeros(0, np.intp)
                if batch is None
                else codes_of(batch[column], CATEGORIES[column])
                if column in CATEGORIES
                else batch[column].to_numpy(zero_copy_only=False)
                for column in SCHEMA.names
            }
        keep = (columns["seed"] == seed) & (columns["maternal_id"] < women)
        found.append({column: values[keep] for column, values in columns.items()})
    return found


@dataclass(frozen=True)
class Sample:
    formulas: Formulas
    baseline: Columns  # these women under baseline coverage, whether or not the run has it
    women: list[Columns]  # by scenario, with the stored births in place of the simulated ones
    simulated_births: list[Columns]
    stored_births: list[Columns] | str  # or why there are none

    @cached_property
    def is_birth(self) -> Flags:
        flags: Flags = self.baseline["pregnancy_outcome"] != PARTIAL_TERM
        return flags


def take_sample(folder: Folder, location: str, draw: int) -> Sample:
    spec, size = folder.spec, sampled_women(folder.spec)
    scenarios = [each.for_engine() for each in spec.definitions.values()]
    extra = [SCENARIOS["baseline"], SCENARIOS["zero_coverage"]]
    model = prepare(folder.draw(location, draw), folder.options, scenarios + extra)
    (women,) = chunks(model, Cohorts(location, draw, spec.seed_ids[:1], size), size)
    *traces, baseline, unaided = trace(model, women)
    baseline["unaided_outcome"] = unaided["pregnancy_outcome"]
    births = Births.of(women)

    stored: list[Columns] | str = "the run has outputs.births off"
    try:
        stored = stored_births(folder, location, draw) if spec.outputs.births else stored
    except DamagedError as error:
        stored = str(error)
    for columns, rows in zip(traces, [] if isinstance(stored, str) else stored, strict=False):
        if np.array_equal(rows["maternal_id"], births.maternal_id):
            for name in _STORED_FOR_EACH_WOMAN:
                columns[name] = columns[name].astype(np.result_type(columns[name], rows[name]))
                columns[name][births.maternal_id] = rows[name]
    simulated = [births.in_scenario(model, s) for s in range(len(scenarios))]
    return Sample(Formulas(model.draw, folder.options), baseline, traces, simulated, stored)
