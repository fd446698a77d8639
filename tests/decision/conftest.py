import pytest

import gravida

NO_BIRTHS = {"births": False}


@pytest.fixture(scope="session")
def central():
    """Ethiopia at its central values, with enough women for a reference."""
    size = {"draws": 1, "seeds": 1, "population_size": 500_000}
    return gravida.simulate(size, uncertainty=False, outputs=NO_BIRTHS)


@pytest.fixture(scope="session")
def two_countries():
    size = {"draws": 100, "seeds": 1, "population_size": 1000}
    scenarios = ["baseline", "mms", "targeted_bep_mms"]
    return gravida.simulate(
        size,
        locations=["Ethiopia", "Pakistan"],
        scenarios=scenarios,
        economics={"budget": "20M"},
        outputs=NO_BIRTHS,
    )
