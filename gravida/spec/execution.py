"""Where a spec's work is done."""

import re
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from gravida.spec.fields import Positive, Section
from gravida.text import slug

CLASS_WORKERS = 4

SECRET_NAME = re.compile(r"secret|token|passw|credential|(access|api|private)_?key", re.I)
# Such as Kubernetes' imagePullSecrets and secretKeyRef, or token_file: they say where one is.
_NAMES_A_SECRET = re.compile(
    r"(pull_?secrets?|secret_?(key_?)?ref|secret_?name|serviceAccountToken|[_-](file|path))$", re.I
)
_PASSWORD_IN_URL = re.compile(r"://[^/\s]*:[^/\s]*@")
ENVIRONMENT_REFERENCE = re.compile(r"\$\{(\w+)\}")


class Execution(Section):
    """Where the work is done. It never changes a result."""

    cluster: str = Field(
        "local",
        description="'local', a scheduler's address (tcp://host:8786), or a Dask cluster class "
        "(dask_jobqueue.SLURMCluster).",
    )
    workers: Positive | None = Field(
        None, description=f"By default one for each core, or {CLASS_WORKERS} from a cluster class."
    )
    cells_per_task: Positive | None = Field(None, description="By default, sized automatically.")
    cluster_kwargs: dict[str, Any] = Field(
        {},
        title="Cluster arguments",
        description="For a cluster class. Write a secret as ${NAME}, an environment variable.",
    )

    @field_validator("cluster")
    @classmethod
    def _known_form(cls, cluster: str) -> str:
        if slug(cluster) == "local":
            return "local"
        is_address = re.fullmatch(r"(\w+://)?[\w.\-\[\]:]+:\d+", cluster)
        if not is_address and not re.fullmatch(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)+", cluster):
            raise ValueError(
                "give 'local', a scheduler's address such as tcp://host:8786 (without a "
                "password), or a cluster class such as dask_jobqueue.SLURMCluster"
            )
        return cluster

    @model_validator(mode="after")
    def _arguments_fit(self) -> Self:
        if self.cluster_kwargs and self.is_address:
            raise ValueError("cluster_kwargs are for a cluster class, not a scheduler's address")
        _refuse_secrets("cluster_kwargs", self.cluster_kwargs)
        return self

    @property
    def is_address(self) -> bool:
        return ":" in self.cluster


def _refuse_secrets(key: str, value: Any) -> None:
    """Refuses a secret in the spec, which is stored in run.json and shown in Prefect."""
    is_secret_volume = key.endswith(".secret") and ".volumes" in key
    if _NAMES_A_SECRET.search(key) or is_secret_volume:
        key = key.partition(".")[0]  # what it holds is still looked at
    if isinstance(value, Mapping):
        for inner_key, inner in value.items():
            _refuse_secrets(f"{key}.{inner_key}", inner)
        _refuse_secrets(f"{key}.{value.get('name')}", value.get("value"))  # Kubernetes' env lists
    elif isinstance(value, list | tuple):
        for inner in value:
            _refuse_secrets(key, inner)
    elif isinstance(value, str) and not ENVIRONMENT_REFERENCE.search(value):
        is_named_so = SECRET_NAME.search(key) or _assigns_a_secret(value)
        if is_named_so or _PASSWORD_IN_URL.search(value):
            raise ValueError(
                f"{key} looks like a secret: put it in an environment variable and write ${{NAME}}"
            )


def _assigns_a_secret(line: str) -> bool:
    """Whether a line is like `export TOKEN=abc`. `export TOKEN=$(cat file)` is not."""
    name, is_assignment, value = line.partition("=")
    if not is_assignment or _NAMES_A_SECRET.search(name):
        return False
    return bool(SECRET_NAME.search(name)) and not value.lstrip('"').startswith("$")
