"""What a spec asks the run folder to hold."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from engine.strata import STRATA
from gravida.spec.fields import Section, as_list, one_of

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
