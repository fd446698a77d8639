"""What a run folder holds, and the run that `run.json` and `inputs/` describe."""

import hashlib
import json
import platform
from collections.abc import Sequence
from functools import cached_property, lru_cache
from importlib import metadata
from typing import Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from engine import RESULT_VERSION
from engine.arrays import Floats
from engine.draw import Draw
from engine.model import Model, prepare
from gravida import __version__
from gravida.errors import GravidaError, InputError
from gravida.inputs.draws import Sampler
from gravida.inputs.figures import LocationInputs
from gravida.inputs.layers import FileUse
from gravida.inputs.stored import StoredInputs
from gravida.inputs.tables import TABLE_NAMES
from gravida.spec.run_spec import RunSpec
from gravida.storage.store import Store

FORMAT_VERSION = 1

MANIFEST = "run.json"
INPUTS = "inputs"
DRAWN_VALUES = "inputs/drawn/values.parquet"
TOTALS = "totals.parquet"
SUMMARY, SUMMARY_CSV = "summary.parquet", "summary.csv"
VALIDATION = "validation.parquet"
REPORT = "report.html"
BIRTHS, BIRTHS_INDEX = "births", "births_index.json"
PARTS, LEASES = "work/parts", "work/leases"

State = Literal["running", "incomplete", "complete", "failed_validation"]
FINISHED = ("complete", "failed_validation")


def table_file(table: str) -> str:
    return f"tables/{table}.parquet"


def package_versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "pyarrow", "pandas")}
    return {"gravida": __version__, "python": platform.python_version(), **libraries}


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    result_version: int = RESULT_VERSION
    state: State = "running"
    spec: RunSpec
    versions: dict[str, str]
    inputs_fingerprint: dict[str, str]  # by location
    input_files: list[FileUse] = []
    warnings: list[str] = []
    failures: list[str] = []
    table_fingerprints: dict[str, dict[str, str]] = {}  # by location and table


class Folder:
    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store, self.manifest, self.spec = store, manifest, manifest.spec
        self.options = self.spec.model.for_engine()
        self._samplers: dict[str, Sampler] = {}
        self.draw = lru_cache(maxsize=256)(self._draw)  # several steps go over the same draws

    @classmethod
    def open(cls, store: Store) -> "Folder":
        if store.size(MANIFEST) is None:
            raise InputError(f"{store.url}: not a run folder, as it has no {MANIFEST}")
        try:
            document = json.loads(store.read(MANIFEST))
            if document["format_version"] > FORMAT_VERSION:
                raise InputError(f"{store.url}: written by a newer Gravida. Upgrade to open it")
            return cls(store, Manifest.model_validate(document))
        except (json.JSONDecodeError, UnicodeError, ValidationError, KeyError, TypeError):
            raise InputError(
                f"{store.address(MANIFEST)}: damaged, or not a Gravida run's"
            ) from None

    def save(self, **changes: object) -> None:
        self.manifest = self.manifest.model_copy(update=changes)
        self.store.write(MANIFEST, self.manifest.model_dump_json(indent=1).encode())

    def require_finished(self) -> "Folder":
        if self.manifest.state not in FINISHED:
            raise GravidaError(
                f"{self.store.url}: the run is not finished. See `gravida status`, and run the "
                "same command again to resume it"
            )
        return self

    @property
    def other_version(self) -> str | None:
        """Why its women cannot be simulated again, if they cannot."""
        if self.manifest.result_version == RESULT_VERSION:
            return None
        return (
            f"the run has result version {self.manifest.result_version} (Gravida "
            f"{self.manifest.versions.get('gravida')}), but this engine's is {RESULT_VERSION}"
        )

    @cached_property
    def inputs(self) -> dict[str, LocationInputs]:
        names = [f"{INPUTS}/{name}" for name in TABLE_NAMES]
        files = {n: self.store.read(n) for n in names if self.store.size(n) is not None}
        stored = StoredInputs(files, self.spec.locations)
        inputs = {location: stored.of(location) for location in self.spec.locations}
        for location, figures in inputs.items():
            if figures.fingerprint() != self.manifest.inputs_fingerprint[location]:
                raise InputError(
                    f"{self.store.address(INPUTS)}: the figures of {location} were changed after "
                    "the run. Running its spec into this folder again restores them"
                )
        return inputs

    def sampler(self, location: str) -> Sampler:
        if location not in self._samplers:
            sampler = Sampler(self.inputs[location], self.options, self.spec.uncertainty)
            self._samplers[location] = sampler
        return self._samplers[location]

    def _draw(self, location: str, draw: int) -> Draw:
        return self.sampler(location).draw(draw)

    def model(self, location: str, draw: int, scenarios: Sequence[str]) -> Model:
        definitions = self.spec.definitions
        chosen = [definitions[name].for_engine() for name in scenarios]
        return prepare(self.draw(location, draw), self.options, chosen)

    def pregnancies_per_year(self, location: str) -> Floats:
        """By draw."""
        draws = (self.draw(location, draw) for draw in self.spec.draw_ids)
        return np.array([d.pregnancies_per_year(self.options.age_range).sum() for d in draws])

    def identity(self, location: str, scenarios: Sequence[str]) -> str:
        """Equal for two runs exactly when their work on these cells is interchangeable."""
        spec, definitions = self.spec, self.spec.definitions
        everything = [
            self.manifest.result_version,
            self.manifest.inputs_fingerprint[location],
            [spec.population_size, spec.uncertainty, spec.outputs.births, spec.outputs.by_seed],
            spec.model.model_dump(exclude={"preset"}),
            [definitions[name].model_dump() for name in scenarios],
        ]
        return hashlib.sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()[:32]
