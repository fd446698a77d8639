"""The table `combined`: the summary of all locations together, and of each parent's provinces."""

import operator
from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

import pandas as pd

from gravida.spec.run_spec import RunSpec
from gravida.summary.statistics import ALL_LOCATIONS, National, summarize


def combined(
    spec: RunSpec, nationals: Mapping[str, National], parents: Mapping[str, str]
) -> pd.DataFrame:
    """Adds locations up draw by draw, so that the intervals are those of the sums."""
    groups = defaultdict(list, {ALL_LOCATIONS: list(nationals.values())})
    for location, parent in parents.items():
        groups[parent].append(nationals[location])
    sums = (summarize(spec, name, reduce(operator.add, each)) for name, each in groups.items())
    return pd.concat(sums, ignore_index=True)
