"""The record of each draw's values that a run keeps beside its inputs."""

import numpy as np
import pyarrow as pa

from engine.strata import AGE_STARTS
from gravida.folder.by_location import codes_of
from gravida.inputs.consistency import ages_needed
from gravida.inputs.draws import Drawn
from gravida.inputs.parameters import PARAMETERS
from gravida.spec.run_spec import RunSpec


def as_table(spec: RunSpec, location: str, drawn: Drawn) -> pa.Table:
    ages = ages_needed(spec.model.for_engine())
    needed = [AGE_STARTS.index(age) for age in ages]
    keys = [(n, age) for n, v in drawn.items() for age in (ages if v.shape[1] > 1 else [None])]
    values = np.hstack([each[:, needed] if each.shape[1] > 1 else each for each in drawn.values()])
    index = np.tile(np.arange(len(keys), dtype=np.int32), len(values))
    parameters, age_starts = zip(*keys, strict=True)
    table = pa.table(
        {
            "location": pa.DictionaryArray.from_arrays(0 * index, [location]),
            "draw": np.repeat(spec.draw_ids, len(keys)),
            "parameter": pa.array(parameters).dictionary_encode().take(index),
            "age_start": pa.array(age_starts, pa.int16()).take(index),
            "value": values.ravel(),
        }
    )
    return table.filter(~np.isnan(values.ravel())) if np.isnan(values).any() else table


def from_table(spec: RunSpec, table: pa.Table, widths: dict[str, int]) -> Drawn:
    """Undoes `as_table`. `widths` gives each parameter's number of values in a draw; an age that
    the run left out takes the nearest that is stored."""
    ages, names = ages_needed(spec.model.for_engine()), list(widths)
    values = np.full((len(names), len(spec.draw_ids), len(ages)), np.nan)
    for batch in table.to_batches():
        age = codes_of(batch["age_start"].fill_null(ages[0]), ages)
        at = codes_of(batch["parameter"], names), codes_of(batch["draw"], spec.draw_ids), age
        values[at] = batch["value"].to_numpy(zero_copy_only=False)
    nearest = np.abs(np.subtract.outer(AGE_STARTS, ages)).argmin(axis=1)
    drawn = {name: values[i][:, nearest[: widths[name]]] for i, name in enumerate(names)}
    for name, each in drawn.items():
        if np.isnan(each).any() and not PARAMETERS[name].may_have_gaps:
            raise ValueError(f"values of {name} are missing")
    return drawn
