"""A spec's scenarios: who takes which product."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from engine import scenarios
from gravida.spec.fields import Name, Section, Share, one_of, share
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

    @property
    def is_all_or_nothing(self) -> bool:
        """Whether all the women of a BMI group take the same."""
        groups = (self.normal_bmi, self.low_bmi)
        return all(share in (0, 1) for c in groups for share in (c.ifa, c.mms, c.bep))

    def for_engine(self) -> scenarios.Scenario:
        return scenarios.Scenario(
            scenarios.Coverage(**self.normal_bmi.model_dump()),
            scenarios.Coverage(**self.low_bmi.model_dump()),
        )
