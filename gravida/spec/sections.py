"""The sections of a spec: scenarios, model options, outputs and execution."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from engine import scenarios
from engine.causes import CAUSE_MODELS
from engine.draw import Options
from engine.strata import AGE_STARTS, STRATA
from gravida.spec.fields import Name, Positive, Section, Share, as_list, one_of, share
from gravida.text import slug


class Coverage(Section):
    """The share of women on each product, from 0 to 1. The rest take nothing."""

    ifa: (
        Annotated[Share, Field(title="Share")]
        | Annotated[Literal["baseline"], Field(title="Fill up to baseline coverage")]
    ) = Field(0.0, title="IFA")
    mms: Share = Field(0.0, title="MMS")
    bep: Share = Field(0.0, title="BEP")

    @field_validator("ifa", mode="before")
    @classmethod
    def _share_or_baseline(cls, given: Any) -> Any:
        if str(given)[:1].isalpha():
            return one_of("IFA coverage", ["baseline"])(given)
        return share(given)

    @model_validator(mode="after")
    def _at_most_everyone(self) -> Self:
        total = self.mms + self.bep + (0 if self.ifa == "baseline" else self.ifa)
        if total > 1 + 1e-9:
            raise ValueError(f"the shares add up to {total:g}, which is over 1")
        return self


class Scenario(Section):
    """A scenario of your own. Women of a BMI group that you leave out take nothing."""

    model_config = ConfigDict(title="Your own")

    name: Name
    normal_bmi: Coverage = Field(Coverage(), title="Normal BMI")
    low_bmi: Coverage = Field(Coverage(), title="Low BMI (under 18.5)")

    @model_validator(mode="before")
    @classmethod
    def _built_in_by_name(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and [slug(key) for key in given] == ["name"]:
            (given,) = given.values()
        if isinstance(given, str | int | float):
            name = one_of("scenario", scenarios.SCENARIOS)(given)
            return {"name": name, **asdict(scenarios.SCENARIOS[name])}
        return given

    @model_validator(mode="after")
    def _not_a_built_in_name(self) -> Self:
        if scenarios.SCENARIOS.get(slug(self.name), self.for_engine()) != self.for_engine():
            raise ValueError(f"'{self.name}' is a built-in scenario: give yours another name")
        return self

    def for_engine(self) -> scenarios.Scenario:
        return scenarios.Scenario(
            scenarios.Coverage(**self.normal_bmi.model_dump()),
            scenarios.Coverage(**self.low_bmi.model_dump()),
        )


PRESETS = {
    "default": Options(),
    "vivarium": Options(
        cap_cases=True,
        aging=True,
        birth_effects=False,
        min_live_birth_weeks=0,
        min_stillbirth_weeks=0,
    ),
}


class GestationFloors(Section):
    """The shortest gestation, in weeks. By default 20 for live births and 24 for stillbirths."""

    model_config = ConfigDict(title="Gestation floors")

    live_birth: float | None = Field(None, ge=0, le=36)
    stillbirth: float | None = Field(None, ge=0, le=36)


class ModelOptions(Section):
    """An option left at its default takes the preset's value."""

    model_config = ConfigDict(title="Model")

    preset: Annotated[
        Literal["default", "vivarium"], BeforeValidator(one_of("preset", PRESETS))
    ] = Field("default", description="'vivarium' reproduces IHME's model, with its known biases.")
    causes: Annotated[
        Literal["composite", "subcauses"], BeforeValidator(one_of("cause model", CAUSE_MODELS))
    ] = Field("composite", description="Maternal disorders as one cause, or as five.")
    background_morbidity: bool = Field(False, description="Count YLDs from all other causes too.")
    age_range: tuple[int, int] = Field(
        (10, 55), description="From and under which age, on five-year boundaries."
    )
    birth_effects: bool | None = Field(None, description="Shift birth weight and gestation.")
    aging: bool | None = Field(None, description="Age advances every week.")
    cap_cases: bool | None = Field(None, description="At most one case of a cause per woman.")
    min_gestation_weeks: GestationFloors = GestationFloors()

    @field_validator("age_range")
    @classmethod
    def _whole_age_groups(cls, ages: tuple[int, int]) -> tuple[int, int]:
        if ages[0] >= ages[1] or not set(ages) <= set(AGE_STARTS):
            raise ValueError("give two rising multiples of 5 from 10 to 55, such as [15, 50]")
        return ages

    def for_engine(self) -> Options:
        given = self.model_dump(exclude={"preset", "min_gestation_weeks"}, exclude_none=True)
        floors = self.min_gestation_weeks.model_dump(exclude_none=True)
        given |= {f"min_{outcome}_weeks": weeks for outcome, weeks in floors.items()}
        return replace(PRESETS[self.preset], **given)

    def resolved(self) -> "ModelOptions":
        """With every option spelled out."""
        values = asdict(self.for_engine())
        floors = {name: values.pop(f"min_{name}_weeks") for name in GestationFloors.model_fields}
        return ModelOptions.model_validate(
            {"preset": self.preset, "min_gestation_weeks": floors, **values}
        )


Stratum = Annotated[
    str, Field(json_schema_extra={"enum": list(STRATA)}), BeforeValidator(one_of("stratum", STRATA))
]


class Outputs(Section):
    """What the run folder holds."""

    births: bool = Field(True, description="A row for every birth: about 7 bytes each.")
    by_seed: bool = Field(False, description="Keep the tables apart by seed.")
    drop_strata: Annotated[list[Stratum], BeforeValidator(as_list)] = Field(
        [], description="Strata to sum over. The summary does not change."
    )


_SECRET_NAME = re.compile(r"secret|token|passw|credential|(access|api|private)_?key", re.I)
_PASSWORD_IN_URL = re.compile(r"://[^/\s]*:[^/\s]*@")
ENVIRONMENT_REFERENCE = re.compile(r"\$\{(\w+)\}")


class Execution(Section):
    """Where the work is done. It never changes a result."""

    cluster: str = Field(
        "local",
        description="'local', a scheduler's address (tcp://host:8786), or a Dask cluster class "
        "(dask_jobqueue.SLURMCluster).",
    )
    workers: Positive | None = Field(None, description="Local default: one for each core.")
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
    """The spec is stored in run.json and shown in Prefect, so it must not hold any."""
    if isinstance(value, Mapping):
        for inner_key, inner in value.items():
            _refuse_secrets(f"{key}.{inner_key}", inner)
        _refuse_secrets(f"{key}.{value.get('name')}", value.get("value"))  # Kubernetes' env lists
    elif isinstance(value, list | tuple):
        for inner in value:
            _refuse_secrets(key, inner)
    elif isinstance(value, str) and not ENVIRONMENT_REFERENCE.search(value):
        assigned = value.partition("=")[0] if "=" in value else ""
        if _SECRET_NAME.search(f"{key} {assigned}") or _PASSWORD_IN_URL.search(value):
            raise ValueError(
                f"{key} looks like a secret: put it in an environment variable and write ${{NAME}}"
            )
