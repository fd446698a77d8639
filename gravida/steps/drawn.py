"""The record of each draw's values that a run keeps beside its inputs."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.causes import cause_rates
from engine.strata import AGE_STARTS
from gravida.errors import listing
from gravida.folder import folder as names
from gravida.folder.folder import Folder
from gravida.inputs.consistency import ages_needed


def record_draws(folder: Folder) -> None:
    """Writes the value of every parameter in every draw, and warns of those that stray."""
    spec, warnings = folder.spec, list(folder.manifest.warnings)
    ages = ages_needed(folder.options)
    needed = [AGE_STARTS.index(age) for age in ages]
    tables = []
    for location in spec.locations:
        sampler, rows = folder.sampler(location), []
        strays: dict[str, list[int]] = {}
        for draw in spec.draw_ids:
            values = sampler.values(draw)
            rows.append(np.concatenate([v[needed] if len(v) > 1 else v for v in values.values()]))
            for rates in cause_rates(folder.draw(location, draw), folder.options):
                if rates.deaths_exceed_cases:
                    strays.setdefault(rates.cause.name, []).append(draw)
        warnings += [
            f"{location}: deaths exceed cases of {cause} in draw {listing(draws)}. There, fatality "
            "is clipped at 1 and the expected cases at 0"
            for cause, draws in strays.items()
        ]
        keys = [(n, age) for n, v in values.items() for age in (ages if len(v) > 1 else [None])]
        index = np.tile(np.arange(len(keys), dtype=np.int32), len(rows))
        parameters, age_starts = zip(*keys, strict=True)
        columns = {
            "location": pa.DictionaryArray.from_arrays(0 * index, [location]),
            "draw": np.repeat(spec.draw_ids, len(keys)),
            "parameter": pa.array(parameters).dictionary_encode().take(index),
            "age_start": pa.array(age_starts, pa.int16()).take(index),
            "value": np.concatenate(rows),
        }
        tables.append(pa.table(columns))
    with folder.store.staged(names.DRAWN_VALUES) as path:
        pq.write_table(pa.concat_tables(tables), path, compression="zstd")
    folder.save(warnings=list(dict.fromkeys(warnings)))
