"""A spec's model options, and their presets."""

from dataclasses import asdict, replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from engine.causes import CAUSE_MODELS
from engine.draw import Options
from engine.strata import AGE_STARTS
from gravida.spec.fields import Section, one_of

PRESETS = {
    "default": Options(),
    "vivarium": Options(
        cap_cases=True,
        aging=True,
        birth_effects=False,
        newborns=False,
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
    newborns: bool | None = Field(None, description="Follow each live birth for 28 days.")
    aging: bool | None = Field(None, description="Age advances every week.")
    cap_cases: bool | None = Field(None, description="At most one case of a cause per woman.")
    min_gestation_weeks: GestationFloors = GestationFloors()

    @field_validator("age_range")
    @classmethod
    def _whole_age_groups(cls, ages: tuple[int, int]) -> tuple[int, int]:
        if ages[0] >= ages[1] or not set(ages) <= set(AGE_STARTS):
            raise ValueError("give two rising multiples of 5 from 10 to 55, such as [15, 50]")
        return ages

    @model_validator(mode="after")
    def _newborns_have_birth_effects(self) -> Self:
        if self.newborns and not self.for_engine().birth_effects:
            raise ValueError(
                "newborns need birth_effects, through which a supplement reaches the baby. Turn "
                "birth_effects on, or newborns off"
            )
        return self

    def for_engine(self) -> Options:
        given = self.model_dump(exclude={"preset", "min_gestation_weeks"}, exclude_none=True)
        floors = self.min_gestation_weeks.model_dump(exclude_none=True)
        given |= {f"min_{outcome}_weeks": weeks for outcome, weeks in floors.items()}
        options = replace(PRESETS[self.preset], **given)
        return replace(options, newborns=options.newborns and options.birth_effects)

    def resolved(self) -> "ModelOptions":
        """Gives a copy with every option spelled out."""
        values = asdict(self.for_engine())
        floors = {name: values.pop(f"min_{name}_weeks") for name in GestationFloors.model_fields}
        return ModelOptions.model_validate(
            {"preset": self.preset, "min_gestation_weeks": floors, **values}
        )
